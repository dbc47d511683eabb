"""Derived forms rewritten, one level at a time, into `lambda`, `if` and the other core forms."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from macrolens.hygiene.bindings import Auxiliary, Binding, Variable
from macrolens.program.nodes import BOX, CALL, DOT, VECTOR, Binder, Form, Node, Reference
from macrolens.syntax.objects import EMPTY, Constant, Identifier, Syntax, syntax_list
from macrolens.syntax.values import String

if TYPE_CHECKING:
    from collections.abc import Callable

    from macrolens.hygiene.scopes import Scope

_FALSE, _TRUE = Constant(False, None), Constant(True, None)


def is_auxiliary(node: Node, name: str) -> bool:
    return type(node) is Reference and type(node.binding) is Auxiliary and node.binding.name == name


class Lowering:
    """`standard` gives the binding of a standard keyword or procedure."""

    def __init__(self, standard: Callable[[str], Binding]) -> None:
        self._standard = standard
        self.rewrites: dict[str, Callable[[Form], Node]] = {
            "and": self._and,
            "case": self._case,
            "case-lambda": self._case_lambda,
            "cond": lambda form: self.clauses(form.parts[1:], None),
            "define": self._define,
            "define-values": self._define_values,
            "do": self._do,
            "let": lambda form: self.let(form.parts[1], form.parts[2:]),
            "let*": self._let_star,
            "let*-values": self._let_star_values,
            "let-values": self._let_values,
            "letrec": lambda form: self.form("letrec*", *form.parts[1:]),
            "named-lambda": lambda form: self.procedure(form.parts[1][1:], form.parts[2:]),
            "named-let": self._named_let,
            "or": self._or,
            "quasiquote": lambda form: self._quasi(form.parts[1]),
            "unless": self._unless,
            "when": lambda form: self.form("if", form.parts[1], self.sequence(form.parts[2:])),
        }

    def rewrite(self, form: Form) -> Node:
        """The form one step nearer to the core, or the form itself if it goes no further."""
        rewrite = self.rewrites.get(form.kind)
        if rewrite is None:
            return form
        self.source: Syntax = form.source
        self.scope: Scope = form.parts[0].scope
        return rewrite(form)

    def lower(self, node: Node) -> Node:
        """A whole tree in core forms."""
        while type(node) is Form and (lowered := self.rewrite(node)) is not node:
            node = lowered
        if type(node) is Form:
            return Form(node.kind, self.lower(node.parts), node.source, node.detail)
        return [self.lower(part) for part in node] if type(node) is list else node

    # Making forms.

    def name(self, name: str) -> Reference:
        return Reference(Identifier(name, None, None), self._standard(name), self.scope, None)

    def form(self, keyword: str, *parts: Node) -> Form:
        return Form(keyword, [self.name(keyword), *parts], self.source)

    def call(self, operator: str | Node, *operands: Node) -> Form:
        head = self.name(operator) if type(operator) is str else operator
        return Form(CALL, [head, *operands], self.source)

    def temporary(self, name: str = "t") -> Binder:
        """A variable with no scope, which printing gives a name that nothing else has."""
        identifier = Identifier(name, None, None)
        return Binder(identifier, Variable(name, identifier, None, 0), self.scope, None)

    def procedure(self, formals: Node, body: list[Node], keyword: str = "lambda") -> Form:
        if type(formals) is list and formals and formals[0] is DOT:
            formals = formals[1]
        return self.form(keyword, formals, *body)

    def let(self, bindings: list[list[Node]], body: list[Node]) -> Form:
        procedure = self.procedure([binding[0] for binding in bindings], body)
        return self.call(procedure, *[self._initial(binding) for binding in bindings])

    def sequence(self, nodes: list[Node]) -> Node:
        if not nodes:
            return self.unspecified()
        return nodes[0] if len(nodes) == 1 else self.form("begin", *nodes)

    def unspecified(self) -> Form:
        return self.form("if", _FALSE, _FALSE)

    def _initial(self, binding: list[Node]) -> Node:
        return binding[1] if len(binding) > 1 else self.unspecified()

    def _inside(self, formals: Node) -> None:
        """Make the keywords that follow stand inside the scope of these parameters."""
        binders = formals if type(formals) is list else [formals]
        self.scope = binders[-1].scope if binders else self.scope

    # Conditionals.

    def _if(self, test: Node, then: Node, otherwise: Node | None) -> Form:
        return self.form("if", test, then, *([] if otherwise is None else [otherwise]))

    def _and(self, form: Form) -> Node:
        result = form.parts[-1] if len(form.parts) > 1 else _TRUE
        for test in form.parts[-2:0:-1]:
            result = self._if(test, result, _FALSE)
        return result

    def _or(self, form: Form) -> Node:
        tests = form.parts[1:] or [_FALSE]
        return self.clauses([[test] for test in tests[:-1]], tests[-1])

    def _unless(self, form: Form) -> Node:
        return self._if(form.parts[1], self.unspecified(), self.sequence(form.parts[2:]))

    def clauses(self, clauses: list[list[Node]], otherwise: Node | None) -> Node:
        """The clauses of a `cond`, with what to do when none applies."""
        for test, *rest in reversed(clauses):
            if is_auxiliary(test, "else"):
                otherwise = self.sequence(rest)
            elif len(rest) == 3 and is_auxiliary(rest[1], "=>"):
                held = self.temporary()
                passes, receive = (self.call("apply", rest[i], held) for i in (0, 2))
                consumer = self.procedure(held, [self._if(passes, receive, otherwise)])
                otherwise = self._receive(test, consumer)
            elif not rest or is_auxiliary(rest[0], "=>"):
                held = self.temporary()
                then = self.call(rest[1], held) if rest else held
                otherwise = self.let([[held, test]], [self._if(held, then, otherwise)])
            else:
                otherwise = self._if(test, self.sequence(rest), otherwise)
        return self.unspecified() if otherwise is None else otherwise

    def _case(self, form: Form) -> Node:
        key = self.temporary("key")
        clauses = []
        for data, *rest in form.parts[2:]:
            if rest and is_auxiliary(rest[0], "=>"):
                rest = [self.call(rest[1], key)]
            if not is_auxiliary(data, "else"):
                listed = data if data.length >= 0 else syntax_list([data])
                data = self.call(form.detail or "memv", key, self.form("quote", listed))
            clauses.append([data, self.sequence(rest)])
        return self.let([[key, form.parts[1]]], [self.clauses(clauses, None)])

    # Binding forms.

    def _define(self, form: Form, keyword: str = "lambda") -> Node:
        target, *body = form.parts[1:]
        if type(target) is not list and body:
            return form
        while type(target) is list:
            target, body = target[0], [self.procedure(target[1:], body, keyword)]
        return Form("define", [form.parts[0], target, self.sequence(body)], form.source)

    def _named_let(self, form: Form) -> Node:
        name, bindings, *body = form.parts[1:]
        outside = self.scope
        self._inside(name)
        loop = self.procedure([binding[0] for binding in bindings], body)
        self.scope = outside
        return self.call(self.form("letrec*", [[name, loop]], name), *map(self._initial, bindings))

    def _let_star(self, form: Form) -> Node:
        return self._nest(form, lambda binding, body: self.let([binding], body))

    def _let_star_values(self, form: Form) -> Node:
        return self._nest(
            form, lambda binding, body: self._receive(binding[1], self.procedure(binding[0], body))
        )

    def _nest(self, form: Form, bind: Callable[[list[Node], list[Node]], Node]) -> Node:
        bindings, body = form.parts[1], form.parts[2:]
        scopes = []
        for binding in bindings:
            scopes.append(self.scope)
            self._inside(binding[0])
        for binding, self.scope in zip(bindings[::-1], scopes[::-1], strict=True):
            body = [bind(binding, body)]
        return body[0] if bindings else self.let([], body)

    def _receive(self, producer: Node, consumer: Node) -> Form:
        return self.call("call-with-values", self.procedure([], [producer]), consumer)

    def _stand_ins(self, formals: Node) -> tuple[Node, list[list[Node]]]:
        """The same parameters as temporaries, and each parameter paired with its temporary."""
        parts = formals if type(formals) is list else [formals]
        copies = [part if part is DOT else self.temporary() for part in parts]
        pairs = [[part, copy] for part, copy in zip(parts, copies, strict=True) if part is not DOT]
        return (copies if type(formals) is list else copies[0]), pairs

    def _let_values(self, form: Form) -> Node:
        if len(form.parts[1]) < 2:
            return self._let_star_values(form)
        held = [self._stand_ins(formals) for formals, _ in form.parts[1]]
        result = self.let([pair for _, pairs in held for pair in pairs], form.parts[2:])
        for (copies, _), (_, producer) in zip(held[::-1], form.parts[1][::-1], strict=True):
            result = self._receive(producer, self.procedure(copies, [result]))
        return result

    def _define_values(self, form: Form) -> Node:
        copies, pairs = self._stand_ins(form.parts[1])
        held = self.temporary("all")
        collect = self.procedure(copies, [self.call("vector", *[copy for _, copy in pairs])])
        definitions = [self.form("define", held, self._receive(form.parts[2], collect))]
        for index, (name, _) in enumerate(pairs):
            value = self.call("vector-ref", held, Constant(index, None))
            definitions.append(self.form("define", name, value))
        return self.form("begin", *definitions)

    def _do(self, form: Form) -> Node:
        variables, (test, *results), *commands = form.parts[1:]
        outside, loop = self.scope, self.temporary("loop")
        self._inside([variable[0] for variable in variables])
        again = self.call(loop, *[v[2] if len(v) > 2 else v[0] for v in variables])
        ending = [test, *(results or [self.unspecified()])]
        body = self.clauses([ending], self.sequence([*commands, again]))
        self.scope = outside
        procedure = self.procedure([variable[0] for variable in variables], [body])
        return self.call(
            self.form("letrec*", [[loop, procedure]], loop), *[v[1] for v in variables]
        )

    def _case_lambda(self, form: Form) -> Node:
        given = self.temporary("arguments")
        result: Node = self.call(
            "error", Constant(String("wrong number of arguments"), None), given
        )
        for formals, *body in form.parts[:0:-1]:
            parts = formals if type(formals) is list else [DOT, formals]
            has_rest = len(parts) > 1 and parts[-2] is DOT
            fewest = Constant(len(parts) - 2 * has_rest, None)
            fits = self.call(">=" if has_rest else "=", self.call("length", given), fewest)
            result = self._if(
                fits, self.call("apply", self.procedure(formals, body), given), result
            )
        return self.procedure(given, [result])

    # Quasiquotation.

    def _quasi(self, node: Any) -> Node:
        if type(node) is Reference:
            node = node.identifier
        if isinstance(node, Syntax):
            return self.form("quote", node)
        if type(node) is Form and node.kind == VECTOR:
            return self.call("list->vector", self._quasi(node.parts))
        if type(node) is Form and node.kind == BOX:
            return self.call("box", self._quasi(node.parts[0]))
        if type(node) is Form:
            return node.parts[1]
        dotted = len(node) > 1 and node[-2] is DOT
        result = self._quasi(node[-1] if dotted else EMPTY)
        is_last = not dotted
        for item in reversed(node[:-2] if dotted else node):
            if type(item) is not Form or item.kind in (VECTOR, BOX):
                result, is_last = self.call("cons", self._quasi(item), result), False
                continue
            for operand in item.parts[:0:-1]:
                if item.kind == "unquote":
                    result = self.call("cons", operand, result)
                else:
                    result = operand if is_last else self.call("append", operand, result)
                is_last = False
        return result
