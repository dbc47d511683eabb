"""A pytest-lsp client that drives the real server process, as an editor would."""

import asyncio
import json
import re
import sys
from pathlib import Path

from lsprotocol import converters
from lsprotocol import types as lsp
from pytest_lsp import client_capabilities, make_test_lsp_client

SERVER = (sys.executable, "-m", "macrolens_server")
PROBED_SERVER = (sys.executable, str(Path(__file__).with_name("probed_server.py")))
PATIENCE = 60  # seconds; only a hang should reach it
CURSOR = "$0"
CONVERTER = converters.get_converter()


def length(text, encoding):
    codec, size = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}.get(encoding, (None, 1))
    return len(text.encode(codec)) // size if codec else len(text)


class File:
    """An open document. Positions are worked out here, apart from the server's own way."""

    def __init__(self, editor, uri, text):
        self.editor, self.uri, self.version = editor, uri, 1
        self.text, self.cursor = text.replace(CURSOR, ""), max(text.find(CURSOR), 0)

    def position(self, offset):
        lines = re.split(r"\r\n?|\n", self.text[:offset])
        return {"line": len(lines) - 1, "character": length(lines[-1], self.editor.encoding)}

    def range(self, part=None):
        """The range of the first `part` in the text, or of the whole text."""
        part = self.text if part is None else part
        start = self.text.index(part)
        return {"start": self.position(start), "end": self.position(start + len(part))}

    def offset(self, position):
        starts = [0, *(end.end() for end in re.finditer(r"\r\n?|\n", self.text))]
        start = offset = starts[position["line"]]
        while length(self.text[start:offset], self.editor.encoding) < position["character"]:
            assert offset < len(self.text), "the position is past the end"
            offset += 1
        return offset

    def under(self, range_):
        return self.text[self.offset(range_["start"]) : self.offset(range_["end"])]

    def replace(self, old, new):
        """Edit the first `old`, and do not wait."""
        change = {"range": self.range(old), "text": new}
        self.text, self.version = self.text.replace(old, new, 1), self.version + 1
        self.notify("textDocument/didChange", contentChanges=[change])

    def notify(self, method, **params):
        document = {"uri": self.uri, "version": self.version}
        self.editor.notify(method, {"textDocument": document, **params})

    async def request(self, method, **params):
        """Ask about this document at its cursor. Parameters and answer are plain JSON."""
        at = {"textDocument": {"uri": self.uri}, "position": self.position(self.cursor)}
        return await self.editor.request(method, at | params)

    async def diagnostics(self, until=lambda diagnostics: True):
        """The latest for this version, as soon as they pass the test."""

        def latest():
            all_ = self.editor.published(self.uri)
            return (
                all_ and all_[-1].get("version") == self.version and until(all_[-1]["diagnostics"])
            )

        await self.editor.until(latest)
        return self.editor.published(self.uri)[-1]["diagnostics"]

    async def faults(self, until=lambda faults: True):
        """The code of each diagnostic, with the text under it."""

        def brief(diagnostics):
            return [(each["code"], self.under(each["range"])) for each in diagnostics]

        return brief(await self.diagnostics(lambda diagnostics: until(brief(diagnostics))))


class Editor:
    """`client` is pytest-lsp's, which checks each message against the protocol's types."""

    def __init__(self, root):
        self.root = Path(root)
        self.client = make_test_lsp_client()
        self.received = []  # every message from the server, as plain JSON
        self._count = 0
        structure = self.client.protocol.structure_message

        def record(data):
            if "jsonrpc" in data:
                self.received.append(json.loads(json.dumps(data)))
            return structure(data)

        self.client.protocol.structure_message = record
        for method in (
            lsp.CLIENT_REGISTER_CAPABILITY,
            lsp.WORKSPACE_INLAY_HINT_REFRESH,
            lsp.WORKSPACE_CODE_LENS_REFRESH,
            lsp.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
        ):
            if method not in self.client.protocol.fm.features:
                self.client.feature(method)(lambda *_: None)

    async def start(
        self, profile="visual-studio-code", *, can=None, options=None, settings=None, command=SERVER
    ):
        """`can` changes the profile's capabilities, as in `{"window.workDoneProgress": False}`."""
        capabilities = CONVERTER.unstructure(client_capabilities(profile))
        for path, value in (can or {}).items():
            *outer, name = path.split(".")
            table = capabilities
            for each in outer:
                table = table.setdefault(each, {})
            table[name] = value
        self.client.set_configuration({"macrolens": settings})
        await self.client.start_io(*command)
        params = lsp.InitializeParams(
            capabilities=CONVERTER.structure(capabilities, lsp.ClientCapabilities),
            workspace_folders=[lsp.WorkspaceFolder(self.root.as_uri(), "root")],
            initialization_options=options,
        )
        result = await asyncio.wait_for(self.client.initialize_session(params), PATIENCE)
        self.capabilities = CONVERTER.unstructure(result.capabilities)
        self.encoding = self.capabilities["positionEncoding"]
        return self

    async def stop(self):
        try:
            await asyncio.wait_for(self.client.shutdown_session(), PATIENCE)
        finally:
            if self.client._server.returncode is None:
                self.client._server.kill()
            await self.client.stop()

    def write(self, name, text):
        """Put a file on disk, and give its URI."""
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
        return path.as_uri()

    def open(self, text, name="a.scm", *, uri=None):
        """Open a buffer, which is not saved. `$0` in the text marks the cursor."""
        file = File(self, uri or (self.root / name).as_uri(), text)
        document = {"uri": file.uri, "languageId": "scheme", "version": 1, "text": file.text}
        self.notify("textDocument/didOpen", {"textDocument": document})
        return file

    def notify(self, method, params):
        self._send(method=method, params=params)

    def send_request(self, method, params):
        """Gives the request's id, and a future of its answer."""
        self._count += 1
        id_, protocol = self._count, self.client.protocol
        future = protocol._request_futures[id_] = asyncio.get_running_loop().create_future()
        protocol._result_types[id_] = protocol.get_result_type(method)
        self._send(id=id_, method=method, params=params)
        return id_, asyncio.wait_for(future, PATIENCE)

    async def request(self, method, params):
        """The answer as plain JSON. An error is raised as a `JsonRpcException`."""
        id_, answer = self.send_request(method, params)
        await answer
        return next(
            m["result"] for m in reversed(self.received) if m.get("id") == id_ and "result" in m
        )

    def sent(self, method):
        """The parameters of each such message that the server has sent."""
        return [each.get("params") for each in self.received if each.get("method") == method]

    def shown(self):
        return [each["message"] for each in self.sent("window/showMessage")]

    def published(self, uri):
        return [each for each in self.sent("textDocument/publishDiagnostics") if each["uri"] == uri]

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE):
            while not (result := condition()):
                assert self.client._server.returncode is None, "the server has ended"
                await asyncio.sleep(0.005)
        return result

    def _send(self, **message):
        self.client.protocol._send_data({"jsonrpc": "2.0", **message})
