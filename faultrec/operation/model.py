"""What the relay did, and whether it should have."""

from collections.abc import Mapping
from dataclasses import field
from typing import Literal

from faultrec.frozen import frozen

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


@frozen
class Moment:
    """One entry of the timeline."""

    time_s: float  # from the record's first sample
    actor: Literal["system", "relay", "breaker", "element", "scheme", "expected"]
    what: str


@frozen
class Cause:
    kind: str
    explanation: str


@frozen
class Pole:
    """One pole of the breaker, as its current shows it. Times count from the record's first sample."""

    phase: str
    stopped_s: float  # for good, or until the reclose
    restrikes: tuple[tuple[float, float], ...] = ()  # before that: when the current paused, and when it came back
    reclosed_s: float | None = None


@frozen
class Opening:
    """One opening of the breaker, with the reclose that followed it."""

    poles: tuple[Pole, ...]
    trip_s: float | None = None  # from the record's first sample, where a channel shows the trip
    fault_index: int | None = None  # in `Analysis.faults`: the fault that it followed
    reclose: Literal["held", "failed", "unproven"] | None = None  # unproven: the record ends too soon after it
    explained: bool = True  # False with no fault, trip or command before it
    pickups: tuple[str, ...] = ()  # if it is not explained: the ids of the zones and elements that rose before it
    untimed: str = ""  # poles that were tripped too, but whose currents show no interruption

    @property
    def stopped_s(self) -> float:
        return max(pole.stopped_s for pole in self.poles)

    @property
    def dead_time_s(self) -> float | None:
        """From the last pole's interruption until current flowed again."""
        closings_s = [pole.reclosed_s for pole in self.poles if pole.reclosed_s is not None]
        return min(closings_s) - self.stopped_s if closings_s else None


@frozen
class RelayAnswer:
    """What the relay itself made of the event."""

    tripped_by: tuple[str, ...] = ()  # ids of the elements that rose with the trip
    targets: tuple[str, ...] = ()
    type: str | None = None
    location_km: float | None = None
    location_pu: float | None = None
    source: str | None = None  # the file that gives its type and location
    differences: tuple[str, ...] = ()  # from the conclusion, a sentence each


@frozen
class ReachAdvice:
    """The values of one setting with which a replayed element would have been right about this one fault."""

    element: str
    error: Literal["overreach", "underreach"]
    key: str  # of the settings, such as "zones.reach1_pu"
    unit: Literal["pu", "Ω"]
    present: float
    low: float | None  # None: no bound on this side
    high: float | None
    trial: float  # a value within the range

    @property
    def assignment(self) -> str:
        """For `--set`."""
        return f"{self.key}={self.trial:g}"


@frozen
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
    witnesses: tuple[str, ...] = ()  # for a misoperation: the independent things that agree on it
    prc004_note: str | None = None  # the standard's own condition for the suggested category
    openings: tuple[Opening, ...] = ()
    relay_answer: RelayAnswer | None = None
    reach_advice: tuple[ReachAdvice, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict, hash=False)  # of `channels`, by id

    @property
    def unexplained_openings(self) -> tuple[Opening, ...]:
        return tuple(opening for opening in self.openings if not opening.explained)
