"""What really happened, as far as the evidence goes. None always means "the record cannot settle it"."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from faultrec.frozen import frozen
from faultrec.location.model import ImpliedImpedance, Location

Direction = Literal["forward", "reverse"]
SourceKind = Literal["synchronous", "converter", "weak_infeed"]
CautionKind = Literal[
    "ct_saturation", "cvt_transient", "series_capacitor", "parallel_line", "tap", "wiring", "line_data"
]


@frozen
class Terminal:
    """How the source behind the relay acted."""

    kind: SourceKind | None
    evidence: str  # one sentence
    current_over_load: float | None = None
    z2_ohm: complex | None = None  # −V2/I2
    frequency_hz: float | None = None  # of the fault current


@frozen
class Caution:
    """Something about the measurement or the line that the conclusion had to allow for."""

    kind: CautionKind
    message: str


@frozen
class BothEnds:
    """What only the terminals' records together show."""

    clock_offset_s: float | None  # the far recorder's clock less this one's
    z1: ImpliedImpedance | None = None
    z0: ImpliedImpedance | None = None
    fits: bool = True  # False when no line, whatever its impedance, joins the records
    clock_offsets_s: Mapping[str, float] = field(default_factory=dict)  # likewise for every remote, by its path


@frozen(eq=False)
class Position:
    """Where the fault is, and what stands in the way when that cannot be said."""

    on_line: bool | None = None
    location: Location | None = None
    evidence: tuple[str, ...] = ()
    unsettled: tuple[str, ...] = ()
    cautions: tuple[Caution, ...] = ()
    both_ends: BothEnds | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Conclusion:
    type: str | None
    direction: Direction | None
    on_line: bool | None
    zone1: bool | None
    location: Location | None  # None off the line too
    terminal: Terminal
    evidence: tuple[str, ...] = ()  # why, a sentence each
    unsettled: tuple[str, ...] = ()  # why something is None, and what would settle it
    cautions: tuple[Caution, ...] = ()
    reversal_s: float | None = None  # from inception: when the fault current turned round, if it did
    both_ends: BothEnds | None = None
