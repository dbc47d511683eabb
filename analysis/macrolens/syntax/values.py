"""Scheme's data, shared by the reader, the expander and the evaluator.

    symbol      str, or a subclass: test with isinstance and compare with ==
    boolean     bool             vector      list
    number      int, Fraction, float, complex
    bytevector  bytearray        the rest    the classes below

A value is never a tuple or None. Deep data is normal, so no class here compares or prints itself
by recursion.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, Final, TypeAlias

if TYPE_CHECKING:
    from collections.abc import Sequence

    from macrolens.syntax.source import Span

Value: TypeAlias = Any


class Unique:
    """A value that is the only one of its kind, known by how it is written."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


NIL: Final = Unique("()")
UNSPECIFIED: Final = Unique("#<unspecified>")
EOF: Final = Unique("#!eof")


class Pair:
    """A pair. `span` is where the list that starts here was written, if anywhere."""

    __slots__ = ("car", "cdr", "span")

    def __init__(self, car: Value, cdr: Value, span: Span | None = None) -> None:
        self.car = car
        self.cdr = cdr
        self.span = span


class String:
    """A mutable string."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text


class Char:
    """A character. `Char.of` interns, so characters compare with `is`."""

    __slots__ = ("text",)
    _interned: ClassVar[dict[str, Char]] = {}

    def __init__(self, text: str) -> None:
        self.text = text

    @staticmethod
    def of(text: str) -> Char:
        return Char._interned.get(text) or Char._interned.setdefault(text, Char(text))


class Keyword:
    """A self-evaluating keyword such as `#:key`. `Keyword.of` interns."""

    __slots__ = ("name",)
    _interned: ClassVar[dict[str, Keyword]] = {}

    def __init__(self, name: str) -> None:
        self.name = name

    @staticmethod
    def of(name: str) -> Keyword:
        return Keyword._interned.get(name) or Keyword._interned.setdefault(name, Keyword(name))


class Box:
    __slots__ = ("content",)

    def __init__(self, content: Value) -> None:
        self.content = content


class Verbatim:
    """A literal that is only carried along, such as `#!optional`, `#nil` or `#f32(1 2)`."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text


def make_list(items: Sequence[Value], tail: Value = NIL) -> Value:
    for item in reversed(items):
        tail = Pair(item, tail)
    return tail


def same_atom(left: Value, right: Value) -> bool:
    """Scheme's `equal?` for values that hold no other values."""
    if left is right:
        return True
    if isinstance(left, str):
        return isinstance(right, str) and left == right
    kind = type(left)
    if kind is not type(right):
        return False
    if kind is String or kind is Verbatim:
        return bool(left.text == right.text)
    if kind is float:
        return repr(left) == repr(right)  # 0.0 differs from -0.0, and a NaN equals itself
    return kind is not list and bool(left == right)
