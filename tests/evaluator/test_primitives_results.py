"""What primitives return. Rows under the name of an implementation hold its own results."""

import pytest

from evaluator.primitive_calls import result_of, table

LISTS = table(
    guile=r"""
    (list (eq? 'a 'a) (eqv? 1 #t) (eqv? 0 #f) (eqv? 1 1.0) (eqv? 0.0 -0.0)) => (#t #f #f #f #f)
    (list (eqv? 1/2 1/2) (eqv? +nan.0 +nan.0) (eq? (list 1) (list 1))) => (#t #t #f)
    (equal? '(1 #(2 "x") #vu8(1) . #\a) '(1 #(2 "x") #vu8(1) . #\a)) => #t
    (list (equal? '(1) '(#t)) (equal? #(1) #(1 2)) (not 0) (not '())) => (#f #f #f #f)
    (list (cadr '(1 2)) (cdar '((1 . 2))) (caddar '((1 2 3)))) => (2 2 3)
    (list (append) (append '(1) 2) (append '() '(1) '(2 3) '())) => (() (1 . 2) (1 2 3))
    (let* ((a (list 1))) (append! a '() (list 2)) a) => (1 2)
    (list (cons* 1 2 '(3)) (cons* 1) (make-list 2 'a) (list-tabulate 3 -))
      => ((1 2 3) 1 (a a) (0 -1 -2))
    (list (iota 3) (iota 3 1) (iota 3 0 1/2)) => ((0 1 2) (1 2 3) (0 1/2 1))
    (list (list? '(1 . 2)) (list? (circular-list 1)) (dotted-list? 1)) => (#f #f #t)
    (list (length+ (circular-list 1 2)) (take (circular-list 1 2) 3)) => (#f (1 2 1))
    (list (take-right '(1 2 . 3) 1) (drop-right '(1 2 3) 1) (last '(1 2))) => ((2 . 3) (1 2) 2)
    (list (last-pair '(1 2 . 3)) (list-copy '(1 . 2)) (third '(1 2 3))) => ((2 . 3) (1 . 2) 3)
    (split-at '(1 2 3) 1) => (values (1) (2 3))
    (list (reverse! (list 1 2) '(3)) (append-reverse '(2 1) '(3))) => ((2 1 3) (1 2 3))
    (list (zip '(1 2) '(a b c)) (concatenate '((1) (2)))) => (((1 a) (2 b)) (1 2))
    (unzip2 '((1 a) (2 b))) => (values (1 2) (a b))
    (map + '(1 2) (circular-list 10)) => (11 12)
    (map list '(1) '(2) '(3) '(4) '(5)) => ((1 2 3 4 5))
    (list (append-map list '(1 2) '(a b)) (filter-map cdr '((1 . #f) (1 . 2)))) => ((1 a 2 b) (2))
    (list (fold cons* '() '(a b) '(1 2)) (fold-right cons* '() '(a b) '(1 2)))
      => ((b 2 a 1) (a 1 b 2))
    (list (reduce - 0 '(1 2 3 4)) (reduce-right - 0 '(1 2 3 4)) (reduce + 9 '())) => (2 -2 9)
    (pair-fold-right cons '() '(a b)) => ((a b) (b))
    (list (unfold zero? - 1- 3) (unfold-right zero? - 1- 3)) => ((-3 -2 -1) (-1 -2 -3))
    (list (any < '(3 1) '(2 2)) (every + '(1 2)) (every + '()) (count odd? '(1 3))) => (#t 2 #t 2)
    (list (memv 1 '(#t 1.0 1)) (member 2.0 '(1 2) =) (member "a" '("a"))) => ((1) (2) ("a"))
    (list (find even? '(1 2)) (find-tail even? '(1)) (list-index even? '(1 2))) => (2 #f 1)
    (span odd? '(1 2 3)) => (values (1) (2 3))
    (break odd? '(2 3 4)) => (values (2) (3 4))
    (partition odd? '(1 2 3)) => (values (1 3) (2))
    (list (remove odd? '(1 2)) (delete 2 '(1 2 3) <) (delq 'a '(a b))) => ((2) (1 2) (b))
    (let* ((a (list 1 2 3))) (delete! 2 a) a) => (1 3)
    (list (delete-duplicates '(a (1) a (1) 1 #t)) (delete-duplicates '(1 1.0) =))
      => ((a (1) 1 #t) (1))
    (list (assq 'b '((a 1) (b 2))) (assoc 2.0 '((2 . a)) =) (assv 1 '((#t)))) => ((b 2) (2 . a) #f)
    (list (assq-ref '((a . 1)) 'a) (assoc-ref '(("a" . 1)) "b")) => (1 #f)
    (list (assq-set! (acons 'a 1 '()) 'b 2) (alist-delete 'a '((a) (b))))
      => (((b . 2) (a . 1)) ((b)))
    (assq-remove! (list (cons 'a 1) (cons 'b 2)) 'a) => ((b . 2))
    (lset-adjoin eq? '(a b c) 'a 'e 'i) => (i e a b c)
    (lset-union eq? '(a b c d e) '(a e i o u)) => (u o i a b c d e)
    (list (lset-intersection eq? '(a b c) '(c a)) (lset-difference eq? '(a b c) '(a)))
      => ((a c) (b c))
    (list (lset<= eq? '(a) '(a b)) (lset= eq? '(a) '(a b)) (list= = '(1) '(1.0))) => (#t #f #t)
    (sort (lset-xor = '(1 2 3) '(3 4)) <) => (1 2 4)
    (stable-sort '((1 a) (0 b) (1 c)) (lambda (x y) (< (car x) (car y)))) => ((0 b) (1 a) (1 c))
    (list (sort #(3 1 2) <) (merge '(1 3) '(2) <) (sorted? '(1 1 2) <)) => (#(1 2 3) (1 2 3) #t)
    (let* ((v (vector 1 2 3 4))) (vector-copy! v 1 v 0 2) (vector-fill! v 0 3) v) => #(1 1 2 0)
    """,
    chez=r"""
    (list (fold-left list 0 '(1 2) '(a b)) (remove 1 '(1 2)) (remp odd? '(1 2)))
      => (((0 1 a) 2 b) (2) (2))
    (list (remove car (list car 1)) (memp even? '(1 2)) (assp odd? '((1)))) => ((1) (2) (1))
    (list (andmap + '(1 2)) (ormap even? '(1)) (enumerate '(a b)) (list* 1 '(2)))
      => (2 #f (0 1) (1 2))
    (list (sort > '(1 3 2)) (list-sort < '(2 1)) (vector-sort < '#(2 1))) => ((3 2 1) (1 2) #(1 2))
    (let* ((v (vector 2 1))) (vector-sort! < v) v) => #(1 2)
    (list (vector-map + '#(1 2) '#(3 4)) (vector->list '#(1)) (unbox (box 1))) => (#(4 6) (1) 1)
    (let* ((a (list 1)) (b (list 1 1))) (set-cdr! a a) (set-cdr! (cdr b) b) (equal? a b)) => #t
    """,
    chicken=r"""
    (list (flatten '(1 (2 (3)))) (intersperse '(1 2) 'a) (butlast '(1 2))) => ((1 2 3) (1 a 2) (1))
    (list (foldl list 0 '(1 2)) (foldr list 0 '(1 2))) => (((0 1) 2) (1 (2 0)))
    (list (alist-ref 'b '((a . 1)) eq? 0) (alist-update 'b 2 '((a . 1)))) => (0 ((a . 1) (b . 2)))
    """,
)

