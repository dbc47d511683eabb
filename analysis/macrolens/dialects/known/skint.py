"""SKINT. Where its behaviour is in doubt, the feature is on."""

from typing import Final

from macrolens.dialects.dialect import Dialect, Feature
from macrolens.dialects.known import words
from macrolens.dialects.known.r7rs import R7RS
from macrolens.syntax import options

SKINT: Final = Dialect(
    name="skint",
    reader=options.R7RS,
    features=R7RS.features
    | {
        Feature.BOXES,
        Feature.NAMED_ESCAPES,
        Feature.KEYWORD_ALIASES,
        Feature.EXPRESSION_KEYWORDS,
        Feature.ANONYMOUS_TRANSFORMERS,
        Feature.CURRIED_DEFINE,
        Feature.BODY_REDEFINITION,
        Feature.DEFINITION_ENDS_BODY,
        Feature.EMPTY_BEGIN,
    },
    cond_features=words("skint r7rs exact-closed ieee-float"),
    excess_ellipses="either",
    truncates_sequences=True,
    computed_keywords=True,
)
