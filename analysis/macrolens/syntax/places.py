"""Where a syntax object stands in the text, and small edits at that place."""

from __future__ import annotations

from macrolens.syntax.faults import Fix
from macrolens.syntax.objects import Cons, Syntax, elements
from macrolens.syntax.source import Span


def span_of(place: Syntax | Span | None) -> Span | None:
    """The span of a form. The rest of a list, which has none, is placed by its elements."""
    if place is None or isinstance(place, Span):
        return place
    if place.span is not None or type(place) is not Cons:
        return place.span
    items: list[Syntax] = elements(place)
    first, last = items[0].span, items[-1].span
    if first is None or last is None or first.in_template != last.in_template:
        return first
    return first.through(last)


def written(form: Syntax) -> Span | None:
    """The span of a form that stands in the text as it is, and that no template produced."""
    return form.span if form.span is not None and not form.span.in_template else None


def replacement(title: str, form: Syntax, text: str) -> tuple[Fix, ...]:
    span = written(form)
    return (Fix(title, ((span, text),)),) if span else ()


def insertion(title: str, after: Syntax, text: str) -> tuple[Fix, ...]:
    span = written(after)
    return (Fix(title, ((Span(span.chunk, span.last, span.last), text),)),) if span else ()


def removal(title: str, form: Syntax) -> tuple[Fix, ...]:
    """Remove a form and the one space before it."""
    span = written(form)
    if span is None:
        return ()
    spaced = span.first > 0 and span.file.text[span.start - 1] == " "
    return (Fix(title, ((Span(span.chunk, span.first - spaced, span.last), ""),)),)
