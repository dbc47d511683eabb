"""Raising and handling.

`raise` calls a handler where it stands. A primitive that fails cannot, so its Python exception
travels to the nearest handler's own frame and is handled there.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from macrolens.evaluator.errors import Raised, SchemeError, Unsupported, Violation
from macrolens.evaluator.primitives.arguments import (
    items_of,
    new_list,
    procedure_of,
    split_list,
    text_of,
)
from macrolens.evaluator.primitives.conditions import (
    ASSERTION,
    ERROR,
    IRRITANTS,
    MESSAGE,
    NON_CONTINUABLE,
    SYNTAX,
    THROWN,
    WHO,
    Compound,
    component,
    field_of,
    parts_of,
)
from macrolens.evaluator.primitives.formatting import formatted
from macrolens.evaluator.primitives.printing import brief
from macrolens.evaluator.primitives.records import Record, RecordType
from macrolens.evaluator.primitives.registry import defines
from macrolens.evaluator.procedures import Primitive, Procedure
from macrolens.syntax.values import NIL, UNSPECIFIED, Keyword, String, Value, make_list

if TYPE_CHECKING:
    from collections.abc import Sequence

    from macrolens.evaluator.machine import Machine


class Handler:
    """An entry of `Machine.handlers`. One with no `procedure` acts only after unwinding.

    `own_failure` came out of the handler itself, so its frame must let it pass.
    """

    __slots__ = ("own_failure", "procedure")

    def __init__(self, procedure: Procedure | None) -> None:
        self.procedure = procedure
        self.own_failure: SchemeError | None = None


class RaisedViolation(Violation):
    """A `&syntax` condition that Scheme code built, and that may have more parts."""

    def __init__(self, payload: Value, who: str | None, message: str, syntax: Record) -> None:
        super().__init__(who, message, syntax.fields[0], syntax.fields[1])
        self.payload = payload


def _condition(kind: Record, who: Value, message: Value, irritants: Value) -> Compound:
    parts = [kind, Record(MESSAGE, [message]), Record(IRRITANTS, [irritants])]
    if who is not False:
        parts.insert(1, Record(WHO, [who]))
    return Compound(parts)


def payload_of(error: SchemeError) -> Value:
    """What a handler is given."""
    if isinstance(error, Raised | RaisedViolation):
        return error.payload
    kind, who = Record(ASSERTION, []), None
    if isinstance(error, Violation):
        kind, who = Record(SYNTAX, [error.form, error.subform]), error.who
    condition = _condition(kind, who or False, String(error.message), make_list(error.irritants))
    condition.origin = error
    return condition


@defines("condition/report-string")
def report_string(machine: Machine, condition: Value) -> Value:
    return String(_report(machine, condition))


def _report(machine: Machine, payload: Value) -> str:
    parts = parts_of(payload)
    if not parts:
        return f"raised {brief(machine, payload)}"
    who, message = field_of(machine, payload, WHO), field_of(machine, payload, MESSAGE, None)
    words = [] if who is False else [brief(machine, who, is_text=True) + ":"]
    if message is None:
        words.append("raised")
        for part in parts[:4]:
            if part.type is not WHO and part.type is not IRRITANTS:
                words += [part.type.name, *[brief(machine, value) for value in part.fields[:4]]]
    else:
        words.append(brief(machine, message, is_text=True))
    irritants = split_list(machine, field_of(machine, payload, IRRITANTS, NIL))[0]
    return " ".join(words + [brief(machine, irritant) for irritant in irritants[:8]])


def error_for(machine: Machine, payload: Value) -> SchemeError:
    """The Python exception that carries a raised object."""
    if type(payload) is Compound and payload.origin is not None:
        return payload.origin.with_traceback(None)
    syntax = component(machine, payload, SYNTAX)
    if syntax is None:
        return Raised(payload, _report(machine, payload))
    who = field_of(machine, payload, WHO)
    return RaisedViolation(
        payload,
        None if who is False else brief(machine, who, is_text=True),
        brief(machine, field_of(machine, payload, MESSAGE, String("invalid syntax")), is_text=True),
        syntax,
    )


def _handler_returned(machine: Machine, payload: Value) -> Compound:
    message = f"an exception handler returned from an error: {_report(machine, payload)}"
    return _condition(Record(NON_CONTINUABLE, []), False, String(message), NIL)


def signal(
    machine: Machine, payload: Value, continuable: bool = False, error: SchemeError | None = None
) -> Value:
    """Give a payload to the current handler. `error` is what carried it so far, if anything."""
    handlers = machine.handlers
    if not handlers or handlers[-1].procedure is None:
        error = error.with_traceback(None) if error else error_for(machine, payload)
        vars(error)["is_continuable"] = continuable
        raise error
    handler = handlers.pop()
    try:
        result = machine.apply(handler.procedure, [payload])
        return result if continuable else signal(machine, _handler_returned(machine, payload))
    except SchemeError as failure:
        handler.own_failure = failure
        raise
    finally:
        handlers.append(handler)


@defines("raise abort", continuable=False)
@defines("raise-continuable signal", continuable=True)
def raise_object(machine: Machine, payload: Value, *, continuable: bool) -> Value:
    return signal(machine, payload, continuable)


def _option(options: Sequence[Value], name: str) -> Value:
    return dict(zip(options[::2], options[1::2], strict=True)).get(Keyword.of(name), False)


@defines("raise-exception")
def raise_exception(machine: Machine, payload: Value, *options: Value) -> Value:
    return signal(machine, payload, _option(options, "continuable?") is not False)


def _attempt(machine: Machine, procedure: Procedure | None, body: Value) -> Value:
    """The value of a thunk under a handler, or the failure that is left for that handler."""
    handler = Handler(procedure)
    machine.handlers.append(handler)
    try:
        return machine.apply(body, [])
    except SchemeError as error:
        if error is handler.own_failure:
            raise
        return error.with_traceback(None)
    finally:
        machine.handlers.pop()


def _raise_again(machine: Machine, payload: Value, error: SchemeError) -> NoReturn:
    signal(machine, payload, vars(error).get("is_continuable", False), error)
    raise Unsupported("resumes a `raise-continuable` through a `guard`")


@defines("with-exception-handler")
def with_handler(machine: Machine, handler: Value, body: Value, *options: Value, who: str) -> Value:
    procedure = procedure_of(who, handler)
    unwinds = _option(options, "unwind?") is not False
    error = _attempt(machine, None if unwinds else procedure, procedure_of(who, body))
    if not isinstance(error, SchemeError):
        return error
    payload = payload_of(error)
    if not unwinds:
        machine.apply(procedure, [payload])
        return signal(machine, _handler_returned(machine, payload))
    wanted = _option(options, "unwind-for-type")
    if (type(wanted) is RecordType and not component(machine, payload, wanted)) or (
        isinstance(wanted, str) and wanted != exception_kind(machine, payload)
    ):
        _raise_again(machine, payload, error)
    return procedure, [payload]


@defines("%guard")
def guard(machine: Machine, body: Value, handler: Value) -> Value:
    error = _attempt(machine, None, body)
    if not isinstance(error, SchemeError):
        return error
    payload = payload_of(error)
    return handler, [
        payload,
        Primitive("raise", lambda machine: _raise_again(machine, payload, error)),
    ]


def error_condition(
    machine: Machine, kind: Record, who: Value, message: Value, *irritants: Value
) -> Value:
    return _condition(kind, who, message, new_list(machine, irritants))


@defines("error")
def error(machine: Machine, *arguments: Value) -> Value:
    """The first argument is the message, unless it is a symbol or #f that a string follows."""
    first, *rest = arguments or [String("error")]
    if (first is False or isinstance(first, str)) and rest and type(rest[0]) is String:
        return signal(machine, error_condition(machine, Record(ERROR, []), first, *rest))
    return signal(machine, error_condition(machine, Record(ERROR, []), False, first, *rest))


