"""Values as text, within the budget."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from macrolens.evaluator.primitives.arguments import reserve_text
from macrolens.limits import LimitExceeded
from macrolens.syntax import options
from macrolens.syntax.values import Char, String, Value
from macrolens.syntax.writer import Writer, display, write

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine

# Writing one value cannot be cancelled, so it must not take long.
_MOST_WRITTEN: Final = 250_000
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
    limit = min(max(machine.budget.fuel, 0), _MOST_WRITTEN)
    text = Writer(limit, notation(machine), raw=is_text).text(value)
    machine.spend(len(text))
    if len(text) > limit:
        raise LimitExceeded(f"prints a value of more than {_MOST_WRITTEN:,} characters")
    return text


def brief(machine: Machine, value: Value, is_text: bool = False) -> str:
    """A value for a message."""
    text = display(value, limit=_BRIEF_TEXT) if is_text else write(value, limit=_BRIEF)
    machine.spend(len(text) >> 2)
    return text
