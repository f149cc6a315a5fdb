"""The plain-text phrases that the terminal, the HTML page and the CSV share."""

from __future__ import annotations

import unicodedata
from datetime import timedelta
from pathlib import PurePath
from typing import TYPE_CHECKING

from faultrec.phrases import listed as listed  # the templates reach it through this module
from faultrec.phrases import number as number
from faultrec.phrases import three_figures
from faultrec.settings.layout import MAIN
from faultrec.units import KM_PER_MILE

if TYPE_CHECKING:
    from faultrec.elements.model import ElementResult
    from faultrec.location.model import Location
    from faultrec.records.model import Record
    from faultrec.result import Analysis, Fault
    from faultrec.settings.model import Line, Settings
    from faultrec.signals.fault_detection import Disturbance

_DISTURBANCES = {
    "inrush": "transformer inrush",
    "breaker_opening": "a breaker opening",
    "open_pole": "an open pole",
    "energising": "the line being energised",
    "switching": "switching or a change of load",
    "start_up": "a simulation's start-up ramp",
    "power_swing": "a power swing",
    "vt_failure": "a VT's fuse blowing or its MCB tripping",
    "motor_start": "a motor starting",
    "leakage": "a growing current to earth",
}
_ONSETS = {
    "switched_on": "present when the line was energised",
    "unseen": "already present when the waveforms begin",
    "gradual": "with no sharp start",
}
_SECTIONS = {"cable": "in the cable", "overhead": "in an overhead section", None: "cable or overhead undecided"}
_TIMES_LISTED = 3
_DECIMALS = {"°": 0, "pu": 3, "": 3}
_SPACES = ("Zl", "Zp", "Zs")
_HIDDEN = ("Cc", "Cf", "Cs")  # controls, direction overrides and their kin, and bytes that no encoding explained


def printable(text: str) -> str:
    """One line that shows what it holds: a character that would steer the display is written as its escape."""
    return text if text.isprintable() else "".join(map(_visible, text))


def _visible(character: str) -> str:
    category = unicodedata.category(character)
    if character in "\t\r\n" or category in _SPACES:
        return " "
    hidden = category in _HIDDEN or character in "\ufffe\uffff"
    return ascii(character)[1:-1] if hidden else character


def heading(analysis: Analysis) -> str:
    """Station, line or circuit, the clock at the first fault (else at the first sample) and the frequency."""
    record, circuit = analysis.record, analysis.circuit
    unnamed = circuit.name == "/".join(circuit.currents.ids)
    parts = (
        record.station.strip() or PurePath(record.path).name,
        analysis.settings.line_name or (None if unnamed else circuit.name),
        clock(record, analysis.faults[0].inception_s if analysis.faults else 0.0),
        f"{circuit.nominal_hz:g} Hz",
    )
    return printable(" · ".join(dict.fromkeys(part for part in parts if part)))


def clock(record: Record, time_s: float) -> str | None:
    """The recorder's clock this long after the first sample."""
    if record.start is None:
        return None
    try:
        return (record.start + timedelta(seconds=time_s)).isoformat(" ", "milliseconds")
    except OverflowError:
        return None


def fault_name(n: int, fault: Fault) -> str:
    return f"Fault {n}, at {time_words(fault.inception_s)}"


def conclusion_sentence(fault: Fault, settings: Settings) -> str:
    """Type, direction, place and duration, with no full stop. What is not settled is called undecided."""
    parts = (
        f"{fault.type} fault" if fault.type else "Fault of undecided type",
        fault.direction or "direction undecided",
        _place(fault, settings),
        *(route_words(fault.location, settings) if fault.location else ()),
        _ONSETS.get(fault.trajectory.span.onset),
        _ending(fault),
    )
    return ", ".join(part for part in parts if part)


def _place(fault: Fault, settings: Settings) -> str | None:
    if fault.direction == "reverse":
        return "behind this terminal"
    if fault.on_line is False:
        return _ahead_and_off_the_line(settings.line) if fault.direction else "not on this line"
    at = f" at {distance_words(fault.location, settings)}" if fault.location else ""
    if fault.zone1:
        return f"in zone 1{at}"
    if fault.on_line:
        return f"on the line{at}, zone 1 undecided" if fault.zone1 is None else f"on the line beyond zone 1{at}"
    if fault.zone1 is False:
        return f"beyond zone 1{at}, perhaps past the far bus" if fault.direction else f"not in zone 1{at}"
    if at:
        return f"{at.lstrip()}, zone undecided"
    return "distance undecided" if fault.direction else None


def _ahead_and_off_the_line(line: Line | None) -> str:
    elsewhere = {" or a tap": line and line.tapped, " or on the parallel circuit": line and line.parallel_line}
    return "beyond the far bus" + "".join(place for place, possible in elsewhere.items() if possible)


