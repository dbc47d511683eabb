"""Chez's `csv7:` procedures on records, whose field indexes count the inherited fields too."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.errors import Unsupported
from macrolens.evaluator.primitives.arguments import (
    index_of,
    name_of,
    new_list,
    new_string,
    wrong,
)
from macrolens.evaluator.primitives.records import (
    RecordType,
    all_field_names,
    record_accessor,
    record_mutator,
    record_rtd,
    type_of,
)
from macrolens.evaluator.primitives.registry import define, defines
from macrolens.syntax.values import Value

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.evaluator.machine import Machine


def _owner(machine: Machine, who: str, given: Value, which: Value) -> tuple[RecordType, int]:
    """The type that declares a field, and the field's index among that type's own."""
    kind = type_of(who, given)
    machine.spend((len(kind.names) >> 4) + len(kind.ancestors))
    if not isinstance(which, str):
        place = index_of(who, which, len(kind.names))
    elif name_of(who, which) in kind.names:  # the last of that name
        place = len(kind.names) - 1 - kind.names[::-1].index(name_of(who, which))
    else:
        raise wrong(who, f"a field of `{kind.name}`", which)
    while kind.parent and place < kind.offset:
        kind = kind.parent
    return kind, place - kind.offset


@defines("csv7:record-field-accessor", make=record_accessor)
@defines("csv7:record-field-mutator", make=record_mutator)
def field_procedure(
    machine: Machine, kind: Value, which: Value, *, who: str, make: Callable[..., Value]
) -> Value:
    return make(machine, *_owner(machine, who, kind, which), who=who)


@defines("csv7:record-field-accessible?")
def is_accessible(machine: Machine, kind: Value, which: Value, *, who: str) -> bool:
    _owner(machine, who, kind, which)
    return True


@defines("csv7:record-field-mutable?")
def is_mutable(machine: Machine, kind: Value, which: Value, *, who: str) -> bool:
    owner, index = _owner(machine, who, kind, which)
    return owner.mutable[owner.offset + index]


@defines("csv7:record-type-field-decls")
def declarations(machine: Machine, kind: Value, *, who: str) -> Value:
    machine.spend(len(type_of(who, kind).names))
    fields = zip(kind.names, kind.mutable, strict=True)
    rows = [["mutable" if flag else "immutable", "scheme-object", name] for name, flag in fields]
    return new_list(machine, [new_list(machine, row) for row in rows])


@defines("csv7:record-type-name")
def type_name(machine: Machine, kind: Value, *, who: str) -> Value:
    return new_string(machine, type_of(who, kind).name)


@defines("csv7:record-type-symbol")
def type_symbol(kind: Value, *, who: str) -> Value:
    if type_of(who, kind).uid is False:
        raise Unsupported(f"uses `{who}` on a generative record type")
    return kind.uid


define("csv7:record-type-descriptor", record_rtd)
define("csv7:record-type-field-names", all_field_names)
