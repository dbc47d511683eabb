"""Chez Scheme 9.5."""

from typing import Final

from macrolens.dialects.dialect import Dialect, Feature
from macrolens.dialects.known import words
from macrolens.dialects.known.r6rs import R6RS
from macrolens.syntax import options

CHEZ: Final = Dialect(
    name="chez",
    reader=options.CHEZ,
    features=R6RS.features
    | {Feature.FENDERS, Feature.BOXES, Feature.DEFINE_SYNTAX_SHORTHAND, Feature.CASE_SINGLE_DATUM},
    cond_features=words("r6rs chezscheme"),
    excess_ellipses="outer",
    splicing_let_syntax=True,
    top_level_helpers="warning",
)
