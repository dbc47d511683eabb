import pytest

from expanding import analyse, check


def test_depth_errors_are_found_without_a_use_and_do_not_cascade():
    missing, extra = check("""
        (define-syntax rows
          (syntax-rules () ((_ (v ...) ...) (list v ...))
        ;                                         ^ missing-ellipsis
                           ((_ . cell) (list cell ...))))
        ;                                         ^^^ extra-ellipsis
        (rows (1) (2))
    """)
    assert "matched under 2 ellipses but used under 1" in missing.message
    assert "`cell` is matched under 0 ellipses" in extra.message


def test_a_misspelt_variable_gets_a_suggestion():
    (found,) = check("""
        (define-syntax all (syntax-rules () ((_ form ...) (begin from ...))))
        ;                                                        ^^^^ extra-ellipsis
    """)
    assert found.message.endswith("did you mean `form`?")


def test_malformed_patterns():
    check("""
        (define-syntax a (syntax-rules () ((_ x ... y ...) 0)))
        ;                                             ^^^ misplaced-ellipsis
        (define-syntax b (syntax-rules () ((_ x (x)) 0)))
        ;                                        ^ duplicate-pattern-variable
        (a 1 2) (b 1)
    """)


def test_no_matching_rule_names_the_term_and_the_closest_rule():
    (found,) = check("""
        (define-syntax with
          (syntax-rules (as) ((_ "only") 0) ((_ (e as n) ...) (lambda (n ...) (list e ...)))))
        (with (1 as a) (2 as))
        ;              ^^^^^^ no-matching-rule
    """)
    assert found.message.endswith("`(2 as)` has 2 elements, and `(e as n)` takes 3; `n` is missing")
    assert found.related[0].message.startswith("closest: rule 2")


def test_rules_that_stop_at_one_term_are_merged():
    (found,) = check("""
        (define-syntax go (syntax-rules (up down) ((_ up) 1) ((_ down) -1)))
        (go left)
        ;   ^^^^ no-matching-rule
    """)
    assert "expected the literal `up` or the literal `down`, found `left`" in found.message


def test_a_failure_in_a_helper_leads_back_to_the_argument():
    (found,) = check("""
        (define-syntax inner (syntax-rules () ((_ (a b)) (cons a b))))
        (define-syntax middle (syntax-rules () ((_ p) (inner p))))
        (define-syntax outer (syntax-rules () ((_ p) (list (middle p)))))
        (outer (1 2 3))
        ;      ^^^^^^^ no-matching-rule
    """)
    assert [note.location.start.line for note in found.related] == [2, 3, 4, 5]


def test_malformed_standard_forms_are_all_found():
    check("""
        (let ((a 1) (b)) a)
        ;           ^^^ bad-form
        (lambda (a a) a)
        ;          ^ duplicate-binding
        (if (define x 1) 2)
        ;   ^^^^^^^^^^^^ bad-form
        (apply and '(1))
        ;      ^^^ macro-as-value
        (cond (else 1) (2))
        ;     ^^^^^^^^ bad-form
    """)


def test_an_undefined_head_may_be_a_macro_from_elsewhere():
    check("""
        (list (match x (() 1)))
        ;     ^^^^^^^^^^^^^^^^ not-expanded
    """)


def test_a_feature_of_another_dialect_is_named():
    (found,) = check("""
        (define-syntax-rule (m) 1)
        ;^^^^^^^^^^^^^^^^^^ not-in-dialect
    """)
    assert "guile" in found.message


def test_ignore_comments_cover_the_next_form_only():
    check("""
        ; macrolens: ignore[bad-form]
        (list 1
              (if))
        (list (if))
        ;     ^^^^ bad-form
    """)


def test_a_bug_of_ours_is_reported_on_its_form_alone(monkeypatch, caplog):
    from macrolens.expander.specials import SPECIALS

    monkeypatch.setattr(SPECIALS["do"], "expression", lambda *_: 1 / 0)
    diagnostics = analyse("(do () (#t))\n(if)").diagnostics
    assert [(d.code, d.location.start.line) for d in diagnostics] == [
        ("internal-error", 1),
        ("bad-form", 2),
    ]
    assert "ZeroDivisionError" in caplog.text


