import json
import os

import pytest

TWICE = "(define-syntax twice\n  (syntax-rules () ((_ e) (list e 2))))\n"
GOOD = TWICE + "(twice (twice 1))\n(display 3)\n"
BAD = TWICE + "(twice 1 2)\n(twice 5)\n"


def checked(run, line, **options):
    done = run(f"check --format json {line}", **options)
    report = json.loads(done.out)
    return done.status, [(each["path"], each["code"]) for each in report["diagnostics"]]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("chek", "did you mean `check`?"),
        ("--dialect mit check", "the command comes first"),
        ("check --colour", "unrecognized arguments: --colour"),
        ("check --dialect racket", "unknown dialect `racket`; choose from auto,"),
        ("check --jobs 0", "`0` is not a whole number from 1 up"),
        ("check --format xml", "invalid choice"),
        ("check gone.scm", "cannot read gone.scm: no such file"),
        ("check pipe.scm", "FIFO"),
        ("check -L gone a.scm", "-L gone: no such folder"),
        ("expand", "required"),
        ("expand .", "it is a folder"),
        ("expand gone.scm:1:1", "cannot read gone.scm: no such file"),
        ("expand a.scm --once", "needs a place"),
        ("expand a.scm:3", "a place is FILE:LINE:COLUMN"),
        ("expand a.scm:3:0", "start at 1"),
        ("expand a.scm:5:1", "the file ends at line 4"),
        ("expand a.scm:4:40", "that line ends at column 12"),
        ("expand a.scm:4:2", "a.scm:4:2: no macro use here"),
        ("trace a.scm", "needs a place"),
    ],
)
def test_bad_usage_gets_one_clear_line(run, write, line, cause):
    write({"a.scm": GOOD})
    os.mkfifo("pipe.scm")
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_version_and_help(run):
    assert run("--version").out.startswith("macrolens 0.")
    assert run("check --help").status == 0


def test_a_clean_file(run, write):
    write({"a.scm": GOOD})
    assert run("check") == (0, "Checked 1 file (2 macro uses): no problems.\n", "")


def test_an_error_is_drawn_without_colour_in_a_pipe(run, write):
    write({"a.scm": BAD})
    status, out, _ = run("check a.scm")
    assert status == 1 and out.startswith("error[no-matching-rule]: ")
    assert "3 │ (twice 1 2)\n" in out and out.endswith(": 1 error.\n") and "\x1b" not in out


def test_paths_are_spelled_as_given_and_checked_once(run, write):
    write({"d/a.scm": BAD, "é%:1.txt": BAD, "-x.scm": BAD})
    status, found = checked(run, "./d//a.scm --dialect r7rs é%:1.txt d - -- -x.scm", stdin=b")")
    assert status == 1
    assert [path for path, _ in found] == ["./d//a.scm", "é%:1.txt", "-", "-x.scm"]


def test_a_folder_with_things_that_are_not_code(run, write):
    write({"a.scm": GOOD, "blob.scm": bytes(99), "old/b.scm": BAD})
    write({"macrolens.toml": 'exclude = ["old"]'})
    os.mkfifo("pipe.scm")
    os.symlink("loop.scm", "loop.scm")
    status, out, err = run("check")
    assert (status, err) == (0, "macrolens: skipped blob.scm: it is a binary file, not text\n")
    assert out.startswith("Checked 1 file ")
    assert run("check old/b.scm").status == 1
    assert run("check blob.scm").status == 2


def test_an_unreadable_path_does_not_hide_the_rest(run, write):
    write({"a.scm": BAD})
    assert checked(run, "gone.scm a.scm") == (2, [("a.scm", "no-matching-rule")])


def test_standard_input_is_decoded_as_a_file_is(run):
    assert checked(run, "-", stdin=BAD.encode("utf-16")) == (1, [("-", "no-matching-rule")])


def test_a_bad_config_is_reported_once(run, write):
    write({"a.scm": GOOD, "b.scm": GOOD, "macrolens.toml": "dialect = 1"})
    assert checked(run, "") == (0, [("a.scm", "bad-config")])


def test_configured_severity_decides_the_status(run, write):
    write({"a.scm": BAD, "macrolens.toml": '[severity]\nno-matching-rule = "warning"'})
    assert checked(run, "") == (0, [("a.scm", "no-matching-rule")])


def test_a_related_place_in_a_library_shows_its_source(run, write):
    library = f"(define-library (my lib) (export twice) (import (scheme base)) (begin\n{TWICE}))"
    write({"far/my/lib.sld": library, "a.scm": "(import (my lib))\n(twice)"})
    out = run("check -L far a.scm").out
    assert "├─ far/my/lib.sld:3:" in out and "3 │   (syntax-rules" in out


def test_expand_a_file_a_use_and_a_step(run, write):
    write({"a.scm": GOOD})
    assert run("expand a.scm").out.split() == "(list (list 1 2) 2) (display 3)".split()  # noqa: SIM905
    assert run("expand a.scm:3:2") == (0, "(list (list 1 2) 2)\n", "")
    assert run("expand a.scm:3:2 --once").out == "(list (twice 1) 2)\n"
    assert run("expand -:3:10", stdin=GOOD.encode()).out == "(list 1 2)\n"


def test_only_the_errors_in_a_use_fail_its_expansion(run, write):
    write({"a.scm": BAD})
    assert run("expand a.scm:4:1") == (0, "(list 5 2)\n", "")
    for place in ("a.scm", "a.scm:3:1"):
        status, out, err = run(f"expand {place}")
        assert status == 1 and "no-matching-rule" in err and "no-matching-rule" not in out


def test_an_incomplete_expansion_says_so(run, write):
    write({"a.scm": "(define-syntax m (syntax-rules () ((_) (m))))\n(m)"})
    write({"macrolens.toml": "[limits]\nsteps = 50"})
    status, _, err = run("expand a.scm")
    assert status == 0 and "warning[expansion-limit]" in err
