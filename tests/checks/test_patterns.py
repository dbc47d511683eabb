import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checks.advice import analyse, cases, expect, fixed, rules
from macrolens.syntax.options import R7RS
from macrolens.syntax.reader import read
from macrolens.syntax.source import SourceFile


@pytest.mark.parametrize(
    "clauses",
    [
        "((_ a) 1) («(_ b)» 2)",
        "((_ a) 1) («(_ else)» 2)",
        "((_ else) 1) («(_ else)» 2)",
        '((_ "x" a) 1) ((_ "y" a) 2) («(_ "x" (a))» 3)',
        "((_ 1) 1) ((_ 1.0) 2) ((_ #t) 3)",
        "((_ . a) 1) («(_)» 2) («(_ a ...)» 3)",
        "((_ a ...) 1) ((_ . a) 2)",
        "((_) 1) ((_ a) 2) ((_ a b c ...) 3) («(_ a ...)» 4)",
        "((_) 1) ((_ a b c ...) 3) ((_ a ...) 4)",
        "((_ ()) 1) ((_ (a . b)) 2) («(_ (a ...))» 3) ((_ a) 4)",
        "((_ #(a ...)) 1) («(_ #(a b))» 2) ((_ (a b)) 3)",
        "((_ #()) 1) ((_ #(a b ...)) 2) («(_ #(a ...))» 3)",
        "((_ a ... b) 1) («(_ a b ...)» 2)",
        "((_ a ... else) 1) ((_ else b ...) 2)",
        "((_ (a b) ...) 1) («(_ (a (b)) (c d))» 2) ((_ (a b) c) 3)",
        "((_ (a ...) ...) 1) («(_ (a b) ...)» 2) ((_ (a . b) ...) 3)",
        "((_ 1 ...) 1) ((_ 2 ...) 2) ((_ a ...) 3)",
        "((_ (a ... . b)) 1) («(_ (a b . c))» 2)",
    ],
)
def test_unreachable_rules(clauses):
    expect("unreachable-rule", rules(clauses, "else"))


def test_a_clause_with_a_fender_hides_nothing():
    expect(
        "unreachable-rule", cases("((_ a) (identifier? #'a) 1) ((_ a) 2) («(_ a)» #t 3)"), "r6rs"
    )


def test_a_keyword_alone_gets_past_a_list_pattern():
    expect("unreachable-rule", cases("((_ . a) 1) (k 2) («_» 3)"), "r6rs")


def test_an_unreachable_rule_moves_up_and_a_duplicate_goes():
    general, special = "\n  ((_ a) 1)", "\n  ((_ (a)) 2)"
    assert fixed("unreachable-rule", rules(general + special)) == rules(special + general)
    assert fixed("unreachable-rule", rules(general + general)) == rules(general)


def test_moving_a_rule_keeps_the_end_of_a_comment():
    expect("unreachable-rule", rules("((_ a) 1) ; any\n («(_ (a))» 2)"))


def test_thousands_of_rules_end_without_a_verdict():
    expect("unreachable-rule", rules(" ".join(f"((_ {n}) {n})" for n in range(1000))))


ITEMS = st.sampled_from(["_", "1", "()", "(_ . _)", "(_ ...)"])
PATTERNS = st.builds(
    lambda before, middle, tail: f"(_ {' '.join(before)} {middle} {tail})",
    st.lists(ITEMS, max_size=2),
    st.just("") | ITEMS.map("{} ...".format),
    st.sampled_from(["", "", ". _"]),
)
USES = read(
    SourceFile(
        "uses",
        " ".join(
            f"(m {' '.join(items)} {end})"
            for length in range(5)
            for items in itertools.product(["1", "2", "()", "(1)", "(1 . 1)"], repeat=length)
            for end in ("", ". 2")
        ),
    ),
    R7RS,
).forms


@given(st.lists(PATTERNS, min_size=2, max_size=3))
@settings(max_examples=40, deadline=None, derandomize=True)
def test_a_rule_is_reported_exactly_when_no_use_reaches_it(patterns):
    analysis = analyse(rules(" ".join(f"({pattern} 0)" for pattern in patterns)))
    (rule_set,) = [each for record in analysis.records() for each in record.rule_sets]
    reached = {
        next((r for r in rule_set.rules if r.pattern.match(use, [], rule_set.scope)), None)
        for use in USES
    }
    unreached = [rule.pattern.form.span for rule in rule_set.rules if rule not in reached]
    assert [fault.span for fault in analysis.faults] == unreached


