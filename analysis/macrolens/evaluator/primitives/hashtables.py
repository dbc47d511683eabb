"""One kind of hash table, behind the procedures of R6RS, Chez, SRFI 69, MIT and Guile.

Entries are visited in the order in which they were added.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Final, TypeAlias

from macrolens.evaluator.errors import SchemeError
from macrolens.evaluator.primitives.arguments import (
    checked,
    integer_of,
    items_of,
    new_list,
    pair_of,
    procedure_of,
    reserve_pairs,
    several,
    wrong,
)
from macrolens.evaluator.primitives.comparators import Comparator
from macrolens.evaluator.primitives.equivalence import equal, equal_key, eqv, eqv_key
from macrolens.evaluator.primitives.registry import define, define_predicate, defines
from macrolens.evaluator.procedures import PRIMITIVES, Closure, Primitive, Procedure
from macrolens.syntax.values import UNSPECIFIED, Pair, Value

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine

KeyFunction: TypeAlias = Callable[["Machine", Value], Hashable]
_ENTRY_WORDS: Final = 16
_EQUAL: Final = PRIMITIVES["equal?"]


class HashTable:
    """`entries` holds a pair of a key and its value under a token.

    With a standard equivalence, `key` gives the token. Otherwise the token is a pair of the hash
    and the first of the equivalent keys, and is found among the `buckets`.
    """

    __slots__ = ("buckets", "entries", "equivalence", "hash", "is_mutable", "key")

    def __init__(self, equivalence: Value, hash_function: Value = False) -> None:
        self.equivalence = equivalence
        self.hash = hash_function
        function = type(equivalence) is Primitive and equivalence.function
        self.key: KeyFunction | None = (
            equal_key if function is equal else eqv_key if function is eqv else None
        )
        self.entries: dict[Hashable, Pair] = {}
        self.buckets: dict[Hashable, list[Pair]] = {}
        self.is_mutable = True

    def describe(self) -> str:
        return "#<hashtable>"


def table_of(who: str, value: Value) -> HashTable:
    return checked(who, value, HashTable, "a hash table")


def _token(machine: Machine, table: HashTable, key: Value, by: KeyFunction | None) -> Value:
    """Guile's procedures bring their own equivalence, as `by`."""
    by = by or table.key
    if by is not None:
        return by(machine, key)
    code = 0 if table.hash is False else _custom_hash(machine, table.hash, key)
    for token in table.buckets.get(code, ()):
        if machine.apply(table.equivalence, [key, token.cdr]) is not False:
            return token
    return Pair(code, key)


def _custom_hash(machine: Machine, function: Value, key: Value) -> Value:
    # The hash functions of SRFI 69 may insist on a bound.
    wants_bound = type(function) is Closure and function.required == 2
    code = machine.apply(function, [key, 1 << 29] if wants_bound else [key])
    return eqv_key(machine, integer_of("hash", code))


def _change(machine: Machine, who: str, table: HashTable) -> None:
    if not table.is_mutable:
        raise wrong(who, "a mutable hash table", table)
    machine.mutate(table)


def _add(machine: Machine, table: HashTable, token: Value, key: Value, value: Value) -> Pair:
    machine.allocate(_ENTRY_WORDS)
    if type(token) is Pair:
        table.buckets.setdefault(token.car, []).append(token)
    entry = table.entries[token] = Pair(key, value)
    return entry


def find_entry(
    machine: Machine, who: str, table: Value, key: Value, by: KeyFunction | None = None
) -> Pair | None:
    return table_of(who, table).entries.get(_token(machine, table, key, by))


def entries_of(machine: Machine, who: str, table: Value) -> list[Pair]:
    reserve_pairs(machine, len(table_of(who, table).entries))
    return list(table.entries.values())


define_predicate("hashtable? hash-table? eq-hashtable? symbol-hashtable?", HashTable)


@defines("make-eq-hashtable make-weak-eq-hashtable make-ephemeron-eq-hashtable", test="eq?")
@defines("chez:make-hash-table make-eq-hash-table make-strong-eq-hash-table", test="eq?")
@defines("make-eqv-hashtable make-weak-eqv-hashtable make-strong-eqv-hash-table", test="eqv?")
@defines("make-eqv-hash-table make-key-weak-eqv-hash-table", test="eqv?")
@defines("make-equal-hash-table make-string-hash-table make-weak-key-hash-table", test="equal?")
@defines("make-weak-value-hash-table make-doubly-weak-hash-table", test="equal?")
def make_standard_table(_size: Value = None, *, test: str) -> Value:
    return HashTable(PRIMITIVES[test])


