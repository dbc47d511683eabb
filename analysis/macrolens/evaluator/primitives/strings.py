"""Strings: building, slicing, comparing and converting them."""

from __future__ import annotations

import operator
import re
import unicodedata
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from macrolens.evaluator.primitives.arguments import (
    count_of,
    index_of,
    items_of,
    joined,
    letter_of,
    new_string,
    part_of,
    range_of,
    reserve_pairs,
    reserve_slots,
    reserve_text,
    text_of,
    wrong,
)
from macrolens.evaluator.primitives.numbers import ORDERS, charge_product, number_of, size_in_bits
from macrolens.evaluator.primitives.registry import define, define_predicate, defines
from macrolens.syntax.numbers import format_number, parse_number
from macrolens.syntax.values import UNSPECIFIED, Char, String, Value, make_list

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from macrolens.evaluator.machine import Machine

_SPACE = Char.of(" ")

define_predicate("string?", String)


def from_chars(machine: Machine, who: str, chars: Sequence[Value]) -> String:
    machine.spend(len(chars) >> 2)
    return new_string(machine, "".join([letter_of(who, char) for char in chars]))


def chars_in(machine: Machine, text: str) -> list[Value]:
    reserve_slots(machine, len(text))
    machine.spend(len(text) >> 2)
    return list(map(Char.of, text))


@defines("make-string")
def make_string(machine: Machine, length: Value, fill: Value = _SPACE, *, who: str) -> Value:
    reserve_text(machine, count_of(who, length))
    return String(letter_of(who, fill) * length)


@defines("string")
def string_of(machine: Machine, *chars: Value, who: str) -> Value:
    return from_chars(machine, who, chars)


@defines("char->string")
def char_to_string(char: Value, *, who: str) -> Value:
    return String(letter_of(who, char))


@defines("list->string", order=1)
@defines("reverse-list->string", order=-1)
def list_to_string(machine: Machine, chars: Value, *, who: str, order: int) -> Value:
    return from_chars(machine, who, items_of(machine, who, chars)[::order])


