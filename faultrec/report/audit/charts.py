"""Where the marks of the index's two small charts go, in the units of their SVG."""

import math
from datetime import datetime
from typing import NamedTuple

from faultrec.report.audit import line_words
from faultrec.report.audit.line_history import RouteView, TerminalHistory
from faultrec.report.words import time_words
from faultrec.settings.layout import MAIN

LEFT, RIGHT = 44, 616  # of each chart's plotting area
TOP, BOTTOM = 10, 110  # of the breaker's
_ROW = 12
_MOST_ROWS = 12  # of faults above the line; more are drawn over each other
_ROOM = 8  # between two intervals in one row


class FaultMark(NamedTuple):
    event: str
    x: float
    low_x: float
    high_x: float
    y: float  # up from the line is negative; the spurs hang below
    repeat: bool
    title: str


class RouteChart(NamedTuple):
    marks: list[FaultMark]
    top: float
    bottom: float
    ticks: list[tuple[float, str]]
    cables: list[tuple[float, float]]
    spurs: list[tuple[float, float, float, str]]  # the junction's x, the end's x, y, and the tap's name


class PoleMark(NamedTuple):
    event: str
    phase: str
    x: float
    y: float
    restruck: bool
    title: str


class BreakerChart(NamedTuple):
    marks: list[PoleMark]
    levels: list[tuple[float, str]]
    first: str
    last: str


def route_chart(view: RouteView) -> RouteChart:
    route, repeated = view.route, {fault.event for repeat in view.repeats for fault in repeat.faults}
    # A spur is drawn along the line, towards its longer side, and has its faults on it.
    spurs = {name: (pu, 1 if pu < 0.5 else -1, 36.0 + 24 * n) for n, (name, pu) in enumerate(route.taps_pu)}
    reach_pu = dict.fromkeys(spurs, 0.05)
    marks, row_ends = list[FaultMark](), list[float]()
    for event, time, spot in sorted(view.faults, key=lambda each: each.spot.low_pu):
        start_pu, sign, y = spurs.get(spot.branch, (0.0, 1, 0.0))
        x, *ends = (_along(start_pu + sign * pu) for pu in (spot.pu, spot.low_pu, spot.high_pu))
        if spot.branch in spurs:
            reach_pu[spot.branch] = max(reach_pu[spot.branch], spot.high_pu)
        elif spot.branch == MAIN:
            row = next((n for n, end_x in enumerate(row_ends) if end_x + _ROOM < ends[0]), len(row_ends))
            row = row if row < _MOST_ROWS else len(marks) % _MOST_ROWS
            row_ends[row : row + 1] = [ends[1]]
            y = -_ROW * (row + 1)
        else:
            continue
        title = ", ".join(filter(None, (line_words.place(spot, route), spot.type, spot.note, time)))
        marks.append(FaultMark(event, x, min(ends), max(ends), y, event in repeated, title))
    return RouteChart(
        marks,
        top=-_ROW * (len(row_ends) + 1),
        bottom=24.0 + 24 * len(spurs),
        ticks=_ticks(line_words.length(route)),
        cables=[(_along(start_pu), _along(end_pu)) for start_pu, end_pu in route.cables_pu],
        spurs=[(_along(pu), _along(pu + sign * reach_pu[name]), y, name) for name, (pu, sign, y) in spurs.items()],
    )


def breaker_chart(terminal: TerminalHistory) -> BreakerChart:
    """By date or, where the clock gives none or always the same, in order."""
    openings = terminal.openings
    moments = [datetime.fromisoformat(each.time).replace(tzinfo=None) for each in openings if each.time]
    dated = len(moments) == len(openings) and len(set(moments)) > 1
    places = [(each - min(moments)).total_seconds() for each in moments] if dated else [*range(len(openings))]
    longest_ms = 1000 * max(pole.after_s for each in openings for pole in each.poles)
    step_ms = 10 * max(1, math.ceil(longest_ms / 40))

    def level(ms: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * max(ms, 0) / (4 * step_ms), 1)

    marks = [
        PoleMark(
            opening.event,
            pole.phase,
            _along(0.03 + 0.94 * (place / max(places) if max(places) else 0.5)) + 7 * ("ABC".find(pole.phase) - 1),
            level(1000 * pole.after_s),
            pole.restruck,
            f"Pole {pole.phase}, {time_words(pole.after_s)}{', restruck' * pole.restruck}, {opening.time or 'undated'}",
        )
        for opening, place in zip(openings, places, strict=True)
        for pole in opening.poles
    ]
    first, last = (str(each(moments).date()) if dated else "" for each in (min, max))
    return BreakerChart(marks, [(level(n * step_ms), f"{n * step_ms} ms") for n in range(5)], first, last)


def _ticks(length: float) -> list[tuple[float, str]]:
    """At round distances, and at the far end."""
    power = 10 ** math.floor(math.log10(length / 8))
    step = next(each * power for each in (1, 2, 5, 10) if 8 * each * power >= length)
    places = [*(n * step for n in range(math.floor(0.93 * length / step) + 1)), length]
    return [(_along(place / length), f"{place:.4g}") for place in places]


def _along(share: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * min(max(share, 0), 1), 1)
