"""The files that probably include a given one. Only expanding them can tell for sure."""

from __future__ import annotations

import os
import re
import time
from collections import deque
from typing import TYPE_CHECKING, Final, NamedTuple
from weakref import WeakKeyDictionary

from macrolens.project.files import Unreadable, is_scheme_source

if TYPE_CHECKING:
    from collections.abc import Iterable

    from macrolens.project.files import Files
    from macrolens.project.project import Setup

_LEVELS_UP: Final = 2
_MOST_FILES: Final = 1500
_MOST_FOLDERS: Final = 500
_MOST_INCLUDERS: Final = 8
_SURVEY_SECONDS: Final = 2.0  # for which a survey of a whole workspace is trusted

# Comments and strings are matched as well, so that an `include` inside one is passed over.
_INCLUDE: Final = re.compile(
    r';[^\r\n]*|#\\.|"(?:[^"\\]++|\\.)*+"'
    r'|[(\[]\s*+(include[^\s()\[\]";]*+)'
    r'((?:[^()\[\]";]++|;[^\r\n]*+|"[^"\r\n]*+"|\([^()]*+\))*+)',
    re.IGNORECASE | re.DOTALL,
)
_STRING: Final = re.compile(r';[^\r\n]*|"([^"\r\n]+)"')
_RELATIVE_FORMS: Final = ("include", "include-ci", "include-library-declarations")


class _Mention(NamedTuple):
    includer: str
    written: str
    is_relative: bool  # whether the form is known to look beside its own file first


class _Index:
    """What the files that one `Files` reaches include, by the included file's stem."""

    def __init__(self) -> None:
        self.by_file: dict[str, tuple[object, dict[str, list[_Mention]]]] = {}
        self.surveys: dict[str, tuple[float, dict[str, list[str]]]] = {}

    def mentions(self, files: Files, path: str) -> dict[str, list[_Mention]]:
        stamp = files.stamp(path)
        known = self.by_file.get(path)
        if known is None or known[0] != stamp:
            known = self.by_file[path] = stamp, _scan(files, path)
        return known[1]

    def listing(self, files: Files, folder: str) -> tuple[list[str], list[str]]:
        try:
            sources, folders = files.entries(folder)
        except Unreadable:
            return [], []
        return sources[:_MOST_FILES], folders

    def survey(self, files: Files, root: str) -> dict[str, list[str]]:
        """Breadth first, so that the bounds cut off what lies deepest."""
        known = self.surveys.get(root)
        if known is not None and time.monotonic() < known[0]:
            return known[1]
        paths: list[str] = []
        pending, seen = deque([root]), {root}
        while pending and len(paths) < _MOST_FILES:
            sources, folders = self.listing(files, pending.popleft())
            paths += sources
            for folder in folders[: max(0, _MOST_FOLDERS - len(seen))]:
                if (real := files.canonical(folder)) not in seen:
                    seen.add(real)
                    pending.append(folder)
        by_stem: dict[str, list[str]] = {}
        for path in paths[:_MOST_FILES]:
            for stem in self.mentions(files, path):
                by_stem.setdefault(stem, []).append(path)
        self.surveys[root] = time.monotonic() + _SURVEY_SECONDS, by_stem
        return by_stem


_INDEXES: Final[WeakKeyDictionary[Files, _Index]] = WeakKeyDictionary()


def find_includers(files: Files, path: str, setup: Setup) -> list[str]:
    """Canonical paths, the likeliest first."""
    if files.is_placeless(path):
        return []
    index = _INDEXES.setdefault(files, _Index())
    target = files.canonical(path)
    stem = _stem(target)

    def ranked(candidates: Iterable[str]) -> list[tuple[int, str]]:
        return [
            (rank, files.canonical(candidate))
            for candidate in candidates
            if candidate != target
            for mention in index.mentions(files, candidate).get(stem, ())
            if (rank := _rank(files, mention, target)) is not None
        ]

    folder = target
    near: list[str] = []
    for _ in range(_LEVELS_UP + 1):
        folder = os.path.dirname(folder)
        near += index.listing(files, folder)[0]
    found = ranked([*near, *files.unsaved()])
    if all(rank for rank, _ in found):
        for root in setup.workspace:
            found += ranked(index.survey(files, root).get(stem, ()))
    found.sort(key=lambda each: each[0])
    includers = dict.fromkeys(includer for _, includer in found if includer != target)
    return list(includers)[:_MOST_INCLUDERS]


def _scan(files: Files, path: str) -> dict[str, list[_Mention]]:
    try:
        text = files.read(path) if is_scheme_source(path) else ""
    except Unreadable:
        return {}
    mentions: dict[str, list[_Mention]] = {}
    if "include" in text or "INCLUDE" in text:
        for head, arguments in _INCLUDE.findall(text):
            for written in filter(None, _STRING.findall(arguments)) if head else ():
                is_relative = head.lower() in _RELATIVE_FORMS
                # In a user's own form, a string with no suffix is more likely a folder.
                if is_relative or head == "include-from-path" or "." in written:
                    mention = _Mention(path, written, is_relative)
                    mentions.setdefault(_stem(written), []).append(mention)
    return mentions


def _stem(path: str) -> str:
    """Guile and Chicken let an `include` leave the suffix out."""
    name = os.path.basename(path)
    return os.path.splitext(name)[0] if is_scheme_source(name) else name


def _rank(files: Files, mention: _Mention, target: str) -> int | None:
    """0 if the name leads to `target` from its own file, 1 if it could from another folder."""
    written = mention.written
    if not is_scheme_source(written) and target.endswith(".scm"):
        written += ".scm"
    beside = os.path.join(os.path.dirname(mention.includer), written)
    if files.canonical(beside) == target:
        return 0
    if mention.is_relative and files.is_file(beside):
        return None
    parts = [part for part in written.split("/") if part not in (".", "..")]
    return 1 if target.split(os.sep)[-len(parts) :] == parts else None
