"""Values as text, within the budget."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from macrolens.evaluator.primitives.arguments import reserve_text
from macrolens.syntax import options
from macrolens.syntax.values import Char, String, Value
from macrolens.syntax.writer import display, write

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine

_BRIEF: Final = 200
_BRIEF_TEXT: Final = 2_000
_NOTATIONS: Final = {
    "r7rs": options.R7RS,
    "r6rs": options.R6RS,
    "chez": options.CHEZ,
    "guile": options.GUILE,
    "chicken": options.CHICKEN,
    "mit": options.MIT,
}


def notation(machine: Machine) -> options.ReaderOptions:
    return _NOTATIONS.get(machine.host.dialect_name(), options.R7RS)


def printed(machine: Machine, value: Value, is_text: bool) -> str:
    """What `display` prints if `is_text`, and otherwise what `write` prints."""
    if is_text and (type(value) is String or type(value) is Char):
        reserve_text(machine, len(value.text))
        return str(value.text)
    # Text that reaches this limit costs more fuel than is left, so it is never seen cut short.
    limit = 2 * max(machine.budget.fuel, 0) + 64
    text = (display if is_text else write)(value, limit=limit)
    machine.spend(len(text))
    return text


def brief(machine: Machine, value: Value, is_text: bool = False) -> str:
    """A value for a message."""
    text = display(value, limit=_BRIEF_TEXT) if is_text else write(value, limit=_BRIEF)
    machine.spend(len(text) >> 2)
    return text
