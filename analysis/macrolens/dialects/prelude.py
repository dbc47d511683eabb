"""The built-in macros, which are written in Scheme in `macros/`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache
from typing import Final

from macrolens.dialects.dialect import Builtin
from macrolens.dialects.keywords import KEYWORDS
from macrolens.dialects.tables import Names, read_data, whole_table

_FILES: Final = ("common", "srfi", "records", "guile", "chez", "chicken")

# What the macros use beyond R6RS and R7RS.
_KEYWORDS: Final = (
    "alias define-macro defmacro export lambda* stream-lambda unknown-syntax use-modules"
)
_VARIABLES: Final = (
    "chicken:condition-predicate",
    "chicken:signal",
    "make-condition-type",
    "condition-has-type?",
    "condition-ref",
    "setter",
)


def prelude_source(id: str) -> str:
    """The text of the transformer expression of a `macro` Builtin."""
    return _sources()[id]


@cache
def prelude_names() -> Mapping[str, Builtin]:
    """The scope in which the prelude's transformers are expanded."""
    names = whole_table("r6rs") | whole_table("r7rs")
    names.update({name: KEYWORDS[name] for name in _KEYWORDS.split()})
    names.update({id.rpartition(":")[2]: Builtin("variable", id) for id in _VARIABLES})
    names.update({id: KEYWORDS.get(id) or Builtin("macro", id) for id in _sources()})
    return Names(names)


@cache
def _sources() -> dict[str, str]:
    """Each definition starts in column 0, and so does each comment between two of them."""
    sources = {}
    for file in _FILES:
        text = re.sub(r"(?m)^;.*", "", read_data("macros", f"{file}.scm"))
        for definition in ("\n" + text).split("\n(define-syntax ")[1:]:
            id, transformer = definition.split(maxsplit=1)
            sources[id] = transformer.rstrip().removesuffix(")")
    return sources
