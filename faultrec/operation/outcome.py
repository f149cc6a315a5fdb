"""From the findings on a record's episodes to its one outcome."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from faultrec.conclusion.fault import Fault
from faultrec.end import End
from faultrec.operation.causes import PRC004_NOTES, likely_causes, prc004_category, right_elements
from faultrec.operation.episodes import Bay, Episode, find_episodes
from faultrec.operation.fault_response import judge_fault
from faultrec.operation.finding import TRIP_CHANNEL, WHOLE_RECORD, Finding, in_words, ms, named, poles, undetermined
from faultrec.operation.model import MISOPERATIONS, Operation, Outcome
from faultrec.operation.no_fault_response import judge_lone_trip, judge_quiet_record
from faultrec.operation.openings import find_openings
from faultrec.operation.protection_zones import open_places
from faultrec.operation.reach_advice import past_mending, reach_advice
from faultrec.operation.relay_answer import relay_answer
from faultrec.operation.timeline import build_timeline, telling_channels

MOST_OTHER_EPISODES = 6


def judge_operation(end: End, faults: Sequence[Fault], far_saw_fault: bool | None) -> Operation:
    """What the protection at this end did, and whether it should have. `far_saw_fault` is None with no far record."""
    bay = Bay(end, far_saw_fault)
    episodes = find_episodes(bay, faults)
    openings = find_openings(bay, episodes, faults)
    findings = [(episode, _judge(bay, episode)) for episode in _in_service(bay, episodes)]
    if findings:
        operation = _of_episodes(bay, findings, faults)
    else:
        quiet = judge_quiet_record(bay, openings)
        evidence = tuple(_of_channels(bay, tripped=False))
        operation = Operation(
            quiet.outcome,
            quiet.summary,
            evidence=evidence,
            would_settle=quiet.would_settle,
            relay_answer=relay_answer(bay, None),
        )
    return replace(
        operation,
        timeline=build_timeline(bay, episodes, openings),
        channels=telling_channels(bay),
        roles={signal.id: signal.role for signal in bay.relay.signals},
        openings=openings,
    )


def _of_episodes(bay: Bay, findings: Sequence[tuple[Episode, Finding]], faults: Sequence[Fault]) -> Operation:
    episode, finding = max(findings, key=lambda pair: _gravity(*pair))
    others = [f"At {e.start_s:.3f} s: {f.summary}" for e, f in findings if e is not episode][:MOST_OTHER_EPISODES]
    trip, timed = episode.trip, episode.timed
    breaker_s = max(episode.stopped_s.values()) if episode.stages and episode.opened_s is not None else None
    obvious = episode is findings[0][0] and (episode.stages or not others)  # which event the summary speaks of
    # An overreach is worth studying even where nothing bears it out.
    overreached = bool(trip and episode.stages) and episode.fault.on_line is False and finding.outcome != "correct_trip"
    reached_wrongly = overreached or finding.outcome in ("slow_trip", "failure_to_trip")
    advice = tuple(reach_advice(episode.fault, bay.end.settings, reached_wrongly)) if episode.stages else ()
    hopeless = [
        f"No one change of reach, short of the far bus, brings this fault into the replayed {name}'s zone 1."
        for name in (past_mending(episode.fault, advice) if reached_wrongly else ())
    ]
    operation = Operation(
        finding.outcome,
        finding.summary if obvious else f"At {episode.start_s:.3f} s: {finding.summary}",
        trip_after_s=trip.time_s - episode.start_s if trip and timed else None,
        breaker_after_s=breaker_s - episode.start_s if timed and breaker_s is not None else None,
        evidence=(*_of_response(bay, episode), *finding.evidence, *hopeless, *others),
        would_settle=finding.would_settle,
        causes=finding.suspects,
        fault_index=faults.index(episode.stages[0]) if episode.stages else None,
        trip_s=trip.time_s if trip else None,
        breaker_s=breaker_s,
        relay_answer=relay_answer(bay, episode),
        reach_advice=advice,
    )
    if finding.outcome not in MISOPERATIONS:
        return operation
    return replace(
        operation,
        witnesses=(*finding.witnesses, _witness_of_response(bay, episode, finding.outcome)),
        causes=likely_causes(bay, episode, finding.outcome),
        right_elements=right_elements(bay, episode, finding.outcome),
        prc004_suggestion=prc004_category(episode, finding.outcome),
        prc004_note=PRC004_NOTES.get(finding.outcome),
    )


def _gravity(episode: Episode, finding: Finding) -> int:
    """Of several episodes, the first of the gravest speaks for the record."""
    if finding.outcome == "undetermined":
        # Doubt over a disturbance that drew no response, and is not known to be on the line, hides no trip.
        concerns_line = episode.trip or episode.follows_line_fault or episode.fault.on_line
        return 3 if concerns_line else 1
    return 4 if finding.outcome in MISOPERATIONS else 2 if finding.outcome == "correct_trip" else 0


def _judge(bay: Bay, episode: Episode) -> Finding:
    trip = episode.trip
    finding = judge_lone_trip(bay, episode, trip) if trip and not episode.stages else judge_fault(bay, episode)
    if finding.outcome not in MISOPERATIONS:
        return finding
    suggests = f'The record suggests the outcome "{in_words(finding.outcome)}", but'
    if trip and not trip.sure:
        return undetermined(f"{suggests} it is only a guess that {named([trip.signal])} was the trip.", TRIP_CHANNEL)
    # What happened in a hole before the relay's decision may be the whole reason for it.
    if (missing_s := bay.missing_s(episode.start_s - bay.cycle_s, episode.decided_s)) is not None:
        return undetermined(f"{suggests} samples are missing at {missing_s:.3f} s.", WHOLE_RECORD)
    return finding


def _witness_of_response(bay: Bay, episode: Episode, outcome: Outcome) -> str:
    if episode.trip is None:
        return f"No trip came on {named(bay.relay.outputs)}, and the CTs show the fault current going on."
    obeyed = outcome != "breaker_failure" and episode.opened_s is not None
    return f"The trip is on {named([episode.trip.signal])}{', and the CTs show the breaker obeying it' * obeyed}."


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
    if trip and not episode.stopped_s:
        yield "The currents do not show the breaker opening."
    if episode.stages and bay.has_pilot and "line_end" in open_places(bay, episode):
        source = "its channels show" if bay.scheme.pilot is None else "the settings say"
        yield f"The line has a pilot scheme, as {source}, so all of it should be cleared promptly."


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
