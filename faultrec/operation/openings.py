"""Each opening of the breaker: its poles, their restrikes, and the reclose that followed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from faultrec.conclusion.fault import Fault
from faultrec.operation import aftermath
from faultrec.operation.episodes import ONE_TRIP_S, Bay, Episode
from faultrec.operation.model import Opening, Pole

RECLAIM_S = 1.0  # no recloser's reclaim time is shorter, so an opening within it ends the same shot
MOST_LONE_OPENINGS = 20  # bounds the work on a current that comes and goes
MOST_PICKUPS = 5


def find_openings(bay: Bay, episodes: Sequence[Episode], faults: Sequence[Fault]) -> tuple[Opening, ...]:
    openings = [_of_episode(bay, episode, faults) for episode in episodes if _opened_here(bay, episode)]
    openings += _lone_openings(bay, [time_s for episode in episodes for time_s in episode.stopped_s.values()])
    openings.sort(key=lambda opening: opening.stopped_s)
    nexts_s = [min(pole.stopped_s for pole in opening.poles) for opening in openings[1:]] + [inf]
    return tuple(_with_reclose(bay, *pair, episodes) for pair in zip(openings, nexts_s, strict=False))


def _opened_here(bay: Bay, episode: Episode) -> bool:
    """The current stops when the far end opens, too."""
    if aftermath.may_have_stayed_closed(bay, episode):
        return False
    return any(episode.trip or not bay.relay.stayed_closed(time_s) for time_s in episode.stopped_s.values())


def _of_episode(bay: Bay, episode: Episode, faults: Sequence[Fault]) -> Opening:
    trip, stages, stopped_s = episode.trip, episode.stages, episode.stopped_s
    # A current that had stopped before the trip did so when the far end opened, or another relay tripped.
    obeyed_s = {phase: time_s for phase, time_s in stopped_s.items() if trip and time_s > trip.time_s}
    trip, stopped_s = (trip, obeyed_s) if obeyed_s else (None, stopped_s)
    # A saturated CT also pauses for part of each cycle, and an arc may go out by itself before any contacts part.
    saturated = any(caution.kind == "ct_saturation" for stage in stages for caution in stage.cautions)
    parted_s = trip.time_s + bay.cycle_s / 2 if trip else min(stopped_s.values()) - bay.cycle_s
    poles = tuple(
        Pole(phase, time_s)
        if saturated and phase in episode.phases
        else _pole(bay, phase, time_s, parted_s, episode.stop_s)
        for phase, time_s in stopped_s.items()
    )
    ordered = [pole for pole, time_s in trip.poles_s.items() if time_s < trip.time_s + bay.cycle_s] if trip else []
    opening = Opening(
        poles,
        trip.time_s if trip else None,
        faults.index(stages[0]) if stages else None,
        untimed="".join(sorted(set(ordered) - set(stopped_s))),
    )
    return opening if _is_explained(bay, episode) else _unexplained(bay, opening)


def _is_explained(bay: Bay, episode: Episode) -> bool:
    if episode.trip or episode.others or episode.follows_line_fault or episode.fault.on_line is not False:
        return True
    if episode.fault.direction == "reverse":
        return False
    # The far breaker may rightly open for a fault past it, and one end's word that it lay there is weak.
    return not (episode.fault.both_ends and bay.relay.contacts_changed(episode.start_s, episode.stop_s, closing=False))


def _lone_openings(bay: Bay, known_s: list[float]) -> Iterator[Opening]:
    """Those with no fault and no trip before them."""
    seen = (item for item in bay.end.detection.disturbances if item.kind in ("breaker_opening", "open_pole"))
    contacts = bay.relay.contacts_changed(0, inf, closing=False)
    times_s = sorted([*(item.time_s for item in seen), *(time_s for time_s, _ in contacts)])
    for time_s in times_s[:MOST_LONE_OPENINGS]:
        if any(abs(time_s - other_s) < bay.scheme.breaker_failure_s for other_s in known_s):
            continue
        since_s = time_s - 3 * bay.cycle_s
        stopped_s = bay.breaker.interruptions(since_s, since_s, time_s + bay.scheme.breaker_failure_s)
        if stopped_s and not bay.relay.stayed_closed(first_s := min(stopped_s.values())):
            known_s = [*known_s, first_s]
            ordered = bay.relay.rose(first_s - ONE_TRIP_S, first_s, "other_trip", "trip")
            poles = tuple(_pole(bay, *pole, first_s - bay.cycle_s, inf) for pole in stopped_s.items())
            yield Opening(poles) if ordered else _unexplained(bay, Opening(poles))


def _unexplained(bay: Bay, opening: Opening) -> Opening:
    roles = "element_trip", "zone1", "zone2", "zone3", "zone4"
    rose = bay.relay.rose(opening.stopped_s - ONE_TRIP_S, opening.stopped_s, *roles)
    return replace(opening, explained=False, pickups=tuple(signal.id for signal in rose[:MOST_PICKUPS]))


def _pole(bay: Bay, phase: str, stopped_s: float, parted_s: float, stop_s: float) -> Pole:
    restrikes, last_s = bay.breaker.restrikes(phase, parted_s, stopped_s, stop_s)
    return Pole(phase, last_s, restrikes)


def _with_reclose(bay: Bay, opening: Opening, next_s: float, episodes: Sequence[Episode]) -> Opening:
    """`next_s` is when the next opening begins."""
    poles = tuple(replace(pole, reclosed_s=_reclosed_s(bay, pole, next_s)) for pole in opening.poles)
    if not (closings_s := [pole.reclosed_s for pole in poles if pole.reclosed_s is not None]):
        return opening
    closed_s, prompt_s = min(closings_s), bay.scheme.prompt_trip_s
    refaulted = any(
        abs(episode.start_s - closed_s) < prompt_s and episode.stages and episode.cleared_s is None
        for episode in episodes
    )
    if refaulted or next_s < closed_s + RECLAIM_S:
        return replace(opening, poles=poles, reclose="failed")
    return replace(opening, poles=poles, reclose="held" if bay.last_s > closed_s + prompt_s else "unproven")


def _reclosed_s(bay: Bay, pole: Pole, next_s: float) -> float | None:
    """By the current, unless a contact closed well before: the first end to close carries only charging current."""
    flowed_s = bay.breaker.reclosed_s(pole.phase, pole.stopped_s, next_s)
    until_s = next_s if flowed_s is None else flowed_s - 2 * bay.cycle_s
    # An "open" indication also drops when the closing circuit is blocked, so only a closed contact counts.
    closings_s = (
        time_s
        for time_s, signal in bay.relay.contacts_changed(pole.stopped_s + bay.breaker.dead_s, until_s, closing=True)
        if signal.role == "breaker_closed" and signal.pole in (None, pole.phase)
    )
    return next(closings_s, flowed_s)
