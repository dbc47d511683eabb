"""Code for calls, specialised by their number of operands. A call that fails names itself."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.errors import SchemeError, Unsupported
from macrolens.evaluator.machine import BAD_ARGUMENT, bad_argument
from macrolens.evaluator.procedures import Closure, Code, Frame, Primitive

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine
    from macrolens.syntax.objects import Syntax
    from macrolens.syntax.values import Value


def let(slots: list[int], values: list[Code], body: Code) -> Code:
    bindings = list(zip(slots, values, strict=True))

    def run(frame: Frame) -> Value:
        for slot, value in bindings:
            frame[slot] = value(frame)
        return body(frame)

    return run


def direct(primitive: Primitive, operands: list[Code], site: Syntax) -> Code | None:
    """A call that bypasses the machine, for a primitive that does bounded work."""
    count, function = len(operands), primitive.function
    if primitive.wants_machine or count not in (1, 2):
        return None
    if not primitive.fewest <= count <= primitive.most:
        return None
    first, second = operands[0], operands[-1]

    def failure(error: Exception, *arguments: Value) -> SchemeError:
        failed = error if isinstance(error, SchemeError) else bad_argument(primitive, arguments)
        failed.site = failed.site or site
        return failed

    def one(frame: Frame) -> Value:
        argument = first(frame)
        try:
            return function(argument)
        except (SchemeError, *BAD_ARGUMENT) as error:
            raise failure(error, argument) from None

    def two(frame: Frame) -> Value:
        left, right = first(frame), second(frame)
        try:
            return function(left, right)
        except (SchemeError, *BAD_ARGUMENT) as error:
            raise failure(error, left, right) from None

    return one if count == 1 else two


def general(
    machine: Machine, operator: Code, operands: list[Code], site: Syntax, tail: bool
) -> Code:
    count, apply = len(operands), machine.apply

    def run(frame: Frame) -> Value:
        procedure = operator(frame)
        arguments = []
        for operand in operands:
            arguments.append(operand(frame))  # a comprehension would cost a frame
        if tail and type(procedure) is Closure and procedure.required == count:
            return procedure, arguments
        try:
            if tail:
                return machine.start(procedure, arguments)
            return apply(procedure, arguments)
        except (SchemeError, Unsupported) as error:
            error.site = error.site or site
            raise

    return run
