"""A text and its positions.

The lines are indexed in blocks, so that an edit costs one block, however long the text is.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from typing import TYPE_CHECKING, Final

from lsprotocol import types as lsp

from macrolens.syntax.lines import LineIndex
from macrolens_server.lsp.encoding import Units

if TYPE_CHECKING:
    from macrolens.syntax.source import Span
    from macrolens_server.lsp.encoding import Encoding

_BLOCK_SIZE: Final = 4096
_LINE_END: Final = re.compile(r"\r\n?|\n")


class Document:
    """Offsets count code points, as spans do. Columns count units of the `encoding`.

    `path` is the workspace's name for it. `version` is None for a file that is not open.
    """

    def __init__(
        self, uri: str, path: str, text: str, encoding: Encoding, version: int | None = None
    ) -> None:
        self.uri = uri
        self.path = path
        self.encoding = encoding
        self.version = version
        self.set_text(text)

    def set_text(self, text: str) -> None:
        self.text = text
        self._offsets, self._first_lines = self._split(0, len(text), 0)
        self._indexes: list[tuple[LineIndex, Units] | None] = [None] * len(self._offsets)

    def replace(self, start: int, end: int, new: str) -> None:
        # The block before is redone too if the edit touches it: a CR there may meet an LF.
        first = bisect_right(self._offsets, max(start - 1, 0)) - 1
        after = bisect_right(self._offsets, end)
        begin, old_stop = self._offsets[first], self._end_of(after - 1)
        growth = len(new) - (end - start)
        old_lines = _count_lines(self.text, begin, old_stop)
        self.text = "".join((self.text[:start], new, self.text[end:]))
        more_lines = _count_lines(self.text, begin, old_stop + growth) - old_lines
        offsets, lines = self._split(begin, old_stop + growth, self._first_lines[first])
        self._indexes[first:after] = [None] * len(offsets)
        self._offsets[first:] = offsets + [each + growth for each in self._offsets[after:]]
        self._first_lines[first:] = lines + [n + more_lines for n in self._first_lines[after:]]

    def offset(self, line: int, column: int) -> int:
        """A place past the end of its line, or of the text, counts as that end."""
        block = bisect_right(self._first_lines, line) - 1
        lines, units = self._index(block)
        line -= self._first_lines[block]
        if line >= len(lines.starts):
            return len(self.text)
        start = lines.starts[line]
        wanted = units.offset(units.before(start) + column)
        return self._offsets[block] + lines.offset(line, wanted - start)

    def line_and_column(self, offset: int) -> tuple[int, int]:
        offset = max(0, min(offset, len(self.text)))
        block = bisect_right(self._offsets, offset) - 1
        lines, units = self._index(block)
        offset -= self._offsets[block]
        line, column = lines.position(offset)
        return self._first_lines[block] + line, units.before(offset) - units.before(offset - column)

    def position(self, offset: int) -> lsp.Position:
        return lsp.Position(*self.line_and_column(offset))

    def range(self, start: int, end: int) -> lsp.Range:
        return lsp.Range(self.position(start), self.position(end))

    def range_of(self, span: Span) -> lsp.Range:
        """For a span of this document. `Server.location` takes a span of any file."""
        return self.range(span.start, span.end)

    def _split(self, start: int, stop: int, line: int) -> tuple[list[int], list[int]]:
        """The offset and the line number at which each block of some whole lines starts."""
        offsets, lines = [start], [line]
        while stop - start > 2 * _BLOCK_SIZE:
            line_end = _LINE_END.search(self.text, start + _BLOCK_SIZE, stop)
            if line_end is None or line_end.end() == stop:
                break
            lines.append(lines[-1] + _count_lines(self.text, start, line_end.end()))
            offsets.append(start := line_end.end())
        return offsets, lines

    def _end_of(self, block: int) -> int:
        return self._offsets[block + 1] if block + 1 < len(self._offsets) else len(self.text)

    def _index(self, block: int) -> tuple[LineIndex, Units]:
        index = self._indexes[block]
        if index is None:
            text = self.text[self._offsets[block] : self._end_of(block)]
            index = self._indexes[block] = LineIndex(text), Units(text, self.encoding)
        return index


def _count_lines(text: str, start: int, stop: int) -> int:
    part = text[start:stop]
    return part.count("\n") + (part.count("\r") - part.count("\r\n") if "\r" in part else 0)
