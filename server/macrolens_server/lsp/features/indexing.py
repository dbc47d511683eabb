"""Indexing the workspace in the background, in jobs that give way to anything else."""

from __future__ import annotations

from collections import deque
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Final
from weakref import WeakKeyDictionary

from lsprotocol import types as lsp

from macrolens.limits import Cancelled
from macrolens_server.lsp.registry import on
from macrolens_server.lsp.worker import Priority

if TYPE_CHECKING:
    from macrolens.queries.index import Index
    from macrolens_server.lsp.client import Client
    from macrolens_server.lsp.request import Request
    from macrolens_server.lsp.server import Server

# Reading a file cannot be interrupted, so none is begun while the user is at work.
_QUIET_SECONDS: Final = 0.3
_FEWEST_REPORTED: Final = 10  # files, once the first pass is over
_TOKENS: Final = count(1)


class _Progress:
    """Nothing may be sent for a token until the client has accepted it."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._token = f"macrolens/indexing/{next(_TOKENS)}"
        self._is_accepted = self._is_over = False
        self._percentage = 0
        params = lsp.WorkDoneProgressCreateParams(self._token)
        client.request(lsp.WINDOW_WORK_DONE_PROGRESS_CREATE, params, self._begin)

    def _begin(self, _: object) -> None:
        self._is_accepted = True
        self._send(lsp.WorkDoneProgressBegin("Macrolens: indexing", percentage=self._percentage))
        if self._is_over:
            self.end()

    def report(self, done: int, total: int) -> None:
        if (percentage := 100 * done // total) > self._percentage:
            self._percentage = percentage
            message = f"{done:,} of {total:,} files"
            self._send(lsp.WorkDoneProgressReport(message=message, percentage=percentage))

    def end(self) -> None:
        self._is_over = True
        self._send(lsp.WorkDoneProgressEnd())

    def _send(self, value: object) -> None:
        if self._is_accepted:
            self._client.notify(lsp.PROGRESS, lsp.ProgressParams(self._token, value))


class _Indexer:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._waiting: deque[str] | None = None  # None until the files are listed
        self._total = 0
        self._progress: _Progress | None = None
        self._is_first_pass = True
        self._has_warned = False
        self.must_wait = True

    @cached_property
    def index(self) -> Index:
        from macrolens.queries.index import Index

        server = self._server
        return Index(server.workspace, server.documents.keys, server.worker.cancelled)

    def start(self, is_afresh: bool = False) -> None:
        self._waiting, self.must_wait = None, True
        self._is_first_pass |= is_afresh
        self._server.background("index", self._step)

    def _step(self) -> None:
        if self.must_wait:
            self._server.worker.rests(_QUIET_SECONDS)
            self._server.check()
        self.must_wait = False
        try:
            self.index.catch_up()
            if self._waiting is None:
                self._plan()
            else:
                self._index_some(self._waiting)
        except Cancelled:
            self.must_wait = True
            raise
        finally:
            # A file that trips a bug of ours must not end the pass.
            if self._waiting:
                self._server.background("index", self._step)
            elif self._waiting is not None:
                self._finish()

    def _plan(self) -> None:
        index, client = self.index, self._server.client
        waiting: deque[str] = deque()
        for path in index.list_files():
            self._server.check()
            if path not in index.open_paths and index.current(path) is None:
                waiting.append(path)
        self._waiting, self._total = waiting, len(waiting)
        is_long = len(waiting) >= (1 if self._is_first_pass else _FEWEST_REPORTED)
        if is_long and self._progress is None and client.can("window.workDoneProgress"):
            self._progress = _Progress(client)
        if index.is_cut_short and not self._has_warned:
            self._has_warned = True
            client.show("this workspace is too large to index whole; narrow it with `exclude`")

    def _index_some(self, waiting: deque[str]) -> None:
        """A job lasts as long as the index's libraries do, so that they die young."""
        while waiting:
            self._server.check()
            self._index_next(waiting)
            if not self.index.holds_libraries:
                return

    def _index_next(self, waiting: deque[str]) -> None:
        index, path = self.index, waiting.popleft()
        try:
            if path not in index.open_paths and index.current(path) is None:
                index.add(path, in_background=True)
        except Cancelled:
            waiting.appendleft(path)
            raise
        if self._progress is not None:
            self._progress.report(self._total - len(waiting), self._total)

    def _finish(self) -> None:
        self._is_first_pass = False
        self.release()
        if self._progress is not None:
            self._progress.end()
            self._progress = None

    def release(self) -> None:
        if not self._waiting and self.index.release():
            self._server.collector.closed()


_INDEXERS: Final[WeakKeyDictionary[Server, _Indexer]] = WeakKeyDictionary()


def _indexer(server: Server) -> _Indexer:
    return _INDEXERS.get(server) or _INDEXERS.setdefault(server, _Indexer(server))


def index_for(request: Request) -> Index:
    """For a request that may look at many files. Other requests go first meanwhile."""
    server = request.server
    server.worker.lower(Priority.LONG_REQUEST)
    server.background("release the index's libraries", _indexer(server).release)
    return _indexer(server).index


@on("configured")
def index_afresh(server: Server, _: list[str]) -> None:
    _indexer(server).start(is_afresh=True)


@on("changed_on_disk")
@on("closed")
def index_changes(server: Server, _: list[str]) -> None:
    _indexer(server).start()


@on("edited")
def hold_back(server: Server, _: list[str]) -> None:
    """Entries that an edit outdates are redone when a request needs them, or after a save."""
    _indexer(server).must_wait = True
