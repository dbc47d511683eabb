"""Other people's macros, where Debian's packages have installed them."""

import shutil
import subprocess
from pathlib import Path

import pytest

import macrolens

MATCH = Path("/usr/share/guile/3.0/ice-9/match.upstream.scm")
R6RS = Path("/usr/share/r6rs")


def faults(source, **options):
    return [d for d in macrolens.check(source, **options) if d.severity in ("error", "information")]


@pytest.mark.skipif(not (MATCH.exists() and shutil.which("guile")), reason="Guile is not installed")
def test_a_match_expands_to_code_that_guile_runs(tmp_path):
    use = "(write (match '(1 (2 3) #(4 5 6)) ((a (b ...) #(c d ...)) (list a b c d)) (_ 'no)))"
    source = MATCH.read_text(encoding="utf-8") + use
    assert faults(source) == []
    program = tmp_path / "expanded.scm"
    program.write_text(macrolens.expand(source), encoding="utf-8")
    command = ["guile", "--no-auto-compile", program]
    run = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert run.stdout == "(1 (2 3) 4 (5 6))"


@pytest.mark.skipif(not (R6RS / "nanopass.ss").exists(), reason="nanopass is not installed")
def test_a_nanopass_language_and_pass_expand():
    source = """
        (import (chezscheme) (nanopass))
        (define (name? x) (symbol? x))
        (define-language Source (terminals (name (x))) (Expr (e) x (if e0 e1) (if e0 e1 e2)))
        (define-language Target (extends Source) (Expr (e) (- (if e0 e1))))
        (define-pass two-arms : Source (e) -> Target ()
          (Expr : Expr (e) -> Expr () [(if ,[e0] ,[e1]) `(if ,e0 ,e1 ,e0)]))
    """
    options = {"dialect": "chez", "library_path": [R6RS]}
    assert faults(source, **options) == []
    assert "(define two-arms" in macrolens.expand(source, **options)
    assert faults(source.replace("(if ,e0 ,e1 ,e0)", "(if ,e0 ,e1)"), **options)
