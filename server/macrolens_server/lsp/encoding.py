"""Offsets in code points, and in the units that the client counts."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from typing import Final, Literal, TypeAlias

Encoding: TypeAlias = Literal["utf-8", "utf-16", "utf-32"]

ENCODINGS: Final[tuple[Encoding, ...]] = ("utf-8", "utf-16", "utf-32")
_WIDE: Final = {
    "utf-8": re.compile(r"[^\x00-\x7f]"),
    "utf-16": re.compile("[\U00010000-\U0010ffff]"),
}


class Units:
    """Converts any number of offsets into one text, each in logarithmic time."""

    __slots__ = ("_extra", "_starts", "_wide")

    def __init__(self, text: str, encoding: Encoding) -> None:
        self._wide: list[int] = []  # the offsets of characters that take several units
        self._starts: list[int] = []  # the same, in units
        self._extra = [0]  # how many more units than characters there are before each, and in all
        if encoding == "utf-32" or text.isascii():
            return
        for wide in _WIDE[encoding].finditer(text):
            width = 2 if encoding == "utf-16" else len(wide[0].encode("utf-8", "surrogatepass"))
            self._wide.append(wide.start())
            self._starts.append(wide.start() + self._extra[-1])
            self._extra.append(self._extra[-1] + width - 1)

    def before(self, offset: int) -> int:
        """How many units come before a code point."""
        return offset + self._extra[bisect_left(self._wide, offset)]

    def offset(self, units: int) -> int:
        """The code point that holds a unit."""
        count = bisect_right(self._starts, units)
        return max(units - self._extra[count], self._wide[count - 1]) if count else units
