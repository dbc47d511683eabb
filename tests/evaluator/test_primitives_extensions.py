"""The procedures of SRFIs and of single implementations, checked against the real Schemes."""

import pytest

from dialects.real_schemes import output_of
from evaluator.primitive_calls import result_of, table

REAL = table(
    guile=r"""
    (let* ((p (open-output-string))) (display "ab\nc" p) (display "d\te" p) (list (port-line p)
      (port-column p))) => (1 9)
    (let* ((p (open-output-string))) (display "abc\rde\b\a" p) (port-column p)) => 1
    (let* ((p (open-input-string "a\nbc"))) (read-char p) (read-char p) (read-char p) (list
      (port-line p) (port-column p))) => (1 1)
    (let* ((p (open-input-string "a b"))) (read p) (unread-char #\y p) (unread-string "wx" p) (let*
      ((a (read p))) (list a (read p)))) => (wxy b)
    (let* ((s (string-copy "abc def"))) (string-upcase! s 1 3) (string-reverse! s 4) s) => "aBC fed"
    (let* ((s (string-copy "AB CD"))) (string-downcase! s 0 1) (string-titlecase! s 3) s) => "aB Cd"
    (let* ((s (string-copy "abc"))) (string-map! char-upcase s 1) s) => "aBC"
    (with-output-to-string (lambda () (string-for-each-index display "abcd" 1 3))) => "12"
    (string-unfold null? car cdr '(#\a #\b) "<(" (lambda (x) ")>")) => "<(ab)>"
    (string-unfold-right null? car cdr '(#\a #\b) ")>" (lambda (x) "<(")) => "<(ba)>"
    (string-concatenate-reverse/shared '("b" "a") "cde" 2) => "abcd"
    (let* ((s (make-string 5 #\-))) (substring-move! "abc" 1 3 s 0) (substring-fill! s 3 5 #\x) s)
      => "bc-xx"
    (list (string-compare "xabc" "abd" - list vector 1) (string-compare-ci "aB" "Ab" - list
      vector)) => (-3 (2))
    (string-compare "abc" "ab" - list vector) => #(2)
    (char-set->string (char-set-xor (char-set #\a #\b) (char-set #\b #\c) (char-set #\c #\d)))
      => "ad"
    (let* ((s (string->char-set "aB"))) (list (char-set-count char-upper-case? s) (char-set-any
      char->integer s) (char-set-every char-upper-case? s) (char-set->string (char-set-map
      char-upcase s)))) => (1 66 #f "AB")
    (char-set->string (char-set-unfold null? car cdr '(#\b #\a) (char-set #\z))) => "abz"
    (let* ((s (char-set #\a)) (c (char-set-cursor s)) (first (char-set-ref s c))) (list first
      (end-of-char-set? (char-set-cursor-next s c)))) => (#\a #t)
    (= (char-set-hash (char-set #\a #\b) 9) (char-set-hash (string->char-set "ba") 9)) => #t
    (list (list->symbol '(#\a #\b)) (string-ci->symbol "Ab") ((symbol-prefix-proc 'p:) 'x))
      => (ab Ab p:x)
    (keyword->symbol (keyword-like-symbol->keyword (string->symbol ":key"))) => key
    (list (thunk? list) (thunk? car) (thunk? 1) (eof-object? the-eof-object) (nil? '()) (nil? #f)
      (nil? 0)) => (#t #f #f #t #t #t #f)
    (list (integer-expt 2 -2) (modulo-expt 3 200 7) (modulo-expt 3 -1 7) (modulo-expt 2 3 -5))
      => (1/4 2 5 -2)
    (list (log10 1000) (log10 1) (log10 0.0) (inf) (nan? (nan))) => (3.0 0.0 -inf.0 +inf.0 #t)
    (ceiling/ 7 2) => (values 4 -1)
    (list (ceiling-quotient -7 2) (ceiling-remainder 7 -2) (ceiling-quotient 7.5 2)) => (-3 1 4.0)
    (map round-quotient '(5 7 -5 -7 8 7 1/2) '(2 2 2 -2 3 -3 1/3)) => (2 4 -2 4 3 -2 2)
    (round/ 7 2) => (values 4 -1)
    (list (delete1! '(1) (list 0 '(1) '(1))) (delq1! 'a (list 'a 'a)) (delv1! 1 (list 2)))
      => ((0 (1)) (a) (2))
    (list (sloppy-assq 'a '(1 (a . 2) . 3)) (sloppy-assoc "a" '(b ("a"))) (sloppy-assv 1 2))
      => ((a . 2) ("a") #f)
    (let* ((p (make-object-property)) (k (list 1))) ((setter p) k 'v) (list (p k) (p (list 1))
      (procedure-with-setter? p))) => (v #f #t)
    (list (variable-bound? (make-variable 1)) (variable-bound? (make-undefined-variable)))
      => (#t #f)
    (let* ((v (vector 1 2 3 4))) (vector-move-left! v 1 4 v 0) v) => #(2 3 4 4)
    (let* ((v (vector 1 2 3 4))) (vector-move-left! v 0 3 v 1) v) => #(1 1 1 1)
    (let* ((v (vector 1 2 3 4))) (vector-move-right! v 0 3 v 1) v) => #(1 1 2 3)
    (list (source-property (list 1) 'line) (cons-source (list 1) 'a 'b)) => (#f (a . b))
    (list (copy-bit 2 0 #t) (copy-bit-field 255 0 1 4) (rotate-bit-field 6 -1 1 4)
      (reverse-bit-field 6 0 4)) => (4 241 10 6)
    (list (integer->list 6) (integer->list 6 2) (list->integer '(#t #f)) (booleans->integer #t #f
      #f)) => ((#t #t #f) (#t #f) 2 4)
    (list (xsubstring "abc" 1) (xsubstring "abc" -1 6) (xsubstring "" 0)) => ("bca" "cabcabc" "")
    (rassoc "a" (list (cons 1 (string #\a)))) => (1 . "a")
    """,
    chez=r"""
    (list (subst 'x '(b) '(a (b) b)) (substq 'x 'b '(a (b) . b)) (substv 0 1.5 '(1.5 #(1.5))))
      => ((a x . x) (a (x) . x) (0 #(1.5)))
    (let* ((t (list (list 1) 2))) (eq? (car t) (car (substv 3 2 t)))) => #t
    (let* ((t (list 'a (list 'b)))) (substq! 'x 'b t) (list t (subst! 1 "a" "a"))) => ((a (x)) 1)
    (list (isqrt 17) (isqrt 17.0) (expt-mod 2 100 13) (asinh 0) (acosh 1) (atanh 0) (atanh 1.0))
      => (4 4.0 3 0 0 0 +inf.0)
    (map (lambda (x) (round (* 1000 x))) (list (asinh 1) (acosh 2) (atanh .5)))
      => (881.0 1317.0 549.0)
    (map path-first '("a/b/c" "/a" "a" "" ".." "~/a" "a//b" "a/" "~" "." "//a"))
      => ("a" "/" "" "" ".." "~" "a" "a" "~" "." "/")
    (map path-rest '("a/b/c" "/a" "a" "" ".." "~/a" "a//b" "a/" "~" "." "//a"))
      => ("b/c" "a" "a" "" "" "a" "b" "" "" "" "a")
    (let* ((p (open-input-string "ab"))) (unget-char p (get-char p)) (unread-char (read-char p) p)
      (get-string-all p)) => "ab"
    (list (string->immutable-string "a") (bytevector-length (bytevector->immutable-bytevector
      (bytevector 1))) (string-truncate! (string-copy "abc") 2)) => ("a" 1 "ab")
    (let* ((a (make-record-type "a" '(x))) (b (make-record-type a "b" '((immutable y) z))) (r
      ((record-constructor b) 1 2 3))) ((csv7:record-field-mutator b 0) r 9) (list
      ((csv7:record-field-accessor b 'x) r) ((csv7:record-field-accessor b 2) r)
      (csv7:record-field-mutable? b 1) (csv7:record-field-accessible? b 0)
      (csv7:record-type-field-names b) (csv7:record-type-name (csv7:record-type-descriptor r))))
      => (9 3 #f #t (x y z) "b")
    (csv7:record-type-field-decls (make-record-type-descriptor 'a #f #f #f #f '#((mutable x))))
      => ((mutable scheme-object x))
    (let* ((t (make-hash-table))) (put-hash-table! t 1 2) (hash-table-map t list)) => ((1 2))
    """,
    chicken=r"""
    (list (chop '(1 2 3) 2) (chop '() 2) (compress '(#t #f 1) '(a b c))) => (((1 2) (3)) () (a c))
    (list (join '((1) () (2)) '(x)) (join '((1) (2))) (join '())) => ((1 x x 2) (1 2) ())
    (list ((conjoin odd? values) 1) ((conjoin odd?) 2) ((disjoin even? values) 1) ((disjoin) 1))
      => (#t #f 1 #f)
    (map (list-of? odd?) '((1 3) (1 2) (1 . 3) ())) => (#t #f #f #t)
    (list (rassoc 2 '((a . 1) (b . 2))) (rassoc "a" '((1 . "a")) equal?) (rassoc 3 '()))
      => ((b . 2) (1 . "a") #f)
    (map signum '(-3 0 1/2 -2.5 0.0)) => (-1 0 1 -1.0 0.0)
    (let* ((a (list 1 2))) (list (tail? (cdr a) a) (tail? (list 2) a) (tail? '() a))) => (#t #f #t)
    (list (string-chomp "a\n") (string-chomp "a.scm" ".scm") (string-chop "abcde" 2))
      => ("a" "a" ("ab" "cd" "e"))
    (list (string-translate "abc" "ab" #\x) (string-translate "abc" '(#\a #\c) "xy")
      (string-translate "abc" #\b)) => ("xxc" "xby" "ac")
    (string-translate* "abca" '(("ab" . "x") ("a" . "yy"))) => "xcyy"
    (list (substring=? "abc" "ab") (substring=? "xab" "abd" 1 0 2) (substring=? "ab" "ac")
      (substring-ci=? "AB" "xab" 0 1)) => (#t #t #f #t)
    (list (string-compare3 "a" "d") (string-compare3 "abc" "a") (string-compare3-ci "A" "a")
      (substring-index-ci "B" "ab") (reverse-string-append '("b" "a"))) => (-3 2 0 1 "ab")
    (topological-sort '((a b) (c a) (d c b e)) eq?) => (d e c a b)
    (topological-sort '((a b) (c d) (e b)) eq?) => (a c d e b)
    (topological-sort '((a b) (x) (a c)) eq?) => (a b c x)
    (list (vector-resize (vector 1 2) 3 0) (vector-resize (vector 1 2) 1)) => (#(1 2 0) #(1))
    """,
    mit=r"""
    (list (vector-empty? #()) (vector= = #(1 2) #(1 2.0)) (vector= = #(1) #(1 2)) (vector= =))
      => (#t #t #f #t)
    (list (vector-fold list 0 #(1 2) #(a b c)) (vector-fold-right list 0 #(1 2)))
      => (((0 1 a) 2 b) ((0 2) 1))
    (list (vector-count < #(1 5) #(2 2)) (vector-cumulate + 0 #(1 2 3))) => (1 #(1 3 6))
    (list (vector-index even? #(1 2 4)) (vector-index-right even? #(1 2 4)) (vector-skip odd? #(1))
      (vector-skip-right even? #(1 2))) => (1 2 #f 0)
    (list (vector-any + #(1 2)) (vector-every + #(1 2)) (vector-every + #()) (vector-any + #()))
      => (1 2 #t #f)
    (map (lambda (n) (vector-binary-search #(1 3 5 7) n -)) '(1 4 7 8)) => (0 #f 3 #f)
    (vector-partition even? #(1 2 3 4)) => (values #(2 4 1 3) 2)
    (list (vector-unfold (lambda (i s) (values s (* 2 s))) 3 1) (vector-unfold-right (lambda (i s)
      (values s (* 2 s))) 3 1)) => (#(1 2 4) #(4 2 1))
    (let* ((v (make-vector 4 0))) (vector-unfold! - v 1 3) (vector-swap! v 0 1) (vector-map! - v)
      v) => #(1 0 2 0)
    (let* ((v (vector 1 2 3 4))) (vector-reverse! v 1) (vector-reverse-copy! v 0 #(a b c) 1) v)
      => #(c b 3 2)
    (list (vector-reverse-copy #(1 2 3) 1) (reverse-vector->list #(1 2 3) 0 2)
      (reverse-list->vector '(1 2))) => (#(3 2) (2 1) #(2 1))
    (list (vector-concatenate '(#(1) #(2))) (vector-append-subvectors #(1 2) 1 2 #(3 4) 0 1))
      => (#(1 2) #(2 3))
    (list (bitwise-eqv 5 3) (bitwise-eqv) (bitwise-nand 5 3) (bitwise-nor 5 3)) => (-7 -1 -2 -8)
    (list (bitwise-andc1 5 3) (bitwise-andc2 5 3) (bitwise-orc1 5 3) (bitwise-orc2 5 3))
      => (2 4 -5 -3)
    (let* ((t (hash-table (make-equal-comparator) '(a) 1 'b 2))) (list (hash-table-ref t '(a))
      (hash-table-count (lambda (k v) (odd? v)) t) (hash-table-find (lambda (k v) (if (even? v) k
      #f)) t list) (hash-table-size (hash-table-empty-copy t)))) => (1 1 b 0)
    (let* ((t (make-hash-table (make-eqv-comparator)))) (hash-table-set! t 1 'a 2 'b) (let* ((n
      (hash-table-delete! t 1 3))) (list n (hash-table-intern! t 2 list)))) => (1 b)
    (let* ((t (make-hash-table (make-eqv-comparator)))) (hash-table-intern! t 1 list)
      (hash-table-pop! t)) => (values 1 ())
    (map (lambda (f) (let* ((c (make-eqv-comparator)) (t (hash-table-copy (hash-table c 1 'a 2 'b)
      #t))) (hash-table->alist (f t (hash-table c 2 'c))))) (list hash-table-intersection!
      hash-table-difference! hash-table-xor!)) => (((2 . b)) ((1 . a)) ((1 . a)))
    (let* ((c (make-equal-comparator))) (list (hash-table=? c (hash-table c 1 "a") (hash-table c 1
      "a")) (hash-table=? c (hash-table c 1 "a") (hash-table c 1 "b")))) => (#t #f)
    (let* ((t (hash-table-unfold zero? (lambda (n) (values n (- n))) (lambda (n) (- n 1)) 2
      (make-eqv-comparator)))) (hash-table-map! * t) (hash-table-prune! (lambda (k v) (= k 1)) t)
      (hash-table-entries t)) => (values (2) (-4))
    (call-with-values (lambda () (char-set-diff+intersection (char-set #\a #\1) (char-set #\1
      #\2))) (lambda all (map char-set->string all))) => ("a" "1")
    """,
)

