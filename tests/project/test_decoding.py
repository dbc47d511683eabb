import codecs
import contextlib
import random

import pytest

from macrolens.project.decoding import Undecodable, decode

TEXT = '(define café "naïve")\r\n\f(λ 😀)\r(last)'


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_with_or_without_a_mark(encoding, mark):
    assert decode((mark + TEXT).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('(display "café")', "latin-1"),
        ("(display \u201cx\u201d)", "cp1252"),
        (';;; coding: iso-8859-7\n"λ"', "iso-8859-7"),
        (';; -*- mode: scheme; coding: iso-latin-2-dos -*-\n"ł"', "iso-8859-2"),
        ('#!/usr/bin/guile\n; coding: koi8-r\n!#\n"ж"', "koi8-r"),
        ('"ж"' + "\n" * 600 + ";; Local Variables:\n;; coding: koi8-r\n;; End:", "koi8-r"),
        ('; coding: latin-1\n"Ã©"', "latin-1"),
        ('; the encoding: whatever you like\n"λ"', "utf-8"),
        ('; coding: unicode_escape\n"\\n"', "utf-8"),
        ('; coding: utf-16\n"λ"', "utf-8"),
        ('(display "coding: latin-1 λ")', "utf-8"),
        ('(display "a\0b")', "utf-8"),
        ("", "utf-8"),
    ],
)
def test_text_comes_back_as_it_was_typed(text, encoding):
    assert decode(text.encode(encoding)) == text


def test_one_stray_byte_does_not_spoil_a_utf8_file():
    assert decode("#\\λ ; Andr".encode() + b"\xe9") == "#\\λ ; André"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"; coding: utf-8\n\n\xe9", "comment says UTF-8, but line 3 is not valid"),
        (codecs.BOM_UTF8 + b"\r\xe9", "mark says UTF-8, but line 2"),
        (codecs.BOM_UTF16_LE + b"a\0b", "mark says UTF-16-LE"),
        (b"; coding: klingon\n\xe9", "`klingon`"),
        (b"\x7fELF\2\1\1" + bytes(9), "binary"),
        (bytes(64), "binary"),
        (random.Random(1).randbytes(4000), "binary"),
    ],
)
def test_what_is_not_text_says_why(data, cause):
    with pytest.raises(Undecodable, match=cause):
        decode(data)


def test_random_bytes_raise_nothing_else():
    generator = random.Random(2)
    starts = [b"", codecs.BOM_UTF16_BE, codecs.BOM_UTF32_LE, b"; coding: shift_jis\n", b";coding:"]
    for _ in range(2000):
        with contextlib.suppress(Undecodable):
            decode(generator.choice(starts) + generator.randbytes(generator.randrange(12))).encode()
