"""`macrolens.toml`. Every later release must read each version of it with the same meaning."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

from macrolens.project.files import Unreadable
from macrolens.project.settings import NAMES, Settings, hyphenated, parse_keyed, unknown

if TYPE_CHECKING:
    from macrolens.project.files import Files
    from macrolens.project.settings import Key

FILE_NAME: Final = "macrolens.toml"
VERSION: Final = 1

_ERROR_PLACE: Final = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_TABLE_HEADER: Final = re.compile(r"""\s*\[+\s*["']?([\w-]+)""")


@dataclass(frozen=True, slots=True)
class Config:
    """Each problem starts with the file's path and, where there is one, the line."""

    path: str
    settings: Settings
    problems: tuple[str, ...] = ()


def read_config(files: Files, path: str) -> Config:
    import tomllib

    try:
        lines = re.split(r"\r\n?|\n", files.read(path))
        table = tomllib.loads("\n".join(lines))
    except Unreadable as error:
        return Config(path, Settings(), (f"{path}: cannot be read: {error.cause}",))
    except (ValueError, RecursionError) as error:
        return Config(path, Settings(), (_syntax_problem(path, lines, error),))
    settings, complaints = parse_keyed(table, os.path.dirname(path))
    complaints = [(key, _misplaced(key) or message) for key, message in complaints]
    complaints += _format_complaints(table)
    placed = sorted((_line_of(key, lines), message) for key, message in complaints[:20])
    return Config(path, settings, tuple(f"{path}:{line}: {message}" for line, message in placed))


def _misplaced(key: Key) -> str | None:
    """In TOML, a key written below `[limits]` lands inside that table."""
    if len(key) == 2 and key[0] != "exclude" and key[1] in NAMES:
        return f"`{key[1]}` belongs above the first [table]; here it is part of [{key[0]}]"
    return None


def _format_complaints(table: dict[str, object]) -> list[tuple[Key, str]]:
    version = table.get("version", 1)
    complaints: list[tuple[Key, str]] = []
    if type(version) is not int or version < 1:
        complaints.append((("version",), f"`version` must be a whole number, such as {VERSION}"))
    elif version > VERSION:
        message = (
            f"this is version {version} of the format, and this release of Macrolens knows"
            f" version {VERSION}: upgrade it; until then only the settings that it knows apply"
        )
        return [(("version",), message)]
    for name in table:
        if name != "version" and hyphenated(name) not in NAMES:
            complaints.append(((name,), unknown("setting", name, NAMES)))
    return complaints


def _syntax_problem(path: str, lines: list[str], error: Exception) -> str:
    cause = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
    place = _ERROR_PLACE.search(cause)
    line = int(place[1]) if place and place[1] else len("\n".join(lines).rstrip().split("\n"))
    cause = _ERROR_PLACE.sub("", cause[:1].lower() + cause[1:])
    text = lines[line - 1]
    if re.search("[\u2018\u2019\u201c\u201d]", text):
        cause = 'a curly quote stands where `"` belongs'
    elif "\xa0" in text:
        cause = "a non-breaking space stands where a space belongs"
    elif cause == "invalid value" and re.search(r"=\s*\[?\s*[A-Za-z./~*]", text):
        cause = "a string needs quotes around it"
    return f"{path}:{line}: not valid TOML, so none of its settings apply: {cause}"


def _line_of(key: Key, lines: list[str]) -> int:
    """`tomllib` keeps no positions, so the key is looked for in the text."""
    top, *inner = key
    start = 0
    for number, line in enumerate(lines):
        name = _TABLE_HEADER.match(line) or re.match(r"""\s*["']?([\w-]+)""", line)
        if name and hyphenated(name[1]) == hyphenated(top):
            start = number
            break
    for part in inner:
        spelling = re.compile(rf"(?<![\w-]){re.escape(part)}(?![\w-])")
        for number in range(start, len(lines)):
            if spelling.search(lines[number].partition("#")[0]):
                return number + 1
    return start + 1