# No Scheme here has these, or Guile 3.0.8 strays from the SRFI. The results follow the SRFI.
SPECIFIED = table(
    r7rs=r"""
    (xsubstring "abcd" 0 5 1 3) => "bcbcb"
    (let* ((s (make-string 6 #\-))) (string-xcopy! s 1 "ab" 1 5) s) => "-baba-"
    (list (string-compare "a" "b") (string-unfold-right null? car cdr '("ab" #\c))) => (-1 "cba")
    (hash-table->alist (hash-table-map - (hash-table (make-eq-comparator) 'a 1))) => ((a . -1))
    (list (bit-swap 0 2 4) (any-bit-set? 3 6) (every-bit-set? 3 6) (every-bit-set? 2 6))
      => (1 #t #f #t)
    (list (bit-field-any? 9 1 3) (bit-field-every? 6 1 3) (bit-field-clear 15 1 3)
      (bit-field-set 0 1 3)) => (#f #t 9 6)
    (list (bit-field-replace 15 1 1 3) (bit-field-replace-same 15 1 1 3) (bit-field-rotate 1 1 0 0))
      => (11 9 1)
    (list (bits->list 6) (bits->vector 1 2) (bits->list 0) (list->bits '(#f #t)) (bits #t #f #t))
      => ((#f #t #t) #(#t #f) () 2 5)
    (list (vector->bits #()) (bitwise-fold cons '() 6) (bitwise-unfold zero? odd? 1- 3))
      => (0 (#t #t #f) 5)
    (let* ((next (make-bitwise-generator -2))) (list (next) (next) (next))) => (#f #t #t)
    """
)

