"""The line as it is built, drawn along the route on which a fault is placed."""

import numpy as np
from matplotlib.path import Path

from faultrec.location.model import Location
from faultrec.network.route import Junction, Route, SeriesCapacitor, ShuntReactor
from faultrec.report.plots.panel import Panel
from faultrec.report.plots.sheet import cut
from faultrec.report.plots.style import BLUE, INK, ORANGE, Look
from faultrec.result import Analysis

SECTIONS: dict[str, Look] = {
    "overhead": {"color": INK, "linewidth": 1.6},
    "cable": {"color": ORANGE, "linewidth": 6},
}
_NAME_LETTERS = 24
_CLEAR_OF_BUS = 0.02  # of the panel's width: a capacitor at a terminal is drawn on the line's side of it
_PAPER = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
_PLATES = Path([(-1, -3), (-1, 3), (1, 3), (1, -3)], [Path.MOVETO, Path.LINETO] * 2)
_CAPACITOR: Look = {"marker": _PLATES, "markersize": 14, "markeredgewidth": 2, "color": BLUE, "zorder": 4}


def route_of(location: Location) -> Route | None:
    """None for a plain overhead line, which has nothing to show."""
    route = location.route
    return route if route and (route.parts[1:] or route.stretches[0].kind == "cable") else None


def place_of_reach(analysis: Analysis, route: Route | None, reach_pu: float) -> float:
    """A zone is set in ohms, which on a line of several sections do not grow evenly with distance."""
    if route is None or analysis.settings.line is None:
        return reach_pu
    edges_pu = np.array([*(stretch.at_pu for stretch in route.stretches), route.length_pu])
    reaches = route.z_ohm(edges_pu)[:, 1].imag / analysis.settings.line.z1_ohm.imag
    return float(np.interp(reach_pu, reaches, edges_pu) + max(reach_pu - reaches[-1], 0))


def reach_of_place(location: Location) -> float:
    """The concluded place in per unit of the line's impedance, as an element would ideally measure it."""
    if location.reach_pu is None:
        return location.pu
    return float(np.interp(location.pu, (location.low_pu, location.high_pu), location.reach_pu))


def draw_route(panel: Panel, route: Route, length: float, unit: str, named: bool) -> None:
    """Sections along the middle, with the other legs off it and the fittings on it. `length` is of 1 pu."""
    panel.set_ylim(-1, 1)
    panel.set_yticks([])
    for stretch in route.stretches:
        ends_pu = [stretch.at_pu, stretch.at_pu + stretch.length_pu]
        panel.plot(ends_pu, [0, 0], **SECTIONS[stretch.kind])
    junctions = 0
    for part in route.parts:
        if isinstance(part, SeriesCapacitor):
            clear_pu = _CLEAR_OF_BUS * float(np.ptp(panel.get_xlim()))
            panel.plot(np.clip(part.at_pu, clear_pu, route.length_pu - clear_pu), 0, **_CAPACITOR)
            label, height = f"{part.x_ohm:.3g} Ω capacitor", -0.62
        elif isinstance(part, ShuntReactor):
            panel.plot([part.at_pu] * 2, [0, -0.3], marker="v", markevery=[1], **SECTIONS["overhead"])
            label, height = "reactor", 0.45
        elif isinstance(part, Junction):
            height, junctions = (0.62, -0.62)[junctions % 2], junctions + 1  # by turns, so that names keep apart
            kind = part.side.stretches[0].kind if part.side.stretches else "overhead"
            panel.plot([part.at_pu] * 2, [0, height], **SECTIONS[kind])
            panel.plot(part.at_pu, 0, "o", color=INK, markersize=5)
            label = _leg_words(part.side, length, unit)
        else:
            continue
        if named:
            side = -1 if part.at_pu > route.length_pu / 2 else 1
            style: Look = {"ha": "left" if side > 0 else "right", "va": "center", "size": 7.5, "bbox": _PAPER}
            panel.annotate(label, (part.at_pu, height), (5 * side, 0), textcoords="offset points", **style)


def _leg_words(leg: Route, length: float, unit: str) -> str:
    name = cut(leg.end.tap, _NAME_LETTERS) if leg.end.tap else "the main line's other end"
    return f"{leg.length_pu * length:.3g} {unit} to {name}" if leg.length_pu else name
