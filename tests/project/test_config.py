from pathlib import Path

import pytest

from macrolens.limits import Limits
from macrolens.project.config import read_config
from macrolens.project.files import Files

STORED = Path(__file__).resolve().parent / "stored"


def read(tmp_path, content):
    path = tmp_path / "macrolens.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    config = read_config(Files(), str(path))
    return config.settings, [problem.removeprefix(f"{path}:") for problem in config.problems]


def test_version_1_keeps_its_meaning():
    base = STORED / "version-1"
    config = read_config(Files(), str(base / "macrolens.toml"))
    settings = config.settings

    def excluded(name):
        return any(glob.matches(str(base / name)) for glob in settings.exclude)

    def dialect(name):
        return settings.dialect_for(str(base / name), "")

    assert config.problems == ()
    assert settings.library_path == (str(base / "lib"), str(STORED / "common"))
    assert settings.features == ("debug", "threads")
    assert excluded("deep/vendor/a.scm") and excluded("build/a.scm")
    assert not excluded("deep/build/a.scm") and not excluded("vendors/a.scm")
    assert dialect("a.scm") == "r7rs"
    assert dialect("deep/a.ss") == "chez"
    assert dialect("tools/guile/a.ss") == "guile"
    assert settings.severity == {
        "unused-pattern-variable": "off",
        "repeated-evaluation": "warning",
        "library-not-found": "error",
        "hygiene-miss": "information",
        "unreachable-rule": "hint",
    }
    assert settings.limits == Limits(
        file_size=1_000_000, nesting=2_000, steps=3_000, output=4_000, fuel=5_000, allocation=6_000
    )


def test_a_later_version_is_named_once_and_read_as_far_as_it_goes(tmp_path):
    settings, problems = read(tmp_path, 'version = 2\ndialect = "mit"\nnovelty = true\n')
    assert settings.dialect == "mit"
    assert len(problems) == 1 and problems[0].startswith("1: this is version 2 of the format")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_as_other_systems_save_it(tmp_path, encoding, line_end):
    settings, problems = read(tmp_path, f'# é{line_end}dialect = "mit"{line_end}'.encode(encoding))
    assert (settings.dialect, problems) == ("mit", [])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('\ndialect = "gile"', 2, "unknown dialect `gile`; did you mean `guile`?"),
        ('\n\nlibary-path = ["a"]', 3, "unknown setting `libary-path`; did you mean `library-"),
        ("[limits]\n# steps\nfuel = 5\nsteps = -1", 4, "`limits.steps` must be a whole number"),
        ('[severity]\n\nbad-form = "loud"', 3, "unknown severity `loud`; choose from error,"),
        ('[severity]\ndialect = "mit"', 2, "`dialect` belongs above the first [table]"),
        ('exclude = [\n"a",\n"!b"]', 3, "`!` cannot negate"),
        ('version = "1"', 1, "`version` must be a whole number"),
        ("\ndialect = guile\n", 2, "a string needs quotes"),
        ("dialect = \u201cguile\u201d\n", 1, "curly quote"),
        ('\nexclude = ["a"\n', 2, "not valid TOML"),
    ],
)
def test_a_problem_names_its_line_and_cause(tmp_path, text, line, cause):
    [problem] = read(tmp_path, text)[1]
    assert problem.startswith(f"{line}: ") and cause in problem


def test_a_bad_value_leaves_the_others_in_force(tmp_path):
    settings, problems = read(tmp_path, 'dialect = 7\nfeatures = ["a", 2]\n')
    assert (settings.dialect, settings.features, len(problems)) == (None, ("a",), 2)


def test_an_unreadable_file_is_a_problem(tmp_path):
    assert read(tmp_path, bytes(range(256)))[1] == [
        " cannot be read: it is a binary file, not text"
    ]
