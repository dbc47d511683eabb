"""What indentation says about structure."""

from __future__ import annotations

import re
from functools import cache
from typing import Final

# Columns beyond this all count as this, so that a very long line costs no more than a short one.
WIDEST: Final = 120


def _before(text: str, position: int) -> str | None:
    window = text[max(0, position - WIDEST) : position]
    line_end = max(window.rfind("\n"), window.rfind("\r"))
    if line_end < 0 and position > WIDEST:
        return None
    return window[line_end + 1 :].lstrip("\f\ufeff")


def column_of(text: str, position: int) -> int:
    before = _before(text, position)
    return WIDEST if before is None else min(len(before.expandtabs()), WIDEST)


def margin_of(text: str, position: int) -> int | None:
    """The column of something that starts its line."""
    if text[position - 1 : position] == "\n":
        return 0
    before = _before(text, position)
    if before is None or before.strip(" \t"):
        return None
    return min(len(before.expandtabs()), WIDEST)


@cache
def outdented_opener(column: int) -> re.Pattern[str]:
    """Ends before a list that starts a line at or left of the column."""
    indents = "|".join(
        "\t" * tabs + f" {{0,{column - 8 * tabs}}}" for tabs in range(column // 8 + 1)
    )
    return re.compile(rf"[\r\n]\f?(?:{indents})(?=['`#]?[(\[])")
