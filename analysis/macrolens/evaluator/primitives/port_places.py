"""Where a textual port stands, and moving an input port back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from macrolens.evaluator.errors import Unsupported
from macrolens.evaluator.primitives.arguments import (
    checked,
    index_of,
    letter_of,
    part_of,
    reserve_text,
    wrong,
)
from macrolens.evaluator.primitives.ports import CONSOLE, InputPort, OutputPort, Port, input_of
from macrolens.evaluator.primitives.registry import defines
from macrolens.syntax.values import EOF, UNSPECIFIED, Value

if TYPE_CHECKING:
    from macrolens.evaluator.machine import Machine


_TAB_WIDTH: Final = 8


def _pieces(machine: Machine, who: str, given: Value) -> list[str]:
    """The text that has passed through a port."""
    if checked(who, given, Port, "a port").is_binary:
        raise wrong(who, "a textual port", given)
    if type(given) is InputPort:
        machine.spend(given.position >> 8)
        return [given.content[: given.position]]
    return machine.printed if given is CONSOLE else checked(who, given, OutputPort, "a port").pieces


@defines("guile:port-line")
def line(machine: Machine, port: Value, *, who: str) -> int:
    count = 0
    for piece in _pieces(machine, who, port):
        machine.spend(1 + (len(piece) >> 8))
        count += piece.count("\n")
    return count


def _last_line(machine: Machine, pieces: list[str]) -> str:
    parts = []
    for piece in reversed(pieces):
        machine.spend(1 + (len(piece) >> 8))
        start = max(piece.rfind("\n"), piece.rfind("\r")) + 1
        parts.append(piece[start:])
        if start:
            break
    return "".join(reversed(parts))


@defines("port-column output-port/column")
def column(machine: Machine, port: Value, *, who: str) -> int:
    text = _last_line(machine, _pieces(machine, who, port))
    if text.isprintable():
        return len(text)
    machine.spend(len(text) >> 2)
    at = 0
    for letter in text:
        if letter == "\t":
            at += _TAB_WIDTH - at % _TAB_WIDTH
        elif letter == "\b":
            at = max(at - 1, 0)
        elif letter != "\a":
            at += 1
    return at


def _put_back(machine: Machine, who: str, given: Value, piece: Value) -> None:
    port = input_of(machine, who, given, type(piece) is bytes)
    machine.mutate(port)
    start = max(port.position - len(piece), 0)
    if port.content[start : port.position] != piece:
        if port.path is not None:  # `read` takes a file's data from its own text
            raise Unsupported(f"uses `{who}` to change what a file holds")
        reserve_text(machine, len(port.content) + len(piece))
        port.content = port.content[:start] + piece + port.content[port.position :]
    port.position, port.ahead_from = start, -1


@defines("unread-char")
def unread_char(machine: Machine, char: Value, port: Value = None, *, who: str) -> Value:
    _put_back(machine, who, port, letter_of(who, char))
    return char


@defines("unread-string")
def unread_string(machine: Machine, string: Value, port: Value = None, *, who: str) -> Value:
    _put_back(machine, who, port, part_of(machine, who, string))
    return string


@defines("unget-char")
def unget_char(machine: Machine, port: Value, char: Value, *, who: str) -> Value:
    _put_back(machine, who, port, "" if char is EOF else letter_of(who, char))
    return UNSPECIFIED


@defines("unget-u8")
def unget_byte(machine: Machine, port: Value, byte: Value, *, who: str) -> Value:
    _put_back(machine, who, port, b"" if byte is EOF else bytes([index_of(who, byte, 256)]))
    return UNSPECIFIED
