"""Words for messages, and the search for a name that was probably meant."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence


def count(number: int, noun: str) -> str:
    plural = noun[:-2] + "es" if noun.endswith("is") else noun + "s"
    return f"{number} {noun if number == 1 else plural}"


def listing(words: Sequence[str], joint: str = "and") -> str:
    return f"{', '.join(words[:-1])} {joint} {words[-1]}" if len(words) > 1 else "".join(words)


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that is a slip of the fingers away from `name`, if there is one."""
    if not 2 <= len(name) <= 80:
        return None
    allowed = 1 if len(name) < 8 else 2
    near = [
        (distance, candidate)
        for candidate in candidates
        if candidate != name
        and len(candidate) > 1
        and abs(len(candidate) - len(name)) <= allowed
        and (distance := _slips(name.lower(), candidate.lower(), allowed)) <= allowed
    ]
    return min(near)[1] if near else None


def _slips(left: str, right: str, allowed: int) -> int:
    """Insertions, deletions, changes and swaps between two words, counted up to `allowed` + 1."""
    if left == right:
        return 0
    if not allowed:
        return 1
    same = 0
    while same < min(len(left), len(right)) and left[same] == right[same]:
        same += 1
    left, right = left[same:], right[same:]
    rests = [(left[1:], right), (left, right[1:]), (left[1:], right[1:])]
    if left[:2] == right[1::-1]:
        rests.append((left[2:], right[2:]))
    return 1 + min(_slips(one, other, allowed - 1) for one, other in rests)