@defines("r6rs:error", kind=ERROR)
@defines("assertion-violation", kind=ASSERTION)
def error_from(machine: Machine, origin: Value, *rest: Value, kind: RecordType) -> Value:
    if not rest or type(rest[0]) is not String:  # Guile lets this pass, as the message
        return signal(machine, error_condition(machine, Record(kind, []), False, origin, *rest))
    return signal(machine, error_condition(machine, Record(kind, []), origin, *rest))


@defines("errorf", kind=ERROR)
@defines("assertion-violationf", kind=ASSERTION)
def formatted_error(
    machine: Machine, origin: Value, control: Value, *values: Value, who: str, kind: RecordType
) -> Value:
    message = String(formatted(machine, who, text_of(who, control), values))
    return signal(machine, error_condition(machine, Record(kind, []), origin, message))


@defines("warn warning")
def warn(machine: Machine, *values: Value) -> Value:
    words = [brief(machine, value, is_text=True) for value in values]
    machine.print(" ".join(["Warning:", *words]) + "\n")
    return UNSPECIFIED


@defines("warningf")
def formatted_warning(
    machine: Machine, origin: Value, control: Value, *values: Value, who: str
) -> Value:
    message = String(formatted(machine, who, text_of(who, control), values))
    return warn(machine, message) if origin is False else warn(machine, origin, message)


