"""Primitives that need the whole expander: real library sources, syntax objects and state."""

import shutil

import pytest

from expanding import expand


@pytest.mark.skipif(not shutil.which("guile"), reason="guile is not installed")
@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ('"~2,\'0x" 10', '"0a"'),
        ('"~a~6,1,\'.t~a" 1 2', '"1.....2"'),
        ('"~{~a~^, ~}" \'(1 2)', '"1, 2"'),
        ('"~r" 21', '"twenty-one"'),
        ('"~,2f" 1.5', '"1.50"'),
    ],
)
def test_the_source_of_guiles_format_runs(arguments, text):
    source = f"""(define-module (demo) #:use-module (ice-9 format))
                 (define-syntax m (lambda (s) (format #f {arguments})))
                 (m)"""
    assert expand(source, "guile").endswith(text)


def test_a_vector_of_syntax():
    source = """(define-syntax (m s) (syntax-case s () ((_ v) (vector-ref (syntax->vector #'v) 1))))
                (m #(a (list 1)))"""
    assert expand(source, "chez") == "(list 1)"


def test_an_object_property_lasts_between_uses():
    source = """(define-syntax m
                  (let ((count (make-object-property)))
                    (lambda (s) ((setter count) 'k (+ 1 (or (count 'k) 0))) (count 'k))))
                (list (m) (m))"""
    assert expand(source, "guile") == "(list 1 2)"


@pytest.mark.parametrize(
    ("srfi", "procedure", "total"),
    [(133, "(lambda (sum x) (+ sum x))", "30"), (43, "(lambda (i sum x) (+ i sum x))", "31")],
)
def test_only_srfi_43_passes_the_index(srfi, procedure, total):
    source = f"""(import (rnrs) (only (srfi {srfi}) vector-fold))
                 (define-syntax m (lambda (s) (vector-fold {procedure} 0 '#(10 20))))
                 (m)"""
    assert expand(source, "r6rs").endswith(total)


def test_thunks():
    tests = "(map thunk? (list (lambda () 1) (lambda (x) x) (lambda x x)))"
    assert expand(f"(define-macro (m) `',{tests}) (m)", "guile") == "'(#t #f #t)"
