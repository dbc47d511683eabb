"""Folding, searching and rearranging vectors, as in SRFI 133."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

from macrolens.evaluator.errors import SchemeError
from macrolens.evaluator.primitives.arguments import (
    count_of,
    each_value,
    index_of,
    items_of,
    new_list,
    range_of,
    reserve_slots,
    several,
)
from macrolens.evaluator.primitives.numbers import real_of
from macrolens.evaluator.primitives.registry import defines
from macrolens.evaluator.primitives.vectors import (
    list_to_vector,
    vector_append,
    vector_copy,
    vector_copy_into,
    vector_of,
)
from macrolens.evaluator.procedures import Closure
from macrolens.syntax.values import UNSPECIFIED, Value

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from macrolens.evaluator.machine import Machine


def _rows(
    machine: Machine, who: str, vectors: Sequence[Value], order: int = 1
) -> Iterator[tuple[int, list[Value]]]:
    for at in range(min(len(vector_of(who, each)) for each in vectors))[::order]:
        machine.spend(len(vectors) >> 1)
        yield at, [each[at] for each in vectors]


def _wants_index(f: Value, count: int) -> bool:
    """SRFI 43 has the same names, and passes the index before the other `count` arguments."""
    return type(f) is Closure and f.required == count + 1


@defines("vector-empty?")
def is_empty(vector: Value, *, who: str) -> bool:
    return not vector_of(who, vector)


@defines("vector=")
def are_same(machine: Machine, test: Value, *vectors: Value, who: str) -> bool:
    for left, right in pairwise([vector_of(who, each) for each in vectors]):
        if len(left) != len(right):
            return False
        for _, row in _rows(machine, who, (left, right)):
            if machine.apply(test, row) is False:
                return False
    return True


@defines("vector-fold", order=1)
@defines("vector-fold-right", order=-1)
def fold(
    machine: Machine, f: Value, seed: Value, first: Value, *rest: Value, who: str, order: int
) -> Value:
    is_indexed = _wants_index(f, 2 + len(rest))
    for at, row in _rows(machine, who, (first, *rest), order):
        seed = machine.apply(f, [at, seed, *row] if is_indexed else [seed, *row])
    return seed


def _results(machine: Machine, who: str, f: Value, vectors: Sequence[Value]) -> list[Value]:
    is_indexed = _wants_index(f, len(vectors))
    return [
        machine.apply(f, [at, *row] if is_indexed else row)
        for at, row in _rows(machine, who, vectors)
    ]


@defines("vector-count")
def count(machine: Machine, test: Value, first: Value, *rest: Value, who: str) -> int:
    return sum(result is not False for result in _results(machine, who, test, (first, *rest)))


@defines("vector-map!")
def map_in_place(machine: Machine, f: Value, first: Value, *rest: Value, who: str) -> Value:
    return vector_copy_into(machine, first, 0, _results(machine, who, f, (first, *rest)), who=who)


@defines("vector-cumulate")
def cumulate(machine: Machine, f: Value, seed: Value, vector: Value, *, who: str) -> Value:
    totals = vector_copy(machine, vector, who=who)
    for at, item in enumerate(totals):
        seed = totals[at] = machine.apply(f, [seed, item])
    return totals


@defines("vector-index", wanted=True, order=1)
@defines("vector-index-right", wanted=True, order=-1)
@defines("vector-skip", wanted=False, order=1)
@defines("vector-skip-right", wanted=False, order=-1)
def find_index(
    machine: Machine, test: Value, first: Value, *rest: Value, who: str, wanted: bool, order: int
) -> Value:
    for at, row in _rows(machine, who, (first, *rest), order):
        if (machine.apply(test, row) is not False) is wanted:
            return at
    return False


@defines("vector-any", every=False)
@defines("vector-every", every=True)
def quantify(
    machine: Machine, test: Value, first: Value, *rest: Value, who: str, every: bool
) -> Value:
    result = every
    for _, row in _rows(machine, who, (first, *rest)):
        result = machine.apply(test, row)
        if (result is False) is every:
            break
    return result


@defines("vector-binary-search")
def binary_search(
    machine: Machine, vector: Value, key: Value, compare: Value, *, who: str
) -> Value:
    low, high = 0, len(vector_of(who, vector))
    while low < high:
        middle = (low + high) // 2
        sign = real_of(who, machine.apply(compare, [vector[middle], key]))
        if sign == 0:
            return middle
        low, high = (low, middle) if sign > 0 else (middle + 1, high)
    return False


@defines("vector-partition")
def partition(machine: Machine, test: Value, vector: Value, *, who: str) -> Value:
    passed: list[Value] = []
    failed: list[Value] = []
    for item in vector_copy(machine, vector, who=who):
        (failed if machine.apply(test, [item]) is False else passed).append(item)
    return several(passed + failed, len(passed))


@defines("vector-unfold!", order=1)
@defines("vector-unfold-right!", order=-1)
def unfold_into(
    machine: Machine,
    f: Value,
    vector: Value,
    start: Value,
    end: Value,
    *seeds: Value,
    who: str,
    order: int,
) -> Value:
    _unfold(
        machine,
        who,
        f,
        vector,
        range_of(who, len(vector_of(who, vector)), start, end),
        seeds,
        order,
    )
    return UNSPECIFIED


@defines("vector-unfold", order=1)
@defines("vector-unfold-right", order=-1)
def unfold(machine: Machine, f: Value, length: Value, *seeds: Value, who: str, order: int) -> Value:
    reserve_slots(machine, count_of(who, length))
    vector = [UNSPECIFIED] * length
    _unfold(machine, who, f, vector, slice(0, length), seeds, order)
    return vector


def _unfold(
    machine: Machine,
    who: str,
    f: Value,
    vector: list[Value],
    part: slice,
    seeds: Sequence[Value],
    order: int,
) -> None:
    machine.mutate(vector)
    for at in range(part.start, part.stop)[::order]:
        results = each_value(machine, machine.apply(f, [at, *seeds]))
        if not results:
            raise SchemeError(f"`{who}` expected an element, but got no value")
        vector[at], *seeds = results


@defines("vector-reverse-copy")
def reversed_copy(
    machine: Machine, vector: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return vector_copy(machine, vector, start, end, who=who)[::-1]


@defines("vector-reverse-copy!")
def copy_reversed(
    machine: Machine,
    to: Value,
    at: Value,
    source: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> Value:
    return vector_copy_into(
        machine, to, at, reversed_copy(machine, source, start, end, who=who), who=who
    )


@defines("vector-reverse!")
def reverse_in_place(
    machine: Machine, vector: Value, start: Value = 0, end: Value = None, *, who: str
) -> Value:
    return copy_reversed(machine, vector, start, vector, start, end, who=who)


@defines("reverse-vector->list")
def to_reversed_list(
    machine: Machine, vector: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return new_list(machine, reversed_copy(machine, vector, start, end, who=who))


@defines("reverse-list->vector")
def from_reversed_list(machine: Machine, items: Value, *, who: str) -> Value:
    return list_to_vector(machine, items, who=who)[::-1]


@defines("vector-swap!")
def swap(machine: Machine, vector: Value, left: Value, right: Value, *, who: str) -> Value:
    length = len(vector_of(who, vector))
    i, j = index_of(who, left, length), index_of(who, right, length)
    machine.mutate(vector)
    vector[i], vector[j] = vector[j], vector[i]
    return UNSPECIFIED


@defines("vector-concatenate")
def concatenate(machine: Machine, vectors: Value, *, who: str) -> Value:
    return vector_append(machine, *items_of(machine, who, vectors), who=who)


@defines("vector-append-subvectors")
def append_parts(machine: Machine, *parts: Value, who: str) -> Value:
    if len(parts) % 3:
        raise SchemeError(f"`{who}` expected a start and an end after each vector")
    result = []
    for at in range(0, len(parts), 3):
        result += vector_copy(machine, *parts[at : at + 3], who=who)
    return result


@defines("vector-move-left!", order=1)
@defines("vector-move-right!", order=-1)
def move(
    machine: Machine,
    source: Value,
    start: Value,
    end: Value,
    to: Value,
    at: Value,
    *,
    who: str,
    order: int,
) -> Value:
    """One element at a time, so the direction shows when the two parts overlap."""
    part = range_of(who, len(vector_of(who, source)), start, end)
    length = part.stop - part.start
    range_of(who, len(vector_of(who, to)), at, count_of(who, at) + length)
    machine.spend(length >> 2)
    machine.mutate(to)
    for offset in range(length)[::order]:
        to[at + offset] = source[start + offset]
    return UNSPECIFIED


@defines("vector-resize")
def resize(
    machine: Machine, vector: Value, length: Value, fill: Value = UNSPECIFIED, *, who: str
) -> Value:
    reserve_slots(machine, count_of(who, length))
    kept = vector_of(who, vector)[:length]
    return kept + [fill] * (length - len(kept))
