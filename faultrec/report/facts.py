"""What the terminal and the HTML report both say about an analysis."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from faultrec.conclusion.model import BothEnds
from faultrec.elements.schemes import SchemeResult
from faultrec.location.model import Location
from faultrec.operation.model import MISOPERATIONS, Operation
from faultrec.report import words
from faultrec.report.measurements import plant_sentences
from faultrec.result import Analysis, Fault
from faultrec.settings.assignments import SOURCE as WHAT_IF
from faultrec.settings.layout import MAIN

_SHORT_NOTE = 28  # no longer than a pointer to another row would be


def circumstances(fault: Fault) -> Iterator[tuple[str, str]]:
    """Labels and their sentences."""
    if fault.terminal.evidence:
        yield "Source", fault.terminal.evidence
    if fault.plant:
        yield "Far plant" if fault.plant.at_far_end else "Plant", " ".join(plant_sentences(fault.plant))
    if location := fault.location:
        yield "Location", _location(location, 1 + len(fault.both_ends.clock_offsets_s) if fault.both_ends else 1)
        if location.towers:
            yield "Patrol", "From {} to {}.".format(*location.towers)
    if fault.reversal_s is not None:
        yield "Reversal", f"The fault current turned round after {words.time_words(fault.reversal_s)}."
    if fault.both_ends and (sentences := " ".join(_both_ends(fault.both_ends))):
        yield "All ends" if len(fault.both_ends.clock_offsets_s) > 1 else "Both ends", sentences


class SchemeRow(NamedTuple):
    name: str
    action: str  # such as "would trip pole B after 25 ms"
    reason: str = ""
    differs: bool = False  # from the conclusion


def scheme_rows(analysis: Analysis, fault: Fault) -> list[SchemeRow]:
    """What the real relay did for this fault, where the record shows it, and then what each scheme would have."""
    rows = [
        SchemeRow(name, scheme_action(scheme), scheme.reason, fault.scheme_agrees(name) is False)
        for name, scheme in fault.schemes.items()
    ]
    real = _real_action(analysis, fault)
    return [SchemeRow("the real relay", real), *rows] if real else rows


def scheme_action(scheme: SchemeResult) -> str:
    if scheme.time_s is None:
        return "cannot be replayed" if scheme.trip is None else "would not trip"
    return f"would trip {_poles(scheme.poles or 'ABC')} after {words.time_words(scheme.time_s)}"


def _real_action(analysis: Analysis, fault: Fault) -> str | None:
    """Its trip need not have come from zone 1, so the element is named where the record shows it."""
    operation, index = analysis.operation, analysis.faults.index(fault)
    judged = index == operation.fault_index
    opening = next((each for each in operation.openings if each.fault_index == index), None)

    def when(time_s: float) -> str:
        if words.began_in_record(fault):
            return f"after {words.time_words(time_s - fault.inception_s)}"
        return f"{words.time_words(time_s)} into the record"

    parts = []
    trip_s = operation.trip_s if judged else opening.trip_s if opening else None
    if trip_s is not None:
        elements = operation.relay_answer.tripped_by if judged and operation.relay_answer else ()
        parts.append(f"tripped {when(trip_s)}" + (f", by {words.listed(elements)}" if elements else ""))
    if opening:
        parts.append(f"{_poles([pole.phase for pole in opening.poles])} open {when(opening.stopped_s)}")
        if opening.untimed:
            parts.append(f"no clear interruption in {_poles(opening.untimed)}")
    elif judged and operation.breaker_s is not None:
        parts.append(f"current stopped {when(operation.breaker_s)}")
    if parts:
        return "; ".join(["no trip signal recorded", *parts] if trip_s is None else parts)
    if judged and operation.outcome in ("correct_restraint", "failure_to_trip"):
        return "did not trip" if operation.channels else "no trip signal recorded, and no breaker opening seen"
    return None


def _poles(phases: Sequence[str]) -> str:
    return "three poles" if len(phases) == 3 else f"pole{'s' * (len(phases) > 1)} {words.listed(sorted(phases))}"


def differs(fault: Fault, element: str) -> bool:
    return fault.agreements.get(element) is False


def notes(fault: Fault) -> dict[str, list[str]]:
    """By element: its reason and remark. A long one is given once, and then pointed to."""
    first_with: dict[str, str] = {}
    return {
        name: [
            note
            if first_with.setdefault(note, name) == name or len(note) <= _SHORT_NOTE
            else f"same as for {first_with[note]}"
            for note in filter(None, (result.reason, result.remark))
        ]
        for name, result in fault.elements.items()
    }


def what_if(analysis: Analysis) -> str | None:
    """A result with changed settings must not be passed on as what happened."""
    changed = [f"{origin.key} = {origin.value}" for origin in analysis.settings.origins if origin.source == WHAT_IF]
    return f"This is a what-if, with {words.listed(changed)}." if changed else None


def causes_title(operation: Operation) -> str:
    return "Possible causes, likeliest first" if operation.outcome in MISOPERATIONS else "What is in doubt"


def also_seen(analysis: Analysis) -> str | None:
    """The disturbances beside the faults."""
    if not (analysis.faults and analysis.disturbances):
        return None
    timed = any(each.kind != "start_up" for each in analysis.disturbances)
    seen = f"What looks like {words.disturbance_words(analysis.disturbances)}."
    return f"{seen} Times are from the first sample." if timed else seen


def timeline_zero(analysis: Analysis) -> tuple[float, str]:
    """The instant that the timeline counts from, in seconds from the first sample, and its name."""
    faults, judged = analysis.faults, analysis.operation.fault_index
    if judged is None or not words.began_in_record(faults[judged]):
        return 0.0, "the first sample"
    return faults[judged].inception_s, "inception" if len(faults) == 1 else f"the inception of fault {judged + 1}"


def _location(location: Location, count: int) -> str:
    place, low, high = (words.number(pu, 3) for pu in (location.pu, location.low_pu, location.high_pu))
    ends = "one" if location.method == "one_ended" else "two" if count <= 2 else "three" if count == 3 else count
    route = "" if location.branch in (None, MAIN) else " and down the spur"
    assuming = f", assuming {location.assumed}" if location.assumed else ""
    sentences = [f"{place} pu from here{route}, {ends}-ended{assuming}; 95% interval {low} to {high}."]
    if location.resistance_ohm is not None:
        sentences.append(f"Fault resistance {_resistance(location.resistance_ohm)}.")
    if location.section_kind == "cable":
        sentences.append("A fault in a cable is permanent, so a reclose would close onto it.")
    return " ".join(sentences)


def _resistance(ohm: float) -> str:
    """To no more figures than the instruments support."""
    return "too small to measure" if ohm < 0.05 else f"about {words.number(ohm, int(ohm < 9.95))} Ω"


def _both_ends(both: BothEnds) -> Iterator[str]:
    if both.clock_offset_s is not None and len(both.clock_offsets_s) <= 1:
        yield _clock("The far clock", both.clock_offset_s)
    else:
        for path, offset_s in both.clock_offsets_s.items():
            yield _clock(f"The clock of {PurePath(path).name}", offset_s)
    implied = [
        f"{name} = {words.impedance_words(each.z_ohm)} (±{100 * each.error:.1f}%)"
        for name, each in (("Z1", both.z1), ("Z0", both.z0))
        if each
    ]
    if implied:
        yield f"The records imply {words.listed(implied)}."


def _clock(name: str, offset_s: float) -> str:
    if round(offset_s, 4) == 0:
        return f"{name} agrees with this one."
    return f"{name} is {_span(abs(offset_s))} {'behind' if offset_s < 0 else 'ahead of'} this one."


def _span(time_s: float) -> str:
    """Whole hours stand out, since they are a time zone and no fault of the clock."""
    if time_s < 1:
        return f"{1000 * time_s:.1f} ms"
    minutes, ms = divmod(round(1000 * time_s), 60_000)
    parts = zip((*divmod(minutes, 60), ms / 1000), ("{} h", "{} min", "{:.3f} s"), strict=True)
    return " ".join(form.format(count) for count, form in parts if count)
