"""Seeded programs that define macros, use them, and write one line.

They are correct by construction. Every name comes from a small pool that holds keywords too, so
that the user's bindings and the macros' collide as often as they can.
"""

import re
from dataclasses import dataclass, replace
from random import Random

from differential.shapes import LITERALS, Shape
from differential.shapes import parenthesised as form

# `tmp.1` and `tmp_1` are what a renamed `tmp` might be called.
VARIABLES = ("x", "y", "tmp", "tmp.1", "tmp_1", "loop")
KEYWORDS = ("if", "let", "lambda", "begin", "quote", "list", "cons", "else", "=>", "or", "memv")
MOST_USES_IN_TEMPLATES = 2  # an expansion grows exponentially with them


@dataclass(frozen=True)
class Macro:
    name: str
    kind: str
    shapes: tuple = ()


@dataclass(frozen=True)
class Scope:
    """What code may say here. `holes` are pattern variables that stand for expressions."""

    variables: frozenset = frozenset(VARIABLES)
    macros: tuple = ()
    holes: tuple = ()
    nesting: int = 0  # how many templates are around
    may_define_macros: bool = True

    def bind(self, *names):
        macros = tuple(macro for macro in self.macros if macro.name not in names)
        return replace(self, variables=self.variables | set(names), macros=macros)

    def define(self, macro):
        return replace(self, macros=(*self.macros, macro))

    def has(self, *keywords):
        return self.variables.isdisjoint(keywords)

    def template(self, *holes):
        holes = (*self.holes, *holes)
        return replace(self, holes=holes, nesting=self.nesting + 1)