IMPORTS = {
    "guile": "(use-modules (srfi srfi-60) (ice-9 list))",
    "chez": "",
    "chicken": "(import (chicken sort) (chicken string))",
    "mit": """(import (scheme base) (scheme write) (srfi 14) (srfi 125) (srfi 133)
                      (only (srfi 128) make-equal-comparator make-eqv-comparator)
                      (only (mit legacy runtime) exit bitwise-eqv bitwise-nand bitwise-nor
                            bitwise-andc1 bitwise-andc2 bitwise-orc1 bitwise-orc2))""",
}
ROWS = REAL + SPECIFIED


@pytest.mark.parametrize(
    ("dialect", "expression", "expected"), ROWS, ids=[row[1][:60] for row in ROWS]
)
def test_result(dialect, expression, expected):
    # MIT's rows are about the SRFI libraries that it has, and not about its own procedures.
    assert result_of(expression, "r7rs" if dialect == "mit" else dialect) == expected


@pytest.mark.parametrize("dialect", IMPORTS)
def test_the_real_scheme_agrees(dialect, tmp_path):
    rows = [row for row in REAL if row[0] == dialect]
    show = "(lambda all (write (if (= (length all) 1) (car all) (cons 'values all))) (newline))"
    calls = [f"(call-with-values (lambda () {row[1]}) {show})" for row in rows]
    output = output_of(dialect, "\n".join([IMPORTS[dialect], *calls]), tmp_path)
    assert output.splitlines() == [row[2] for row in rows]
