"""What must be true of the terminals' phasors, if the fault lies on one leg of the line or off it.

The voltages that the terminals work out must meet at every junction and at the fault, during it and before it. The
healthy phases' currents pass through, and the fault path is a resistance.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors
from faultrec.frozen import frozen
from faultrec.location.two_ended.accounts import Account
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.location.two_ended.equipment import unrecorded_current
from faultrec.location.two_ended.feeds import Walk
from faultrec.location.two_ended.legs import Leg
from faultrec.location.two_ended.terminals import Feed
from faultrec.location.two_ended.unknowns import Unknowns
from faultrec.settings.layout import LineEnd
from faultrec.symmetrical import FAMILY, SINGLED_OUT, TO_PHASES

# Standard deviations.
RESISTIVE_WITHIN = 0.02  # radians: a fault path has a little inductance
UNEQUAL_ARCS = 0.06  # radians: between two phases that also feed a third path, unequal arcs turn the loop
UNMODELLED = 0.0005  # of the signals
UNEVEN_CHARGING = 0.04  # of an untransposed line's charging current, that is not of positive sequence
RINGING = 0.01  # of any line's charging current: what its travelling waves leave in a phasor
ANY_FAULT_VOLTAGE = 0.3  # of the healthy voltage: at a place that has no fault
NEGATIVE_RESISTANCE = 0.02  # of the healthy voltage: how far errors may take a fault's voltage against its current
TAP_PLACE = (0.5, 0.3)  # of the line: anywhere along it
DOWN_THE_SPUR = (0.1, 0.1)  # of the line: a spur is short beside it
UNDESCRIBED_TAP = LineEnd("tap")


class AtFault(NamedTuple):
    """(during the fault and before it, trials, sequences)"""

    near: Feed
    far: Feed
    gaps: list[Phasors]
    v: Phasors
    i: Phasors  # into the fault


@frozen(eq=False)
class Equations:
    ends: AlignedEnds
    account: Account
    leg: Leg
    fault_type: str | None

    def residuals(self, unknowns: Unknowns, place_pu: Floats) -> tuple[Floats, Floats]:
        """What should be zero in each trial, and how far from it each may be."""
        found = self.at_fault(unknowns, place_pu)
        v, i = found.v[0] @ TO_PHASES.T, found.i @ TO_PHASES.T
        slack_v, slack_a, any_a = self._slacks
        drawn = self.faulted * (self.leg.kind != "through")
        standing = self.faulted * ("standing_fault" in self.account.doubts)
        phasors = np.hstack([*(state for gap in found.gaps for state in gap), i[0], i[1]])
        slacks = np.concatenate(
            [np.full(6 * len(found.gaps), slack_v), slack_a + any_a * drawn, slack_a + any_a / 4 * standing]
        )
        healthy_v = self.ends.near.levels.healthy_v
        loop_v, loop_i = v @ self._loops, i[0] @ self._loops
        across = loop_v * loop_i.conj() / (np.abs(loop_i) + 1e-12)
        within = RESISTIVE_WITHIN if len(loop_v[0]) == 1 else UNEQUAL_ARCS
        reactive_slack = within * np.abs(loop_v[0]) + slack_v
        if self.leg.kind == "through":
            across, reactive_slack = 0 * across, np.full(len(reactive_slack), ANY_FAULT_VOLTAGE * healthy_v)
        return (
            np.hstack([phasors.real, phasors.imag, across.imag, np.minimum(across.real, 0)]),
            np.concatenate(
                [slacks, slacks, reactive_slack, np.full(len(reactive_slack), NEGATIVE_RESISTANCE * healthy_v)]
            ),
        )

    def at_fault(self, unknowns: Unknowns, place_pu: Floats) -> AtFault:
        leg, route = self.leg, self.leg.route
        # A fault past the end of a leg, or down an undescribed spur, draws its current at the end or at the junction.
        past_pu = np.maximum(place_pu - route.length_pu, 0)
        if leg.kind == "undescribed_spur":
            past_pu = DOWN_THE_SPUR[0] + DOWN_THE_SPUR[1] * unknowns.reals(1, "spur")[:, 0]
        drawn_pu = place_pu - past_pu
        share = None if leg.kind == "through" else drawn_pu[:, None] / route.length_pu
        walk = Walk(self.ends, self.account, unknowns, self.faulted, share)
        near, far = walk.from_here(leg, drawn_pu), walk.from_there(leg, drawn_pu)
        z_ohm = self.ends.line.z_ohm * walk.z_scale
        tap_i = np.zeros((), complex)
        if self.account.tap:
            near, far, tap_i = self._with_tap(near, far, unknowns, drawn_pu[:, None], z_ohm)
        both = walk.joined(near, far)
        assert both.v is not None
        return AtFault(near, far, walk.gaps, both.v - past_pu[:, None] * z_ohm * both.i, both.i + tap_i)

    def resistance_ohm(self, unknowns: Unknowns, place_pu: float) -> float | None:
        """Of the first trial: to ground for a ground fault, else between the phases."""
        if self.fault_type is None:
            return None
        found = self.at_fault(unknowns, np.array([place_pu]))
        v, i = (phasors[0, 0] @ TO_PHASES.T @ self._loops for phasors in (found.v, found.i))
        ohms, family = (v / i).real, FAMILY[self.fault_type]
        # Each faulted phase has its own arc, and the loops between phases measure one of them.
        ohm = (ohms[1] - ohms[0]) / 2 if family == "BCG" else ohms.mean() * (2 if family == "BC" else 1)
        return max(float(ohm), 0.0)

    @cached_property
    def faulted(self) -> Flags:
        return np.array([phase in (self.fault_type or "ABC") for phase in "ABC"])

    def _with_tap(
        self, near: Feed, far: Feed, unknowns: Unknowns, place_pu: Floats, z_ohm: Phasors
    ) -> tuple[Feed, Feed, Phasors]:
        """An undescribed tap's current, with the drop that it makes on its way to the fault from either side."""
        assert near.v is not None
        assert far.v is not None
        if self.leg.kind == "undescribed_spur":
            return near, far, unrecorded_current(self.ends, unknowns, UNDESCRIBED_TAP, None, near.v, 0 * z_ohm)
        tap_pu = TAP_PLACE[0] + unknowns.curved(TAP_PLACE[1], "tap")
        before, after = z_ohm * np.maximum(place_pu - tap_pu, 0), z_ohm * np.maximum(tap_pu - place_pu, 0)
        v = np.where(tap_pu < place_pu, near.v + before * near.i, far.v + after * far.i)
        i = unrecorded_current(self.ends, unknowns, UNDESCRIBED_TAP, None, v, 0 * z_ohm)
        return near._replace(v=near.v - before * i), far._replace(v=far.v - after * i), i

    @cached_property
    def _loops(self) -> Floats:
        """(phases, loops): the paths through the fault that are resistances."""
        if self.fault_type is None:
            return np.zeros((3, 0))
        between = [np.roll([0.0, 1, -1], phase) for phase in range(3)]
        own = between[SINGLED_OUT[self.fault_type]]
        loops = {"AG": [1.0 * self.faulted], "BC": [own], "BCG": [own, self.faulted], "ABC": between}
        return np.array(loops[FAMILY[self.fault_type]]).T

    @cached_property
    def _slacks(self) -> tuple[float, float, float]:
        """Of a voltage, of a current that should be none, and of one that the fault may draw."""
        ends, measurements = self.ends, self.ends.measurements.values()
        healthy_v = ends.near.levels.healthy_v
        charging_a = (UNEVEN_CHARGING * ends.line.asymmetry + RINGING) * ends.b_s[1] * healthy_v
        noise_a = UNMODELLED * max(np.abs(m.i).max() for m in measurements)
        noise_a += max(m.levels.least_a for m in measurements) / 4
        any_a = 2 * sum(np.abs(m.di).sum() for m in measurements)
        slack_v = UNMODELLED * max(np.abs(m.dv).max() for m in measurements)
        return slack_v, float(np.hypot(noise_a, charging_a)), float(any_a)
