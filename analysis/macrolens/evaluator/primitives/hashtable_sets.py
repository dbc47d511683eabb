"""The procedures of SRFI 125 that work on many entries of a hash table at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.errors import SchemeError, Unsupported
from macrolens.evaluator.primitives.arguments import (
    each_value,
    new_list,
    several,
    wrong,
)
from macrolens.evaluator.primitives.comparators import Comparator
from macrolens.evaluator.primitives.hashtables import (
    HashTable,
    contains,
    copy,
    count,
    delete,
    entries_of,
    find_entry,
    make_hash_table,
    map_to_list,
    store,
    table_of,
)
from macrolens.evaluator.primitives.records import Record
from macrolens.evaluator.primitives.registry import defines
from macrolens.evaluator.procedures import Procedure
from macrolens.syntax.values import UNSPECIFIED, Value

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine


def _new_table(who: str, comparator: Value, *options: Value) -> HashTable:
    if type(comparator) is Record:
        raise Unsupported(f"gives `{who}` a comparator that a library defines")
    if not isinstance(comparator, Comparator | Procedure):
        raise wrong(who, "a comparator", comparator)
    return make_hash_table(comparator, *options)


@defines("hash-table-set!")
def store_all(machine: Machine, table: Value, *parts: Value, who: str) -> Value:
    table_of(who, table)
    if len(parts) % 2:
        raise wrong(who, "a value after each key", parts[-1])
    machine.spend(len(parts) >> 1)
    for at in range(0, len(parts), 2):
        store(machine, table, parts[at], parts[at + 1], who=who)
    return UNSPECIFIED


@defines("hash-table-delete!")
def delete_all(machine: Machine, table: Value, *keys: Value, who: str) -> int:
    before = len(table_of(who, table).entries)
    machine.spend(len(keys))
    for key in keys:
        delete(machine, table, key, who=who)
    return before - len(table.entries)


@defines("hash-table")
def table_with(machine: Machine, comparator: Value, *parts: Value, who: str) -> Value:
    table = _new_table(who, comparator)
    store_all(machine, table, *parts, who=who)
    return table


@defines("hash-table-unfold")
def unfold(
    machine: Machine,
    is_done: Value,
    make: Value,
    step: Value,
    seed: Value,
    comparator: Value,
    *options: Value,
    who: str,
) -> Value:
    table = _new_table(who, comparator, *options)
    while machine.apply(is_done, [seed]) is False:
        entry = each_value(machine, machine.apply(make, [seed]))
        if len(entry) != 2:
            raise SchemeError(f"`{who}` expected two values, a key and its value")
        store(machine, table, entry[0], entry[1], who=who)
        seed = machine.apply(step, [seed])
    return table


@defines("hash-table-empty-copy")
def empty_copy(table: Value, *, who: str) -> Value:
    return HashTable(table_of(who, table).equivalence, table.hash)


@defines("hash-table-intern!")
def intern(machine: Machine, table: Value, key: Value, make: Value, *, who: str) -> Value:
    if entry := find_entry(machine, who, table, key):
        return entry.cdr
    value = machine.apply(make, [])
    store(machine, table, key, value, who=who)
    return value


@defines("hash-table-pop!")
def pop(machine: Machine, table: Value, *, who: str) -> Value:
    if not table_of(who, table).entries:
        raise wrong(who, "a hash table that is not empty", table)
    # Unlike `reversed`, `popitem` does not pass again over the gaps that earlier calls left.
    token, entry = table.entries.popitem()
    table.entries[token] = entry
    delete(machine, table, entry.car, who=who)
    return several(entry.car, entry.cdr)


@defines("hash-table-entries")
def keys_and_values(machine: Machine, table: Value, *, who: str) -> Value:
    entries = entries_of(machine, who, table)
    keys = new_list(machine, [entry.car for entry in entries])
    return several(keys, new_list(machine, [entry.cdr for entry in entries]))


@defines("hash-table-find")
def find(machine: Machine, test: Value, table: Value, missing: Value, *, who: str) -> Value:
    for entry in entries_of(machine, who, table):
        result = machine.apply(test, [entry.car, entry.cdr])
        if result is not False:
            return result
    return missing, []


@defines("hash-table-count")
def count_entries(machine: Machine, first: Value, second: Value = None, *, who: str) -> int:
    """Without a predicate, this is the size."""
    if second is None:
        return len(table_of(who, first).entries)
    return count(machine, first, second, who=who)


@defines("hash-table-map")
def map_table(machine: Machine, first: Value, second: Value, *, who: str) -> Value:
    """Chez's and Chicken's take the table first, and make a list."""
    if not isinstance(first, Procedure):
        return map_to_list(machine, first, second, who=who)
    table = copy(machine, second, True, who=who)
    for entry in entries_of(machine, who, table):
        entry.cdr = machine.apply(first, [entry.cdr])
    return table


@defines("hash-table-map!")
def map_in_place(machine: Machine, f: Value, table: Value, *, who: str) -> Value:
    for entry in entries_of(machine, who, table):
        store(machine, table, entry.car, machine.apply(f, [entry.car, entry.cdr]), who=who)
    return UNSPECIFIED


@defines("hash-table-prune!")
def prune(machine: Machine, test: Value, table: Value, *, who: str) -> Value:
    for entry in entries_of(machine, who, table):
        if machine.apply(test, [entry.car, entry.cdr]) is not False:
            delete(machine, table, entry.car, who=who)
    return UNSPECIFIED


@defines("hash-table-intersection!", keeps_shared=True)
@defines("hash-table-difference!", keeps_shared=False)
def narrow(machine: Machine, table: Value, other: Value, *, who: str, keeps_shared: bool) -> Value:
    table_of(who, other)
    for entry in entries_of(machine, who, table):
        machine.spend(2)
        if contains(machine, other, entry.car, who=who) is not keeps_shared:
            delete(machine, table, entry.car, who=who)
    return table


@defines("hash-table-xor!")
def symmetric_difference(machine: Machine, table: Value, other: Value, *, who: str) -> Value:
    table_of(who, table)
    for entry in entries_of(machine, who, other):
        machine.spend(2)
        if contains(machine, table, entry.car, who=who):
            delete(machine, table, entry.car, who=who)
        else:
            store(machine, table, entry.car, entry.cdr, who=who)
    return table


@defines("hash-table=?")
def are_same(machine: Machine, comparator: Value, left: Value, right: Value, *, who: str) -> bool:
    test = _new_table(who, comparator).equivalence
    if len(table_of(who, left).entries) != len(table_of(who, right).entries):
        return False
    for entry in entries_of(machine, who, left):
        twin = find_entry(machine, who, right, entry.car)
        if twin is None or machine.apply(test, [entry.cdr, twin.cdr]) is False:
            return False
    return True
