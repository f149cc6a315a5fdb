"""The circuit's samples as recorded, with the digital channels that changed."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from faultrec.arrays import Flags, Floats, Indices
from faultrec.report.plots import traces
from faultrec.report.plots.sheet import Sheet, cut, entry, upright_entry, width
from faultrec.report.plots.style import BLUE, INCEPTION, INK, ORANGE, RULE, SOFT, TRIP, Look
from faultrec.report.words import began_in_record, time_words
from faultrec.result import Analysis, Fault
from faultrec.signals.waveforms import FEWEST_PER_CYCLE, runs

Span = tuple[float, float]  # seconds from the first sample

_PHASES: dict[str, Look] = {
    "A": {"color": INK, "linewidth": 0.9},
    "B": {"color": ORANGE, "linewidth": 1.0, "linestyle": (0, (5, 1.2))},
    "C": {"color": BLUE, "linewidth": 1.1, "linestyle": (0, (1.3, 0.9))},
}
_STEPS: Look = {"drawstyle": "steps-mid", "linewidth": 1.3}
_END: Look = {"color": SOFT, "linewidth": 1.0, "linestyle": "--"}
_DISTURBANCE: Look = {"color": SOFT, "linewidth": 1.0, "linestyle": ":"}
_BEFORE_CYCLES, _AFTER_CYCLES, _NO_FAULT_CYCLES = 3, 5, 16
_MOST_CYCLES = 36  # more than this across a page blur into a band
_MOST_POINTS = 2400  # two for each pixel across
_MOST_ROWS, _ROW_IN = 32, 0.14
_NAME_LETTERS, _LETTER_IN = 36, 0.062


def event_span(analysis: Analysis, fault: Fault | None) -> Span:
    """Round the fault; with none, round the trip and what led to it, the first disturbance or the trigger."""
    cycle_s, last_s = 1 / analysis.circuit.nominal_hz, float(analysis.circuit.time_s[-1])
    if fault:
        start_s = fault.inception_s
        stop_s = last_s if fault.duration_s is None else start_s + fault.duration_s + _AFTER_CYCLES * cycle_s
    else:
        trip_s = analysis.operation.trip_s
        events_s = [each.time_s for each in analysis.disturbances if each.kind != "start_up"]
        if trip_s is not None:
            events_s = [min([trip_s, *(s for s in events_s if s > trip_s - _NO_FAULT_CYCLES / 2 * cycle_s)])]
        start_s = min(max(events_s[0] if events_s else analysis.record.trigger_s or 0.0, 0.0), last_s)
        stop_s = start_s + _NO_FAULT_CYCLES * cycle_s
    start_s = max(start_s - _BEFORE_CYCLES * cycle_s, 0.0)
    return start_s, min(stop_s, start_s + _MOST_CYCLES * cycle_s, last_s)


def shows_most(analysis: Analysis) -> bool:
    """Whether the one close-up leaves so little out that a plot of the whole record would add nothing."""
    fault = analysis.faults[0] if analysis.faults else None
    (start_s, stop_s), last_s = event_span(analysis, fault), float(analysis.circuit.time_s[-1])
    ends_s = [each.trajectory.span.end_s or last_s for each in analysis.faults]
    return len(ends_s) < 2 and stop_s >= max(ends_s, default=0) and stop_s - start_s > last_s / 3


def draw_event(sheet: Sheet, analysis: Analysis, fault: Fault | None) -> None:
    span_s = event_span(analysis, fault)
    if fault:
        label = f"{traces.time_label(fault)}, which is {time_words(fault.inception_s)} after the first sample"
        _draw(sheet, analysis, span_s, fault.inception_s, label)
    else:
        _draw(sheet, analysis, span_s, 0.0, "ms from the first sample")


def draw_record(sheet: Sheet, analysis: Analysis) -> None:
    _draw(sheet, analysis, (0.0, float(analysis.circuit.time_s[-1])), 0.0, "ms from the first sample")


def scaled_unit(peak: float, unit: str, primary: bool) -> tuple[float, str]:
    scale, prefix = (1000.0, "k") if peak >= 2000 else (1.0, "")
    return scale, f"{'' if primary else 'secondary '}{prefix}{unit}"


def _draw(sheet: Sheet, analysis: Analysis, span_s: Span, zero_s: float, time_label: str) -> None:
    circuit, time_s = analysis.circuit, analysis.circuit.time_s
    inside = slice(max(int(np.searchsorted(time_s, span_s[0])) - 1, 0), int(np.searchsorted(time_s, span_s[1])) + 1)
    time_ms = 1000 * (time_s[inside] - zero_s)
    groups = [(circuit.voltages, "Voltages", "V"), (circuit.currents, "Currents", "A")][circuit.voltages is None :]
    changed, count = _changed(analysis, inside)
    marks = [(name, look, [t for t in times if span_s[0] <= t <= span_s[1]]) for name, look, times in _marks(analysis)]
    key: list[Artist] = [entry(f"phase {name}", look) for name, look in _PHASES.items()]
    key += [(entry if "linestyle" in look else upright_entry)(name, look) for name, look, times_s in marks if times_s]
    rows_in = [1.6] * len(groups) + ([_ROW_IN * (len(changed) + 0.5)] if changed else [])
    left_in = max([0.75, *(0.25 + _LETTER_IN * width(name) for name, _ in changed)])
    panels = sheet.panels(rows_in, key=key, left_in=left_in, right_in=0.3, between_in=0.36)
    long = (span_s[1] - span_s[0]) * circuit.nominal_hz > _MOST_CYCLES + 1
    first_ms = 1000 * (analysis.faults[0].inception_s - zero_s) if analysis.faults else 0.0

    for panel, (phases, name, unit) in zip(panels, groups, strict=False):
        assert phases is not None
        panel.set_title(f"{name}: {cut(', '.join(phases.ids), 90)}", loc="left")
        scale, unit = scaled_unit(float(np.nan_to_num(np.abs(phases.values[:, inside])).max()), unit, circuit.primary)
        if long:
            _draw_peaks(panel, time_ms, phases.values[:, inside] / scale, circuit.nominal_hz, first_ms)
        else:
            _draw_waves(panel, time_ms, phases.values[:, inside] / scale, circuit.nominal_hz)
        panel.set_ylabel(f"cycle peak ({unit})" if long else unit)
        panel.locator_params(axis="y", nbins=6)
        panel.grid(axis="y")
    if changed:
        _digital(panels[-1], changed, count, time_ms)
    elif analysis.record.digital:
        time_label += "; no digital channel changed"
    for panel in panels:
        panel.set_xlim(1000 * (span_s[0] - zero_s), 1000 * (span_s[1] - zero_s))
        panel.tick_params(labelbottom=panel is panels[-1])
        for _, look, times_s in marks:
            panel.vlines(1000 * (np.array(times_s) - zero_s), 0, 1, transform=panel.get_xaxis_transform(), **look)
    panels[-1].set_xlabel(time_label)


def _marks(analysis: Analysis) -> list[tuple[str, Look, list[float]]]:
    spans = [fault.trajectory.span for fault in analysis.faults]
    others_s = [] if spans else [each.time_s for each in analysis.disturbances]
    reversals_s = [fault.inception_s + fault.reversal_s for fault in analysis.faults if fault.reversal_s is not None]
    return [
        ("inception", INCEPTION, [fault.inception_s for fault in analysis.faults if began_in_record(fault)]),
        ("fault ends", _END, [span.end_s for span in spans if span.end_s is not None and not span.evolves]),
        ("relay trips", TRIP, [] if analysis.operation.trip_s is None else [analysis.operation.trip_s]),
        ("current reverses", _DISTURBANCE, reversals_s),
        ("disturbance", _DISTURBANCE, others_s),
    ]


def _draw_waves(panel: Axes, time_ms: Floats, values: Floats, nominal_hz: float) -> None:
    """Samples too far apart to follow the wave are dots, and nothing is drawn across a gap."""
    apart = np.diff(time_ms) > 1000 / nominal_hz / FEWEST_PER_CYCLE
    alone, breaks = np.append(apart, True) & np.append(True, apart), np.flatnonzero(apart) + 1
    for row, look in zip(values, _PHASES.values(), strict=True):
        kept = _extremes(row)
        at = np.unique(np.searchsorted(kept, breaks))
        panel.plot(np.insert(time_ms[kept], at, np.nan), np.insert(row[kept], at, np.nan), **look)
        if alone.any():
            panel.plot(time_ms[alone], row[alone], ".", color=look["color"], markersize=2)


def _draw_peaks(panel: Axes, time_ms: Floats, values: Floats, nominal_hz: float, from_ms: float) -> None:
    """Cycles count from `from_ms`. One with too few samples to show its peak is left blank."""
    cycle_ms = 1000 / nominal_hz
    cycles, firsts, counts = np.unique((time_ms - from_ms) // cycle_ms, return_index=True, return_counts=True)
    peaks = np.where(counts >= int(FEWEST_PER_CYCLE), np.fmax.reduceat(np.abs(values), firsts, axis=1), np.nan)
    peaks[:, [0, -1]] = np.nan  # the record holds only part of these
    breaks = np.flatnonzero(np.diff(cycles) > 1) + 1
    middles_ms = np.insert(from_ms + (cycles + 0.5) * cycle_ms, breaks, np.nan)
    for row, look in zip(peaks, _PHASES.values(), strict=True):
        panel.plot(middles_ms, np.insert(row, breaks, np.nan), **look | _STEPS)
    panel.set_ylim(0, 1.12 * np.nan_to_num(peaks).max() or 1)
    if np.isnan(peaks[:, 1:-1]).any() or breaks.size:
        note = "blank where samples are missing or too far apart"
        panel.text(1, 0.03, note, transform=panel.transAxes, ha="right", va="bottom", size=7.5, color=SOFT)


def _extremes(values: Floats) -> Indices:
    """Enough samples to keep every peak and every gap: the lowest, highest and first missing one of each block."""
    size = len(values) // (_MOST_POINTS // 2)
    if size < 3:
        return np.arange(len(values))
    blocks = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    missing = np.isnan(blocks)
    low, high = np.where(missing, np.inf, blocks).argmin(axis=1), np.where(missing, -np.inf, blocks).argmax(axis=1)
    gap = np.where(missing.any(axis=1), missing.argmax(axis=1), low)
    return np.unique(np.minimum(np.array([low, high, gap]) + size * np.arange(len(blocks)), len(values) - 1))


def _changed(analysis: Analysis, inside: slice) -> tuple[list[tuple[str, Flags]], int]:
    """Names and states in order of first change, and how many changed. Too long a list keeps the telling ones."""
    rows = [
        (int(np.argmax(states != states[0])), channel.id, states)
        for channel in analysis.record.digital
        if (states := channel.values()[inside]).any() and not states.all()
    ]
    ranks = {name: rank for rank, name in enumerate(analysis.operation.channels)}
    kept = sorted(rows, key=lambda row: (ranks.get(row[1], len(ranks)), row[0]))[:_MOST_ROWS]
    return [(cut(name, _NAME_LETTERS), states) for _, name, states in sorted(kept, key=lambda row: row[0])], len(rows)


def _digital(panel: Axes, shown: list[tuple[str, Flags]], count: int, time_ms: Floats) -> None:
    which = "" if len(shown) == count else f": {len(shown)} of {count}"
    panel.set_title(f"Digital channels that changed{which} (a bar is state 1)", loc="left")
    panel.set(ylim=(len(shown) - 0.25, -0.75), yticks=[])
    panel.hlines(range(len(shown)), time_ms[0], time_ms[-1], color=RULE, linewidth=0.7, zorder=0)
    for row, (name, states) in enumerate(shown):
        edges_ms = time_ms[np.minimum(runs(states), len(time_ms) - 1)]
        bars = [(start, stop - start) for start, stop in edges_ms]
        panel.broken_barh(bars, (row - 0.3, 0.6), color=BLUE, linewidth=0.5)
        where = ("axes fraction", "data")
        panel.annotate(name, (0, row), (-4, 0), where, "offset points", ha="right", va="center", size=7)
