"""Where a datum was written.

A span counts from the start of its chunk: a top-level form, or a form directly inside a library.
An edit moves the chunks after it and leaves their spans, and all that was derived from them, valid.
"""

from __future__ import annotations

from macrolens.syntax.lines import LineIndex


class SourceFile:
    """A file's current text. Offsets into it count code points."""

    __slots__ = ("_lines", "path", "text")

    def __init__(self, path: str, text: str) -> None:
        self.path = path
        self.text = text
        self._lines: LineIndex | None = None

    @property
    def lines(self) -> LineIndex:
        if self._lines is None or self._lines.text is not self.text:
            self._lines = LineIndex(self.text)
        return self._lines


class Chunk:
    """The unit of re-reading. It is `damaged` if the reader had to guess at any of it."""

    __slots__ = ("damaged", "file", "offset")

    def __init__(self, file: SourceFile, offset: int) -> None:
        self.file = file
        self.offset = offset
        self.damaged = False


class Span:
    """A stretch of text. `in_template` marks a copy that a macro's template put into its output."""

    __slots__ = ("chunk", "first", "in_template", "last")

    def __init__(self, chunk: Chunk, first: int, last: int, in_template: bool = False) -> None:
        self.chunk = chunk
        self.first = first
        self.last = last
        self.in_template = in_template

    @staticmethod
    def between(file: SourceFile, start: int, end: int) -> Span:
        """A span that does not follow edits."""
        return Span(Chunk(file, 0), start, end)

    @property
    def file(self) -> SourceFile:
        return self.chunk.file

    @property
    def start(self) -> int:
        return self.chunk.offset + self.first

    @property
    def end(self) -> int:
        return self.chunk.offset + self.last

    @property
    def text(self) -> str:
        return self.file.text[self.start : self.end]

    def contains(self, other: Span) -> bool:
        if self.chunk is other.chunk:
            return self.first <= other.first and other.last <= self.last
        return self.file is other.file and self.start <= other.start and other.end <= self.end

    def through(self, other: Span) -> Span:
        """From the start of this span to the end of a later one, if one chunk holds both."""
        if self.chunk is not other.chunk or other.last < self.last:
            return self
        return Span(self.chunk, self.first, other.last, self.in_template)

    def as_template(self) -> Span:
        return self if self.in_template else Span(self.chunk, self.first, self.last, True)
