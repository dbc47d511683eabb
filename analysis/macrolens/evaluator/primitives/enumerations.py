"""The enumeration sets of R6RS."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING

from macrolens.evaluator.primitives.arguments import checked, items_of, name_of, new_list, wrong
from macrolens.evaluator.primitives.registry import define_predicate, defines
from macrolens.evaluator.procedures import Primitive
from macrolens.syntax.values import Value

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from macrolens.evaluator.machine import Machine


class EnumSet:
    """`universe` gives the index of each symbol, and is shared by the sets of one type."""

    __slots__ = ("members", "universe")

    def __init__(self, universe: dict[str, int], members: Iterable[str]) -> None:
        self.universe = universe
        self.members = frozenset(members)

    def describe(self) -> str:
        return "#<enum-set>"


def _set_of(machine: Machine, who: str, value: Value) -> EnumSet:
    found = checked(who, value, EnumSet, "an enumeration set")
    machine.allocate(4 * len(found.universe))
    return found


def _names(machine: Machine, who: str, symbols: Value) -> list[str]:
    items = items_of(machine, who, symbols)
    machine.allocate(8 * len(items))
    return [name_of(who, symbol) for symbol in items]


define_predicate("enum-set?", EnumSet)


@defines("make-enumeration")
def make_enumeration(machine: Machine, symbols: Value, *, who: str) -> Value:
    names = dict.fromkeys(_names(machine, who, symbols))
    return EnumSet({name: index for index, name in enumerate(names)}, names)


@defines("enum-set-universe")
def universe(machine: Machine, given: Value, *, who: str) -> Value:
    return EnumSet(_set_of(machine, who, given).universe, given.universe)


@defines("enum-set-indexer")
def indexer(machine: Machine, given: Value, *, who: str) -> Value:
    indexes = _set_of(machine, who, given).universe
    return Primitive(who, lambda symbol: indexes.get(name_of(who, symbol), False))


@defines("enum-set-constructor")
def constructor(machine: Machine, given: Value, *, who: str) -> Value:
    indexes = _set_of(machine, who, given).universe

    def construct(machine: Machine, symbols: Value) -> Value:
        names = _names(machine, who, symbols)
        for name in names:
            if name not in indexes:
                raise wrong(who, "a symbol of its enumeration", name)
        return EnumSet(indexes, names)

    return Primitive(who, construct)


@defines("enum-set->list")
def to_list(machine: Machine, given: Value, *, who: str) -> Value:
    found = _set_of(machine, who, given)
    return new_list(machine, [name for name in found.universe if name in found.members])


@defines("enum-set-member?")
def is_member(symbol: Value, given: Value, *, who: str) -> bool:
    return name_of(who, symbol) in checked(who, given, EnumSet, "an enumeration set").members


@defines("enum-set-subset?", holds=operator.le)
@defines("enum-set=?", holds=operator.eq)
def compare(
    machine: Machine, left: Value, right: Value, *, who: str, holds: Callable[..., bool]
) -> bool:
    one, other = _set_of(machine, who, left), _set_of(machine, who, right)
    return holds(one.universe.keys(), other.universe.keys()) and holds(one.members, other.members)


@defines("enum-set-union", operation=operator.or_)
@defines("enum-set-intersection", operation=operator.and_)
@defines("enum-set-difference", operation=operator.sub)
def combine(
    machine: Machine, left: Value, right: Value, *, who: str, operation: Callable[..., Value]
) -> Value:
    if _set_of(machine, who, left).universe is not _set_of(machine, who, right).universe:
        raise wrong(who, "a set of the same enumeration", right)
    return EnumSet(left.universe, operation(left.members, right.members))


@defines("enum-set-complement")
def complement(machine: Machine, given: Value, *, who: str) -> Value:
    return EnumSet(_set_of(machine, who, given).universe, given.universe.keys() - given.members)


@defines("enum-set-projection")
def project(machine: Machine, given: Value, onto: Value, *, who: str) -> Value:
    indexes = _set_of(machine, who, onto).universe
    return EnumSet(indexes, _set_of(machine, who, given).members & indexes.keys())
