"""Each kind of crash that a fuzzer has found."""

import pytest

from expanding import analyse


def doubling_labels(levels):
    text = "#0=(a a)"
    for level in range(1, levels):
        text = f"#{level}=({text} #{level - 1}#)"
    return text


def in_template(datum):
    return analyse(f"(define-syntax m (syntax-rules () ((_) '{datum})))\n(m)\n(if)", "chez")


@pytest.mark.parametrize("datum", [doubling_labels(40), "#256(" * 6 + "a" + ")" * 6])
def test_sharing_that_unfolds_exponentially_is_refused(datum):
    found = in_template(datum).diagnostics
    assert (found[0].code, found[-1].code) == ("expansion-limit", "bad-form")
    assert "shared data" in found[0].message


@pytest.mark.parametrize("datum", [doubling_labels(10), "#100(#100(a))"])
def test_moderate_sharing_is_read(datum):
    assert [each.code for each in in_template(datum).diagnostics] == ["bad-form"]
