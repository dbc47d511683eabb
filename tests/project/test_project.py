import os

from macrolens.limits import Limits
from macrolens.project.files import Files
from macrolens.project.project import Project
from macrolens.project.settings import Settings, parse_settings


def setup(path, text="", **options):
    return Project(Files(), **options).setup(str(path), text)


def below(root, folders):
    return [os.path.relpath(folder, root) for folder in folders]


def test_the_order_in_which_a_dialect_is_chosen(tree):
    root = tree({"macrolens.toml": 'dialect = "mit"', "near/macrolens.toml": 'dialect = "skint"'})
    comment, editor = "; macrolens: dialect=chez", Settings(dialect="guile")
    chosen = [
        setup(root / "a.sld", comment, forced=Settings(dialect="r5rs"), editor=editor),
        setup(root / "a.sld", comment, editor=editor),
        setup(root / "near/deep/a.sld", editor=editor),
        setup(root / "a.sld", editor=editor),
        setup(root.parent / "a.sld", editor=editor),
        setup(root.parent / "a.scm"),
        setup(root.parent / "a.sld"),
    ]
    names = [each.dialect.name for each in chosen]
    assert names == ["r5rs", "chez", "skint", "mit", "guile", "auto", "r7rs"]
    assert [each.dialect_guessed for each in chosen] == [False] * 6 + [True]


def test_a_bad_comment_is_reported_and_passed_over(tree):
    path = tree({}) / "a.sld"
    found = setup(path, "\n\n; macrolens: dialect=chezz")
    assert found.dialect.name == "r7rs"
    assert found.problems == (f"{path}:3: unknown dialect `chezz`; did you mean `chez`?",)


def test_sources_of_settings_merge_key_by_key(tree):
    default = Limits().steps
    toml = f'features = ["a"]\n[severity]\nbad-form = "off"\n[limits]\nsteps = {default}'
    root = tree({"macrolens.toml": toml})
    editor = Settings(
        features=("b",),
        severity={"bad-form": "hint", "hygiene-miss": "error"},
        limits=Limits(steps=1, fuel=2),
    )
    found = setup(root / "a.sld", editor=editor)
    assert found.features == found.dialect.cond_features | {"a", "b"}
    assert found.severity == {"bad-form": "off", "hygiene-miss": "error"}
    assert found.limits == Limits(steps=default, fuel=2)


def test_the_order_of_the_search_path(tree, monkeypatch):
    folders = ["flag", "stored", "editor", "env", "objects", "env2", "lib", ".akku/lib"]
    root = tree({f"{folder}/x": "" for folder in [*folders, "deep/my/app"]})
    tree({"macrolens.toml": 'library-path = ["stored"]'})
    monkeypatch.setenv("CHEZSCHEMELIBDIRS", f"{root}/env::{root}/objects:{root}/env2:")
    found = setup(
        root / "deep/my/app/main.chezscheme.sls",
        "(library (my app main (1)))",
        forced=Settings(library_path=(str(root / "flag"),)),
        editor=parse_settings({"libraryPath": ["editor"]}, None)[0],
        roots=[str(root)],
    )
    assert below(root, found.search_path) == [
        *("flag", "stored", "editor", "env", "env2"),
        *(".", "lib", ".akku/lib", "deep/my/app", "deep"),
    ]


def test_a_checkout_is_a_workspace_without_being_opened_as_one(tree):
    root = tree({".git/HEAD": "", "src/a.sld": "", "tests/b.scm": ""})
    assert below(root, setup(root / "tests/b.scm").search_path) == [".", "src", "tests"]


def test_an_installed_scheme_is_found_by_its_place_on_the_path(tree, monkeypatch):
    root = tree(dict.fromkeys(["bin/guile", "share/guile/2.2/x", "share/guile/10.0/x"], ""))
    monkeypatch.setenv("PATH", str(root / "bin"))
    found = setup(root / "a.scm", "(use-modules (a))")
    assert found.installed_path[0] == str(root / "share/guile/10.0")
    assert set(found.installed_path) <= set(found.readable)


def test_home_is_readable_only_when_it_is_named(tree, monkeypatch):
    home = tree({"macrolens.toml": ""})
    monkeypatch.setenv("HOME", str(home))
    found = setup(home / "a.sld", f"(define-library ({home.name} a))")
    assert {str(home), str(home.parent)} <= set(found.search_path)
    assert not {str(home), str(home.parent)} & set(found.readable)
    assert "/" not in setup("/a.scm").readable
    assert str(home) in setup(home / "a.sld", forced=Settings(library_path=(str(home),))).readable


def test_buffers_with_no_file_take_the_settings_at_hand(tree, monkeypatch):
    root = tree({"macrolens.toml": 'dialect = "mit"'})
    monkeypatch.chdir(root)
    assert setup("-").dialect.name == "mit"
    assert setup("untitled:1", roots=[str(root)]).dialect.name == "mit"
    assert (setup("untitled:1").dialect.name, setup("untitled:1").search_path) == ("auto", ())


def test_a_setup_is_reused_until_something_that_matters_changes(tree):
    root = tree({})
    project, path = Project(Files()), str(root / "a.scm")
    first = project.setup(path, "(import (rnrs))\n(define a 1)")
    assert project.setup(path, "; more\n(import (rnrs))\n(define a 2)") is first
    assert project.setup(path, "(import (chezscheme))").dialect.name == "chez"
    assert str(root / "macrolens.toml") in first.inputs
    tree({"macrolens.toml": 'dialect = "mit"'})
    assert project.setup(path, "").dialect.name == "mit"
    project.files.set_text(str(root / "macrolens.toml"), "dialect = 1")
    assert "macrolens.toml:1: `dialect` must be" in project.setup(path, "").problems[0]
    tree({"lib/a.sld": ""})
    project.refresh()
    assert str(root / "lib") in project.setup(path, "").search_path


def test_sources_leave_out_what_each_config_excludes(tree):
    root = tree(dict.fromkeys(["a.scm", "vendor/b.scm", "sub/c.scm", "sub/d.ss", "e.ss"], ""))
    tree({"macrolens.toml": 'exclude = ["vendor"]', "sub/macrolens.toml": 'exclude = ["*.ss"]'})
    project = Project(Files())
    assert below(root, project.sources(str(root))) == ["a.scm", "e.ss", "sub/c.scm"]
    assert below(root, project.sources(str(root / "vendor"))) == ["vendor/b.scm"]
