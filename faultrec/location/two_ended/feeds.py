"""Carry what each terminal feeds toward the fault, through the line's parts.

Arrays run over (during the fault and before it, trials, sequences). Currents are positive toward the fault.
"""

from collections.abc import Hashable
from functools import cached_property

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors
from faultrec.location.two_ended.accounts import Account
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.location.two_ended.equipment import capacitor_drop, unrecorded_current
from faultrec.location.two_ended.legs import Leg
from faultrec.location.two_ended.parallel import coupled, induced_v
from faultrec.location.two_ended.terminals import Feed, Unrecorded, terminal_feed
from faultrec.location.two_ended.unknowns import Unknowns
from faultrec.network.asymmetry import COUPLINGS
from faultrec.network.route import Junction, Route, SeriesCapacitor, ShuntReactor, Stretch
from faultrec.network.two_port import uniform_line
from faultrec.settings.layout import MAIN, LineEnd

# Standard deviations.
WRONG_IMPEDANCE = (0.3, 0.08)  # size as a logarithm, and radians: another conductor, or another length
ANY_IMPEDANCE = (1.5, 0.15)  # with no line data: from a few km to a few hundred, at 60° to 88°
UNEVEN_EARTH = 0.05  # how far the soil makes Z0 for each km differ between two parts of a route
Z0_OVER_Z1_UNEVENNESS = 3.0  # where the construction changes, so do the earth wires and the circuits alongside
CABLE_OVER_OVERHEAD = 2.0  # a cable's impedances depend on its laying and bonding, and are known less well
USUAL_COMPENSATION = (0.4, 0.5)  # of X1, and its error as a logarithm
CAPACITOR_ERROR = 0.02  # of a stated reactance: the tolerance of a bank, with a few elements failed
REACTOR_ERROR = 0.1  # of a stated one's current
REACTOR_SHARE = 0.6  # of the capacitance on its half of the line, that an undescribed reactor may cancel

ALIKE_TOWERS = 0.6  # the correlation between two runs' asymmetries: one line mostly keeps to one design of tower

_ZERO_ONLY = np.array([1.0, 0.0, 0.0])
_REACTOR_SEQUENCES = np.array([[1, 1, 1], [0.5, 0, 0]])  # all alike, and what a neutral reactor changes


