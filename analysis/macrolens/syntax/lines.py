"""Offsets to lines and columns, and back."""

from __future__ import annotations

import re
from bisect import bisect_right
from typing import Final

# The line ends of LSP. A form feed or U+2028 ends no line.
_LINE_END: Final = re.compile(r"\r\n?|\n")


class LineIndex:
    """Lines and columns start at 0, and columns count code points."""

    __slots__ = ("starts", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        self.starts = [0, *[end.end() for end in _LINE_END.finditer(text)]]

    def position(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self.starts, offset) - 1
        return line, offset - self.starts[line]

    def offset(self, line: int, column: int) -> int:
        """A place past the end of its line, or of the text, counts as that end."""
        if line >= len(self.starts):
            return len(self.text)
        return self.starts[line] + min(column, len(self.line(line)))

    def line(self, line: int) -> str:
        """The text of a line, without its line end."""
        end = self.starts[line + 1] if line + 1 < len(self.starts) else len(self.text)
        return self.text[self.starts[line] : end].rstrip("\r\n")
