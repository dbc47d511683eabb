"""What a feature's handler is given."""

from __future__ import annotations

import time
from functools import cached_property
from typing import TYPE_CHECKING, Final, TypeVar

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException

from macrolens_server.lsp import params
from macrolens_server.lsp.worker import Priority

if TYPE_CHECKING:
    from macrolens.analysis import Analysis
    from macrolens_server.lsp.document import Document
    from macrolens_server.lsp.server import Server

T = TypeVar("T")

_LONG_SECONDS: Final = 0.1


class Refusal(JsonRpcException):
    """Raise it to answer with an error that the user should read, as when a rename is unsafe."""

    CODE = lsp.LSPErrorCodes.RequestFailed


class NotOpen(Exception):
    """The request is about a document that is not open, so the answer is null."""


class Request:
    """A missing or malformed parameter raises an error that is sent as the answer."""

    def __init__(self, server: Server, json: object) -> None:
        self.server = server
        self.client = server.client
        self.settings = server.settings
        self.params = json
        self._long_from: float | None = None

    def check(self) -> None:
        """For work that may take long: once it has, other requests go first."""
        now = time.monotonic()
        self._long_from = self._long_from or now + _LONG_SECONDS
        if now > self._long_from:
            self.server.worker.lower(Priority.LONG_REQUEST)
        self.server.check()

    def required(self, path: str, kind: type[T]) -> T:
        """The parameter at a dotted path, as in `required("newName", str)`."""
        return params.required(self.params, path, kind)

    def optional(self, path: str, kind: type[T], default: T) -> T:
        return params.optional(self.params, path, kind, default)

    @cached_property
    def document(self) -> Document:
        document = self.server.opened(self.required("textDocument.uri", str))
        if document is None:
            raise NotOpen
        return document

    @cached_property
    def analysis(self) -> Analysis:
        """A quick analysis of the document as it is now. It may be provisional."""
        return self.server.analyse(self.document.path)

    def complete(self) -> Analysis:
        """The full analysis, which replaces `analysis`. Other requests go first meanwhile."""
        if self.analysis.is_provisional:
            self.server.worker.lower(Priority.LONG_REQUEST)
            self.analysis = self.server.analyse(self.document.path, quick=False)
        return self.analysis

    @cached_property
    def offset(self) -> int:
        """The `position` parameter, as an offset into the document."""
        return params.offset_at(self.params, "position", self.document)

    @cached_property
    def range(self) -> tuple[int, int]:
        """The `range` parameter, as offsets into the document."""
        return params.range_at(self.params, "range", self.document)
