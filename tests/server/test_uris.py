import pytest

from macrolens_server.lsp.uris import path_of, uri_of


@pytest.mark.parametrize(
    ("uri", "path", "windows"),
    [
        ("file:///my%20code/caf%C3%A9.scm", "/my code/café.scm", False),
        ("file:///srfi/%253a1/%3A1.sls", "/srfi/%3a1/:1.sls", False),
        ("file:///a%23b%3F.scm", "/a#b?.scm", False),
        ("file:///caf%E9.scm", "/caf\udce9.scm", False),
        ("file:///c%3A/a.scm", "/c:/a.scm", False),
        ("file:///c:/My%20Code/a.scm", r"C:\My Code\a.scm", True),
        ("file://host/share/a.scm", r"\\host\share\a.scm", True),
        ("untitled:Untitled-1", "untitled:Untitled-1", False),
        ("untitled:Untitled-1", "untitled:Untitled-1", True),
    ],
)
def test_a_uri_and_its_path_convert_both_ways(uri, path, windows):
    assert path_of(uri, windows) == path
    assert uri_of(path, windows) == uri


@pytest.mark.parametrize(
    "uri", ["file:///c%3A/a/b.scm", "file:///C:/a/b.scm", "file:/c:/a/b.scm", "file://c:/a/b.scm"]
)
def test_every_spelling_of_a_drive_gives_one_path(uri):
    assert path_of(uri, windows=True) == r"C:\a\b.scm"


def test_loosely_written_uris():
    assert path_of("file://localhost/a;b#c.scm", windows=False) == "/a;b#c.scm"


def test_long_windows_paths():
    assert uri_of(r"\\?\C:\a.scm", windows=True) == "file:///c:/a.scm"
    assert uri_of(r"\\?\UNC\host\share\a.scm", windows=True) == "file://host/share/a.scm"
