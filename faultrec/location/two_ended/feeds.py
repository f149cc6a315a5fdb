"""What each terminal feeds toward the fault, carried there through the line's parts.

Arrays run over (during the fault and before it, trials, sequences). Currents are positive toward the fault.
"""

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.location.two_ended.accounts import Account
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.location.two_ended.equipment import capacitor_drop, unrecorded_current
from faultrec.location.two_ended.legs import Leg
from faultrec.location.two_ended.unknowns import Unknowns
from faultrec.network.asymmetry import COUPLINGS
from faultrec.network.route import Junction, Route, SeriesCapacitor, ShuntReactor, Stretch
from faultrec.network.two_port import uniform_line
from faultrec.settings.layout import MAIN, LineEnd
from faultrec.signals.instrument_errors import CT_LINEARITY, VT_LINEARITY
from faultrec.symmetrical import TO_PHASES, TO_SEQUENCES, sequences

# Standard deviations.
CLOCK_ERROR = 0.5  # radians, of the first estimate: an unstated capacitor or tap moves it by part of the load angle
ALIGNMENT_ERROR = 0.002  # radians: the ends' windows and sampling clocks do not match exactly
WRONG_RATIO = 0.3  # as a logarithm: a CT's next tap, or a VT's 100 V for 115 V
WRONG_IMPEDANCE = (0.3, 0.08)  # size as a logarithm, and radians: another conductor, or another length
ANY_IMPEDANCE = (1.5, 0.15)  # with no line data: from a few km to a few hundred, at 60° to 88°
REACTOR_SHARE = 0.6  # of the capacitance on its half of the line, that a reactor inside the CTs may cancel
CABLE_OVER_OVERHEAD = 2.0  # a cable's impedances depend on its laying and bonding, and are known less well
USUAL_MUTUAL, USUAL_MUTUAL_ERROR = 0.5, 0.25  # of Z0: two thirds on one tower, a third on towers side by side
MUTUAL_ERROR = 0.06  # of a stated Z0m and the current taken for the other circuit
CROSS_COUPLING = 0.03  # of X1: how the mutual reactances between two circuits' phases differ among themselves
USUAL_COMPENSATION = (0.4, 0.5)  # of X1, and its error as a logarithm
CAPACITOR_ERROR = 0.02  # of a stated reactance: the tolerance of a bank, with a few elements failed
REACTOR_ERROR = 0.1  # of a stated one's current
UNEVEN_EARTH = 0.05  # how far the soil makes Z0 for each km differ between two parts of a route
Z0_OVER_Z1_UNEVENNESS = 3.0  # where the construction changes, so do the earth wires and the circuits alongside

NOTHING = np.zeros((), complex)
ZERO_ONLY = np.array([1.0, 0.0, 0.0])
DURING = np.array([1.0, 0.0])[:, None, None]


class Unrecorded(NamedTuple):
    route: Route  # that leads to it
    z_ohm: Phasors  # of the line from there to here


class Feed(NamedTuple):
    """All that comes from one side of a place."""

    v: Phasors | None = None  # None while only unrecorded terminals lie on that side
    i: Phasors = NOTHING
    drift: Phasors = NOTHING
    unrecorded: tuple[Unrecorded, ...] = ()
    capacitor_v: Phasors | None = None  # across the next capacitor, while this is one terminal's own current


