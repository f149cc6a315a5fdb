"""The circuit's samples as recorded, with the digital channels that changed."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from faultrec.arrays import Flags, Floats, Indices
from faultrec.report.plots import traces
from faultrec.report.plots.close_up import MOST_CYCLES, Span, event_spans
from faultrec.report.plots.panel import Panel
from faultrec.report.plots.sheet import WIDTH_IN, Sheet, cut, entry, upright_entry, width
from faultrec.report.plots.style import BLUE, INCEPTION, INK, ORANGE, RULE, SOFT, TRIP, Look
from faultrec.report.selection import trips_s
from faultrec.report.words import began_in_record, time_words
from faultrec.result import Analysis, Fault
from faultrec.signals.waveforms import FEWEST_PER_CYCLE, runs

_PHASES: dict[str, Look] = {
    "A": {"color": INK, "linewidth": 0.9},
    "B": {"color": ORANGE, "linewidth": 1.0, "linestyle": (0, (5, 1.2))},
    "C": {"color": BLUE, "linewidth": 1.1, "linestyle": (0, (1.3, 0.9))},
}
_STEPS: Look = {"drawstyle": "steps-mid", "linewidth": 1.3}
_END: Look = {"color": SOFT, "linewidth": 1.0, "linestyle": "--"}
_DISTURBANCE: Look = {"color": SOFT, "linewidth": 1.0, "linestyle": ":"}
_FEWEST_FILTERED = 3.9  # samples a cycle: a relay's filtered report is slow throughout, and still a wave
_MOST_POINTS = 2400  # two for each pixel across
_MOST_ROWS, _BRIEF_ROWS, _ROW_IN = 32, 7, 0.14
_NAME_LETTERS, _LETTER_IN, _TITLE_LETTER_IN = 36, 0.062, 0.072


def draw_event(sheet: Sheet, analysis: Analysis, fault: Fault | None, brief: bool = False) -> None:
    """`brief` is for the report's first page."""
    zero_s, label = 0.0, "ms from the first sample"
    if fault:
        zero_s = fault.inception_s
        label = f"{traces.time_label(fault)}, which is {time_words(zero_s)} after the first sample"
    _draw(sheet, analysis, event_spans(analysis, fault), zero_s, label, brief)


def has_more_than_brief(analysis: Analysis, fault: Fault | None) -> bool:
    """Whether the full close-up shows digital channels that the brief one has no room for."""
    spans_s = event_spans(analysis, fault)
    first, last = np.searchsorted(analysis.circuit.time_s, (spans_s[0][0], spans_s[-1][1]))
    return _changed(analysis, slice(max(first - 1, 0), last + 1), 0)[1] > _BRIEF_ROWS


def draw_record(sheet: Sheet, analysis: Analysis) -> None:
    _draw(sheet, analysis, [(0.0, float(analysis.circuit.time_s[-1]))], 0.0, "ms from the first sample")


def scaled_unit(peak: float, unit: str, primary: bool) -> tuple[float, str]:
    scale, prefix = (1000.0, "k") if peak >= 2000 else (1.0, "")
    return scale, f"{'' if primary else 'secondary '}{prefix}{unit}"


def _draw(
    sheet: Sheet, analysis: Analysis, spans_s: list[Span], zero_s: float, label: str, brief: bool = False
) -> None:
    """A column for each span, on one scale."""
    circuit, time_s = analysis.circuit, analysis.circuit.time_s
    cuts = [slice(max(first - 1, 0), last + 1) for first, last in np.searchsorted(time_s, spans_s).tolist()]
    times_ms = [1000 * (time_s[inside] - zero_s) for inside in cuts]
    groups = [(circuit.voltages, "Voltages", "V"), (circuit.currents, "Currents", "A")][circuit.voltages is None :]
    changed, count = _changed(analysis, slice(cuts[0].start, cuts[-1].stop), _BRIEF_ROWS if brief else _MOST_ROWS)
    marks = [(name, look, [t for t in times if _within(t, spans_s)]) for name, look, times in _marks(analysis)]
    key: list[Artist] = [entry(f"phase {name}", look) for name, look in _PHASES.items()]
    key += [(entry if "linestyle" in look else upright_entry)(name, look) for name, look, times_s in marks if times_s]
    rows_in = [0.95 if brief else 1.35] * len(groups) + ([_ROW_IN * (len(changed) + 0.5)] if changed else [])
    left_in = max([0.75, *(0.25 + _LETTER_IN * width(name) for name, _ in changed)])
    shares = [stop_s - start_s for start_s, stop_s in spans_s]
    panels = sheet.panels(rows_in, shares, key, left_in, right_in=0.3, across_in=0.2, between_in=0.28, above_in=0.25)
    rows = [panels[first : first + len(shares)] for first in range(0, len(panels), len(shares))]
    long = max(shares) * circuit.nominal_hz > MOST_CYCLES + 1
    title_letters = int((WIDTH_IN - left_in - 1.3) / _TITLE_LETTER_IN)
    first_ms = 1000 * (analysis.faults[0].inception_s - zero_s) if analysis.faults else 0.0

    for row, (phases, name, unit) in zip(rows, groups, strict=False):
        assert phases is not None
        parts = [3 * phases.values[:1, inside] if phases.residual_only else phases.values[:, inside] for inside in cuts]
        peak = max(float(np.nan_to_num(np.abs(values)).max()) for values in parts)
        scale, unit = scaled_unit(peak, unit, circuit.primary)
        for panel, values, time_ms in zip(row, parts, times_ms, strict=True):
            if long:
                _draw_peaks(panel, time_ms, values / scale, circuit.nominal_hz, first_ms)
            else:
                _draw_waves(panel, time_ms, values / scale, circuit.nominal_hz)
                panel.set_ylim(-1.06 * peak / scale or -1, 1.06 * peak / scale or 1)
            panel.locator_params(axis="y", nbins=5)
            panel.yaxis.gridded, panel.yaxis.numbered = True, panel is row[0]
        row[0].set_title(
            f"{'Residual current' if phases.residual_only else name}: {cut(', '.join(phases.ids), title_letters)}",
            loc="left",
        )
        row[0].set_ylabel(f"cycle peak ({unit})" if long else unit)
    if changed:
        for panel, inside, time_ms in zip(rows[-1], cuts, times_ms, strict=True):
            _digital(panel, [states[inside] for _, states in changed], time_ms)
        _name_digital(rows[-1][0], [name for name, _ in changed], count)
    elif analysis.record.digital:
        label += "; no digital channel changed"
    for panel, span_s in zip(panels, spans_s * len(rows), strict=True):
        panel.set_xlim(1000 * (span_s[0] - zero_s), 1000 * (span_s[1] - zero_s))
        panel.xaxis.numbered = panel in rows[-1]
        for _, look, times_s in marks:
            if marks_ms := [1000 * (t - zero_s) for t in times_s if _within(t, [span_s])]:
                panel.vlines(marks_ms, 0, 1, transform=panel.get_xaxis_transform(), **look)
    _label_time(rows[-1], label + "; the axis is broken" * (len(shares) > 1))


