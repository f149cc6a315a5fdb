"""The little of each record that the summary, the sheet and the index need."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from faultrec.operation.model import MISOPERATIONS
from faultrec.phrases import listed
from faultrec.report import words
from faultrec.report.audit.cells import fact_cells
from faultrec.report.audit.line_facts import LineFacts, line_facts

if TYPE_CHECKING:
    from faultrec.result import Analysis

MISOPERATION, REMARKABLE, UNEXPLAINED, ERROR, UNDETERMINED, CORRECT = range(6)  # by need of attention


class Row(NamedTuple):
    """Plain data, so that it can be stored as JSON. The fault is the record's first."""

    record: str
    error: str | None = None
    remote: str | None = None
    station: str = ""
    recorder: str = ""
    line: str | None = None
    circuit: str = ""
    time: str | None = None
    conclusion: str = ""
    faults: int = 0
    type: str | None = None
    direction: str | None = None
    on_line: bool | None = None
    zone1: bool | None = None
    pu: float | None = None
    low_pu: float | None = None
    high_pu: float | None = None
    km: float | None = None
    outcome: str = "undetermined"
    summary: str = ""
    tripped: bool = False
    trip_after_s: float | None = None
    cause: str | None = None
    warnings: int = 0
    agreements: dict[str, list[int]] | None = None  # by element: the faults it agreed on, and those it was judged on
    remarks: Mapping[str, str] = {}  # what is flagged whatever the outcome, each with a sentence
    cells: Mapping[str, Any] = {}  # the further facts, by their columns
    line_facts: LineFacts = LineFacts()

    @classmethod
    def from_json(cls, stored: list[Any]) -> Row:
        return cls._make([*stored[:-1], LineFacts.from_json(stored[-1])])

    @property
    def terminal(self) -> str:
        return self.station or self.recorder or "unnamed station"

    @property
    def concern(self) -> int:
        if self.error is not None:
            return ERROR
        if self.outcome in MISOPERATIONS:
            return MISOPERATION
        if self.remarks:
            return REMARKABLE
        if self.outcome == "undetermined":
            return UNEXPLAINED if self.tripped or self.on_line else UNDETERMINED
        return CORRECT

    @property
    def flagged(self) -> bool:
        return self.concern < ERROR

    @property
    def verdict(self) -> str:
        special = {
            ERROR: "error",
            REMARKABLE: next(iter(self.remarks), None),
            UNEXPLAINED: "undetermined trip" if self.tripped else "undetermined line fault",
        }
        return special.get(self.concern) or words.outcome_words(self.outcome)


class Listed(NamedTuple):
    """A row, and what only the whole audit knows of it."""

    row: Row
    duplicate_of: str | None = None
    pairing_warning: str | None = None
    event: str | None = None  # its id; None for a record that gave an error
    report: str | None = None  # within the out folder
    viewer: str | None = None


def error_row(path: str, message: str) -> Row:
    return Row(path, message)


def row_of(analysis: Analysis) -> Row:
    record, operation, faults = analysis.record, analysis.operation, analysis.faults
    sentences = [words.conclusion_sentence(fault, analysis.settings) for fault in faults]
    row = Row(
        record=record.path,
        remote=analysis.remote,
        station=record.station.strip(),
        recorder=record.recorder.strip(),
        line=analysis.settings.line_name,
        circuit=analysis.circuit.name,
        time=words.clock(record, faults[0].inception_s if faults else 0.0),
        conclusion="; then ".join(sentences).replace("then Fault", "then a fault") or words.no_fault_sentence(analysis),
        faults=len(faults),
        outcome=operation.outcome,
        summary=operation.summary,
        tripped=operation.trip_s is not None or operation.breaker_s is not None,
        trip_after_s=operation.trip_after_s,
        cause=operation.causes[0].explanation if operation.causes else None,
        warnings=len(analysis.warnings),
        remarks=dict(_remarks(analysis)),
        cells=fact_cells(analysis),
        line_facts=line_facts(analysis),
    )
    if not faults:
        return row
    first = faults[0]
    if place := first.location:
        row = row._replace(pu=place.pu, low_pu=place.low_pu, high_pu=place.high_pu, km=place.km)
    votes = {name: [fault.agreements.get(name) for fault in faults] for name in first.elements}
    return row._replace(
        type=first.type,
        direction=first.direction,
        on_line=_plain(first.on_line),
        zone1=_plain(first.zone1),
        agreements={name: [cast.count(True), len(cast) - cast.count(None)] for name, cast in votes.items()},
    )


def _remarks(analysis: Analysis) -> Iterator[tuple[str, str]]:
    for opening in analysis.operation.unexplained_openings[:1]:
        when = words.time_words(opening.stopped_s)
        after = f", after {listed(opening.pickups)} picked up" * bool(opening.pickups)
        yield "unexplained opening", f"The breaker opened at {when}{after}, and no fault, trip or command explains it."
    for plant in [fault.plant for fault in analysis.faults if fault.plant and fault.plant_dropped_out][:1]:
        which = "The plant at the far end" if plant.at_far_end else "The plant"
        if plant.ceased_s is not None:
            when = words.time_words(plant.ceased_s)
            yield "plant ceased", f"{which} ceased to give current {when} into a fault elsewhere."
        if plant.recovered is False:
            yield "plant did not recover", f"{which} did not recover its power after a fault elsewhere."


def _plain(flag: bool | None) -> bool | None:
    return None if flag is None else bool(flag)
