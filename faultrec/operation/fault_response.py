"""Judge the response to a fault: once for each place where it may have been, with an outcome only if all agree."""

from faultrec.operation import protection_zones as at
from faultrec.operation.breaker_failure import judge_interruption
from faultrec.operation.episodes import Bay, Episode
from faultrec.operation.expected_response import ExpectedResponse, more_data
from faultrec.operation.finding import Finding, in_words, ms, named
from faultrec.operation.model import MISOPERATIONS, Cause
from faultrec.operation.protection_zones import ON_LINE, Place

WIRING = "A check of the CTs' and VTs' wiring and of the line data; give any correction in the settings."


def judge_fault(bay: Bay, episode: Episode) -> Finding:
    if episode.trip and (failure := judge_interruption(bay, episode, episode.trip)):
        return failure
    places = at.open_places(bay, episode)
    finding = _agreed(bay, episode, places)
    if finding.outcome == "undetermined" and (likely := _likely(bay, episode, places)):
        # What is only likely may clear the relay, but never accuse it.
        narrowed = _agreed(bay, episode, likely[0])
        if narrowed.outcome in ("correct_trip", "correct_restraint"):
            return narrowed._replace(evidence=(likely[1], *narrowed.evidence))
    if finding.outcome in MISOPERATIONS and (doubt := _doubt(bay, episode, places)):
        summary = f'The record suggests the outcome "{in_words(finding.outcome)}", but the fault\'s place is in doubt.'
        return Finding("undetermined", summary, (WIRING, *more_data(bay)), suspects=(doubt,))
    if finding.outcome == "slow_trip" and places == ["zone1"] and not bay.states("zones.reach1"):
        return finding._replace(evidence=(f"Zone 1 is taken to reach {bay.zones.reach_pu[0]:g} pu, the default.",))
    if finding.outcome == "unnecessary_trip" and "behind" in places and not episode.fault.both_ends:
        caveat = "This takes the CTs to point into the line. If all three are reversed, the fault was ahead."
        return finding._replace(evidence=(caveat,))
    return finding


def _agreed(bay: Bay, episode: Episode, places: list[Place]) -> Finding:
    fault = f"a fault {at.where(places)}"
    cases = {place: ExpectedResponse(bay, episode, place, fault).judge() for place in places}
    findings = list(cases.values())
    outcomes = {
        finding.outcome: [place for place in places if cases[place].outcome == finding.outcome] for finding in findings
    }
    needs = dict.fromkeys([*more_data(bay), *(need for finding in findings for need in finding.would_settle)])
    if list(outcomes) == ["undetermined"] and len(places) > 1:
        return findings[0]._replace(would_settle=tuple(needs))
    if len(outcomes) == 1:
        # Places run outwards: the nearest has the strictest limit, and the furthest the most lenient.
        return findings[-1] if findings[0].outcome in MISOPERATIONS else findings[0]
    return Finding(
        "undetermined",
        f"{_response(bay, episode, fault)}, and the outcome depends on where the fault was.",
        tuple(needs) or ("The fault's place, from a patrol or a fault locator.",),
        tuple(f"If it was {at.either(some)}: {in_words(outcome)}." for outcome, some in outcomes.items()),
    )


def _response(bay: Bay, episode: Episode, fault: str) -> str:
    if episode.trip:
        after = f" after {ms(episode.trip.time_s - episode.start_s)}" if episode.timed else ""
        return f"The relay tripped{after} for {fault}"
    if episode.opened_s is not None and episode.timed:
        return f"The breaker opened {ms(episode.opened_s - episode.start_s)} after the start of {fault}"
    return f"The relay did not trip for {fault}" if bay.relay.outputs else f"The record shows {fault}"


def _likely(bay: Bay, episode: Episode, places: list[Place]) -> tuple[list[Place], str] | None:
    on_line, off_line = [p for p in places if p in ON_LINE], [p for p in places if p not in ON_LINE]
    if not on_line or not off_line:
        return None
    if episode.fault.trajectory.span.onset == "switched_on":
        return on_line, "The fault came as a dead line was energised, so it is taken to be on the line."
    if episode.follows_line_fault:
        return on_line, "The fault came back on reclosing, so it is taken to be the same one."
    if not episode.trip and at.stayed_in_service(bay, episode):
        return off_line, "The fault went while the line stayed in service, so it is taken to be off the line."
    return None


def _doubt(bay: Bay, episode: Episode, places: list[Place]) -> Cause | None:
    """A reason to distrust the fault's place, on which an accusation would rest."""
    fault = episode.fault
    miswired, cautions = {"polarity", "phasing", "dead_channel", "unequal_channel", "no_voltages"}, {"wiring"}
    if not fault.both_ends:  # two ends place a fault whatever the line's ohms
        cautions.add("series_capacitor")  # it can turn one end's direction round too
        if places != ["behind"]:
            miswired.add("ratio")
            cautions.add("line_data")
    doubts = [Cause("wiring", doubt.message) for doubt in bay.end.circuit.doubts if doubt.kind in miswired]
    doubts += [Cause(caution.kind, caution.message) for caution in fault.cautions if caution.kind in cautions]
    if doubts:
        return doubts[0]
    return None if fault.both_ends or fault.on_line else _relays_contradiction(bay, episode, places)


def _relays_contradiction(bay: Bay, episode: Episode, places: list[Place]) -> Cause | None:
    """Three reversed CTs, or wrong line data, leave no trace in one record except that the relays see otherwise."""
    if not episode.trip:
        return None
    fault, during = episode.fault, (episode.start_s, episode.trip.time_s + bay.cycle_s / 4)
    suspect = "wiring" if "behind" in places else "line_data"
    if unit := bay.relay.rose(*during, "differential"):
        return Cause(
            suspect, f"A differential element ({named(unit)}) put the fault on the line; this record does not."
        )
    if at.reversal_before_trip_s(bay, episode) is not None:
        return None
    if "beyond" in places and (received := bay.relay.rose(*during, "pilot_receive")):
        return Cause(suspect, f"The far end's signal ({named(received)}), if permissive, puts the fault on the line.")
    forward = bay.relay.rose(*during, "forward")
    fooled = fault.terminal.kind == "converter" or any(caution.kind == "ct_saturation" for caution in fault.cautions)
    if places == ["behind"] and forward and not fooled and not bay.relay.rose(*during, "reverse"):
        return Cause(suspect, f"The relay saw only a forward fault ({named(forward)}): the CTs may be reversed.")
    return None
