"""Whether the breaker obeyed a trip."""

from collections.abc import Iterator
from math import isnan

from faultrec.operation.aftermath import still_sagging
from faultrec.operation.episodes import ONE_TRIP_S, Bay, Episode
from faultrec.operation.finding import TRIP_CHANNEL, WIRING, Finding, ms, named, poles, undetermined
from faultrec.operation.model import Cause
from faultrec.operation.relay import CONTACT_LAG_S, Trip

STILL_FAULTED = 0.25  # of the current at the trip; a converter may cut its current by half or more
STILL_LOADED = 0.5  # a healthy pole's; an opened line's reactors ring with less
HARMLESS_DOUBTS = ("polarity", "ratio", "clipping", "no_voltages")  # a current flows whatever its sign or size
WAS_CONNECTED = "Whether the relay's trip was connected to the breaker at the time."


def judge_interruption(bay: Bay, episode: Episode, trip: Trip) -> Finding | None:
    """None when the current stopped in time, or the record does not show otherwise."""
    due_s = trip.time_s + bay.scheme.breaker_failure_s
    late_a = bay.breaker.current_a(due_s)
    if due_s + bay.cycle_s > episode.stop_s or isnan(late_a["A"]):
        return None
    early_a = bay.breaker.current_a(trip.time_s)
    ordered = [pole for pole, time_s in trip.poles_s.items() if time_s < trip.time_s + bay.cycle_s] or list("ABC")
    opened = [pole for pole, time_s in episode.stopped_s.items() if time_s <= due_s]
    closed = [pole for pole in ordered if pole not in opened and pole in bay.breaker.conducting(due_s)]
    command = named([trip.signal])

    if episode.stages and episode.seen_until_s > due_s:
        faulted = episode.phases or [pole for pole in "ABC" if early_a[pole] > 0.5 * max(early_a.values())]
        stuck = [pole for pole in closed if pole in faulted and late_a[pole] > STILL_FAULTED * early_a[pole]]
        if not stuck:
            return None
        if not opened and bay.end.circuit.others and not (trip.signal.named_for_circuit or episode.fault.on_line):
            return undetermined(f"The current went on after {command}, which may be another circuit's.", TRIP_CHANNEL)
        return _failure(bay, episode, trip, stuck, bool(opened))

    stuck = [pole for pole in closed if late_a[pole] > STILL_LOADED * early_a[pole]]
    if opened and stuck and trip.poles_s:
        return _failure(bay, episode, trip, stuck, True)
    if not episode.stopped_s and bay.breaker.conducting(due_s) == "ABC" and not _is_ringing(bay, episode, due_s):
        return undetermined(
            f"{command} rose, yet the line went on carrying load: a test, another breaker's trip, or a failed breaker.",
            TRIP_CHANNEL,
            WAS_CONNECTED,
        )
    return None


def _is_ringing(bay: Bay, episode: Episode, due_s: float) -> bool:
    """Whether the current is well under the load that flowed before."""
    before_a = bay.breaker.current_a(max(episode.start_s - 1.5 * bay.cycle_s, 0))
    return max(bay.breaker.current_a(due_s).values()) < STILL_LOADED * min(before_a.values())


def _failure(bay: Bay, episode: Episode, trip: Trip, stuck: list[str], others_opened: bool) -> Finding:
    limit_s = bay.scheme.breaker_failure_s
    faulted = bool(episode.stages) and episode.seen_until_s > trip.time_s + limit_s
    flowed = f"{'Fault current' if faulted else 'Current'} still flowed in {poles(stuck)} {ms(limit_s)} after the trip"
    if doubt := next((doubt for doubt in bay.end.circuit.doubts if doubt.kind not in HARMLESS_DOUBTS), None):
        summary = f"{flowed}, but the channels may not be what they are taken for."
        return Finding("undetermined", summary, (WIRING,), suspects=(Cause("wiring", doubt.message),))
    seconds = list(_witnesses(bay, episode, trip, others_opened))
    if not seconds:
        summary = f"{flowed}, but nothing else bears out a failed breaker, and a relay under test looks the same."
        return undetermined(summary, WAS_CONNECTED)
    caveat = f"This takes {named([trip.signal])} to have been connected to the breaker, which in a test it may not be."
    witnesses = (f"The CTs show current in {poles(stuck)}.", *seconds)
    return Finding("breaker_failure", f"{flowed}.", evidence=(caveat,) * (not others_opened), witnesses=witnesses)


def _witnesses(bay: Bay, episode: Episode, trip: Trip, others_opened: bool) -> Iterator[str]:
    """What bears out the current, and does not come from the same CT."""
    due_s = trip.time_s + bay.scheme.breaker_failure_s
    if others_opened:
        yield "The other poles interrupted, so the trip reached this breaker."
    if episode.stages and not bay.end.circuit.miswired and still_sagging(bay, episode, due_s - bay.cycle_s):
        yield "The VTs show the sag going on."
    if bay.relay.stayed_closed(due_s - CONTACT_LAG_S):
        yield f"The breaker's contacts stayed closed ({named(bay.relay.contacts)})."
    elif moved := bay.relay.contacts_changed(trip.time_s, due_s, closing=False):
        yield f"The breaker's contacts moved ({named(signal for _, signal in moved)}), so the trip reached it."
    backup = bay.relay.rose(trip.time_s + bay.cycle_s, trip.time_s + ONE_TRIP_S, "breaker_failure")
    if backup := [signal for signal in backup if signal.role == "other_trip"]:
        yield f"Breaker-failure protection operated too ({named(backup)})."
