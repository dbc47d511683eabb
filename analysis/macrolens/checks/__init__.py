"""Warnings and hints, drawn from what the expander recorded."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from macrolens.expander.expander import Expander
    from macrolens.expander.top_level import Unit


def advise(x: Expander, unit: Unit) -> None:
    """Check one unit, once the whole file is expanded. What a check looks up is tracked."""
