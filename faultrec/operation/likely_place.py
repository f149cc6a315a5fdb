"""Signs of where a fault was that need no line data. They may clear a relay, but never accuse one."""

from collections.abc import Iterator

from faultrec.operation import aftermath
from faultrec.operation.episodes import Bay, Episode
from faultrec.operation.finding import named
from faultrec.operation.protection_zones import ON_LINE, Place, reversal_before_trip_s
from faultrec.operation.vocabulary import meaning_of
from faultrec.phrases import listed, number

PERMITS_WITHIN_CYCLES = 1.5  # a permissive trip follows the signal at once
WELL_INSIDE_PU = 0.8  # the margin that a zone 1 keeps for the same errors
OVERREACHING = ("series_capacitor", "cvt_transient", "parallel_line")


def likely_places(bay: Bay, episode: Episode, places: list[Place]) -> tuple[list[Place], str] | None:
    """Of places both on and off the line, the side that is likely, and why."""
    on_line, off_line = [p for p in places if p in ON_LINE], [p for p in places if p not in ON_LINE]
    if not on_line or not off_line:
        return None
    if episode.trip is None and aftermath.stayed_in_service(bay, episode):
        return off_line, "The fault went while the line stayed in service, so it is taken to be off the line."
    if signs := list(_signs_on_line(bay, episode, places)):
        return on_line, f"The fault is taken to be on the line: {'; '.join(signs)}."
    return None


def _signs_on_line(bay: Bay, episode: Episode, places: list[Place]) -> Iterator[str]:
    fault = episode.fault
    if fault.trajectory.span.onset == "switched_on":
        yield "it came as a dead line was energised"
    elif episode.follows_line_fault:
        yield "it came back on reclosing"
    reversed_s = reversal_before_trip_s(bay, episode)
    if (reversed_s is not None and len(episode.faced) == 1) or aftermath.outlasted_opening(bay, episode):
        return
    if aftermath.cleared_by_others(bay, episode) and episode.stopped_s:
        return
    unit = bay.relay.rose(fault.inception_s - bay.cycle_s, episode.decided_s, "differential") if episode.trip else []
    if operated := [signal for signal in unit if signal.role == "element_trip"]:
        yield f"a differential element operated ({named(operated)})"
    zone1 = bay.relay.rose(fault.inception_s, episode.decided_s, "zone1") if episode.trip else []
    if zone1 and fault is episode.second_fault:
        if fault.direction == "forward" or aftermath.ended_with_opening(bay, episode):
            yield f"the relay's own zone 1 answered the later fault ({named(zone1)})"
        return
    if fault.direction != "forward":
        return
    yield from _far_ends_word(bay, episode)
    if fault.location and fault.location.pu > 1:
        return
    if aftermath.line_went_dead(bay, episode):
        yield "the line went dead from both ends after this forward fault"
    # A zone 1 cannot vouch for itself where it is known to overreach.
    suspect = fault.terminal.kind == "converter" or any(caution.kind in OVERREACHING for caution in fault.cautions)
    if episode.trip and not suspect:
        if zone1 and "zone1" in places:
            yield f"the relay's own zone 1 saw it ({named(zone1)}), if its reach is sound"
        yield from _relays_report(bay)


def _relays_report(bay: Bay) -> Iterator[str]:
    if not (report := bay.end.settings.relay_answer):
        return
    if targets := [name for name in report.targets if meaning_of(name).tags & {"zone1", "differential"}]:
        yield f"the relay's targets show {listed(targets)}"
    if report.location_pu is not None and 0 < report.location_pu < WELL_INSIDE_PU:
        yield f"the relay's own locator puts it at {number(report.location_pu, 2)} pu"


def _far_ends_word(bay: Bay, episode: Episode) -> Iterator[str]:
    """A bare "receive" may be a blocking signal, unless the trip came on it."""
    trip, since_s = episode.trip, episode.fault.inception_s
    if not trip:
        return
    by_scheme = any(s.role == "element_trip" for s in bay.relay.rose(since_s, episode.decided_s, "pilot"))
    just_before = trip.time_s - PERMITS_WITHIN_CYCLES * bay.cycle_s, episode.decided_s
    received = [s for s in bay.relay.rose(since_s, episode.seen_until_s, "pilot_receive") if "block" not in s.tags]
    tripped_on = [s for s in received if s.is_high(episode.decided_s) and (by_scheme or s.rises_in(*just_before))]
    if permits := tripped_on or [signal for signal in received if "permissive" in signal.tags]:
        yield f"both ends saw it ahead ({named(permits, 2)})"
    # Sooner than a failed breaker there could have sent it, and for a fault that this end's elements saw as well.
    transfers = bay.relay.rose(since_s, since_s + bay.scheme.prompt_trip_s, "transfer")
    transfers = [signal for signal in transfers if signal.role == "other_trip" and "receive" in signal.tags]
    if transfers and bay.relay.rose(since_s, episode.decided_s, "distance"):
        yield f"the far end tripped for it too ({named(transfers, 2)})"
