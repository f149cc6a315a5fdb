"""What a circuit alongside induces in the line. Arrays run over (during the fault and before it, trials, sequences)."""

from collections.abc import Mapping

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.location.two_ended.accounts import Account
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.location.two_ended.terminals import Feed, clock_turn
from faultrec.location.two_ended.unknowns import Unknowns
from faultrec.network.line import USUAL_MUTUAL
from faultrec.settings.layout import LineEnd
from faultrec.symmetrical import TO_PHASES, TO_SEQUENCES

# Standard deviations.
STATED_MUTUAL_ERROR = 0.06  # of Z0m, and of the current taken for the other circuit
USUAL_MUTUAL_ERROR = 0.3
UNLIKE_CIRCUITS = 0.07  # of X1: two circuits' couplings from the other sequences to zero, one less the other
CROSS_COUPLING = 0.03  # of X1: how the mutual reactances between two circuits' phases differ among themselves

# (9, 3, 3): each of those reactances, between sequences.
_CROSS = 1j * CROSS_COUPLING * TO_SEQUENCES @ np.eye(9).reshape(9, 3, 3) @ TO_PHASES


def induced_v(
    ends: AlignedEnds, account: Account, unknowns: Unknowns, feeds: Mapping[LineEnd, Feed], share: Floats | None
) -> Phasors:
    """Over the whole main line, against a current from its first end. `share` is the fault's place, if on the line."""
    line = ends.line
    # Both circuits drop the same voltage between the buses, so the other carries the mean of this one's current.
    # That holds too for the mean of the other's, when the fault is on it.
    near_share = 0.5 if share is None else share
    other_i = near_share * feeds[ends.here].i - (1 - near_share) * feeds[ends.others[0]].i
    emf = line.z_ohm[1].imag * coupled(_CROSS, unknowns.reals(9, "cross coupling"), other_i)

    z0m_ohm = line.z0m_ohm or USUAL_MUTUAL * (line.z_ohm[0] - line.z_ohm[1])
    error = unknowns.phasors(1, "mutual")[:, 0]
    recorded = [
        (1 if end == ends.here else -1) * m.parallel_di0 * clock_turn(ends, unknowns, end)[:, 0]
        for end, m in ends.measurements.items()
        if m.parallel_di0 is not None and share is not None and "tap" not in (end.side, ends.here.side)
    ]
    # A tap or a capacitor on this circuit makes the two drop unlike voltages for like currents.
    unlike = account.tap or account.capacitors_at or ends.has_capacitor or len(line.routes) > 1
    scale = 1 + (STATED_MUTUAL_ERROR if line.z0m_ohm else USUAL_MUTUAL_ERROR) * error
    if account.parallel == "any" or (unlike and not recorded):
        emf[0, :, 0] += z0m_ohm * max(abs(m.di[0]) for m in ends.measurements.values()) * error
    elif recorded:
        emf[0, :, 0] += z0m_ohm * scale * sum(recorded) / len(recorded)
    else:
        emf[0, :, 0] += z0m_ohm * scale * other_i[0, :, 0]
        # Where the two circuits' asymmetries differ, they drive a zero-sequence current round the loop of both.
        driving_v = line.z_ohm[1].imag * (other_i[..., 1:] * unknowns.phasors(2, "circulating")).sum(axis=-1)
        emf[..., 0] += UNLIKE_CIRCUITS * line.asymmetry * driving_v * z0m_ohm / (line.z_ohm[0] - z0m_ohm)
    return np.asarray(-emf if ends.here.side == "second" else emf)


def coupled(matrices: Phasors, weights: Floats, i: Phasors) -> Phasors:
    """The drop that `i` makes in a weighted sum of impedance matrices. Each trial has its own weights."""
    z = (weights @ matrices.reshape(-1, 9)).reshape(-1, 3, 3)
    return np.asarray(z[..., 0] * i[..., :1] + z[..., 1] * i[..., 1:2] + z[..., 2] * i[..., 2:])