@defines("throw")
def throw(machine: Machine, key: Value, *values: Value, who: str) -> Value:
    thrown = Record(THROWN, [key, new_list(machine, values)])
    if len(values) == 4 and type(values[1]) is String and split_list(machine, values[2])[1] is NIL:
        try:  # by convention: who, a format string, its arguments, and more data
            text = formatted(machine, who, values[1].text, items_of(machine, who, values[2]))
        except (SchemeError, Unsupported):
            text = values[1].text
        return signal(machine, error_condition(machine, thrown, values[0], String(text)))
    return signal(machine, error_condition(machine, thrown, False, key, *values))


@defines("scm-error")
def scm_error(
    machine: Machine,
    key: Value,
    origin: Value,
    control: Value,
    values: Value,
    data: Value,
    *,
    who: str,
) -> Value:
    return throw(machine, key, origin, control, NIL if values is False else values, data, who=who)


@defines("exception-kind")
def exception_kind(machine: Machine, payload: Value) -> Value:
    if component(machine, payload, THROWN):
        return field_of(machine, payload, THROWN)
    if component(machine, payload, SYNTAX):
        return "syntax-error"
    if not component(machine, payload, MESSAGE):
        return "%exception"
    return "wrong-type-arg" if component(machine, payload, ASSERTION) else "misc-error"


@defines("exception-args")
def exception_arguments(machine: Machine, payload: Value) -> Value:
    if thrown := component(machine, payload, THROWN):
        return thrown.fields[1]
    who, message = field_of(machine, payload, WHO), field_of(machine, payload, MESSAGE)
    if syntax := component(machine, payload, SYNTAX):
        return make_list([who, message, False, *syntax.fields[:2]])
    if message is False:
        return make_list([payload])
    irritants = items_of(machine, "catch", field_of(machine, payload, IRRITANTS, NIL))
    control = String("~A" + " ~S" * len(irritants))
    return make_list([who, control, new_list(machine, [message, *irritants]), False])


def _throw_arguments(machine: Machine, key: Value, payload: Value) -> list[Value] | None:
    """What a handler of `key` is called with, if it takes this payload."""
    kind = exception_kind(machine, payload)
    if key is not True and key != kind:
        return None
    return [kind, *items_of(machine, "catch", exception_arguments(machine, payload))]


@defines("catch")
def catch(
    machine: Machine, key: Value, body: Value, handler: Value, before_unwinding: Value = None
) -> Value:
    error = _attempt(machine, None, body)
    if not isinstance(error, SchemeError):
        return error
    payload = payload_of(error)
    arguments = _throw_arguments(machine, key, payload)
    if arguments is None:
        _raise_again(machine, payload, error)
    if before_unwinding is not None:
        machine.apply(before_unwinding, arguments[:])
    return handler, arguments


@defines("with-throw-handler")
def with_throw_handler(machine: Machine, key: Value, body: Value, handler: Value) -> Value:
    error = _attempt(machine, None, body)
    if not isinstance(error, SchemeError):
        return error
    payload = payload_of(error)
    arguments = _throw_arguments(machine, key, payload)
    if arguments is not None:
        machine.apply(handler, arguments)
    _raise_again(machine, payload, error)
