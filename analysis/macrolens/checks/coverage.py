"""Whether some patterns together match everything that another one does.

This is Maranget's usefulness test. A list is a number of elements and the atom that ends it, and
only a few lengths need trying: a form that escapes every row can be shortened to the elements that
the rows name, and one more for each row whose ellipsis it has to break.
"""

from __future__ import annotations

from typing import Final, TypeAlias

from macrolens.rules.pattern import (
    BoxPattern,
    Capture,
    Datum,
    Guarded,
    ListPattern,
    Literal,
    Pattern,
    VectorPattern,
    Wildcard,
)
from macrolens.syntax.objects import EMPTY
from macrolens.syntax.values import same_atom

Row: TypeAlias = list[Pattern]

_ANYTHING: Final = Wildcard(EMPTY)
_END: Final = Pattern()  # the `()` that ends a proper list
_EFFORT: Final = 60_000


class Coverage:
    """Answers for one set of rules. When its effort is spent, nothing more is covered."""

    def __init__(self) -> None:
        self.effort = _EFFORT

    def covers(self, earlier: list[Pattern], pattern: Pattern) -> bool:
        return not self._escapes([[each] for each in earlier], [pattern])

    def may_overlap(self, one: Pattern, other: Pattern) -> bool:
        """False only if no form matches both."""
        self.effort -= 1
        if type(one) is ListPattern and type(other) is ListPattern:
            if not one.admits(other.fewest) and not other.admits(one.fewest):
                return False
            for left, right in zip(one.before, other.before, strict=False):
                if not self.may_overlap(left, right):
                    return False
            return True
        if type(one) is Literal or type(one) is Datum:
            if type(other) is ListPattern:
                return other.fewest == 0 and other.tail is not None
            return type(other) not in (Literal, Datum) or _same_atom(one, other)
        if type(one) is ListPattern and type(other) in (Literal, Datum):
            return self.may_overlap(other, one)
        return True

    def _escapes(self, rows: list[Row], wanted: Row) -> bool:
        """Are there forms that `wanted` matches and no row does? The last column comes first."""
        self.effort -= (len(rows) + 1) * (len(wanted) // 8 + 1)
        if not rows or self.effort < 0:
            return True
        if not wanted:
            return False
        pattern, rest = wanted[-1], wanted[:-1]
        if type(pattern) is Guarded:
            return self._escapes(rows, [*rest, pattern.inner])
        if type(pattern) is ListPattern:
            return self._list_escapes(rows, pattern, rest)
        inner = _content(pattern)
        if inner is None:
            left = [r[:-1] for r in rows if _matches_all(r[-1]) or _same_atom(r[-1], pattern)]
            return self._escapes(left, rest)
        opened = []
        for row in rows:
            if _matches_all(row[-1]) or type(row[-1]) is type(pattern):
                opened.append([*row[:-1], _content(row[-1]) or _ANYTHING])
        return self._escapes(opened, [*rest, inner])

    def _list_escapes(self, rows: list[Row], pattern: ListPattern, rest: Row) -> bool:
        longest = pattern.fewest
        if pattern.repeated is not None or (pattern.tail and _matches_all(pattern.tail)):
            lists = [pattern, *[row[-1] for row in rows if type(row[-1]) is ListPattern]]
            named = max(len(p.before) for p in lists) + max(len(p.after) for p in lists)
            breaks = sum(p.repeated is not None and not _matches_all(p.repeated) for p in lists)
            longest = named + max(breaks, 1)
        for length in range(pattern.fewest, longest + 1):
            self.effort -= length * len(rows) // 8
            spread = [(row, _spread(row[-1], length)) for row in rows]
            opened = [row[:-1] + columns for row, columns in spread if columns is not None]
            if self._escapes(opened, rest + (_spread(pattern, length) or [])):
                return True
        return False


def _spread(pattern: Pattern, length: int) -> Row | None:
    """What a pattern asks of each element of a list so long, and of its end. Last one first."""
    if _matches_all(pattern):
        return [_ANYTHING] * (length + 1)
    if type(pattern) is not ListPattern:
        return None if length else [pattern]
    spare, end = length - pattern.fewest, pattern.tail or _END
    filler = pattern.repeated or (_ANYTHING if _matches_all(end) else None)
    if spare < 0 or (spare and filler is None):
        return None
    return [*pattern.before, *[filler or _END] * spare, *pattern.after, end][::-1]


def _matches_all(pattern: Pattern) -> bool:
    return type(pattern) is Capture or type(pattern) is Wildcard


def _content(pattern: Pattern) -> Pattern | None:
    if type(pattern) is VectorPattern:
        return pattern.elements
    return pattern.content if type(pattern) is BoxPattern else None


def _same_atom(one: Pattern, other: Pattern) -> bool:
    if type(one) is Literal and type(other) is Literal:
        return one.form.name == other.form.name and one.form.mark is other.form.mark
    if type(one) is Datum and type(other) is Datum:
        return same_atom(one.form.value, other.form.value)
    return one is _END and other is _END