NUMBERS = table(
    chez=r"""
    (list (+) (+ 1 2 3) (- 1) (- 0.0) (- 1 2 3) (*) (* 2 1/2) (+ 1/2 1/2)) => (0 6 -1 -0.0 -4 1 1 1)
    (list (/ 2) (/ 6 4) (/ 6 3) (/ 1 0.0) (/ -1.0 0.0) (/ 0.0 0.0))
      => (1/2 3/2 2 +inf.0 -inf.0 +nan.0)
    (list (= 1 1.0) (< 1 2 2) (<= 1 2 2) (> 1/2 0.4) (max 1 2.0) (min 1 2.0))
      => (#t #f #t #t 2.0 1.0)
    (list (number? #t) (integer? 2.0) (rational? +inf.0) (exact? 1/2) (number? 1+2i))
      => (#f #t #f #t #t)
    (list (quotient -7 2) (remainder -7 2) (modulo -7 2) (modulo 7.0 -2)) => (-3 -1 1 -1.0)
    (list (div -7 2) (mod 7 -2) (div0 7 2) (mod0 123 -10) (mod 7/2 1)) => (-4 1 4 3 1/2)
    (div0-and-mod0 -125 -10) => (values 12 -5)
    (list (gcd) (gcd 12 -18) (lcm 4 6.0) (numerator 6/4) (denominator 0.5)) => (0 6 12.0 3 2.0)
    (list (round 5/2) (round 3.5) (floor -0.5) (ceiling -0.5) (truncate -7/2))
      => (2 4.0 -1.0 -0.0 -3)
    (list (expt 2 100) (expt 2 -2) (expt 2.0 3) (expt 0 0))
      => (1267650600228229401496703205376 1/4 8.0 1)
    (list (expt -1 (expt 10 30)) (expt 10.0 400) (+ 0.5 (expt 10 400))) => (1 +inf.0 +inf.0)
    (list (sqrt 16) (sqrt 1/4) (sqrt 2.25) (exp 0) (log 1) (log 8.0 2.0)) => (4 1/2 1.5 1 0 3.0)
    (exact-integer-sqrt 17) => (values 4 1)
    (list (exact 0.5) (exact 2.0) (inexact 1/4) (rationalize 3/10 1/10)) => (1/2 2 0.25 1/3)
    (list (real-part 1.5+2.5i) (magnitude 3.0+4.0i) (* 2.0+1.0i 2)) => (1.5 5.0 4.0+2.0i)
    (list (number->string 5 2) (string->number "ff" 16) (string->number "x")) => ("101" 255 #f)
    (list (string->number "0") (string->number "1e2") (add1 1) (sub1 1)) => (0 100.0 2 0)
    (list (bitwise-and 12 10) (bitwise-ior) (bitwise-xor 5 -1) (ash -5 -1)) => (8 0 -6 -3)
    (list (bitwise-bit-count -2) (bitwise-length -256) (bitwise-first-bit-set 0)) => (-2 8 -1)
    (list (bitwise-bit-field 54 1 4) (bitwise-copy-bit 0 2 1) (bitwise-if 3 1 8)) => (3 4 9)
    (list (bitwise-reverse-bit-field 82 1 4) (bitwise-rotate-bit-field 6 0 4 3)) => (88 3)
    (list (fx+ 1 2) (fx<? 1 2) (fx= 1 1) (fxsll 1 4) (fxand 6 3) (fxdiv -7 2)) => (3 #t #t 16 2 -4)
    (list (fixnum? (expt 2 60)) (fixnum-width) (fxsrl -1 59) (fx1+ 1)) => (#f 61 3 2)
    (fx+/carry (greatest-fixnum) 1 0) => (values -1152921504606846976 1)
    (list (fl+ 1.0 2.0) (fl+) (fl/ 1.0 0.0) (flsqrt 4.0) (flonum->fixnum 2.7))
      => (3.0 0.0 +inf.0 2.0 2)
    """,
    guile=r"""
    (floor/ -7 2) => (values -4 1)
    (list (logcount -2) (logbit? 1 2) (logtest 1 2) (integer-length 255)) => (1 #t #f 8)
    """,
)

