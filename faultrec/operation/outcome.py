"""From the findings on a record's episodes to its one outcome."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from faultrec.conclusion.fault import Fault
from faultrec.end import End
from faultrec.operation.causes import likely_causes, prc004_category, right_elements
from faultrec.operation.episodes import Bay, Episode, find_episodes
from faultrec.operation.fault_response import judge_fault
from faultrec.operation.finding import Finding, ms, named, poles
from faultrec.operation.model import MISOPERATIONS, Operation
from faultrec.operation.no_fault_response import judge_lone_trip, judge_quiet_record
from faultrec.operation.protection_zones import open_places
from faultrec.operation.timeline import build_timeline, telling_channels
from faultrec.phrases import listed

MOST_OTHER_EPISODES = 6


def judge_operation(end: End, faults: Sequence[Fault], far_saw_fault: bool | None) -> Operation:
    """What the protection at this end did, and whether it should have. `far_saw_fault` is None with no far record."""
    bay = Bay(end, far_saw_fault)
    episodes = find_episodes(bay, faults)
    timeline, channels = build_timeline(bay, episodes), telling_channels(bay)
    roles = {signal.id: signal.role for signal in bay.relay.signals}
    findings = [(episode, _judge(bay, episode)) for episode in _in_service(bay, episodes)]
    if not findings:
        quiet = judge_quiet_record(bay)
        evidence = tuple(_of_channels(bay, tripped=False))
        return Operation(
            quiet.outcome,
            quiet.summary,
            evidence=evidence,
            would_settle=quiet.would_settle,
            timeline=timeline,
            channels=channels,
            roles=roles,
        )

    episode, finding = max(findings, key=lambda pair: _gravity(*pair))
    others = [f"At {e.start_s:.3f} s: {f.summary}" for e, f in findings if e is not episode][:MOST_OTHER_EPISODES]
    trip, timed = episode.trip, episode.timed
    breaker_s = max(episode.stopped_s.values()) if episode.stages and episode.opened_s is not None else None
    obvious = episode is findings[0][0] and (episode.stages or not others)  # which event the summary speaks of
    operation = Operation(
        finding.outcome,
        finding.summary if obvious else f"At {episode.start_s:.3f} s: {finding.summary}",
        trip_after_s=trip.time_s - episode.start_s if trip and timed else None,
        breaker_after_s=breaker_s - episode.start_s if timed and breaker_s is not None else None,
        evidence=(*_of_response(bay, episode), *finding.evidence, *others),
        would_settle=finding.would_settle,
        causes=finding.suspects,
        timeline=timeline,
        channels=channels,
        roles=roles,
        fault_index=faults.index(episode.stages[0]) if episode.stages else None,
        trip_s=trip.time_s if trip else None,
        breaker_s=breaker_s,
    )
    if finding.outcome not in MISOPERATIONS:
        return operation
    return replace(
        operation,
        causes=likely_causes(bay, episode, finding.outcome),
        right_elements=right_elements(bay, episode, finding.outcome),
        prc004_suggestion=prc004_category(episode, finding.outcome),
    )


def _gravity(episode: Episode, finding: Finding) -> int:
    """Of several episodes, the first of the gravest speaks for the record."""
    if finding.outcome == "undetermined":
        # Doubt over a disturbance that drew no response, and is not known to be on the line, hides no trip.
        concerns_line = episode.trip or episode.follows_line_fault or episode.fault.on_line
        return 3 if concerns_line else 1
    return 4 if finding.outcome in MISOPERATIONS else 2 if finding.outcome == "correct_trip" else 0


def _judge(bay: Bay, episode: Episode) -> Finding:
    if episode.trip and not episode.stages:
        return judge_lone_trip(bay, episode, episode.trip)
    return judge_fault(bay, episode)


def _in_service(bay: Bay, episodes: Sequence[Episode]) -> Iterator[Episode]:
    """Once the breaker is open, nothing more is asked of the protection until current flows again."""
    opened = False
    for episode in episodes:
        flowing_s = episode.start_s if episode.stages else episode.start_s - bay.cycle_s
        if not opened or bay.breaker.conducting(flowing_s):
            yield episode
        opened = opened or bool(episode.stopped_s)


def _of_response(bay: Bay, episode: Episode) -> Iterator[str]:
    trip = episode.trip
    zero_s, zero = 0.0, "the first sample"
    if episode.timed:
        zero_s, zero = episode.start_s, "inception"
    if trip:
        of = f"; the relay tripped {poles(trip.poles_s)}" if trip.poles_s else ""
        yield f"{named([trip.signal])} rose {ms(trip.time_s - zero_s)} after {zero}{of}."
        since_s = episode.start_s - (bay.cycle_s if episode.stages else bay.scheme.prompt_trip_s)
        roles = "zone1", "zone2", "zone3", "zone4", "element_trip", "pilot_receive", "other_trip"
        before = bay.relay.rose(since_s, trip.time_s + bay.cycle_s / 8, *roles)
        if before := [signal for signal in before if signal is not trip.signal]:
            yield f"By then the relay showed {named(before, 5)}."
    elif episode.others:
        yield f"Another function operated: {named(episode.others)}."
    yield from _of_channels(bay, tripped=bool(trip))
    if episode.stopped_s:
        if trip and not episode.timed:
            zero_s, zero = trip.time_s, "the trip"
        yield _of_poles({pole: time_s - zero_s for pole, time_s in episode.stopped_s.items()}, zero)
    elif trip:
        yield "The currents do not show the breaker opening."
    if episode.stages and bay.has_pilot and "line_end" in open_places(bay, episode):
        source = "its channels show" if bay.scheme.pilot is None else "the settings say"
        yield f"The line has a pilot scheme, as {source}, so all of it should be cleared promptly."


def _of_poles(stopped_s: Mapping[str, float], zero: str) -> str:
    if min(stopped_s.values()) < 0:
        return f"The current stopped in {poles(stopped_s)}, beginning before {zero}."
    (first, first_s), *rest = stopped_s.items()
    times = [f"{ms(first_s)} after {zero} in pole {first}", *(f"{ms(time_s)} in {pole}" for pole, time_s in rest)]
    return f"The current stopped {listed(times)}."


def _of_channels(bay: Bay, tripped: bool) -> Iterator[str]:
    relay = bay.relay
    if not tripped and relay.outputs:
        yield f"No trip on {named(relay.outputs)}."
        if not any(signal.rises_s or signal.falls_s for signal in relay.signals):
            yield "No known channel changes in this record: make sure that the trip is wired to the recorder."
    elif bay.unwired:
        yield (
            "Every digital channel stays at 0, as in a simulator's export or with unwired inputs, so the silence of "
            f"{named(bay.unwired)} proves nothing. Only the currents show what the breaker did."
        )
    elif not tripped:
        yield "No channel is known to carry this circuit's trip, so only the currents show what the breaker did."
    if not tripped and (operated := [s for s in relay.trips if s.rises_s and s not in relay.outputs]):
        yield f"Operated with no trip or opening after it: {named(operated)}."
    if relay.stuck and not tripped:
        yield f"Not taken as a trip, being high from the record's start: {named(relay.stuck)}."
