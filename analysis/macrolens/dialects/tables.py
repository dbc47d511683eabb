"""Reads the export lists in `exports/`.

A line that starts with `(` names a library, and the indented lines below it list its exports:
`name` is a variable, `'name` is a keyword, and a line of `(library names)` adds all of theirs.
"""

from __future__ import annotations

import os
import re
from functools import cache
from typing import Final

from macrolens.dialects.dialect import Builtin, LibraryName
from macrolens.dialects.keywords import keyword

# Which set of primitives a table's variables come from. The others have plain names.
_PRIMITIVES: Final = {
    "r6rs": "r6rs:",
    "chez": "chez:",
    "guile": "guile:",
    "guile-modules": "guile:",
    "chicken": "chicken:",
    "mit": "mit:",
    "chibi": "chibi:",
}


def read_data(*path: str) -> str:
    with open(os.path.join(os.path.dirname(__file__), *path), encoding="utf-8") as file:
        return file.read()


@cache
def sections(table: str) -> dict[LibraryName, str]:
    """The libraries of a table, each with the unparsed text of its exports."""
    found = {}
    for section in read_data("exports", f"{table}.txt").split("\n(")[1:]:
        name, _, text = section.partition(")")
        found[tuple(name.split())] = text
    return found


@cache
def exports(table: str, library: LibraryName) -> dict[str, Builtin]:
    """The result is shared: copy it before changing it."""
    names: dict[str, Builtin] = {}
    inclusions, bracket, text = sections(table)[library].rpartition(")")
    for spelling in re.findall(r"\((.*?)\)", inclusions + bracket):
        included = tuple(spelling.split())
        names.update(exports(table if included in sections(table) else "r7rs", included))
    family = "-".join(library) if table == "srfi" else table
    prefix = _PRIMITIVES.get(table, "")
    for name in text.split():
        if name[0] == "'":
            names[name[1:]] = keyword(family, name[1:])
        elif name.startswith("r6rs:"):  # Chez's name for the standard variant of a procedure
            names[name] = Builtin("variable", name)
        else:
            names[name] = Builtin("variable", prefix + name)
    return names
