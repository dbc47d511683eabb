"""The server's streams and threads, and when the process ends."""

from __future__ import annotations

import contextlib
import gc
import logging
import os
import sys
import threading
from typing import TYPE_CHECKING, BinaryIO, Final

from macrolens_server.lsp.client import Client
from macrolens_server.lsp.connection import Connection
from macrolens_server.lsp.dispatch import Dispatcher
from macrolens_server.lsp.registry import load_features
from macrolens_server.lsp.server import Server
from macrolens_server.lsp.worker import Worker

if TYPE_CHECKING:
    from collections.abc import Callable

# How long the reader and the writer may wait for a busy worker to hand over the interpreter.
_SWITCH_SECONDS: Final = 0.0005
_WATCH_SECONDS: Final = 1.0
# JSON is read and written by recursion in C, which `with_room` leaves unchecked.
_STACK_BYTES: Final = 200 << 20


def run() -> int:
    source, sink = _take_streams()
    logging.basicConfig(level=logging.WARNING, format="macrolens: %(message)s")
    load_features()
    connection, worker, ended = Connection(), Worker(), threading.Event()
    dispatcher = Dispatcher(connection, Server(Client(connection, worker), worker), ended.set)
    connection.receive = dispatcher.receive
    gc.freeze()
    gc.enable()

    sys.setswitchinterval(_SWITCH_SECONDS)
    threading.stack_size(_STACK_BYTES)
    _start(worker.run, ended)
    _start(lambda: connection.read_from(source), ended)
    writer = _start(lambda: connection.write_to(sink), ended)
    _wait(ended, dispatcher)
    connection.close()
    writer.join(_WATCH_SECONDS)
    gc.freeze()  # so that the interpreter does not take every analysis apart on its way out
    return 0 if dispatcher.was_shut_down else 1


def _take_streams() -> tuple[BinaryIO, BinaryIO]:
    """Whatever else is written to standard output goes to standard error from now on."""
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return source, sink


def _start(work: Callable[[], None], ended: threading.Event) -> threading.Thread:
    def work_then_end() -> None:
        try:
            with contextlib.suppress(OSError):  # a broken pipe: the client has gone
                work()
        finally:
            ended.set()

    thread = threading.Thread(target=work_then_end, daemon=True)
    thread.start()
    return thread


def _wait(ended: threading.Event, dispatcher: Dispatcher) -> None:
    """A client that dies may leave our input open, in the hands of another of its children."""
    # A client outside our container names a process that we never see, which is no reason to end.
    was_seen = False
    while not ended.wait(_WATCH_SECONDS):
        is_seen = _exists(dispatcher.client_process)
        if was_seen and not is_seen:
            return
        was_seen = is_seen


def _exists(process: int | None) -> bool:
    if process is None or process <= 0 or os.name == "nt":  # there, any signal ends the process
        return False
    try:
        os.kill(process, 0)
    except (OSError, OverflowError) as error:
        return isinstance(error, PermissionError)
    return True
