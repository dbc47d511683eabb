"""Plain data that an analysis gives out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from macrolens.syntax.faults import Severity
    from macrolens.syntax.source import Span


@dataclass(frozen=True, slots=True, order=True)
class Position:
    """Lines and columns start at 1, and columns count code points."""

    line: int
    column: int


@dataclass(frozen=True, slots=True, order=True)
class Location:
    """`end` is exclusive."""

    path: str
    start: Position
    end: Position

    @staticmethod
    def of(span: Span) -> Location:
        lines = span.file.lines
        (first, start), (last, end) = lines.position(span.start), lines.position(span.end)
        return Location(span.file.path, Position(first + 1, start + 1), Position(last + 1, end + 1))


@dataclass(frozen=True, slots=True)
class Related:
    location: Location
    message: str


@dataclass(frozen=True, slots=True)
class Diagnostic:
    location: Location
    severity: Severity
    code: str
    message: str
    related: tuple[Related, ...] = ()
