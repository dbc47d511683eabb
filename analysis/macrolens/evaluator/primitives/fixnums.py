"""Fixnums and flonums: the generic operations, held to one kind of number."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final

from macrolens.evaluator.errors import SchemeError
from macrolens.evaluator.primitives import bitwise, division, numbers, powers
from macrolens.evaluator.primitives.arguments import several, wrong
from macrolens.evaluator.primitives.registry import define, defines
from macrolens.evaluator.procedures import PRIMITIVES, Primitive
from macrolens.syntax.values import Value

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.evaluator.machine import Machine

# Those modules register the generic operations.
__all__ = ["bitwise", "division", "numbers", "powers"]

_WIDTH: Final = 61  # as in Chez
_LEAST: Final = -(1 << _WIDTH - 1)
_GREATEST: Final = ~_LEAST


def is_fixnum(value: Value) -> bool:
    return type(value) is int and _LEAST <= value <= _GREATEST


define("fixnum? fix:fixnum?", is_fixnum)
define("bignum?", lambda value: type(value) is int and not is_fixnum(value))
define("flonum? flo:flonum?", lambda value: type(value) is float)
define("fixnum-width", lambda: _WIDTH)
define("least-fixnum chez:most-negative-fixnum", lambda: _LEAST)
define("greatest-fixnum chez:most-positive-fixnum", lambda: _GREATEST)
PRIMITIVES.update({"most-negative-fixnum": _LEAST, "most-positive-fixnum": _GREATEST})


def _run(machine: Machine, generic: Primitive, operands: tuple[Value, ...]) -> Value:
    if generic.wants_machine:
        return generic.function(machine, *operands)
    return generic.function(*operands)


def _on_fixnums(machine: Machine, *operands: Value, who: str, generic: Primitive) -> Value:
    for operand in operands:
        if type(operand) is not int or not _LEAST <= operand <= _GREATEST:
            raise wrong(who, "a fixnum", operand)
    result = _run(machine, generic, operands)
    if type(result) is int and not _LEAST <= result <= _GREATEST:
        raise SchemeError(f"`{who}` expected its result to fit in a fixnum, but got", *operands[:8])
    return result


def _on_flonums(machine: Machine, *operands: Value, who: str, generic: Primitive) -> Value:
    for operand in operands:
        if type(operand) is not float:
            raise wrong(who, "a flonum", operand)
    result = _run(machine, generic, operands)
    if type(result) is complex:
        return math.nan
    return float(result) if type(result) is int else result


def _derive(names: str, wrapper: Callable[..., Value], generic_name: str) -> None:
    generic = PRIMITIVES[generic_name]
    define(names, wrapper, generic=generic)
    for name in names.split():
        PRIMITIVES[name].fewest, PRIMITIVES[name].most = generic.fewest, generic.most


_SHARED = """+ - * zero? positive? negative? nonnegative? nonpositive? odd? even? max min abs
    div mod div-and-mod div0 mod0 div0-and-mod0"""
_FIXNUM_ONLY = """1+ 1- quotient remainder modulo logand logior logor logxor lognot logtest logbit?
    logbit0 logbit1"""
_BITWISE = """not and ior xor if bit-count length first-bit-set bit-set? copy-bit bit-field
    copy-bit-field arithmetic-shift arithmetic-shift-left arithmetic-shift-right rotate-bit-field
    reverse-bit-field"""
_FLONUM_ONLY = """/ integer? finite? infinite? nan? numerator denominator floor ceiling truncate
    round exp log sin cos tan asin acos atan sqrt expt"""

for _name in f"{_SHARED} {_FIXNUM_ONLY}".split():
    _derive(f"fx{_name}", _on_fixnums, _name)
for _name in _BITWISE.split():
    _derive(f"fx{_name}", _on_fixnums, f"bitwise-{_name}")
for _name in f"{_SHARED} {_FLONUM_ONLY}".split():
    _derive(f"fl{_name}", _on_flonums, _name)
for _name in numbers.ORDERS:
    _derive(f"fx{_name}? fx{_name} fix:{_name}", _on_fixnums, _name)
    _derive(f"fl{_name}? fl{_name} fp{_name} flo:{_name}", _on_flonums, _name)
for _name in "+-*":
    _derive(f"fix:{_name}", _on_fixnums, _name)
    _derive(f"fp{_name} flo:{_name}", _on_flonums, _name)
_derive("fx/ fix:quotient", _on_fixnums, "quotient")
_derive("fxsll fxshl", _on_fixnums, "shift-left")
_derive("fxsra fxshr", _on_fixnums, "shift-right")


@defines("fxsrl")
def logical_shift_right(machine: Machine, number: Value, distance: Value, *, who: str) -> Value:
    if not is_fixnum(number):
        raise wrong(who, "a fixnum", number)
    unsigned = number % (1 << _WIDTH) if distance else number
    return bitwise.shift_one_way(machine, unsigned, distance, who=who, sign=-1)


@defines("flonum->fixnum")
def flonum_to_fixnum(number: Value, *, who: str) -> int:
    if type(number) is not float or not _LEAST <= number <= _GREATEST:
        raise wrong(who, "a flonum in the range of fixnums", number)
    return int(number)


@defines("fx+/carry", operation=lambda a, b, c: a + b + c)
@defines("fx-/carry", operation=lambda a, b, c: a - b - c)
@defines("fx*/carry", operation=lambda a, b, c: a * b + c)
def with_carry(a: Value, b: Value, c: Value, *, who: str, operation: Callable[..., int]) -> Value:
    for operand in (a, b, c):
        if not is_fixnum(operand):
            raise wrong(who, "a fixnum", operand)
    carry, low = divmod(operation(a, b, c) - _LEAST, 1 << _WIDTH)
    return several(low + _LEAST, carry)
