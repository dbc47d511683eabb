"""The forms that have no portable lowering, rewritten into calls of the evaluator's primitives."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.evaluator.errors import Unsupported
from macrolens.program.lowering import Lowering
from macrolens.program.nodes import DOT, GROUP, SPLICE, Binder, Form, Node
from macrolens.syntax.objects import Constant, Identifier, Syntax
from macrolens.syntax.values import Keyword, String, Unique, Value, Verbatim, make_list

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.hygiene.bindings import Binding
    from macrolens.program.records import RecordType


def _constant(value: Value) -> Constant:
    return Constant(value, None)


class EvaluatorLowering(Lowering):
    def __init__(self, standard: Callable[[str], Binding]) -> None:
        super().__init__(standard)
        self.rewrites |= {
            GROUP: lambda form: Form(SPLICE, form.parts[form.detail :], form.source),
            "assert": self._assert,
            "define*": lambda form: self._define(self._as("define", form), "lambda*"),
            "define-record-type": lambda form: self._record(form.detail),
            "delay": lambda form: self.call("%delay", self._thunk(form.parts[1:])),
            "delay-force": lambda form: self.call("%delay-force", self._thunk(form.parts[1:])),
            "guard": self._guard,
            "lambda*": self._optional_parameters,
            "parameterize": self._parameterize,
            "record-constructor-descriptor": lambda form: self._descriptor(form.parts[1]),
            "record-type-descriptor": lambda form: form.parts[1],
        }

    def _as(self, kind: str, form: Form) -> Form:
        return Form(kind, form.parts, form.source)

    def _thunk(self, body: list[Node]) -> Form:
        return self.procedure([], body)

    def _assert(self, form: Form) -> Node:
        message, tested = _constant(String("failed assertion")), self.form("quote", form.source)
        failure = self.call("assertion-violation", _constant(False), message, tested)
        return self.form("or", form.parts[1], failure)

    def _guard(self, form: Form) -> Node:
        condition, *clauses = form.parts[1]
        reraise = self.temporary()
        handler = self.procedure([condition, reraise], [self.clauses(clauses, self.call(reraise))])
        return self.call("%guard", self._thunk(form.parts[2:]), handler)

    def _parameterize(self, form: Form) -> Node:
        parameters, values = (self.call("list", *[b[i] for b in form.parts[1]]) for i in (0, 1))
        return self.call("%parameterize", parameters, values, self._thunk(form.parts[2:]))

    def _optional_parameters(self, form: Form) -> Node:
        formals: list[Node] = form.parts[1] if type(form.parts[1]) is list else [DOT, form.parts[1]]
        rest = first = self.temporary()
        required: list[Node] = []
        bindings: list[list[Node]] = []
        section = "required"
        for formal in formals:
            if type(formal) in (Unique, Constant):
                section = _marker_name(formal.value) if type(formal) is Constant else "rest"
                continue
            name, *more = formal if type(formal) is list else [formal]
            default = more[0] if more else _constant(False)
            if section == "required":
                required.append(name)
            elif section == "optional":
                given = self.call("%positional?", rest, _constant(_has_keys(formals)))
                bindings.append([name, self._if(given, self.call("car", rest), default)])
                bindings.append([self.temporary(), self._if(given, self.call("cdr", rest), rest)])
                rest = bindings[-1][0]
            elif section == "key":
                keyword = more[1] if len(more) > 1 else _constant(Keyword.of(name.identifier.name))
                bindings.append(
                    [name, self.call("%keyword", rest, keyword, self._thunk([default]))]
                )
            else:
                bindings.append([name, rest])
        return self.procedure(
            [*required, DOT, first], [self.form("let*", bindings, *form.parts[2:])]
        )

    def _descriptor(self, record_type: Node) -> Node:
        return self.call("%constructor-descriptor", record_type)

    def _record(self, record: RecordType) -> Node:
        no, name = _constant(False), record.name
        if record.arguments is not None and record.parent is not None:
            raise Unsupported("defines a SRFI 9 record type with a parent")
        fields = [
            make_list(["mutable" if f.mutable else "immutable", f.name]) for f in record.fields
        ]
        made = self.call(
            "make-record-type-descriptor",
            self.form("quote", Identifier(name.identifier.name, None, None)),
            record.parent or no,
            _constant(record.uid or False),
            no,
            no,
            _constant(fields),
        )
        inherited = record.parent_constructor or (record.parent and self._descriptor(record.parent))
        described = self.call(
            "make-record-constructor-descriptor", name, inherited or no, record.protocol or no
        )
        if record.arguments is None:
            constructor = self.call("record-constructor", self.call("%describe", name, described))
        else:
            indexes = _constant(make_list(record.arguments))
            constructor = self.call("%record-constructor", name, indexes)
        kind = "condition" if record.is_condition else "record"
        values: list[tuple[Binder | None, Node]] = [
            (name, made),
            (record.constructor, constructor),
            (record.predicate, self.call(f"{kind}-predicate", name)),
        ]
        for index, field in enumerate(record.fields):
            accessor = self.call("record-accessor", name, _constant(index))
            if record.is_condition:
                accessor = self.call("condition-accessor", name, accessor)
            values.append((field.accessor, accessor))
            values.append((field.mutator, self.call("record-mutator", name, _constant(index))))
        parts = [self.form("define", binder, value) for binder, value in values if binder]
        return Form(SPLICE, parts, self.source)


def _marker_name(marker: Value) -> str:
    """`optional` for `#:optional` and for `#!optional`."""
    return marker.text[2:] if type(marker) is Verbatim else str(marker.name)


def _has_keys(formals: list[Node | Syntax]) -> bool:
    return any(type(f) is Constant and _marker_name(f.value) == "key" for f in formals)