class Walk:
    """The line under one account, for a batch of trials. `gaps` collects the voltages that should have agreed."""

    def __init__(
        self, ends: AlignedEnds, account: Account, unknowns: Unknowns, faulted: Floats, share: Floats | None
    ) -> None:
        """`faulted` marks the phases. `share` is how far along its route the fault lies, (trials, 1), if on it."""
        self.ends, self.account, self.unknowns, self.faulted = ends, account, unknowns, faulted
        self.gaps: list[Phasors] = []
        line = ends.line
        self.z_scale = impedance_scale(ends, account, unknowns)
        self._b_scale = 1 + line.b_error * unknowns.reals(1, "capacitance")
        if not ends.line_stated:
            self._b_scale = self._b_scale * np.abs(self.z_scale[:, 1:2])
        self._share = share
        self.terminals = {end: self._measured(end) for end in ends.measurements}
        self._induced = self._parallel_emf() if account.parallel else None

    def from_here(self, leg: Leg, place_pu: Floats) -> Feed:
        feed = self.terminals[self.ends.here]
        for part in leg.route.parts:
            if isinstance(part, Stretch):
                if part.at_pu < leg.end_pu:
                    feed = self._along(feed, part, part.short_of(place_pu)[:, None], outward=True)
            elif part.at_pu <= leg.start_pu:
                feed = self._past(feed, part, leg.route)
        return feed

    def from_there(self, leg: Leg, place_pu: Floats) -> Feed:
        route = leg.route
        feed = self.terminals.get(route.end) or Feed(unrecorded=(Unrecorded(route, np.zeros(3, complex)),))
        for part in reversed(route.parts):
            if isinstance(part, Stretch):
                if part.at_pu >= leg.start_pu:
                    feed = self._along(feed, part, part.length_pu - part.short_of(place_pu)[:, None], outward=False)
            elif part.at_pu > leg.start_pu:
                feed = self._past(feed, part, route)
        return feed

    def joined(self, one: Feed, other: Feed) -> Feed:
        if one.v is None and other.v is None:
            return Feed(unrecorded=one.unrecorded + other.unrecorded)
        if one.v is None or other.v is None:
            known, unknown = (other, one) if one.v is None else (one, other)
            assert known.v is not None
            currents = (
                unrecorded_current(self.ends, self.unknowns, route.end, route.tap, known.v, z_ohm)
                for route, z_ohm in unknown.unrecorded
            )
            return known._replace(i=sum(currents, known.i))
        self.gaps.append(one.v - other.v)
        return Feed((one.v + other.v) / 2, one.i + other.i, one.drift + other.drift)

    def _past(self, feed: Feed, fitting: Junction | SeriesCapacitor | ShuntReactor, route: Route) -> Feed:
        if isinstance(fitting, Junction):
            return self.joined(feed, self.from_there(Leg(fitting.side, -1, 0), np.zeros(1)))
        if isinstance(fitting, ShuntReactor):
            error = REACTOR_ERROR * self.unknowns.reals(1, "reactor", route.end, fitting.at_pu)
            return feed if feed.v is None else feed._replace(i=feed.i + 1j * feed.v / fitting.x_ohm * (1 + error))
        if self.account.capacitors == "absent":
            return feed
        scale = 1 + CAPACITOR_ERROR * self.unknowns.reals(1, "bank", fitting.x_ohm)
        if feed.v is None or feed.capacitor_v is None:
            return self._through_capacitor(feed, fitting.x_ohm * scale, (route.end, fitting.at_pu))
        return Feed(feed.v - scale * np.array([feed.capacitor_v, -1j * fitting.x_ohm * feed.i[1]]), feed.i, feed.drift)

    def _through_capacitor(self, feed: Feed, x_ohm: Floats, whose: Hashable) -> Feed:
        if feed.v is None:
            return feed
        free = (self.faulted > 0) | (self.account.capacitors == "all_phases")
        errors = self.unknowns.phasors(3, "capacitor", whose)
        return feed._replace(v=feed.v - capacitor_drop(feed.i, feed.drift, x_ohm, free, errors))

    def _along(self, feed: Feed, stretch: Stretch, length_pu: Floats, outward: bool) -> Feed:
        """Over so much of a stretch, `outward` from this end or back toward it."""
        z_ohm = stretch.z_ohm * length_pu
        if feed.v is None:
            return Feed(unrecorded=tuple(Unrecorded(to, so_far + z_ohm) for to, so_far in feed.unrecorded))
        # The two sides of the fault may differ, while their sum stays what it is.
        side = 0.0 if self._share is None else outward - self._share
        z_ohm = z_ohm * self.z_scale
        if self.ends.line.z0_error or self.account.unevenness:
            z_ohm = z_ohm * (1 + side * self._unevenness)
        if stretch.kind == "cable":
            z_ohm = z_ohm * (1 + self._cable_errors())
        v, i = uniform_line(z_ohm, 1j * stretch.b_s * (length_pu * self._b_scale)).carry(feed.v, feed.i)
        # What is small beside the sequences' own drops is taken to first order.
        v[0] -= 1j * z_ohm.imag * feed.drift
        if self.ends.line.asymmetry and stretch.kind == "overhead":
            v -= z_ohm[:, 1:2].imag / 2 * self._coupled(side, feed.i + i)
        if self._induced is not None and stretch.branch == MAIN:
            toward_second = (stretch.branch_km[1] > stretch.branch_km[0]) == outward
            z0m_ohm = self.ends.line.z0m_ohm
            emf = self._induced * (self.ends.line.mutual_ohm(stretch) / z0m_ohm if z0m_ohm else 1)
            v -= length_pu * (emf if toward_second else -emf)
        return feed._replace(v=v, i=i)

    @cached_property
    def _unevenness(self) -> Phasors:
        line, unknowns = self.ends.line, self.unknowns
        z0_error = max(min(line.z0_error / 2, UNEVEN_EARTH), Z0_OVER_Z1_UNEVENNESS * self.account.unevenness)
        z0 = z0_error * unknowns.phasors(1, "uneven", 0)
        return np.asarray(z0 * ZERO_ONLY + self.account.unevenness * unknowns.reals(1, "uneven", 1))

    def _coupled(self, side: Floats | float, i: Phasors) -> Phasors:
        """The drop that the phases' asymmetry adds, for each ohm of X1."""
        weights = self.ends.line.asymmetry * self.unknowns.reals(len(COUPLINGS), "asymmetry")
        weights = weights + side * self.account.twist * self.unknowns.reals(len(COUPLINGS), "twist")
        return _applied((weights @ COUPLINGS.reshape(-1, 9)).reshape(-1, 3, 3), i)

    def _cable_errors(self) -> Phasors:
        errors = self.unknowns.phasors(2, "cable") * np.array([self.ends.line.z0_error, self.ends.line.z1_error])
        return np.asarray(CABLE_OVER_OVERHEAD * errors[:, [0, 1, 1]])

    def _measured(self, end: LineEnd) -> Feed:
        """A terminal's own phasors, on this end's clock, past whatever undescribed may stand at it."""
        m, unknowns, account = self.ends.measurements[end], self.unknowns, self.account
        v_gain = vt_gains(self.ends, unknowns, end)
        i_gain = 1 + unknowns.phasors(3, "cts", end) @ m.ct_errors.T
        v_noise = np.hypot(m.v_error, VT_LINEARITY * np.abs(m.v)) * unknowns.phasors(3, "noise", end, "v")
        i_noise = np.hypot(m.i_error, CT_LINEARITY * np.abs(m.i)) * unknowns.phasors(3, "noise", end, "i")
        v = np.array([m.v * v_gain + v_noise, m.before.v * v_gain]) @ TO_SEQUENCES.T
        i = np.array([m.i * i_gain + i_noise, m.before.i * i_gain]) @ TO_SEQUENCES.T
        drift = sequences(m.drift)
        turn = np.ones((2, 1, 1), complex)
        if end != self.ends.here:
            late = ALIGNMENT_ERROR * DURING * unknowns.reals(1, "noise", end, "alignment")
            turn = clock_turn(self.ends, unknowns, end) * np.exp(1j * late)
            v, i, drift = v * turn, i * turn, drift * turn[0]
            if "ratio" in account.doubts:
                v_ratio, i_ratio = ratio_errors(unknowns, end)
                v, i = v * v_ratio, i * i_ratio
        feed = Feed(v, i, drift)
        if account.capacitors == "followed" and m.capacitor_v is not None and m.capacitor_error is not None:
            noise = m.capacitor_error * unknowns.phasors(3, "noise", end, "capacitor")
            feed = feed._replace(capacitor_v=(m.capacitor_v * i_gain + noise) @ TO_SEQUENCES.T * turn[0])
        if end in account.capacitors_at:
            share, error = USUAL_COMPENSATION
            x_ohm = share / len(account.capacitors_at) * self.ends.line.z_ohm[1].imag * np.abs(self.z_scale[:, 1:2])
            feed = self._through_capacitor(feed, x_ohm * np.exp(unknowns.curved(error, "bank", end)), end)
        if account.reactors:
            shares = REACTOR_SHARE * unknowns.reals(2, "reactor", end) @ np.array([[1, 1, 1], [0.5, 0, 0]])
            feed = feed._replace(i=i + 0.5j * self.ends.b_s * self._b_scale * shares * feed.v)
        return feed

    def _parallel_emf(self) -> Phasors:
        """What the other circuit induces in the whole main line, against a current from its first end."""
        ends, unknowns, line = self.ends, self.unknowns, self.ends.line
        near, far = self.terminals[ends.here], self.terminals[ends.others[0]]
        # Both circuits drop the same voltage between the buses, so the other carries the mean of this one's current.
        share = 0.5 if self._share is None else self._share
        other_i = share * near.i - (1 - share) * far.i
        direction = -1 if ends.here.side == "second" else 1
        cross = TO_SEQUENCES @ unknowns.reals(9, "cross coupling").reshape(-1, 3, 3) @ TO_PHASES
        emf = 1j * CROSS_COUPLING * line.z_ohm[1].imag * _applied(cross, other_i)
        error = unknowns.phasors(1, "mutual")[:, 0]
        recorded = [
            sign * m.parallel_di0 * clock_turn(ends, unknowns, end)[:, 0]
            for (end, m), sign in zip(ends.measurements.items(), (1, -1), strict=False)
            if m.parallel_di0 is not None and len(line.routes) == 1 and self._share is not None
        ]
        i0 = np.mean(recorded, axis=0) if recorded else other_i[0, :, 0]
        if self.account.parallel == "any" or len(line.routes) > 1 or self.account.tap:
            largest_a = max(abs(m.di[0]) for m in ends.measurements.values())
            emf[0, :, 0] += USUAL_MUTUAL * line.z_ohm[0] * largest_a * error
        elif line.z0m_ohm:
            emf[0, :, 0] += line.z0m_ohm * i0 * (1 + MUTUAL_ERROR * error)
        else:
            emf[0, :, 0] += USUAL_MUTUAL * line.z_ohm[0] * i0 * (1 + USUAL_MUTUAL_ERROR * error)
        return np.asarray(direction * emf)


