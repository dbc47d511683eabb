"""One cause gives one diagnostic, also where a template and its use are in different units."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from macrolens.syntax.faults import Fault

# A warning on a template, and what the same cause draws at a use.
_AT_A_USE: Final = {
    "wrong-phase": "wrong-phase",
    "unbound-in-template": "hygiene-miss",
    "spliced-into-if": "bad-form",
    "rest-as-call": "bad-form",
}


def without_echoes(faults: list[Fault]) -> list[Fault]:
    """Drop each warning on a template that a fault at a use leads to."""
    codes = {_AT_A_USE[fault.code] for fault in faults if fault.code in _AT_A_USE}
    if not codes:
        return faults
    led_to: dict[object, list[tuple[int, int]]] = {}
    for fault in faults:
        for span in (note.span for note in fault.notes if fault.code in codes):
            if span.in_template:
                led_to.setdefault((fault.code, span.chunk), []).append((span.first, span.last))

    def is_echo(fault: Fault) -> bool:
        span = fault.span
        if fault.code == "wrong-phase" and fault.severity != "warning":
            return False
        places = led_to.get((_AT_A_USE.get(fault.code), span.chunk), [])[:100]
        return any(first <= span.first and span.last <= last for first, last in places)

    return [fault for fault in faults if not is_echo(fault)]
