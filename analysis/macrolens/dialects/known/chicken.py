"""CHICKEN 5, with its R7RS extension."""

from typing import Final

from macrolens.dialects.dialect import Dialect, Feature
from macrolens.dialects.known import words
from macrolens.dialects.known.r7rs import R7RS
from macrolens.syntax import options

CHICKEN: Final = Dialect(
    name="chicken",
    reader=options.CHICKEN,
    features=R7RS.features
    | {
        Feature.CURRIED_DEFINE,
        Feature.BODY_REDEFINITION,
        Feature.DEFINITION_ENDS_BODY,
        Feature.EMPTY_BEGIN,
        Feature.COND_GUARD,
        Feature.EARLY_ELSE,
        Feature.GENERALIZED_SET,
        Feature.MARKED_FORMALS,
    },
    cond_features=words("""
        chicken chicken-5 chicken-5.3 full-numeric-tower 64bit ptables dload little-endian
        x86-64 gnu linux unix srfi-0 srfi-2 srfi-6 srfi-8 srfi-9 srfi-11 srfi-12 srfi-15 srfi-16
        srfi-17 srfi-23 srfi-26 srfi-28 srfi-30 srfi-31 srfi-39 srfi-46 srfi-55 srfi-61 srfi-62
        srfi-87 srfi-88
    """),
    excess_ellipses="inner",
    truncates_sequences=True,
    top_level_helpers="warning",
    literals_by_spelling=True,
    plain_top_level_names=True,
)
