"""The dialects by name, and which of them have a given thing."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from macrolens.dialects.dialect import Dialect, Feature
from macrolens.dialects.known.auto import AUTO
from macrolens.dialects.known.chez import CHEZ
from macrolens.dialects.known.chibi import CHIBI
from macrolens.dialects.known.chicken import CHICKEN
from macrolens.dialects.known.guile import GUILE
from macrolens.dialects.known.macwork import MACWORK
from macrolens.dialects.known.mit import MIT
from macrolens.dialects.known.r5rs import R5RS
from macrolens.dialects.known.r6rs import R6RS
from macrolens.dialects.known.r7rs import R7RS
from macrolens.dialects.known.skint import SKINT

DIALECTS: Final[Mapping[str, Dialect]] = {
    dialect.name: dialect
    for dialect in (R5RS, R7RS, R6RS, CHEZ, GUILE, CHICKEN, CHIBI, MIT, SKINT, MACWORK, AUTO)
}

# The names that make up each macro system, by the dialects that have them.
MACRO_SYSTEM_NAMES: Final = {
    "r6rs chez guile": """syntax-case quasisyntax with-syntax identifier-syntax datum->syntax
        syntax->datum generate-temporaries syntax-violation bound-identifier=?""",
    "r6rs chez guile chibi": "make-variable-transformer free-identifier=?",
    "chez": """fluid-let-syntax with-implicit define-property meta-cond datum->syntax-object
        syntax-object->datum literal-identifier=?""",
    "guile": """define-syntax-rule define-macro defmacro define-syntax-parameter
        syntax-parameterize with-ellipsis quote-syntax""",
    "chez guile": "eval-when",
    "chicken chibi mit": "er-macro-transformer",
    "chicken": "ir-macro-transformer begin-for-syntax define-for-syntax",
    "chibi mit": "sc-macro-transformer rsc-macro-transformer",
    "macwork": "define-syntax-scope",
}


def dialects_with(feature: Feature) -> list[str]:
    """The dialects to name in a message, so never `auto`."""
    return [d.name for d in DIALECTS.values() if feature in d.features and not d.lenient]


def dialects_defining(name: str) -> list[str]:
    """Likewise for a name that is part of a macro system. For any other name, none."""
    for dialects, names in MACRO_SYSTEM_NAMES.items():
        if name in names.split():
            return dialects.split()
    return []
