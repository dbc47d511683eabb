"""Characters."""

from __future__ import annotations

import unicodedata
from itertools import pairwise
from typing import TYPE_CHECKING, Final

from macrolens.evaluator.primitives.arguments import letter_of, wrong
from macrolens.evaluator.primitives.numbers import ORDERS
from macrolens.evaluator.primitives.registry import define, define_predicate, defines
from macrolens.syntax.values import Char, Value

if TYPE_CHECKING:
    from collections.abc import Callable

_DIGITS: Final = "0123456789abcdefghijklmnopqrstuvwxyz"

define_predicate("char?", Char)


def is_whitespace(letter: str) -> bool:
    return letter.isspace() and not "\x1c" <= letter <= "\x1f"


def convert_case(letter: str, convert: Callable[[str], str]) -> str:
    """A letter such as ß, whose other case is two letters, stays as it is."""
    converted = convert(letter)
    return converted if len(converted) == 1 else letter


@defines("char->integer char-code")
def char_to_integer(char: Value, *, who: str) -> int:
    return ord(letter_of(who, char))


@defines("integer->char")
def integer_to_char(code: Value, *, who: str) -> Value:
    if type(code) is not int or not 0 <= code < 0x110000 or 0xD800 <= code < 0xE000:
        raise wrong(who, "a Unicode scalar value", code)
    return Char.of(chr(code))


def _compare(
    first: Value, *rest: Value, who: str, holds: Callable[[str, str], bool], folds: bool
) -> bool:
    letters = [letter_of(who, each) for each in (first, *rest)]
    if folds:
        letters = [convert_case(letter, str.casefold) for letter in letters]
    return all(holds(left, right) for left, right in pairwise(letters))


for _suffix, _holds in ORDERS.items():
    define(f"char{_suffix}?", _compare, holds=_holds, folds=False)
    define(f"char-ci{_suffix}?", _compare, holds=_holds, folds=True)


@defines("char-alphabetic?", view=str.isalpha)
@defines("char-numeric?", view=str.isdecimal)
@defines("r6rs:char-numeric?", view=str.isnumeric)
@defines("char-alphanumeric?", view=str.isalnum)
@defines("char-whitespace?", view=is_whitespace)
@defines("char-upper-case?", view=str.isupper)
@defines("char-lower-case?", view=str.islower)
@defines("char-title-case?", view=lambda letter: unicodedata.category(letter) == "Lt")
@defines("char-ascii?", view=str.isascii)
@defines("char-general-category", view=unicodedata.category)
@defines("digit-value", view=lambda letter: unicodedata.decimal(letter, False))
def classify(char: Value, *, who: str, view: Callable[[str], Value]) -> Value:
    return view(letter_of(who, char))


@defines("char-upcase", convert=str.upper)
@defines("char-downcase", convert=str.lower)
@defines("char-foldcase", convert=str.casefold)
@defines("char-titlecase", convert=str.title)
def change_case(char: Value, *, who: str, convert: Callable[[str], str]) -> Value:
    return Char.of(convert_case(letter_of(who, char), convert))


@defines("char-")
def char_difference(left: Value, right: Value, *, who: str) -> int:
    return char_to_integer(left, who=who) - char_to_integer(right, who=who)


@defines("char->digit")
def char_to_digit(char: Value, radix: Value = 10, *, who: str) -> Value:
    digit = _DIGITS.find(letter_of(who, char).lower(), 0, radix)
    return digit >= 0 and digit


@defines("digit->char")
def digit_to_char(digit: Value, radix: Value = 10) -> Value:
    return type(digit) is int and 0 <= digit < radix and Char.of(_DIGITS[digit])
