"""Each dialect as data: reader options, switches and built-in libraries."""

from macrolens.dialects.bases import base_names
from macrolens.dialects.catalog import DIALECTS, dialects_defining, dialects_with
from macrolens.dialects.libraries import is_standard, library_names
from macrolens.dialects.prelude import prelude_names, prelude_source

__all__ = [
    "DIALECTS",
    "base_names",
    "dialects_defining",
    "dialects_with",
    "is_standard",
    "library_names",
    "prelude_names",
    "prelude_source",
]
