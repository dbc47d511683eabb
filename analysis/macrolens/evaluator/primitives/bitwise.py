"""Integers as strings of bits."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING

from macrolens.evaluator.primitives.arguments import checked, count_of, integer_of, wrong
from macrolens.evaluator.primitives.registry import defines
from macrolens.syntax.values import Value

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.evaluator.machine import Machine


def _charge(machine: Machine, bits: int) -> None:
    machine.allocate(bits >> 6)
    machine.spend(bits >> 10)


def _bits_of(machine: Machine, who: str, value: Value) -> int:
    number = integer_of(who, value)
    _charge(machine, number.bit_length())
    return number


@defines("bitwise-eqv", combine=lambda left, right: ~(left ^ right), unit=-1)
@defines("bitwise-and logand", combine=operator.and_, unit=-1)
@defines("bitwise-ior bitwise-or logior logor", combine=operator.or_, unit=0)
@defines("bitwise-xor logxor", combine=operator.xor, unit=0)
def combine_bits(
    machine: Machine, *numbers: Value, who: str, combine: Callable[[int, int], int], unit: int
) -> int:
    for number in numbers:
        _charge(machine, unit.bit_length())
        unit = combine(unit, _bits_of(machine, who, number))
    return unit


@defines("bitwise-not lognot")
def invert(machine: Machine, number: Value, *, who: str) -> int:
    return ~_bits_of(machine, who, number)


@defines("bitwise-if bitwise-merge")
def merge(machine: Machine, mask: Value, ones: Value, zeros: Value, *, who: str) -> int:
    chosen = _bits_of(machine, who, mask)
    return chosen & _bits_of(machine, who, ones) | ~chosen & _bits_of(machine, who, zeros)


@defines("logtest any-bits-set? any-bit-set?")
def share_bits(machine: Machine, left: Value, right: Value, *, who: str) -> bool:
    return _bits_of(machine, who, left) & _bits_of(machine, who, right) != 0


@defines("bitwise-arithmetic-shift arithmetic-shift ash")
def shift(machine: Machine, number: Value, distance: Value, *, who: str) -> int:
    bits, places = _bits_of(machine, who, number), integer_of(who, distance)
    if places < 0 or not bits:
        return bits >> abs(places)
    _charge(machine, places)
    return bits << places


@defines("bitwise-arithmetic-shift-left shift-left", sign=1)
@defines("bitwise-arithmetic-shift-right shift-right", sign=-1)
def shift_one_way(machine: Machine, number: Value, distance: Value, *, who: str, sign: int) -> int:
    return shift(machine, number, sign * count_of(who, distance), who=who)


@defines("bitwise-length integer-length")
def bit_length(machine: Machine, number: Value, *, who: str) -> int:
    bits = _bits_of(machine, who, number)
    return max(bits, ~bits).bit_length()


@defines("logcount bit-count")
def differing_bits(machine: Machine, number: Value, *, who: str) -> int:
    bits = _bits_of(machine, who, number)
    return max(bits, ~bits).bit_count()


@defines("bitwise-bit-count")
def signed_bit_count(machine: Machine, number: Value, *, who: str) -> int:
    count = differing_bits(machine, number, who=who)
    return ~count if number < 0 else count


@defines("bitwise-first-bit-set first-set-bit log2-binary-factors")
def lowest_bit(machine: Machine, number: Value, *, who: str) -> int:
    bits = _bits_of(machine, who, number)
    return (bits & -bits).bit_length() - 1


@defines("bitwise-bit-set?")
def has_bit(machine: Machine, number: Value, index: Value, *, who: str) -> bool:
    return _bits_of(machine, who, number) >> count_of(who, index) & 1 == 1


@defines("logbit? bit-set?")
def bit_is_in(machine: Machine, index: Value, number: Value, *, who: str) -> bool:
    return has_bit(machine, number, index, who=who)


def _mask(machine: Machine, who: str, start: Value, end: Value) -> int:
    if count_of(who, start) > count_of(who, end):
        raise wrong(who, "a start that is not past the end", start)
    _charge(machine, end)
    return int((1 << end) - (1 << start))


@defines("bitwise-bit-field bit-field bit-extract")
def bit_field(machine: Machine, number: Value, start: Value, end: Value, *, who: str) -> int:
    return int((_bits_of(machine, who, number) & _mask(machine, who, start, end)) >> start)


@defines("bitwise-copy-bit-field")
def copy_field(
    machine: Machine, to: Value, start: Value, end: Value, bits: Value, *, who: str
) -> int:
    mask = _mask(machine, who, start, end)
    return merge(machine, mask, _bits_of(machine, who, bits) << start, to, who=who)


@defines("bitwise-copy-bit")
def copy_bit(machine: Machine, to: Value, index: Value, bit: Value, *, who: str) -> int:
    return copy_field(machine, to, index, count_of(who, index) + 1, bit, who=who)


@defines("logbit0", bit=0)
@defines("logbit1", bit=1)
def force_bit(machine: Machine, index: Value, number: Value, *, who: str, bit: int) -> int:
    return copy_bit(machine, number, index, bit, who=who)


@defines("bitwise-rotate-bit-field")
def rotate_field(
    machine: Machine, number: Value, start: Value, end: Value, distance: Value, *, who: str
) -> int:
    field = bit_field(machine, number, start, end, who=who)
    places = count_of(who, distance) % (end - start or 1)
    rotated = field << places | field >> (end - start - places)
    return copy_field(machine, number, start, end, rotated, who=who)


@defines("bitwise-reverse-bit-field bit-field-reverse reverse-bit-field")
def reverse_field(machine: Machine, number: Value, start: Value, end: Value, *, who: str) -> int:
    field = bit_field(machine, number, start, end, who=who)
    _charge(machine, 16 * (end - start))
    mirrored = int(f"{field:b}".zfill(end - start)[::-1], 2)
    return copy_field(machine, number, start, end, mirrored, who=who)


@defines("bitwise-nand", combine=lambda left, right: ~(left & right))
@defines("bitwise-nor", combine=lambda left, right: ~(left | right))
@defines("bitwise-andc1", combine=lambda left, right: ~left & right)
@defines("bitwise-andc2", combine=lambda left, right: left & ~right)
@defines("bitwise-orc1", combine=lambda left, right: ~left | right)
@defines("bitwise-orc2", combine=lambda left, right: left | ~right)
@defines("every-bit-set?", combine=lambda left, right: left & right == left)
def combine_two(
    machine: Machine, left: Value, right: Value, *, who: str, combine: Callable[[int, int], Value]
) -> Value:
    return combine(_bits_of(machine, who, left), _bits_of(machine, who, right))


@defines("copy-bit")
def set_bit_to(machine: Machine, index: Value, number: Value, flag: Value, *, who: str) -> int:
    return copy_bit(machine, number, index, int(checked(who, flag, bool, "a boolean")), who=who)


@defines("bit-swap")
def swap_bits(machine: Machine, left: Value, right: Value, number: Value, *, who: str) -> int:
    first, second = [has_bit(machine, number, at, who=who) for at in (left, right)]
    return set_bit_to(
        machine, right, set_bit_to(machine, left, number, second, who=who), first, who=who
    )


@defines("bit-field-any?", view=lambda bits, mask: bits & mask != 0)
@defines("bit-field-every?", view=lambda bits, mask: bits & mask == mask)
@defines("bit-field-clear", view=lambda bits, mask: bits & ~mask)
@defines("bit-field-set", view=operator.or_)
def with_mask(
    machine: Machine,
    number: Value,
    start: Value,
    end: Value,
    *,
    who: str,
    view: Callable[[int, int], Value],
) -> Value:
    return view(_bits_of(machine, who, number), _mask(machine, who, start, end))


@defines("bit-field-replace copy-bit-field")
def replace_field(
    machine: Machine, to: Value, bits: Value, start: Value, end: Value, *, who: str
) -> int:
    return copy_field(machine, to, start, end, bits, who=who)


@defines("bit-field-replace-same")
def replace_same_field(
    machine: Machine, to: Value, bits: Value, start: Value, end: Value, *, who: str
) -> int:
    return merge(machine, _mask(machine, who, start, end), bits, to, who=who)


@defines("bit-field-rotate rotate-bit-field")
def rotate_either_way(
    machine: Machine, number: Value, distance: Value, start: Value, end: Value, *, who: str
) -> int:
    width = _mask(machine, who, start, end).bit_count()
    places = _bits_of(machine, who, distance) % (width or 1)
    return rotate_field(machine, number, start, end, places, who=who)
