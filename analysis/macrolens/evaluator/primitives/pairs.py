"""Pairs and boxes."""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING, Final

from macrolens.evaluator.primitives.arguments import checked, pair_of, several, wrong
from macrolens.evaluator.primitives.registry import define, define_predicate, defines
from macrolens.evaluator.procedures import primitive
from macrolens.syntax.objects import Syntax
from macrolens.syntax.values import NIL, UNSPECIFIED, Box, Pair, Unique, Value

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine

_UNBOUND: Final = Unique("#<undefined>")


@primitive("cons")
def cons(first: Value, rest: Value) -> Value:
    return Pair(first, rest)


@primitive("car")
def car(pair: Value) -> Value:
    if type(pair) is Pair:
        return pair.car
    raise wrong("car", "a pair", pair)


@primitive("cdr")
def cdr(pair: Value) -> Value:
    if type(pair) is Pair:
        return pair.cdr
    raise wrong("cdr", "a pair", pair)


@primitive("pair?")
def is_pair(value: Value) -> bool:
    return type(value) is Pair


@primitive("null?")
def is_null(value: Value) -> bool:
    return value is NIL


@primitive("atom?", "not-pair?")
def is_atom(value: Value) -> bool:
    return type(value) is not Pair


def follow(start: Value, *, who: str, path: str) -> Value:
    """Take the car for each `a` and the cdr for each `d`."""
    value = start
    for step in path:
        if type(value) is not Pair:
            culprit = value if isinstance(value, Syntax) else start
            raise wrong(who, f"a pair that has a `{who}`", culprit)
        value = value.car if step == "a" else value.cdr
    return value


for _depth in (2, 3, 4):
    for _path in map("".join, product("ad", repeat=_depth)):
        define(f"c{_path}r", follow, path=_path[::-1])


@defines("set-car!", field="car")
@defines("set-cdr!", field="cdr")
def set_field(machine: Machine, pair: Value, value: Value, *, who: str, field: str) -> Value:
    machine.mutate(pair_of(who, pair))
    setattr(pair, field, value)
    return UNSPECIFIED


@defines("xcons")
def reversed_cons(rest: Value, first: Value) -> Value:
    return Pair(first, rest)


@defines("car+cdr")
def car_and_cdr(pair: Value, *, who: str) -> Value:
    return several(pair_of(who, pair).car, pair.cdr)


define_predicate("box? cell? variable?", Box)


@defines("box box-immutable make-cell make-variable")
def box(content: Value) -> Value:
    return Box(content)


@defines("unbox cell-contents variable-ref")
def unbox(holder: Value, *, who: str) -> Value:
    if not is_bound(holder, who=who):
        raise wrong(who, "a variable that is bound", holder)
    return holder.content


@defines("set-box! set-cell-contents! variable-set!")
def set_box(machine: Machine, holder: Value, content: Value, *, who: str) -> Value:
    machine.mutate(checked(who, holder, Box, "a box"))
    holder.content = content
    return UNSPECIFIED


define("make-undefined-variable", lambda: Box(_UNBOUND))


@defines("variable-bound?")
def is_bound(holder: Value, *, who: str) -> bool:
    return checked(who, holder, Box, "a box").content is not _UNBOUND


@defines("variable-unset!")
def unset(machine: Machine, holder: Value, *, who: str) -> Value:
    return set_box(machine, holder, _UNBOUND, who=who)


@defines("guile:cons-source")
def cons_at(original: Value, first: Value, rest: Value) -> Value:
    return Pair(first, rest, original.span if type(original) is Pair else None)
