"""Vectors."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.primitives.arguments import (
    checked,
    count_of,
    index_of,
    items_of,
    new_list,
    part_of,
    range_of,
    reserve_pairs,
    reserve_slots,
    wrong,
)
from macrolens.evaluator.primitives.registry import defines
from macrolens.evaluator.primitives.strings import chars_in, from_chars
from macrolens.evaluator.procedures import primitive
from macrolens.syntax.objects import Cons, Vector, elements
from macrolens.syntax.values import UNSPECIFIED, Value

if TYPE_CHECKING:
    from collections.abc import Iterator

    from macrolens.evaluator.machine import Machine


def vector_of(who: str, value: Value) -> list[Value]:
    if type(value) is list:
        return value
    raise wrong(who, "a vector", value)


@primitive("vector?")
def is_vector(value: Value) -> bool:
    return type(value) is list


@primitive("vector")
def vector(*items: Value) -> Value:
    return list(items)


@defines("make-vector")
def make_vector(machine: Machine, length: Value, fill: Value = UNSPECIFIED, *, who: str) -> Value:
    reserve_slots(machine, count_of(who, length))
    return [fill] * length


@defines("make-initialized-vector vector-tabulate")
def tabulate(machine: Machine, first: Value, second: Value, *, who: str) -> Value:
    length, make = (first, second) if type(first) is int else (second, first)
    return [machine.apply(make, [at]) for at in range(count_of(who, length))]


@primitive("vector-length")
def vector_length(vector: Value) -> int:
    return len(vector_of("vector-length", vector))


@primitive("vector-ref")
def vector_ref(vector: Value, index: Value) -> Value:
    if type(vector) is list and type(index) is int and 0 <= index < len(vector):
        return vector[index]
    raise wrong("vector-ref", f"an index below {len(vector_of('vector-ref', vector))}", index)


@defines("vector-set!")
def vector_set(machine: Machine, vector: Value, index: Value, value: Value, *, who: str) -> Value:
    at = index_of(who, index, len(vector_of(who, vector)))
    machine.mutate(vector)
    vector[at] = value
    return UNSPECIFIED


@defines("vector-copy subvector vector-tail vector->immutable-vector")
def vector_copy(
    machine: Machine, vector: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    part = range_of(who, len(vector_of(who, vector)), start, end)
    reserve_slots(machine, part.stop - part.start)
    return vector[part]


@defines("vector-head")
def vector_head(machine: Machine, vector: Value, end: Value, *, who: str) -> Value:
    return vector_copy(machine, vector, 0, end, who=who)


@defines("vector-grow")
def vector_grow(machine: Machine, vector: Value, length: Value, *, who: str) -> Value:
    grown = make_vector(machine, length, who=who)
    vector_copy_into(machine, grown, 0, vector, who=who)
    return grown


@defines("vector-copy!")
def vector_copy_into(
    machine: Machine,
    to: Value,
    at: Value,
    source: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> Value:
    part = range_of(who, len(vector_of(who, source)), start, end)
    count = part.stop - part.start
    room = range_of(who, len(vector_of(who, to)), at, count_of(who, at) + count)
    machine.spend(count >> 5)
    machine.mutate(to)
    to[room] = source[part]
    return UNSPECIFIED


@defines("vector-fill!")
def vector_fill(
    machine: Machine,
    vector: Value,
    fill: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> Value:
    part = range_of(who, len(vector_of(who, vector)), start, end)
    machine.spend((part.stop - part.start) >> 5)
    machine.mutate(vector)
    vector[part] = [fill] * (part.stop - part.start)
    return UNSPECIFIED


@defines("vector-append")
def vector_append(machine: Machine, *vectors: Value, who: str) -> Value:
    reserve_slots(machine, sum(len(vector_of(who, each)) for each in vectors))
    return [item for each in vectors for item in each]


@defines("vector->list")
def vector_to_list(
    machine: Machine, vector: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return new_list(machine, vector_copy(machine, vector, start, end, who=who))


@defines("list->vector")
def list_to_vector(machine: Machine, items: Value, *, who: str) -> Value:
    vector = items_of(machine, who, items)
    machine.allocate(len(vector))
    return vector


@defines("syntax->vector")
def syntax_to_vector(machine: Machine, value: Value, *, who: str) -> Value:
    if type(value) is not Vector:
        return vector_copy(machine, checked(who, value, list, "the syntax of a vector"), who=who)
    if type(value.elements) is Cons:
        reserve_pairs(machine, value.elements.length)
    return elements(value.elements)


@defines("vector->string")
def vector_to_string(
    machine: Machine, vector: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return from_chars(machine, who, vector_copy(machine, vector, start, end, who=who))


@defines("string->vector")
def string_to_vector(
    machine: Machine, string: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return chars_in(machine, part_of(machine, who, string, start, end))


def _rows(machine: Machine, who: str, vectors: tuple[Value, ...]) -> Iterator[list[Value]]:
    for row in zip(*[vector_of(who, each) for each in vectors], strict=False):
        machine.spend(len(row) >> 1)
        yield list(row)


@defines("vector-map")
def vector_map(machine: Machine, f: Value, first: Value, *rest: Value, who: str) -> Value:
    return [machine.apply(f, row) for row in _rows(machine, who, (first, *rest))]


@defines("vector-for-each")
def vector_for_each(machine: Machine, f: Value, first: Value, *rest: Value, who: str) -> Value:
    for row in _rows(machine, who, (first, *rest)):
        machine.apply(f, row)
    return UNSPECIFIED