def test_a_home_made_error_macro_gives_its_message():
    (found,) = check("""
        (define-syntax fail (syntax-rules () ((_) (fail "misused"))))
        (define-syntax one (syntax-rules () ((_ a) a) ((_ . all) (fail "takes one" all))))
        (list (one 1 2))
        ;     ^^^^^^^^^ no-matching-rule
    """)
    assert found.message == "takes one `(1 2)` (in the expansion of `one`)"


def test_in_a_library_an_undefined_head_is_no_macro():
    check("""
        (define-library (lib) (import (scheme base)) (begin (match 1 (() 2))))
        ;                                                             ^^ bad-form
    """)


def test_a_body_that_ends_with_a_generated_definition_blames_the_use():
    check("""
        (define-syntax def (syntax-rules () ((_ n) (define n 0))))
        (let () (def a))
        ;       ^^^^^^^ bad-form
    """)


def test_a_rule_of_the_right_length_is_closer_than_one_that_takes_anything():
    [found] = check("""
        (define-syntax m (syntax-rules () ((_ (v) e) e) ((_ x) x)))
        (m a 1)
        ;  ^ no-matching-rule
    """)
    assert "`(v)`" in found.message


def test_a_literal_after_the_fault_shows_which_rule_was_meant():
    [found] = check("""
        (define-syntax m (syntax-rules (in) ((_ (v) in e) e) ((_ x y (z)) x)))
        (m a in 1)
        ;  ^ no-matching-rule
    """)
    assert "`(v)`" in found.message


def test_a_string_that_the_user_passes_is_no_error_message():
    [found] = analyse('(define-syntax m (syntax-rules () ((_) 1))) (m "hello")').diagnostics
    assert "takes 0" in found.message


def test_a_depth_error_in_a_generated_macro_asks_for_an_escaped_ellipsis():
    [found] = analyse("""
        (define-syntax def (syntax-rules () ((_ n)
          (define-syntax n (syntax-rules () ((_ a (... ...)) (list a)))))))
        (def q)
    """).diagnostics
    assert "`(... ...)`" in found.message


def test_define_macro_counts_its_arguments():
    [found] = analyse("(define-macro (m a . b) a) (m)", "guile").diagnostics
    assert found.message.endswith("it takes at least 1 argument, and this use has 0")


def test_an_optional_parameter_in_parentheses_needs_its_default():
    [found] = analyse("(lambda* (#:optional (a)) 1)", "guile").diagnostics
    assert found.code == "bad-form"


def test_an_r6rs_library_starts_with_its_name_exports_and_imports():
    check(
        """
        (library (a) (import (rnrs)))
        ;             ^^^^^^ bad-form
        (library (b) (export))
        ;        ^^^ bad-form
        (library (export) (import (rnrs)))
        ;        ^^^^^^^^ bad-form
        (library (d) (export) (import (rnrs)))
        """,
        "r6rs",
    )


@pytest.mark.parametrize(
    ("dialect", "program"),
    [
        ("auto", "(define (serve m) (guard m)) (define (guard m) m)"),
        ("chicken", "(do () (#t) (define q 1) q)"),
        ("chez", "(list #3r12)"),
        ("auto", "(define-syntax m (syntax-rules () ((_ a: x) x) ((_ b: x) x)))"),
        (
            "auto",
            """(define-syntax m (er-macro-transformer (lambda (f r c) `(define ,(r 'v) 1))))
            (m) (list v)""",
        ),
        (
            "r6rs",
            """(define-syntax m (syntax-rules () ((_ e)
              (let () (define-record-type cell (fields v)) (cell-v (make-cell e))))))""",
        ),
    ],
)
def test_correct_code_draws_nothing(dialect, program):
    check(program, dialect)


def test_a_misspelt_record_clause_is_named():
    [found] = check(
        """
        (define-record-type point (field x y))
        ;                          ^^^^^ bad-form
        """,
        "r6rs",
    )
    assert "`fields`" in found.message


def test_an_ellipsis_that_the_dialect_reads_as_a_keyword():
    source = """
        (define-syntax all (syntax-rules ::: () ((_ x :::) (list x :::))))
        ;                                ^^^ bad-form
        (all 1 2)
    """
    (found,) = check(source, "chicken")
    assert found.message.startswith("`:::` is a keyword in chicken")