@defines("make-hashtable")
def make_hashtable(
    hash_function: Value, equivalence: Value, _size: Value = None, *, who: str
) -> Value:
    return HashTable(procedure_of(who, equivalence), procedure_of(who, hash_function))


@defines("make-hash-table")
def make_hash_table(*options: Value) -> HashTable:
    """Among a size and keywords, the procedures are an equivalence and then a hash function."""
    if options and type(options[0]) is Comparator:
        return HashTable(options[0].equivalence, options[0].hash)
    equivalence, *rest = [each for each in options if isinstance(each, Procedure)] or [_EQUAL]
    if rest or equivalence.name not in ("string=?", "string-ci=?"):
        return HashTable(equivalence, rest[0] if rest else False)
    return HashTable(equivalence, PRIMITIVES["string-ci-hash"])


@defines("alist->hash-table")
def from_entries(machine: Machine, entries: Value, *options: Value, who: str) -> Value:
    table = make_hash_table(*options)
    for entry in items_of(machine, who, entries):
        machine.spend(2)
        cell(machine, table, pair_of(who, entry).car, entry.cdr, who=who)
    return table


@defines("hashtable-ref eq-hashtable-ref symbol-hashtable-ref hash-table-ref/default")
@defines("hash-table/get get-hash-table")
@defines("hash-ref", by=equal_key)
@defines("hashq-ref hashv-ref", by=eqv_key)
def lookup(
    machine: Machine,
    table: Value,
    key: Value,
    default: Value = False,
    *,
    who: str,
    by: KeyFunction | None = None,
) -> Value:
    entry = find_entry(machine, who, table, key, by)
    return entry.cdr if entry else default


@defines("hash-table-ref")
def lookup_or_call(
    machine: Machine,
    table: Value,
    key: Value,
    missing: Value = None,
    found: Value = None,
    *,
    who: str,
) -> Value:
    entry = find_entry(machine, who, table, key)
    if entry:
        return entry.cdr if found is None else machine.apply(found, [entry.cdr])
    if missing is None:
        raise SchemeError(f"`{who}` expected a key that is in the table, but got", key)
    return machine.apply(missing, [])


@defines("hashtable-contains? eq-hashtable-contains? symbol-hashtable-contains?")
@defines("hash-table-exists? hash-table-contains?")
def contains(machine: Machine, table: Value, key: Value, *, who: str) -> bool:
    return find_entry(machine, who, table, key) is not None


@defines("hash-get-handle", by=equal_key)
@defines("hashq-get-handle hashv-get-handle", by=eqv_key)
def handle(machine: Machine, table: Value, key: Value, *, who: str, by: KeyFunction) -> Value:
    return find_entry(machine, who, table, key, by) or False


@defines("hashtable-cell eq-hashtable-cell symbol-hashtable-cell")
@defines("hash-create-handle!", by=equal_key)
@defines("hashq-create-handle! hashv-create-handle!", by=eqv_key)
def cell(
    machine: Machine,
    table: Value,
    key: Value,
    default: Value,
    *,
    who: str,
    by: KeyFunction | None = None,
) -> Pair:
    token = _token(machine, table_of(who, table), key, by)
    _change(machine, who, table)
    return table_of(who, table).entries.get(token) or _add(machine, table, token, key, default)


@defines("hashtable-set! eq-hashtable-set! symbol-hashtable-set!")
@defines("hash-table/put! put-hash-table!")
@defines("hash-set!", by=equal_key)
@defines("hashq-set! hashv-set!", by=eqv_key)
def store(
    machine: Machine,
    table: Value,
    key: Value,
    value: Value,
    *,
    who: str,
    by: KeyFunction | None = None,
) -> Value:
    cell(machine, table, key, value, who=who, by=by).cdr = value
    return value if by else UNSPECIFIED


@defines("hashtable-delete! eq-hashtable-delete! symbol-hashtable-delete!")
@defines("hash-table/remove! remove-hash-table!")
@defines("hash-remove!", by=equal_key)
@defines("hashq-remove! hashv-remove!", by=eqv_key)
def delete(
    machine: Machine, table: Value, key: Value, *, who: str, by: KeyFunction | None = None
) -> Value:
    token = _token(machine, table_of(who, table), key, by)
    _change(machine, who, table)
    entry = table.entries.pop(token, False)
    if entry and type(token) is Pair:
        table.buckets[token.car].remove(token)
    return entry if by else UNSPECIFIED


