"""The document model, against a slow and obvious one."""

import random
import re

import pytest

from macrolens_server.lsp import document as module
from macrolens_server.lsp.document import Document
from macrolens_server.lsp.encoding import ENCODINGS, Units
from server.editor import length

PIECES = ["a", "(b c)", "é", "λ→", "😀", "\f", "\u2028", "\x85", "\n", "\n", "\r", "\r\n"]


def obvious_position(text, offset, encoding):
    lines = re.split(r"\r\n?|\n", text[:offset])
    return len(lines) - 1, length(lines[-1], encoding)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_positions_hold_through_any_edits(encoding, monkeypatch):
    monkeypatch.setattr(module, "_BLOCK_SIZE", 6)
    dice = random.Random(7)
    text = "".join(dice.choices(PIECES, k=60))
    document = Document("", "", text, encoding)
    for _ in range(400):
        start = dice.randint(0, len(text))
        end = min(len(text), start + dice.choice([0, 0, 1, 2, 5, 60]))
        new = "".join(dice.choices(PIECES, k=dice.choice([0, 0, 1, 1, 3, 25])))
        document.replace(start, end, new)
        text = text[:start] + new + text[end:]
        assert document.text == text
        for offset in range(len(text) + 1):
            if text[max(offset - 1, 0) : offset + 1] != "\r\n":
                position = obvious_position(text, offset, encoding)
                assert document.line_and_column(offset) == position
                assert document.offset(*position) == offset


def test_a_place_past_an_end_counts_as_that_end():
    document = Document("", "", "a😀\r\nb", "utf-16")
    assert document.offset(0, 99) == 2
    assert document.offset(1, 99) == document.offset(99, 0) == 5
    assert document.line_and_column(99) == (1, 1)


def test_an_empty_text_has_one_place():
    document = Document("", "", "", "utf-8")
    assert (document.offset(0, 3), document.line_and_column(0)) == (0, (0, 0))


def test_a_place_inside_a_character_counts_as_its_start():
    assert [Units("a😀b", "utf-16").offset(n) for n in range(5)] == [0, 1, 1, 2, 3]
    assert [Units("é😀b", "utf-8").offset(n) for n in range(8)] == [0, 0, 1, 1, 1, 1, 2, 3]


def test_half_a_surrogate_pair_is_a_character():
    assert [Units("\ud83dx", encoding).before(1) for encoding in ENCODINGS] == [3, 1, 1]
