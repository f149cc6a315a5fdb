"""Markdown tables and the figures in their cells."""

import math
from collections.abc import Iterable, Sequence


def markdown(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (f"| {' | '.join(map(str, row))} |\n" for row in (header, ["---"] * len(header), *rows))
    return f"### {title}\n\n{''.join(lines)}"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(markdown(title, header, rows))


def share(outcomes: Iterable[bool]) -> str:
    found = list(outcomes)
    return f"{100 * sum(found) / len(found):.1f}% of {len(found)}" if found else "-"


def number(value: float | None, digits: int) -> str:
    return "-" if value is None else "none" if math.isinf(value) else f"{value:z.{digits}f}"


def quantiles(values: Iterable[float], levels: Sequence[float], digits: int) -> str:
    """Order statistics, so that an infinite value can stand for a missing answer."""
    ordered = sorted(values)
    picked = (ordered[min(int(level * len(ordered)), len(ordered) - 1)] for level in levels)
    return " / ".join(number(value, digits) for value in picked) if ordered else "-"
