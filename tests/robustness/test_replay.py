from pathlib import Path

import pytest

from robustness.replay import replay

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
GUILE = Path("/usr/share/guile/3.0")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.scm")), ids=lambda path: path.name)
def test_typing_an_example(path):
    assert replay(path, "auto", most=1500)


@pytest.mark.skipif(not GUILE.is_dir(), reason="Guile's library is not installed")
@pytest.mark.parametrize("name", ["ice-9/and-let-star.scm", "srfi/srfi-11.scm"])
def test_typing_into_a_real_library(name):
    assert replay(GUILE / name, "guile", most=300) == 300