@pytest.mark.parametrize(
    "clauses",
    [
        "((_ («else» e ...)) (begin e ...)) ((_ (c e ...)) (if c (begin e ...)))",
        "((_ (c e) r s ...) (if c e (m r s ...))) ((_ («else» e)) e)",
        "((_ («else» e)) (cond (else e)))",
        "((_ (c «=>» f)) (let ((t c)) (and t (f t))))",
        "((_ (c «=>» f)) (cond (c => f)))",
        "((_ («otherwise» e)) e) ((_ (c e)) (and c e))",
        "((_ «else») 0) ((_ a) a)",
        "((_ c then a «else» b) (if c a b))",
        "((_ x «in» l e) (for-each (lambda (x) e) l))",
        "((_ («unquote» x)) x) ((_ x) 'x)",
        "((_ («define» x e)) (define x e)) ((_ (f x e)) (f x e))",
        "((_ «done» x) x) ((_ x y) (m done (+ x y)))",
        "((_ c then else) (if c then else))",
        "((_ #t then else) then) ((_ #f then else) else)",
        "((_ from to) (- to from))",
        "((_ (lambda a e)) (lambda a e))",
    ],
)
def test_missing_literals(clauses):
    expect("missing-literal", rules(clauses))


def test_missing_literals_in_syntax_case():
    matcher = "(lambda (x) (syntax-case x () ((«set!» _ e) #'(set! v e)) (_ #'v)))"
    macro = f"(define v 1) (define-syntax m (make-variable-transformer {matcher}))"
    expect("missing-literal", macro, "r6rs")
    expect("missing-literal", cases("((_ («else» e)) #'e) ((_ (c e)) #'(and c e))"), "r6rs")
    by_hand = "((_ (else e)) (eq? (syntax->datum #'else) 'else) #'e)"
    expect("missing-literal", cases(by_hand), "r6rs")


def test_missing_literals_join_the_list():
    clause = "((_ c then a else b) (if c a b))"
    assert fixed("missing-literal", rules(clause, "then")) == rules(clause, "then else")


@pytest.mark.parametrize(
    "program",
    [
        rules("((_ («a» . b)) 'b)"),
        rules("((_ a «b») a)"),
        rules("((_ «a») 1)"),
        rules("((_ a «b» ...) a)"),
        rules("((_ a) a) ((_ a b «c») (+ a b))"),
        rules("((_) 0) ((_ «a» b ...) (m b ...))"),
        rules("((_ () e) e) ((_ ((x «v») r ...) e) (let ((x 0)) (m (r ...) e)))"),
        cases("((k a «b») #'a)"),
        cases("((k a b) (if (identifier? #'b) #'a 0))"),
        rules("((_ «test» value «who») value)"),
        f"(library (l) (export m) (import (rnrs)) {rules('((_ test value who) value)')})",
        rules("((_ «a» «b») 42)"),
        rules('((_ v) ((error "unreachable"))) ((_ v a) (a v))'),
        rules("((_) 0) ((_ «a») 1)"),
        rules("((_ «level» a) (display a)) ((_ «level» a b) (display (list a b)))"),
        rules("((_ «who» message) (error message))"),
        "(define (f y) (let-syntax ((add (syntax-rules () ((_ a «b») (+ a 1))))) (add y y)))",
        rules("((_ (1 a) b ...) a) ((_ c b ...) (m b ...))"),
        rules("((_ _a ignored b) b)"),
        rules("((_ (a . b)) #t) ((_ c) #f)"),
        rules("((_ () f k) k) ((_ (a . b) f k) (f a (m b f k)))"),
        rules('((_ a b) (syntax-error "too many" b)) ((_ c) c)'),
        f"(library (l) (export) (import (rnrs)) {rules('((_ a b) a)')})",
        f"(library (l) (export m) (import (rnrs)) {rules('((_ a «b») a)')})",
    ],
)
def test_unused_pattern_variables(program):
    expect("unused-pattern-variable", program, "guile")


def test_a_rule_moves_up_with_its_comment():
    general, special = "\n  ;; Any.\n  ((_ a ...) (list a ...))", "\n  ;; One.\n  ((_ a) a)"
    assert fixed("unreachable-rule", rules(general + special)) == rules(special + general)


def test_r5rs_has_no_wildcard_to_offer():
    (fault,) = analyse(rules("((m a b) a)"), "r5rs").faults
    assert (fault.code, fault.fixes) == ("unused-pattern-variable", ())


@pytest.mark.parametrize(
    "program",
    [
        rules("((«other» a) a) ((m a b) (+ a b))"),
        rules("((«when» a) a)"),
        rules("((«old-name» a) a)"),
        cases("((«other» a) #'a)"),
        cases("((other a) (datum->syntax #'other (syntax->datum #'a)))"),
        rules("((self a) a)"),
        "(define-syntax my-or (syntax-rules () ((or) #f)))",
        "(let-syntax ((m (syntax-rules () ((«other») 1)))) (m))",
    ],
)
def test_keyword_mismatches(program):
    expect("keyword-mismatch", "(define-syntax other (syntax-rules ())) " + program, "r6rs")


def test_a_rule_moves_up_with_the_comment_after_it():
    text = fixed("unreachable-rule", rules("\n ((_ x) 1) ; any\n ((_ ()) 2) ; none\n"))
    assert "\n ((_ ()) 2) ; none\n ((_ x) 1) ; any\n)" in text


def test_no_literal_is_added_that_another_rule_needs_as_a_variable():
    text = rules("((_ (else e)) e) ((_ (c e)) (if c e #f)) ((_ x then else) (if x then else))")
    [fault] = [each for each in analyse(text).faults if each.code == "missing-literal"]
    assert fault.fixes == ()
