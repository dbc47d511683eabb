"""Compiles expanded code to Python closures, each a function of the current frame.

All variables bound inside one `lambda` share its frame, which is sound because a continuation is
never entered twice. Code in tail position returns the tuple `(procedure, arguments)` for a call.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from macrolens.evaluator import calls, syntax_forms
from macrolens.evaluator.errors import SchemeError, Unsupported
from macrolens.evaluator.lowering import EvaluatorLowering
from macrolens.evaluator.procedures import Closure, Code, Frame, Primitive
from macrolens.hygiene.bindings import Binding, Predefined, Variable
from macrolens.program.nodes import CALL, DOT, KEPT, SPLICE, Form, Node, Reference, spliced
from macrolens.syntax.convert import to_datum
from macrolens.syntax.objects import Constant
from macrolens.syntax.values import UNSPECIFIED, Value
from macrolens.syntax.writer import show

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.evaluator.machine import Machine


class Globals(Protocol):
    """The variables that live outside the code being compiled."""

    def standard(self, name: str) -> Binding: ...

    def primitive(self, binding: Predefined) -> Value | None: ...

    def fetcher(self, reference: Reference) -> Code: ...

    def assign(self, reference: Reference, value: Value) -> None: ...


class Layout:
    """The slots of one procedure's frame. `link` holds the enclosing frame."""

    def __init__(self, outer: Layout | None, parameters: list[Binding]) -> None:
        self.outer = outer
        self.slots = {parameter: slot for slot, parameter in enumerate(parameters)}
        self.link = len(parameters)
        self.blank: Frame = []

    def add(self, binding: Binding) -> int:
        if binding not in self.slots:
            self.blank.append(None)
            self.slots[binding] = self.link + len(self.blank)
        return self.slots[binding]

    def locate(self, binding: Binding | None) -> tuple[list[int], int] | None:
        """The links to follow to a variable's frame, and its slot there."""
        links: list[int] = []
        layout: Layout | None = self
        while layout is not None and binding is not None:
            if binding in layout.slots:
                return links, layout.slots[binding]
            links.append(layout.link)
            layout = layout.outer
        return None


