"""The ways in which Scheme code can stop, other than by a limit."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from macrolens.syntax.objects import Syntax
    from macrolens.syntax.values import Value


class SchemeError(Exception):
    """A failure that Scheme code may handle. `site` is the expression that failed."""

    def __init__(self, message: str, *irritants: Value) -> None:
        super().__init__(message)
        self.message = message
        self.irritants = irritants
        self.site: Syntax | None = None


class Raised(SchemeError):
    """`raise` or `error` on its way out. `message` describes `payload` for the user."""

    def __init__(self, payload: Value, message: str) -> None:
        super().__init__(message)
        self.payload = payload


class Violation(SchemeError):
    """A macro rejects its input. `form` and `subform` are False when not given."""

    def __init__(self, who: str | None, message: str, form: Value, subform: Value) -> None:
        super().__init__(message)
        self.who = who
        self.form = form
        self.subform = subform


class Unsupported(Exception):
    """The code needs something that the evaluator lacks or refuses. Scheme cannot handle this.

    `str()` of it completes the sentence "its transformer ...".
    """

    site: Syntax | None = None
