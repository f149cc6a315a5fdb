"""Where along the line the fault probably is, and for two ends the voltage profiles that meet there."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from faultrec.location.model import Location, Profiles
from faultrec.network.route import Route
from faultrec.report.plots.route import SECTIONS, draw_route, place_of_reach, route_of
from faultrec.report.plots.sheet import NothingToDraw, Sheet, cut, entry
from faultrec.report.plots.style import BLUE, CONCLUSION, INK, SECOND, SOFT, STEADY, TINT, WASH, Look
from faultrec.report.plots.waveforms import scaled_unit
from faultrec.report.words import distance_words
from faultrec.result import Analysis, Fault
from faultrec.settings.model import Settings
from faultrec.units import KM_PER_MILE

Marks = Sequence[tuple[float, str, Look]]  # this bus, the zone-1 reach and the far bus, in per unit

_SEQUENCES = ("zero", "positive", "negative")
_WIDE_PU = 0.15  # a close-up of a wider interval would show no more than the whole line does
_LABEL_SHARE = 0.06  # of a panel's width: the room for an upright label
_REACH: Look = {"color": SOFT, "linewidth": 1.0, "linestyle": "--"}
_BUS: Look = {"color": INK, "linewidth": 1.8}


def draw_location(sheet: Sheet, analysis: Analysis, fault: Fault) -> None:
    location, settings = fault.location, analysis.settings
    if location is None:
        off_line = fault.on_line is False or fault.direction == "reverse"
        why = ("The fault is not on this line, so it has no place along it.",) if off_line else fault.unsettled
        raise NothingToDraw(*why or ("The record does not show where the fault is.",))
    route = route_of(location)
    far_pu = route.length_pu if route else 1.0
    reach_pu = place_of_reach(analysis, route, settings.zones.reach_pu[0])
    far_name = cut(route.end.tap, 20) if route and route.end.tap else "far bus"
    marks = ((0.0, "this bus", _BUS), (reach_pu, "zone-1 reach", _REACH), (far_pu, far_name, _BUS))
    length, unit = _length(location, settings)
    rows_in = [0.7] * bool(route) + ([1.35, 1.35] if location.profiles else [1.7])
    width_pu = max(location.high_pu - location.low_pu, 0.002)
    whole_pu = (min(0.0, location.low_pu) - 0.04 * far_pu, max(far_pu, location.high_pu) + 0.12 * far_pu)
    close_pu = (max(location.low_pu - width_pu, whole_pu[0]), min(location.high_pu + width_pu, whole_pu[1]))
    spans_pu = [whole_pu, close_pu] if width_pu < _WIDE_PU else [whole_pu]
    columns = (2.3, 1)[: len(spans_pu)]
    panels = sheet.panels(rows_in, columns, _key(location, route), right_in=0.3, across_in=0.8, between_in=0.5)
    ends = "one end" if location.method == "one_ended" else "all ends" if analysis.remotes[1:] else "both ends"
    for column, span_pu in enumerate(spans_pu):
        rows, whole = panels[column :: len(columns)], not column
        for panel in rows:
            _along_line(panel, location, span_pu, marks, length)
        rows[-1].set_xlabel(f"{unit} from this end" + " (0 to 1 is the line)" * (unit == "pu" and whole))
        if route:
            rows[0].set_title("The line as built" if whole else "Close up", loc="left")
            draw_route(rows.pop(0), route, length, unit, named=whole)
        _density(rows[0], location, f"From {ends}: {distance_words(location, settings)}" if whole else "Close up")
        _name_marks(rows[0], location, marks)
        if location.profiles:
            title = f"The {_SEQUENCES[location.profiles.sequence]}-sequence voltage, worked out from each end"
            _profiles(rows[1], location.profiles, title if whole else "Close up", analysis.circuit.primary)


def _key(location: Location, route: Route | None) -> list[Artist]:
    key: list[Artist] = [
        entry("concluded place", CONCLUSION),
        Patch(facecolor=TINT, label="95% interval"),
        Patch(facecolor=WASH, label="off the line"),
    ]
    if route and any(stretch.kind == "cable" for stretch in route.stretches):
        key += [entry(kind, look) for kind, look in SECTIONS.items()]
    if location.profiles:
        key += [entry("from this end", STEADY), entry("from the far end", STEADY | SECOND)]
    return key


def _length(location: Location, settings: Settings) -> tuple[float, str]:
    """Of one per unit, in the unit that the line was given in."""
    if not location.length_km:
        return 1.0, "pu"
    unit = settings.line.shown_in if settings.line else "km"
    return location.length_km / (KM_PER_MILE if unit == "mi" else 1), unit


def _along_line(panel: Axes, location: Location, span_pu: tuple[float, float], marks: Marks, length: float) -> None:
    """The panel's own x is in per unit, and its ticks are in `length`'s unit."""
    panel.set_xlim(span_pu)
    panel.xaxis.set_major_locator(_Distances(length, 8 if span_pu[0] < 0 and span_pu[1] > marks[-1][0] else 4))
    panel.xaxis.set_major_formatter(FuncFormatter(lambda pu, _: f"{pu * length:z.6g}".replace("-", "−")))
    for start, stop in ((span_pu[0], 0), (marks[-1][0], span_pu[1])):
        if start < stop:
            panel.axvspan(start, stop, facecolor=WASH, zorder=0)
    panel.axvspan(location.low_pu, location.high_pu, facecolor=TINT, zorder=0.5)
    panel.axvline(location.pu, zorder=3, **CONCLUSION)
    for place, _, look in marks:
        if span_pu[0] <= place <= span_pu[1]:
            panel.axvline(place, **look)


class _Distances(MaxNLocator):
    def __init__(self, length: float, most: int) -> None:
        super().__init__(most, steps=[1, 2, 5, 10])
        self._length = length

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [value / self._length for value in super().tick_values(vmin * self._length, vmax * self._length)]


def _name_marks(panel: Axes, location: Location, marks: Marks) -> None:
    low, high = panel.get_xlim()
    for place, name, _ in marks:
        if low <= place <= high:
            crowded = any(0 < other - place < _LABEL_SHARE * (high - low) for other, _, _ in marks)
            left = crowded or 0 < place < location.pu  # else on the side away from the peak
            style: Look = {"rotation": 90, "ha": "right" if left else "left", "va": "top", "size": 7.5}
            where = ("data", "axes fraction")
            panel.annotate(name, (place, 0.98), (-3 if left else 3, 0), where, "offset points", **style)


def _density(panel: Axes, location: Location, title: str) -> None:
    panel.set_title(title, loc="left")
    panel.set_yticks([])
    if location.place_pu is not None and location.density is not None:
        panel.plot(location.place_pu, location.density, color=BLUE, linewidth=1.5)
        panel.set_ylim(0, 1.08 * float(np.nanmax(location.density)) or 1)
        panel.set_ylabel("probability")


def _profiles(panel: Axes, profiles: Profiles, title: str, primary: bool) -> None:
    volts = np.abs([profiles.local_v, profiles.remote_v])
    scale, unit = scaled_unit(float(volts.max()), "V", primary)
    panel.plot(profiles.place_pu, volts[0] / scale, **STEADY)
    panel.plot(profiles.place_pu, volts[1] / scale, **STEADY | SECOND)
    seen = np.array([np.interp(np.linspace(*panel.get_xlim(), 50), profiles.place_pu, row) for row in volts]) / scale
    room = 0.08 * float(np.ptp(seen)) or 1.0
    panel.set(ylim=(seen.min() - room, seen.max() + room), ylabel=f"|V{profiles.sequence}| ({unit})")
    panel.set_title(title, loc="left")