class Generator:
    def __init__(self, seed):
        self.random = Random(seed)
        self.count = 0
        self.uses_in_templates = 0

    def program(self):
        scope = Scope()
        lines = [f"(define {name} 'top-{name})" for name in VARIABLES]
        for _ in range(self.random.randint(2, 4)):
            macro, definition = self.macro(scope, 2)
            lines.append(definition)
            scope = scope.define(macro)
        uses = [self.use(scope, 2), self.binding(scope, 1), self.body(scope, 1)]
        return "\n".join([*lines, f"(write {form('list', *uses)})", "(newline)\n"])

    def fresh(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def names(self, scope, count):
        macros = [macro.name for macro in scope.macros[-1:]]
        return self.random.sample([*VARIABLES, *KEYWORDS, *macros], count)

    def expression(self, scope, room):
        random = self.random
        if room <= 0:
            if scope.holes and random.random() < 0.6:
                return random.choice(scope.holes)
            return random.choice([*sorted(scope.variables), "#f", self.fresh("")])
        makers = [self.use, self.use, self.binding, self.binding, self.control, self.body]
        return random.choice(makers)(scope, room - 1)

    def some(self, scope, room):
        return self.expression(scope, self.random.randint(0, max(room, 0)))

    def both(self, scope, room):
        """An expression that shows two values."""
        procedure = "list" if scope.has("list") else "vector"
        return form(procedure, self.expression(scope, room), self.expression(scope, 0))

    def binding(self, scope, room):
        a, b = self.names(scope, 2)
        first, second = self.some(scope, room), self.some(scope, room)
        body = self.both(scope.bind(a, b), room)
        later = self.some(scope.bind(a), room)
        choices = [
            f"(let* (({a} {first}) ({b} {later})) {body})",
            f"(let*-values ((({a} . {b}) (values {first} {second}))) {body})",
            f"(do (({a} {first}) ({b} {second}) (n 0 (+ n 1))) ((= n 2) {body}))",
        ]
        if scope.has("let"):
            choices.append(f"(let (({a} {first}) ({b} {second})) {body})")
            choices.append(f"(let again (({a} {first}) ({b} {second})) {body})")
        if scope.has("lambda"):
            choices.append(f"((lambda ({a} . {b}) {body}) {first} {second})")
        return self.random.choice(choices)

    def control(self, scope, room):
        a, b, c = self.some(scope, room), self.expression(scope, room), self.some(scope, 0)
        name = self.random.choice(VARIABLES + KEYWORDS)
        choices = [
            (f"(if {a} {b} {c})", "if"),
            (f"(or {a} {b})", "or"),
            (f"(and {a} {b})",),
            (f"(begin {a} {b})", "begin"),
            (f"(cond ({a} {b}) (else {c}))", "else"),
            (f"(cond ({a} => vector) (#t {b}))", "=>"),
            (f"(case {a} ((#f {name}) {b}) (else {c}))", "else"),
            (f"(when #t {a} {b})",),
            (f"(quote ({name} #({name})))", "quote"),
            (f"`({name} ,{a} #(,{b}) ,@(make-list 2 {c}) . {name})",),
            (f"(let* (({name} {a})) (set! {name} (vector {name})) {name})",),
        ]
        return self.random.choice([text for text, *needs in choices if scope.has(*needs)])

    def body(self, scope, room):
        """Internal definitions, which rebind only variables: no keyword may change its meaning."""
        a, b = self.random.sample(VARIABLES, 2)
        lines = [f"(define {a} {self.fresh('')})"]
        definers = [macro for macro in scope.macros if macro.kind == "definer"]
        if definers:
            lines.append(form(self.random.choice(definers).name, b, self.fresh("")))
        if scope.may_define_macros and scope.nesting < 2:
            macro, definition = self.macro(scope, room)
            lines.append(definition)
            scope = scope.define(macro)
        return form("let* ()", *lines, self.both(scope, room))

    def macro(self, scope, room):
        """A macro and its definition."""
        name = self.fresh("m")
        kind = self.random.choice(["wrapper", "binder", "recursive", "shaper", "definer", "maker"])
        # A nested macro's ellipsis is escaped from the template around it.
        dots = "(... ...)" if scope.nesting else "..."
        if kind == "maker" and scope.nesting == 0:
            inner, definition = self.macro(scope.template("made"), room)
            rule = ("(_ name made)", re.sub(rf"\b{inner.name}\b", "name", definition))
            maker = self.definition(name, [rule])
            return inner, f"{maker} ({name} {inner.name} {self.some(scope, 0)})"
        if kind == "shaper" and scope.has("quote", "=>"):
            shapes = Shape(self.random), Shape(self.random)
            rules = [(f"(_ {s.pattern(dots)})", f"'{s.template(dots)}") for s in shapes]
            rules.append(("(_ other)", "'(unmatched other)"))
            return Macro(name, kind, shapes), self.definition(name, rules, LITERALS)
        kind = kind if kind in ("binder", "recursive", "definer") else "wrapper"
        return Macro(name, kind), self.definition(name, self.rules(name, kind, dots, scope, room))

    def rules(self, name, kind, dots, scope, room):
        a, b, c = self.fresh("a"), self.fresh("b"), self.fresh("c")
        (own,) = self.names(scope, 1)
        if kind == "binder":
            value, body = self.some(scope, 0), self.both(scope.bind(own).template(c), room)
            bindings = f"(({own} {value}) ({a} {b}) {dots})"
            return [(f"(_ (({a} {b}) {dots}) {c})", f"(let* {bindings} (vector {c} {body}))")]
        if kind == "recursive":
            # Each step hands on a variable of its own, all spelled alike.
            step = f"(let* (({own} {a})) ({name} ({b} {dots}) {c} {dots} {own}))"
            last = f"(vector {self.some(scope.template(), room)} {c} {dots})"
            return [(f"(_ () {c} {dots})", last), (f"(_ ({a} {b} {dots}) {c} {dots})", step)]
        if kind == "definer":
            hidden = self.random.choice(VARIABLES)
            definitions = f"(define {hidden} {b}) (define {a} (vector {hidden}))"
            return [
                (
                    f"(_ {a} {b})",
                    form("begin" if scope.has("begin") else "let-syntax ()", definitions),
                )
            ]
        return [(f"(_ {a} {b})", self.both(scope.template(a, b), room))]

    def definition(self, name, rules, literals=()):
        if self.random.random() < 0.6:
            clauses = [form(pattern, template) for pattern, template in rules]
            return f"(define-syntax {name} {form('syntax-rules', form(*literals), *clauses)})"
        clauses = [form(pattern, f"#'{template}") for pattern, template in rules]
        cases = form("syntax-case stx", form(*literals), *clauses)
        return f"(define-syntax {name} (case-lambda ((stx) {cases})))"

    def use(self, scope, room):
        macros = [macro for macro in scope.macros if macro.kind != "definer"]
        if not macros:
            return self.body(scope, room - 1) if room > 0 else self.expression(scope, 0)
        self.uses_in_templates += scope.nesting > 0
        if scope.nesting and self.uses_in_templates > MOST_USES_IN_TEMPLATES:
            return self.binding(scope, room - 1)
        macro = self.random.choice(macros)
        # An argument may land in an inner template, which would claim the ellipses in it.
        scope = replace(scope, may_define_macros=False)
        a, b = self.expression(scope, room), self.some(scope, room)
        if macro.kind == "shaper":
            return form(macro.name, self.random.choice(macro.shapes).instance())
        if macro.kind == "recursive":
            return form(macro.name, form(a, b, self.some(scope, 0)))
        if macro.kind == "binder":
            (name,) = self.names(scope, 1)
            return form(macro.name, f"(({name} {a}))", self.both(scope.bind(name), room))
        return form(macro.name, a, b)


def program(seed):
    return Generator(seed).program()
