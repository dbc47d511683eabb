"""Hash functions, which give the same number on every run."""

from __future__ import annotations

import zlib
from typing import TYPE_CHECKING, Final

from macrolens.evaluator.primitives.arguments import count_of, name_of, part_of
from macrolens.evaluator.primitives.numbers import NUMBERS, size_in_bits
from macrolens.evaluator.primitives.registry import defines
from macrolens.syntax.values import Char, Keyword, Pair, String, Value

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine

# A hash looks at the first parts of a value only, and so ends on a circular one.
_MOST_PARTS: Final = 64
_RANGE: Final = 1 << 32


def _hash_text(machine: Machine, text: str) -> int:
    machine.spend(len(text) >> 8)
    return zlib.crc32(text.encode("utf-8", "replace"))


def _hash_atom(machine: Machine, value: Value) -> int:
    if isinstance(value, str):
        return _hash_text(machine, value)
    if type(value) is Char:
        return ord(value.text)
    if type(value) is Keyword:
        return _hash_text(machine, value.name)
    if type(value) in NUMBERS and value == value:  # the hash of a NaN is its address
        machine.spend(size_in_bits(value) >> 10)
        return hash(value) % _RANGE
    return 0


@defines("equal-hash hash")
def equal_hash(machine: Machine, value: Value, bound: Value = _RANGE, *, who: str) -> int:
    result, waiting = 0, [value]
    for _ in range(_MOST_PARTS):
        if not waiting:
            break
        machine.spend(1)
        part, code = waiting.pop(), 1
        if type(part) is Pair:
            waiting += (part.cdr, part.car)
        elif type(part) is list:
            waiting += part[:_MOST_PARTS]
        elif type(part) is String:
            code = _hash_text(machine, part.text)
        elif type(part) is bytearray:
            code = zlib.crc32(part[:1024])
        else:
            code = _hash_atom(machine, part)
        result = (result * 31 + code) % _RANGE
    return result % count_of(who, bound)


@defines("hashq hashv hash-by-identity eq-hash eqv-hash")
def identity_hash(machine: Machine, value: Value, bound: Value = _RANGE, *, who: str) -> int:
    return _hash_atom(machine, value) % count_of(who, bound)


@defines("string-hash", folds=False)
@defines("string-ci-hash string-hash-ci", folds=True)
def string_hash(
    machine: Machine, string: Value, bound: Value = _RANGE, *, who: str, folds: bool
) -> int:
    text = part_of(machine, who, string)
    return _hash_text(machine, text.casefold() if folds else text) % (
        count_of(who, bound) or _RANGE
    )


@defines("symbol-hash")
def symbol_hash(machine: Machine, symbol: Value, *, who: str) -> int:
    return _hash_text(machine, name_of(who, symbol))
