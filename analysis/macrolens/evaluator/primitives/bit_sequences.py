"""Integers as sequences of booleans, as in SRFI 151 and, highest bit first, SRFI 60."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.machine import wrong_count
from macrolens.evaluator.primitives.arguments import (
    checked,
    count_of,
    integer_of,
    items_of,
    new_list,
)
from macrolens.evaluator.primitives.bitwise import bit_length, has_bit
from macrolens.evaluator.primitives.registry import defines
from macrolens.evaluator.primitives.vectors import vector_of
from macrolens.evaluator.procedures import Procedure
from macrolens.syntax.values import UNSPECIFIED, Value

if TYPE_CHECKING:
    from collections.abc import Sequence

    from macrolens.evaluator.machine import Machine


def _flags(machine: Machine, who: str, number: Value, length: Value = None) -> list[Value]:
    """The lowest bit comes first."""
    needed = bit_length(machine, number, who=who)
    count = needed if length is None else count_of(who, length)
    machine.allocate(count)
    machine.spend(count >> 3)
    digits = f"{number & ((1 << count) - 1) | 1 << count:b}"
    return [digit == "1" for digit in digits[:0:-1]]


def _number(machine: Machine, who: str, flags: Sequence[Value]) -> int:
    machine.allocate(len(flags) >> 6)
    machine.spend(len(flags) >> 2)
    digits = ["01"[checked(who, flag, bool, "a boolean")] for flag in reversed(flags)]
    return int("".join(digits) or "0", 2)


@defines("bits->list", order=1)
@defines("integer->list", order=-1)
def to_list(
    machine: Machine, number: Value, length: Value = None, *, who: str, order: int
) -> Value:
    return new_list(machine, _flags(machine, who, number, length)[::order])


@defines("bits->vector")
def to_vector(machine: Machine, number: Value, length: Value = None, *, who: str) -> Value:
    return _flags(machine, who, number, length)


@defines("list->bits", order=1)
@defines("list->integer", order=-1)
def from_list(machine: Machine, flags: Value, *, who: str, order: int) -> int:
    return _number(machine, who, items_of(machine, who, flags)[::order])


@defines("vector->bits")
def from_vector(machine: Machine, flags: Value, *, who: str) -> int:
    return _number(machine, who, vector_of(who, flags))


@defines("bits", order=1)
@defines("booleans->integer", order=-1)
def from_flags(machine: Machine, *flags: Value, who: str, order: int) -> int:
    return _number(machine, who, flags[::order])


@defines("bitwise-fold")
def fold(machine: Machine, f: Value, seed: Value, number: Value, *, who: str) -> Value:
    for flag in _flags(machine, who, number):
        seed = machine.apply(f, [flag, seed])
    return seed


@defines("bitwise-for-each")
def for_each(machine: Machine, f: Value, number: Value, *, who: str) -> Value:
    for flag in _flags(machine, who, number):
        machine.apply(f, [flag])
    return UNSPECIFIED


@defines("bitwise-unfold")
def unfold(
    machine: Machine, is_done: Value, make: Value, step: Value, seed: Value, *, who: str
) -> int:
    flags = []
    while machine.apply(is_done, [seed]) is False:
        machine.allocate(1)
        flags.append(machine.apply(make, [seed]) is not False)
        seed = machine.apply(step, [seed])
    return _number(machine, who, flags)


class BitGenerator(Procedure):
    __slots__ = ("index", "number")

    def __init__(self, number: int) -> None:
        self.name = "generator"
        self.number = number
        self.index = 0

    def call(self, machine: Machine, arguments: list[Value]) -> Value:
        if arguments:
            raise wrong_count(self, len(arguments))
        machine.mutate(self)
        self.index += 1
        return has_bit(machine, self.number, self.index - 1, who=self.name)


@defines("make-bitwise-generator")
def make_generator(number: Value, *, who: str) -> Value:
    return BitGenerator(integer_of(who, number))