class Compiler:
    def __init__(self, machine: Machine, globals_: Globals) -> None:
        self.machine = machine
        self._globals = globals_
        self._lowering = EvaluatorLowering(globals_.standard)
        # Variables whose definition is still ahead, so that reading them needs a check.
        self._early: set[Binding] = set()
        self._forms: dict[str, Callable[[Form, Layout, bool], Code]] = {
            CALL: self._call,
            SPLICE: lambda form, layout, tail: self._sequence(form.parts, layout, tail),
            "begin": lambda form, layout, tail: self._sequence(form.parts[1:], layout, tail),
            "define": self._define,
            "if": self._if,
            "lambda": lambda form, layout, tail: self._lambda(form, layout, "procedure"),
            "letrec*": self._letrec,
            "module-reference": lambda form, layout, tail: self._reference(form.detail, layout),
            "quote": self._quote,
            "set!": self._set,
            "syntax": lambda form, layout, tail: syntax_forms.template(self, form, layout),
            "syntax-case": lambda f, layout, tail: syntax_forms.case(self, f, layout, tail),
            "transformer": lambda form, layout, tail: constant(form.detail),
            "with-syntax": lambda f, layout, tail: syntax_forms.binding(self, f, layout, tail),
        }

    def run(self, node: Node) -> Value:
        """Evaluate an expression, or a definition of variables that live outside any frame."""
        layout = Layout(None, [])
        code = self.compile(node, layout, False)
        return code([None, *layout.blank])

    def compile(self, node: Node, layout: Layout, tail: bool) -> Code:
        try:
            node = self._core(node)
        except Unsupported as lack:
            return _lacking(str(lack), node)
        if isinstance(node, Reference):
            return self._reference(node, layout)
        if type(node) is not Form:
            return constant(node.value if type(node) is Constant else self._datum(node))
        if node.kind not in self._forms:
            return _lacking(f"uses `{show(node.source, 40)}`, which could not be expanded", node)
        return self._forms[node.kind](node, layout, tail)

    def _core(self, node: Node) -> Node:
        while type(node) is Form and (lowered := self._lowering.rewrite(node)) is not node:
            node = lowered
        return node

    def _datum(self, syntax: Node) -> Value:
        return to_datum(syntax, self.machine.budget, syntax_forms.quoted_symbol, keep_places=False)

    def _quote(self, form: Form, layout: Layout, tail: bool) -> Code:
        return constant(self._datum(form.parts[1]))

    def local(self, binding: Binding | None, layout: Layout) -> Code | None:
        """Code that fetches a variable of this or an enclosing frame."""
        place = layout.locate(binding)
        if place is None:
            return None
        links, slot = place
        if not links:
            return lambda frame: frame[slot]
        first = links[0]
        if len(links) == 1:
            return lambda frame: frame[first][slot]
        second, others = links[1], links[2:]
        if not others:
            return lambda frame: frame[first][second][slot]

        def fetch(frame: Frame) -> Value:
            frame = frame[first][second]
            for link in others:
                frame = frame[link]
            return frame[slot]

        return fetch

    def _reference(self, reference: Reference, layout: Layout) -> Code:
        binding = reference.binding
        code = self.local(binding, layout)
        if code is not None:
            return _checked(code, reference) if binding in self._early else code
        if type(binding) is Predefined and (known := self._globals.primitive(binding)) is not None:
            return constant(known)
        return self._globals.fetcher(reference)

    def _set(self, form: Form, layout: Layout, tail: bool) -> Code:
        target = form.parts[1]
        if type(target) is Form and target.kind == KEPT:  # SRFI 17
            setter = self._lowering.call("setter", target.parts[0])
            call = Form(CALL, [setter, *target.parts[1:], *form.parts[2:]], form.source)
            return self._call(call, layout, tail)
        value = self._sequence(form.parts[2:], layout, False)
        if not isinstance(target, Reference):
            return _lacking(f"assigns to `{show(form.source, 40)}`", form)
        place, mutate, assign = (
            layout.locate(target.binding),
            self.machine.mutate,
            self._globals.assign,
        )

        def run(frame: Frame) -> Value:
            if place is None:
                assign(target, value(frame))
                return UNSPECIFIED
            new = value(frame)
            for link in place[0]:
                frame = frame[link]
            mutate(frame)
            frame[place[1]] = new
            return UNSPECIFIED

        return run

    def _define(self, form: Form, layout: Layout, tail: bool) -> Code:
        return self._initialise(form.parts[1], form.parts[2], layout)

    def _initialise(self, binder: Reference, node: Node, layout: Layout) -> Code:
        variable, node = binder.binding, self._core(node)
        assert type(variable) is Variable
        if type(node) is Form and node.kind == "lambda":
            self._early.discard(variable)
            value = self._lambda(node, layout, variable.name)
        else:
            value = self.compile(node, layout, False)
            self._early.discard(variable)
        slot = layout.slots.get(variable)

        def run(frame: Frame) -> Value:
            if slot is None:
                variable.value = value(frame)
            else:
                frame[slot] = value(frame)
            return UNSPECIFIED

        return run

    def _declare(self, binder: Reference, layout: Layout) -> None:
        assert binder.binding is not None
        layout.add(binder.binding)
        self._early.add(binder.binding)

    def body(self, nodes: list[Node], layout: Layout, tail: bool) -> Code:
        flat: list[Node] = []
        stack = nodes[::-1]
        while stack:
            node = self._core(stack.pop())
            kind = node.kind if type(node) is Form else None
            if kind in (SPLICE, "begin"):
                stack += node.parts[::-1] if kind == SPLICE else node.parts[:0:-1]
                continue
            if kind == "define":
                self._declare(node.parts[1], layout)
            flat.append(node)
        return self._sequence(flat, layout, tail)

    def _letrec(self, form: Form, layout: Layout, tail: bool) -> Code:
        for binder, *_ in form.parts[1]:
            self._declare(binder, layout)
        first = [self._initialise(b[0], b[1], layout) for b in form.parts[1] if len(b) > 1]
        return in_order([*first, self.body(form.parts[2:], layout, tail)])

    def _sequence(self, nodes: list[Node], layout: Layout, tail: bool) -> Code:
        nodes = spliced(nodes)
        last = len(nodes) - 1
        return in_order([self.compile(n, layout, tail and i == last) for i, n in enumerate(nodes)])

    def _if(self, form: Form, layout: Layout, tail: bool) -> Code:
        test = self.compile(form.parts[1], layout, False)
        then = self.compile(form.parts[2], layout, tail)
        otherwise = self._sequence(form.parts[3:], layout, tail)
        return lambda frame: otherwise(frame) if test(frame) is False else then(frame)

    def _lambda(self, form: Form, layout: Layout, name: str) -> Code:
        formals: list[Node] = form.parts[1] if type(form.parts[1]) is list else [DOT, form.parts[1]]
        has_rest = len(formals) > 1 and formals[-2] is DOT
        inner = Layout(layout, [formal.binding for formal in formals if formal is not DOT])
        body = self.body(form.parts[2:], inner, True)
        required, blank = inner.link - has_rest, inner.blank
        return lambda frame: Closure(name, required, has_rest, blank, body, frame)

    def _call(self, form: Form, layout: Layout, tail: bool) -> Code:
        operator = self._core(form.parts[0])
        operands = [self.compile(operand, layout, False) for operand in form.parts[1:]]
        if type(operator) is Form and operator.kind == "lambda":
            formals = operator.parts[1]
            if type(formals) is list and len(formals) == len(operands) and DOT not in formals:
                slots = [layout.add(formal.binding) for formal in formals]
                return calls.let(slots, operands, self.body(operator.parts[2:], layout, tail))
        if isinstance(operator, Reference) and type(operator.binding) is Predefined:
            known = self._globals.primitive(operator.binding)
            places = [self._own_slot(operand, layout) for operand in form.parts[1:]]
            if type(known) is Primitive and (
                code := calls.direct(known, operands, places, form.source)
            ):
                return code
        procedure = self.compile(operator, layout, False)
        return calls.general(self.machine, procedure, operands, form.source, tail)

    def _own_slot(self, node: Node, layout: Layout) -> int | None:
        """Where the current frame holds an operand, if it is a variable that needs no check."""
        if type(node) is not Reference or node.binding is None or node.binding in self._early:
            return None
        return layout.slots.get(node.binding)


def constant(value: Value) -> Code:
    return lambda frame: value


def in_order(codes: list[Code]) -> Code:
    if len(codes) < 2:
        return codes[0] if codes else constant(UNSPECIFIED)
    *first, last = codes

    def run(frame: Frame) -> Value:
        for code in first:
            code(frame)
        return last(frame)

    return run


def _checked(fetch: Code, reference: Reference) -> Code:
    def run(frame: Frame) -> Value:
        value = fetch(frame)
        if value is None:
            error = SchemeError(f"`{reference.identifier.name}` is used before its definition")
            error.site = reference.identifier
            raise error
        return value

    return run


def _lacking(reason: str, form: Form) -> Code:
    """A lack counts only if the code that has it is reached."""

    def run(frame: Frame) -> Value:
        lack = Unsupported(reason)
        lack.site = form.source
        raise lack

    return run
