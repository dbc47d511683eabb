"""A diagnostic drawn under the lines of source that it is about."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from macrolens_server.cli.terminal import cells, printable, printable_lines

if TYPE_CHECKING:
    from macrolens.results import Diagnostic, Location
    from macrolens_server.cli.report import SourceLines
    from macrolens_server.cli.terminal import Style

_TAB_STOP: Final = 8
_MOST_LINES: Final = 3  # of one range; a longer one shows its first and its last


def draw(diagnostic: Diagnostic, lines: SourceLines, style: Style) -> str:
    return _Drawing(diagnostic, lines, style).text()


class _Drawing:
    """Every row that holds the user's text starts with ours, so none can pass for a command."""

    def __init__(self, diagnostic: Diagnostic, lines: SourceLines, style: Style) -> None:
        self.diagnostic = diagnostic
        self.lines = lines
        self.style = style
        places = [diagnostic.location, *(note.location for note in diagnostic.related)]
        self.margin = len(str(max(place.end.line for place in places)))
        self.bar = style.glyph("│", "|")
        self.rows: list[str] = []
        self.last_source: tuple[str, int, str] | None = None

    def text(self) -> str:
        diagnostic, style = self.diagnostic, self.style
        title = style.paint(f"{diagnostic.severity}[{diagnostic.code}]", diagnostic.severity)
        headline, *details = printable_lines(diagnostic.message)
        self.rows.append(f"{title}: {style.paint(headline, 'strong')}")
        self.place(style.glyph("┌─", "->"), diagnostic.location)
        self.primary(diagnostic.location)
        path = diagnostic.location.path
        # Notes on the line just drawn go under it, so that it need not be drawn again.
        drawn = (path, diagnostic.location.start.line)
        notes = sorted(
            diagnostic.related, key=lambda n: (n.location.path, n.location.start.line) != drawn
        )
        for note in notes:
            location = note.location
            has_source = (location.path, location.start.line) in self.lines
            if location.path != path or not has_source:
                self.place(style.glyph("├─", "->"), location)
            path = location.path
            label, *more = printable_lines(note.message)
            if has_source:
                self.mark(location, location.start.line, "-", "related", label)
            for line in more if has_source else (label, *more):
                self.row("", self.bar, style.paint(line, "related"))
        for line in details:
            self.row("", "=", line)
        return "\n".join(self.rows) + "\n"

    def row(self, number: int | str, edge: str, content: str = "") -> None:
        frame = self.style.paint(f"{number:>{self.margin}} {edge}", "frame")
        self.rows.append(f"{frame} {content}".rstrip(" "))

    def place(self, corner: str, location: Location) -> None:
        start = location.start
        self.row("", corner, f"{printable(location.path)}:{start.line}:{start.column}")

    def primary(self, location: Location) -> None:
        first, last = location.start.line, location.end.line
        if last > first and location.end.column == 1:
            last -= 1
        is_long = last - first >= _MOST_LINES
        for line in (first, last) if is_long else range(first, last + 1):
            if is_long and line == last:
                self.row("", self.style.glyph("┆", ":"))
            if (location.path, line) in self.lines:
                self.mark(location, line, "^", self.diagnostic.severity)

    def mark(self, location: Location, line: int, sign: str, role: str, label: str = "") -> None:
        text = self.lines[location.path, line]
        is_first = line == location.start.line
        start = location.start.column - 1 if is_first else len(text) - len(text.lstrip())
        end = location.end.column - 1 if line == location.end.line else len(text.rstrip())
        before, marked, after = self.window(text, start, max(start, end))
        source = (location.path, line, before + marked + after)
        if source != self.last_source:
            self.row(line, self.bar, source[2])
            self.last_source = source
        if marked or is_first:
            underline = f"{sign * max(1, cells(marked))} {label}".rstrip()
            self.row("", self.bar, " " * cells(before) + self.style.paint(underline, role))

    def window(self, text: str, start: int, end: int) -> tuple[str, str, str]:
        """What is shown before, in and after a range, cut so that the row does not wrap."""
        room = self.style.width - self.margin - 4
        left = max(0, start - room)
        pieces = self.pieces(text[left : start + room])
        widths = [cells(piece) for piece in pieces]
        start, end = start - left, end - left
        first, last = 0, len(pieces)
        if left or left + last < len(text) or sum(widths) > room:
            room -= 2
            # What follows the start of the range matters more than what leads up to it.
            ahead = min(sum(widths[start:]), max(sum(widths[start:end]), room // 2), room * 4 // 5)
            first = min(start, last)
            while first and ahead + widths[first - 1] <= room:
                first -= 1
                ahead += widths[first]
            last = first
            while last < len(pieces) and widths[last] <= room:
                room -= widths[last]
                last += 1
        cut = self.style.glyph("…", "~")
        return (
            (cut if left + first else "") + "".join(pieces[first:start]),
            "".join(pieces[start : min(end, last)]),
            "".join(pieces[end:last]) + (cut if left + last < len(text) else ""),
        )

    def pieces(self, text: str) -> list[str]:
        """How each character is shown."""
        if text.isascii() and text.isprintable():
            return list(text)
        pieces, column = [], 0
        for character in text:
            if character == "\t":
                piece = " " * (_TAB_STOP - column % _TAB_STOP)
            else:
                piece = self.style.encodable(printable(character))
            pieces.append(piece)
            column += cells(piece)
        return pieces
