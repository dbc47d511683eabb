import pytest

import macrolens

TWICE = "(define-syntax twice (syntax-rules () ((_ e) (when e 2))))\n"


def test_the_public_names():
    assert macrolens.__all__ == ["Diagnostic", "Location", "Position", "Related", "check", "expand"]


def test_check():
    (found,) = macrolens.check(TWICE + "(twice)", dialect="r7rs")
    assert (found.code, found.severity) == ("no-matching-rule", "error")
    assert found.location.start == macrolens.Position(line=2, column=1)


def test_expand():
    assert macrolens.expand(TWICE + "(twice 1)") == "(when 1 2)\n"
    assert macrolens.expand(TWICE + "(twice 1)", core=True) == "(if 1 2)\n"


def test_libraries_are_found_on_the_path(tmp_path):
    library = f"(define-library (lib) (export twice) (import (scheme base)) (begin {TWICE}))"
    (tmp_path / "lib.sld").write_text(library)
    source = "(import (scheme base) (lib)) (twice 1)"
    assert macrolens.expand(source, library_path=[tmp_path]).endswith("(when 1 2)\n")


def test_an_unknown_dialect_is_refused():
    with pytest.raises(ValueError, match="guile"):
        macrolens.check("", dialect="gile")
