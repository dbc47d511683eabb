"""The forms that the expander knows natively. Importing a module registers its forms."""

from macrolens.expander.forms import (  # noqa: F401
    basic,
    binding,
    conditionals,
    exports,
    guile_modules,
    imports,
    includes,
    libraries,
    macros,
    phases,
    procedures,
    quasiquote,
    records,
    rules,
    syntax_case,
)
