"""What a whole file's expansion needs of the private bindings that libraries' macros use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.program.nodes import KEPT, Form, Node, Reference
from macrolens.syntax.objects import Identifier, head_name

if TYPE_CHECKING:
    from macrolens.program.naming import Names

Needs = dict[tuple[str, ...], dict[str, None]]


def private_needs(references: list[Reference], names: Names) -> Needs:
    """The private names that are used from outside, by library."""
    needs: Needs = {}
    for reference in references:
        if reference.binding is not None and (library := names.private_library(reference)):
            needs.setdefault(library, {})[names.of(reference)] = None
    return needs


def with_exports(node: Node, needs: Needs) -> Node:
    """A library of the file itself exports what is needed of it, which leaves `needs`."""
    is_library = type(node) is Form and node.kind == KEPT and type(node.detail) is tuple
    if not is_library or node.detail not in needs:
        return node
    added = [Identifier(name, None, None) for name in needs.pop(node.detail)]
    parts = node.parts[:]
    for index, part in enumerate(parts):
        if type(part) is list:  # Chicken's list of exports
            parts[index] = [*part, *added]
            break
        if type(part) is Form and head_name(part.source) == "export":
            parts[index] = [*part.parts, *added]
            break
    return Form(KEPT, parts, node.source)


def remark(needs: Needs) -> str:
    """A comment on the names that the expansion cannot reach."""
    lines = [
        f";; Not exported by ({' '.join(library)}), so unbound here: {' '.join(names)}"
        for library, names in needs.items()
    ]
    return "".join(" ".join(line.splitlines()) + "\n" for line in lines)
