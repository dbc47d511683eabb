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

    def run_one(frame: Frame) -> Value:
        frame[only_slot] = only_value(frame)
        return body(frame)

    if len(bindings) != 1:
        return run if bindings else body
    [(only_slot, only_value)] = bindings
    return run_one


def direct(
    primitive: Primitive, operands: list[Code], slots: list[int | None], site: Syntax
) -> Code | None:
    """A call that bypasses the machine, for a primitive that does bounded work.

    An operand that has a slot in the frame is read from there, which saves a call.
    """
    count, function = len(operands), primitive.function
    if primitive.wants_machine or count not in (1, 2):
        return None
    if not primitive.fewest <= count <= primitive.most:
        return None
    first, second, first_slot, second_slot = operands[0], operands[-1], slots[0], slots[-1]

    def failure(error: Exception, *arguments: Value) -> SchemeError:
        failed = error if isinstance(error, SchemeError) else bad_argument(primitive, arguments)
        failed.site = failed.site or site
        return failed

    def one(frame: Frame) -> Value:
        argument = first(frame) if first_slot is None else frame[first_slot]
        try:
            return function(argument)
        except (SchemeError, *BAD_ARGUMENT) as error:
            raise failure(error, argument) from None

    def two(frame: Frame) -> Value:
        left = first(frame) if first_slot is None else frame[first_slot]
        right = second(frame) if second_slot is None else frame[second_slot]
        try:
            return function(left, right)
        except (SchemeError, *BAD_ARGUMENT) as error:
            raise failure(error, left, right) from None

    return one if count == 1 else two


def general(
    machine: Machine, operator: Code, operands: list[Code], site: Syntax, tail: bool
) -> Code:
    count, apply = len(operands), machine.apply
    first, second, third = [*operands, operator, operator, operator][:3]

    def run(frame: Frame) -> Value:
        procedure = operator(frame)
        if count == 1:
            arguments = [first(frame)]
        elif count == 2:
            arguments = [first(frame), second(frame)]
        elif count == 3:
            arguments = [first(frame), second(frame), third(frame)]
        else:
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
