"""Records: the procedural and inspection layers of R6RS, and Guile's procedures for them."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Final

from macrolens.evaluator.errors import SchemeError, Unsupported
from macrolens.evaluator.machine import wrong_count
from macrolens.evaluator.primitives.arguments import (
    checked,
    index_of,
    items_of,
    name_of,
    new_list,
    procedure_of,
    reserve_slots,
    wrong,
)
from macrolens.evaluator.primitives.registry import define, define_predicate, defines
from macrolens.evaluator.procedures import Primitive, Procedure
from macrolens.syntax.values import UNSPECIFIED, Keyword, String, Value

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from macrolens.evaluator.machine import Machine

_TYPES_BY_UID: Final = object()


class RecordType:
    """`names` and `mutable` cover the inherited fields too; its own start at `offset`."""

    __slots__ = (
        "ancestors",
        "mutable",
        "name",
        "names",
        "offset",
        "opaque",
        "parent",
        "sealed",
        "uid",
    )

    def __init__(
        self, name: str, parent: RecordType | None, fields: Sequence[tuple[str, bool]]
    ) -> None:
        self.name = name
        self.parent = parent
        self.ancestors: frozenset[RecordType] = (
            parent.ancestors | {parent} if parent else frozenset()
        )
        self.offset: int = len(parent.names) if parent else 0
        self.names: list[str] = (parent.names if parent else []) + [each[0] for each in fields]
        self.mutable: list[bool] = (parent.mutable if parent else []) + [each[1] for each in fields]
        self.uid: Value = False
        self.sealed = False
        self.opaque: bool = parent is not None and parent.opaque

    def includes(self, value: Value) -> bool:
        return type(value) is Record and (value.type is self or self in value.type.ancestors)

    def describe(self) -> str:
        return f"#<record-type {self.name}>"


class Record:
    __slots__ = ("fields", "type")

    def __init__(self, kind: RecordType, fields: list[Value]) -> None:
        self.type = kind
        self.fields = fields

    def describe(self) -> str:
        return f"#<{self.type.name.strip('<>')}>"


class ConstructorDescriptor:
    __slots__ = ("parent", "protocol", "type")

    def __init__(self, kind: RecordType, parent: Value, protocol: Value) -> None:
        self.type = kind
        self.parent = parent
        self.protocol = protocol

    def describe(self) -> str:
        return f"#<constructor-descriptor {self.type.name}>"


class Constructor(Procedure):
    """Makes a record of its arguments, which go to the fields at `places` if those are given.

    `later` holds the fields of the subtypes, whose protocols have run already.
    """

    __slots__ = ("later", "places", "type")

    def __init__(
        self, kind: RecordType, places: list[int] | None = None, later: Sequence[Value] = ()
    ) -> None:
        self.name = f"make-{kind.name.strip('<>&')}"
        self.type = kind
        self.places = places
        self.later = later

    def call(self, machine: Machine, arguments: list[Value]) -> Value:
        size, places = len(self.type.names), self.places
        if len(arguments) != (size - len(self.later) if places is None else len(places)):
            raise wrong_count(self, len(arguments))
        machine.allocate(size)
        if places is None:
            arguments += self.later
            return Record(self.type, arguments)
        fields = [False] * size
        for place, value in zip(places, arguments, strict=True):
            fields[place] = value
        return Record(self.type, fields)


def type_of(who: str, value: Value) -> RecordType:
    return checked(who, value, RecordType, "a record type")


def _field(machine: Machine, who: str, spec: Value) -> tuple[str, bool]:
    if isinstance(spec, str):
        return name_of(who, spec), True
    parts = items_of(machine, who, spec)
    if len(parts) != 2 or parts[0] not in ("mutable", "immutable"):
        raise wrong(who, "`(mutable name)` or `(immutable name)`", spec)
    return name_of(who, parts[1]), parts[0] == "mutable"


@defines("make-record-type-descriptor")
def make_descriptor(
    machine: Machine,
    name: Value,
    parent: Value,
    uid: Value,
    sealed: Value,
    opaque: Value,
    specs: Value,
    *,
    who: str,
) -> RecordType:
    base = None if parent is False else type_of(who, parent)
    if base and base.sealed:
        raise wrong(who, "a parent that is not sealed", parent)
    listed = specs if type(specs) is list else items_of(machine, who, specs)
    machine.spend(len(listed))
    machine.allocate(
        64 + 2 * len(listed) + (4 * len(base.ancestors) + 2 * len(base.names) if base else 0)
    )
    kind = RecordType(name_of(who, name), base, [_field(machine, who, spec) for spec in listed])
    kind.sealed = sealed is not False
    kind.opaque |= opaque is not False
    if uid is False:
        return kind
    kind.uid = name_of(who, uid)
    known = machine.parameters.setdefault(_TYPES_BY_UID, {})
    earlier: RecordType | None = known.get(kind.uid)
    if earlier and (earlier.parent, earlier.names, earlier.mutable) == (
        base,
        kind.names,
        kind.mutable,
    ):
        return earlier
    # A clash is most likely with the same definition before it was edited, so the new one wins.
    known[kind.uid] = kind
    return kind


@defines("make-record-type")
def make_record_type(
    machine: Machine, first: Value, second: Value, *rest: Value, who: str
) -> Value:
    """Guile's takes a printer and keywords after the fields. Chez's takes a parent first."""
    options: dict[str, Value] = {}
    if rest and (first is False or type(first) is RecordType):
        options["parent"], first, second = first, second, rest[0]
    for key, value in pairwise(rest):
        if type(key) is Keyword:
            options[key.name] = value
    return make_descriptor(
        machine,
        first.text if type(first) is String else first,
        options.get("parent", False),
        options.get("uid", False),
        False,
        options.get("opaque?", False),
        second,
        who=who,
    )


@defines("make-record-constructor-descriptor")
def make_constructor_descriptor(kind: Value, parent: Value, protocol: Value, *, who: str) -> Value:
    base = type_of(who, kind).parent
    if parent is not False and (
        type(parent) is not ConstructorDescriptor or parent.type is not base
    ):
        raise wrong(who, "a constructor descriptor of the parent type", parent)
    if protocol is not False:
        procedure_of(who, protocol)
    return ConstructorDescriptor(kind, parent, protocol)


def _constructor(
    machine: Machine, made: RecordType, level: RecordType, descriptor: Value, later: list[Value]
) -> Value:
    """What makes a `made` from the arguments of the constructor of its ancestor `level`."""
    machine.spend(1)
    base, own = level.parent, len(level.names) - level.offset
    if descriptor is False or (descriptor.protocol is False and descriptor.parent is False):
        return Constructor(made, None, later)
    if base is None:
        return machine.apply(descriptor.protocol, [Constructor(made, None, later)])

    def finish(machine: Machine, inherited: Sequence[Value], fields: Sequence[Value]) -> Value:
        if len(fields) != own:
            raise SchemeError(f"`{name}` expected {own} field values, but got {len(fields)}")
        reserve_slots(machine, own + len(later))
        rest = _constructor(machine, made, base, descriptor.parent, [*fields, *later])
        return rest, list(inherited)

    def take_inherited(*inherited: Value) -> Value:
        return Primitive(name, lambda machine, *fields: finish(machine, inherited, fields))

    def take_all(machine: Machine, *values: Value) -> Value:
        split = max(len(values) - own, 0)
        return finish(machine, values[:split], values[split:])

    name = f"make-{level.name}"
    if descriptor.protocol is False:
        return Primitive(name, take_all)
    return machine.apply(descriptor.protocol, [Primitive(name, take_inherited)])


def _place(machine: Machine, who: str, kind: Value, which: Value) -> int:
    """Where a field is, given its index among the type's own fields, or its name."""
    names = type_of(who, kind).names
    if not isinstance(which, str):
        return int(kind.offset + index_of(who, which, len(names) - kind.offset))
    machine.spend(len(names) >> 4)
    if name_of(who, which) not in names:
        raise wrong(who, f"a field of `{kind.name}`", which)
    return names.index(name_of(who, which))


