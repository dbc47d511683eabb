"""Results as a Markdown table, printed as they come."""

from typing import NamedTuple


class Result(NamedTuple):
    figure: str
    ratio: float
    most: float
    basis: str  # what the ratio is taken to


def milliseconds(seconds):
    return f"{seconds * 1000:,.{1 if seconds < 0.1 else 0}f} ms"


def print_header():
    print("| Row | Measured | Ratio | Target | |\n|---|---:|---:|---|---|", flush=True)


def print_row(name, result):
    verdict = "met" if result.ratio <= result.most else "**missed**"
    target = f"\u2264 {result.most:g} \u00d7 {result.basis}"
    print(f"| {name} | {result.figure} | {result.ratio:.2f} | {target} | {verdict} |", flush=True)
