"""What a file with no import form sees."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Final

from macrolens.dialects.dialect import Builtin, Dialect
from macrolens.dialects.keywords import KEYWORDS
from macrolens.dialects.tables import exports, sections

# Keywords of one Scheme that programs for the others use as variables.
_EVERYDAY_NAMES: Final = frozenset(
    """
    fields mutable immutable parent protocol sealed opaque endianness
    alias meta datum rec record-case time trace untrace profile pariah only except prefix rename
    add-prefix drop-prefix constructor predicate type-descriptor scheme r5rs ieee with-mutex
    : the assume optional functor current-module
    access bundle rx hash-bound hash-mask list-parser vector-parser object-parser protect
    """.split()  # noqa: SIM905
)


def base_names(dialect: Dialect) -> Mapping[str, Builtin]:
    return _base(dialect.name)


def whole_table(table: str) -> dict[str, Builtin]:
    names: dict[str, Builtin] = {}
    for library in sections(table):
        # Its keywords work only in compiled code, and only where it is imported.
        if library != ("chicken", "foreign"):
            names.update(exports(table, library))
    return names


@cache
def _base(dialect: str) -> dict[str, Builtin]:
    return _keywords("library define-library import") | _own_names(dialect)


def _own_names(dialect: str) -> dict[str, Builtin]:
    match dialect:
        case "r5rs":
            transcripts = {n: Builtin("variable", n) for n in ("transcript-on", "transcript-off")}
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


def _mainstream_names() -> dict[str, Builtin]:
    """Where two dialects give one name different meanings, the later one here has its way."""
    names: dict[str, Builtin] = {}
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
    # These take the most permissive of their meanings.
    for key in ("auto:define-record", "auto:define-structure", "mit:assert", "mit:fluid-let"):
        names[key.partition(":")[2]] = KEYWORDS[key]
    names["time"] = Builtin("variable", "time")
    return names


def _without_everyday_keywords(names: dict[str, Builtin]) -> dict[str, Builtin]:
    kept = dict(names)
    for name in _EVERYDAY_NAMES:
        if name in kept and kept[name].kind != "variable":
            del kept[name]
    return kept


def _keywords(names: str) -> dict[str, Builtin]:
    return {name: KEYWORDS[name] for name in names.split()}
