"""What really happened, as far as the evidence goes. None always means "the record cannot settle it"."""

from dataclasses import dataclass, field
from typing import Literal

from faultrec.arrays import Floats

Direction = Literal["forward", "reverse"]
SourceKind = Literal["synchronous", "converter", "weak_infeed"]
Trouble = Literal["ct_saturation", "cvt_transient", "series_capacitor", "parallel_line", "tap", "wiring", "line_data"]


@dataclass(frozen=True, eq=False)
class Profiles:
    """The voltage of one sequence along the line, as each end works it out. They meet at the fault."""

    sequence: int
    place_pu: Floats = field(repr=False)
    local_v: Floats = field(repr=False)
    remote_v: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class Location:
    """Per unit of the line from this end. `low_pu` to `high_pu` is a 95% interval; above 1 is past the far bus."""

    pu: float
    low_pu: float
    high_pu: float
    method: Literal["one_ended", "two_ended"]
    resistance_ohm: float | None = None  # to ground for a ground fault, else between the phases
    length_km: float | None = None  # the whole line's
    place_pu: Floats | None = field(repr=False, default=None)
    density: Floats | None = field(repr=False, default=None)  # probability per pu at `place_pu`
    profiles: Profiles | None = field(repr=False, default=None)

    @property
    def km(self) -> float | None:
        return None if self.length_km is None else self.pu * self.length_km


@dataclass(frozen=True)
class Terminal:
    """How the source behind the relay acted."""

    kind: SourceKind | None
    evidence: str  # one sentence
    current_over_load: float | None = None
    z2_ohm: complex | None = None  # −V2/I2
    frequency_hz: float | None = None  # of the fault current


@dataclass(frozen=True)
class Caution:
    """Something about the measurement or the line that the conclusion had to allow for."""

    kind: Trouble
    message: str


@dataclass(frozen=True)
class ImpliedImpedance:
    """The whole line's impedance as the two records show it."""

    z_ohm: complex
    error: float  # a 95% bound, as a fraction


@dataclass(frozen=True)
class BothEnds:
    """What only the two records together show."""

    clock_offset_s: float | None  # the far recorder's clock less this one's
    z1: ImpliedImpedance | None = None
    z0: ImpliedImpedance | None = None
    fits: bool = True  # False when no plain line, whatever its impedance, joins the two records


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
