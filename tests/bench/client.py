"""A client that does little more than write and read JSON, so that its own cost does not count."""

import json
import os
import select
import subprocess
import sys
import time
from pathlib import Path

COMMAND = (sys.executable, "-m", "macrolens_server")
# An installed package has its byte code.
ENVIRONMENT = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}

_PATIENCE_SECONDS = 120
_CAPABILITIES = {
    "general": {"positionEncodings": ["utf-32"]},
    "textDocument": {
        "hover": {"contentFormat": ["markdown"]},
        "inlayHint": {"resolveSupport": {"properties": ["tooltip"]}},
        "publishDiagnostics": {"relatedInformation": True, "tagSupport": {"valueSet": [1]}},
    },
}


class ServerFailure(Exception):
    """The server answered with an error, hung or ended."""


class Client:
    def __init__(self, root=None, options=None, log=None):
        self._process = subprocess.Popen(
            COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, env=ENVIRONMENT
        )
        self._received = bytearray()
        self._last_id = 0
        self.published = {}  # the latest for each URI
        params = {
            "processId": os.getpid(),
            "rootUri": root and Path(root).as_uri(),
            "capabilities": _CAPABILITIES,
            "initializationOptions": options,
        }
        self.request("initialize", params)
        self.notify("initialized", {})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.communicate()

    def open(self, path, text):
        return Document(self, Path(path).as_uri(), text)

    def notify(self, method, params):
        self._send({"method": method, "params": params})

    def request(self, method, params):
        self._last_id += 1
        self._send({"id": self._last_id, "method": method, "params": params})
        while "method" in (message := self.receive()) or message["id"] != self._last_id:
            pass
        if "error" in message:
            raise ServerFailure(f"{method} {params}: {message['error']}")
        return message["result"]

    def receive(self):
        while (gap := self._received.find(b"\r\n\r\n")) < 0:
            self._read_more()
        header = self._received[:gap].lower().partition(b"content-length:")[2]
        end = gap + 4 + int(header.split()[0])
        while len(self._received) < end:
            self._read_more()
        message = json.loads(self._received[gap + 4 : end])
        del self._received[:end]
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published[message["params"]["uri"]] = message["params"]
        elif "method" in message and "id" in message:
            self._send({"id": message["id"], "result": None})
        return message

    def megabytes(self, field="VmRSS"):
        """The server's resident memory; `VmHWM` is its peak."""
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6

    def processor_seconds(self):
        # What clock_getcpuclockid(3) gives on Linux.
        return time.clock_gettime(~self._process.pid << 3 | 2)

    def _send(self, message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self._process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self._process.stdin.flush()

    def _read_more(self):
        output = self._process.stdout.fileno()
        if not select.select([output], [], [], _PATIENCE_SECONDS)[0]:
            raise ServerFailure(f"the server said nothing for {_PATIENCE_SECONDS} s")
        data = os.read(output, 1 << 16)
        if not data:
            raise ServerFailure(f"the server ended with status {self._process.wait()}")
        self._received += data


class Document:
    """An open file whose lines end in `\\n`. A place is a line and a column, from 0."""

    def __init__(self, client, uri, text):
        self._client, self._uri, self._version = client, uri, 1
        item = {"uri": uri, "languageId": "scheme", "version": 1, "text": text}
        client.notify("textDocument/didOpen", {"textDocument": item})

    def replace(self, start, end, text):
        self._version += 1
        params = {
            "textDocument": {"uri": self._uri, "version": self._version},
            "contentChanges": [{"range": _range(start, end), "text": text}],
        }
        self._client.notify("textDocument/didChange", params)

    def diagnostics(self, wanted=lambda _: True):
        """Wait for diagnostics of this version that are `wanted`."""
        while True:
            latest = self._client.published.get(self._uri, {})
            if latest.get("version") == self._version and wanted(latest["diagnostics"]):
                return latest["diagnostics"]
            self._client.receive()

    def hover(self, place):
        return self.ask("textDocument/hover", position=_position(place))

    def expand(self, place, mode="full"):
        return self.ask("macrolens/expand", position=_position(place), mode=mode)

    def hints(self, first_line, lines):
        screen = _range((first_line, 0), (first_line + lines, 0))
        return self.ask("textDocument/inlayHint", range=screen)

    def ask(self, method, **params):
        return self._client.request(method, {"textDocument": {"uri": self._uri}, **params})


def place_of(text, offset):
    return text.count("\n", 0, offset), offset - text.rfind("\n", 0, offset) - 1


def _position(place):
    return {"line": place[0], "character": place[1]}


def _range(start, end):
    return {"start": _position(start), "end": _position(end)}
