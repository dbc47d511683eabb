"""Finds a built-in library by name, under any of its spellings."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from typing import Final

from macrolens.dialects.bases import base_names
from macrolens.dialects.dialect import Builtin, Dialect, LibraryName
from macrolens.dialects.tables import Entries, Names, exports, sections

# The table that can hold a library, by the first part of its name.
_TABLES: Final = {
    "scheme": "r7rs",
    "rnrs": "r6rs",
    "chezscheme": "chez",
    "guile": "guile",
    "chicken": "chicken",
    "chibi": "chibi",
    "mit": "mit",
    "skint": "skint",
    "srfi": "srfi",
    "ice-9": "guile-modules",
    "system": "guile-modules",
}

# Tables that stand in for source files when there are none.
_FALLBACKS: Final = ("srfi", "guile-modules")

_R7RS_LARGE: Final = {
    "list": 1,
    "charset": 14,
    "stream": 41,
    "box": 111,
    "regex": 115,
    "list-queue": 117,
    "hash-table": 125,
    "lseq": 127,
    "comparator": 128,
    "sort": 132,
    "vector": 133,
    "division": 141,
    "fixnum": 143,
    "bitwise": 151,
    "generator": 158,
}

# The second name that a SRFI has in R6RS systems, as in `(srfi :1 lists)`.
_SRFI_TITLES: Final = {
    "0": "cond-expand",
    "1": "lists",
    "2": "and-let*",
    "4": "numeric-vectors",
    "5": "let",
    "6": "basic-string-ports",
    "8": "receive",
    "9": "records",
    "11": "let-values",
    "13": "strings",
    "14": "char-sets",
    "16": "case-lambda",
    "17": "generalized-set!",
    "19": "time",
    "23": "error",
    "26": "cut",
    "27": "random-bits",
    "28": "basic-format-strings",
    "31": "rec",
    "34": "exception-handling",
    "35": "conditions",
    "37": "args-fold",
    "38": "with-shared-structure",
    "39": "parameters",
    "41": "streams",
    "42": "eager-comprehensions",
    "43": "vectors",
    "45": "lazy",
    "48": "intermediate-format-strings",
    "60": "integer-bits",
    "61": "cond",
    "64": "testing",
    "67": "compare-procedures",
    "69": "basic-hash-tables",
    "71": "let",
    "78": "lightweight-testing",
    "87": "case",
    "98": "os-environment-variables",
    "111": "boxes",
    "115": "regexp",
    "117": "list-queues",
    "125": "hashtables",
    "127": "lazy-sequences",
    "128": "comparators",
    "130": "string-cursors",
    "132": "sorting",
    "133": "vectors",
    "141": "integer-division",
    "143": "fixnums",
    "145": "assumptions",
    "151": "bitwise-operations",
    "152": "strings",
    "158": "generators-and-accumulators",
}


def library_names(dialect: Dialect, name: LibraryName) -> Mapping[str, Builtin] | None:
    """What a built-in library exports, or None if there is no such library."""
    name = _usual_spelling(name)
    if dialect.name == "auto" and name == ("scheme",):  # Chez's or Chicken's
        return base_names(dialect)
    tables = _tables_holding(dialect, name)
    return _merged_exports(tuple(tables), name) if tables else None


def is_standard(dialect: Dialect, name: LibraryName) -> bool:
    """Whether the built-in library goes before any source file of the same name."""
    name = _usual_spelling(name)
    if dialect.name == "auto" and name == ("scheme",):
        return True
    return any(table not in _FALLBACKS for table in _tables_holding(dialect, name))


@cache
def _merged_exports(tables: tuple[str, ...], name: LibraryName) -> Names:
    entries: Entries = {}
    for table in tables:
        entries.update(exports(table, name))
    return Names(entries)


def _tables_holding(dialect: Dialect, name: LibraryName) -> list[str]:
    """An implementation may add to a standard library, or have one with a short name."""
    if not name:
        return []
    tables = [_TABLES[name[0]]] if name[0] in _TABLES else []
    if dialect.name in _TABLES.values() and not dialect.portable and dialect.name not in tables:
        tables.insert(0, dialect.name)
    return [table for table in tables if name in sections(table)]


def _usual_spelling(name: LibraryName) -> LibraryName:
    match name:
        case [word] if word.startswith("chicken."):
            return tuple(word.split("."))
        case [word] if re.fullmatch(r"srfi-\d+", word):
            return ("srfi", word.removeprefix("srfi-"))
        case ["scheme", title] if title in _R7RS_LARGE:
            return ("srfi", str(_R7RS_LARGE[title]))
        case ["scheme", "bytevector"]:
            return ("rnrs", "bytevectors")
        case ["srfi", part, *rest]:
            number = part.removeprefix(":").removeprefix("srfi-")
            if rest in ([], [_SRFI_TITLES.get(number)]):
                return ("srfi", number)
    return name
