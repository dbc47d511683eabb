"""One file, analysed: its diagnostics, and the records that queries read."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterator

    from macrolens.expander.record import Record
    from macrolens.expander.session import Session
    from macrolens.expander.top_level import TopLevel, Unit
    from macrolens.project.project import Setup
    from macrolens.results import Diagnostic
    from macrolens.syntax.faults import Fault
    from macrolens.syntax.reader import Reading


class Analysis:
    """Valid until the workspace is next told of a change.

    `top` is the file's own top level, or that of the library which includes it. `faults` are what
    the `diagnostics` were made from, in the same order.
    """

    def __init__(self, reading: Reading, setup: Setup, session: Session, top: TopLevel) -> None:
        self.reading = reading
        self.file = reading.file
        self.setup = setup
        self.dialect = setup.dialect
        self.session = session
        self.top = top
        self.faults: list[Fault] = []
        self.diagnostics: list[Diagnostic] = []
        self.is_provisional = False  # the quick limits left some uses for a full analysis

    @property
    def uses(self) -> int:
        """How many macro uses are written in the file, standard forms aside."""
        steps = (step for record in self.records() for step in record.steps)
        spans = (step.form.span for step in steps if step.use is step and not step.macro.is_builtin)
        return len({s.start for s in spans if s and s.file is self.file and not s.in_template})

    @property
    def not_expanded(self) -> int:
        return len({span.start for record in self.records() for span in record.given_up})

    def records(self) -> Iterator[Record]:
        for unit in self.top.units:
            yield from unit.records

    def units_between(self, start: int, end: int) -> list[Unit]:
        """The units that may have recorded something about the text from `start` to `end`."""
        units = self.top.units
        if self.top.path != self.file.path:
            return units
        spans = ((unit, unit.form.span) for unit in units)
        return [unit for unit, span in spans if span and span.end >= start and span.start <= end]
