"""One timeline: the system, the relay, the breaker, the replayed elements and what should have happened."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from math import isinf

from faultrec.conclusion.no_fault import doubt_of_no_fault
from faultrec.operation import protection_zones as at
from faultrec.operation.digital_channels import Signal
from faultrec.operation.episodes import Bay, Episode
from faultrec.operation.finding import named, poles
from faultrec.operation.model import Moment, Opening

MOST_REPEATS = 6  # of one kind of entry in one episode: a chattering contact must not bury the rest
TOGETHER_CYCLES = 2  # channels of one role that change this close together make one entry

_RELAY = {
    "trip": "Trip",
    "element_trip": "Element operates",
    "other_trip": "Another function operates",
    "zone1": "Zone 1 picks up",
    "zone2": "Zone 2 picks up",
    "zone3": "Zone 3 picks up",  # which way it looks is not in its name
    "zone4": "Zone 4 picks up",
    "forward": "Declares forward",
    "reverse": "Declares reverse",
    "pilot_send": "Sends a pilot signal",
    "pilot_receive": "Receives a pilot signal",
    "reclose": "Reclosing",
}
_OPEN, _CLOSED, _MOVED = "Contacts show open", "Contacts show closed", "Contacts change"
_CONTACTS = {
    "breaker_open": (_OPEN, "Contacts no longer show open"),  # they also drop when closing is blocked
    "breaker_closed": (_CLOSED, _OPEN),
    "breaker_position": (_MOVED, _MOVED),
}
_ONSETS = {
    "sudden": "{} begins",
    "evolved": "The fault evolves: {}",
    "switched_on": "Switched onto {}",
    "gradual": "{} has grown enough to be seen",
    "unseen": "{} is already there",
}
_DISTURBANCES = {
    "inrush": "Inrush begins",
    "vt_failure": "A VT's voltage is lost",
    "breaker_opening": "A breaker opens",
    "open_pole": "A pole opens",
    "energising": "The line is energised",
    "power_swing": "A power swing begins",
    "leakage": "A current to earth begins to grow",
}


def build_timeline(bay: Bay, episodes: Sequence[Episode], openings: Sequence[Opening]) -> tuple[Moment, ...]:
    moments = [*_disturbances(bay, openings), *(moment for opening in openings for moment in _breaker(opening))]
    for episode in episodes:
        moments += [*_faults(episode), *_elements(episode), *_schemes(episode), *_expected(bay, episode)]
    moments += _channels(bay, episodes)
    return tuple(sorted(dict.fromkeys(moments), key=lambda moment: moment.time_s))


def telling_channels(bay: Bay) -> tuple[str, ...]:
    """The ids of the channels with a role: the trips, the breaker's contacts, then the rest as they first rose."""
    order = sorted(bay.relay.signals, key=lambda s: (s.role != "trip", s.role not in _CONTACTS, s.rises_s[:1]))
    return tuple(signal.id for signal in order)


def _disturbances(bay: Bay, openings: Sequence[Opening]) -> Iterator[Moment]:
    stopped_s = [pole.stopped_s for opening in openings for pole in opening.poles]
    for kind, what in _DISTURBANCES.items():
        times_s = [item.time_s for item in bay.end.detection.disturbances if item.kind == kind]
        if kind in ("breaker_opening", "open_pole"):  # the poles' own entries say it better
            times_s = [t for t in times_s if all(abs(t - stop_s) > 2 * bay.cycle_s for stop_s in stopped_s)]
        yield from (Moment(time_s, "system", what) for time_s in times_s[:MOST_REPEATS])


def _faults(episode: Episode) -> Iterator[Moment]:
    for fault in episode.stages:
        what = _ONSETS[fault.trajectory.span.onset].format(f"{fault.type} fault" if fault.type else "a fault")
        yield Moment(fault.inception_s, "system", what[0].upper() + what[1:])
        if fault.reversal_s is not None:
            yield Moment(fault.inception_s + fault.reversal_s, "system", "The fault current reverses")
    if episode.stages and episode.cleared_s is not None:
        yield Moment(episode.cleared_s, "system", "The fault ends, as seen from here")


def _elements(episode: Episode) -> Iterator[Moment]:
    for fault in episode.stages:
        for name, result in fault.elements.items():
            if result.zone1_pickup_s is not None:
                yield Moment(fault.inception_s + result.zone1_pickup_s, "element", f"{name}: passing zone-1 pickup")
            if result.time_s is not None:
                wrong = ", against the conclusion" * (fault.agreements.get(name) is False)
                verdict = result.verdict.replace("zone", "zone ")
                yield Moment(fault.inception_s + result.time_s, "element", f"{name}: {verdict}{wrong}")
            if (turn_s := at.turned_s(fault, result)) is not None and (episode.trip or fault.reversal_s is not None):
                yield Moment(fault.inception_s + turn_s, "element", f"{name}: turns forward")


