"""The R-X plane: the measured loop's locus over the line and the zones of the mho and the quadrilateral."""

import numpy as np
from matplotlib.axes import Axes

from faultrec.arrays import Phasors
from faultrec.elements.impedance import six_loops
from faultrec.elements.model import ElementResult, Trace
from faultrec.frozen import frozen
from faultrec.report.plots import traces
from faultrec.report.plots.route import reach_of_place
from faultrec.report.plots.sheet import Sheet, entry
from faultrec.report.plots.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PASSING,
    RULE,
    SECOND,
    SOFT,
    STEADY,
    TINT,
    Look,
)
from faultrec.report.words import impedance_words, time_zero
from faultrec.report.zone_shapes import circle, quadrilateral
from faultrec.result import Analysis, Fault
from faultrec.settings.model import Line, Settings
from faultrec.symmetrical import as_labelled

_LOOPS = ("AG", "BG", "CG", "BC", "CA", "AB")  # the rows of `six_loops`
_FARTHEST = 4  # times the zones' own size: to follow a locus farther would shrink them to a dot
_LINE: Look = {"color": INK, "linewidth": 2.0}
_POLARISED: Look = SECOND | {"linewidth": 1.1}
_START: Look = {"marker": "s", "color": "white", "markeredgecolor": BLUE, "linestyle": ""}
_DECIDED: Look = {
    "marker": "D",
    "color": "white",
    "markeredgecolor": INK,
    "markersize": 5.5,
    "linestyle": "",
}
_SETTLED: Look = {"marker": "o", "color": ORANGE, "markeredgecolor": INK, "linestyle": ""}
_PLACE: Look = {"marker": "X", "color": GREEN, "markeredgecolor": "white", "markersize": 12, "linestyle": ""}


@frozen(eq=False)
class _Locus:
    """The loop that an element measured when its verdict was read."""

    name: str
    z_ohm: Phasors
    settled_ohm: complex
    circle_foot_ohm: complex  # where polarising has moved the end of the mho's diameter from the origin


def draw_impedance(sheet: Sheet, analysis: Analysis, fault: Fault) -> None:
    settings = analysis.settings
    cells = [
        traces.cell(fault, name, "x_ohm", _plane, settings, traces.ohms(analysis)) for name in ("mho", "quadrilateral")
    ]
    key = [
        entry("the line", _LINE),
        *([] if fault.elements["mho"].verdict == "reverse" else [entry("mho as polarised", _POLARISED)]),
        entry("steady stage", STEADY),
        entry("window filling, or later", PASSING),
        entry(f"at {time_zero(fault)}", _START),
        entry("verdict reached", _DECIDED),
        entry("settled value", _SETTLED),
        *([entry("concluded place", _PLACE)] if fault.location else []),
    ]
    sheet.grid(cells, 3.55, key, f"R ({traces.ohms(analysis)})", right_in=0.25, across_in=0.9)


def _plane(panel: Axes, fault: Fault, result: ElementResult, trace: Trace, settings: Settings, unit: str) -> None:
    line = settings.line
    assert line is not None  # or the element would not have applied
    traces.head_panel(panel, fault, result)
    is_mho, z1, zones = result.element.name == "mho", line.z1_ohm, settings.zones
    shapes = [
        circle(0, reach * z1) if is_mho else quadrilateral(z1, reach, zones.resistive_reach_ohm)
        for reach in zones.reach_pu
    ]
    locus = _locus(fault, result, line, settings)
    _frame(panel, shapes, locus, is_mho)
    for number, (shape, reach) in enumerate(zip(shapes, zones.reach_pu, strict=True), 1):
        panel.fill(shape.real, shape.imag, facecolor=TINT if number == 1 else "none", edgecolor=SOFT, linewidth=0.8)
        _label(panel, shape, number, is_mho)
        if is_mho and locus and result.verdict != "reverse" and (number == 1 or result.verdict == f"zone{number}"):
            polarised = circle(locus.circle_foot_ohm, reach * z1)
            panel.plot(polarised.real, polarised.imag, **_POLARISED)
    panel.plot([0, z1.real], [0, z1.imag], marker="_", markersize=7, markeredgewidth=1.5, **_LINE)
    if fault.location:
        place_ohm = reach_of_place(fault.location) * z1
        panel.plot(place_ohm.real, place_ohm.imag, **_PLACE)
    panel.set_ylabel(f"X ({unit})")
    if locus:
        _draw_locus(panel, fault, result, locus)