TEXT = table(
    guile=r"""
    (list (symbol-append 'a 'b) (symbol->string 'a) (string->symbol "a")) => (ab "a" a)
    (list (symbol->keyword 'a) (keyword->symbol #:a) (keyword? 'a)) => (#:a a #f)
    (list (char-upcase #\a) (char->integer #\A) (char<? #\a #\b #\b)) => (#\A 65 #f)
    (list (string #\a) (make-string 2 #\x) (substring "hello" 1 3)) => ("a" "xx" "el")
    (list (string->list "abc" 1) (list->string '(#\a)) (string-ref "abc" 1)) => ((#\b #\c) "a" #\b)
    (let* ((s (make-string 4 #\-))) (string-set! s 0 #\a) (string-copy! s 2 "xyz" 1 3) s) => "a-yz"
    (list (string<? "a" "b" "c") (string-ci=? "A" "a") (->bool (string= "ab" "xb" 1 2 1 2)))
      => (#t #t #t)
    (list (string-join '("a" "b")) (string-join '("a" "b") "/" 'prefix)) => ("a b" "/a/b")
    (list (string-split "a::b" #\:) (string-tokenize " a  b")) => (("a" "" "b") ("a" "b"))
    (list (string-index "abc" #\a) (string-rindex "aba" #\a) (string-skip "aab" #\a)) => (0 2 2)
    (list (string-index "a1" char-numeric?) (string-index "a b" char-set:whitespace)) => (1 1)
    (list (string-contains "banana" "an" 2) (string-contains "a" "a") (string-contains "a" "b"))
      => (3 0 #f)
    (list (string-prefix? "a" "ab") (string-suffix? "a" "ab") (string-prefix-length "ab" "ac"))
      => (#t #f 1)
    (list (string-trim " a ") (string-trim-right " a ") (string-trim-both "<a>" (char-set #\< #\>)))
      => ("a " " a" "a")
    (list (string-pad "12" 3 #\0) (string-pad "123" 2) (string-pad-right "123" 2))
      => ("012" "23" "12")
    (list (string-take-right "abc" 1) (string-drop-right "abc" 1) (string-drop "abc" 1))
      => ("c" "ab" "bc")
    (list (string-filter char-numeric? "a1") (string-delete #\a "aba") (string-count "aba" #\a))
      => ("1" "b" 2)
    (list (string-map char-upcase "ab") (string-fold cons '() "ab")) => ("AB" (#\b #\a))
    (list (string-any #\b "ab") (string-every char-alphabetic? "a1") (string-reverse "ab"))
      => (#t #f "ba")
    (list (string-replace "abcd" "X" 1 3) (string-titlecase "ab cD")) => ("aXd" "Ab Cd")
    (char-set->list (char-set-intersection char-set:letter (string->char-set "b1a"))) => (#\a #\b)
    (char-set-contains? (char-set-complement (char-set-adjoin char-set:digit #\a)) #\a) => #f
    (char-set-fold cons '() (char-set-filter char-numeric? (string->char-set "2a1"))) => (#\2 #\1)
    (format #f "~a ~s~%~~" "a" "b") => "a \"b\"\n~"
    (format #f "~{~a~^, ~} ~x ~5d|~3,'0b|~4a|~4@a" '(1 2) 255 42 1 'a 'b)
      => "1, 2 ff    42|001|a   |   b"
    (format #f "~:[no~;yes~] ~[a~;b~] ~@[~a~] ~d cat~:p ~:@(~a~)" 1 1 #f 2 'x) => "yes b  2 cats X"
    (with-output-to-string (lambda () (display "a") (write "b") (newline))) => "a\"b\"\n"
    (call-with-output-string (lambda (port) (write-char #\a port) (simple-format port "~A" 1)))
      => "a1"
    (let* ((p (open-input-string "(a . 1) b\nrest")) (a (read p)) (b (read-char p)) (c (read p))
           (d (read-char p)) (e (read p)))
      (list a b c d e (eof-object? (read p)))) => ((a . 1) #\space b #\newline rest #t)
    (list (basename "a/b.scm") (basename "a/b.scm" ".scm") (dirname "a/b") (dirname "b"))
      => ("b.scm" "b" "a" ".")
    """,
    chez=r"""
    (list (format "~a-~s" 'a "b") (string-foldcase "Straße") (char-upcase #\ß))
      => ("a-\"b\"" "strasse" #\ß)
    (let* ((s (make-string 4 #\-))) (string-copy! "xyz" 1 s 0 2) s) => "yz--"
    (let* ((k (gensym))) (putprop k 'a 1) (list (getprop k 'a) (getprop k 'b 0) (gensym? k)))
      => (1 0 #t)
    (call-with-values open-string-output-port
      (lambda (p get) (put-string p "abc" 1 1) (let* ((a (get))) (put-datum p 'x) (list a (get)))))
        => ("b" "x")
    (let* ((p (open-string-input-port "ab\ncd")) (a (get-line p))) (list a (get-string-all p)))
      => ("ab" "cd")
    (let* ((b (make-bytevector 4 0)))
      (bytevector-s16-set! b 0 -2 'big) (bytevector-copy! b 0 b 3 1) (bytevector->u8-list b))
        => (255 254 0 255)
    (list (bytevector-u16-ref '#vu8(1 2) 0 'little) (bytevector->sint-list '#vu8(255 1) 'big 1))
      => (513 (-1 1))
    (let* ((b (make-bytevector 8))) (bytevector-ieee-double-native-set! b 0 1.5)
      (bytevector-ieee-double-native-ref b 0)) => 1.5
    (list (utf8->string (string->utf8 "λ")) (utf16->string (string->utf16 "λ" 'little) 'little))
      => ("λ" "λ")
    (let* ((p (open-string-input-port "a b")) (a (read p)) (at (port-position p)))
      (set-port-position! p 0) (list at (read p))) => (1 a)
    (bytevector->u8-list (call-with-bytevector-output-port (lambda (p) (put-u8 p 7)))) => (7)
    (let* ((p (open-bytevector-input-port '#vu8(0 1))) (a (get-u8 p))) (list a (lookahead-u8 p)))
      => (0 1)
    """,
    chicken=r"""
    (list (string-split " a  b") (string-split "a::b" ":" #t) (conc 'a 1 "b"))
      => (("a" "b") ("a" "" "b") "a1b")
    (list (string-intersperse '("a" "b") "-") (sprintf "~a" 1) (->string 'a)) => ("a-b" "1" "a")
    """,
    r7rs=r"""
    (list (string-map (lambda (a b) b) "abc" "xy") (digit-value #\0) (digit-value #\a))
      => ("xy" 0 #f)
    (list (vector->string #(#\a #\b) 1) (string->vector "ab") (vector-append #(1) #(2)))
      => ("b" #(#\a #\b) #(1 2))
    (let* ((b (bytevector 1 2 3))) (bytevector-copy! b 1 #u8(9)) (bytevector-append b #u8(4)))
      => #u8(1 9 3 4)
    (let* ((p (open-input-string "abc")) (a (read-string 2 p))) (list a (read-line p)))
      => ("ab" "c")
    """,
)

