import pytest

from macrolens.syntax.values import NIL, Box, Char, Pair, String, make_list
from macrolens.syntax.writer import display, show, write
from syntax.readings import form_of


def test_values_and_syntax_mix():
    value = make_list([String('a"'), Char.of(" "), "b c", [Box(1.5)]], form_of("(x 'y)"))
    assert write(value) == r'("a\"" #\space |b c| #(#&1.5) x (quote y))'
    assert display(value) == '(a"   b c #(#&1.5) x (quote y))'


@pytest.mark.parametrize("text", ["#0=(a . #0#)", "(a . #0=(b #0#))", "#0=#(#1=#&#1# #0#)"])
def test_cycles_get_labels(text):
    assert write(form_of(text)) == text


def test_sharing_gets_no_labels():
    assert write(form_of("(#0=(a) #0#)")) == "((a) (a))"


def test_a_limit_stops_exponential_data():
    value = NIL
    for _ in range(200):
        value = make_list([value, value])
    assert write(value, limit=5) == "(((((…"
    assert write(make_list([1]), limit=3) == "(1)"
    assert len(show(value)) <= 60


def test_deep_data():
    value = NIL
    for _ in range(20_000):
        value = Pair(value, NIL)
    assert write(value) == "(" * 20_001 + ")" * 20_001


def test_other_objects():
    class Record:
        def describe(self):
            return "#<point>"

    class Closure:
        name = "car"

    class Port:
        pass

    assert write([Record(), Closure(), Port()]) == "#(#<point> #<procedure car> #<port>)"


def test_show_abbreviates_and_elides_whole_elements():
    assert show(form_of("(quote (a (unquote b)))")) == "'(a ,b)"
    assert show(form_of("(let ((alpha 1) (beta 2) (gamma 3)) x)"), 22) == "(let ((alpha 1) …))"
    assert show(String("a\n" * 99), 8) == r'"a\na\n…'
