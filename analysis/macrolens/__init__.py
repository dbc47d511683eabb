"""Analysis of Scheme macros. The names in `__all__` are the stable API; the rest may change."""

from macrolens.api import check, expand
from macrolens.results import Diagnostic, Location, Position, Related

__all__ = ["Diagnostic", "Location", "Position", "Related", "check", "expand"]
