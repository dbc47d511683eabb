"""Numbers to and from text."""

from __future__ import annotations

import cmath
import math
import re
from fractions import Fraction
from functools import cache
from typing import Final, TypeAlias

Real: TypeAlias = int | Fraction | float
Number: TypeAlias = Real | complex

# Beyond these an exact literal would take too long to compute.
_MOST_DIGITS: Final = 200_000
_LARGEST_EXPONENT: Final = 10_000
# Below the least limit that Python can put on conversions between `int` and `str`.
_SAFE_DIGITS: Final = 600

_RADIXES: Final = {"b": 2, "o": 8, "d": 10, "x": 16}
_DIGITS: Final = "0123456789abcdefghijklmnopqrstuvwxyz"
_PREFIX: Final = re.compile(r"#([bodx])(?:#([ei]))?|#([ei])(?:#([bodx]))?")
_EXPONENT: Final = re.compile("[esfdl]")


class ExactComplex(complex):
    """Calculates as an inexact number, but prints exactly."""

    text: str


class _NoValue(Exception):
    """The text is a number, but too large or a division by zero."""


@cache
def _grammar(radix: int) -> re.Pattern[str]:
    digit = f"[{_DIGITS[:radix]}]"
    whole = f"{digit}++#*+"
    suffix = r"(?:[esfdl][+-]?[0-9]++)?(?:\|[0-9]++)?" if radix == 10 else ""
    unsigned = rf"(?:{whole}/{whole}|(?:{whole}(?:\.{digit}*+#*+)?|\.{whole}){suffix})"
    special = r"[+-](?:inf|nan)\.0"
    real = f"{special}|[+-]?{unsigned}"
    imaginary = f"{special}|[+-]{unsigned}?"
    return re.compile(f"({real})(?:@({real}))?|({real})?({imaginary})i")


def _split(text: str, radix: int) -> tuple[re.Match[str] | None, int, str | None]:
    text, exactness = text.lower(), None
    if prefix := _PREFIX.match(text):
        radix = _RADIXES.get(prefix[1] or prefix[4], radix)
        exactness, text = prefix[2] or prefix[3], text[prefix.end() :]
    return _grammar(radix).fullmatch(text) if 2 <= radix <= 36 else None, radix, exactness


def is_number(text: str) -> bool:
    """Whether the text has the syntax of a number, even of one such as `1/0` that has no value."""
    return _split(text, 10)[0] is not None


def parse_number(text: str, radix: int = 10) -> Number | None:
    parts, radix, exactness = _split(text, radix)
    if parts is None:
        return None
    try:
        if parts[1]:
            magnitude = _real(parts[1], radix, exactness)
            angle = _real(parts[2], radix, exactness) if parts[2] else 0
            if angle == 0 and type(angle) is int:
                return magnitude
            return cmath.rect(_inexact(magnitude), _inexact(angle))
        real = _real(parts[3] or "0", radix, exactness)
        imaginary = _real(parts[4] + "1" * (len(parts[4]) == 1), radix, exactness)
    except (_NoValue, ValueError):
        return None
    if imaginary == 0 and type(imaginary) is int:
        return real
    if type(real) is float or type(imaginary) is float:
        return complex(_inexact(real), _inexact(imaginary))
    exact = ExactComplex(_inexact(real), _inexact(imaginary))
    exact.text = text if radix == 10 else _rectangular(real, imaginary, 10)
    return exact


def _real(text: str, radix: int, exactness: str | None) -> Real:
    if text[1:] in ("inf.0", "nan.0"):
        if exactness == "e":
            raise _NoValue
        return float(text[:4])
    sign = -1 if text[0] == "-" else 1
    digits, bar, _ = text.lstrip("+-").replace("#", "0").partition("|")
    digits, *exponent = _EXPONENT.split(digits) if radix == 10 else [digits]
    inexact = exactness == "i" or (
        exactness is None and bool(bar or exponent or "." in text or "#" in text)
    )
    if "/" in digits:
        above, below = (_integer(part, radix) for part in digits.split("/"))
        if below == 0:
            if not inexact:
                raise _NoValue
            return sign * math.inf if above else math.nan
        value = Fraction(above, below)
    elif inexact and radix == 10:
        return sign * float("e".join([digits, *exponent]))
    else:
        whole, _, fraction = digits.partition(".")
        power = int(exponent[0]) if exponent else 0
        if abs(power) > _LARGEST_EXPONENT:
            raise _NoValue
        value = _integer(whole + fraction, radix) * Fraction(radix) ** (power - len(fraction))
    if inexact:
        return sign * _inexact(value)
    return sign * (value.numerator if value.denominator == 1 else value)


def _integer(digits: str, radix: int) -> int:
    if len(digits) <= _SAFE_DIGITS:
        return int(digits, radix)
    if len(digits) > _MOST_DIGITS:
        raise _NoValue
    half = len(digits) // 2
    scale: int = radix**half
    return _integer(digits[:-half], radix) * scale + _integer(digits[-half:], radix)


def _inexact(value: Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def format_number(value: Number, radix: int = 10) -> str:
    if isinstance(value, int):
        return "-" * (value < 0) + _digits(abs(value), radix)
    if isinstance(value, float):
        return _format_float(value, radix)
    if isinstance(value, Fraction):
        above = format_number(value.numerator, radix)
        return above if value.denominator == 1 else f"{above}/{_digits(value.denominator, radix)}"
    if isinstance(value, ExactComplex) and radix == 10:
        return value.text
    return _rectangular(value.real, value.imag, radix)


def _rectangular(real: Real, imaginary: Real, radix: int) -> str:
    second = format_number(imaginary, radix)
    return f"{format_number(real, radix)}{'' if second[0] in '+-' else '+'}{second}i"


def _digits(value: int, radix: int) -> str:
    if radix in (2, 8, 16):
        return format(value, {2: "b", 8: "o", 16: "x"}[radix])
    if radix == 10 and value.bit_length() < 3 * _SAFE_DIGITS:
        return str(value)
    if value < radix:
        return _DIGITS[value]
    half = max(1, int(value.bit_length() / math.log2(radix)) // 2)
    high, low = divmod(value, radix**half)
    return _digits(high, radix) + _digits(low, radix).zfill(half)


def _format_float(value: float, radix: int) -> str:
    if math.isnan(value):
        return "+nan.0"
    if math.isinf(value):
        return "+inf.0" if value > 0 else "-inf.0"
    if radix == 10:
        mantissa, _, exponent = repr(value).partition("e")
        return f"{mantissa}e{int(exponent)}" if exponent else mantissa
    whole, rest = divmod(Fraction(abs(value)), 1)
    fraction = ""
    # In an even radix the digits end by themselves.
    while rest and (radix % 2 == 0 or len(fraction.lstrip("0")) < 53):
        digit, rest = divmod(rest * radix, 1)
        fraction += _DIGITS[digit]
    return f"{'-' * (math.copysign(1, value) < 0)}{_digits(whole, radix)}.{fraction or '0'}"