def impedance_errors(ends: AlignedEnds, account: Account) -> list[tuple[float, float]]:
    """Of Z0 and of Z1: in size, and in angle."""
    if not ends.line_stated:
        return [ANY_IMPEDANCE] * 2
    least = WRONG_IMPEDANCE if account.doubts & {"line_data", "ratio"} else (1e-4, 1e-4)
    errors = ends.line.z0_error, ends.line.z1_error
    return [(max(error, least[0]), max(min(error, ANY_IMPEDANCE[1]), least[1])) for error in errors]


def impedance_scale(ends: AlignedEnds, account: Account, unknowns: Unknowns) -> Phasors:
    """(trials, sequences): the line's impedances over the stated ones."""
    z0, z1 = (unknowns.factor(*errors, "z", n) for n, errors in enumerate(impedance_errors(ends, account)))
    return np.hstack([z0, z1, z1])


def clock_turn(ends: AlignedEnds, unknowns: Unknowns, end: LineEnd) -> Phasors:
    """(trials, 1): what takes a terminal's phasors to this end's clock."""
    assert ends.turns
    angle = unknowns.curved(CLOCK_ERROR * (end != ends.here), "clock", end)
    return np.asarray(ends.turns[end] * np.exp(1j * angle))


def ratio_errors(unknowns: Unknowns, end: LineEnd) -> tuple[Floats, Floats]:
    """What a terminal's voltages and currents must be multiplied by to agree with this end's."""
    v_ratio, i_ratio = (np.exp(unknowns.curved(WRONG_RATIO, "ratio", end, quantity)) for quantity in "vi")
    return v_ratio, i_ratio


def vt_gains(ends: AlignedEnds, unknowns: Unknowns, end: LineEnd) -> Phasors:
    """(trials, phases): what a terminal's voltages must be multiplied by."""
    return np.asarray(1 + unknowns.phasors(3, "vts", end) @ ends.vt_errors[end].T)


def _applied(matrices: Phasors, i: Phasors) -> Phasors:
    return np.asarray(np.einsum("tab,stb->sta", matrices, i))
