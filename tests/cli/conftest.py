import io
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from macrolens_server.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes {path: text or bytes} into a fresh current folder."""
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, content in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())

    return write


@pytest.fixture
def run(write, capsys, monkeypatch):
    def run(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return Run(main(line.split()), *capsys.readouterr())

    return run
