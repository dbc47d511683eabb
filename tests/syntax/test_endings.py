import pytest

from macrolens.syntax import options
from macrolens.syntax.reader import reread
from syntax.readings import everything_in, reading_of, written

PROSE = "\n#!eof\n\n1) Don't \"read #this (either\n(define x)\n"


@pytest.mark.parametrize("dialect", [options.CHEZ, options.R7RS, options.CHICKEN, options.MIT])
@pytest.mark.parametrize("code", ["(a)", "(a\n(b))", "(library (l)\n(a))", "(a)\n  (b)"])
def test_eof_at_the_top_level_ends_the_file(dialect, code):
    reading = reading_of(code + PROSE, dialect)
    assert (written(reading), reading.faults) == (" ".join(code.split()), [])


@pytest.mark.parametrize("code", ["(a #!eof b)", "(begin\n#!eof\nb)", "'#!eof", "#;#!eof"])
def test_eof_anywhere_else_is_a_datum(code):
    reading = reading_of(code + "\n(c)", options.CHEZ)
    assert (written(reading)[-3:], reading.faults) == ("(c)", [])


@pytest.mark.parametrize("code", ["(a (b)", "(library (l)\n  (a)"])
def test_a_form_left_open_before_eof_is_the_only_fault(code):
    [fault] = reading_of(code + "\n#!eof\nIt's #not (code", options.CHEZ).faults
    assert fault.span.start < len(code)


def test_eof_comes_and_goes_with_edits():
    inside = "(begin\n  (a)\n  #!eof\n  (b\n(c)))\n"
    reading = reading_of(inside, options.CHEZ)
    for text in inside[6:], inside[6:].replace("#!eof", "#!eo"), inside[6:], inside:
        reading = reread(reading, text)
        assert everything_in(reading) == everything_in(reading_of(text, options.CHEZ))


@pytest.mark.parametrize("dialect", [options.MIT, options.R7RS])
@pytest.mark.parametrize("name", [r"c-\]", r"m-\[", r"c-m-\(", r"M-\"", r"c-\;", r"c-\\", "c-a"])
def test_the_character_after_bucky_bits_may_be_escaped(dialect, name):
    text = f"(key #\\{name} b)"
    reading = reading_of(text, dialect)
    assert (written(reading), reading.faults) == (text, [])


def test_a_flood_of_faults_ends_in_one_that_says_so():
    reading = reading_of("(a #bad)\n" * 500)
    assert (len(reading.forms), len(reading.faults)) == (500, 101)
    assert "400 more problems" in reading.faults[-1].message


@pytest.mark.parametrize(("end", "severity"), [("", "warning"), ("#bad", None)])
def test_the_last_fault_is_as_severe_as_those_that_it_hides(end, severity):
    assert reading_of('"\\q"\n' * 200 + end).faults[-1].severity == severity
