"""What a file with no import form sees."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Final

from macrolens.dialects.dialect import Builtin, Dialect
from macrolens.dialects.keywords import KEYWORDS
from macrolens.dialects.known import words
from macrolens.dialects.tables import Entries, Names, exports, whole_table

# Keywords of one Scheme that programs for the others use as variables.
_EVERYDAY_NAMES: Final = words("""
    fields mutable immutable parent protocol sealed opaque endianness
    alias meta datum rec record-case time trace untrace profile pariah only except prefix rename
    add-prefix drop-prefix constructor predicate type-descriptor scheme r5rs ieee with-mutex
    : the assume optional functor current-module
    access bundle rx hash-bound hash-mask list-parser vector-parser object-parser protect
    """)

# The meanings that `auto` gives to keywords that differ between dialects.
_MOST_PERMISSIVE: Final = (
    "auto:define-record",
    "auto:define-structure",
    "chicken:require-extension",
    "mit:assert",
    "mit:fluid-let",
)


def base_names(dialect: Dialect) -> Mapping[str, Builtin]:
    return _base(dialect.name)


@cache
def _base(dialect: str) -> Names:
    return Names(_keywords("library define-library import") | _own_names(dialect))


def _own_names(dialect: str) -> Entries:
    match dialect:
        case "r5rs":
            transcripts: Entries = {"transcript-on": "", "transcript-off": ""}
            return exports("r7rs", ("scheme", "r5rs")) | transcripts
        case "macwork":
            return _own_names("r5rs") | _keywords("define-syntax-scope")
        case "r7rs":
            return whole_table("r7rs")
        case "r6rs":
            return whole_table("r6rs") | _keywords("top-level-program")
        case "chez":
            return exports("chez", ("chezscheme",))
        case "guile":
            standards = _without_everyday_keywords(whole_table("r6rs")) | whole_table("r7rs")
            return standards | exports("guile", ("guile",))
        case "chicken":
            return whole_table("r7rs") | whole_table("chicken") | _keywords("use")
        case "auto":
            return _mainstream_names()
    return whole_table("r7rs") | whole_table(dialect)


def _mainstream_names() -> Entries:
    """Where two dialects give one name different meanings, the later one here has its way."""
    names: Entries = {}
    for table in (
        whole_table("chibi"),
        whole_table("mit"),
        whole_table("chicken"),
        exports("chez", ("chezscheme",)),
        exports("guile", ("guile",)),
        whole_table("r6rs"),
        whole_table("r7rs"),
    ):
        names.update(_without_everyday_keywords(table))
    for key in _MOST_PERMISSIVE:
        names[key.partition(":")[2]] = KEYWORDS[key]
    names["time"] = Builtin("variable", "time")
    return names


def _without_everyday_keywords(names: Entries) -> Entries:
    kept = dict(names)
    for name in _EVERYDAY_NAMES:
        if isinstance(kept.get(name), Builtin):
            del kept[name]
    return kept


def _keywords(names: str) -> Entries:
    return {name: KEYWORDS[name] for name in names.split()}
