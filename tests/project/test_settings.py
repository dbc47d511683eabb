import pickle

import pytest

from macrolens.dialects import DIALECTS
from macrolens.project.settings import DIALECT_NAMES, Settings, parse_settings


def test_every_dialect_can_be_named():
    assert set(DIALECT_NAMES) == set(DIALECTS)


def test_an_editor_may_use_its_own_spelling_and_its_own_keys():
    given = {"libraryPath": ["/a"], "limits": {"fileSize": 9.0}, "inlayHints": {"depths": True}}
    settings, problems = parse_settings(given, "/base")
    assert (settings.library_path, settings.limits.file_size, problems) == (("/a",), 9, [])
    assert pickle.loads(pickle.dumps(settings)) == settings


@pytest.mark.parametrize(
    "empty", [None, {}, [], {"dialect": "", "severity": [], "features": {}, "limits": None}]
)
def test_the_ways_in_which_editors_say_nothing(empty):
    assert parse_settings(empty, "/base") == (Settings(), [])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("guile", 'the settings must be a table, not the string "guile"'),
        ({"dialect": ["a"]}, "`dialect` must be the name of a dialect, not a list"),
        ({"dialects": {"*.ss": "ches"}}, "unknown dialect `ches`; did you mean `chez`?"),
        ({"library-path": 3}, "`library-path` must be a list of strings, not `3`"),
        ({"limits": {"steps": True}}, "`limits.steps` must be a whole number above 0, not `true`"),
        ({"limits": {"step": 1}}, "unknown limit `step`; did you mean `steps`?"),
        ({"severity": {"badform": "off"}}, "code `badform`; did you mean `bad-form`?"),
        ({"exclude": ["*.{a,b}"]}, "write one pattern for each"),
    ],
)
def test_a_bad_value_is_named_and_left_out(given, message):
    settings, [problem] = parse_settings(given, "/base")
    assert settings == Settings() and message in problem
