"""An element's quantities over time, as most panels show them."""

import textwrap
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from faultrec.arrays import Flags, Floats
from faultrec.elements.model import NOT_APPLICABLE, ElementResult, Trace
from faultrec.report.facts import differs
from faultrec.report.plots.sheet import Cell, entry, upright_entry
from faultrec.report.plots.style import DECISION, INCEPTION, PASSING, STEADY, Look
from faultrec.report.words import listed, time_words, time_zero, verdict_words
from faultrec.result import Analysis, Fault

SHOWN_CYCLES = 10  # verdicts settle within six; a long fault would squeeze them into a corner


def time_label(fault: Fault) -> str:
    return f"ms from {time_zero(fault)}"


def time_key(fault: Fault) -> list[Artist]:
    return [
        upright_entry(time_zero(fault), INCEPTION),
        entry("verdict reached", DECISION),
        entry("steady stage", STEADY),
        entry("window filling, or later", PASSING),
    ]


def ohms(analysis: Analysis) -> str:
    return "Ω" if analysis.circuit.primary else "secondary Ω"


def shown_ms(fault: Fault) -> float:
    return 1000 * min(max(float(fault.time_s[-1]), 0.005), SHOWN_CYCLES / fault.trajectory.waveforms.nominal_hz)


def cell(fault: Fault, name: str, key: str, paint: Callable[..., None], *arguments: object) -> Cell:
    """For an element's quantity. `paint` gets the panel, the fault, the result, the trace, and these arguments."""
    result = fault.elements[name]
    if (trace := drawable(result)) is None:
        return why_absent(fault, result)
    if not steady_values(fault, trace.values[key]).size and result.time_s is None and result.zone1_pickup_s is None:
        return f"Nothing to draw for {name}: {result.reason or 'its phasors are too small'}."
    return lambda panel: paint(panel, fault, result, trace, *arguments)


def why_absent(fault: Fault, result: ElementResult) -> str:
    """The same sentence for all the elements that lack the same thing."""
    alike = [name for name, each in fault.elements.items() if each.reason == result.reason]
    return f"Not applicable ({listed(alike)}): {result.reason}."


def drawable(result: ElementResult) -> Trace | None:
    return None if result.verdict == NOT_APPLICABLE else result.trace


def verdict_at(result: ElementResult) -> str:
    return verdict_words(result.verdict) + ("" if result.time_s is None else f" at {time_words(result.time_s)}")


def head_panel(panel: Axes, fault: Fault, result: ElementResult) -> None:
    """With the element's verdict, and why it has none."""
    name = result.element.name
    mark = "! " if differs(fault, name) else ""
    panel.set_title(f"{mark}{name}: {verdict_at(result)}", loc="left", weight="bold" if mark else "normal")
    if result.reason:
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.5}
        text = textwrap.fill(result.reason, 48)
        panel.text(0.98, 0.03, text, transform=panel.transAxes, ha="right", va="bottom", size=7.5, bbox=box, zorder=5)


def open_time_panel(panel: Axes, fault: Fault, result: ElementResult, label: str) -> None:
    head_panel(panel, fault, result)
    mark_time(panel, fault, result, label)


def mark_time(panel: Axes, fault: Fault, result: ElementResult, label: str) -> None:
    panel.set_xlim(-0.04 * shown_ms(fault), shown_ms(fault))
    panel.set_ylabel(label)
    panel.axvline(0, **INCEPTION)
    if result.time_s is not None:
        panel.axvline(1000 * result.time_s, **DECISION)


def draw_series(panel: Axes, fault: Fault, values: Floats, look: Look | None = None, jump: float = np.inf) -> None:
    """Thick through the steady stage, on which the verdict rests. A step larger than `jump` is left unjoined."""
    values = np.where(np.isfinite(values), values, np.nan)
    breaks = np.flatnonzero(np.abs(np.diff(values)) > jump) + 1
    time_ms = np.insert(1000 * fault.time_s, breaks, np.nan)
    steady = np.where(fault.trajectory.steady, values, np.nan)
    few: Look = {"marker": "o", "markersize": 3} if np.count_nonzero(np.isfinite(steady)) < 3 else {}
    panel.plot(time_ms, np.insert(values, breaks, np.nan), **(PASSING | (look or {})))
    panel.plot(time_ms, np.insert(steady, breaks, np.nan), **(STEADY | few | (look or {})))


def steady_values(fault: Fault, values: Floats) -> Floats:
    kept: Flags = fault.trajectory.steady & np.isfinite(values)
    return values[kept]


def fit_limits(panel: Axes, fault: Fault, series: Sequence[Floats], marks: Sequence[float]) -> tuple[float, float]:
    """Show the marks and the bulk of the steady stage. The first cycle is wild, and may run off the panel."""
    kept = [steady for values in series if (steady := steady_values(fault, values)).size]
    held = [*marks, *(float(edge) for steady in kept for edge in np.percentile(steady, [10, 90]))]
    room = 0.2 * (max(held) - min(held)) or 1.0
    return panel.set_ylim(min(held) - room, max(held) + room)
