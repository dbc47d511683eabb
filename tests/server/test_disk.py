"""Changes on disk, in a client that never reports them."""

import pytest

LIBRARY = """(define-library (one) (export m) (import (scheme base))
  (begin (define-syntax m (syntax-rules () ((_ a) a)))))"""
PROGRAM = "(import (scheme base) (one))\n(m 1)"


@pytest.mark.parametrize("is_edited", [False, True])
async def test_a_library_changes(editor, is_edited):
    editor.write("one.sld", LIBRARY)
    file = editor.open(PROGRAM)
    assert await file.faults() == []
    editor.write("one.sld", LIBRARY.replace("((_ a) a)", "((_) 0)"))
    if is_edited:
        file.replace("(m 1)", "(m  1)")
    assert await file.faults(until=bool) == [("no-matching-rule", "1")]


async def test_a_missing_library_appears(editor):
    file = editor.open(PROGRAM)
    assert await file.faults() == [("library-not-found", "(one)")]
    editor.write("one.sld", LIBRARY)
    assert await file.faults(until=lambda faults: not faults) == []


async def test_a_configuration_appears(editor):
    file = editor.open("(define-syntax-rule (m) 1)")
    assert await file.faults() == []
    editor.write("macrolens.toml", 'dialect = "r7rs"')
    assert await file.faults(until=bool) == [("not-in-dialect", "define-syntax-rule")]
