"""Integer division, rounding, and the parts of fractions."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING

from macrolens.evaluator.errors import SchemeError
from macrolens.evaluator.primitives.arguments import count_of, integer_of, several, wrong
from macrolens.evaluator.primitives.numbers import (
    charge_product,
    exact,
    real_of,
    size_in_bits,
    tidy,
    to_inexact,
    whole_of,
)
from macrolens.evaluator.primitives.registry import define, defines
from macrolens.syntax.values import Value

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.evaluator.machine import Machine


def _as_exact_as(result: Value, *sources: Value) -> Value:
    return to_inexact(result) if float in map(type, sources) else tidy(result)


def _floored(top: Value, bottom: Value) -> Value:
    return top // bottom


def _truncated(top: Value, bottom: Value) -> Value:
    return top // bottom if (top < 0) == (bottom < 0) else -(-top // bottom)


def _euclidean(top: Value, bottom: Value) -> Value:
    return top // bottom if bottom > 0 else -(top // -bottom)


def _centered(top: Value, bottom: Value) -> Value:
    return _euclidean(2 * top + abs(bottom), 2 * bottom)


def _raised(top: Value, bottom: Value) -> Value:
    return -(-top // bottom)


def _nearest(top: Value, bottom: Value) -> Value:
    """A tie goes to the even quotient."""
    quotient, rest = divmod(top, bottom)
    excess = abs(2 * rest) - abs(bottom)
    return quotient + (excess > 0 or (excess == 0 and quotient & 1))


def _divide(
    machine: Machine,
    dividend: Value,
    divisor: Value,
    *,
    who: str,
    rule: Callable[[Value, Value], Value],
    check: Callable[[str, Value], Value],
    parts: slice,
) -> Value:
    """The quotient, the remainder or both, as `parts` selects."""
    top, bottom = check(who, dividend), check(who, divisor)
    if bottom == 0:
        raise SchemeError(f"`{who}` cannot divide by zero")
    charge_product(machine, 2 * size_in_bits(top), size_in_bits(bottom))
    quotient = rule(top, bottom)
    results = (quotient, top - quotient * bottom)[parts]
    return several(*[_as_exact_as(result, dividend, divisor) for result in results])


def _rational_of(who: str, value: Value) -> Value:
    return exact(value, who=who)


for _rule, _check, _quotient, _remainder, _both in (
    (_floored, whole_of, "floor-quotient", "floor-remainder modulo", "floor/"),
    (_raised, _rational_of, "ceiling-quotient", "ceiling-remainder", "ceiling/"),
    (_nearest, _rational_of, "round-quotient", "round-remainder", "round/"),
    (
        _truncated,
        whole_of,
        "truncate-quotient quotient",
        "truncate-remainder remainder",
        "truncate/ quotient&remainder",
    ),
    (
        _euclidean,
        _rational_of,
        "div euclidean-quotient",
        "mod euclidean-remainder",
        "div-and-mod euclidean/",
    ),
    (
        _centered,
        _rational_of,
        "div0 centered-quotient balanced-quotient",
        "mod0 centered-remainder balanced-remainder",
        "div0-and-mod0 centered/ balanced/",
    ),
):
    define(_quotient, _divide, rule=_rule, check=_check, parts=slice(0, 1))
    define(_remainder, _divide, rule=_rule, check=_check, parts=slice(1, 2))
    define(_both, _divide, rule=_rule, check=_check, parts=slice(0, 2))


@defines("gcd", combine=math.gcd)
@defines("lcm", combine=math.lcm)
def common(machine: Machine, *numbers: Value, who: str, combine: Callable[..., int]) -> Value:
    result = combine()
    for number in numbers:
        whole = whole_of(who, number)
        charge_product(machine, 2 * result.bit_length(), whole.bit_length())
        result = combine(result, whole)
    return _as_exact_as(result, *numbers)


@defines("floor", rule=math.floor)
@defines("ceiling", rule=math.ceil)
@defines("truncate", rule=math.trunc)
@defines("round", rule=round)
def rounded(number: Value, *, who: str, rule: Callable[[Value], int]) -> Value:
    if type(real_of(who, number)) is not float:
        return rule(tidy(number))
    return math.copysign(rule(number), number) if math.isfinite(number) else number


@defines("numerator", part="numerator")
@defines("denominator", part="denominator")
def fraction_part(number: Value, *, who: str, part: str) -> Value:
    return _as_exact_as(getattr(exact(number, who=who), part), number)


@defines("exact-integer-sqrt")
def integer_root(machine: Machine, number: Value, *, who: str) -> Value:
    bits = count_of(who, number).bit_length()
    charge_product(machine, bits, bits)
    root = math.isqrt(number)
    return several(root, number - root * root)


@defines("isqrt")
def whole_root(machine: Machine, number: Value, *, who: str) -> Value:
    root = integer_root(machine, whole_of(who, number), who=who).values[0]
    return _as_exact_as(root, number)


@defines("expt-mod modulo-expt")
def modular_power(
    machine: Machine, base: Value, exponent: Value, modulus: Value, *, who: str
) -> int:
    if integer_of(who, modulus) == 0:
        raise SchemeError(f"`{who}` cannot divide by zero")
    bits, steps = modulus.bit_length(), integer_of(who, exponent).bit_length()
    charge_product(machine, 2 * integer_of(who, base).bit_length(), bits)
    machine.spend((steps + 8) * (bits + 64) ** 2 >> 15)
    try:
        return int(pow(base, exponent, modulus))
    except ValueError:
        raise wrong(who, "a base that has an inverse", base) from None


@defines("signum")
def sign(number: Value, *, who: str) -> Value:
    if real_of(who, number) == 0 or number != number:
        return number
    return _as_exact_as(1 if number > 0 else -1, number)


@defines("rationalize")
def rationalize(machine: Machine, number: Value, tolerance: Value, *, who: str) -> Value:
    """The simplest fraction in a range, from the continued fractions of its ends."""
    real_of(who, number)
    if type(real_of(who, tolerance)) is float and not math.isfinite(tolerance):
        return 0.0 if math.isinf(tolerance) and abs(number) < math.inf else math.nan
    if type(number) is float and not math.isfinite(number):
        return number
    charge_product(machine, size_in_bits(number), size_in_bits(tolerance))
    middle, margin = abs(Fraction(number)), abs(Fraction(tolerance))
    low, high = max(middle - margin, Fraction(0)), middle + margin
    terms = []
    while math.ceil(low) > high:
        machine.spend(32)
        charge_product(machine, 8 * size_in_bits(low), size_in_bits(high))
        whole = math.floor(low)
        terms.append(whole)
        low, high = 1 / (high - whole), 1 / (low - whole)
    result = Fraction(math.ceil(low))
    for whole in reversed(terms):
        result = whole + 1 / result
    return _as_exact_as(-result if number < 0 else result, number, tolerance)
