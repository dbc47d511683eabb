"""Collects garbage between keystrokes.

Python would walk the whole heap at some moment in the middle of an analysis. Here most of the heap
is frozen, so the usual collection walks only what recent edits made. The frozen part is walked when
the heap has grown. Both wait for the user to pause, unless memory would pile up meanwhile.
"""

from __future__ import annotations

import gc
import sys
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from macrolens_server.lsp.worker import Worker

_FEW: Final = 2_000  # new objects, worth collecting between two keystrokes
_MANY: Final = 8_000  # new objects, collected even if the next edit waits
_HUGE: Final = 200_000
_MOST_UNFROZEN: Final = 8_000
_GROWTH: Final = 0.08  # of the heap

_SENDING_SECONDS: Final = 0.001
_KEYSTROKE_SECONDS: Final = 0.02
_PAUSE_SECONDS: Final = 2.0


class Collector:
    """Sizes of the heap are counted in the allocator's blocks."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        # The heap of late, and when it was last free of garbage.
        self._size = self._level = sys.getallocatedblocks()
        self._opened = 0  # how much of the difference is due to opening files
        self._bulk = 0  # and how much to the latest full analysis
        self._is_full = False
        self._allowance = _GROWTH
        self._is_opening = self._has_closed = False
        self._is_stale = False  # whether anything has been analysed anew since the last collection
        gc.freeze()

    def opened(self) -> None:
        self._is_opening = True

    def analysed(self, is_full: bool) -> None:
        self._is_stale = True
        self._is_full |= is_full

    def closed(self) -> None:
        self._has_closed = True

    def tidy(self) -> None:
        """For the worker to call when nobody is waiting for it."""
        new, *collections = gc.get_count()
        if new > _MANY or any(collections):
            self._worker.rests(_SENDING_SECONDS)  # a collection would hold up the last message
            self._collect_recent()
        elif new > _FEW and self._worker.rests(_KEYSTROKE_SECONDS):
            self._collect_recent()
        excess = self._excess()
        is_due = excess > 0.5 or self._has_closed
        if excess > 1 or (is_due and self._worker.rests(_PAUSE_SECONDS)):
            self._collect_all()

    def _collect_recent(self) -> None:
        if self._is_opening:
            # A first analysis is large and nearly all alive, so there is nothing to look for.
            self._opened += sys.getallocatedblocks() - self._size
            self._is_opening = False
            gc.freeze()
        elif self._is_full and gc.get_count()[0] > _HUGE:
            # So is a long expansion, and walking it would hold up the edit that ends it.
            self._bulk = sys.getallocatedblocks() - self._size
            gc.freeze()
        else:
            gc.collect()
            if len(gc.get_objects()) > _MOST_UNFROZEN:
                gc.freeze()
            if not self._is_stale:
                # Answers that are kept for later have replaced nothing.
                self._level += max(sys.getallocatedblocks() - self._size, 0)
        self._size = sys.getallocatedblocks()
        self._bulk = max(min(self._bulk, self._size - self._level - self._opened), 0)
        self._is_stale = self._is_full = False

    def _excess(self) -> float:
        """How much frozen garbage there may be, as a share of what is allowed."""
        expected = max(self._level + self._opened + self._bulk, 1)
        by_editing = (self._size / expected - 1) / self._allowance
        by_closing = self._opened / max(self._level, 1) if self._has_closed else 0
        return max(by_editing, by_closing)

    def _collect_all(self) -> None:
        expected = self._level + self._opened + self._bulk
        gc.unfreeze()
        gc.collect()
        gc.freeze()
        size = sys.getallocatedblocks()
        # While the heap grows for good reason, as in indexing, look less and less often.
        was_in_vain = size - expected > self._size - size
        self._allowance = min(2 * self._allowance, 1.0) if was_in_vain else _GROWTH
        self._size = self._level = size
        self._opened, self._bulk, self._has_closed = 0, 0, False
