"""What one record adds to its line's history. Places are in per unit of the main line, from the record's own end."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from faultrec.report import words
from faultrec.settings.layout import MAIN
from faultrec.settings.model import Line

if TYPE_CHECKING:
    from faultrec.operation.model import Opening
    from faultrec.result import Analysis, Fault

RELAY = "the real relay"
FASTEST_POLE_S = 0.015  # no contacts part sooner, so such a current was stopped elsewhere
_TRIPS = ("correct_trip", "unnecessary_trip", "slow_trip", "breaker_failure")


class Route(NamedTuple):
    """As the settings state it."""

    side: str | None = None  # "first", "second" or "tap", where the settings list the ends
    listed_in: str | None = None  # the file that does
    length_km: float | None = None
    unit: str = "km"
    sections: int = 1
    cables_pu: Sequence[Sequence[float]] = ()  # from and to
    taps_pu: Sequence[tuple[str, float]] = ()


class Spot(NamedTuple):
    """Where a fault was. On a spur, it counts from the junction."""

    type: str | None
    branch: str
    pu: float
    low_pu: float
    high_pu: float
    note: str  # such as the span, or that it is in the cable

    def turned_round(self) -> Spot:
        if self.branch != MAIN:
            return self
        return self._replace(pu=1 - self.pu, low_pu=1 - self.high_pu, high_pu=1 - self.low_pu)


class Impedance(NamedTuple):
    """Of the main line, in primary ohms. The errors are 95% bounds, as fractions."""

    sequence: int
    source: Literal["stated", "implied"]
    r_ohm: float
    x_ohm: float
    error: float
    systematic: float = 0.0


class Interruption(NamedTuple):
    phase: str
    after_s: float  # from the trip
    restruck: bool


class Response(NamedTuple):
    """Of the real relay, or of a scheme's zone 1."""

    actor: str
    place: Literal["zone 1", "line", "elsewhere"]  # "line" is the rest of the line, or any of it if zone 1 is undecided
    tripped: bool
    after_s: float | None


class LineFacts(NamedTuple):
    route: Route = Route()
    spot: Spot | None = None
    impedances: Sequence[Impedance] = ()
    interruptions: Sequence[Interruption] = ()  # of the first opening that a trip channel times
    responses: Sequence[Response] = ()

    @classmethod
    def from_json(cls, stored: list[Any]) -> LineFacts:
        route, spot, impedances, interruptions, responses = stored
        return cls(
            Route(*route),
            spot and Spot(*spot),
            [Impedance(*each) for each in impedances],
            [Interruption(*each) for each in interruptions],
            [Response(*each) for each in responses],
        )


def line_facts(analysis: Analysis) -> LineFacts:
    route = _route(analysis)
    spots = (_spot(fault, analysis, route) for fault in analysis.faults)
    return LineFacts(
        route,
        next(filter(None, spots), None),  # a reclose onto the same fault is no repeat
        [*_stated(analysis.settings.line), *_implied(analysis.faults, analysis.settings.line)],
        next(filter(None, map(interruptions, analysis.operation.openings)), []),
        _responses(analysis),
    )


def interruptions(opening: Opening) -> list[Interruption]:
    """Of the poles that interrupted a current on a recorded trip."""
    return [
        Interruption(pole.phase, float(pole.stopped_s - opening.trip_s), bool(pole.restrikes))
        for pole in opening.poles
        if opening.trip_s is not None and pole.stopped_s - opening.trip_s >= FASTEST_POLE_S
    ]


def _route(analysis: Analysis) -> Route:
    line = analysis.settings.line
    if line is None:
        return Route()
    route = Route(length_km=line.length_km, unit=line.shown_in)
    if line.end.listed:
        route = route._replace(side=line.end.side, listed_in=str(analysis.settings.files[:1]))
    if not (layout := line.layout):
        return route

    def own_pu(km: float) -> float:
        return 1 - km / layout.length_km if line.end.side == "second" else km / layout.length_km

    ends_km = accumulate(section.length_km for section in layout.sections)
    return route._replace(
        length_km=layout.length_km,
        sections=len(layout.sections),
        cables_pu=[
            sorted([own_pu(end_km - section.length_km), own_pu(end_km)])
            for section, end_km in zip(layout.sections, ends_km, strict=True)
            if section.kind == "cable"
        ],
        taps_pu=[(tap.name, own_pu(tap.at_km)) for tap in layout.taps],
    )


def _spot(fault: Fault, analysis: Analysis, route: Route) -> Spot | None:
    location, line = fault.location, analysis.settings.line
    if not (location and fault.on_line and line):
        return None
    branch, places_pu = location.branch or MAIN, [location.pu, location.low_pu, location.high_pu]
    if route.side == "tap":
        if branch != line.end.tap or not (line.layout and location.length_km):
            return None  # past its junction, a distance from the tap could lead either way
        spur_km = sum(part.length_km for tap in line.layout.taps if tap.name == branch for part in tap.spur)
        places_pu = [(spur_km - pu * location.length_km) / line.layout.length_km for pu in places_pu]
    elif branch != MAIN:
        places_pu = [pu - dict(route.taps_pu).get(branch, 0.0) for pu in places_pu]
    notes = [note for note in words.route_words(location, analysis.settings) if not note.startswith("on the ")]
    notes += ["{} to {}".format(*location.towers)] if location.towers else []
    pu, *interval_pu = map(float, places_pu)
    return Spot(fault.type, branch, pu, min(interval_pu), max(interval_pu), ", ".join(notes))


def _stated(line: Line | None) -> list[Impedance]:
    if not (line and line.primary) or line.end.side == "tap":
        return []
    stated = ((1, line.z1_ohm, line.z1_error), (0, line.z0_ohm, line.z0_error))
    return [Impedance(sequence, "stated", z.real, z.imag, error) for sequence, z, error in stated if z]


def _implied(faults: Sequence[Fault], line: Line | None) -> list[Impedance]:
    """The best of each sequence, since the faults of one record share their load and their place."""
    # A fault off the line may be on the parallel circuit, whose current then induces what looks like a drop in Z0.
    coupled = bool(line and line.parallel_line)
    found = [
        Impedance(sequence, "implied", each.z_ohm.real, each.z_ohm.imag, each.error, each.systematic)
        for fault in faults
        if fault.both_ends
        for sequence, each in ((1, fault.both_ends.z1), (0, fault.both_ends.z0))
        if each and (sequence == 1 or fault.on_line or not coupled)
    ]
    return [*{each.sequence: each for each in sorted(found, key=lambda each: -each.error)}.values()]


def _responses(analysis: Analysis) -> list[Response]:
    """To the fault that the relay was judged on, if it is known where that was."""
    operation = analysis.operation
    fault = analysis.faults[operation.fault_index or 0] if analysis.faults else None
    if fault is None or fault.on_line is None:
        return []
    place: Any = "zone 1" if fault.zone1 else "line" if fault.on_line else "elsewhere"
    responses = [
        Response(name, place, bool(scheme.trip), scheme.time_s)
        for name, scheme in fault.schemes.items()
        if scheme.trip is not None
    ]
    tripped = operation.outcome in _TRIPS or operation.trip_s is not None
    if tripped or operation.outcome != "undetermined":
        responses.insert(0, Response(RELAY, place, tripped, operation.trip_after_s))
    return responses
