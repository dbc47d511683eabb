"""URIs to paths and back. A URI that names no file, like `untitled:Untitled-1`, is its own path."""

from __future__ import annotations

import os
import re
from typing import Final
from urllib.parse import quote, unquote

_ON_WINDOWS: Final = os.name == "nt"
_FILE_URI: Final = re.compile(r"file:(?://([^/]*))?(/.*)", re.IGNORECASE | re.DOTALL)
_OTHER_URI: Final = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:")
_DRIVE: Final = re.compile(r"/?([A-Za-z]):")


def path_of(uri: str, windows: bool = _ON_WINDOWS) -> str:
    parts = _FILE_URI.fullmatch(uri)
    if parts is None:
        return uri
    # Clients differ in what they escape, so a bare `#`, `?` or `;` is part of the name.
    host, path = unquote(parts[1] or ""), unquote(parts[2], errors="surrogateescape")
    if host and host.lower() != "localhost":
        path = f"//{host}{path}"
    if not windows:
        return path
    if drive := _DRIVE.match(path.removeprefix("//")):
        path = f"{drive[1].upper()}:{path.removeprefix('//')[drive.end() :]}"
    return path.replace("/", "\\")


def uri_of(path: str, windows: bool = _ON_WINDOWS) -> str:
    if _OTHER_URI.match(path):
        return path
    start = "file://"
    if windows:
        path = path.replace("\\", "/").replace("//?/UNC/", "//", 1).removeprefix("//?/")
        if drive := _DRIVE.match(path):
            start, path = f"file:///{drive[1].lower()}:", path[drive.end() :]
        elif path.startswith("//"):
            start = "file:"
    return start + quote(path, errors="surrogateescape")
