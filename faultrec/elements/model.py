"""What an element declares, and what replaying it gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import field
from typing import Literal

import numpy as np

from faultrec.arrays import Flags, Floats, Words
from faultrec.frozen import frozen
from faultrec.settings.model import Settings
from faultrec.signals.trajectory import Trajectory

UNDECIDED, NOT_APPLICABLE = "undecided", "not_applicable"


class NotApplicable(Exception):
    """An input or an assumption is missing. The message says which, and how to give it."""


@frozen
class Quantity:
    key: str  # in JSON
    symbol: str
    unit: str = ""
    in_table: bool = True


@frozen
class Sector:
    """Angles from `start_deg` anticlockwise to `stop_deg`."""

    label: str
    start_deg: float
    stop_deg: float

    def holds(self, angle_deg: Floats) -> Flags:
        return np.asarray((angle_deg - self.start_deg) % 360 < self.stop_deg - self.start_deg)


@frozen(eq=False)
class Trace:
    """An element's quantities and verdict at each instant of a trajectory."""

    values: Mapping[str, Floats]  # by Quantity.key; NaN where a quantity has no meaning
    verdicts: Words
    reasons: Words  # why it is undecided or not applicable; empty elsewhere
    sectors: Mapping[str, tuple[Sector, ...]] = field(default_factory=dict)  # by Quantity.key
    remarks: Words | None = None  # anything else that a reader of that instant's verdict should know
    latched_at: int | None = None  # for an element that decides once


@frozen
class Element:
    name: str
    job: Literal["phase selection", "direction", "distance"]
    published: bool  # one of the five methods for converter-fed lines, as against a conventional element
    quantities: tuple[Quantity, ...]
    replay: Callable[[Trajectory, Settings], Trace] = field(repr=False)


@frozen(eq=False)
class ElementResult:
    """The verdict that an element settled on, and how it got there."""

    element: Element = field(repr=False)
    verdict: str
    time_s: float | None = None  # from inception
    reason: str | None = None
    values: Mapping[str, float | None] = field(default_factory=dict)
    zone1_pickup_s: float | None = None  # a pickup that it later dropped
    remark: str | None = None
    trace: Trace | None = field(repr=False, default=None)  # at the times of Fault.time_s


Block = tuple[Flags, str]  # where an element cannot decide, and why


def trace(
    values: Mapping[str, Floats],
    verdicts: Words,
    undecided: Sequence[Block] = (),
    not_applicable: Sequence[Block] = (),
    sectors: Mapping[str, tuple[Sector, ...]] | None = None,
    remarks: Words | None = None,
) -> Trace:
    """Overrule the verdicts wherever a block holds. The first block that holds gives the reason."""
    no_sector = verdicts == UNDECIDED, "its angle falls in no sector"
    reasons = np.zeros(len(verdicts), dtype=str)
    for verdict, blocks in (UNDECIDED, [*undecided, no_sector]), (NOT_APPLICABLE, not_applicable):
        for where, why in reversed(blocks):
            if np.count_nonzero(where):  # most hold nowhere
                verdicts, reasons = overruled(verdicts, where, verdict), overruled(reasons, where, why)
    return Trace(values, verdicts, reasons, sectors or {}, remarks)


def overruled(words: Words, where: Flags | slice, word: str) -> Words:
    """A copy, with this word in those places."""
    words = words.astype(np.promote_types(words.dtype, f"U{len(word)}"))
    words[where] = word
    return words


def sector_of(angle_deg: Floats, sectors: Sequence[Sector]) -> Words:
    """The label of the sector that holds each angle."""
    return pick([(sector.holds(angle_deg), sector.label) for sector in sectors], UNDECIDED)


def pick(choices: Sequence[tuple[Flags, str]], otherwise: str) -> Words:
    """At each instant, the first word whose condition holds."""
    conditions, words = zip(*choices, (choices[0][0], otherwise), strict=True)
    holds = np.array(conditions)
    holds[-1] = True
    return np.asarray(np.array(words).take(holds.argmax(axis=0)))
