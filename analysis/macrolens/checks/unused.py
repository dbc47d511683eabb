"""`unused-pattern-variable`.

A rule that only tells one shape from another names much that it has no use for. The hint is kept
for the variable that looks dropped: the rule passes on what stands around it.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Final

from macrolens.checks.definitions import members, subpatterns
from macrolens.dialects.dialect import Feature
from macrolens.rules.pattern import Capture, Datum, ListPattern, Literal
from macrolens.syntax.objects import Cons, head_name, identifiers_in
from macrolens.syntax.places import replacement

if TYPE_CHECKING:
    from macrolens.checks.advisor import Advisor
    from macrolens.checks.definitions import Definitions, Position
    from macrolens.hygiene.bindings import PatternVariable
    from macrolens.rules.rule import Rule, RuleSet

_IGNORED: Final = re.compile(r"^\??_|^\?$|ignor|unused|dummy|junk|whatever|^\??(any|other)")
_REJECTS: Final = re.compile(r"error|violation")
_LONGEST_CLAUSE: Final = 20_000


def check_unused(advisor: Advisor, definitions: Definitions, rules: RuleSet) -> None:
    used = definitions.used
    suspects = [(rule, v) for rule in rules.rules for v in rule.variables if v not in used]
    if not suspects or rules.kind not in ("syntax-rules", "syntax-case"):
        return
    elsewhere = {v.name for rule in rules.rules for v in rule.variables if v in used}
    for rule, variable in suspects:
        name, position = variable.name, definitions.positions.get(variable)
        if position is None or variable in advisor.explained or _IGNORED.search(name):
            continue
        if position.is_outermost and position.index == 0 and rules.kind == "syntax-case":
            continue  # it may stand for the keyword
        if position.index == 1 and head_name(position.holder.form) == "set!":
            continue  # so may this
        if not advisor.may_search():
            return
        if is_unused(definitions, rule, variable) and _looks_dropped(
            definitions, position, name in elsewhere
        ):
            has_wildcard = Feature.WILDCARD in advisor.x.features and not (
                rules.literal_list and "_" in [i.name for i in identifiers_in(rules.literal_list)]
            )
            advice = "; write `_` if that is meant" if has_wildcard else ""
            advisor.report(
                "unused-pattern-variable",
                f"`{name}` is never used, so what it matches is dropped{advice}",
                variable.identifier,
                fixes=replacement("Change to `_`", variable.identifier, "_")
                if has_wildcard
                else (),
            )


def is_unused(definitions: Definitions, rule: Rule, variable: PatternVariable) -> bool:
    if variable in definitions.used:
        return False
    if rule.template is not None or type(rule.form) is not Cons:
        return True
    # Code that was not expanded may hold a template.
    names = identifiers_in(rule.form.cdr, _LONGEST_CLAUSE)
    return len(names) < _LONGEST_CLAUSE // 4 and all(i.name != variable.name for i in names)


def _looks_dropped(definitions: Definitions, position: Position, is_used_elsewhere: bool) -> bool:
    rule, used = position.rule, definitions.used
    if rule.template is not None and _REJECTS.search(head_name(rule.template.form) or ""):
        return False
    if len(rule.owner.rules) == 1 and rule.template is not None:
        return True
    neighbours = [p for p in subpatterns(position.holder) if type(p) is Capture]
    if not any(neighbour.variable in used for neighbour in neighbours):
        return False
    return not (is_used_elsewhere and _selects_a_case(rule))


def _selects_a_case(rule: Rule) -> bool:
    return any(
        type(part) in (Literal, Datum) or (type(part) is ListPattern and not members(part))
        for part in subpatterns(rule.pattern)
    )
