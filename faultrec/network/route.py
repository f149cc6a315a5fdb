"""The way from one terminal of a line to another, part by part.

Places are in per unit of the line's length, from the route's start. The last axis holds sequences 0, 1 and 2.
"""

from functools import cached_property, reduce

import numpy as np

from faultrec.arrays import Flags, Floats, Indices, Phasors
from faultrec.frozen import frozen
from faultrec.network.two_port import TwoPort, shunt, uniform_line
from faultrec.settings.layout import LineEnd, SectionKind, Tap

Places = Floats | float


@frozen(eq=False)
class Stretch:
    """Of overhead line or of cable, the same all along. The values are for one per unit of length."""

    at_pu: float
    length_pu: float
    z_ohm: Phasors
    b_s: Floats
    kind: SectionKind
    branch: str
    branch_km: tuple[float, float]  # where its start and its end lie along that branch, as towers are listed

    def short_of(self, place_pu: Places) -> Floats:
        """How much of it lies before each place."""
        return np.asarray(np.minimum(np.maximum(np.asarray(place_pu) - self.at_pu, 0), self.length_pu))


@frozen(eq=False)
class Fitting:
    """Something at one place on the route."""

    at_pu: float

    def is_before(self, place_pu: Places) -> Flags:
        """One at either terminal lies between that terminal and every place on the line."""
        return np.asarray((np.asarray(place_pu) > self.at_pu) | (self.at_pu == 0))


@frozen(eq=False)
class SeriesCapacitor(Fitting):
    x_ohm: float
    protective_level_v: float | None  # peak


@frozen(eq=False)
class ShuntReactor(Fitting):
    x_ohm: Floats


@frozen(eq=False)
class Junction(Fitting):
    side: "Route"  # the leg that this route does not take, with its own places counted from here


Part = Stretch | SeriesCapacitor | ShuntReactor | Junction


@frozen(eq=False)
class Route:
    parts: tuple[Part, ...]  # in order of place
    end: LineEnd  # the terminal that it leads to
    tap: Tap | None = None  # what is known of that terminal, if it is a tap
    own_from_pu: float = 0.0  # where it leaves the routes that the line lists before it

    @cached_property
    def stretches(self) -> tuple[Stretch, ...]:
        return tuple(part for part in self.parts if isinstance(part, Stretch))

    @property
    def capacitors(self) -> tuple[SeriesCapacitor, ...]:
        return tuple(part for part in self.parts if isinstance(part, SeriesCapacitor))

    @property
    def junctions(self) -> tuple[Junction, ...]:
        return tuple(part for part in self.parts if isinstance(part, Junction))

    @cached_property
    def length_pu(self) -> float:
        return round(sum(stretch.length_pu for stretch in self.stretches), 9)

    def stretch_at(self, place_pu: Places) -> Indices:
        """Each place's index in `stretches`. Places off the route get the nearest."""
        return np.asarray(np.searchsorted([stretch.at_pu for stretch in self.stretches[1:]], place_pu))

    def z_ohm(self, place_pu: Places, kind: SectionKind | None = None) -> Phasors:
        """The series impedance up to each place, of all stretches or of one kind."""
        stretches = (stretch for stretch in self.stretches if kind in (None, stretch.kind))
        none = np.zeros((*np.shape(place_pu), 3), complex)
        return sum((stretch.short_of(place_pu)[..., None] * stretch.z_ohm for stretch in stretches), none)

    def two_port(self, start_pu: Places, end_pu: Places, p: Phasors | complex = 1j) -> TwoPort:
        """Through the stretches and reactors between two places. Capacitors and junctions are the caller's to add.

        `p` is the complex frequency, over the power frequency's ω. Nothing lies off the route.
        """
        ports, last_pu = [], self.length_pu - 1e-9
        for part in self.parts:
            if isinstance(part, Stretch):
                length = (part.short_of(end_pu) - part.short_of(start_pu))[..., None]
                z_ohm, y_s = np.asarray(part.z_ohm.real + part.z_ohm.imag * p), np.asarray(part.b_s * p, complex)
                ports.append(uniform_line(z_ohm * length, y_s * length))
            elif isinstance(part, ShuntReactor):
                # Two spans that meet at a reactor count it once, and one that reaches the terminal takes it in.
                passed_pu = min(part.at_pu, last_pu)
                between = np.asarray((start_pu <= passed_pu) & (end_pu > passed_pu))
                ports.append(shunt(between[..., None] / (p * part.x_ohm)))
        return reduce(TwoPort.then, ports) if ports else shunt(np.zeros(3, complex))
