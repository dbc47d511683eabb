"""The expansion of a file, or of the macro use at a place in it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Final, Literal, TypeAlias

from macrolens.expander.steps import Step
from macrolens.limits import with_room
from macrolens.program.lowering import Lowering
from macrolens.program.naming import Names
from macrolens.program.nodes import Node, Reference
from macrolens.program.printing import Printer, references_in
from macrolens.syntax.layout import layout
from macrolens.syntax.objects import Identifier, Syntax, identifiers_in

if TYPE_CHECKING:
    from macrolens.analysis import Analysis
    from macrolens.syntax.source import Span

Mode: TypeAlias = Literal["once", "full", "core"]

_LONGEST_TEXT: Final = 5_000_000


@dataclass(frozen=True, slots=True)
class Origin:
    """An identifier of an expansion. `step` is 0 for the user's own code."""

    start: int
    end: int
    step: int
    span: Span | None


@dataclass(frozen=True, slots=True)
class Expansion:
    """`is_faithful` if the text could replace the use at `span` and mean the same."""

    span: Span
    macro: str
    text: str
    origins: tuple[Origin, ...]
    is_faithful: bool


def written_uses(analysis: Analysis, start: int, end: int) -> list[Step]:
    """The first step of each macro use that is written in a stretch of the file, or across it."""
    found: dict[int, Step] = {}
    for unit in analysis.units_between(start, end):
        for step in (step for record in unit.records for step in record.steps):
            span = step.form.span
            if step.use is step and span and span.file is analysis.file and not span.in_template:
                if span.start <= end and start <= span.end:
                    found.setdefault(span.start, step)
    return [found[key] for key in sorted(found)]


def use_at(analysis: Analysis, offset: int) -> Step | None:
    """The innermost macro use around an offset, or else the one that ends there."""
    uses = written_uses(analysis, offset, offset)
    around = [step for step in uses if step.form.span and offset < step.form.span.end]
    own = [step for step in around if not step.macro.is_builtin]
    return (own or around or uses or [None])[-1]  # type: ignore[list-item]


def steps_under(analysis: Analysis, use: Step) -> list[Step]:
    """The steps that expanding a use takes, in order, itself first."""
    inside = {use: None}
    assert use.form.span is not None
    for unit in analysis.units_between(use.form.span.start, use.form.span.start):
        for step in (step for record in unit.records for step in record.steps):
            if step.parent in inside:
                inside[step] = None
    return list(inside)


def expand_at(analysis: Analysis, offset: int, mode: Mode = "full") -> Expansion | None:
    use = use_at(analysis, offset)
    return use and expand_use(analysis, use, mode)


def expand_use(
    analysis: Analysis, use: Step, mode: Mode = "full", width: int = 80, limit: int = _LONGEST_TEXT
) -> Expansion:
    """`limit` is the most characters to print."""
    return with_room(lambda: _expand_use(analysis, use, mode, width, limit))


def _expand_use(analysis: Analysis, use: Step, mode: Mode, width: int, limit: int) -> Expansion:
    steps = steps_under(analysis, use)
    if mode == "once" or use.result is None:
        form = use.output or use.form
        names, name_of = _names_for_syntax(analysis, form, use, steps)
    else:
        node = _lowered(analysis, use.result) if mode == "core" else use.result
        names, name_of = _names(analysis, references_in(node)), {}
        printer = Printer(names, analysis.dialect.private_references)
        forms = printer.forms([node])
        form = forms[0] if len(forms) == 1 else printer.syntax(node)
    options = analysis.dialect.reader
    laid = layout(
        form, options=options, width=width, limit=limit, name_of=lambda i: name_of.get(i, i.name)
    )
    numbers = {step: number for number, step in enumerate(steps, 1)}
    origins = tuple(
        Origin(start, end, _number(i, numbers), i.span) for start, end, i in laid.identifiers
    )
    is_complete = all(step.output is not None for step in steps) and not laid.truncated
    assert use.form.span is not None
    return Expansion(
        use.form.span, use.macro.name, laid.text, origins, names.faithful and is_complete
    )


def _number(identifier: Identifier, numbers: dict[Step, int]) -> int:
    if identifier.mark is not None:
        return numbers.get(identifier.mark.step, 0)
    # An unhygienic macro's names have no mark.
    return int(identifier.span is None or identifier.span.in_template)


def _names_for_syntax(
    analysis: Analysis, form: Syntax, use: Step, steps: list[Step]
) -> tuple[Names, dict[Identifier, str]]:
    """Names for a form that is only partly expanded, from what its identifiers came to mean."""
    present, inside = set(identifiers_in(form)), set(steps)
    assert use.form.span is not None
    units = analysis.units_between(use.form.span.start, use.form.span.start)
    recorded = [
        r for u in units for record in u.records for r in record.references if r.step in inside
    ]
    references = [r for r in (*recorded, *references_in(use.result)) if r.identifier in present]
    names = _names(analysis, references)
    for reference in references:
        names.faithful &= names.private_library(reference) is None or reference.binding is None
    renamed = [(r.identifier, names.of(r)) for r in references]
    return names, {identifier: name for identifier, name in renamed if name != identifier.name}


def _names(analysis: Analysis, references: list[Reference]) -> Names:
    text = analysis.file.text
    return Names(references, lambda name: name in text or name in analysis.top.module.names)


def _lowered(analysis: Analysis, node: Node) -> Node:
    return Lowering(analysis.session.builtins.standard).lower(node)


def expand_file(analysis: Analysis, core: bool = False) -> str:
    return with_room(lambda: _expand_file(analysis, core))


def _expand_file(analysis: Analysis, core: bool) -> str:
    nodes = _lowered(analysis, analysis.top.nodes()) if core else analysis.top.nodes()
    printer = Printer(_names(analysis, references_in(nodes)), analysis.dialect.private_references)
    texts = [layout(form, options=analysis.dialect.reader).text for form in printer.forms(nodes)]
    gaps = ["\n\n" if "\n" in a or "\n" in b else "\n" for a, b in pairwise(texts)]
    return "".join(text + gap for text, gap in zip(texts, [*gaps, "\n"], strict=False))
