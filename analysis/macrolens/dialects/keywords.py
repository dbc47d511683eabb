"""What each built-in keyword is. A key `family:name` goes before a plain `name`."""

from __future__ import annotations

from typing import Final

from macrolens.dialects.dialect import Builtin

_NATIVE: Final = """
    quote quasiquote lambda case-lambda lambda* case-lambda* define define* define-values set! if
    begin let let* letrec letrec* let-values let*-values do cond case and or when unless delay
    delay-force parameterize guard assert named-lambda define-record-type record-type-descriptor
    record-constructor-descriptor define-condition-type cond-expand include include-ci
    include-from-path load syntax-error define-syntax let-syntax letrec-syntax syntax-rules
    identifier-syntax syntax-case syntax quasisyntax quote-syntax with-syntax with-ellipsis
    fluid-let-syntax define-syntax-parameter define-syntax-rule define-macro defmacro
    define-syntax-scope body eval-when begin-for-syntax define-for-syntax meta alias define-property
    module import export re-export library define-library top-level-program define-module
    use-modules define-public define*-public @ @@ $primitive
"""

# Other spellings of native forms.
_SPELLINGS: Final = {
    "lambda": "λ",
    "define": "define-private",
    "case": "chez:r6rs:case",
    "syntax-rules": "chez:r6rs:syntax-rules",
    "fluid-let-syntax": "syntax-parameterize",
    "include": "include-relative",
    "chicken-module": "chicken:module",
    "import": """import-only import-for-syntax import-syntax import-syntax-for-syntax use reexport
        chicken:require-extension""",
    "export": "export! export-syntax",
    "re-export": "re-export-syntax",
    "delay-force": "lazy",
    "guard": "protect",
}

_AUXILIARY: Final = """
    else => _ ... unquote unquote-splicing unsyntax unsyntax-splicing
    fields mutable immutable parent parent-rtd protocol sealed opaque nongenerative
    include-library-declarations
    only except prefix rename add-prefix drop-prefix constructor predicate
    scheme r5rs r5rs-syntax ieee expression-editor $system
"""

# Written in the prelude, and expanded wherever they are used.
_MACROS: Final = """
    define-enumeration
    *unspecified* begin-deprecated define-inlinable defmacro-public define-option-interface
    require-extension let-optional let-optional* let-keywords let-keywords* defmacro*
    defmacro*-public
    datum with-implicit meta-cond exclusive-cond record-case chez:define-record
    chez:define-structure indirect-export implicit-exports extend-syntax trace-define
    trace-define-syntax trace-case-lambda trace-let trace-do
    chicken:define-record define-inline let-optionals let-optionals* letrec-values handle-exceptions
    condition-case
    mit:define-structure define-integrable let*-syntax define-auxiliary-syntax
    auto:define-record auto:define-structure
    and-let* cut cute srfi-5:let srfi-17:set! srfi-61:cond srfi-87:case srfi-71:let srfi-71:let*
    srfi-71:letrec srfi-35:define-condition-type define-stream stream-let
"""

# Kept as written, with a macro in the prelude for when a transformer uses them.
_SHAPED_MACROS: Final = {
    "(datum)": "endianness buffer-mode eol-style error-handling-mode",
    "(expr)": "time values->list values->vector",
    "(expr ...)": "chicken:time",
    "(expr expr)": "start-stack nth-value cons-stream",
    "(expr expr ...) break continue": "while",
    "(expr expr ...)": "begin0 chicken:assert mit:assert assume",
    "(expr) (expr expr)": "optional",
    "(expr) (expr datum expr expr ...)": "false-if-exception",
    "(datum expr)": "the",
    "(defined expr)": "define-once define-constant",
    "(. body)": "critical-section with-interrupts-disabled pariah",
    "(datum . body)": "local-declare let-compiler-syntax chicken:assume",
    "(formals . body)": "rec",
    "(name . body)": "letcc",
    "(formals expr . body)": "receive",
    "(expr) (formals expr . body)": "chicken:receive",
    "(datum formals . body)": "trace-lambda",
    "(((expr expr) ...) . body)": "fluid-let",
    "(((expr expr ...) ...) . body)": "mit:fluid-let",
    "(datum ...)": "declare chicken:: define-type",
}

