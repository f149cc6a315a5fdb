"""The outcome of one episode, and the words that its sentences share."""

from collections.abc import Iterable
from typing import NamedTuple

from faultrec.operation.digital_channels import Signal
from faultrec.operation.model import Cause, Outcome
from faultrec.phrases import listed

TRIP_CHANNEL = "The channel that carries this line's trip, named under [digital] as trip."
FAR_RECORD = "The far end's record (--remote)."
LONGER_RECORD = "A longer record, or the relay's event log."
WHOLE_RECORD = "A record of the event with no samples missing, or the relay's event log."
EARLIER_RECORD = "A record or an event log that shows when the fault began."
WIRING = "A check of the CTs' and VTs' wiring and of the line data; give any correction in the settings."
OTHER_RECORD = "The record or event log of the protection that opened the breaker."


class Finding(NamedTuple):
    outcome: Outcome
    summary: str
    would_settle: tuple[str, ...] = ()
    evidence: tuple[str, ...] = ()
    suspects: tuple[Cause, ...] = ()  # what kept it from being an accusation
    witnesses: tuple[str, ...] = ()  # what an accusation rests on


def undetermined(summary: str, *would_settle: str) -> Finding:
    return Finding("undetermined", summary, would_settle)


def in_words(outcome: Outcome) -> str:
    return outcome.replace("_", " ")


def ms(seconds: float) -> str:
    return f"{round(1000 * seconds)} ms"


def named(signals: Iterable[Signal], most: int = 3) -> str:
    ids = list(dict.fromkeys(" ".join(signal.id.split()) for signal in signals))
    return listed(ids if len(ids) <= most else [*ids[: most - 1], f"{len(ids) - most + 1} more"])


def poles(letters: Iterable[str]) -> str:
    letters = sorted(letters)
    return f"pole{'s' * (len(letters) > 1)} {listed(letters)}"
