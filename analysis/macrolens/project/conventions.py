"""Where each dialect keeps its libraries, and how it names their files."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from macrolens.project.files import Files


@dataclass(frozen=True, slots=True)
class Conventions:
    suffixes: tuple[str, ...]
    variables: tuple[str, ...] = ()  # of the environment, each holding a list of folders
    installed: tuple[str, ...] = ()  # under a prefix such as /usr; `*` is the newest version
    commands: tuple[str, ...] = ()  # whose place on PATH gives away further prefixes


def _joined(*several: Conventions) -> Conventions:
    return Conventions(
        tuple(dict.fromkeys(suffix for each in several for suffix in each.suffixes)),
        tuple(dict.fromkeys(variable for each in several for variable in each.variables)),
        tuple(dict.fromkeys(folder for each in several for folder in each.installed)),
        tuple(dict.fromkeys(command for each in several for command in each.commands)),
    )


_CHEZ: Final = Conventions(
    (".chezscheme.sls", ".ss", ".sls", ".scm", ".sch"),
    ("CHEZSCHEMELIBDIRS",),
    ("share/r6rs",),
    ("chezscheme", "chez"),
)
_GUILE: Final = Conventions(
    (".scm", ".guile.sls", ".sls", ".guile.sld", ".sld"),
    ("GUILE_LOAD_PATH",),
    ("share/guile/*", "share/guile/site/*", "share/guile/site"),
    ("guile",),
)
_CHIBI: Final = Conventions(
    (".sld", ".scm"), ("CHIBI_MODULE_PATH",), ("share/chibi", "share/snow"), ("chibi-scheme",)
)
_CHICKEN: Final = Conventions((".scm", ".sld"), ("CHICKEN_INCLUDE_PATH", "CHICKEN_REPOSITORY_PATH"))
_MIT: Final = Conventions((".sld", ".scm"), ("MITSCHEME_LIBRARY_PATH",))
# A portable library may rest on one that exists only in a variant for each implementation.
_R6RS: Final = Conventions(
    (".sls", ".ss", ".scm", ".chezscheme.sls", ".guile.sls"),
    ("R6RS_PATH", "CHEZSCHEMELIBDIRS", "GUILE_LOAD_PATH"),
    _CHEZ.installed,
    _CHEZ.commands,
)
_R7RS: Final = Conventions(
    (".sld", ".scm", ".sls"),
    ("R7RS_PATH", "CHIBI_MODULE_PATH", "GAUCHE_LOAD_PATH", "GUILE_LOAD_PATH"),
    ("share/snow",),
    _CHIBI.commands,
)
_ANY: Final = _joined(_R7RS, _R6RS, _GUILE, _CHEZ, _CHIBI, _CHICKEN, _MIT)
_BY_DIALECT: Final = {
    "auto": _ANY,
    "chez": _CHEZ,
    "chibi": _CHIBI,
    "chicken": _CHICKEN,
    "guile": _GUILE,
    "mit": _MIT,
    "r6rs": _R6RS,
    "r7rs": _R7RS,
}
_PLAIN: Final = Conventions((".sld", ".scm"))
_PREFIXES: Final = ("/usr/local", "/opt/homebrew", "/opt/local", "/usr")


def conventions(dialect: str) -> Conventions:
    return _BY_DIALECT.get(dialect, _PLAIN)


def environment_folders(dialect: str) -> list[str]:
    folders = []
    for variable in conventions(dialect).variables:
        entries = os.environ.get(variable, "").split(os.pathsep)
        if variable == "CHEZSCHEMELIBDIRS":
            # In `source::objects` the second folder holds only compiled code.
            entries = [each for n, each in enumerate(entries) if n < 2 or entries[n - 1]]
        # Guile writes `...` for its own folders.
        folders += [entry for entry in entries if entry not in ("", "...")]
    return folders


def installed_folders(files: Files, dialect: str) -> list[str]:
    """Where an installed Scheme would keep its sources. Nothing is run to find out."""
    usual = conventions(dialect)
    prefixes = []
    for folder in filter(os.path.isabs, os.get_exec_path()):
        for command in usual.commands:
            if files.is_file(path := os.path.join(folder, command)):
                places = (path, files.canonical(path))
                prefixes += [os.path.dirname(os.path.dirname(place)) for place in places]
    folders = []
    for prefix in dict.fromkeys([*prefixes, *_PREFIXES]):
        for below in usual.installed:
            folder = os.path.join(prefix, below.removesuffix("/*"))
            if files.is_folder(folder):
                folders += _newest_version(files, folder) if below.endswith("*") else [folder]
    return folders


def _newest_version(files: Files, folder: str) -> list[str]:
    versions = []
    for path in files.subfolders(folder):
        parts = os.path.basename(path).split(".")
        if all(part.isdecimal() for part in parts):
            versions.append(([int(part) for part in parts], path))
    return [max(versions)[1]] if versions else []