def _locus(fault: Fault, result: ElementResult, line: Line, settings: Settings) -> _Locus | None:
    r_ohm, x_ohm = result.values.get("r_ohm"), result.values.get("x_ohm")
    if r_ohm is None or x_ohm is None:
        return None
    settled_ohm = complex(r_ohm, x_ohm)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        loops = six_loops(fault.trajectory, line, settings)
        z_ohm = np.where(np.isfinite(loops.z_ohm), loops.z_ohm, complex(np.nan, np.nan))
    loop, instant = np.unravel_index(np.nanargmin(np.abs(z_ohm - settled_ohm)), z_ohm.shape)
    foot_ohm = settled_ohm - loops.polarising[loop, instant] / loops.i[loop, instant]
    return _Locus(as_labelled(_LOOPS[loop], fault.trajectory.waveforms.rotation), z_ohm[loop], settled_ohm, foot_ohm)


def _draw_locus(panel: Axes, fault: Fault, result: ElementResult, locus: _Locus) -> None:
    shown = 1000 * fault.time_s <= traces.shown_ms(fault)
    for z_ohm, look in ((locus.z_ohm[shown], PASSING), (locus.z_ohm[fault.trajectory.steady], STEADY)):
        panel.plot(z_ohm.real, z_ohm.imag, **look)
    points = [(locus.z_ohm[0], _START), (locus.settled_ohm, _SETTLED)]
    if result.time_s is not None:
        points.insert(1, (locus.z_ohm[np.searchsorted(fault.time_s, result.time_s)], _DECIDED))
    for point_ohm, look in points:
        panel.plot(point_ohm.real, point_ohm.imag, **look)
    z, (left, right), (bottom, top) = locus.settled_ohm, panel.get_xlim(), panel.get_ylim()
    value = impedance_words(z)
    off = "" if left <= z.real <= right and bottom <= z.imag <= top else ", off the scale"
    box = {"facecolor": "white", "edgecolor": RULE, "linewidth": 0.5, "pad": 2.5}
    panel.text(0.03, 0.98, f"{locus.name} loop: {value}{off}", transform=panel.transAxes, va="top", bbox=box, zorder=5)


def _frame(panel: Axes, shapes: list[Phasors], locus: _Locus | None, equal: bool) -> None:
    """The zones and the settled value. Only the mho keeps one scale, on which a short line's zones would be slivers."""
    points = np.concatenate(shapes)
    points.imag = np.maximum(points.imag, -points.imag.max() / 3)  # a wide quadrilateral's empty corner
    if locus and abs(locus.settled_ohm) < _FARTHEST * np.abs(points).max():
        points = np.append(points, locus.settled_ohm)
    parts = np.array([points.real, points.imag])
    middles, spans = (parts.max(axis=1) + parts.min(axis=1)) / 2, np.ptp(parts, axis=1)
    if equal:
        spans[:] = spans.max()
    panel.set_xlim(middles[0] - 0.62 * spans[0], middles[0] + 0.62 * spans[0])
    panel.set_ylim(middles[1] - 0.58 * spans[1], middles[1] + 0.66 * spans[1])
    panel.axhline(0, color=RULE, linewidth=0.7, zorder=1.5)
    panel.axvline(0, color=RULE, linewidth=0.7, zorder=1.5)


def _label(panel: Axes, shape: Phasors, zone: int, is_mho: bool) -> None:
    """On the zone's edge, each at its own place along it, so that close reaches do not print over each other."""
    if is_mho:
        at_ohm = shape[(35, 27, 19)[zone - 1]]
    else:
        at_ohm = shape[2] + (0.13, 0.33, 0.13)[zone - 1] * (shape[3] - shape[2])
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
    panel.text(at_ohm.real, at_ohm.imag, f"zone {zone}", ha="center", va="center", size=7.5, bbox=box, zorder=1.8)
