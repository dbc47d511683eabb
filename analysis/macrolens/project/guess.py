"""Which dialect `auto` turns into. A wrong guess gives false errors, so doubt means `auto`."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from macrolens.project.header import Header

# Schemes that have no dialect here. Their code may use any extension.
_OTHERS: Final = (
    *("bigloo", "capy", "cyclone", "foment", "gambit", "gauche", "ikarus", "ironscheme", "kawa"),
    *("larceny", "loko", "mosh", "mzscheme", "racket", "sagittarius", "stklos", "vicare"),
    "ypsilon",
)
# By the first part of a library's name, or the inner suffix of a file's.
_IMPLEMENTATIONS: Final = {
    "chezscheme": "chez",
    "chibi": "chibi",
    "chicken": "chicken",
    "guile": "guile",
    "ice-9": "guile",
    "mit": "mit",
    "skint": "skint",
    **dict.fromkeys(_OTHERS, "auto"),
}
_COMMANDS: Final = {
    "chez": "chez",
    "chezscheme": "chez",
    "petite": "chez",
    "chibi-scheme": "chibi",
    "csi": "chicken",
    "chicken-csi": "chicken",
    "guile": "guile",
    "mit-scheme": "mit",
    "skint": "skint",
    **dict.fromkeys((*_OTHERS, "gosh", "gsi"), "auto"),
}
_COMMAND: Final = re.compile(r"(?<=[/\s])([a-z]+(?:-[a-z]+)?)[-.0-9]*(?=\s|$)")


def guess_dialect(path: str, header: Header) -> str:
    stem, suffix = os.path.splitext(os.path.basename(path).lower())
    if "#lang" in header.directives:
        return "auto"
    found = _implementations(stem, suffix, header) or _standards(suffix, header)
    return found.pop() if len(found) == 1 else "auto"


def _implementations(stem: str, suffix: str, header: Header) -> set[str]:
    names = [name[0] for name in header.imports]
    names += [name.partition(".")[0] for name in header.bare_imports]
    if suffix in (".sls", ".sld", ".sps"):
        names.append(os.path.splitext(stem)[1][1:])
    found = {_IMPLEMENTATIONS[name] for name in names if name in _IMPLEMENTATIONS}
    found |= {_COMMANDS[word] for word in _COMMAND.findall(header.script) if word in _COMMANDS}
    if "#!chezscheme" in header.directives or (("scheme",) in header.imports and not found):
        found.add("chez")
    if header.forms & {"use-modules", "use-srfis", "define-module"}:
        found.add("guile")
    # Chez can also import `scheme` into a `module`, but only Chicken has to.
    if not found and "module" in header.forms and "scheme" in header.bare_imports:
        found.add("chicken" if suffix == ".scm" else "auto")
    return found


def _standards(suffix: str, header: Header) -> set[str]:
    families = {name[0] for name in header.imports}
    found = set()
    if "define-library" in header.forms or "scheme" in families or "#!r7rs" in header.directives:
        found.add("r7rs")
    if "library" in header.forms or "rnrs" in families or "#!r6rs" in header.directives:
        found.add("r6rs")
    if header.bare_imports or "module" in header.forms:
        return set()  # neither standard has these
    by_suffix = {".sld": {"r7rs"}, ".sls": {"r6rs"}, ".sps": {"r6rs"}}
    return found or by_suffix.get(suffix, set())
