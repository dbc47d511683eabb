"""Guile 3.0."""

from typing import Final

from macrolens.dialects.dialect import Dialect, Feature
from macrolens.dialects.known import words
from macrolens.dialects.known.r7rs import R7RS
from macrolens.syntax import options

_EXTENSIONS: Final = {
    Feature.RULES_DOCSTRING,
    Feature.PROCEDURE_TRANSFORMERS,
    Feature.COMPILE_TIME_VALUES,
    Feature.COND_GUARD,
    Feature.GENERALIZED_SET,
}

GUILE: Final = Dialect(
    name="guile",
    reader=options.GUILE,
    features=(R7RS.features | _EXTENSIONS) - {Feature.ELLIPSIS_LITERAL},
    cond_features=words("""
        guile guile-2 guile-2.2 guile-3 guile-3.0 r5rs r6rs r7rs exact-closed ieee-float
        full-unicode ratios srfi-0 srfi-4 srfi-6 srfi-13 srfi-14 srfi-16 srfi-23 srfi-30 srfi-39
        srfi-46 srfi-55 srfi-61 srfi-62 srfi-87 srfi-105
    """),
    excess_ellipses="outer",
    splicing_let_syntax=True,
    top_level_helpers="warning",
    library_helpers="warning",
    literals_by_spelling=True,
    private_references=True,
    cyclic_imports=True,
    computed_keywords=True,
)