@defines("hashtable-update! eq-hashtable-update! symbol-hashtable-update!")
@defines("hash-table-update!/default")
def update(
    machine: Machine, table: Value, key: Value, f: Value, default: Value, *, who: str
) -> Value:
    value = machine.apply(f, [lookup(machine, table, key, default, who=who)])
    return store(machine, table, key, value, who=who)


@defines("hash-table-update!")
def update_or_call(
    machine: Machine,
    table: Value,
    key: Value,
    f: Value,
    missing: Value = None,
    found: Value = None,
    *,
    who: str,
) -> Value:
    value = machine.apply(f, [lookup_or_call(machine, table, key, missing, found, who=who)])
    return store(machine, table, key, value, who=who)


@defines("hashtable-clear! hash-table-clear! hash-table/clear! hash-clear!")
def clear(machine: Machine, table: Value, _size: Value = None, *, who: str) -> Value:
    _change(machine, who, table_of(who, table))
    table.entries, table.buckets = {}, {}
    return UNSPECIFIED


@defines("hashtable-copy")
@defines("hash-table-copy", always_mutable=True)
def copy(
    machine: Machine,
    table: Value,
    mutable: Value = False,
    *,
    who: str,
    always_mutable: bool = False,
) -> Value:
    machine.spend(len(table_of(who, table).entries))
    duplicate = HashTable(table.equivalence, table.hash)
    for token, entry in table.entries.items():
        _add(machine, duplicate, token, entry.car, entry.cdr)
    duplicate.is_mutable = always_mutable or mutable is not False
    return duplicate


@defines("hash-table-merge! hash-table-union!")
def merge(machine: Machine, table: Value, other: Value, *, who: str) -> Value:
    for entry in entries_of(machine, who, other):
        machine.spend(2)
        cell(machine, table, entry.car, entry.cdr, who=who)
    return table


def _inspect(table: Value, *, who: str, view: Callable[[HashTable], Value]) -> Value:
    return view(table_of(who, table))


define("hashtable-size hash-table-size hash-table/count", _inspect, view=lambda t: len(t.entries))
define("hash-table-empty?", _inspect, view=lambda table: not table.entries)
define("hashtable-mutable? hash-table-mutable?", _inspect, view=lambda table: table.is_mutable)
define("hashtable-hash-function hash-table-hash-function", _inspect, view=lambda table: table.hash)
define(
    "hashtable-equivalence-function hash-table-equivalence-function",
    _inspect,
    view=lambda table: table.equivalence,
)


@defines("hashtable-keys", view=lambda entry: entry.car, as_list=False)
@defines("hashtable-values", view=lambda entry: entry.cdr, as_list=False)
@defines("hashtable-cells", view=lambda entry: entry, as_list=False)
@defines("hash-table-keys hash-table/key-list", view=lambda entry: entry.car)
@defines("hash-table-values hash-table/datum-list", view=lambda entry: entry.cdr)
@defines("hash-table->alist", view=lambda entry: Pair(entry.car, entry.cdr))
def contents(
    machine: Machine, table: Value, *, who: str, view: Callable[[Pair], Value], as_list: bool = True
) -> Value:
    items = [view(entry) for entry in entries_of(machine, who, table)]
    return new_list(machine, items) if as_list else items


@defines("hashtable-entries")
def keys_and_values(machine: Machine, table: Value, *, who: str) -> Value:
    entries = entries_of(machine, who, table)
    return several([entry.car for entry in entries], [entry.cdr for entry in entries])


def _visit(machine: Machine, who: str, first: Value, second: Value) -> list[Value]:
    table, f = (second, first) if isinstance(first, Procedure) else (first, second)
    return [machine.apply(f, [entry.car, entry.cdr]) for entry in entries_of(machine, who, table)]


@defines("hash-table-walk hash-table-for-each hash-for-each")
def for_each(machine: Machine, first: Value, second: Value, *, who: str) -> Value:
    _visit(machine, who, first, second)
    return UNSPECIFIED


@defines("hash-map->list hash-table-map->list")
def map_to_list(machine: Machine, first: Value, second: Value, *, who: str) -> Value:
    return new_list(machine, _visit(machine, who, first, second))


@defines("hash-count")
def count(machine: Machine, test: Value, table: Value, *, who: str) -> int:
    return sum(result is not False for result in _visit(machine, who, test, table))


@defines("hash-fold hash-table-fold")
def fold(machine: Machine, first: Value, second: Value, third: Value, *, who: str) -> Value:
    is_table_last = isinstance(first, Procedure)
    f, seed, table = (first, second, third) if is_table_last else (second, third, first)
    for entry in entries_of(machine, who, table):
        seed = machine.apply(f, [entry.car, entry.cdr, seed])
    return seed
