"""What only a real process shows: terminals, pipes, signals, locales and workers."""

import contextlib
import io
import os
import pty
import signal
import subprocess
import sys

import pytest

from macrolens_server.cli.progress import ProgressBar

COMMAND = [sys.executable, "-m", "macrolens_server"]
BAD = "(define-syntax λ (syntax-rules () ((_ _) 'é)))\n(λ 1 2) ; ##[error]\n"


def macrolens(*words, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [*COMMAND, *words],
        stdin=subprocess.DEVNULL,
        stdout=stdout,
        stderr=subprocess.PIPE,
        env={**os.environ, **environment},
        timeout=120,
    )


def test_check_imports_neither_pygls_nor_rich(write):
    write({"a.scm": BAD})
    imports = macrolens("check", PYTHONPROFILEIMPORTTIME="1").stderr.decode()
    assert "macrolens.project" in imports
    assert not any(f" {name}" in imports for name in ("pygls", "lsprotocol", "rich"))


def test_jobs_do_not_change_the_output(write):
    write({f"{number}.scm": BAD + "(λ 1)\n" * (50 - number * 9) for number in range(6)})
    one, three = (macrolens("check", ".", "gone.scm", "--jobs", jobs) for jobs in "13")
    assert one.stdout.count(b"error[no-matching-rule]") == 6
    assert (three.returncode, three.stdout, three.stderr) == (2, one.stdout, one.stderr)


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_colour_on_a_terminal(write, no_color, coloured):
    write({"a.scm": BAD})
    ours, theirs = pty.openpty()
    macrolens("check", stdout=theirs, TERM="xterm", NO_COLOR=no_color)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        shown = terminal.read(4096)
    assert b"no-matching-rule" in shown and (b"\x1b[" in shown) == coloured


def test_an_ascii_locale(write):
    write({"a.scm": BAD, "b.scm": '(display "λ")'})
    done = macrolens("check", "a.scm", PYTHONIOENCODING="ascii")
    assert (done.returncode, done.stderr) == (1, b"") and b"2 | (\\u03bb 1 2)" in done.stdout
    assert '"λ"' in macrolens("expand", "b.scm", PYTHONIOENCODING="ascii").stdout.decode()


def test_source_is_no_command_in_a_workflow_log(write):
    write({"a.scm": BAD})
    shown = macrolens("check", GITHUB_ACTIONS="true").stdout
    assert b"; ##" in shown and b"##[" not in shown


def test_a_closed_pipe_ends_it_quietly(write):
    write({"a.scm": BAD})
    reading, writing = os.pipe()
    os.close(reading)
    done = macrolens("check", stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize(("sign", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signal_ends_it_quietly_with_its_workers(write, jobs, sign, status):
    # More output than a pipe holds keeps it running until the signal comes.
    write({f"{number}.scm": BAD + "(λ)\n" * 200 for number in range(20)})
    process = subprocess.Popen(
        [*COMMAND, "check", "--jobs", jobs],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        assert process.stdout.read(5) == b"error"
        (os.killpg if sign == signal.SIGINT else os.kill)(process.pid, sign)
        # The pipes close only once the workers have gone too.
        assert process.communicate(timeout=60)[1] == b""
        assert process.returncode == status
    except BaseException:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        raise


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_run_shows_progress_on_a_terminal(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    bar = ProgressBar(3, patience=0)
    for _ in range(2):
        bar.advance()
        bar.hide()
    assert ("1/3" in stream.getvalue()) == ("2/3" in stream.getvalue()) == is_terminal
