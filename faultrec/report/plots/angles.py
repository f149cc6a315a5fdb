"""Phase selection and direction: angles over their sectors, and the index D."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter, MultipleLocator

from faultrec.arrays import Floats
from faultrec.elements.model import ElementResult, Sector, Trace
from faultrec.report.plots import traces
from faultrec.report.plots.sheet import Cell, Sheet, margin_label
from faultrec.report.plots.style import SOFT, THRESHOLD, TINT, WASH
from faultrec.report.words import number
from faultrec.result import Analysis, Fault

_LANE = 0.075  # the width of a column of sector names, as a share of the panel's
_NO_MEANING = {
    "delta_plus_deg": "δ⁺ has no meaning here: there is too little V2.",
    "delta_zero_deg": "δ⁰ has no meaning here: there is too little V0 or V2.",
    "i2_from_i0_deg": "∠I2−∠I0 has no meaning here: there is too little I0.",
}


def draw_phase_selection(sheet: Sheet, analysis: Analysis, fault: Fault) -> None:
    cells = [
        _angle_cell(fault, "voltage_angles", "delta_plus_deg", "δ⁺ = ∠V2 − ∠V1"),
        _angle_cell(fault, "voltage_angles", "delta_zero_deg", "δ⁰ = ∠V2 − ∠V0"),
        _angle_cell(fault, "current_angles", "i2_from_di1_deg", "∠I2 − ∠ΔI1"),
        _angle_cell(fault, "current_angles", "i2_from_i0_deg", "∠I2 − ∠I0"),
    ]
    sheet.grid(cells, 2.1, _key(fault), traces.time_label(fault), right_in=0.55, across_in=1.45)


def draw_direction(sheet: Sheet, analysis: Analysis, fault: Fault) -> None:
    cells = [
        _angle_cell(fault, "positive_sequence", "phi1_deg", "φ1 = ∠I1 − ∠V1"),
        _angle_cell(fault, "negative_sequence", "phi2_deg", "φ2 = ∠I2 − ∠(−V2)"),
        _angle_cell(fault, "zero_sequence", "phi0_deg", "φ0 = ∠I0 − ∠(−V0)"),
        _angle_cell(fault, "incremental", "angle_deg", "∠ΔV1 − ∠(ΔI1·Z1)"),
        traces.cell(fault, "current_only", "d", _index_panel),
        traces.cell(fault, "current_only", "d_printed", _printed_index_panel),
    ]
    sheet.grid(cells, 1.22, _key(fault), traces.time_label(fault), right_in=0.65)


def _angle_cell(fault: Fault, name: str, key: str, label: str) -> Cell:
    trace = traces.drawable(fault.elements[name])
    if trace and key in _NO_MEANING and not traces.steady_values(fault, trace.values[key]).size:
        return _NO_MEANING[key]
    return traces.cell(fault, name, key, _angle_panel, key, label)


def _angle_panel(panel: Axes, fault: Fault, result: ElementResult, trace: Trace, key: str, label: str) -> None:
    """One full turn, cut where it least disturbs the steady angle."""
    angle_deg, sectors = trace.values[key], trace.sectors.get(key, ())
    steady_deg = traces.steady_values(fault, angle_deg)
    traces.open_time_panel(panel, fault, result, f"{label} (°)")
    low_deg = _lower_edge(steady_deg, sectors, result.verdict)
    panel.set_ylim(low_deg, low_deg + 360)
    panel.yaxis.set_major_locator(MultipleLocator(90 if len(sectors) < 3 else 60))
    panel.yaxis.set_major_formatter(FuncFormatter(lambda deg, _: number(180 - (180 - deg) % 360, 0)))
    _draw_sectors(panel, sectors, result.verdict, low_deg)
    traces.draw_series(panel, fault, (angle_deg - low_deg) % 360 + low_deg, jump=180)


def _key(fault: Fault) -> list[Artist]:
    return [*traces.time_key(fault), Patch(facecolor=TINT, edgecolor=SOFT, linewidth=0.5, label="the verdict's sector")]


def _gives(sector: Sector, verdict: str) -> bool:
    """The sector of a pair of phases serves for that pair to ground too."""
    return verdict in sector.label.split(", ") or verdict.removesuffix("G") == sector.label


def _lower_edge(steady_deg: Floats, sectors: Sequence[Sector], verdict: str) -> float:
    """A sector's edge, so that sectors stay whole, unless the steady angle is near every one."""
    middle_deg = float(np.angle(np.exp(1j * np.radians(steady_deg)).sum(), deg=True))
    edges = [sector.start_deg for lane in _lanes(sectors, verdict)[:1] for sector in lane]
    clear = [edge for edge in edges if abs((edge - middle_deg) % 360 - 180) < 165]
    if len(sectors) == 2 and sectors[1].start_deg in clear:
        return sectors[1].start_deg  # forward above reverse, in every panel that allows it
    return min(clear, key=lambda edge: abs((edge - middle_deg) % 360 - 180), default=middle_deg - 180)


