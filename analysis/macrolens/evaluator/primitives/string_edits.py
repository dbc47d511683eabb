"""Building strings piece by piece, and rewriting them, as in SRFI 13 and Chicken."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.primitives.arguments import (
    count_of,
    integer_of,
    items_of,
    joined,
    letter_of,
    new_list,
    new_string,
    pair_of,
    part_of,
    range_of,
    reserve_pairs,
    reserve_text,
    text_of,
    wrong,
)
from macrolens.evaluator.primitives.characters import convert_case
from macrolens.evaluator.primitives.registry import defines
from macrolens.evaluator.primitives.strings import from_chars, overwrite, string_fill, title_case
from macrolens.syntax.values import UNSPECIFIED, Char, String, Value

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.evaluator.machine import Machine


@defines("string-upcase!", convert=lambda text: _by_letter(text, str.upper))
@defines("string-downcase!", convert=lambda text: _by_letter(text, str.lower))
@defines("string-titlecase! string-capitalize!", convert=title_case)
@defines("string-reverse!", convert=lambda text: text[::-1])
def convert_in_place(
    machine: Machine,
    string: Value,
    start: Value = 0,
    end: Value = None,
    *,
    who: str,
    convert: Callable[[str], str],
) -> Value:
    text = part_of(machine, who, string, start, end)
    machine.spend(len(text) >> 1)
    overwrite(machine, who, string, start, convert(text)[: len(text)])
    return string


def _by_letter(text: str, convert: Callable[[str], str]) -> str:
    return "".join([convert_case(letter, convert) for letter in text])


@defines("string-map!")
def map_in_place(
    machine: Machine, f: Value, string: Value, start: Value = 0, end: Value = None, *, who: str
) -> Value:
    chars = [machine.apply(f, [Char.of(x)]) for x in part_of(machine, who, string, start, end)]
    return overwrite(machine, who, string, start, from_chars(machine, who, chars).text)


@defines("string-for-each-index")
def for_each_index(
    machine: Machine, f: Value, string: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    part = range_of(who, len(text_of(who, string)), start, end)
    for at in range(part.start, part.stop):
        machine.apply(f, [at])
    return UNSPECIFIED


@defines("substring-fill!")
def fill_part(
    machine: Machine, string: Value, start: Value, end: Value, char: Value, *, who: str
) -> Value:
    return string_fill(machine, string, char, start, end, who=who)


@defines("substring-move!")
def move_part(
    machine: Machine, source: Value, start: Value, end: Value, to: Value, at: Value, *, who: str
) -> Value:
    return overwrite(machine, who, to, at, part_of(machine, who, source, start, end))


@defines("string-truncate!")
def truncate(machine: Machine, string: Value, length: Value, *, who: str) -> Value:
    text = part_of(machine, who, string, 0, length)
    machine.mutate(string)
    string.text = text
    return string


@defines("string-unfold", order=1)
@defines("string-unfold-right", order=-1)
def unfold(
    machine: Machine,
    is_done: Value,
    make: Value,
    step: Value,
    seed: Value,
    base: Value = None,
    finish: Value = None,
    *,
    who: str,
    order: int,
) -> Value:
    pieces = [] if base is None else [text_of(who, base)]
    while machine.apply(is_done, [seed]) is False:
        machine.allocate(1)
        piece = machine.apply(make, [seed])
        is_text = type(piece) is String  # which SRFI 152 allows
        reserve_text(machine, len(piece.text) if is_text else 0)
        pieces.append(piece.text[::order] if is_text else letter_of(who, piece))
        seed = machine.apply(step, [seed])
    if finish is not None:
        pieces.append(text_of(who, machine.apply(finish, [seed])))
    return String(joined(machine, pieces[::order]))


@defines("string-concatenate-reverse string-concatenate-reverse/shared reverse-string-append")
def concatenate_reversed(
    machine: Machine, strings: Value, last: Value = None, end: Value = None, *, who: str
) -> Value:
    texts = [text_of(who, each) for each in reversed(items_of(machine, who, strings))]
    ending = "" if last is None else part_of(machine, who, last, 0, end)
    return String(joined(machine, [*texts, ending]))


@defines("xsubstring")
def repeated_part(
    machine: Machine,
    string: Value,
    first: Value,
    last: Value = None,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> Value:
    """A stretch of the string repeated without end in both directions."""
    text = part_of(machine, who, string, start, end)
    machine.spend(integer_of(who, first).bit_length() >> 8)
    length = len(text) if last is None else integer_of(who, last) - first
    if length < 0:
        raise wrong(who, "an end that is not before the start", last)
    if not length:
        return String("")
    if not text:
        raise wrong(who, "some characters to repeat", string)
    reserve_text(machine, length)
    turn = first % len(text)
    rotated = text[turn:] + text[:turn]
    return String(rotated * (length // len(text)) + rotated[: length % len(text)])


@defines("string-xcopy!")
def copy_repeated(
    machine: Machine,
    to: Value,
    at: Value,
    string: Value,
    first: Value,
    last: Value = None,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> Value:
    part = repeated_part(machine, string, first, last, start, end, who=who)
    return overwrite(machine, who, to, at, part.text)


@defines("string-chomp")
def chomp(machine: Machine, string: Value, suffix: Value = None, *, who: str) -> Value:
    ending = "\n" if suffix is None else text_of(who, suffix)
    return new_string(machine, part_of(machine, who, string).removesuffix(ending))


@defines("string-chop")
def chop(machine: Machine, string: Value, width: Value, *, who: str) -> Value:
    text = part_of(machine, who, string)
    if not count_of(who, width):
        raise wrong(who, "a positive length", width)
    starts = range(0, len(text), width)
    reserve_pairs(machine, len(starts))
    reserve_text(machine, len(text))
    return new_list(machine, [String(text[at : at + width]) for at in starts])


def _letters(machine: Machine, who: str, value: Value) -> str:
    """Those of a character, a string or a list of characters."""
    if type(value) is Char or type(value) is String:
        machine.spend(len(value.text) >> 2)
        return value.text
    return from_chars(machine, who, items_of(machine, who, value)).text


@defines("string-translate")
def translate(machine: Machine, string: Value, old: Value, new: Value = None, *, who: str) -> Value:
    """Without `new`, the letters of `old` are dropped."""
    text, sources = text_of(who, string), _letters(machine, who, old)
    targets = "" if new is None else _letters(machine, who, new)
    machine.spend(len(text) >> 1)
    places = {letter: at for at, letter in reversed(list(enumerate(sources)))}
    result = []
    for letter in text:
        if letter not in places:
            result.append(letter)
        elif new is None or type(new) is Char:
            result.append(targets)
        elif places[letter] < len(targets):
            result.append(targets[places[letter]])
        else:
            raise wrong(who, "a replacement for each character", new)
    return String(joined(machine, result))


@defines("string-translate*")
def translate_parts(machine: Machine, string: Value, entries: Value, *, who: str) -> Value:
    text = text_of(who, string)
    pairs = [pair_of(who, entry) for entry in items_of(machine, who, entries)]
    rules = [(text_of(who, pair.car), text_of(who, pair.cdr)) for pair in pairs]
    if not all(old for old, _ in rules):
        raise wrong(who, "no empty string to replace", entries)
    cost = 1 + (len(rules) >> 1) + (sum(len(old) for old, _ in rules) >> 8)
    pieces, at = [], 0
    while at < len(text):
        machine.spend(cost)
        found = (rule for rule in rules if text.startswith(rule[0], at))
        old, new = next(found, (text[at], text[at]))
        pieces.append(new)
        at += len(old)
    return String(joined(machine, pieces))
