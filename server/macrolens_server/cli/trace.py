"""`macrolens trace`."""

from __future__ import annotations

import json
import sys
from typing import TYPE_CHECKING

from macrolens.limits import with_room
from macrolens_server.cli.status import Failure
from macrolens_server.cli.subject import Subject, parse_place
from macrolens_server.cli.terminal import printable_lines, write

if TYPE_CHECKING:
    from argparse import Namespace


def trace(options: Namespace) -> int:
    return with_room(lambda: _trace(options))


def _trace(options: Namespace) -> int:
    path, position = parse_place(options.place)
    if position is None:
        raise Failure(f"trace follows one use, so it needs a place: {path}:LINE:COLUMN")
    subject = Subject(path, options)
    offset = subject.offset(position)

    from macrolens.queries.expansion import expand_at
    from macrolens.queries.trace import render_trace, trace_at, trace_json

    steps = trace_at(
        subject.analysis,
        offset,
        hide=tuple(options.hide),
        offset_steps=options.offset,
        limit=options.limit,
    )
    if steps is None:
        return subject.explain_no_use(position)
    if options.format == "json":
        write(sys.stdout, json.dumps(trace_json(steps)) + "\n")
    else:
        write(sys.stdout, "\n".join(printable_lines(render_trace(steps).rstrip("\n"))) + "\n")
    use = expand_at(subject.analysis, offset, "once")
    return subject.conclude(use.span if use else None)