def _within(time_s: float, spans_s: list[Span]) -> bool:
    return any(start_s <= time_s <= stop_s for start_s, stop_s in spans_s)


def _label_time(row: list[Panel], label: str) -> None:
    """Under the middle of the whole row."""
    first, last = row[0].get_position(), row[-1].get_position()
    row[0].set_xlabel(label, x=(last.x1 - first.x0) / 2 / first.width)


def _marks(analysis: Analysis) -> list[tuple[str, Look, list[float]]]:
    spans = [fault.trajectory.span for fault in analysis.faults]
    others_s = [] if spans else [each.time_s for each in analysis.disturbances]
    reversals_s = [fault.inception_s + fault.reversal_s for fault in analysis.faults if fault.reversal_s is not None]
    return [
        ("inception", INCEPTION, [fault.inception_s for fault in analysis.faults if began_in_record(fault)]),
        ("fault ends", _END, [span.end_s for span in spans if span.end_s is not None and not span.evolves]),
        ("relay trips", TRIP, trips_s(analysis)),
        ("current reverses", _DISTURBANCE, reversals_s),
        ("disturbance", _DISTURBANCE, others_s),
    ]


def _draw_waves(panel: Axes, time_ms: Floats, values: Floats, nominal_hz: float) -> None:
    """Samples too far apart to follow the wave are dots, and nothing is drawn across a gap."""
    steps_ms = np.diff(time_ms)
    apart = steps_ms > 1000 / nominal_hz / FEWEST_PER_CYCLE
    if apart.all() and steps_ms.size and steps_ms.max() < 1000 / nominal_hz / _FEWEST_FILTERED:
        apart[:] = False
    alone, breaks = np.append(apart, True) & np.append(True, apart), np.flatnonzero(apart) + 1
    for row, look in zip(values, _PHASES.values(), strict=False):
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
    for row, look in zip(peaks, _PHASES.values(), strict=False):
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


def _changed(analysis: Analysis, inside: slice, most: int) -> tuple[list[tuple[str, Flags]], int]:
    """Names and states in order of first change, and how many changed. Too long a list keeps one of each role first."""
    rows = [
        (int(np.argmax(seen != seen[0])), channel.id, channel)
        for channel in analysis.record.digital
        if (seen := channel.values()[inside]).any() and not seen.all()
    ]
    operation = analysis.operation
    answer = operation.relay_answer.tripped_by if operation.relay_answer else ()
    moved = {name for _, name, _ in rows}
    one_a_role = {operation.roles.get(name): name for name in reversed(operation.channels) if name in moved}
    firsts = [name for name in operation.channels if name in one_a_role.values()]
    telling = dict.fromkeys([*firsts[:2], *answer[:1], *firsts, *answer, *operation.channels])
    ranks = {name: rank for rank, name in enumerate(telling)}
    kept = sorted(sorted(rows, key=lambda row: (ranks.get(row[1], len(ranks)), row[0]))[:most], key=lambda row: row[0])
    return [(cut(name, _NAME_LETTERS), channel.values()) for _, name, channel in kept], len(rows)


def _digital(panel: Axes, shown: list[Flags], time_ms: Floats) -> None:
    panel.set(ylim=(len(shown) - 0.25, -0.75), yticks=[])
    panel.hlines(range(len(shown)), time_ms[0], time_ms[-1], color=RULE, linewidth=0.7, zorder=0)
    bars = [
        [(start, row - 0.3), (start, row + 0.3), (stop, row + 0.3), (stop, row - 0.3)]
        for row, states in enumerate(shown)
        for start, stop in time_ms[np.minimum(runs(states), len(time_ms) - 1)]
    ]
    panel.add_collection(PolyCollection(bars, color=BLUE, linewidth=0.5), autolim=False)


def _name_digital(panel: Axes, names: list[str], count: int) -> None:
    which = "" if len(names) == count else f": {len(names)} of {count}"
    panel.set_title(f"Digital channels that changed{which} (a bar is state 1)", loc="left")
    for row, name in enumerate(names):
        where = ("axes fraction", "data")
        panel.annotate(name, (0, row), (-4, 0), where, "offset points", ha="right", va="center", size=7)