@defines("record-constructor record-type-constructor")
def record_constructor(
    machine: Machine, source: Value, fields: Value = False, *, who: str
) -> Value:
    if type(source) is ConstructorDescriptor:
        return _constructor(machine, source.type, source.type, source, [])
    if fields is False:
        return Constructor(type_of(who, source))
    return partial_constructor(machine, source, fields, who=who)


@defines("%record-constructor")
def partial_constructor(machine: Machine, kind: Value, fields: Value, *, who: str) -> Value:
    places = [_place(machine, who, kind, each) for each in items_of(machine, who, fields)]
    is_whole = places == list(range(len(type_of(who, kind).names)))
    return Constructor(kind, None if is_whole else places)


@defines("record-predicate")
def record_predicate(kind: Value, *, who: str) -> Value:
    includes = type_of(who, kind).includes
    return Primitive(f"{kind.name.strip('<>')}?", lambda value: includes(value))


@defines("record-accessor")
def record_accessor(machine: Machine, kind: Value, which: Value, *, who: str) -> Value:
    place = _place(machine, who, kind, which)
    name = f"{kind.name.strip('<>')}-{kind.names[place]}"

    def access(record: Value) -> Value:
        if type(record) is Record and (record.type is kind or kind in record.type.ancestors):
            return record.fields[place]
        raise wrong(name, f"a record of type `{kind.name}`", record)

    return Primitive(name, access)


