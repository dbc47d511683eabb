"""Parameters, Guile's fluids, and promises."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.errors import SchemeError
from macrolens.evaluator.machine import wrong_count
from macrolens.evaluator.primitives.arguments import checked, items_of, procedure_of
from macrolens.evaluator.primitives.registry import define_predicate, defines
from macrolens.evaluator.procedures import PRIMITIVES, Procedure
from macrolens.syntax.values import UNSPECIFIED, Value

if TYPE_CHECKING:
    from collections.abc import Sequence

    from macrolens.evaluator.machine import Machine


class Parameter(Procedure):
    """A parameter or a fluid. One that `is_standard` serves every machine, so it never changes."""

    __slots__ = ("converter", "is_standard", "value")

    def __init__(self, name: str, value: Value, converter: Value = None) -> None:
        self.name = name
        self.value = value
        self.converter = converter
        self.is_standard = False

    def get(self, machine: Machine) -> Value:
        return machine.parameters.get(self, self.value)

    def convert(self, machine: Machine, value: Value) -> Value:
        return value if self.converter is None else machine.apply(self.converter, [value])

    def call(self, machine: Machine, arguments: list[Value]) -> Value:
        if not arguments:
            return self.get(machine)
        if len(arguments) > 1:
            raise wrong_count(self, len(arguments))
        value = self.convert(machine, arguments[0])
        if self.is_standard or self in machine.parameters:
            machine.parameters[self] = value
        else:
            machine.mutate(self)
            self.value = value
        return UNSPECIFIED


def standard_parameter(name: str, value: Value) -> Parameter:
    parameter = PRIMITIVES[name] = Parameter(name, value)
    parameter.is_standard = True
    return parameter


define_predicate("parameter? fluid?", Parameter)


@defines("make-parameter make-thread-parameter make-settable-parameter make-unsettable-parameter")
def make_parameter(machine: Machine, value: Value, converter: Value = None) -> Value:
    parameter = Parameter("parameter", value, converter)
    parameter.value = parameter.convert(machine, value)
    return parameter


def call_with_settings(
    machine: Machine, settings: Sequence[tuple[Procedure, Value]], body: Value
) -> Value:
    """Chez also binds any procedure that returns a setting, and changes it given an argument."""
    bound = machine.parameters
    earlier: list[tuple[Procedure, Value]] = []
    try:
        for parameter, value in settings:
            if type(parameter) is Parameter:
                earlier.append((parameter, bound.get(parameter)))
                bound[parameter] = value
            else:
                earlier.append((parameter, machine.apply(parameter, [])))
                machine.apply(parameter, [value])
        return machine.apply(body, [])
    finally:
        for parameter, value in reversed(earlier):
            if type(parameter) is Parameter and value is None:
                del bound[parameter]
            elif type(parameter) is Parameter:
                bound[parameter] = value
        for parameter, value in reversed(earlier):
            if type(parameter) is not Parameter:
                machine.apply(parameter, [value])


@defines("%parameterize with-fluids*")
def parameterize(machine: Machine, parameters: Value, values: Value, body: Value) -> Value:
    who = "parameterize"
    settings = []
    for each, value in zip(
        items_of(machine, who, parameters), items_of(machine, who, values), strict=True
    ):
        parameter = checked(who, each, Procedure, "a parameter")
        is_plain = type(parameter) is Parameter
        settings.append((parameter, each.convert(machine, value) if is_plain else value))
    return call_with_settings(machine, settings, body)


def _fluid_of(who: str, value: Value) -> Parameter:
    return checked(who, value, Parameter, "a fluid")


@defines("make-fluid make-thread-local-fluid")
def make_fluid(value: Value = False) -> Value:
    return Parameter("fluid", value)


@defines("fluid-ref")
def fluid_ref(machine: Machine, fluid: Value, *, who: str) -> Value:
    return _fluid_of(who, fluid).get(machine)


@defines("fluid-set!")
def fluid_set(machine: Machine, fluid: Value, value: Value, *, who: str) -> Value:
    return _fluid_of(who, fluid).call(machine, [value])


@defines("with-fluid*")
def with_fluid(machine: Machine, fluid: Value, value: Value, body: Value, *, who: str) -> Value:
    return call_with_settings(machine, [(_fluid_of(who, fluid), value)], body)


class Promise:
    """`content` is the value once it `is_done`, and until then a thunk.

    The thunk of a promise that `is_chained` returns another promise, whose work this one takes
    over, so that a long chain is forced in a loop.
    """

    __slots__ = ("content", "is_chained", "is_done")

    def __init__(self, content: Value, is_done: bool, is_chained: bool = False) -> None:
        self.content = content
        self.is_done = is_done
        self.is_chained = is_chained

    def describe(self) -> str:
        return "#<promise>"


class Forward(Procedure):
    """The thunk of a promise whose work another has taken over."""

    __slots__ = ("promise",)

    def __init__(self, promise: Promise) -> None:
        self.name = "force"
        self.promise = promise

    def call(self, machine: Machine, arguments: list[Value]) -> Value:
        return force(machine, self.promise)


define_predicate("promise?", Promise)


@defines("%delay", is_chained=False)
@defines("%delay-force", is_chained=True)
def delay(thunk: Value, *, who: str, is_chained: bool) -> Value:
    return Promise(procedure_of(who, thunk), False, is_chained)


@defines("make-promise eager")
def make_promise(value: Value) -> Value:
    return value if type(value) is Promise else Promise(value, True)


@defines("force")
def force(machine: Machine, promise: Value) -> Value:
    if type(promise) is not Promise:
        return promise
    while not promise.is_done:
        is_chained = promise.is_chained
        result = machine.apply(promise.content, [])
        if promise.is_done:  # the thunk forced this very promise
            break
        machine.mutate(promise)
        if not is_chained:
            promise.content, promise.is_done = result, True
        elif type(result) is not Promise:
            raise SchemeError("`delay-force` expected a promise, but got", result)
        elif result is not promise:
            promise.content, promise.is_done = result.content, result.is_done
            promise.is_chained = result.is_chained
            if not result.is_done:
                machine.mutate(result)
                result.content, result.is_chained = Forward(promise), False
    return promise.content
