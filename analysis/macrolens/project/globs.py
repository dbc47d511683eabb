"""The path patterns of `exclude` and `[dialects]`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from fnmatch import fnmatchcase


@dataclass(frozen=True, slots=True)
class Glob:
    """A pattern as in `.gitignore`, for paths under `base`. What names a folder takes all in it.

    With no `base` it applies under whichever folder the caller is working in.
    """

    pattern: str
    base: str = ""

    def under(self, folder: str) -> Glob:
        return self if self.base else Glob(self.pattern, folder)

    def matches(self, path: str, folder: str = "") -> bool:
        """`path`, and the `folder` that stands in for a missing base, are absolute."""
        prefix = os.path.join(self.base or folder, "")
        if not path.startswith(prefix):
            return False
        names = path[len(prefix) :].split(os.sep)
        parts = [part for part in self.pattern.split("/") if part not in ("", ".")]
        if "/" not in self.pattern.rstrip("/"):
            parts.insert(0, "**")
        reached = {0}  # how many names the parts so far can have consumed
        for part in parts:
            if part == "**":
                reached = set(range(min(reached), len(names) + 1))
            else:
                reached = {n + 1 for n in reached if n < len(names) and fnmatchcase(names[n], part)}
            if not reached:
                return False
        return True


def fault_in(pattern: str) -> str | None:
    """Syntax that other tools give a meaning is refused, so that it can gain one here."""
    if pattern.startswith("!"):
        return "`!` cannot negate a pattern"
    if "{" in pattern:
        return "`{a,b}` is not supported, so write one pattern for each"
    if "\\" in pattern:
        return "folders are separated by `/` on every system"
    if ".." in pattern.split("/"):
        return "a pattern cannot reach outside its folder with `..`"
    return None
