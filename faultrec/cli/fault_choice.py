"""`--plot-faults`: which of a record's faults to draw."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from faultrec.result import Analysis

Ranges = list[tuple[int, int | None]]  # the first and the last number; None is the record's last fault

_RANGE = re.compile(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?")


def _ranges(context: click.Context, option: click.Parameter, text: str | None) -> Ranges | None:
    if text is None:
        return None
    if text.strip().lower() == "all":
        return [(1, None)]
    found = [_RANGE.fullmatch(part) for part in text.split(",")]
    ranges: Ranges = [(int(each[1]), int(each[2] or each[1])) for each in found if each]
    if len(ranges) < len(found) or not all(1 <= first <= (last or 0) for first, last in ranges):
        raise click.BadParameter(f"{text!r} is not 'all' or a list of faults' numbers from 1, such as 2,7-9.")
    return ranges


option = click.option(
    "--plot-faults",
    metavar="LIST",
    callback=_ranges,
    help="The faults to draw, such as 2,7-9, or all. Default: the five that matter most.",
)


def numbers(ranges: Ranges | None, analysis: Analysis) -> list[int] | None:
    """Raises InputError for a fault that the record lacks, so call it before anything is printed."""
    if ranges is None:
        return None
    from faultrec.report.selection import chosen_faults

    chosen_faults(analysis, [last for _, last in ranges if last])
    return [number for first, last in ranges for number in range(first, (last or len(analysis.faults)) + 1)]
