import tomllib
from pathlib import Path

import pytest

from dialects.real_schemes import output_of
from macrolens.dialects import prelude_names, prelude_source
from macrolens.dialects.keywords import KEYWORDS
from macrolens.syntax.options import ReaderOptions
from macrolens.syntax.reader import read
from macrolens.syntax.source import SourceFile

USES = tomllib.loads(Path(__file__).with_name("macro_uses.toml").read_text("utf-8"))["use"]
each_use = pytest.mark.parametrize("use", USES, ids=lambda use: use["body"][:40].strip())


def header(use):
    return f"(use-modules {use['library']})" if "library" in use else ""


def test_every_macro_keyword_is_in_the_prelude():
    for builtin in KEYWORDS.values():
        if builtin.kind == "macro":
            assert prelude_names()[builtin.id] == builtin


@pytest.mark.parametrize("id", [b.id for b in prelude_names().values() if b.kind == "macro"])
def test_a_prelude_macro_reads_as_one_expression(id):
    reading = read(SourceFile(id, prelude_source(id)), ReaderOptions())
    assert (len(reading.forms), reading.faults) == (1, [])


@pytest.mark.parametrize("shape", sorted({b.shape for b in KEYWORDS.values() if b.shape}))
def test_a_shape_reads_and_uses_only_the_words_of_shapes(shape):
    # A shape may be all tail, which no list can be.
    assert not read(SourceFile("shape", shape.replace("(. ", "(_ . ")), ReaderOptions()).faults
    words = set(shape.replace("(", " ").replace(")", " ").split())
    assert words <= {"expr", "datum", "name", "formals", "defined", "body", "...", "."}


@each_use
def test_the_real_implementation_gives_the_value_of_each_use(use, tmp_path):
    program = f"{header(use)} (write (let () {use['body']}))"
    assert output_of(use["dialect"], program, tmp_path) == use["value"]
