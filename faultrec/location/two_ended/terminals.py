"""What each recorded terminal feeds into the line, on this end's clock.

Arrays run over (during the fault and before it, trials, sequences). Currents are positive toward the fault.
"""

from typing import NamedTuple

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.location.two_ended.accounts import Account
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.location.two_ended.unknowns import Unknowns
from faultrec.network.route import Route
from faultrec.settings.layout import LineEnd

# Standard deviations.
CLOCK_ERROR = 0.5  # radians, of the first estimate: an unstated capacitor or tap moves it by part of the load angle
ALIGNMENT_ERROR = 0.002  # radians: the ends' windows and sampling clocks do not match exactly
WRONG_RATIO = 0.3  # as a logarithm: a CT's next tap, or a VT's 100 V for 115 V

NOTHING = np.zeros((), complex)


class Unrecorded(NamedTuple):
    route: Route  # that leads to it
    z_ohm: Phasors  # of the line from there to here


class Feed(NamedTuple):
    """All that comes from one side of a place."""

    v: Phasors | None = None  # None while only unrecorded terminals lie on that side
    i: Phasors = NOTHING
    drift: Phasors = NOTHING  # during the fault alone; see `Windows.drift`
    unrecorded: tuple[Unrecorded, ...] = ()
    capacitor_v: Phasors | None = None  # across the next capacitor, while this is one terminal's own current


def terminal_feed(ends: AlignedEnds, account: Account, unknowns: Unknowns, end: LineEnd) -> Feed:
    readings, drift = ends.readings[end], ends.readings[end].drift
    rows = unknowns.phasors(6, "gains", end) @ readings.by_gains
    rows += unknowns.phasors(readings.by_noise.shape[1], "noise", end) @ readings.by_noise
    rows += readings.values
    if end != ends.here:
        turn = clock_turn(ends, unknowns, end)
        rows *= turn
        rows[::2] *= 1 + 1j * ALIGNMENT_ERROR * unknowns.reals(1, "noise", end, "alignment")
        drift = drift * turn
        if "ratio" in account.doubts:
            v_ratio, i_ratio = ratio_errors(unknowns, end)
            rows[:2] *= v_ratio
            rows[2:] *= i_ratio
    followed = account.capacitors == "followed" and len(rows) > 4
    return Feed(rows[:2], rows[2:4], drift, capacitor_v=rows[4] if followed else None)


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
    return np.asarray(1 + unknowns.phasors(6, "gains", end)[:, :3] @ ends.measurements[end].vt_errors.T)