TABLES_AND_RECORDS = table(
    chez=r"""
    (let* ((t (make-eqv-hashtable)))
      (for-each (lambda (k) (hashtable-set! t k k)) '(1 #t 1.0 0 #f))
      (list (hashtable-size t) (hashtable-ref t 1 0) (hashtable-ref t #t 0))) => (5 1 #t)
    (let* ((t (make-hashtable equal-hash equal?)))
      (hashtable-update! t (list "a" '#(1)) add1 0) (hashtable-update! t (list "a" '#(1)) add1 0)
      (hashtable-entries t)) => (values #(("a" #(1))) #(2))
    (let* ((t (make-hashtable string-length string-ci=?)))
      (hashtable-set! t "a" 1) (hashtable-set! t "b" 2) (hashtable-set! t "A" 3)
      (let* ((u (hashtable-copy t)))
        (hashtable-delete! t "B")
        (list (hashtable-keys t) (hashtable-ref t "a" 0) (hashtable-ref u "B" 0)
              (hashtable-mutable? u)))) => (#("a") 3 2 #f)
    (let* ((t (make-eq-hashtable))) (set-cdr! (eq-hashtable-cell t 'a 0) 5)
      (eq-hashtable-ref t 'a 0)) => 5
    (let* ((all (make-enumeration '(a b c))) (make (enum-set-constructor all)) (s (make '(c a))))
      (list (enum-set->list s) (enum-set->list (enum-set-complement s)) ((enum-set-indexer s) 'c)
            (enum-set-subset? s all) (enum-set=? s all))) => ((a c) (b) 2 #t #f)
    (let* ((a (make-record-type-descriptor 'a #f #f #f #f '#((mutable x))))
           (b (make-record-type-descriptor 'b a #f #f #f '#((immutable y))))
           (c (make-record-type-descriptor 'c b #f #f #f '#((immutable z))))
           (of-a (make-record-constructor-descriptor a #f (lambda (new) (lambda (x) (new (- x))))))
           (of-b (make-record-constructor-descriptor b of-a (lambda (up) (lambda (y) ((up
             (* 2 y)) y)))))
           (of-c (make-record-constructor-descriptor c of-b (lambda (up) (lambda () ((up 3) 'z)))))
           (r ((record-constructor of-c))))
      (list ((record-accessor a 0) r) ((record-accessor b 0) r) ((record-accessor c 0) r)
            ((record-predicate a) r) (record-type-field-names b) (record-field-mutable? b 0)
            (record-type-name (record-type-parent (record-rtd r))))) => (-6 3 z #t #(y) #f b)
    (let* ((make (lambda (uid) (make-record-type-descriptor 'a #f uid #f #f '#()))))
      (list (eq? (make 'u) (make 'u)) (eq? (make #f) (make #f)))) => (#t #f)
    (let* ((a (make-record-type-descriptor 'a #f #f #f #f '#()))
           (make (record-constructor (make-record-constructor-descriptor a #f #f))))
      (equal? (make) (make))) => #f
    """,
    guile=r"""
    (let* ((t (make-hash-table 7)))
      (hash-set! t "a" 1) (hashq-set! t 'b 2) (hashq-set! t 'c 3) (hashq-remove! t 'c)
      (list (hash-ref t "a") (hashq-ref t 'c 0) (hash-fold (lambda (k v n) (+ v n)) 0 t)
            (hash-count (const #t) t) (hashq-get-handle t 'b))) => (1 0 3 2 (b . 2))
    (let* ((a (make-record-type 'a '(x y))) (make (record-constructor a)) (r (make 1 2)))
      ((record-modifier a 'y) r 3)
      (list ((record-accessor a 'y) r) (struct-ref r 0) (equal? r (make 1 3))
        (record-type-fields a))) => (3 1 #t (x y))
    """,
    r7rs=r"""
    (let* ((t (alist->hash-table '((z . 1) (a . 2) (z . 3)))))
      (hash-table-update! t 'm - (lambda () 4)) (hash-table-update!/default t 'a - 0)
      (list (hash-table->alist t) (hash-table-ref t 'q list))) => (((z . 1) (a . -2) (m . -4)) ())
    (let* ((t (make-hash-table string-ci=?))) (hash-table-set! t "a" 1) (hash-table-ref t "A")) => 1
    (let* ((a (make-record-type-descriptor 'a #f #f #f #f '#((mutable x) (mutable y))))
           (r ((%record-constructor a '(1)) 5)))
      (list ((record-accessor a 1) r) r)) => (5 #<a>)
    """,
)

