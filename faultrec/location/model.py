"""What the locators find."""

from dataclasses import dataclass, field
from typing import Literal

from faultrec.arrays import Floats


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
class ImpliedImpedance:
    """The whole line's impedance as the two records show it."""

    z_ohm: complex
    error: float  # a 95% bound, as a fraction
