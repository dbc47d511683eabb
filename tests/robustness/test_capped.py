"""The default limits, in a process that has little memory and processor time."""

import json
import random
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

MEMORY_BYTES = 1_500_000_000
PROCESSOR_SECONDS = 60
COUNT = "(define-syntax count (syntax-rules () ((_ (e)) e) ((_ (_ . r)) (count r))))\n"
WITH = "(define-syntax with (syntax-rules () ((_ x e) (let ((x 0)) e))))\n"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_SECONDS, PROCESSOR_SECONDS))


@pytest.fixture
def run(tmp_path):
    def run(content, *arguments):
        path = tmp_path / "a.scm"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        command = [sys.executable, "-m", "macrolens_server", *arguments, path]
        return subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, timeout=900)

    return run


@pytest.fixture
def check(run):
    def check(source):
        done = run(source, "check", "--format", "json")
        assert (done.returncode in (0, 1), done.stderr) == (True, "")
        found = json.loads(done.stdout)["diagnostics"]
        return [(each["code"], each["message"]) for each in found if each["severity"] != "hint"]

    return check


def procedural(body):
    return f"(define-syntax m (lambda (form) {body}))\n(m)\n"


def many_lines():
    pair = (
        "(define-syntax m{0}\n  (syntax-rules () ((_ a) (list a))))\n(define (f{0})\n  (m{0} 1))\n"
    )
    return "".join(pair.format(number) for number in range(5_000)) + "(m0 (if))"


# Each holds an `(if)` that is reached only if all the rest is.
WITHIN = {
    "20,000 lines": many_lines,
    "10,000 levels of calls": lambda: "(list " * 10_000 + "(if)" + ")" * 10_000,
    "10,000 levels of uses": lambda: WITH + "(with v " * 10_000 + "(if)" + ")" * 10_000,
    "10,000 levels of bodies": lambda: "(define (f) " * 10_000 + "(if)" + " 1)" * 10_000,
    "10,000 levels of quasiquote": lambda: "`" + "(" * 10_000 + ",(if)" + ")" * 10_000,
    "100,000 steps": lambda: COUNT + "(count (" + "1 " * 100_000 + "(if)))",
}

# What the diagnostic must mention, and a program that passes the limit.
PAST = {
    "written nesting": ("50,000 levels", lambda: "(" * 60_000 + ")" * 60_000),
    "steps": ("250,000 steps", lambda: COUNT + "(count (" + "1 " * 260_000 + "))"),
    "output": (
        "3,000,000 forms",
        lambda: (
            "(define-syntax m (syntax-rules () ((_ () x ...) 0)"
            f" ((_ (_ . r) x ...) (m r x ... x ...)))) (m ({'1 ' * 40}) x)"
        ),
    ),
    "shared forms": (
        "1,000,000 forms",
        lambda: (
            "(define-syntax m (syntax-rules () ((_ () e) e) ((_ (_ . r) e) (m r (+ e e)))))"
            f"(m ({'1 ' * 40}) 1)"
        ),
    ),
    "allocation": ("20,000,000 words", lambda: procedural("(make-vector 10000000000 0)")),
    "a doubling string": (
        "20,000,000 words",
        lambda: procedural('(let on ((s "x")) (on (string-append s s)))'),
    ),
    "recursion": ("nested too deeply", lambda: procedural("(let on () (+ 1 (on)))")),
    "a growing number": ("`m`", lambda: procedural("(let on ((n 3)) (on (* n n)))")),
    "a growing sum": ("16,384 bits", lambda: procedural("(let on ((n 3)) (on (+ n n)))")),
    "a long symbol": (
        "100,000 characters",
        lambda: procedural("(string->symbol (make-string 200000 #\\a))"),
    ),
}


@pytest.mark.parametrize("name", WITHIN)
def test_large_programs_are_within_the_limits(check, name):
    assert [code for code, _ in check(WITHIN[name]())] == ["bad-form"]


@pytest.mark.parametrize("name", PAST)
def test_past_a_limit_comes_one_warning_and_the_rest_is_checked(check, name):
    mention, program = PAST[name]
    (code, message), (after, _) = check(program() + "\n(if)")
    assert (code, after) == ("expansion-limit", "bad-form"), message
    assert mention in message


def test_a_file_past_the_size_limit(check):
    [(code, message)] = check("(list 1 2)\n" * 750_000)
    assert (code, "8,000,000 characters" in message) == ("expansion-limit", True)


def test_a_hundred_uses_that_run_out_of_fuel(check):
    found = check(procedural("(let on () (on))") + "(m)\n" * 99 + "(if)")
    assert {code for code, _ in found[:-1]} == {"expansion-limit"}
    assert "4,000,000 calls" in found[0][1]
    assert found[-1][0] == "bad-form"


def test_ten_thousand_levels_are_printed(run):
    done = run(WITH + "(with v " * 10_000 + "v" + ")" * 10_000, "expand")
    assert (done.returncode, done.stdout.count("(let")) == (0, 10_000)


@pytest.mark.parametrize("scrap", ["(\n", ")\n", '(a "\n', "#|", "'", "#\\no ", "(begin\n", "#;"])
def test_a_flood_of_broken_text_gives_few_diagnostics(check, scrap):
    assert 1 <= len(check(scrap * 3_001)) <= 101


def test_a_binary_file(run):
    done = run(random.Random(0).randbytes(2_000_000), "check")
    assert (done.returncode, "it is a binary file" in done.stderr) == (2, True)


def test_a_file_too_large_to_read(tmp_path):
    path = tmp_path / "huge.scm"
    with path.open("wb") as file:
        file.truncate(2 * MEMORY_BYTES)
    command = [sys.executable, "-m", "macrolens_server", "check", path]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, timeout=900)
    assert (done.returncode, "too large" in done.stderr) == (2, True)
