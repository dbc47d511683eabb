from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from macrolens.syntax.numbers import format_number, parse_number
from macrolens.syntax.values import same_atom


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-12", -12),
        ("4/2", 2),
        ("#e1.5", Fraction(3, 2)),
        ("#i1/4", 0.25),
        ("#x#e-Ff", -255),
        ("#e#b101", 5),
        ("#x1.8", 1.5),
        ("#x1e2", 0x1E2),
        (".5", 0.5),
        ("-0.", -0.0),
        ("1d2", 100.0),
        ("1#.#", 10.0),
        ("1.5|53", 1.5),
        ("1e999999999", float("inf")),
        ("+NaN.0", float("nan")),
        ("1.5-i", 1.5 - 1j),
        ("1+0i", 1),
        ("2@0", 2),
    ],
)
def test_parses(text, value):
    assert same_atom(parse_number(text), value)


@pytest.mark.parametrize(
    "text", ["", "+", ".", "1+", "1e", "1_0", "i", "#b2", "1/0", "inf", "\u0661", "#e1e999999999"]
)
def test_has_no_value(text):
    assert parse_number(text) is None


@pytest.mark.parametrize("text", ["+i", "1/2+3i", "1.5-2.0i", "1e21", "-inf.0", "1" + "0" * 9000])
def test_prints_as_written(text):
    assert format_number(parse_number(text)) == text


@settings(derandomize=True, database=None, deadline=None)
@given(st.integers() | st.fractions() | st.floats(), st.sampled_from([2, 8, 10, 16]))
def test_format_then_parse_is_the_identity(value, radix):
    if type(value) is Fraction and value.denominator == 1:
        value = value.numerator
    assert same_atom(parse_number(format_number(value, radix), radix), value)
