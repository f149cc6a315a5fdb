"""Where a fault may have been, and what the protection owes a fault in each place."""

from math import isfinite
from typing import Literal

import numpy as np

from faultrec.conclusion.fault import Fault
from faultrec.elements.model import ElementResult
from faultrec.operation.aftermath import cleared_by_others, sag_eased
from faultrec.operation.episodes import Bay, Episode
from faultrec.settings.model import Zones
from faultrec.signals.fault_criteria import SAG

Place = Literal["zone1", "line_end", "beyond", "behind"]
ON_LINE: tuple[Place, ...] = ("zone1", "line_end")
WORDS: dict[Place, str] = {
    "zone1": "in zone 1",
    "line_end": "on the line beyond zone 1",
    "beyond": "beyond the far bus",
    "behind": "behind the relay",
}
CONVENTIONAL_DISTANCE = ("mho", "quadrilateral")


def open_places(bay: Bay, episode: Episode) -> list[Place]:
    """Every place that the evidence leaves open."""
    stages = [episode.fault] if episode.fault.on_line else episode.faced
    places = {place for stage in stages for place in _places_of(stage)}
    reversal_s = reversal_before_trip_s(bay, episode)
    # From one end, a second fault on the line looks like a reversal.
    second = reversal_s is not None and not (cleared_by_others(bay, episode) or sag_eased(bay, episode, reversal_s))
    second = second or episode.second_fault is not None
    # A line that is closed onto a fault is likely to hold it, whatever its own instruments say.
    closed_onto = episode.follows_line_fault or episode.stages[0].trajectory.span.onset == "switched_on"
    if (second or (closed_onto and episode.stopped_s)) and not (episode.fault.both_ends or episode.fault.on_line):
        places |= set(ON_LINE)
    return [place for place in WORDS if place in places]


def _places_of(fault: Fault) -> list[Place]:
    places: list[Place] = []
    if fault.on_line or (fault.on_line is None and fault.direction != "reverse"):
        places += {True: ON_LINE[:1], False: ON_LINE[1:], None: ON_LINE}[fault.zone1]
    if not fault.on_line and fault.direction != "reverse":
        places.append("beyond")
    if not fault.on_line and fault.direction != "forward":
        places.append("behind")
    return places


def where(places: list[Place]) -> str:
    if len(places) == 1:
        return WORDS[places[0]]
    on_line = [place in ON_LINE for place in places]
    if all(on_line) or not any(on_line):
        return "on the line" if all(on_line) else "off the line"
    if "behind" in places:
        return "of unknown direction"
    return "ahead of the relay" if "zone1" in places else "near the far bus"


def either(places: list[Place]) -> str:
    """Exactly these places, where `where` may give only their gist."""
    if places[:2] == list(ON_LINE):
        return " or ".join(["on the line", *(WORDS[place] for place in places[2:])])
    return " or ".join(WORDS[place] for place in places)


def allowed_s(bay: Bay, place: Place) -> float:
    """The latest, from inception, that a trip for a fault on the line may come. Infinite if no zone trips for it."""
    if bay.has_pilot:
        return bay.scheme.prompt_trip_s
    delay_s = min(bay.zones.delay_s[ON_LINE.index(place) :])
    return max(bay.scheme.prompt_trip_s, delay_s + bay.scheme.timer_margin_s if delay_s else 0)


def zone2_delay_s(bay: Bay) -> float:
    """The default stands in for a zone 2 that never trips, since other functions give backup too."""
    return bay.zones.delay_s[1] if isfinite(bay.zones.delay_s[1]) else Zones().delay_s[1]


def earliest_backup_s(bay: Bay) -> float:
    """The earliest, from inception, that a trip for a fault off the line may come."""
    return max(zone2_delay_s(bay) - bay.scheme.timer_margin_s, bay.scheme.prompt_trip_s)


def reversal_before_trip_s(bay: Bay, episode: Episode) -> float | None:
    """From the record's first sample: by the currents, or else by the relay's own directional elements."""
    if not episode.trip:
        return None
    times_s = [stage.inception_s + stage.reversal_s for stage in episode.faced if stage.reversal_s is not None]
    # The phasors that time a reversal lag it by up to a cycle, and a relay may be quicker.
    until_s = episode.trip.time_s + bay.cycle_s
    if episode.fault.direction == "reverse" and (back := bay.relay.rose(episode.start_s, until_s, "reverse")):
        since_s = back[0].rises_in(episode.start_s, until_s)[0] + bay.cycle_s
        times_s += [signal.rises_in(since_s, until_s)[0] for signal in bay.relay.rose(since_s, until_s, "forward")]
    return next((time_s for time_s in times_s if time_s < until_s), None)


def turned_s(fault: Fault, result: ElementResult) -> float | None:
    """From inception: when a directional element that had settled on reverse first said forward."""
    if result.verdict != "reverse" or result.trace is None or result.time_s is None:
        return None
    times_s = fault.time_s[(fault.time_s >= result.time_s) & (result.trace.verdicts == "forward")]
    return float(times_s[0]) if times_s.size else None


def why_hard_to_see(bay: Bay, fault: Fault) -> str | None:
    """Why distance protection is not expected to see this fault at once, if it is not."""
    if fault.trajectory.span.onset == "gradual":
        return "it grew slowly"
    if fault.terminal.kind == "weak_infeed":
        return "this end fed it almost no current"
    resistance_ohm = fault.location.resistance_ohm if fault.location else None
    if resistance_ohm is not None and resistance_ohm > bay.zones.resistive_reach_ohm:
        return f"its resistance, about {resistance_ohm:.0f} Ω, is beyond the resistive reach"
    if fault.location and fault.location.reach_pu and fault.location.reach_pu[0] > bay.zones.reach_pu[1]:
        return "in the relay's ohms it lies beyond zone 2"
    if any(fault.elements[name].verdict in ("zone1", "zone2") for name in CONVENTIONAL_DISTANCE):
        return None
    lowest_v = np.abs(fault.trajectory.track.v[:, fault.trajectory.steady]).min()
    return "it hardly lowered the voltage" if lowest_v > SAG * bay.end.detection.levels.healthy_v else None
