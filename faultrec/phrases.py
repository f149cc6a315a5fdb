"""Pieces of sentences that several stages need."""

from collections.abc import Iterable
from math import floor, log10


def listed(items: Iterable[str]) -> str:
    """`a, b and c`."""
    *first, last = [*items] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def three_figures(value: float) -> str:
    """4.00, 22.5 and 1230, where the "g" format gives 4 and 1.23e+03."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:.{max(2 - floor(log10(abs(rounded) or 1)), 0)}f}"
