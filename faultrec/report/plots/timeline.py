"""The real relay's trip, each scheme's, and every element's verdict over time, a row each."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from faultrec.elements.model import NOT_APPLICABLE, UNDECIDED, ElementResult
from faultrec.operation.model import MISOPERATIONS
from faultrec.report.facts import SchemeRow, differs, scheme_rows
from faultrec.report.plots import traces
from faultrec.report.plots.sheet import WIDTH_IN, Sheet, entry, margin_label
from faultrec.report.plots.style import INK, PICKUP, RULE, SOFT, TRIP, WASH, Look
from faultrec.report.selection import stages_of
from faultrec.report.words import printable, time_words, verdict_words
from faultrec.result import Analysis, Fault

_ROW_IN, _BAR, _LETTER_IN = 0.26, 0.7, 0.06
_APART = 0.4  # rows, between the schemes and the elements
_LATE_TRIP = 3  # times the fault's length: the axis stretches no farther for a trip that followed it
_DECIDED: Look = {"marker": "D", "color": "white", "markeredgecolor": INK, "markersize": 5, "linestyle": ""}
_STAGE: Look = {"color": INK, "linewidth": 3}
_FILLS: dict[str, Look] = {
    "its settled verdict": {"facecolor": "#a9d1ec", "edgecolor": SOFT},
    "settled, against the conclusion": {"facecolor": "#e98a45", "edgecolor": INK},
    "a passing verdict": {"facecolor": "white", "edgecolor": SOFT, "hatch": "////"},
    "no verdict": {"facecolor": WASH, "edgecolor": RULE},
}
_SETTLED, _AGAINST, _PASSING, _NONE = _FILLS


def draw_timeline(sheet: Sheet, analysis: Analysis, fault: Fault) -> None:
    """A long fault gets a second panel, so that its first cycles keep their room."""
    results = [result for result in fault.elements.values() if traces.drawable(result)]
    absent = [traces.why_absent(fault, result) for result in fault.elements.values() if not traces.drawable(result)]
    schemes, trip_ms = scheme_rows(analysis, fault), _trip_ms(analysis, fault)
    early_ms, last_ms = traces.shown_ms(fault), 1000 * float(fault.time_s[-1])
    if last_ms < trip_ms < _LATE_TRIP * max(early_ms, last_ms):
        last_ms = 1.08 * trip_ms
    spans_ms = [(0.0, early_ms), (early_ms, last_ms)] if last_ms > 1.5 * early_ms else [(0.0, max(early_ms, last_ms))]
    key = [
        *(Patch(label=label, linewidth=0.5, **look) for label, look in _FILLS.items()),
        entry("verdict reached", _DECIDED),
        entry("passing zone-1 pickup", PICKUP),
        entry("steady stage", _STAGE),
        *([entry("relay trips", TRIP)] if 0 <= trip_ms <= last_ms else []),
    ]
    top = -len(schemes) - _APART  # the elements' rows count from 0, below the schemes'
    heights_in, shares = [_ROW_IN * (len(results) - top)], (3, 1)[: len(spans_ms)]
    layout = {"left_in": 1.55, "right_in": 1.45, "across_in": 0.25, "above_in": 0.2}
    panels = sheet.panels(heights_in, shares, key, notes=list(dict.fromkeys(absent)), count=None, **layout)
    for panel, span_ms in zip(panels, spans_ms, strict=True):
        panel.set(xlim=span_ms, ylim=(len(results) - 0.4, top - 0.6), yticks=[])
        if span_ms[0] <= trip_ms <= span_ms[1]:
            panel.axvline(trip_ms, **TRIP)
        panel.axhline(-0.5 - _APART / 2, color=INK, linewidth=1.0)
        for row, result in enumerate(results):
            _draw_row(panel, row, fault, result)
            if row and result.element.job != results[row - 1].element.job:
                panel.axhline(row - 0.5, color=SOFT, linewidth=0.5)
    panels[0].set_xlabel(traces.time_label(fault))
    for late in panels[1:]:
        late.locator_params(axis="x", nbins=4, prune="lower")
    for row, scheme in enumerate(schemes):
        replayed = fault.schemes.get(scheme.name)
        from_ms = 1000 * (replayed.time_s or np.nan) if replayed else trip_ms
        _draw_scheme(panels, top + row, scheme if replayed else _judged(analysis, fault, scheme), from_ms)
    for row, result in enumerate(results):
        _name_row(panels, row, result.element.name, traces.verdict_at(result), differs(fault, result.element.name))
    steady_ms = 1000 * fault.time_s[fault.trajectory.steady][[0, -1]]
    panels[0].plot(steady_ms, [top - 0.7] * 2, clip_on=False, marker="|", **_STAGE)


def _trip_ms(analysis: Analysis, fault: Fault) -> float:
    """From inception: the first trip for this fault, or NaN."""
    operation, stages = analysis.operation, stages_of(analysis, fault)
    trips_s = [operation.trip_s] if operation.fault_index in stages else []
    trips_s += [opening.trip_s for opening in operation.openings if opening.fault_index in stages]
    return next((1000 * (time_s - fault.inception_s) for time_s in trips_s if time_s is not None), np.nan)


def _judged(analysis: Analysis, fault: Fault, relay: SchemeRow) -> SchemeRow:
    """The real relay's row, marked if the outcome is its misoperation for this fault."""
    operation = analysis.operation
    its_own = operation.outcome in MISOPERATIONS and operation.outcome != "breaker_failure"
    return relay._replace(differs=its_own and operation.fault_index in stages_of(analysis, fault))


