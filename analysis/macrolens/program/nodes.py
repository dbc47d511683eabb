"""Expanded code. Standard forms keep their shape, so a node prints as it was written.

Node = Reference      an identifier with its meaning; a Binder where it is being bound
     | Form           an expression or definition
     | list           a parenthesised part of a form, such as a clause; DOT makes it dotted
     | Syntax         data, printed as it is
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final, TypeAlias

from macrolens.syntax.values import Unique

if TYPE_CHECKING:
    from macrolens.hygiene.bindings import Binding
    from macrolens.hygiene.scopes import Scope
    from macrolens.syntax.objects import Identifier, Syntax

Node: TypeAlias = Any

DOT: Final = Unique(".")

# The kinds of `Form` that are not named after a keyword.
CALL: Final = "call"
SPLICE: Final = "splice"  # its parts stand in its place; a macro definition has none
GROUP: Final = "group"  # a `begin` or the like among definitions; `detail` parts lead its forms
FAILED: Final = "failed"  # not expanded; its one part is the syntax
VECTOR: Final = "vector"  # a vector in a quasiquotation
BOX: Final = "box"  # likewise a box
UNSPOKEN: Final = "unspoken"  # the binders of names that a form binds without naming them
KEPT: Final = "kept"  # a form of the implementation that is only printed


class Reference:
    """`binding` is None if the name is unbound. `step` is the macro step it was found under."""

    __slots__ = ("binding", "identifier", "scope", "step")

    def __init__(
        self, identifier: Identifier, binding: Binding | None, scope: Scope, step: Any
    ) -> None:
        self.identifier = identifier
        self.binding = binding
        self.scope = scope
        self.step = step


class Binder(Reference):
    __slots__ = ()


class Form:
    """`parts` start with the keyword, if the form has one. `detail` is what they do not show."""

    __slots__ = ("detail", "kind", "parts", "source")

    def __init__(self, kind: str, parts: list[Node], source: Syntax, detail: Any = None) -> None:
        self.kind = kind
        self.parts = parts
        self.source = source
        self.detail = detail


def spliced(nodes: list[Node]) -> list[Node]:
    """A sequence with its splices opened, and without the groups that hold nothing."""
    result: list[Node] = []
    stack = nodes[::-1]
    while stack:
        node = stack.pop()
        if type(node) is not Form or node.kind not in (SPLICE, GROUP, UNSPOKEN):
            result.append(node)
        elif node.kind == SPLICE:
            stack += node.parts[::-1]
        elif node.kind == GROUP and not _is_hollow(node):
            result.append(node)
    return result


def _is_hollow(node: Node) -> bool:
    stack = [node]
    while stack:
        node = stack.pop()
        if type(node) is not Form or node.kind not in (SPLICE, GROUP):
            return False
        stack += reversed(node.parts[node.detail or 0 :])
    return True
