import tomllib
from pathlib import Path

import pytest

from dialects.real_schemes import output_of
from macrolens.dialects import prelude_names, prelude_source
from macrolens.dialects.keywords import KEYWORDS

USES = [
    (use["dialect"], use["body"], use["value"])
    for use in tomllib.loads(Path(__file__).with_name("macro_uses.toml").read_text("utf-8"))["use"]
]


def test_every_macro_keyword_is_in_the_prelude():
    for builtin in KEYWORDS.values():
        if builtin.kind == "macro":
            assert prelude_names()[builtin.id] == builtin
            assert prelude_source(builtin.id).startswith("(")


@pytest.mark.parametrize(("dialect", "body", "value"), USES)
def test_the_real_implementation_gives_the_value_of_each_use(dialect, body, value, tmp_path):
    assert output_of(dialect, f"(write (let () {body}))", tmp_path) == value
