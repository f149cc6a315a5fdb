"""The three published distance methods: D1, D2, their ratio, and two of the three things that the papers call α."""

from matplotlib.axes import Axes

from faultrec.elements.model import ElementResult, Trace
from faultrec.elements.schemes import PUBLISHED
from faultrec.report.plots import traces
from faultrec.report.plots.route import reach_of_place
from faultrec.report.plots.sheet import Sheet, entry, margin_label
from faultrec.report.plots.style import CONCLUSION, PICKUP, SECOND, STEADY, THRESHOLD, TINT
from faultrec.report.words import verdict_words
from faultrec.result import Analysis, Fault
from faultrec.settings.model import Zones


def draw_distance(sheet: Sheet, analysis: Analysis, fault: Fault) -> None:
    zones, key, with_indices = analysis.settings.zones, traces.time_key(fault), ("source_independent", "pure_fault")
    if fault.location:
        key.append(entry("concluded place", CONCLUSION))
    if any(fault.elements[name].zone1_pickup_s is not None for name in PUBLISHED):
        key.append(entry("passing zone-1 pickup", PICKUP))
    cells = [
        *(traces.cell(fault, name, "d2_ohm", _indices_panel, traces.ohms(analysis)) for name in with_indices),
        *(
            traces.cell(fault, name, "ratio", _reach_panel, "ratio", "D1/D2", zones, 1 / zones.reach_pu[0])
            for name in with_indices
        ),
        traces.cell(
            fault, "additional_impedance", "location_pu", _reach_panel, "location_pu", "location α (pu)", zones, 1
        ),
        traces.cell(fault, "pure_fault", "deviation_deg", _deviation_panel),
    ]
    sheet.grid(cells, 1.22, key, traces.time_label(fault), right_in=0.7)


def _deviation_panel(panel: Axes, fault: Fault, result: ElementResult, trace: Trace) -> None:
    traces.open_time_panel(panel, fault, result, "deviation α (°)")
    traces.fit_limits(panel, fault, [trace.values["deviation_deg"]], (-20, 20))
    panel.axhline(0, **THRESHOLD)
    traces.draw_series(panel, fault, trace.values["deviation_deg"], jump=180)


def _indices_panel(panel: Axes, fault: Fault, result: ElementResult, trace: Trace, unit: str) -> None:
    traces.open_time_panel(panel, fault, result, f"D1, D2 ({unit})")
    d1, d2 = trace.values["d1_ohm"], trace.values["d2_ohm"]
    low, high = traces.fit_limits(panel, fault, [d1, d2], (0,))
    panel.axhline(0, **THRESHOLD)
    traces.draw_series(panel, fault, d1, jump=high - low)
    traces.draw_series(panel, fault, d2, SECOND, jump=high - low)
    handles = [entry("D1", STEADY), entry("D2", STEADY | SECOND)]
    panel.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.6, borderaxespad=0.2)


def _reach_panel(
    panel: Axes, fault: Fault, result: ElementResult, trace: Trace, key: str, label: str, zones: Zones, per_pu: float
) -> None:
    """A quantity that is `per_pu` times the place of the fault, against the zones."""
    traces.open_time_panel(panel, fault, result, label)
    reaches = [per_pu * reach for reach in zones.reach_pu]
    low, high = traces.fit_limits(panel, fault, [trace.values[key]], (0, reaches[1]))
    edges = [low, 0, *(min(reach, high) for reach in reaches), high]
    for name, start, stop in zip(("reverse", "zone1", "zone2", "zone3", "beyond"), edges, edges[1:], strict=False):
        if stop - start > 0.1 * (high - low):
            margin_label(panel, (start + stop) / 2, verdict_words(name))
        if name == result.verdict:
            panel.axhspan(start, stop, facecolor=TINT, zorder=0)
    for edge in (0, *reaches):
        panel.axhline(edge, **THRESHOLD)
    if fault.location:
        panel.axhline(per_pu * reach_of_place(fault.location), **CONCLUSION)
    if result.zone1_pickup_s is not None:
        panel.plot(1000 * result.zone1_pickup_s, 0.95, transform=panel.get_xaxis_transform(), **PICKUP)
    traces.draw_series(panel, fault, trace.values[key], jump=high - low)
