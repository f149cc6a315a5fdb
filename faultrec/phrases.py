"""Pieces of sentences that several stages need."""

from collections.abc import Iterable
from math import floor, log10


def listed(items: Iterable[str]) -> str:
    """`a, b and c`."""
    *first, last = [*items] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def number(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−")


def three_figures(value: float, most_decimals: int = 12) -> str:
    """4.00, 22.5 and 1230, where the "g" format gives 4 and 1.23e+03."""
    rounded = float(f"{value:.3g}")
    decimals = 2 - floor(log10(abs(rounded) or 1))
    return number(value if decimals > most_decimals else rounded, max(min(decimals, most_decimals), 0))
