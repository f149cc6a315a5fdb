"""What the report's first page picks out: the page is forwarded alone, and must stay one page."""

from collections.abc import Iterator
from itertools import accumulate

from faultrec.operation.finding import poles
from faultrec.operation.model import Moment, Opening
from faultrec.report import facts, operation_words
from faultrec.report.selection import stages_of, trips_s
from faultrec.result import Analysis, Fault

MOST_FAULTS, MOST_MOMENTS, MOST_OPENINGS = 3, 10, 3
_WARNING_LETTERS = 420  # about four lines
_LABELS = ("Location", "Patrol", "Plant", "Reversal")  # of `facts.circumstances`; the others wait for the fault's page


def headline_facts(analysis: Analysis, fault: Fault | None) -> Iterator[tuple[str, str]]:
    """Labels and their sentences."""
    operation = analysis.operation
    if fault:
        yield from ((label, text) for label, text in facts.circumstances(fault) if label in _LABELS)
        yield "Unsettled", " ".join(fault.unsettled)
    yield "Relay", " ".join(operation_words.relay_sentences(operation.relay_answer, analysis.settings))
    if len(operation.openings) <= MOST_OPENINGS:
        yield "Breaker", " ".join(operation_words.breaker_sentences(operation))
    else:
        yield "Breaker", f"It opened {len(operation.openings)} times: see “What the protection did”."


def headline_warnings(warnings: list[str], fault: Fault | None) -> list[str]:
    """As many as there is room for, with those that bear on this fault's conclusion first."""
    cautions = [caution.message for caution in fault.cautions] if fault else []
    ordered = sorted(warnings, key=lambda warning: not warning.endswith(tuple(cautions)))
    fitting = sum(letters <= _WARNING_LETTERS for letters in accumulate(map(len, ordered)))
    return ordered[: max(fitting, 1)]


def short_timeline(analysis: Analysis, fault: Fault | None) -> tuple[list[Moment], int]:
    """What the system, the trip and the breaker's currents did, and how many such entries there was no room for."""
    operation = analysis.operation
    moments = [moment for moment in operation.timeline if moment.actor == "system"]
    moments += [Moment(time_s, "relay", "The relay trips") for time_s in trips_s(analysis)]
    moments += [moment for opening in operation.openings for moment in _breaker(opening)]
    moments.sort(key=lambda moment: moment.time_s)
    from_s = analysis.faults[stages_of(analysis, fault)[0]].inception_s if fault else operation.trip_s or 0.0
    first = min(sum(moment.time_s < from_s for moment in moments), max(len(moments) - MOST_MOMENTS, 0))
    kept = moments[first : first + MOST_MOMENTS]
    return kept, len(moments) - len(kept)


def _breaker(opening: Opening) -> Iterator[Moment]:
    for pole in opening.poles:
        yield from (Moment(back_s, "breaker", f"Pole {pole.phase} restrikes") for _, back_s in pole.restrikes[:1])
    yield Moment(opening.stopped_s, "breaker", f"No current in {poles(pole.phase for pole in opening.poles)}")
    if opening.dead_time_s is not None:
        yield Moment(opening.stopped_s + opening.dead_time_s, "breaker", "The breaker recloses")
