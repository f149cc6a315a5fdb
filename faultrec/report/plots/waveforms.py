"""The circuit's samples as recorded, with the digital channels that changed."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from faultrec.arrays import Flags, Floats, Indices
from faultrec.circuits.model import Circuit, Phases
from faultrec.report.plots import traces
from faultrec.report.plots.sheet import Sheet, cut, entry, upright_entry
from faultrec.report.plots.style import BLUE, INCEPTION, INK, ORANGE, RULE, SOFT, Look
from faultrec.report.words import time_words
from faultrec.result import Analysis, Fault
from faultrec.signals.waveforms import FEWEST_PER_CYCLE, runs

Span = tuple[float, float]  # seconds from the first sample

_PHASES: dict[str, Look] = {
    "A": {"color": INK, "linewidth": 0.9},
    "B": {"color": ORANGE, "linewidth": 1.0, "linestyle": (0, (5, 1.2))},
    "C": {"color": BLUE, "linewidth": 1.1, "linestyle": (0, (1.3, 0.9))},
}
_END: Look = {"color": SOFT, "linewidth": 1.0, "linestyle": "--"}
_DISTURBANCE: Look = {"color": SOFT, "linewidth": 1.0, "linestyle": ":"}
_BEFORE_CYCLES, _AFTER_CYCLES, _NO_FAULT_CYCLES = 3, 5, 16
_MOST_POINTS = 2400  # two for each pixel across
_MOST_ROWS, _ROW_IN = 24, 0.16


def event_span(analysis: Analysis, fault: Fault | None) -> Span:
    """Round the fault; with none, round the relay's first act, the first disturbance or the trigger."""
    cycle_s, last_s = 1 / analysis.circuit.nominal_hz, float(analysis.circuit.time_s[-1])
    if fault:
        start_s = fault.inception_s
        stop_s = last_s if fault.duration_s is None else start_s + fault.duration_s + _AFTER_CYCLES * cycle_s
    else:
        events_s = [each.time_s for each in analysis.disturbances if each.kind != "start_up"]
        events_s += [moment.time_s for moment in analysis.operation.timeline if moment.actor == "relay"]
        start_s = min(max(events_s[0] if events_s else analysis.record.trigger_s or 0.0, 0.0), last_s)
        stop_s = start_s + _NO_FAULT_CYCLES * cycle_s
    return max(start_s - _BEFORE_CYCLES * cycle_s, 0.0), min(stop_s, last_s)


def draw_event(sheet: Sheet, analysis: Analysis, fault: Fault | None) -> None:
    span_s = event_span(analysis, fault)
    if fault:
        label = f"{traces.TIME_LABEL}, which is {time_words(fault.inception_s)} after the first sample"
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
    changed = _changed(analysis, inside)
    marks = [(name, look, [t for t in times if span_s[0] <= t <= span_s[1]]) for name, look, times in _marks(analysis)]
    key: list[Artist] = [entry(f"phase {name}", look) for name, look in _PHASES.items()]
    key += [(entry if "linestyle" in look else upright_entry)(name, look) for name, look, times_s in marks if times_s]
    rows_in = [1.6] * len(groups) + ([_ROW_IN * (min(len(changed), _MOST_ROWS) + 0.5)] if changed else [])
    panels = sheet.panels(rows_in, key=key, left_in=2.0 if changed else 0.75, right_in=0.3, between_in=0.36)

    for panel, (phases, name, unit) in zip(panels, groups, strict=False):
        assert phases is not None
        panel.set_title(cut(f"{name}: {', '.join(phases.ids)}", 95), loc="left")
        _analog(panel, circuit, phases, inside, time_ms, unit)
    if changed:
        _digital(panels[-1], changed, time_ms)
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
    return [
        ("inception", INCEPTION, [span.inception_s for span in spans]),
        ("fault ends", _END, [span.end_s for span in spans if span.end_s is not None and not span.evolves]),
        ("disturbance", _DISTURBANCE, others_s),
    ]


def _analog(panel: Axes, circuit: Circuit, phases: Phases, inside: slice, time_ms: Floats, unit: str) -> None:
    """Samples too far apart to follow the wave are dots, and nothing is drawn across a gap."""
    values = phases.values[:, inside]
    scale, unit = scaled_unit(float(np.nan_to_num(np.abs(values)).max()), unit, circuit.primary)
    apart = np.diff(time_ms) > 1000 / circuit.nominal_hz / FEWEST_PER_CYCLE
    alone, breaks = np.append(apart, True) & np.append(True, apart), np.flatnonzero(apart) + 1
    dense = time_ms[-1] - time_ms[0] > 40_000 / circuit.nominal_hz  # past forty cycles, dashes only blur
    for row, look in zip(values / scale, _PHASES.values(), strict=True):
        kept = _extremes(row)
        at = np.unique(np.searchsorted(kept, breaks))
        look = look | {"linestyle": "-", "linewidth": 0.5} if dense else look
        panel.plot(np.insert(time_ms[kept], at, np.nan), np.insert(row[kept], at, np.nan), **look)
        dots = np.flatnonzero(alone)[_extremes(row[alone])]
        panel.plot(time_ms[dots], row[dots], ".", color=look["color"], markersize=2)
    panel.set_ylabel(unit)
    panel.grid(axis="y")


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


def _changed(analysis: Analysis, inside: slice) -> list[tuple[str, Flags]]:
    """Those that the timeline names first, since a long list is cut short; then in order of their first change."""
    told = " ".join(moment.what for moment in analysis.operation.timeline)
    rows = []
    for channel in analysis.record.digital:
        states = channel.values()[inside]
        if states.any() and not states.all():
            rows.append((channel.id not in told, int(np.argmax(states != states[0])), channel.id, states))
    return [(name, states) for _, _, name, states in sorted(rows, key=lambda row: row[:2])]


def _digital(panel: Axes, changed: list[tuple[str, Flags]], time_ms: Floats) -> None:
    shown = changed[:_MOST_ROWS]
    count = "" if len(shown) == len(changed) else f": {len(shown)} of {len(changed)}"
    panel.set_title(f"Digital channels that changed{count} (a bar is state 1)", loc="left")
    panel.set(ylim=(len(shown) - 0.25, -0.75), yticks=[])
    panel.hlines(range(len(shown)), time_ms[0], time_ms[-1], color=RULE, linewidth=0.7, zorder=0)
    for row, (name, states) in enumerate(shown):
        edges_ms = time_ms[np.minimum(runs(states), len(time_ms) - 1)]
        bars = [(start, stop - start) for start, stop in edges_ms]
        panel.broken_barh(bars, (row - 0.3, 0.6), color=BLUE, linewidth=0.5)
        where = ("axes fraction", "data")
        panel.annotate(cut(name, 29), (0, row), (-4, 0), where, "offset points", ha="right", va="center", size=7)
