"""A progress bar that appears only on a terminal, and only once a run has proved long."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING, Final

from macrolens_server.cli.terminal import is_terminal

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE: Final = 0.7  # seconds
_REDRAW: Final = 0.1


class ProgressBar:
    def __init__(self, total: int, patience: float = _PATIENCE) -> None:
        self._total = total
        self._done = 0
        self._due = time.monotonic() + patience if is_terminal(sys.stderr) else float("inf")
        self._bar: Progress | None = None
        self._is_shown = False

    def advance(self) -> None:
        self._done += 1
        if self._done == self._total or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REDRAW
        bar = self._bar = self._bar or self._make()
        bar.update(bar.task_ids[0], completed=self._done, refresh=self._is_shown)
        if not self._is_shown:
            self._is_shown = True
            bar.start()

    def hide(self) -> None:
        """Clear the bar so that something else can be written. The next advance brings it back."""
        if self._bar and self._is_shown:
            self._bar.stop()
            self._is_shown = False
            self._due = 0

    def _make(self) -> Progress:
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

        bar = Progress(
            "Checking",
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
            console=Console(file=sys.stderr),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        bar.add_task("", total=self._total, completed=self._done)
        return bar
