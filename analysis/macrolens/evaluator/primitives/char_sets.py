"""The character sets of SRFI 14."""

from __future__ import annotations

import string
import unicodedata
import zlib
from typing import TYPE_CHECKING, Final

from macrolens.evaluator.errors import Unsupported
from macrolens.evaluator.primitives.arguments import (
    count_of,
    items_of,
    letter_of,
    new_list,
    new_string,
    part_of,
    several,
    wrong,
)
from macrolens.evaluator.primitives.characters import is_whitespace
from macrolens.evaluator.primitives.registry import define_predicate, defines
from macrolens.evaluator.procedures import PRIMITIVES
from macrolens.syntax.values import NIL, UNSPECIFIED, Char, Pair, String, Value

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from macrolens.evaluator.machine import Machine


class CharSet:
    """Unicode's classes are too large to list, so a set is a test.

    `within` holds all of its members, where they are few enough. `cost` is the fuel for one test.
    """

    __slots__ = ("cost", "holds", "within")

    def __init__(
        self, holds: Callable[[str], bool], within: frozenset[str] | None = None, cost: int = 1
    ) -> None:
        self.holds = holds
        self.within = within
        self.cost = cost

    def describe(self) -> str:
        return "#<char-set>"


def _listed(letters: Iterable[str]) -> CharSet:
    members = frozenset(letters)
    return CharSet(members.__contains__, members)


def _categories(*prefixes: str) -> CharSet:
    return CharSet(lambda letter: unicodedata.category(letter).startswith(prefixes))


WHITESPACE: Final = CharSet(is_whitespace)
GRAPHIC: Final = _categories("L", "M", "N", "P", "S")
_EMPTY: Final = _listed("")
for _name, _set in {
    "whitespace": WHITESPACE,
    "graphic": GRAPHIC,
    "printing": CharSet(lambda letter: GRAPHIC.holds(letter) or is_whitespace(letter)),
    "blank": CharSet(lambda letter: letter == "\t" or unicodedata.category(letter) == "Zs"),
    "letter": _categories("L"),
    "alphabetic": _categories("L"),
    "lower-case": CharSet(str.islower),
    "upper-case": CharSet(str.isupper),
    "title-case": _categories("Lt"),
    "digit": _categories("Nd"),
    "numeric": _categories("Nd"),
    "letter+digit": _categories("L", "Nd"),
    "punctuation": _categories("P"),
    "symbol": _categories("S"),
    "iso-control": _categories("Cc"),
    "hex-digit": _listed(string.hexdigits),
    "ascii": _listed(map(chr, range(128))),
    "empty": _EMPTY,
    "full": CharSet(lambda letter: True),
}.items():
    PRIMITIVES[f"char-set:{_name}"] = _set

define_predicate("char-set?", CharSet)


def _set_of(who: str, value: Value) -> CharSet:
    if type(value) is not CharSet:
        raise wrong(who, "a character set", value)
    return value


def _members(machine: Machine, who: str, value: Value) -> list[str]:
    found = _set_of(who, value)
    if found.within is None:
        raise Unsupported(f"uses `{who}` on a whole class of Unicode")
    machine.spend(found.cost * len(found.within))
    return sorted([letter for letter in found.within if found.holds(letter)])


def _extended(machine: Machine, who: str, letters: Iterable[str], base: Value) -> CharSet:
    added = _listed(letters)
    machine.allocate(8 * len(added.within or ()))
    return added if base is _EMPTY else union(machine, added, base, who=who)


@defines("char-set")
def char_set(machine: Machine, *chars: Value, who: str) -> CharSet:
    return _extended(machine, who, [letter_of(who, char) for char in chars], _EMPTY)


@defines("list->char-set list->char-set!")
def from_list(machine: Machine, chars: Value, base: Value = _EMPTY, *, who: str) -> Value:
    return _extended(machine, who, [letter_of(who, c) for c in items_of(machine, who, chars)], base)


@defines("string->char-set string->char-set!")
def from_string(machine: Machine, text: Value, base: Value = _EMPTY, *, who: str) -> Value:
    return _extended(machine, who, part_of(machine, who, text), base)


@defines("ucs-range->char-set ucs-range->char-set!")
def from_range(
    machine: Machine,
    start: Value,
    end: Value,
    _strict: Value = False,
    base: Value = _EMPTY,
    *,
    who: str,
) -> Value:
    codes = range(count_of(who, start), min(count_of(who, end), 0x110000))
    machine.spend(len(codes) >> 1)
    return _extended(machine, who, map(chr, codes), base)


@defines("->char-set char-set-copy")
def coerce(machine: Machine, value: Value, *, who: str) -> Value:
    if type(value) is String:
        return from_string(machine, value, who=who)
    return char_set(machine, value, who=who) if type(value) is Char else _set_of(who, value)


@defines("char-set-contains?")
def contains(machine: Machine, given: Value, char: Value, *, who: str) -> bool:
    machine.spend(_set_of(who, given).cost)
    return _set_of(who, given).holds(letter_of(who, char))


def _either(parts: list[CharSet], verdict: bool, within: frozenset[str] | None) -> CharSet:
    """The set whose test gives `verdict` as soon as one part's does."""

    def holds(letter: str) -> bool:
        for part in parts:
            if part.holds(letter) is verdict:
                return verdict
        return not verdict

    return CharSet(holds, within, 1 + sum(part.cost for part in parts))


@defines("char-set-union char-set-union!")
def union(machine: Machine, *sets: Value, who: str) -> CharSet:
    parts = [_set_of(who, each) for each in sets]
    if any(part.within is None for part in parts):
        machine.spend(sum(part.cost for part in parts))
        return _either(parts, True, None)
    return _extended(
        machine, who, [x for part in parts for x in _members(machine, who, part)], _EMPTY
    )


