"""What the relay did, and whether it should have."""

from dataclasses import dataclass
from typing import Literal

Outcome = Literal[
    "correct_trip",
    "correct_restraint",
    "unnecessary_trip",
    "failure_to_trip",
    "slow_trip",
    "breaker_failure",
    "undetermined",
]
MISOPERATIONS = ("unnecessary_trip", "failure_to_trip", "slow_trip", "breaker_failure")


@dataclass(frozen=True)
class Moment:
    """One entry of the timeline."""

    time_s: float  # from the record's first sample
    actor: Literal["system", "relay", "breaker", "element", "expected"]
    what: str


@dataclass(frozen=True)
class Cause:
    kind: str
    explanation: str


@dataclass(frozen=True)
class Operation:
    outcome: Outcome
    summary: str  # one sentence
    trip_after_s: float | None = None  # from inception, so None when the record does not show that
    breaker_after_s: float | None = None  # from inception, until the current stopped
    evidence: tuple[str, ...] = ()
    would_settle: tuple[str, ...] = ()  # for `undetermined`
    causes: tuple[Cause, ...] = ()  # likeliest first
    right_elements: tuple[str, ...] = ()  # the replayed elements that would have been right
    prc004_suggestion: str | None = None
    timeline: tuple[Moment, ...] = ()
    channels: tuple[str, ...] = ()  # the digital channels that were understood, the most telling first
    fault_index: int | None = None  # in `Analysis.faults`: the fault whose inception the times count from
    trip_s: float | None = None  # from the record's first sample, so known for a trip with no fault too
    breaker_s: float | None = None  # from the record's first sample: when the current stopped after a fault