CONTROL = table(
    chez=r"""
    (list (apply + 1 '(2 3)) (call-with-values values list) (+ 1 (call/cc (lambda (k) (k 2) 9))))
      => (6 () 3)
    (call/cc (lambda (outer) (call/cc (lambda (inner) (outer 1 2))) 3)) => (values 1 2)
    (with-output-to-string (lambda () (call/cc (lambda (k)
      (dynamic-wind (lambda () (display 1)) (lambda () (k 0)) (lambda () (display 2))))))) => "12"
    (with-exception-handler add1 (lambda () (* 2 (raise-continuable 1)))) => 4
    (with-exception-handler list (lambda ()
      (with-exception-handler raise-continuable (lambda () (raise-continuable 1))))) => (1)
    (call/cc (lambda (k) (with-exception-handler k (lambda ()
      (with-exception-handler (lambda (c) (raise (list c))) (lambda () (raise 1))))))) => (1)
    (non-continuable-violation? (call/cc (lambda (k) (with-exception-handler k (lambda ()
      (with-exception-handler list (lambda () (raise 1)))))))) => #t
    (call/cc (lambda (k) (with-exception-handler (lambda (c) (k (assertion-violation? c)
      (error? c)))
      (lambda () (car 1))))) => (values #t #f)
    (let* ((c (call/cc (lambda (k) (with-exception-handler k (lambda () (error 'me "bad" 1 2)))))))
      (list (error? c) (condition-who c) (condition-message c) (condition-irritants c)))
        => (#t me "bad" (1 2))
    (let* ((mine (make-record-type-descriptor 'mine (record-rtd
      (make-error)) #f #f #f '#((immutable x))))
           (new (record-constructor (make-record-constructor-descriptor mine #f #f)))
           (c (condition (make-warning) (condition (new 1) (make-who-condition 'w)))))
      (list ((condition-predicate mine) c) ((condition-accessor mine (record-accessor mine 0)) c)
            (serious-condition? c) (violation? c) (length (simple-conditions c)))) => (#t 1 #t #f 3)
    (let* ((p (make-parameter 1 -)) (a (p))) (p 5) (list a (p))) => (-1 -5)
    """,
    guile=r"""
    (catch 'a (lambda () (catch 'b (lambda () (throw 'a 1 2)) vector)) list) => (a 1 2)
    (catch #t (lambda () (error "bad" 1)) (lambda (key who text args more) (list key
      (apply format #f text args)))) => (misc-error "bad 1")
    (catch #t (lambda () (car 1)) (lambda (key . rest) key)) => wrong-type-arg
    (exception-type? (make-exception-type 'mine &exception '(x))) => #t
    (with-exception-handler list (lambda () (raise-exception 1)) #:unwind? #t) => (1)
    (call-with-prompt 'a (lambda () (+ 1 (abort-to-prompt 'a 5))) (lambda (k v) v)) => 5
    (let* ((f (make-fluid 1)) (a (with-fluid* f 2 (lambda () (fluid-set! f 3) (fluid-ref f)))))
      (list a (fluid-ref f))) => (3 1)
    (list ((compose - +) 1 2) ((negate odd?) 1) (and=> 1 -) (identity 1)) => (-3 #f -1 1)
    """,
    r7rs=r"""
    (%guard (lambda () (error "bad" 1)) (lambda (c again)
      (list (error? c) (error-object-message c) (error-object-irritants c)))) => (#t "bad" (1))
    (%guard (lambda () (%guard (lambda () (raise 1)) (lambda (c again) (again)))) (lambda
      (c again) c)) => 1
    (%guard (lambda () (vector-ref #() 0)) (lambda (c again) (error-object? c))) => #t
    (%guard (lambda () (read (open-input-string "(a"))) (lambda (c again) (read-error? c))) => #t
    (let* ((p (make-parameter 1 -))) (list (%parameterize (list p) '(2) p) (p))) => (-2 -1)
    (let* ((n (box 0)) (p (%delay (lambda () (set-box! n (+ 1 (unbox n))) 'v))) (q (%delay-force
      (lambda () p))))
      (list (force q) (force p) (force q) (unbox n) (force (make-promise 1)))) => (v v v 1 1)
    """,
)

ROWS = LISTS + NUMBERS + TEXT + TABLES_AND_RECORDS + CONTROL


@pytest.mark.parametrize(
    ("dialect", "expression", "expected"), ROWS, ids=[row[1][:60] for row in ROWS]
)
def test_result(dialect, expression, expected):
    assert result_of(expression, dialect) == expected