@defines("char-set-intersection char-set-intersection!")
def intersection(machine: Machine, *sets: Value, who: str) -> CharSet:
    parts = [_set_of(who, each) for each in sets]
    machine.spend(sum(part.cost for part in parts))
    return _either(parts, False, next((p.within for p in parts if p.within is not None), None))


@defines("char-set-complement char-set-complement! char-set-invert")
def complement(given: Value, *, who: str) -> CharSet:
    found = _set_of(who, given)
    return CharSet(lambda letter: not found.holds(letter), None, found.cost + 1)


@defines("char-set-difference char-set-difference!")
def difference(machine: Machine, first: Value, *rest: Value, who: str) -> CharSet:
    return intersection(machine, first, *[complement(each, who=who) for each in rest], who=who)


@defines("char-set-adjoin char-set-adjoin!", operation=union)
@defines("char-set-delete char-set-delete!", operation=difference)
def with_chars(
    machine: Machine, given: Value, *chars: Value, who: str, operation: Callable[..., Value]
) -> Value:
    return operation(machine, given, char_set(machine, *chars, who=who), who=who)


@defines("char-set->list")
def to_list(machine: Machine, given: Value, *, who: str) -> Value:
    return new_list(machine, [Char.of(letter) for letter in _members(machine, who, given)])


@defines("char-set->string")
def to_string(machine: Machine, given: Value, *, who: str) -> Value:
    return new_string(machine, "".join(_members(machine, who, given)))


@defines("char-set-size")
def size(machine: Machine, given: Value, *, who: str) -> int:
    return len(_members(machine, who, given))


@defines("char-set-fold")
def fold(machine: Machine, f: Value, seed: Value, given: Value, *, who: str) -> Value:
    for letter in _members(machine, who, given):
        seed = machine.apply(f, [Char.of(letter), seed])
    return seed


@defines("char-set-filter char-set-filter!")
def keep(machine: Machine, test: Value, given: Value, base: Value = _EMPTY, *, who: str) -> Value:
    letters = _members(machine, who, given)
    kept = [letter for letter in letters if machine.apply(test, [Char.of(letter)]) is not False]
    return _extended(machine, who, kept, base)


@defines("char-set=")
def are_same(machine: Machine, *sets: Value, who: str) -> bool:
    return len({"".join(_members(machine, who, each)) for each in sets}) < 2


@defines("char-set<=")
def is_subset(machine: Machine, left: Value, right: Value, *, who: str) -> bool:
    return not _members(machine, who, difference(machine, left, right, who=who))


@defines("char-set-xor char-set-xor!")
def symmetric_difference(machine: Machine, *sets: Value, who: str) -> CharSet:
    result = _EMPTY
    for each in sets:
        lost = difference(machine, result, each, who=who)
        result = union(machine, lost, difference(machine, each, result, who=who), who=who)
    return result


@defines("char-set-diff+intersection char-set-diff+intersection!")
def split(machine: Machine, first: Value, *rest: Value, who: str) -> Value:
    others = union(machine, *rest, who=who)
    outside = difference(machine, first, others, who=who)
    return several(outside, intersection(machine, first, others, who=who))


def _results(machine: Machine, who: str, f: Value, given: Value) -> list[Value]:
    return [machine.apply(f, [Char.of(letter)]) for letter in _members(machine, who, given)]


@defines("char-set-for-each")
def for_each(machine: Machine, f: Value, given: Value, *, who: str) -> Value:
    _results(machine, who, f, given)
    return UNSPECIFIED


@defines("char-set-map")
def map_set(machine: Machine, f: Value, given: Value, *, who: str) -> CharSet:
    return char_set(machine, *_results(machine, who, f, given), who=who)


@defines("char-set-count")
def count(machine: Machine, test: Value, given: Value, *, who: str) -> int:
    return sum(result is not False for result in _results(machine, who, test, given))


@defines("char-set-any", every=False)
@defines("char-set-every", every=True)
def quantify(machine: Machine, test: Value, given: Value, *, who: str, every: bool) -> Value:
    result = every
    for letter in _members(machine, who, given):
        result = machine.apply(test, [Char.of(letter)])
        if (result is False) is every:
            break
    return result


@defines("char-set-unfold char-set-unfold!")
def unfold(
    machine: Machine,
    is_done: Value,
    make: Value,
    step: Value,
    seed: Value,
    base: Value = _EMPTY,
    *,
    who: str,
) -> CharSet:
    letters = set()
    while machine.apply(is_done, [seed]) is False:
        letters.add(letter_of(who, machine.apply(make, [seed])))
        seed = machine.apply(step, [seed])
    return _extended(machine, who, letters, base)


@defines("char-set-hash")
def hash_set(machine: Machine, given: Value, bound: Value = 0, *, who: str) -> int:
    code = zlib.crc32("".join(_members(machine, who, given)).encode("utf-8", "replace"))
    return code % (count_of(who, bound) or 1 << 32)


@defines("char-set-cursor")
def first_cursor(machine: Machine, given: Value, *, who: str) -> Value:
    """A cursor is the list of the members that are left."""
    return to_list(machine, given, who=who)


@defines("char-set-ref", part="car")
@defines("char-set-cursor-next", part="cdr")
def at_cursor(given: Value, cursor: Value, *, who: str, part: str) -> Value:
    _set_of(who, given)
    if type(cursor) is not Pair:
        raise wrong(who, "a cursor that is not at the end", cursor)
    return getattr(cursor, part)


@defines("end-of-char-set?")
def is_at_end(cursor: Value) -> bool:
    return cursor is NIL
