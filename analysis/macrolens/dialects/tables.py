"""Reads the export lists in `exports/`.

A line that starts with `(` names a library, and the indented lines below it list its exports:
`name` is a variable, `'name` is a keyword, and a line of `(library names)` adds all of theirs.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Final, TypeAlias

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

# A keyword's Builtin, or the prefix of a variable's id.
Entries: TypeAlias = dict[str, Builtin | str]


class Names(Mapping[str, Builtin]):
    """Makes a variable's Builtin on demand: a base has thousands, and a file uses few of them."""

    __slots__ = ("_entries",)

    def __init__(self, entries: Entries) -> None:
        self._entries = entries

    def __getitem__(self, name: str) -> Builtin:
        entry = self._entries[name]
        if isinstance(entry, Builtin):
            return entry
        # `r6rs:<` is Chez's name for the standard variant of `<`.
        return Builtin("variable", name if name.startswith("r6rs:") else entry + name)

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)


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
def exports(table: str, library: LibraryName) -> Entries:
    """The result is shared: copy it before changing it."""
    entries: Entries = {}
    inclusions, bracket, text = sections(table)[library].rpartition(")")
    for spelling in re.findall(r"\((.*?)\)", inclusions + bracket):
        included = tuple(spelling.split())
        entries.update(exports(table if included in sections(table) else "r7rs", included))
    entries.update(dict.fromkeys(text.split(), _PRIMITIVES.get(table, "")))
    family = "-".join(library) if table == "srfi" else table
    for name in re.findall(r"'(\S+)", text):
        del entries["'" + name]
        entries[name] = keyword(family, name)
    return entries


def whole_table(table: str) -> Entries:
    entries: Entries = {}
    for library in sections(table):
        # Its keywords work only in compiled code, and only where it is imported.
        if library != ("chicken", "foreign"):
            entries.update(exports(table, library))
    return entries
