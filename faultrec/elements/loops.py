"""What the three published distance methods share: the faulted loop, and the projection that drops its resistance."""

import cmath
import math
from functools import cached_property, lru_cache, reduce

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors, Words
from faultrec.elements import voltage_angles
from faultrec.elements.inputs import NO_Z0, need_line
from faultrec.elements.model import UNDECIDED, Block, Trace, pick
from faultrec.frozen import frozen
from faultrec.settings.model import Settings, Zones
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import FAMILIES, FAMILY, SINGLED_OUT, referred

# With the line's drop this near the fault current's angle, a CT's own error moves the answer by a third.
ILL_CONDITIONED_DEG = 2.0


@frozen(eq=False)
class Loops:
    """Sequence phasors referred, at each instant, to the phase that the voltages single out."""

    family: Words  # AG, BC, BCG, ABC or undecided
    v: Phasors
    i: Phasors
    dv: Phasors
    di: Phasors
    z1_ohm: complex
    z0_ohm: complex  # NaN when the settings have none

    @property
    def k0(self) -> complex:
        return self.z0_ohm / self.z1_ohm - 1

    @cached_property
    def holds(self) -> dict[str, Flags]:
        """By family: the instants at which it is the one."""
        return {name: self.family == name for name in FAMILIES}

    def by_family(self, ag: Phasors, bc: Phasors, bcg: Phasors, abc: Phasors) -> Phasors:
        chosen = np.full(len(self.family), np.nan, np.result_type(ag, bc, bcg, abc))
        for name, values in zip(FAMILIES, (ag, bc, bcg, abc), strict=True):  # `np.select` takes three times as long
            np.copyto(chosen, values, where=self.holds[name])
        return chosen

    def passes_i2(self, settings: Settings) -> Flags:
        return np.asarray(np.abs(self.i[2]) >= settings.thresholds.no_i2_ratio * np.abs(self.i[1]))

    def missing_z0(self, *families: str) -> Block:
        return reduce(np.logical_or, [self.holds[name] for name in families]) & cmath.isnan(self.z0_ohm), NO_Z0

    @property
    def no_type(self) -> Block:
        return self.family == UNDECIDED, "the voltages name no fault type, so it has no loop"


@frozen(eq=False)
class Projection:
    d1_ohm: Floats
    d2_ohm: Floats
    location_pu: Floats
    ill_conditioned: Block

    @property
    def values(self) -> dict[str, Floats]:
        return {
            "d1_ohm": self.d1_ohm,
            "d2_ohm": self.d2_ohm,
            "ratio": self.d1_ohm / self.d2_ohm,
            "location_pu": self.location_pu,
        }


def faulted_loops(fault: Trajectory, settings: Settings) -> Loops:
    line = need_line(fault, settings)
    return _loops(fault, voltage_angles.replay(fault, settings), line.z1_ohm, line.z0_ohm)


@lru_cache(maxsize=1)  # the three methods measure the same loops
def _loops(fault: Trajectory, selected: Trace, z1_ohm: complex, z0_ohm: complex | None) -> Loops:
    names = selected.verdicts.tolist()
    family = np.array([FAMILY.get(name, UNDECIDED) for name in names])
    phase = np.array([SINGLED_OUT.get(name, 0) for name in names])
    v, i, dv, di = (referred(components, phase) for components in (fault.v, fault.i, fault.dv, fault.di))
    return Loops(family, v, i, dv, di, z1_ohm, z0_ohm or complex(np.nan))


def project(vr: Phasors, ir: Phasors, along: Phasors, z1_ohm: complex, reach_pu: float) -> Projection:
    """Solve Vr = x·Z1·Ir + RF·IF for x, where `along` has the angle γ of IF."""
    gamma = np.angle(along)
    d1 = np.abs(vr / ir) * np.sin(np.angle(vr) - gamma)
    sine = np.sin(cmath.phase(z1_ohm) + np.angle(ir) - gamma)
    d2 = reach_pu * abs(z1_ohm) * sine
    solvable = np.abs(sine) >= math.sin(math.radians(ILL_CONDITIONED_DEG))
    return Projection(d1, d2, reach_pu * d1 / d2, (~solvable, "D2 is near zero, so the result is ill-conditioned"))


def zone_of(location_pu: Floats, zones: Zones) -> Words:
    inside = [(location_pu <= reach, f"zone{number}") for number, reach in enumerate(zones.reach_pu, 1)]
    return pick([(location_pu <= 0, "reverse"), *inside], "beyond")
