"""`wrong-phase`, for a variable of a transformer that is left in one of its templates."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.hygiene.bindings import PatternVariable, Variable
from macrolens.hygiene.resolve import resolve

if TYPE_CHECKING:
    from macrolens.checks.advisor import Advisor
    from macrolens.checks.definitions import Definitions, Output
    from macrolens.hygiene.scopes import Scope


def check_phases(advisor: Advisor, definitions: Definitions, output: Output) -> None:
    outline = output.outline
    suspects = [site.part for site in outline.local if site.part.name not in output.bound]
    if output.rule is None and output.macro is not None:
        # Another macro may bind a name that it is given, but then something would refer to it.
        suspects += [part for part in outline.handed if definitions.mentions[part.name] == 1]
    for part in suspects:
        identifier, name = part.form, part.name
        variable = resolve(identifier, output.template.scope)
        if type(variable) is not Variable or not variable.stage or variable.definition:
            continue
        if advisor.may_search() and _belongs_to_transformer(variable, output):
            advisor.report(
                "wrong-phase",
                f"`{name}` is a variable of the transformer, and is gone when the expansion runs; "
                "put its value in with `with-syntax` or `#,`",
                identifier,
                [(variable.identifier, f"`{name}` is bound here")],
            )


def _belongs_to_transformer(variable: Variable, output: Output) -> bool:
    """A macro that is local to a transformer may well refer to the variables around it."""
    if output.macro is not None:
        return variable.scope is not None and variable.scope.depth > output.macro.home.depth
    return output.rule is None and variable.stage == _stage_of(output.template.scope)


def _stage_of(scope: Scope) -> int:
    while scope.depth:
        for binding in scope.names.values():
            if type(binding) is Variable or type(binding) is PatternVariable:
                return binding.stage
        scope = scope.parent
    return 0
