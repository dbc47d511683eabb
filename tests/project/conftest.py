import pytest

from macrolens.project.conventions import conventions


@pytest.fixture
def tree(tmp_path, monkeypatch):
    """Writes files, given as {relative path: text}, into a folder that it returns."""
    for variable in conventions("auto").variables:
        monkeypatch.delenv(variable, raising=False)
    root = tmp_path.resolve() / "project"
    root.mkdir()

    def write(files):
        for name, text in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text, encoding="utf-8")
        return root

    return write
