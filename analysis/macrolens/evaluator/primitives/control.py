"""Applying procedures, multiple values, escapes and `dynamic-wind`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.errors import SchemeError, Unsupported
from macrolens.evaluator.primitives.arguments import each_value, items_of, procedure_of, several
from macrolens.evaluator.primitives.registry import define, define_predicate, defines
from macrolens.evaluator.procedures import MultipleValues, Primitive, Procedure, primitive
from macrolens.syntax.values import UNSPECIFIED, Value, make_list

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine

_PROMPTS = object()


class Escape(Exception):
    """Control on its way out to `target`."""

    def __init__(self, target: object, values: list[Value]) -> None:
        super().__init__()
        self.target = target
        self.values = values


class Continuation(Procedure):
    """It can be used only while the call that made it is still running."""

    __slots__ = ("is_live",)

    def __init__(self, is_live: bool) -> None:
        self.name = "continuation"
        self.is_live = is_live

    def call(self, machine: Machine, arguments: list[Value]) -> Value:
        if not self.is_live:
            raise Unsupported("re-enters a continuation")
        raise Escape(self, arguments)


define_predicate("procedure?", Procedure)
define_predicate("continuation?", Continuation)
define("values", several)
define("void", lambda *_ignored: UNSPECIFIED)
define("unspecified?", lambda value: value is UNSPECIFIED)
define("identity", lambda value: value)
define("noop", lambda first=False, *_ignored: first)


@defines("apply")
def apply(machine: Machine, procedure: Value, *arguments: Value, who: str) -> Value:
    spread = items_of(machine, who, arguments[-1]) if arguments else []
    machine.allocate(len(spread))
    return procedure_of(who, procedure), [*arguments[:-1], *spread]


@primitive("call-with-values")
def call_with_values(machine: Machine, producer: Value, consumer: Value) -> Value:
    return consumer, each_value(machine, machine.apply(producer, []))


@defines("call-with-current-continuation call/cc call/1cc call-with-escape-continuation call/ec")
def call_with_continuation(machine: Machine, receiver: Value) -> Value:
    continuation = Continuation(is_live=True)
    try:
        return machine.apply(receiver, [continuation])
    except Escape as escape:
        if escape.target is not continuation:
            raise
        return escape.values[0] if len(escape.values) == 1 else MultipleValues(escape.values)
    finally:
        continuation.is_live = False


@defines("dynamic-wind")
def dynamic_wind(machine: Machine, before: Value, body: Value, after: Value, *, who: str) -> Value:
    procedure_of(who, after)
    machine.apply(before, [])
    try:
        result = machine.apply(body, [])
    except (SchemeError, Escape) as exit_:  # past a limit, no more Scheme code runs
        leaving = exit_
    else:
        machine.apply(after, [])
        return result
    machine.apply(after, [])
    raise leaving.with_traceback(None)


@defines("make-prompt-tag")
def make_prompt_tag(stem: Value = "prompt") -> Value:
    return make_list([stem])


@defines("call-with-prompt")
def call_with_prompt(machine: Machine, tag: Value, body: Value, handler: Value) -> Value:
    prompt = Continuation(is_live=False)
    prompts = machine.parameters.setdefault(_PROMPTS, [])
    prompts.append((tag, prompt))
    try:
        return machine.apply(body, [])
    except Escape as escape:
        if escape.target is not prompt:
            raise
        return handler, [prompt, *escape.values]
    finally:
        prompts.pop()


@defines("abort-to-prompt")
def abort_to_prompt(machine: Machine, wanted: Value, *values: Value, who: str) -> Value:
    for tag, prompt in reversed(machine.parameters.get(_PROMPTS, [])):
        machine.spend(1)
        if tag is wanted or (isinstance(tag, str) and tag == wanted):
            raise Escape(prompt, list(values))
    raise SchemeError(f"`{who}` expected the tag of an enclosing prompt, but got", wanted)


@defines("const constantly constant-procedure")
def constantly(*values: Value, who: str) -> Value:
    result = several(*values)
    return Primitive(who, lambda *_ignored: result)


class Composition(Procedure):
    """Passes the values of each procedure to the next."""

    __slots__ = ("stages",)

    def __init__(self, name: str, stages: list[Value]) -> None:
        self.name = name
        self.stages = stages

    def call(self, machine: Machine, arguments: list[Value]) -> Value:
        for stage in self.stages:
            arguments = each_value(machine, machine.apply(stage, arguments))
        return several(*arguments)


@defines("compose o")
def compose(*procedures: Value, who: str) -> Value:
    return Composition(who, [procedure_of(who, each) for each in reversed(procedures)])


@defines("negate complement")
def negate(predicate: Value, *, who: str) -> Value:
    invert = Primitive(who, lambda value: value is False)
    return Composition(who, [procedure_of(who, predicate), invert])


@defines("and=>")
def and_then(machine: Machine, value: Value, procedure: Value) -> Value:
    return False if value is False else (procedure, [value])


@defines("procedure-name")
def procedure_name(procedure: Value, *, who: str) -> Value:
    return procedure_of(who, procedure).name or False
