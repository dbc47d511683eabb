"""Bytevectors. The native byte order is little-endian on every machine."""

from __future__ import annotations

import math
import struct
from typing import TYPE_CHECKING, Literal, TypeAlias

from macrolens.evaluator.primitives.arguments import (
    count_of,
    integer_of,
    items_of,
    new_list,
    new_string,
    part_of,
    range_of,
    wrong,
)
from macrolens.evaluator.primitives.numbers import real_of, to_inexact
from macrolens.evaluator.primitives.registry import define, define_predicate, defines
from macrolens.syntax.values import UNSPECIFIED, Value

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine

Order: TypeAlias = Literal["little", "big"]
Kind: TypeAlias = Literal["unsigned", "signed", "float"]

define_predicate("bytevector?", bytearray)
define("native-endianness", lambda: "little")


def bytes_of(who: str, value: Value) -> bytearray:
    if type(value) is bytearray:
        return value
    raise wrong(who, "a bytevector", value)


def _reserve(machine: Machine, length: int) -> None:
    machine.allocate(length >> 3)
    machine.spend(length >> 10)


def bytes_part(
    machine: Machine, who: str, data: Value, start: Value = None, end: Value = None
) -> bytearray:
    part = range_of(who, len(bytes_of(who, data)), start, end)
    _reserve(machine, part.stop - part.start)
    return bytes_of(who, data)[part]


def _byte_of(who: str, value: Value, least: int = 0) -> int:
    if type(value) is not int or not least <= value < 256:
        raise wrong(who, "a byte", value)
    return value & 255


def _order_of(who: str, value: Value) -> Order:
    if value not in ("little", "big"):
        raise wrong(who, "`little` or `big`", value)
    return "big" if value == "big" else "little"


@defines("make-bytevector")
def make_bytevector(machine: Machine, length: Value, fill: Value = 0, *, who: str) -> Value:
    _reserve(machine, count_of(who, length))
    return bytearray([_byte_of(who, fill, -128)]) * length


@defines("bytevector")
def bytevector(*items: Value, who: str) -> Value:
    return bytearray([_byte_of(who, item) for item in items])


@defines("u8-list->bytevector")
def list_to_bytevector(machine: Machine, items: Value, *, who: str) -> Value:
    return bytevector(*items_of(machine, who, items), who=who)


@defines("bytevector->u8-list")
def bytevector_to_list(machine: Machine, data: Value, *, who: str) -> Value:
    return new_list(machine, bytes_of(who, data))


@defines("bytevector-length")
def bytevector_length(data: Value, *, who: str) -> int:
    return len(bytes_of(who, data))


@defines("bytevector=?")
def same_bytes(machine: Machine, left: Value, right: Value, *, who: str) -> bool:
    machine.spend(len(bytes_of(who, left)) >> 10)
    return bytes_of(who, left) == bytes_of(who, right)