def _name_row(panels: Sequence[Axes], row: float, name: str, verdict: str, against: bool) -> None:
    panels[0].annotate(name, (0, row), (-6, 0), textcoords="offset points", ha="right", va="center")
    margin_label(panels[-1], row, f"{'! ' if against else ''}{verdict}", weight="bold" if against else "normal")


def _draw_scheme(panels: Sequence[Axes], row: float, scheme: SchemeRow, from_ms: float) -> None:
    """A bar from the trip on. With no trip, the reason."""
    tripped = from_ms <= panels[-1].get_xlim()[1]
    _name_row(
        panels, row, scheme.name, "" if np.isnan(from_ms) else f"trip at {time_words(from_ms / 1000)}", scheme.differs
    )
    words = f"{scheme.action}: {scheme.reason}" if scheme.reason and not tripped else scheme.action
    for panel in panels if tripped else ():
        left_ms, right_ms = panel.get_xlim()
        if from_ms < right_ms:
            bar, fill = (
                (max(from_ms, left_ms), right_ms - max(from_ms, left_ms)),
                _AGAINST if scheme.differs else _SETTLED,
            )
            panel.broken_barh([bar], (row - _BAR / 2, _BAR), linewidth=0.5, **_FILLS[fill])
    right_ms, width_in = panels[0].get_xlim()[1], _width_in(panels[0])
    in_bar = tripped and (1 - from_ms / right_ms) * width_in > _LETTER_IN * len(words)
    at_ms = max(from_ms, 0) if in_bar else 0
    words = textwrap.shorten(printable(words), int(width_in / _LETTER_IN), placeholder=" …")
    panels[0].annotate(words, (at_ms, row), (5, 0), textcoords="offset points", va="center_baseline", size=7.5)


def _draw_row(panel: Axes, row: int, fault: Fault, result: ElementResult) -> None:
    left_ms, right_ms = panel.get_xlim()
    bars: dict[str, list[tuple[float, float]]] = {}
    for verdict, start_ms, stop_ms in _stretches(fault, result):
        start_ms, stop_ms, fill = max(start_ms, left_ms), min(stop_ms, right_ms), _fill(fault, result, verdict)
        if stop_ms <= start_ms:
            continue
        bars.setdefault(fill, []).append((start_ms, stop_ms - start_ms))
        words = verdict_words(verdict)
        if (stop_ms - start_ms) / (right_ms - left_ms) * _width_in(panel) > _LETTER_IN * len(words) + 0.1:
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8} if fill == _PASSING else None
            panel.text((start_ms + stop_ms) / 2, row, words, ha="center", va="center_baseline", size=7.5, bbox=box)
    for fill, stretches in bars.items():
        panel.broken_barh(stretches, (row - _BAR / 2, _BAR), linewidth=0.5, **_FILLS[fill])
    for time_s, height, look in ((result.time_s, row, _DECIDED), (result.zone1_pickup_s, row - _BAR / 2, PICKUP)):
        if time_s is not None and left_ms <= 1000 * time_s <= right_ms:
            panel.plot(1000 * time_s, height, clip_on=False, zorder=4, **look)


def _stretches(fault: Fault, result: ElementResult) -> Iterator[tuple[str, float, float]]:
    """Each verdict holds until the instant that changes it."""
    assert result.trace is not None
    verdicts, time_ms = result.trace.verdicts, 1000 * fault.time_s
    starts = [0, *(np.flatnonzero(verdicts[1:] != verdicts[:-1]) + 1)]
    for start, stop in zip(starts, [*starts[1:], -1], strict=True):
        yield str(verdicts[start]), float(time_ms[start]), float(time_ms[stop])


def _fill(fault: Fault, result: ElementResult, verdict: str) -> str:
    if verdict in (UNDECIDED, NOT_APPLICABLE):
        return _NONE
    if verdict != result.verdict:
        return _PASSING
    return _AGAINST if differs(fault, result.element.name) else _SETTLED


def _width_in(panel: Axes) -> float:
    return panel.get_position().width * WIDTH_IN
