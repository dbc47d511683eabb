"""What queries have worked out about a top-level form, kept until that form is expanded again."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import TYPE_CHECKING, Any, Final, TypeVar

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.analysis import Analysis
    from macrolens.expander.record import Record
    from macrolens.expander.top_level import Unit
    from macrolens.syntax.source import Span

T = TypeVar("T")

_MOST_RETIRED: Final = 32


def remembered(analysis: Analysis, unit: Unit, compute: Callable[[Analysis, Unit], T]) -> T:
    """`compute(analysis, unit)`, which must depend on that unit alone and hold no offsets."""
    top = analysis.top
    # The table lives on the top level so that both are freed together.
    table: dict[Unit, tuple[Record | None, dict[object, Any]]] = vars(top).setdefault("memo", {})
    entry = table.get(unit)
    if entry is None or entry[0] is not unit.finish:
        if len(table) > len(top.units) + _MOST_RETIRED:
            for retired in table.keys() - top.units:
                del table[retired]
        entry = table[unit] = unit.finish, {}
    answers = entry[1]
    if compute not in answers:
        answers[compute] = compute(analysis, unit)
    answer: T = answers[compute]
    return answer


def is_written_in(analysis: Analysis, unit: Unit, span: Span) -> bool:
    """Is this the unit's own text in the analysed file, and no copy that a template made?"""
    if span.in_template or span.chunk.file is not analysis.file:
        return False
    home = unit.form.span
    return home is None or home.chunk.file is not analysis.file or home.contains(span)


def units_on_screen(analysis: Analysis, start: int, end: int) -> list[Unit]:
    """`Analysis.units_between`, by bisection where the units are in the order of the text."""
    top, units = analysis.top, analysis.top.units
    is_in_order = len(top.modules) == 1 or len(analysis.reading.forms) == 1
    if top.path != analysis.file.path or not is_in_order:
        return analysis.units_between(start, end)
    first = bisect_left(units, start, key=lambda u: u.form.span.end if u.form.span else 0)
    last = bisect_right(units, end, key=lambda u: u.form.span.start if u.form.span else 0)
    return units[first:last]
