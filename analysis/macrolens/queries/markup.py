"""Text for an editor, as Markdown or plain. Either way, the user's words stay text."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Final, TypeAlias

if TYPE_CHECKING:
    from collections.abc import Sequence

# Control codes, line separators, direction overrides, and halves of surrogate pairs.
_UNSAFE: Final = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff\ud800-\udfff]"
)
# Markdown's and HTML's own characters, and what starts a bare link, a list or an editor's icon.
_MEANINGFUL: Final = re.compile(r"[\\`*_\[\]<>&|~#$@]|:(?=//)|(?<=www)\.|^[-+=]")
_QUOTED: Final = re.compile(r"`([^`\n]+)`")
_MOST_LINES: Final = 40
_LONGEST_LINE: Final = 400


@dataclass(frozen=True, slots=True)
class Code:
    """Code inside a sentence."""

    text: str


@dataclass(frozen=True, slots=True)
class Listing:
    """Lines that keep their layout."""

    text: str
    language: str = "scheme"


@dataclass(frozen=True, slots=True)
class Items:
    items: Sequence[Sentence]


Sentence: TypeAlias = "list[str | Code]"
Block: TypeAlias = "Sentence | Listing | Items"


def plain(text: str) -> str:
    """With what a terminal or an editor would act on spelled as in a Scheme string."""
    return _UNSAFE.sub(lambda found: f"\\x{ord(found[0]):x};", text.replace("\r\n", "\n"))


def as_message(text: str, length: int) -> str:
    """For a notification, in which an editor would make a link of `[text](target)`."""
    return _cut(plain(text), length).replace("](", "] (")


def quoting(message: str) -> Sentence:
    """A message that quotes code in backticks."""
    return [Code(part) if at % 2 else part for at, part in enumerate(_QUOTED.split(message))]


def remark(label: str, message: str) -> Sentence:
    return quoting(f"{label}: {message}{'' if message.endswith(('.', '?', '!')) else '.'}")


def as_markdown(blocks: Sequence[Block]) -> str:
    return "\n\n".join(_block(block, is_markdown=True) for block in blocks)


def as_plain_text(blocks: Sequence[Block]) -> str:
    return "\n\n".join(_block(block, is_markdown=False) for block in blocks)


def _block(block: Block, is_markdown: bool) -> str:
    if isinstance(block, Items):
        lines = [f"- {_block(item, is_markdown)}" for item in block.items[:_MOST_LINES]]
        return "\n".join(lines + ["- …"] * (len(block.items) > _MOST_LINES))
    if not isinstance(block, Listing):
        return "".join(_words(part, is_markdown) for part in block).strip()
    lines = [_cut(line, _LONGEST_LINE) for line in plain(block.text).split("\n", _MOST_LINES)]
    lines[_MOST_LINES:] = ["…"] * (len(lines) > _MOST_LINES)
    if not is_markdown:
        return "\n".join(f"  {line}".rstrip() for line in lines)
    text = "\n".join(lines)
    fence = _backticks(text, 3)
    return f"{fence}{block.language}\n{text}\n{fence}"


def _words(part: str | Code, is_markdown: bool) -> str:
    text = plain(_cut(part.text if isinstance(part, Code) else part, _LONGEST_LINE))
    text = re.sub(r"\s*\n\s*", " ", text)
    if not isinstance(part, Code):
        return _MEANINGFUL.sub(r"\\\g<0>", text) if is_markdown else text
    ticks = _backticks(text, 1) if is_markdown else "`"
    padding = " " * (len(ticks) > 1 or not text)
    return f"{ticks}{padding}{text}{padding}{ticks}"


def _backticks(text: str, least: int) -> str:
    """A run of backticks that is longer than any in the text."""
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