def _lanes(sectors: Sequence[Sector], verdict: str) -> list[list[Sector]]:
    """Sets of sectors that do not overlap, with the verdict's set first."""
    lanes: list[list[Sector]] = []
    for sector in sectors:
        inside_deg = np.linspace(sector.start_deg + 0.01, sector.stop_deg - 0.01, 9)
        free = [lane for lane in lanes if not any(other.holds(inside_deg).any() for other in lane)]
        if free:
            free[0].append(sector)
        else:
            lanes.append([sector])
    return sorted(lanes, key=lambda lane: not any(_gives(sector, verdict) for sector in lane))


def _draw_sectors(panel: Axes, sectors: Sequence[Sector], verdict: str, low_deg: float) -> None:
    """Names stand in columns beside the panel. The first column's edges run across it."""
    beside = panel.get_yaxis_transform()
    for column, lane in enumerate(_lanes(sectors, verdict)):
        x = 1 + column * _LANE
        for sector in lane:
            fill = TINT if _gives(sector, verdict) else WASH
            for start, stop in _pieces(sector, low_deg):
                box = Rectangle((x, start), _LANE, stop - start, transform=beside, clip_on=False)
                panel.add_artist(box).set(facecolor=fill, edgecolor=SOFT, linewidth=0.5)
                if stop - start >= 0.4 * (sector.stop_deg - sector.start_deg):
                    middle = (x + _LANE * 0.54, (start + stop) / 2)
                    panel.text(*middle, sector.label, transform=beside, rotation=90, ha="center", va="center", size=7.5)
                if column == 0:
                    inside = fill if fill == TINT else "none"
                    panel.axhspan(start, stop, facecolor=inside, edgecolor=SOFT, linewidth=0.5, zorder=0)


def _pieces(sector: Sector, low_deg: float) -> list[tuple[float, float]]:
    """The sector within the turn that starts at `low_deg`: in two pieces if the cut runs through it."""
    start = round(sector.start_deg - low_deg, 6) % 360 + low_deg
    stop = start + sector.stop_deg - sector.start_deg
    pieces = [(start, min(stop, low_deg + 360)), (low_deg, stop - 360)]
    return [(start, stop) for start, stop in pieces if stop - start > 0.01]


def _index_panel(panel: Axes, fault: Fault, result: ElementResult, trace: Trace) -> None:
    traces.open_time_panel(panel, fault, result, "index D")
    low, high = traces.fit_limits(panel, fault, [trace.values["d"]], (-0.7, 0.7))
    panel.axhline(0, **THRESHOLD)
    for direction, edge in (("forward", high), ("reverse", low)):
        margin_label(panel, edge / 2, direction)
        if result.verdict == direction:
            panel.axhspan(0, edge, facecolor=TINT, zorder=0)
    traces.draw_series(panel, fault, trace.values["d"])


def _printed_index_panel(panel: Axes, fault: Fault, result: ElementResult, trace: Trace) -> None:
    panel.set_title("D as the paper prints it, which gives no verdict here", loc="left")
    traces.mark_time(panel, fault, result, "D as printed")
    traces.fit_limits(panel, fault, [trace.values["d_printed"]], (-0.7, 0.7))
    panel.axhline(0, **THRESHOLD)
    panel.plot(1000 * fault.time_s, trace.values["d_printed"], color=SOFT, linewidth=1.0)
