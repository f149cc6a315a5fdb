"""Every element's verdict over time, a row each."""

import textwrap
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from faultrec.elements.model import NOT_APPLICABLE, UNDECIDED, ElementResult
from faultrec.report.facts import differs, notes
from faultrec.report.plots import traces
from faultrec.report.plots.sheet import WIDTH_IN, Sheet, entry, margin_label
from faultrec.report.plots.style import INCEPTION, INK, PICKUP, RULE, SOFT, TRIP, WASH, Look
from faultrec.report.words import verdict_words
from faultrec.result import Analysis, Fault

_ROW_IN, _BAR, _LETTER_IN = 0.3, 0.66, 0.06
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
    results, early_ms, last_ms = list(fault.elements.values()), traces.shown_ms(fault), 1000 * float(fault.time_s[-1])
    spans_ms = [(0.0, early_ms), (early_ms, last_ms)] if last_ms > 1.5 * early_ms else [(0.0, max(early_ms, last_ms))]
    key = [
        *(Patch(label=label, linewidth=0.5, **look) for label, look in _FILLS.items()),
        entry("verdict reached", _DECIDED),
        entry("passing zone-1 pickup", PICKUP),
        entry("steady stage", _STAGE),
    ]
    trip_s = analysis.operation.trip_s
    trip_ms = np.nan if trip_s is None else 1000 * (trip_s - fault.inception_s)
    if 0 <= trip_ms <= last_ms:
        key.append(entry("relay trips", TRIP))
    shares = (3, 1)[: len(spans_ms)]
    panels = sheet.panels([_ROW_IN * len(results)], shares, key, left_in=1.55, right_in=1.45, across_in=0.25)
    for panel, span_ms in zip(panels, spans_ms, strict=True):
        panel.set(xlim=span_ms, ylim=(len(results) - 0.4, -0.6), yticks=[], xlabel=traces.time_label(fault))
        if span_ms[0] <= trip_ms <= span_ms[1]:
            panel.axvline(trip_ms, **TRIP)
        for row, result in enumerate(results):
            _draw_row(panel, row, fault, result)
            if row and result.element.job != results[row - 1].element.job:
                panel.axhline(row - 0.5, color=SOFT, linewidth=0.5)
    for late in panels[1:]:
        late.locator_params(axis="x", nbins=4, prune="lower")
    _name_rows(panels[0], panels[-1], fault, results)
    steady_ms = 1000 * fault.time_s[fault.trajectory.steady][[0, -1]]
    panels[0].plot(steady_ms, [-0.7, -0.7], clip_on=False, marker="|", **_STAGE)
    panels[0].spines["left"].set(**INCEPTION)


def _name_rows(first: Axes, last: Axes, fault: Fault, results: list[ElementResult]) -> None:
    reasons = notes(fault)
    for row, result in enumerate(results):
        name = result.element.name
        against = differs(fault, name)
        weight = "bold" if against else "normal"
        first.annotate(name, (0, row), (-6, 0), textcoords="offset points", ha="right", va="center")
        margin_label(last, row, f"{'! ' if against else ''}{traces.verdict_at(result)}", weight=weight)
        if traces.drawable(result) is None:
            why = textwrap.fill("; ".join(reasons[name]), int(_width_in(first) / _LETTER_IN))
            first.annotate(why, (0, row), (6, 0), textcoords="offset points", va="center", size=7.5, color=SOFT)


def _draw_row(panel: Axes, row: int, fault: Fault, result: ElementResult) -> None:
    if traces.drawable(result) is None:
        return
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
