"""The procedures on lists and trees that Chez, Chicken and Guile have beyond SRFI 1."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from macrolens.evaluator.errors import SchemeError
from macrolens.evaluator.primitives.arguments import (
    count_of,
    items_of,
    new_list,
    pair_of,
    pairs_of,
    reserve_pairs,
    rows_of,
    wrong,
)
from macrolens.evaluator.primitives.equivalence import same
from macrolens.evaluator.primitives.list_searches import lenient_assoc
from macrolens.evaluator.primitives.registry import defines
from macrolens.evaluator.procedures import PRIMITIVES
from macrolens.syntax.values import NIL, Pair, Value, Verbatim

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine


_EQV: Final = PRIMITIVES["eqv?"]


@defines("substq substv", test=_EQV)
@defines("subst", test=None)
def substitute(machine: Machine, new: Value, old: Value, tree: Value, *, test: Value) -> Value:
    return _substituted(machine, new, old, tree, test)


def _substituted(machine: Machine, new: Value, old: Value, tree: Value, test: Value) -> Value:
    """The parts in which nothing changes are shared with the tree."""
    spine = []
    while not (is_match := same(machine, test, old, tree)) and type(tree) is Pair:
        machine.spend(2)
        reserve_pairs(machine, 1)
        spine.append((tree, _substituted(machine, new, old, tree.car, test)))
        tree = tree.cdr
    result = new if is_match else tree
    for pair, first in reversed(spine):
        result = pair if first is pair.car and result is pair.cdr else Pair(first, result)
    return result


@defines("substq! substv!", test=_EQV)
@defines("subst!", test=None)
def substitute_in_place(
    machine: Machine, new: Value, old: Value, tree: Value, *, test: Value
) -> Value:
    root = Pair(tree, NIL)
    waiting = [(root, "car")]
    while waiting:
        machine.spend(2)
        pair, field = waiting.pop()
        part = getattr(pair, field)
        if same(machine, test, old, part):
            machine.mutate(pair)
            setattr(pair, field, new)
        elif type(part) is Pair:
            waiting += ((part, "cdr"), (part, "car"))
    return root.car


@defines("delq1! delv1!", test=_EQV)
@defines("delete1!", test=None)
def delete_first(machine: Machine, gone: Value, items: Value, *, who: str, test: Value) -> Value:
    head = before = Pair(NIL, items)
    for pair in pairs_of(machine, who, items):
        machine.spend(1)
        if same(machine, test, gone, pair.car):
            machine.mutate(before)
            before.cdr = pair.cdr
            break
        before = pair
    return head.cdr


@defines("sloppy-assq sloppy-assv", test=_EQV)
@defines("sloppy-assoc", test=None)
def sloppy_assoc(machine: Machine, key: Value, entries: Value, *, who: str, test: Value) -> Value:
    return lenient_assoc(machine, who, entries, key, test)


@defines("rassoc")
def find_by_value(
    machine: Machine, value: Value, entries: Value, test: Value = _EQV, *, who: str
) -> Value:
    for pair in pairs_of(machine, who, entries):
        if same(machine, test, value, pair_of(who, pair.car).cdr):
            return pair.car
    return False


@defines("guile:rassoc")
def find_by_equal_value(machine: Machine, value: Value, entries: Value, *, who: str) -> Value:
    return find_by_value(machine, value, entries, None, who=who)


@defines("nil?")
def is_nil(value: Value) -> bool:
    return value is False or value is NIL or (type(value) is Verbatim and value.text == "#nil")


@defines("chop")
def chop(machine: Machine, given: Value, width: Value, *, who: str) -> Value:
    items = items_of(machine, who, given)
    if not count_of(who, width):
        raise wrong(who, "a positive length", width)
    starts = range(0, len(items), width)
    machine.spend(len(starts))
    return new_list(machine, [new_list(machine, items[at : at + width]) for at in starts])


@defines("chicken:compress")
def compress(machine: Machine, flags: Value, items: Value, *, who: str) -> Value:
    rows = rows_of(machine, who, (flags, items))
    return new_list(machine, [item for flag, item in rows if flag is not False])


@defines("join")
def join(machine: Machine, lists: Value, separator: Value = NIL, *, who: str) -> Value:
    between, parts = items_of(machine, who, separator), items_of(machine, who, lists)
    result = parts.pop() if parts else NIL
    for part in reversed(parts):
        machine.spend(1)
        result = new_list(machine, items_of(machine, who, part), new_list(machine, between, result))
    return result


@defines("tail?")
def is_tail(machine: Machine, tail: Value, items: Value, *, who: str) -> bool:
    if items is not NIL:
        pair_of(who, items)
    return tail is NIL or any(pair is tail for pair in pairs_of(machine, who, items))


def _place(machine: Machine, test: Value, nodes: list[Value], node: Value) -> int:
    """The index of a node, which is added if it is new."""
    for at, known in enumerate(nodes):
        if same(machine, test, node, known):
            return at
    reserve_pairs(machine, 4)
    nodes.append(node)
    return len(nodes) - 1


@defines("topological-sort")
def topological_sort(machine: Machine, graph: Value, test: Value, *, who: str) -> Value:
    """Each entry is a node and those that must follow it. Ties fall as they do in Chicken."""
    nodes: list[Value] = []
    followers: dict[int, list[Value]] = {}
    for entry in items_of(machine, who, graph):
        at = _place(machine, test, nodes, pair_of(who, entry).car)
        machine.spend(len(followers.get(at, ())) >> 4)
        followers[at] = items_of(machine, who, entry.cdr) + followers.get(at, [])
    is_finished: dict[int, bool] = {}
    order = []

    def visit(at: int) -> None:
        if is_finished.get(at) is False:
            raise SchemeError(f"`{who}` found a cycle through", nodes[at])
        if at not in is_finished:
            is_finished[at] = False
            for node in followers.get(at, ()):
                visit(_place(machine, test, nodes, node))
            is_finished[at] = True
            order.append(nodes[at])

    for at in reversed(followers):
        visit(at)
    return new_list(machine, order[::-1])