class Walk:
    """The line under one account, for a batch of trials. `gaps` collects the voltages that should have agreed."""

    def __init__(
        self, ends: AlignedEnds, account: Account, unknowns: Unknowns, faulted: Flags, share: Floats | None
    ) -> None:
        """`faulted` marks the phases. `share` is how far along its route the fault lies, (trials, 1), if on it."""
        self.ends, self.account, self.unknowns, self.faulted, self._share = ends, account, unknowns, faulted, share
        self.gaps: list[Phasors] = []
        self.z_scale = impedance_scale(ends, account, unknowns)
        self._b_scale = 1 + ends.line.b_error * unknowns.reals(1, "capacitance")
        if not ends.line_stated:
            self._b_scale = self._b_scale * np.abs(self.z_scale[:, 1:2])
        self._terminals = {end: self._from_terminal(end) for end in ends.measurements}
        self._induced = induced_v(ends, account, unknowns, self._terminals, share) if account.parallel else None

    def from_here(self, leg: Leg, place_pu: Floats) -> Feed:
        feed = self._terminals[self.ends.here]
        for part in leg.route.parts:
            if isinstance(part, Stretch):
                if part.at_pu < leg.end_pu:
                    feed = self._along(feed, part, part.short_of(place_pu)[:, None], outward=True)
            elif part.at_pu <= leg.start_pu:
                feed = self._past(feed, part, leg.route)
        return feed

    def from_there(self, leg: Leg, place_pu: Floats) -> Feed:
        route = leg.route
        feed = self._terminals.get(route.end) or Feed(unrecorded=(Unrecorded(route, np.zeros(3, complex)),))
        for part in reversed(route.parts):
            if isinstance(part, Stretch):
                if part.at_pu >= leg.start_pu:
                    feed = self._along(feed, part, part.length_pu - part.short_of(place_pu)[:, None], outward=False)
            elif part.at_pu > leg.start_pu:
                feed = self._past(feed, part, route)
        return feed

    def joined(self, one: Feed, other: Feed) -> Feed:
        if one.v is not None and other.v is not None:
            self.gaps.append(one.v - other.v)
            return Feed((one.v + other.v) / 2, one.i + other.i, one.drift + other.drift)
        known, unknown = (other, one) if one.v is None else (one, other)
        if known.v is None:
            return Feed(unrecorded=one.unrecorded + other.unrecorded)
        currents = (
            unrecorded_current(self.ends, self.unknowns, route.end, route.tap, known.v, z_ohm)
            for route, z_ohm in unknown.unrecorded
        )
        return Feed(known.v, sum(currents, known.i), known.drift)

    def _from_terminal(self, end: LineEnd) -> Feed:
        """Past whatever undescribed may stand at it."""
        account, unknowns = self.account, self.unknowns
        feed = terminal_feed(self.ends, account, unknowns, end)
        if end in account.capacitors_at:
            share, error = USUAL_COMPENSATION
            x_ohm = share / len(account.capacitors_at) * self.ends.line.z_ohm[1].imag * np.abs(self.z_scale[:, 1:2])
            feed = self._through_capacitor(feed, x_ohm * np.exp(unknowns.curved(error, "bank", end)), end)
        if account.reactors:
            shares = REACTOR_SHARE * unknowns.reals(2, "reactor", end) @ _REACTOR_SEQUENCES
            feed = feed._replace(i=feed.i + 0.5j * self.ends.b_s * self._b_scale * shares * feed.v)
        return feed

    def _past(self, feed: Feed, fitting: Junction | SeriesCapacitor | ShuntReactor, route: Route) -> Feed:
        if isinstance(fitting, Junction):
            return self.joined(feed, self.from_there(Leg(fitting.side, -1, 0), np.zeros(1)))
        if feed.v is None:
            return feed
        whose = route.end, fitting.at_pu
        if isinstance(fitting, ShuntReactor):
            scale = 1 + REACTOR_ERROR * self.unknowns.reals(1, "reactor", whose)
            return feed._replace(i=feed.i + 1j * feed.v / fitting.x_ohm * scale)
        if self.account.capacitors == "absent":
            return feed
        scale = 1 + CAPACITOR_ERROR * self.unknowns.reals(1, "bank", whose)
        if feed.capacitor_v is None:
            return self._through_capacitor(feed, fitting.x_ohm * scale, whose)
        return Feed(feed.v - scale * np.array([feed.capacitor_v, -1j * fitting.x_ohm * feed.i[1]]), feed.i, feed.drift)

    def _through_capacitor(self, feed: Feed, x_ohm: Floats, whose: Hashable) -> Feed:
        assert feed.v is not None
        free = self.faulted | (self.account.capacitors == "all_phases")
        errors = self.unknowns.phasors(3, "capacitor", whose)
        return feed._replace(v=feed.v - capacitor_drop(feed.i, feed.drift, x_ohm, free, errors))

    def _along(self, feed: Feed, stretch: Stretch, length_pu: Floats, outward: bool) -> Feed:
        """Over so much of a stretch, `outward` from this end or back toward it."""
        line, z_ohm = self.ends.line, stretch.z_ohm * length_pu
        if feed.v is None:
            return Feed(unrecorded=tuple(Unrecorded(to, so_far + z_ohm) for to, so_far in feed.unrecorded))
        # The two sides of the fault may differ, while their sum stays what it is.
        side = 0.0 if self._share is None else outward - self._share
        z_ohm = z_ohm * self.z_scale
        if stretch.kind == "cable":
            errors = self.unknowns.phasors(2, "cable") * np.array([min(line.z0_error, UNEVEN_EARTH), line.z1_error])
            z_ohm *= 1 + CABLE_OVER_OVERHEAD * errors[:, [0, 1, 1]]
        elif line.z0_error or self.account.unevenness:
            z_ohm *= 1 + side * self._unevenness
        v, i = uniform_line(z_ohm, 1j * stretch.b_s * (length_pu * self._b_scale)).carry(feed.v, feed.i)
        # What is small beside the sequences' own drops is taken to first order.
        v[0] -= 1j * z_ohm.imag * feed.drift
        if line.asymmetry and stretch.kind == "overhead":
            weights = self._asymmetry(stretch, side)
            v -= coupled(COUPLINGS, z_ohm[:, 1:2].imag / 2 * weights, feed.i + i)
        if self._induced is not None and stretch.branch == MAIN:
            toward_second = (stretch.branch_km[1] > stretch.branch_km[0]) == outward
            share = line.mutual_ohm(stretch) / line.z0m_ohm if line.z0m_ohm else 1
            v -= (share if toward_second else -share) * length_pu * self._induced
        return Feed(v, i, feed.drift, capacitor_v=feed.capacitor_v)

    def _asymmetry(self, stretch: Stretch, side: Floats | float) -> Floats:
        """(trials, `COUPLINGS`)"""
        count, runs = len(COUPLINGS), self.ends.runs
        weights = self.unknowns.reals(count, "asymmetry")
        if any(runs.values()):
            own = self.unknowns.reals(count, "asymmetry", runs[stretch.branch, min(stretch.branch_km)])
            weights = ALIKE_TOWERS**0.5 * weights + (1 - ALIKE_TOWERS) ** 0.5 * own
        return self.ends.line.asymmetry * weights + side * self.account.twist * self.unknowns.reals(count, "twist")

    @cached_property
    def _unevenness(self) -> Phasors:
        z1_error = self.account.unevenness
        z0_error = max(min(self.ends.line.z0_error / 2, UNEVEN_EARTH), Z0_OVER_Z1_UNEVENNESS * z1_error)
        z0 = z0_error * self.unknowns.phasors(1, "uneven", 0)
        return np.asarray(z0 * _ZERO_ONLY + z1_error * self.unknowns.reals(1, "uneven", 1))


def impedance_errors(ends: AlignedEnds, account: Account) -> list[tuple[float, float]]:
    """Of Z0 and of Z1: in size, and in angle."""
    if not ends.line_stated:
        return [ANY_IMPEDANCE] * 2
    least = WRONG_IMPEDANCE if account.doubts & {"line_data", "ratio"} else (1e-4, 1e-4)
    errors = ends.line.z0_error, ends.line.z1_error
    return [(max(error, least[0]), max(min(error, WRONG_IMPEDANCE[1]), least[1])) for error in errors]


def impedance_scale(ends: AlignedEnds, account: Account, unknowns: Unknowns) -> Phasors:
    """(trials, sequences): the line's impedances over the stated ones."""
    z0, z1 = (unknowns.factor(*errors, "z", n) for n, errors in enumerate(impedance_errors(ends, account)))
    return np.concatenate([z0, z1, z1], axis=1)
