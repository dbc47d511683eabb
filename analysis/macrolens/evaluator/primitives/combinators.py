"""Procedures that are made of other procedures, and procedures that have setters."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.errors import Unsupported
from macrolens.evaluator.machine import wrong_count
from macrolens.evaluator.primitives.arguments import (
    checked,
    name_of,
    procedure_of,
    reserve_slots,
    split_list,
)
from macrolens.evaluator.primitives.control import Composition, Continuation
from macrolens.evaluator.primitives.hashtables import HashTable, lookup, store
from macrolens.evaluator.primitives.parameters import Parameter
from macrolens.evaluator.primitives.records import Constructor
from macrolens.evaluator.primitives.registry import define_predicate, defines
from macrolens.evaluator.primitives.symbols import symbol_append
from macrolens.evaluator.procedures import PRIMITIVES, Closure, Primitive, Procedure
from macrolens.syntax.values import NIL, Value

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.evaluator.machine import Machine


class Partial(Procedure):
    """A function of the machine, `held`, and `count` arguments.

    A Python closure would hide `held` from the search for state that outlives a step.
    """

    __slots__ = ("count", "function", "held")

    def __init__(
        self,
        name: str,
        function: Callable[[Machine, Value, list[Value]], Value],
        held: Value,
        count: int = 1,
    ) -> None:
        self.name = name
        self.function = function
        self.held = held
        self.count = count

    def call(self, machine: Machine, arguments: list[Value]) -> Value:
        if len(arguments) != self.count:
            raise wrong_count(self, len(arguments))
        return self.function(machine, self.held, arguments)


def _passes_all(machine: Machine, tests: Value, arguments: list[Value]) -> bool:
    for test in tests:  # noqa: SIM110 - `all` would recurse through C
        if machine.apply(test, arguments[:]) is False:
            return False
    return True


def _passes_any(machine: Machine, tests: Value, arguments: list[Value]) -> Value:
    for test in tests:
        result = machine.apply(test, arguments[:])
        if result is not False:
            return result
    return False


@defines("conjoin", combine=_passes_all)
@defines("disjoin", combine=_passes_any)
def combine_tests(
    machine: Machine, *tests: Value, who: str, combine: Callable[..., Value]
) -> Value:
    reserve_slots(machine, len(tests))
    return Partial(who, combine, [procedure_of(who, test) for test in tests])


def _is_list_of(machine: Machine, test: Value, arguments: list[Value]) -> bool:
    items, tail = split_list(machine, arguments[0])
    for item in items:
        if machine.apply(test, [item]) is False:
            return False
    return tail is NIL


@defines("list-of?")
def list_predicate(test: Value, *, who: str) -> Value:
    return Partial(who, _is_list_of, procedure_of(who, test))


@defines("symbol-prefix-proc")
def prefixer(prefix: Value, *, who: str) -> Value:
    def add_prefix(machine: Machine, held: Value, arguments: list[Value]) -> Value:
        return symbol_append(machine, held, arguments[0], who=who)

    return Partial(who, add_prefix, name_of(who, prefix))


class WithSetter(Procedure):
    __slots__ = ("getter", "setter")

    def __init__(self, getter: Procedure, setter: Procedure) -> None:
        self.name = getter.name
        self.getter = getter
        self.setter = setter

    def call(self, machine: Machine, arguments: list[Value]) -> Value:
        return self.getter, arguments


define_predicate("procedure-with-setter?", WithSetter)


@defines("make-procedure-with-setter getter-with-setter")
def with_setter(getter: Value, setter: Value, *, who: str) -> Value:
    return WithSetter(procedure_of(who, getter), procedure_of(who, setter))


@defines("setter")
def setter_of(procedure: Value, *, who: str) -> Value:
    if type(procedure) is Primitive or type(procedure) is Parameter:  # some dialects give them one
        raise Unsupported(f"needs the setter of `{procedure.name}`")
    return checked(who, procedure, WithSetter, "a procedure with a setter").setter


@defines("make-object-property")
def make_object_property(*, who: str) -> Value:
    def get(machine: Machine, table: Value, arguments: list[Value]) -> Value:
        return lookup(machine, table, arguments[0], who=who)

    def put(machine: Machine, table: Value, arguments: list[Value]) -> Value:
        store(machine, table, arguments[0], arguments[1], who=who)
        return arguments[1]

    table = HashTable(PRIMITIVES["eq?"])
    return WithSetter(Partial("property", get, table), Partial("property", put, table, 2))


@defines("thunk?")
def is_thunk(machine: Machine, value: Value, *, who: str) -> bool:
    while type(value) is WithSetter:
        machine.spend(1)
        value = value.getter
    if type(value) is Closure:
        return value.accepts(0)
    if type(value) is Primitive:
        return value.fewest == 0
    if type(value) is Constructor:
        unfilled = len(value.type.names) - len(value.later)
        return not (unfilled if value.places is None else value.places)
    return isinstance(value, Parameter | Continuation | Composition)