@defines("record-mutator record-modifier")
def record_mutator(machine: Machine, kind: Value, which: Value, *, who: str) -> Value:
    place = _place(machine, who, kind, which)
    if not kind.mutable[place]:
        raise wrong(who, "a mutable field", kind.names[place])
    name = f"{kind.name.strip('<>')}-{kind.names[place]}-set!"

    def change(machine: Machine, record: Value, value: Value) -> Value:
        if not kind.includes(record):
            raise wrong(name, f"a record of type `{kind.name}`", record)
        return _store(machine, record, place, value)

    return Primitive(name, change)


def _store(machine: Machine, record: Record, place: int, value: Value) -> Value:
    machine.mutate(record)
    record.fields[place] = value
    return UNSPECIFIED


@defines("record? struct?")
def is_record(value: Value, kind: Value = None, *, who: str) -> bool:
    if kind is not None:
        return type_of(who, kind).includes(value)
    return type(value) is Record and not value.type.opaque


@defines("record-rtd struct-vtable guile:record-type-descriptor mit:record-type-descriptor")
def record_rtd(record: Value, *, who: str) -> Value:
    return checked(who, record, Record, "a record").type


define_predicate("record-type-descriptor? record-type?", RecordType)
define_predicate("record-constructor-descriptor?", ConstructorDescriptor)


def _inspect(kind: Value, *, who: str, view: Callable[[RecordType], Value]) -> Value:
    return view(type_of(who, kind))


define("record-type-name", _inspect, view=lambda kind: kind.name)
define("record-type-parent", _inspect, view=lambda kind: kind.parent or False)
define("record-type-uid", _inspect, view=lambda kind: kind.uid)
define("record-type-generative?", _inspect, view=lambda kind: kind.uid is False)
define("record-type-sealed?", _inspect, view=lambda kind: kind.sealed)
define("record-type-opaque?", _inspect, view=lambda kind: kind.opaque)


@defines("record-type-field-names")
def own_field_names(machine: Machine, kind: Value, *, who: str) -> Value:
    reserve_slots(machine, len(type_of(who, kind).names))
    return kind.names[kind.offset :]


@defines("record-type-fields")
def all_field_names(machine: Machine, kind: Value, *, who: str) -> Value:
    return new_list(machine, type_of(who, kind).names)


@defines("record-field-mutable?")
def is_field_mutable(machine: Machine, kind: Value, which: Value, *, who: str) -> Value:
    place = _place(machine, who, kind, which)
    return kind.mutable[place]


@defines("record-writer set-record-type-printer!")
def ignore_printer(kind: Value, _printer: Value, *, who: str) -> Value:
    """A record is always shown by the name of its type."""
    type_of(who, kind)
    return UNSPECIFIED


def _struct_fields(who: str, record: Value) -> list[Value]:
    if type(record) is RecordType:
        raise Unsupported(f"uses `{who}` on the inside of a record type")
    return checked(who, record, Record, "a record").fields


@defines("make-struct/simple make-struct/no-tail")
def make_struct(machine: Machine, kind: Value, *values: Value, who: str) -> Value:
    missing = len(type_of(who, kind).names) - len(values)
    return Constructor(kind), [*values, *[False] * missing]


@defines("struct-ref")
def struct_ref(record: Value, index: Value, *, who: str) -> Value:
    fields = _struct_fields(who, record)
    return fields[index_of(who, index, len(fields))]


@defines("struct-set!")
def struct_set(machine: Machine, record: Value, index: Value, value: Value, *, who: str) -> Value:
    return _store(machine, record, index_of(who, index, len(_struct_fields(who, record))), value)
