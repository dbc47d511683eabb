"""Powers, logarithms, trigonometry and complex numbers."""

from __future__ import annotations

import cmath
import math
from fractions import Fraction
from typing import TYPE_CHECKING

from macrolens.evaluator.errors import SchemeError
from macrolens.evaluator.primitives.arguments import integer_of
from macrolens.evaluator.primitives.numbers import (
    charge_product,
    divide,
    number_of,
    real_of,
    size_in_bits,
    tidy,
    to_inexact,
)
from macrolens.evaluator.primitives.registry import define, defines
from macrolens.syntax.values import Value

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine


def _is_exactly(number: Value, integer: int) -> bool:
    return type(number) is int and number == integer


@defines("expt")
def power(machine: Machine, base: Value, exponent: Value, *, who: str) -> Value:
    number_of(who, base)
    if _is_exactly(number_of(who, exponent), 0):
        return 1
    if type(exponent) is int and type(base) in (int, Fraction):
        if base == 0 and exponent < 0:
            raise SchemeError(f"`{who}` cannot raise zero to a negative power")
        if base in (-1, 0, 1):
            return base if exponent & 1 else abs(base)
        bits = size_in_bits(base) * min(abs(exponent), 1 << 40)
        charge_product(machine, bits >> 1, bits >> 1)
        return tidy(Fraction(base) ** exponent)
    base, exponent = to_inexact(base), to_inexact(exponent)
    try:
        return base**exponent
    except (OverflowError, ZeroDivisionError):
        is_odd = type(exponent) is float and exponent % 2 == 1
        return math.copysign(math.inf, base.real) if is_odd else math.inf


@defines("integer-expt")
def whole_power(machine: Machine, base: Value, exponent: Value, *, who: str) -> Value:
    return power(machine, base, integer_of(who, exponent), who=who)


@defines("sqrt")
def square_root(machine: Machine, number: Value, *, who: str) -> Value:
    bits = size_in_bits(number_of(who, number))
    charge_product(machine, bits, bits)
    if isinstance(number, complex) or number < 0:
        return cmath.sqrt(to_inexact(number))
    if type(number) is not float:
        root = Fraction(math.isqrt(number.numerator), math.isqrt(number.denominator))
        if root * root == number:
            return tidy(root)
        if to_inexact(number) == math.inf:
            return to_inexact(root)
    return math.sqrt(number)


def _transcendental(number: Value, *, who: str, exact_at: int, exactly: float) -> Value:
    if _is_exactly(number_of(who, number), exact_at):
        return exactly
    is_logarithm = who in ("log", "log10")
    if is_logarithm and number == 0:
        return -math.inf
    if who == "atanh" and number in (-1, 1):
        return number.real * math.inf
    if not is_logarithm:  # `math.log` takes integers that no float can hold
        number = to_inexact(number)
    try:
        return getattr(cmath if isinstance(number, complex) else math, who)(number)
    except OverflowError:
        return math.copysign(math.inf, number.real) if who == "sinh" else math.inf
    except ValueError:
        number = to_inexact(number)
        return getattr(cmath, who)(number) if cmath.isfinite(number) else math.nan


define("sin tan asin sinh tanh asinh atanh", _transcendental, exact_at=0, exactly=0)
define("exp cos cosh", _transcendental, exact_at=0, exactly=1)
define("acos acosh", _transcendental, exact_at=1, exactly=0)
define("log10", _transcendental, exact_at=1, exactly=0.0)
define("inf", lambda: math.inf)
define("nan", lambda: math.nan)


@defines("log")
def logarithm(machine: Machine, number: Value, base: Value = None, *, who: str) -> Value:
    natural = _transcendental(number, who=who, exact_at=1, exactly=0)
    return natural if base is None else divide(machine, natural, logarithm(machine, base, who=who))


@defines("atan")
def arc_tangent(rise: Value, run: Value = None, *, who: str) -> Value:
    if run is None:
        return _transcendental(rise, who=who, exact_at=0, exactly=0)
    return math.atan2(to_inexact(real_of(who, rise)), to_inexact(real_of(who, run)))


@defines("make-rectangular")
def rectangular(real: Value, imaginary: Value, *, who: str) -> Value:
    real_of(who, real)
    if _is_exactly(real_of(who, imaginary), 0):
        return real
    return complex(to_inexact(real), to_inexact(imaginary))


@defines("make-polar")
def polar(radius: Value, turn: Value, *, who: str) -> Value:
    real_of(who, radius)
    if _is_exactly(real_of(who, turn), 0):
        return radius
    return cmath.rect(to_inexact(radius), to_inexact(turn))


@defines("real-part")
def real_part(number: Value, *, who: str) -> Value:
    return number.real if isinstance(number_of(who, number), complex) else number


@defines("imag-part")
def imaginary_part(number: Value, *, who: str) -> Value:
    return number.imag if isinstance(number_of(who, number), complex) else 0


@defines("angle")
def angle(number: Value, *, who: str) -> Value:
    if type(number_of(who, number)) in (int, Fraction) and number >= 0:
        return 0
    return cmath.phase(to_inexact(number))
