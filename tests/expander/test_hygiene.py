import pytest

from expanding import expand

SWAP = "(define-syntax swap! (syntax-rules () ((_ a b) (let ((t a)) (set! a b) (set! b t)))))"


def test_a_temporary_keeps_its_name_where_nothing_clashes():
    assert expand(SWAP + "(swap! x y)") == "(let ((t x)) (set! x y) (set! y t))"


def test_the_macros_name_gives_way_to_the_users():
    assert expand(SWAP + "(swap! t y)") == "(let ((t.1 t)) (set! t y) (set! y t.1))"


def test_a_new_name_is_not_one_in_use():
    assert "(let ((t.2 t))" in expand(SWAP + "(swap! t t.1)")


def test_the_users_name_gives_way_where_it_shadows_what_the_macro_needs():
    assert expand(SWAP + "(lambda (let y) (swap! let y))") == (
        "(lambda (let.1 y) (let ((t let.1)) (set! let.1 y) (set! y t)))"
    )


def test_each_step_introduces_its_own_name():
    assert (
        expand("""
        (define-syntax many
          (syntax-rules () ((_ () v ...) (lambda (v ...) 0)) ((_ (a . d) v ...) (many d v ... t))))
        (many (1 2 3))
    """)
        == "(lambda (t t.1 t.2) 0)"
    )


def test_introduced_definitions_do_not_meet():
    assert (
        expand("""
        (define-syntax def (syntax-rules () ((_ get) (begin (define n 0) (define (get) n)))))
        (def a) (define n 1)
    """)
        == "(begin (define n.1 0) (define (a) n.1)) (define n 1)"
    )


def test_a_literal_matches_by_binding():
    assert (
        expand("""
        (define-syntax which (syntax-rules (to) ((_ to) 'literal) ((_ x) 'other)))
        (list (which to) (lambda (to) (which to)))
    """)
        == "(list 'literal (lambda (to) 'other))"
    )


def test_a_lookup_passes_many_scopes_and_finds_the_nearest():
    nested = "".join(f"(let ((v{level % 7} {level})) " for level in range(100))
    macro = "(let-syntax ((get (syntax-rules () ((_) v3)))) (let ((v3 0)) (get)))"
    assert expand(nested + macro + ")" * 100).count("v3.1") == 1


@pytest.mark.parametrize(
    ("dialect", "expected"),
    [("r6rs", "'(((1 x) (2 y)) ((1 z) (2 w)))"), ("chibi", "'(((1 x) (1 y)) ((2 z) (2 w)))")],
)
def test_excess_ellipses_are_read_as_the_dialect_reads_them(dialect, expected):
    source = """
        (define-syntax m (syntax-rules () ((_ (k v ...) ...) '(((k v) ...) ...))))
        (m (1 x y) (2 z w))
    """
    assert expand(source, dialect) == expected


@pytest.mark.parametrize(
    ("derived", "core"),
    [
        ("(let* ((a 1) (b a)) b)", "((lambda (a) ((lambda (b) b) a)) 1)"),
        ("(let go ((n 1)) (go n))", "((letrec* ((go (lambda (n) (go n)))) go) 1)"),
        ("(and a b)", "(if a b #f)"),
        ("(or a b)", "((lambda (t.1) (if t.1 t.1 b)) a)"),
        ("(lambda (if) (when if 1))", "(lambda (if.1) (if if.1 1))"),
        ("`(1 ,a ,@b . c)", "(cons '1 (cons a (append b 'c)))"),
        ("(define (f . all) all)", "(define f (lambda all all))"),
        ("(delay (and a b))", "(delay (if a b #f))"),
    ],
)
def test_core_lowers_derived_forms(derived, core):
    assert expand(derived, core=True) == core


@pytest.mark.parametrize(
    ("dialect", "source", "expected"),
    [
        ("chez", "(alias head car) (head x)", "(car x)"),
        (
            "guile",
            "(define-syntax-rule (m e) (while 1 e)) (lambda (break) (m (break)))",
            "(lambda (break.1) (while 1 (break.1)))",
        ),
        (
            "guile",
            "(define-syntax-rule (m e) (lambda* (#:key k) e)) (lambda (k) (m k))",
            "(lambda (k.1) (lambda* (#:key k) k.1))",
        ),
        (
            "chicken",
            "(define-syntax m (syntax-rules () ((_) (define n 1)))) (define n 0) (m)",
            "(define n 0) (define n 1)",
        ),
        (
            "r6rs",
            """(define-syntax m (syntax-rules () ((_) (define-record-type r))))
               (m) (define-record-type r)""",
            "(define-record-type (r.1 make-r.1 r?.1)) (define-record-type r)",
        ),
    ],
)
def test_names_that_a_form_implies_are_respected(dialect, source, expected):
    assert expand(source, dialect) == expected


def test_a_renamed_keyword_parameter_keeps_its_keyword():
    source = "(define-syntax-rule (m e) (list e)) (lambda* (#:key list) (m list))"
    assert expand(source, "guile") == "(lambda* (#:key (list.1 #f #:list)) (list list.1))"


def test_a_variable_does_not_hide_the_keyword_of_a_record_clause():
    source = """(define-syntax m (syntax-rules () ((_ n) (define-record-type n (fields x)))))
    (lambda (fields) (m p) fields)"""
    assert expand(source, "r6rs").startswith("(lambda (fields.1) (define-record-type p (fields x))")


def test_the_inner_of_two_closures_binds_a_free_name():
    source = """(define-syntax with-it (sc-macro-transformer (lambda (form env)
      `(let ((it ,(cadr form))) ,(make-syntactic-closure env '(it) (caddr form))))))
    (let ((it 0)) (with-it 1 (with-it 2 it)))"""
    assert expand(source, "mit") == "(let ((it 0)) (let ((it 1)) (let ((it 2)) it)))"


def test_an_unspecified_result_prints_as_code():
    assert expand("(define-macro (m) (if #f #f)) (list (m))", "guile") == "(list (if #f #f))"


def test_nested_closures_bind_the_names_that_the_user_lists():
    source = """(define-syntax my-let (sc-macro-transformer (lambda (form env)
      `(let ((,(cadr form) 0)) ,(make-syntactic-closure env (list (cadr form)) (caddr form))))))
    (my-let x (my-let x (my-let y (list x y))))"""
    assert expand(source, "mit") == "(let ((x 0)) (let ((x 0)) (let ((y 0)) (list x y))))"


def test_an_arrow_in_mits_do_passes_on_the_value_of_the_test():
    lowered = expand("(do () ((next) => list))", "mit", core=True)
    assert "((lambda (t.1) (if t.1 (list t.1) (loop.1))) (next))" in lowered