def _expected(bay: Bay, episode: Episode) -> Iterator[Moment]:
    if episode.trip and episode.opened_s is None:
        due_s = episode.trip.time_s + bay.scheme.breaker_failure_s
        if bay.breaker.conducting(due_s):
            yield Moment(due_s, "expected", "The current should have stopped by now")
    if not episode.stages:
        if not doubt_of_no_fault(bay.end):
            yield Moment(episode.start_s, "expected", "No fault calls for a trip")
        return
    if episode.fault.trajectory.span.onset == "unseen":
        return
    places, by_limit = at.open_places(bay, episode), defaultdict(list)
    for place in places:
        on_line = place in at.ON_LINE
        by_limit[on_line, at.allowed_s(bay, place) if on_line else at.earliest_backup_s(bay)].append(place)
    for (on_line, limit_s), some in by_limit.items():
        if isinf(limit_s):
            continue
        what = "Latest trip" if on_line else "Earliest backup trip"
        condition = "for a fault" if len(by_limit) == 1 else "if the fault is"
        yield Moment(episode.fault.inception_s + limit_s, "expected", f"{what} {condition} {at.where(some)}")


def _schemes(episode: Episode) -> Iterator[Moment]:
    for fault in episode.stages:
        for name, scheme in fault.schemes.items():
            if scheme.time_s is not None:
                what = f"{name}: would trip {poles(scheme.poles or 'ABC')}"
                yield Moment(fault.inception_s + scheme.time_s, "scheme", what)
            elif scheme.trip is False and (episode.trip or fault.zone1):
                # Beside the real relay's trip, or else at its last chance.
                last_s = fault.inception_s + float(fault.time_s[-1])
                time_s = min(max(episode.trip.time_s, fault.inception_s), last_s) if episode.trip else last_s
                yield Moment(time_s, "scheme", f"{name}: would not trip in zone 1")


def _breaker(opening: Opening) -> Iterator[Moment]:
    by_moment = defaultdict(list)
    for pole in opening.poles:
        by_moment[pole.restrikes[0][0] if pole.restrikes else pole.stopped_s, "Current stops in {}"].append(pole.phase)
        for _, back_s in pole.restrikes[:MOST_REPEATS]:
            by_moment[back_s, "Restrike in {}"].append(pole.phase)
        if pole.restrikes:
            by_moment[pole.stopped_s, "Current stops for good in {}"].append(pole.phase)
    yield from (Moment(time_s, "breaker", what.format(poles(some))) for (time_s, what), some in by_moment.items())
    if closed := {pole.phase: pole.reclosed_s for pole in opening.poles if pole.reclosed_s is not None}:
        yield Moment(min(closed.values()), "breaker", f"Recloses {poles(closed)}")


def _channels(bay: Bay, episodes: Sequence[Episode]) -> Iterator[Moment]:
    changes: dict[str, list[tuple[float, Signal]]] = defaultdict(list)
    for signal in bay.relay.signals:
        if signal.role in _CONTACTS:
            for what, times_s in zip(_CONTACTS[signal.role], (signal.rises_s, signal.falls_s), strict=True):
                changes[what] += [(time_s, signal) for time_s in times_s]
        elif signal not in bay.relay.stuck:
            changes[_RELAY[signal.role]] += [(time_s, signal) for time_s in signal.rises_s]
    stops_s = [episode.start_s - bay.cycle_s for episode in episodes[1:]]
    for what, rises in changes.items():
        by_episode = groupby(_grouped(rises, TOGETHER_CYCLES * bay.cycle_s), lambda group: bisect(stops_s, group[0]))
        for time_s, signals in (group for _, groups in by_episode for group in islice(groups, MOST_REPEATS)):
            tripped = {signal.pole for signal in signals if signal.pole and signal.role == "trip"}
            of = f" of {poles(tripped)}" if tripped else ""
            yield Moment(
                time_s, "breaker" if signals[0].role in _CONTACTS else "relay", f"{what}{of} ({named(signals)})"
            )


def _grouped(changes: list[tuple[float, Signal]], within_s: float) -> list[tuple[float, list[Signal]]]:
    groups: list[tuple[float, list[Signal]]] = []
    for time_s, signal in sorted(changes, key=lambda change: (change[0], len(change[1].id))):
        if groups and time_s - groups[-1][0] <= within_s:
            groups[-1][1].append(signal)
        else:
            groups.append((time_s, [signal]))
    return groups