@defines("string->list")
def string_to_list(
    machine: Machine, string: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    text = part_of(machine, who, string, start, end)
    reserve_pairs(machine, len(text))
    return make_list(chars_in(machine, text))


@defines("string-length")
def string_length(string: Value, *, who: str) -> int:
    return len(text_of(who, string))


@defines("string-null?")
def is_empty(string: Value, *, who: str) -> bool:
    return not text_of(who, string)


@defines("string-ref")
def string_ref(string: Value, index: Value, *, who: str) -> Value:
    text = text_of(who, string)
    return Char.of(text[index_of(who, index, len(text))])


def overwrite(machine: Machine, who: str, string: Value, at: Value, text: str) -> Value:
    old = text_of(who, string)
    if count_of(who, at) + len(text) > len(old):
        raise wrong(who, f"a place with room for {len(text)} of {len(old)} characters", at)
    machine.spend(len(old) >> 10)
    machine.mutate(string)
    string.text = old[:at] + text + old[at + len(text) :]
    return UNSPECIFIED


@defines("string-set!")
def string_set(machine: Machine, string: Value, index: Value, char: Value, *, who: str) -> Value:
    at = index_of(who, index, len(text_of(who, string)))
    return overwrite(machine, who, string, at, letter_of(who, char))


@defines("string-fill!")
def string_fill(
    machine: Machine, string: Value, char: Value, start: Value = 0, end: Value = None, *, who: str
) -> Value:
    length = len(part_of(machine, who, string, start, end))
    return overwrite(machine, who, string, start, letter_of(who, char) * length)


@defines("string-copy!")
def string_copy_into(
    machine: Machine,
    to: Value,
    at: Value,
    source: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> Value:
    return overwrite(machine, who, to, at, part_of(machine, who, source, start, end))


@defines("chez:string-copy!")
def string_copy_out_of(
    machine: Machine, source: Value, start: Value, to: Value, at: Value, count: Value, *, who: str
) -> Value:
    end = count_of(who, start) + count_of(who, count)
    return string_copy_into(machine, to, at, source, start, end, who=who)


@defines("substring string-copy substring/shared substring/copy string-tail string-drop")
@defines("substring/read-only string->immutable-string")
def substring(
    machine: Machine, string: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return new_string(machine, part_of(machine, who, string, start, end))


@defines("string-take string-head")
def string_take(machine: Machine, string: Value, count: Value, *, who: str) -> Value:
    return substring(machine, string, 0, count, who=who)


@defines("string-take-right", keeps_end=True)
@defines("string-drop-right", keeps_end=False)
def cut_from_right(
    machine: Machine, string: Value, count: Value, *, who: str, keeps_end: bool
) -> Value:
    text = text_of(who, string)
    cut = len(text) - index_of(who, count, len(text) + 1)
    return new_string(machine, text[cut:] if keeps_end else text[:cut])


@defines("string-append string-append/shared")
def string_append(machine: Machine, *strings: Value, who: str) -> Value:
    return String(joined(machine, [text_of(who, each) for each in strings]))


def _texts_of(machine: Machine, who: str, strings: Value) -> list[str]:
    return [text_of(who, each) for each in items_of(machine, who, strings)]


@defines("string-concatenate string-concatenate/shared")
def string_concatenate(machine: Machine, strings: Value, *, who: str) -> Value:
    return String(joined(machine, _texts_of(machine, who, strings)))


@defines("string-join string-intersperse")
def string_join(
    machine: Machine, strings: Value, separator: Value = None, grammar: Value = "infix", *, who: str
) -> Value:
    texts = _texts_of(machine, who, strings)
    if grammar == "prefix" or grammar == "suffix":
        texts.insert(0 if grammar == "prefix" else len(texts), "")
    elif grammar == "strict-infix" and not texts:
        raise wrong(who, "at least one string", strings)
    elif grammar not in ("infix", "strict-infix"):
        raise wrong(who, "`infix`, `strict-infix`, `prefix` or `suffix`", grammar)
    return String(joined(machine, texts, " " if separator is None else text_of(who, separator)))


@defines("string-replace")
def string_replace(
    machine: Machine,
    string: Value,
    new: Value,
    start: Value = None,
    end: Value = None,
    new_start: Value = None,
    new_end: Value = None,
    *,
    who: str,
) -> Value:
    text = text_of(who, string)
    gap = range_of(who, len(text), start, end)
    middle = part_of(machine, who, new, new_start, new_end)
    return String(joined(machine, [text[: gap.start], middle, text[gap.stop :]]))


@defines("string-pad string-pad-left", on_left=True)
@defines("string-pad-right", on_left=False)
def string_pad(
    machine: Machine,
    string: Value,
    width: Value,
    fill: Value = _SPACE,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
    on_left: bool,
) -> Value:
    text, letter = part_of(machine, who, string, start, end), letter_of(who, fill)
    reserve_text(machine, count_of(who, width))
    if on_left:
        return String(text[max(len(text) - width, 0) :].rjust(width, letter))
    return String(text[:width].ljust(width, letter))


def _compare(
    machine: Machine,
    first: Value,
    *rest: Value,
    who: str,
    holds: Callable[[str, str], bool],
    folds: bool,
) -> bool:
    texts = [part_of(machine, who, each) for each in (first, *rest)]
    if folds:
        texts = [text.casefold() for text in texts]
    return all(holds(left, right) for left, right in pairwise(texts))


def _compare_parts(
    machine: Machine,
    left: Value,
    right: Value,
    *bounds: Value,
    who: str,
    holds: Callable[[str, str], bool],
    folds: bool,
) -> bool:
    first = String(part_of(machine, who, left, *bounds[:2]))
    second = String(part_of(machine, who, right, *bounds[2:]))
    return _compare(machine, first, second, who=who, holds=holds, folds=folds)


for _suffix, _holds in (*ORDERS.items(), ("<>", operator.ne)):
    for _stem, _folds in (("string", False), ("string-ci", True)):
        define(f"{_stem}{_suffix}", _compare_parts, holds=_holds, folds=_folds)
        if _suffix in ORDERS:
            define(f"{_stem}{_suffix}?", _compare, holds=_holds, folds=_folds)


def title_case(text: str) -> str:
    return re.sub(r"[^\W\d_]+(?:'[^\W\d_]+)*", lambda word: word[0].capitalize(), text)


@defines("string-upcase", convert=str.upper)
@defines("string-downcase", convert=str.lower)
@defines("string-foldcase", convert=str.casefold)
@defines("string-titlecase string-capitalize", convert=title_case)
@defines("string-reverse", convert=lambda text: text[::-1])
@defines("string-normalize-nfc", convert=partial(unicodedata.normalize, "NFC"))
@defines("string-normalize-nfd", convert=partial(unicodedata.normalize, "NFD"))
@defines("string-normalize-nfkc", convert=partial(unicodedata.normalize, "NFKC"))
@defines("string-normalize-nfkd", convert=partial(unicodedata.normalize, "NFKD"))
def convert_string(
    machine: Machine,
    string: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
    convert: Callable[[str], str],
) -> Value:
    text = part_of(machine, who, string, start, end)
    machine.spend(len(text) >> 2)
    if "normalize" in who and not text.isascii():  # ordering a run of accents is quadratic
        machine.spend(len(text) ** 2 >> 12)
    return new_string(machine, convert(text))


def _rows(machine: Machine, who: str, first: Value, rest: Sequence[Value]) -> Iterator[list[Value]]:
    """R7RS has more strings after the first, and SRFI 13 has a start and an end."""
    if rest and type(rest[0]) is int:
        texts = [part_of(machine, who, first, *rest)]
    else:
        texts = [text_of(who, each) for each in (first, *rest)]
    for letters in zip(*texts, strict=False):
        machine.spend(len(letters) >> 1)
        yield list(map(Char.of, letters))


@defines("string-map")
def string_map(machine: Machine, f: Value, first: Value, *rest: Value, who: str) -> Value:
    chars = [machine.apply(f, row) for row in _rows(machine, who, first, rest)]
    return from_chars(machine, who, chars)


@defines("string-for-each")
def string_for_each(machine: Machine, f: Value, first: Value, *rest: Value, who: str) -> Value:
    for row in _rows(machine, who, first, rest):
        machine.apply(f, row)
    return UNSPECIFIED


@defines("string-fold", order=1)
@defines("string-fold-right", order=-1)
def string_fold(
    machine: Machine,
    f: Value,
    seed: Value,
    string: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
    order: int,
) -> Value:
    for letter in part_of(machine, who, string, start, end)[::order]:
        seed = machine.apply(f, [Char.of(letter), seed])
    return seed


@defines("string-tabulate")
def string_tabulate(machine: Machine, f: Value, length: Value, *, who: str) -> Value:
    return from_chars(machine, who, [machine.apply(f, [at]) for at in range(count_of(who, length))])


def _radix_of(who: str, radix: Value) -> int:
    if type(radix) is not int or not 2 <= radix <= 36:
        raise wrong(who, "a radix from 2 to 36", radix)
    return radix


@defines("number->string")
def number_to_string(
    machine: Machine, number: Value, radix: Value = 10, _precision: Value = None, *, who: str
) -> Value:
    bits = size_in_bits(number_of(who, number))
    charge_product(machine, 4 * bits, bits)
    machine.spend(bits >> 3)
    return new_string(machine, format_number(number, _radix_of(who, radix)))


@defines("string->number")
def string_to_number(machine: Machine, string: Value, radix: Value = 10, *, who: str) -> Value:
    text = text_of(who, string)
    machine.spend(4 + (len(text) >> 2))
    charge_product(machine, 8 * len(text), 4 * len(text))
    number = parse_number(text, _radix_of(who, radix))
    charge_product(machine, size_in_bits(number), size_in_bits(number))  # as for #e1e9999
    return False if number is None else number
