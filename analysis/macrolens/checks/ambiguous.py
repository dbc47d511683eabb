"""`ambiguous-ellipsis`: a variable under more ellipses than it was matched under."""

from __future__ import annotations

from typing import TYPE_CHECKING

from macrolens.syntax.wording import count

if TYPE_CHECKING:
    from macrolens.checks.advisor import Advisor
    from macrolens.checks.definitions import Output
    from macrolens.rules.template import Template


def check_ellipses(advisor: Advisor, output: Output) -> None:
    template, dialect = output.template, advisor.x.dialect
    # R6RS settles the matter, for its own programs and for `syntax-case` everywhere.
    if not template.ambiguous or dialect.excess_ellipses != "either" or output.rule is None:
        return
    insert = template.ambiguous[0]
    variable = insert.variable
    assert variable is not None
    by_outer, by_inner = _is_valid(template, outermost=True), _is_valid(template, outermost=False)
    if by_outer and by_inner:
        effect = "Chicken, Chibi and MIT step through it with the outer ellipsis, but Guile and "
        effect += "Chez with the inner one"
    elif dialect.lenient:
        return  # the file may be meant for a Scheme that takes it, and those all agree
    elif by_inner:
        effect = "Guile and Chez accept that, but Chicken and MIT reject this template"
    else:
        effect = "Chicken and MIT accept that, but Guile and Chez reject this template"
    advisor.report(
        "ambiguous-ellipsis",
        f"`{variable.name}` is matched under {count(variable.depth, 'ellipsis')} but used under "
        f"{len(insert.under)}: {effect}; let a helper macro do the inner repetition",
        insert.form,
        [(variable.identifier, f"`{variable.name}` is bound here, at depth {variable.depth}")],
    )


def _is_valid(template: Template, outermost: bool) -> bool:
    """Has every ellipsis something to repeat, if the outermost or the innermost ones drive?"""
    driven: set[object] = set()
    for insert in template.inserts:
        if insert.variable is not None and (depth := insert.variable.depth):
            driven.update(insert.under[:depth] if outermost else insert.under[-depth:])
    return len(driven) == len(template.repeats)
