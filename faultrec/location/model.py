"""What the locators find."""

from dataclasses import field
from typing import Literal

from faultrec.arrays import Floats
from faultrec.frozen import frozen
from faultrec.network.route import Route
from faultrec.settings.layout import SectionKind


@frozen(eq=False)
class Profiles:
    """The voltage of one sequence along the line, as each end works it out. They meet at the fault."""

    sequence: int
    place_pu: Floats = field(repr=False)
    local_v: Floats = field(repr=False)
    remote_v: Floats = field(repr=False)


@frozen(eq=False)
class Location:
    """Along the route from this end, in per unit of the line's length. `low_pu` to `high_pu` is a 95% interval."""

    pu: float
    low_pu: float
    high_pu: float
    method: Literal["one_ended", "two_ended"]
    resistance_ohm: float | None = None  # to ground for a ground fault, else between the phases
    length_km: float | None = None  # the whole line's
    place_pu: Floats | None = field(repr=False, default=None)
    density: Floats | None = field(repr=False, default=None)  # probability per pu at `place_pu`
    profiles: Profiles | None = field(repr=False, default=None)
    # Each of these two is None unless the whole interval agrees.
    section_kind: SectionKind | None = None
    branch: str | None = None  # "main", or the name of the tap on whose spur it lies
    towers: tuple[str, str] | None = None  # the structures between which to patrol
    route: Route | None = field(repr=False, default=None)  # along which the place is measured; the likeliest
    reach_pu: tuple[float, float] | None = None  # the interval in per unit of the line's impedance, as zones are set
    assumed: str | None = None  # the kind of line that was assumed, such as "a plain line with no tap"

    @property
    def low_km(self) -> float | None:
        return None if self.length_km is None else self.low_pu * self.length_km

    @property
    def high_km(self) -> float | None:
        return None if self.length_km is None else self.high_pu * self.length_km

    @property
    def km(self) -> float | None:
        return None if self.length_km is None else self.pu * self.length_km


@frozen
class ImpliedImpedance:
    """The whole line's impedance as the two records show it."""

    z_ohm: complex
    error: float  # a 95% bound, as a fraction
    systematic: float = 0.0  # the part of it that repeats in every event, as each end's VT and CT errors do
