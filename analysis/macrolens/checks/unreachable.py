"""`unreachable-rule`."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Final

from macrolens.checks.coverage import Coverage
from macrolens.rules.pattern import ListPattern
from macrolens.syntax.faults import Fix
from macrolens.syntax.places import written
from macrolens.syntax.source import Span
from macrolens.syntax.wording import listing
from macrolens.syntax.writer import show

if TYPE_CHECKING:
    from macrolens.checks.advisor import Advisor
    from macrolens.rules.rule import Rule, RuleSet

_MOST_NAMED: Final = 4
_TRAILING_COMMENT: Final = re.compile(r"[ \t]*;[^\r\n]*")


def check_reachability(advisor: Advisor, rules: RuleSet) -> None:
    if len(rules.rules) < 2 or rules.kind not in ("syntax-rules", "syntax-case"):
        return
    coverage = Coverage()
    earlier: list[Rule] = []
    for rule in rules.rules:
        if coverage.effort < 0:
            return
        rivals = [other for other in earlier if coverage.may_overlap(other.pattern, rule.pattern)]
        if rivals and _has_no_length_of_its_own(rule, rivals) and _hide(coverage, rivals, rule):
            _report(advisor, coverage, rule, rivals)
        elif rule.fender is None and advisor.keywords.isdisjoint(rule.variables):
            # Some dialects read `name:` as a keyword, which matches only itself.
            is_lenient = advisor.x.dialect.lenient
            if not (is_lenient and any(each.name.endswith(":") for each in rule.variables)):
                earlier.append(rule)


def _has_no_length_of_its_own(rule: Rule, rivals: list[Rule]) -> bool:
    """A quick way to pass most rules."""
    pattern = rule.pattern
    if type(pattern) is not ListPattern:
        return True
    length = pattern.fewest + 8 if pattern.admits(pattern.fewest + 8) else pattern.fewest
    return any(type(r.pattern) is not ListPattern or r.pattern.admits(length) for r in rivals)


def _hide(coverage: Coverage, rules: list[Rule], rule: Rule) -> bool:
    return coverage.covers([each.pattern for each in rules], rule.pattern)


def _report(advisor: Advisor, coverage: Coverage, rule: Rule, rivals: list[Rule]) -> None:
    needed = rivals
    for rival in reversed(rivals):
        others = [each for each in needed if each is not rival]
        needed = others if _hide(coverage, others, rule) else needed
    noun = "rule" if rule.owner.kind == "syntax-rules" else "clause"
    shown = [f"`{show(each.pattern.form, 40)}`" for each in needed[:_MOST_NAMED]]
    shown += ["others"] * (len(needed) > _MOST_NAMED)
    verb = "comes first and takes" if len(needed) == 1 else "come first and together take"
    advisor.report(
        "unreachable-rule",
        f"this {noun} is never used: {listing(shown)} {verb} everything that it matches",
        rule.pattern.form,
        [(each.pattern.form, f"this {noun} is tried first") for each in needed[:_MOST_NAMED]],
        _fixes(coverage, rule, rivals, noun),
    )


def _fixes(coverage: Coverage, rule: Rule, rivals: list[Rule], noun: str) -> list[Fix]:
    span = written(rule.form)
    if span is None:
        return []
    if "\n" in _cut(span)[1] and (comment := _TRAILING_COMMENT.match(span.file.text, span.end)):
        span = Span(span.chunk, span.first, span.last + len(comment[0]))
    fixes = [Fix(f"Remove this {noun}", ((_cut(span)[0], ""),))]
    # It moves past the first rule that completes its cover, unless that would hide another.
    first = next((n for n in range(len(rivals)) if _hide(coverage, rivals[: n + 1], rule)), 0)
    target = written(rivals[first].form)
    hides_another = rule.fender is None and any(
        _hide(coverage, [rule, *rivals[:n]], rivals[n]) for n in range(first, len(rivals))
    )
    if target is not None and not hides_another and coverage.effort > 0:
        span, target = _with_comments(span), _with_comments(target)
        cut, gap = _cut(span)
        moved = (Span(target.chunk, target.first, target.first), span.text + (gap or " "))
        fixes.insert(0, Fix(f"Move this {noun} up", (moved, (cut, ""))))
    return fixes


def _cut(span: Span) -> tuple[Span, str]:
    """What to delete to take a rule out, and the blanks before the rule."""
    before = span.file.text[span.chunk.offset : span.start]
    code = before.rstrip()
    gap = before[len(code) :]
    # A comment before the rule needs a line break after it.
    ends_line = span.file.text[span.end : span.end + 1] in ("\r", "\n")
    keeps_gap = ";" in code[code.rfind("\n") + 1 :] and not ends_line
    return Span(span.chunk, span.first - len(gap) * (not keeps_gap), span.last), gap


def _with_comments(span: Span) -> Span:
    """A rule, with the comment lines just above it."""
    *lines, lead = span.file.text[span.chunk.offset : span.start].split("\n")
    first, line_start = span.first, span.first - len(lead)
    while not lead.strip() and lines and lines[-1].lstrip().startswith(";"):
        line = lines.pop()
        line_start -= len(line) + 1
        first = line_start + line.index(";")
    return Span(span.chunk, first, span.last)
