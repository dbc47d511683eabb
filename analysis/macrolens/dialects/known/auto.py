"""For a file that does not say what it is written for: whatever a mainstream Scheme accepts."""

from typing import Final

from macrolens.dialects.dialect import Dialect, Feature
from macrolens.dialects.known.chez import CHEZ
from macrolens.dialects.known.chibi import CHIBI
from macrolens.dialects.known.chicken import CHICKEN
from macrolens.dialects.known.guile import GUILE
from macrolens.dialects.known.mit import MIT
from macrolens.dialects.known.r7rs import R7RS
from macrolens.syntax.options import ReaderOptions

_MAINSTREAM: Final = (
    CHEZ.features | GUILE.features | CHICKEN.features | CHIBI.features | MIT.features
)
# One or two implementations let these pass, but they are nearly always mistakes.
_MISTAKES: Final = {Feature.EMPTY_COMBINATION, Feature.EXPRESSION_DEFINITIONS}

AUTO: Final = Dialect(
    name="auto",
    reader=ReaderOptions(),
    features=_MAINSTREAM - _MISTAKES,
    cond_features=R7RS.cond_features,
    excess_ellipses="either",
    portable=True,
    lenient=True,
    splicing_let_syntax=True,
    library_helpers="warning",
    literals_by_spelling=True,
    computed_keywords=True,
)