_FOREIGN_SHAPE: Final = " ".join(f"({'datum ' * n}expr (datum ...) datum)" for n in range(4))

# Kept as written. A transformer that uses one is not expanded.
_SHAPED: Final = {
    "()": """current-filename current-source-location current-module the-environment hash-bound
        hash-mask hash-salt""",
    "(datum)": """type-descriptor ftype-sizeof ftype-guardian profile chicken:syntax syntax-quote
        quote-identifier foreign-type-size""",
    "(datum ...)": """file-options annotation-options fasl-strip-options require-library
        library-requirements-options define-interface define-compiler-syntax define-specialization
        foreign-code foreign-declare foreign-value foreign-lambda foreign-lambda* foreign-primitive
        foreign-safe-lambda foreign-safe-lambda*""",
    "(expr)": "add-to-load-path set& safe-reference location",
    "(expr ...)": """trace untrace circular-stream comparator-if<=> stream test-begin test-end
        test-assert test-eq test-eqv test-equal test-approximate test-error test-skip
        test-expect-fail test-match-nth test-match-any test-match-all test-result-ref if3 if=? if<?
        if>? if<=? if>=? if-not=? refine-compare""",
    "(expr expr)": "stream-cons",
    "(expr expr ...)": "cons-stream* bundle",
    "(datum expr)": "debug-set! read-set! print-set! make-ftype-pointer",
    "(datum expr) (datum datum expr) (datum datum datum expr)": "access",
    "(expr) (datum expr)": "ftype-pointer?",
    "(datum datum expr expr ...)": """ftype-ref ftype-&ref ftype-set! ftype-init-lock! ftype-lock!
        ftype-spin-lock! ftype-unlock! ftype-locked-incr! ftype-locked-decr!""",
    "(datum datum expr ...)": "define-foreign-type",
    "(defined datum) ((defined datum) ...)": "define-ftype",
    "(defined datum expr ...)": "define-foreign-variable define-location",
    _FOREIGN_SHAPE: "foreign-procedure foreign-callable",
    "(expr . body)": "with-mutex withcc test-with-runner",
    "(expr) (expr . body)": "test-group test-group-with-cleanup",
    "(formals . body)": "stream-lambda",
    "(((expr expr) ...) . body)": "with-fluids",
    "((expr ...) expr) (datum expr)": "set!-values",
    "((datum name name) . body) (datum expr)": "define-record-printer",
    "(expr (datum expr ...) ...)": "compiler-typecase",
    "((datum expr) ...)": "skint:lambda*",
    "((expr (datum expr) ...) ...)": "srfi-35:condition",
    "(expr datum expr) (expr (datum expr) expr)": "check",
}

# Each use counts as not expanded. The prelude binds a keyword that it cannot define to the first.
_OPAQUE: Final = """
    unknown-syntax
    functor define-external let-location
    define-guarantee spar-macro-transformer list-parser vector-parser object-parser rx
    syntax-lambda syntax-length let-syntax/splicing letrec-syntax/splicing
    stream-match stream-of check-ec cond-compare select-compare
    do-ec list-ec append-ec string-ec string-append-ec vector-ec vector-of-length-ec sum-ec
    product-ec min-ec max-ec any?-ec every?-ec first-ec last-ec fold-ec fold3-ec : :list :string
    :vector :integers :range :real-range :char-range :port :dispatched :do :let :parallel :while
    :until :generator-proc
"""


def _table() -> dict[str, Builtin]:
    table = {key: Builtin("form", key) for key in _NATIVE.split()}
    for form, keys in _SPELLINGS.items():
        table.update(dict.fromkeys(keys.split(), Builtin("form", form)))
    table.update({key: Builtin("auxiliary", key) for key in _AUXILIARY.split()})
    table.update({key: Builtin("macro", key) for key in _MACROS.split()})
    table.update({key: Builtin("opaque", key) for key in _OPAQUE.split()})
    for shape, keys in _SHAPED_MACROS.items():
        table.update({key: Builtin("macro", key, shape) for key in keys.split()})
    for shape, keys in _SHAPED.items():
        table.update({key: Builtin("opaque", key, shape) for key in keys.split()})
    return table


KEYWORDS: Final = _table()


def keyword(family: str, name: str) -> Builtin:
    return KEYWORDS.get(f"{family}:{name}") or KEYWORDS[name]
