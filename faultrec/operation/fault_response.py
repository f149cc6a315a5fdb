"""Judge the response to a fault: once for each place where it may have been, with an outcome only if all agree."""

from faultrec.operation import protection_zones as at
from faultrec.operation.aftermath import OTHERS_CLEAR_S, may_have_stayed_closed
from faultrec.operation.breaker_failure import judge_interruption
from faultrec.operation.episodes import Bay, Episode
from faultrec.operation.expected_response import ExpectedResponse, more_data
from faultrec.operation.finding import WIRING, Finding, in_words, ms, named, undetermined
from faultrec.operation.likely_place import likely_places
from faultrec.operation.model import MISOPERATIONS
from faultrec.operation.protection_zones import Place
from faultrec.operation.witnesses import doubt_of_place, witnesses


def judge_fault(bay: Bay, episode: Episode) -> Finding:
    if episode.trip and (failure := judge_interruption(bay, episode, episode.trip)):
        return failure
    places = at.open_places(bay, episode)
    finding = _agreed(bay, episode, places)
    if finding.outcome == "undetermined" and (likely := likely_places(bay, episode, places)):
        # What is only likely may clear the relay, but never accuse it.
        narrowed = _agreed(bay, episode, likely[0], "taken to be ")
        if narrowed.outcome in ("correct_trip", "correct_restraint"):
            return narrowed._replace(evidence=(likely[1], *narrowed.evidence))
    if places == ["behind"] and finding.outcome not in (*MISOPERATIONS, "undetermined"):
        return _doubt_of_clearing(bay, episode) or finding
    return _borne_out(bay, episode, places, finding) if finding.outcome in MISOPERATIONS else finding


def _doubt_of_clearing(bay: Bay, episode: Episode) -> Finding | None:
    """Reversed CTs would make a slow or missing trip look like patience with a fault behind."""
    if episode.fault.both_ends or episode.seen_until_s - episode.start_s <= OTHERS_CLEAR_S:
        return None
    during = episode.start_s, episode.decided_s
    ahead = bay.relay.rose(*during, "forward", "zone1", "zone2")
    if not ahead or bay.relay.rose(*during, "reverse"):
        return None
    summary = f"The waveforms put a lasting fault behind the relay, but the relay saw it ahead ({named(ahead)})."
    return undetermined(summary, WIRING, *more_data(bay))


def _borne_out(bay: Bay, episode: Episode, places: list[Place], accusation: Finding) -> Finding:
    """The accusation with its witnesses, or why it is withheld."""
    suggests = f'The record suggests the outcome "{in_words(accusation.outcome)}", but'
    if doubt := doubt_of_place(bay, episode, places):
        summary = f"{suggests} the fault's place is in doubt."
        return Finding("undetermined", summary, (WIRING, *more_data(bay)), suspects=(doubt,))
    of_place = witnesses(bay, episode, places)
    if len(of_place) < 2 and not episode.fault.both_ends:
        rests_on = "the CTs' polarity" if places == ["behind"] else "the line data and the CTs' polarity"
        summary = f"{suggests} nothing bears out that the fault was {at.where(places)}, which rests on {rests_on}."
        return undetermined(summary, *more_data(bay), WIRING)
    assumed = accusation.outcome == "slow_trip" and places == ["zone1"] and not bay.knows("reach1")
    note = f"Zone 1 is taken to reach {bay.zones.reach_pu[0]:g} pu, the default."
    return accusation._replace(witnesses=tuple(of_place), evidence=(*accusation.evidence, *[note] * assumed))


def _agreed(bay: Bay, episode: Episode, places: list[Place], hedge: str = "") -> Finding:
    fault = f"a fault {hedge}{at.where(places)}"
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
        what = "The current stopped" if may_have_stayed_closed(bay, episode) else "The breaker opened"
        return f"{what} {ms(episode.opened_s - episode.start_s)} after the start of {fault}"
    return f"The relay did not trip for {fault}" if bay.relay.outputs else f"The record shows {fault}"
