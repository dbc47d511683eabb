"""How long Chez and Guile take to expand a file, not counting their start or their reading."""

import re
import shutil
import subprocess
from pathlib import Path
from statistics import median

from bench.workloads import defined_names

_RUNS = 7
_PROGRAM = """
(define forms
  (call-with-input-file "workload.scm"
    (lambda (port)
      (let next ((forms '()))
        (let ((form (read port)))
          (if (eof-object? form) (reverse forms) (next (cons form forms))))))))
(define start {now})
(define expanded
  (let next ((forms forms) (done '()))
    (if (null? forms) (reverse done) (next (cdr forms) (cons ({expand} (car forms)) done)))))
(write (exact->inexact (- {now} start)))
(newline)
(for-each (lambda (form result) (unless (eq? (car form) 'define-syntax) (write result)))
          forms expanded)
"""
_CHEZ_NOW = "(let ((t (current-time))) (+ (time-second t) (/ (time-nanosecond t) 1000000000)))"
_GUILE_NOW = "(/ (get-internal-real-time) internal-time-units-per-second)"


def installed(*names):
    for name in names:
        if path := shutil.which(name):
            return path
    raise SystemExit(f"the benchmark needs `{names[0]}` on the PATH")


def chez_seconds(text, folder):
    command = [installed("chezscheme", "chez", "scheme"), "--script"]
    # By default Chez compiles each transformer to machine code, which triples the time.
    program = "(current-eval interpret)" + _PROGRAM.format(now=_CHEZ_NOW, expand="expand")
    return _seconds(command, program, text, folder)


def guile_seconds(text, folder):
    command = [installed("guile", "guile-3.0"), "--no-auto-compile", "-s"]
    return _seconds(command, _PROGRAM.format(now=_GUILE_NOW, expand="macroexpand"), text, folder)


def _seconds(command, program, text, folder):
    Path(folder, "workload.scm").write_text(text, encoding="utf-8")
    Path(folder, "peer.scm").write_text(program, encoding="utf-8")
    macros, times = set(defined_names(text, by=("define-syntax",))), []
    for _ in range(_RUNS):
        output = subprocess.check_output(
            [*command, "peer.scm"], cwd=folder, stdin=subprocess.DEVNULL, text=True, timeout=300
        )
        seconds, _, expansions = output.partition("\n")
        # A peer that had not defined the macros would take their uses for calls, and be too quick.
        if left := macros.intersection(re.findall(r"[^\s()\[\]]+", expansions)):
            raise SystemExit(f"{command[0]} left uses of `{min(left)}` unexpanded")
        times.append(float(seconds))
    return median(times)