def route_words(location: Location, settings: Settings) -> list[str]:
    """Which leg, and whether in the cable, on a line where either is a question."""
    layout = settings.line and settings.line.layout
    if not layout:
        return []
    spurs = [section for tap in layout.taps for section in tap.spur]
    parts = []
    if location.branch not in (None, MAIN):
        parts.append(f"on the spur to {location.branch}")
    elif spurs:
        parts.append("on the main line" if location.branch else "main line or spur undecided")
    if any(section.kind == "cable" for section in (*layout.sections, *spurs)):
        parts.append(_SECTIONS[location.section_kind])
    return parts


def _ending(fault: Fault) -> str:
    span = fault.trajectory.span
    if fault.duration_s is None:
        return "still on when the record ends"
    if fault.on_line is False and began_in_record(fault) and not span.evolves:
        return f"seen for {time_words(fault.duration_s)}"  # this breaker's opening would end the view, not the fault
    verb = "evolved" if span.evolves else "cleared"
    if began_in_record(fault):
        return f"{verb} after {time_words(fault.duration_s)}"
    return f"{verb} {time_words(fault.inception_s + fault.duration_s)} into the record"


def began_in_record(fault: Fault) -> bool:
    return fault.trajectory.span.onset != "unseen"


def time_zero(fault: Fault) -> str:
    """What a fault's times count from."""
    return "inception" if began_in_record(fault) else "first sight of the fault"


def distance_words(location: Location, settings: Settings) -> str:
    """`50.2 km (48.8 to 51.7)`: the place and its 95% interval, in the unit that the line was given in."""
    length, unit, decimals = 1.0, "pu", 3
    if location.length_km:
        unit = settings.line.shown_in if settings.line else "km"
        length = location.length_km / (KM_PER_MILE if unit == "mi" else 1.0)
        decimals = 1 if length >= 30 else 2 if length >= 3 else 3  # steps of 0.3% of the line at most
    width = (location.high_pu - location.low_pu) * length
    while decimals > 1 and width > 30 * 10 ** (1 - decimals):  # a wide interval needs no fine steps
        decimals -= 1
    place, low, high = (number(pu * length, decimals) for pu in (location.pu, location.low_pu, location.high_pu))
    return f"{place} {unit} ({low} to {high})"


def no_fault_sentence(analysis: Analysis) -> str:
    """That there is no fault, and what the disturbances look like, with no full stop."""
    if analysis.no_fault_doubt:
        return f"Undecided whether there was a fault: {analysis.no_fault_doubt}"
    if not analysis.disturbances:
        return "No fault in this record, and no other disturbance was found"
    return f"No fault in this record. What it shows looks like {disturbance_words(analysis.disturbances)}"


def disturbance_words(disturbances: tuple[Disturbance, ...]) -> str:
    """Each kind once, with its first few times from the first sample."""
    phrases = []
    for kind in dict.fromkeys(each.kind for each in disturbances):
        times = list(dict.fromkeys(time_words(each.time_s) for each in disturbances if each.kind == kind))
        if len(times) > _TIMES_LISTED + 1:
            times[_TIMES_LISTED:] = [f"{len(times) - _TIMES_LISTED} more times"]
        look = _DISTURBANCES.get(kind, kind.replace("_", " "))
        phrases.append(look if kind == "start_up" else f"{look} at {listed(times)}")
    return "; ".join(phrases)


def verdict_words(verdict: str) -> str:
    return verdict.replace("zone", "zone ").replace("_", " ")


def outcome_words(outcome: str) -> str:
    return outcome.replace("_", " ")


def quantity_phrases(result: ElementResult) -> list[str]:
    """The element's main quantities, such as `D1 21.3 Ω`."""
    return [
        f"{quantity.symbol} {value_words(value, quantity.unit)}"
        for quantity in result.element.quantities
        if quantity.in_table and (value := result.values.get(quantity.key)) is not None
    ]


def value_words(value: float, unit: str = "") -> str:
    """About three figures, and the unit."""
    text = three_figures(value, _DECIMALS.get(unit, 2)) if abs(value) < 1e6 else f"{value:.1e}".replace("-", "−")
    return text + unit if unit in ("", "°") else f"{text} {unit}"


def scaled_words(value: float, unit: str) -> str:
    """`412 A`, `3.78 kA` or `96.1 MW`."""
    size, prefix = next((each for each in ((1e6, "M"), (1e3, "k")) if abs(value) >= 0.9995 * each[0]), (1, ""))
    return f"{three_figures(value / size, 2)} {prefix}{unit}"


def impedance_words(z_ohm: complex) -> str:
    real = value_words(z_ohm.real, "Ω").removesuffix(" Ω")
    return f"{real} {'−' if z_ohm.imag < 0 else '+'} j{value_words(abs(z_ohm.imag), 'Ω')}"


def time_words(time_s: float) -> str:
    return f"{number(time_s * 1000, 0)} ms" if abs(time_s) < 0.9995 else f"{number(time_s, 3)} s"
