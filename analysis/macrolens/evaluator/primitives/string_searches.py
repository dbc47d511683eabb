"""Searching, trimming and splitting strings, as in SRFI 13.

A criterion is a character, a character set or a predicate.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.errors import SchemeError
from macrolens.evaluator.primitives.arguments import (
    count_of,
    index_of,
    joined,
    new_list,
    new_string,
    part_of,
    range_of,
    reserve_pairs,
    text_of,
    wrong,
)
from macrolens.evaluator.primitives.char_sets import GRAPHIC, WHITESPACE, CharSet, from_string
from macrolens.evaluator.primitives.characters import convert_case
from macrolens.evaluator.primitives.registry import defines
from macrolens.evaluator.procedures import Procedure
from macrolens.syntax.values import Char, String, Value

if TYPE_CHECKING:
    from collections.abc import Sequence

    from macrolens.evaluator.machine import Machine


def _meets(machine: Machine, who: str, criterion: Value, letter: str) -> Value:
    if type(criterion) is Char:
        machine.spend(1)
        return letter == criterion.text
    if type(criterion) is CharSet:
        machine.spend(criterion.cost)
        return criterion.holds(letter)
    if not isinstance(criterion, Procedure):
        raise wrong(who, "a character, a character set or a predicate", criterion)
    return machine.apply(criterion, [Char.of(letter)])


def _string_first(first: Value, second: Value) -> tuple[Value, Value]:
    """A string and a criterion, which dialects put in either order."""
    is_swapped = type(second) is String and type(first) is not String
    return (second, first) if is_swapped else (first, second)


@defines("string-index string-find-next-char string-find-first-index", wanted=True, order=1)
@defines("string-index-right string-rindex string-find-last-index", wanted=True, order=-1)
@defines("string-skip", wanted=False, order=1)
@defines("string-skip-right", wanted=False, order=-1)
def find_index(
    machine: Machine,
    first: Value,
    second: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
    wanted: bool,
    order: int,
) -> Value:
    string, criterion = _string_first(first, second)
    text = text_of(who, string)
    for at in range(len(text))[range_of(who, len(text), start, end)][::order]:
        if (_meets(machine, who, criterion, text[at]) is not False) is wanted:
            return at
    return False


@defines("string-any", every=False)
@defines("string-every", every=True)
def quantify(
    machine: Machine,
    criterion: Value,
    string: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
    every: bool,
) -> Value:
    result = every
    for letter in part_of(machine, who, string, start, end):
        result = _meets(machine, who, criterion, letter)
        if (result is False) is every:
            break
    return result


@defines("string-filter", wanted=True)
@defines("string-delete string-remove", wanted=False)
def keep(
    machine: Machine,
    first: Value,
    second: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
    wanted: bool,
) -> Value:
    string, criterion = _string_first(first, second)
    text = part_of(machine, who, string, start, end)
    kept = [x for x in text if (_meets(machine, who, criterion, x) is not False) is wanted]
    return new_string(machine, "".join(kept))


@defines("string-count")
def count(
    machine: Machine,
    string: Value,
    criterion: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> int:
    return len(keep(machine, string, criterion, start, end, who=who, wanted=True).text)


@defines("string-trim string-trim-left", left=True, right=False)
@defines("string-trim-right", left=False, right=True)
@defines("string-trim-both mit:string-trim", left=True, right=True)
def trim(
    machine: Machine,
    string: Value,
    criterion: Value = WHITESPACE,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
    left: bool,
    right: bool,
) -> Value:
    text = part_of(machine, who, string, start, end)
    first, last = 0, len(text)
    while left and first < last and _meets(machine, who, criterion, text[first]) is not False:
        first += 1
    while right and first < last and _meets(machine, who, criterion, text[last - 1]) is not False:
        last -= 1
    return new_string(machine, text[first:last])


def _both(
    machine: Machine, who: str, left: Value, right: Value, bounds: Sequence[Value]
) -> list[str]:
    """Two strings, each within its bounds, and in one case if the name asks for that."""
    texts = [part_of(machine, who, left, *bounds[:2]), part_of(machine, who, right, *bounds[2:])]
    if "-ci" not in who:
        return texts
    machine.spend(sum(map(len, texts)) >> 2)
    return ["".join([convert_case(letter, str.casefold) for letter in text]) for text in texts]


@defines("string-prefix? string-prefix-ci?", order=1)
@defines("string-suffix? string-suffix-ci?", order=-1)
def is_affix(
    machine: Machine, affix: Value, string: Value, *bounds: Value, who: str, order: int
) -> bool:
    part, whole = _both(machine, who, affix, string, bounds)
    return whole.startswith(part) if order == 1 else whole.endswith(part)


@defines("string-prefix-length string-prefix-length-ci", order=1)
@defines("string-suffix-length string-suffix-length-ci", order=-1)
def shared_length(
    machine: Machine, left: Value, right: Value, *bounds: Value, who: str, order: int
) -> int:
    texts = [text[::order] for text in _both(machine, who, left, right, bounds)]
    machine.spend(min(map(len, texts)) >> 3)
    unlike = (at for at, (a, b) in enumerate(zip(*texts, strict=False)) if a != b)
    return next(unlike, min(map(len, texts)))


@defines("string-compare string-compare-ci")
def compare(
    machine: Machine,
    left: Value,
    right: Value,
    *rest: Value,
    who: str,
) -> Value:
    """SRFI 13 has a procedure for each outcome, and then bounds. SRFI 67 has only the strings."""
    bounds = rest[3:]
    first, second = _both(machine, who, left, right, bounds)
    sign = (first > second) - (first < second)
    if not rest:
        return sign
    if len(rest) < 3:
        raise SchemeError(f"`{who}` expected three procedures after the strings")
    shared = shared_length(machine, left, right, *bounds, who=who, order=1)
    return rest[sign + 1], [shared + (bounds[0] if bounds else 0)]


@defines("string-compare3 string-compare3-ci")
def difference(machine: Machine, left: Value, right: Value, *, who: str) -> int:
    first, second = _both(machine, who, left, right, ())
    at = shared_length(machine, left, right, who=who, order=1)
    if at < min(len(first), len(second)):
        return ord(first[at]) - ord(second[at])
    return len(first) - len(second)


@defines("substring=? substring-ci=?")
def same_parts(
    machine: Machine,
    left: Value,
    right: Value,
    left_start: Value = 0,
    right_start: Value = 0,
    length: Value = False,
    *,
    who: str,
) -> bool:
    """Without a length, the comparison ends with the shorter string."""
    first, second = _both(machine, who, left, right, (left_start, None, right_start))
    room = min(len(first), len(second))
    end = room if length is False else index_of(who, length, room + 1)
    return first[:end] == second[:end]


@defines("mit:substring=? mit:substring-ci=?")
def same_ranges(
    machine: Machine,
    left: Value,
    left_start: Value,
    left_end: Value,
    right: Value,
    right_start: Value,
    right_end: Value,
    *,
    who: str,
) -> bool:
    first, second = _both(machine, who, left, right, (left_start, left_end, right_start, right_end))
    return first == second


@defines("string-contains string-contains-ci")
def contains(machine: Machine, string: Value, pattern: Value, *bounds: Value, who: str) -> Value:
    whole, part = _both(machine, who, string, pattern, bounds)
    at = whole.find(part)
    return at >= 0 and at + (bounds[0] if bounds else 0)


@defines("string-search-forward substring-index substring-index-ci")
def search_forward(
    machine: Machine, pattern: Value, string: Value, start: Value = 0, *, who: str
) -> Value:
    return contains(machine, string, pattern, start, who=who)


@defines("string-search-backward")
def search_backward(
    machine: Machine, pattern: Value, string: Value, end: Value, *, who: str
) -> Value:
    whole, part = _both(machine, who, string, pattern, (0, count_of(who, end)))
    at = whole[::-1].find(part[::-1])
    return at >= 0 and len(whole) - at


@defines("substring?")
def is_substring(machine: Machine, pattern: Value, string: Value, *, who: str) -> bool:
    return contains(machine, string, pattern, who=who) is not False


def _fields(machine: Machine, who: str, text: str, criterion: Value, separates: bool) -> list[str]:
    """The stretches between the letters for which meeting the criterion is `separates`."""
    fields, start = [], 0
    for at, letter in enumerate(text):
        if (_meets(machine, who, criterion, letter) is not False) is separates:
            fields.append(text[start:at])
            start = at + 1
    return [*fields, text[start:]]


def _strings(machine: Machine, texts: list[str]) -> Value:
    reserve_pairs(machine, len(texts))
    return new_list(machine, [new_string(machine, text) for text in texts])


@defines("string-split")
def split(
    machine: Machine,
    string: Value,
    separator: Value = None,
    keeps_empty: Value = False,
    *,
    who: str,
) -> Value:
    """Guile's takes a criterion. Chicken's takes a string of separators, and drops empty fields."""
    is_chickens = separator is None or type(separator) is String
    if is_chickens:
        separator = WHITESPACE if separator is None else from_string(machine, separator, who=who)
    fields = _fields(machine, who, text_of(who, string), separator, True)
    drops_empty = is_chickens and keeps_empty is False
    return _strings(machine, [field for field in fields if field or not drops_empty])


@defines("string-tokenize")
def tokenize(
    machine: Machine,
    string: Value,
    criterion: Value = GRAPHIC,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> Value:
    fields = _fields(machine, who, part_of(machine, who, string, start, end), criterion, False)
    return _strings(machine, [field for field in fields if field])


@defines("string-replace-substring")
def replace_all(machine: Machine, string: Value, old: Value, new: Value, *, who: str) -> Value:
    text = part_of(machine, who, string)
    machine.spend(text.count(text_of(who, old)))
    return String(joined(machine, text.split(old.text), text_of(who, new)))