@defines("bytevector-copy bytevector->immutable-bytevector")
def bytevector_copy(
    machine: Machine, data: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return bytes_part(machine, who, data, start, end)


def _store(machine: Machine, who: str, data: Value, at: Value, piece: bytes | bytearray) -> Value:
    room = range_of(who, len(bytes_of(who, data)), at, count_of(who, at) + len(piece))
    machine.mutate(data)
    data[room] = piece
    return UNSPECIFIED


@defines("bytevector-copy!")
def copy_into(
    machine: Machine,
    to: Value,
    at: Value,
    source: Value,
    start: Value = None,
    end: Value = None,
    *,
    who: str,
) -> Value:
    return _store(machine, who, to, at, bytes_part(machine, who, source, start, end))


@defines("r6rs:bytevector-copy! guile:bytevector-copy!")
def copy_out_of(
    machine: Machine, source: Value, start: Value, to: Value, at: Value, count: Value, *, who: str
) -> Value:
    end = count_of(who, start) + count_of(who, count)
    return copy_into(machine, to, at, source, start, end, who=who)


@defines("bytevector-fill!")
def fill_bytes(
    machine: Machine, data: Value, fill: Value, start: Value = 0, end: Value = None, *, who: str
) -> Value:
    length = range_of(who, len(bytes_of(who, data)), start, end).stop - start
    return _store(machine, who, data, start, make_bytevector(machine, length, fill, who=who))


@defines("bytevector-append")
def bytevector_append(machine: Machine, *parts: Value, who: str) -> Value:
    _reserve(machine, sum(len(bytes_of(who, part)) for part in parts))
    return bytearray().join(parts)


def _float_format(order: Order, size: int) -> str:
    return (">" if order == "big" else "<") + ("f" if size == 4 else "d")


def _encode(
    machine: Machine, who: str, number: Value, order: Order, size: int, kind: Kind
) -> bytes:
    _reserve(machine, size)
    try:
        if kind == "float":
            return struct.pack(_float_format(order, size), to_inexact(real_of(who, number)))
        return integer_of(who, number).to_bytes(size, order, signed=kind == "signed")
    except OverflowError:
        if kind == "float":
            return struct.pack(_float_format(order, size), math.copysign(math.inf, number))
        raise wrong(who, f"an integer that fits in {8 * size} {kind} bits", number) from None


def _get(
    machine: Machine,
    data: Value,
    at: Value,
    order: Value = "little",
    *,
    who: str,
    size: int,
    kind: Kind,
) -> Value:
    piece = bytes_part(machine, who, data, at, count_of(who, at) + size)
    if kind == "float":
        return struct.unpack(_float_format(_order_of(who, order), size), piece)[0]
    return int.from_bytes(piece, _order_of(who, order), signed=kind == "signed")


def _set(
    machine: Machine,
    data: Value,
    at: Value,
    number: Value,
    order: Value = "little",
    *,
    who: str,
    size: int,
    kind: Kind,
) -> Value:
    piece = _encode(machine, who, number, _order_of(who, order), size, kind)
    return _store(machine, who, data, at, piece)


def _size_of(who: str, size: Value) -> int:
    if type(size) is not int or size < 1:
        raise wrong(who, "a positive size", size)
    return size


def _get_sized(
    machine: Machine, data: Value, at: Value, order: Value, size: Value, *, who: str, kind: Kind
) -> Value:
    return _get(machine, data, at, order, who=who, size=_size_of(who, size), kind=kind)


def _set_sized(
    machine: Machine,
    data: Value,
    at: Value,
    number: Value,
    order: Value,
    size: Value,
    *,
    who: str,
    kind: Kind,
) -> Value:
    return _set(machine, data, at, number, order, who=who, size=_size_of(who, size), kind=kind)


def _to_integers(
    machine: Machine, data: Value, order: Value, size: Value, *, who: str, kind: Kind
) -> Value:
    places = range(0, len(bytes_of(who, data)), _size_of(who, size))
    machine.spend(2 * len(places))
    return new_list(
        machine, [_get(machine, data, at, order, who=who, size=size, kind=kind) for at in places]
    )


def _from_integers(
    machine: Machine, numbers: Value, order: Value, size: Value, *, who: str, kind: Kind
) -> Value:
    items = items_of(machine, who, numbers)
    machine.spend(2 * len(items))
    order, size = _order_of(who, order), _size_of(who, size)
    return bytearray().join([_encode(machine, who, item, order, size, kind) for item in items])


def _define_field(name: str, size: int, kind: str) -> None:
    stems = [f"bytevector-{name}"] + [f"bytevector-{name}-native"] * (size > 1)
    for stem in stems:
        define(f"{stem}-ref", _get, size=size, kind=kind)
        define(f"{stem}-set!", _set, size=size, kind=kind)


_define_field("ieee-single", 4, "float")
_define_field("ieee-double", 8, "float")
for _kind in ("unsigned", "signed"):
    for _size in (1, 2, 4, 8):
        _define_field(f"{_kind[0]}{8 * _size}", _size, _kind)
    define(f"bytevector-{_kind[0]}int-ref", _get_sized, kind=_kind)
    define(f"bytevector-{_kind[0]}int-set!", _set_sized, kind=_kind)
    define(f"bytevector->{_kind[0]}int-list", _to_integers, kind=_kind)
    define(f"{_kind[0]}int-list->bytevector", _from_integers, kind=_kind)


def _encoded(machine: Machine, text: str, codec: str) -> bytearray:
    _reserve(machine, 4 * len(text))
    return bytearray(text, codec, "replace")


@defines("string->utf8")
def string_to_utf8(
    machine: Machine, string: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return _encoded(machine, part_of(machine, who, string, start, end), "utf-8")


@defines("utf8->string")
def utf8_to_string(
    machine: Machine, data: Value, start: Value = None, end: Value = None, *, who: str
) -> Value:
    return new_string(
        machine, bytes_part(machine, who, data, start, end).decode("utf-8", "replace")
    )


@defines("string->utf16", codec="utf-16")
@defines("string->utf32", codec="utf-32")
def string_to_wide(
    machine: Machine, string: Value, order: Value = "big", *, who: str, codec: str
) -> Value:
    return _encoded(machine, part_of(machine, who, string), f"{codec}-{_order_of(who, order)[0]}e")


@defines("utf16->string", codec="utf-16")
@defines("utf32->string", codec="utf-32")
def wide_to_string(
    machine: Machine,
    data: Value,
    order: Value = "big",
    ignores_mark: Value = False,
    *,
    who: str,
    codec: str,
) -> Value:
    content = bytes_part(machine, who, data)
    marks = ("\ufeff".encode(f"{codec}-le"), "\ufeff".encode(f"{codec}-be"))
    if ignores_mark is not False or not content.startswith(marks):
        codec = f"{codec}-{_order_of(who, order)[0]}e"
    return new_string(machine, content.decode(codec, "replace"))
