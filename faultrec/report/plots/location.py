"""Where along the line the fault probably is, and for two ends the voltage profiles that meet there."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from faultrec.location.model import Location, Profiles
from faultrec.report.plots.sheet import NothingToDraw, Sheet, entry
from faultrec.report.plots.style import BLUE, CONCLUSION, INK, SECOND, SOFT, STEADY, TINT, WASH, Look
from faultrec.report.plots.waveforms import scaled_unit
from faultrec.report.words import distance_words
from faultrec.result import Analysis, Fault
from faultrec.settings.model import Settings
from faultrec.units import KM_PER_MILE

_SEQUENCES = ("zero", "positive", "negative")
_WIDE_PU = 0.15  # a close-up of a wider interval would show no more than the whole line does
_REACH: Look = {"color": SOFT, "linewidth": 1.0, "linestyle": "--"}
_BUS: Look = {"color": INK, "linewidth": 1.8}


def draw_location(sheet: Sheet, analysis: Analysis, fault: Fault) -> None:
    location, settings = fault.location, analysis.settings
    if location is None:
        off_line = fault.on_line is False or fault.direction == "reverse"
        why = ("The fault is not on this line, so it has no place along it.",) if off_line else fault.unsettled
        raise NothingToDraw(*why or ("The record does not show where the fault is.",))
    key: list[Artist] = [
        entry("concluded place", CONCLUSION),
        Patch(facecolor=TINT, label="95% interval"),
        entry("zone-1 reach", _REACH),
        entry("bus", _BUS),
        Patch(facecolor=WASH, label="off the line"),
    ]
    if location.profiles:
        key += [entry("from this end", STEADY), entry("from the far end", STEADY | SECOND)]
    rows_in = [1.9, 1.9] if location.profiles else [2.2]
    half_pu = max(location.high_pu - location.low_pu, 0.002)
    whole_pu = (min(0.0, location.low_pu) - 0.04, max(1.0, location.high_pu) + 0.12)
    close_pu = (max(location.low_pu - half_pu, whole_pu[0]), min(location.high_pu + half_pu, whole_pu[1]))
    spans_pu = [whole_pu, close_pu] if half_pu < _WIDE_PU else [whole_pu]
    columns = (2.3, 1)[: len(spans_pu)]
    panels = sheet.panels(rows_in, columns, key, right_in=0.3, across_in=0.8, between_in=1.1, above_in=0.68)
    upper, lower = panels[: len(columns)], panels[len(columns) :]
    for panel, span_pu in zip(panels, spans_pu * len(rows_in), strict=True):
        _along_line(panel, location, settings, span_pu, named=panel in upper)
    ends = "both ends" if location.method == "two_ended" else "one end"
    for panel, title in zip(upper, (f"From {ends}: {distance_words(location, settings)}", "Close up"), strict=False):
        _density(panel, location, title)
    if location.profiles:
        whole = f"The {_SEQUENCES[location.profiles.sequence]}-sequence voltage, worked out from each end"
        for panel, title in zip(lower, (whole, "Close up"), strict=False):
            _profiles(panel, location.profiles, title, analysis.circuit.primary)


def _along_line(panel: Axes, location: Location, settings: Settings, span_pu: tuple[float, float], named: bool) -> None:
    panel.set(xlim=span_pu, xlabel="pu of the line, from this end")
    for start, stop in ((span_pu[0], 0), (1, span_pu[1])):
        if start < stop:
            panel.axvspan(start, stop, facecolor=WASH, zorder=0)
    panel.axvspan(location.low_pu, location.high_pu, facecolor=TINT, zorder=0.5)
    panel.axvline(location.pu, zorder=3, **CONCLUSION)
    reach = settings.zones.reach_pu[0]
    for place, name, look in ((0, "this bus", _BUS), (reach, "zone-1 reach", _REACH), (1, "far bus", _BUS)):
        if not span_pu[0] <= place <= span_pu[1]:
            continue
        panel.axvline(place, **look)
        if named:
            where = ("data", "axes fraction")
            left = 0 < place < location.pu  # on the side away from the peak
            style: Look = {"rotation": 90, "ha": "right" if left else "left", "va": "top", "size": 7.5}
            panel.annotate(name, (place, 0.98), (-3 if left else 3, 0), where, "offset points", **style)
    if location.length_km:
        unit = settings.line.shown_in if settings.line else "km"
        length = location.length_km / (KM_PER_MILE if unit == "mi" else 1)
        top = panel.secondary_xaxis(
            "top", functions=(lambda pu: np.multiply(pu, length), lambda x: np.divide(x, length))
        )
        top.locator_params(axis="x", nbins=3 if span_pu[1] - span_pu[0] < 1 else 8)
        top.xaxis.set_major_formatter(f"{{x:g}} {unit}")


def _density(panel: Axes, location: Location, title: str) -> None:
    panel.set_title(title, loc="left", pad=24)
    if location.place_pu is None or location.density is None:
        panel.set_yticks([])
        return
    panel.plot(location.place_pu, location.density, color=BLUE, linewidth=1.5)
    panel.set(ylim=(0, 1.08 * float(np.nanmax(location.density)) or 1), ylabel="probability density (1/pu)")


def _profiles(panel: Axes, profiles: Profiles, title: str, primary: bool) -> None:
    volts = np.abs([profiles.local_v, profiles.remote_v])
    scale, unit = scaled_unit(float(volts.max()), "V", primary)
    panel.plot(profiles.place_pu, volts[0] / scale, **STEADY)
    panel.plot(profiles.place_pu, volts[1] / scale, **STEADY | SECOND)
    seen = np.array([np.interp(np.linspace(*panel.get_xlim(), 50), profiles.place_pu, row) for row in volts]) / scale
    room = 0.08 * float(np.ptp(seen)) or 1.0
    panel.set(ylim=(seen.min() - room, seen.max() + room), ylabel=f"|V{profiles.sequence}| ({unit})")
    panel.set_title(title, loc="left", pad=24)
