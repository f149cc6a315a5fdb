"""How a fault goes on once it has begun: whether it lasts, evolves, or is fed differently."""

from functools import reduce

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.signals.fault_criteria import (
    DEAD,
    NORMAL_UNBALANCE,
    OPEN,
    OVERCURRENT,
    SAG,
    Levels,
)
from faultrec.signals.phasors import State, Track
from faultrec.signals.waveforms import runs
from faultrec.symmetrical import between_phases, sequences

CLEARED = 0.25  # of its first severity: what is left is the network settling, not the fault
PLAIN_DIP, PLAIN_UNBALANCE = 0.05, 0.3  # of the healthy voltage, and of the overcurrent: no passing transient's
FAULT_HOLDS = 0.7  # of its current, until a breaker cuts it; motors that regain speed let theirs fade
SPIKES = 0.25  # of the first fault current: a restrike's spikes hold less at the power frequency
SINUSOID = 1.5  # times the misfit: a restrike, two spikes a cycle, stays under this
FLASHOVER = 3.0  # times the fault current before: more than the far end's opening adds
SAME_FAULT = 0.3  # the correlation of two fault currents: one phase that becomes three keeps more
COLLAPSE = 0.3  # of the healthy voltage: a phase that falls so far alone is faulted, whatever its current does
NOTICEABLE_CURRENT = 0.1  # of the load, which may itself change by this much across a fault
HEALTHY_PHASE_V = 0.8  # of the healthy voltage: a phase above it is not yet in the fault
JOINING_DIP = 0.15  # of the healthy voltage: more than a fault on other phases moves a healthy one
JOINING_GAIN = 1.5  # times the phase's own current before
FAULTED_SHARE, HEALTHY_SHARE = 0.5, 0.3  # of the largest current: faulted phases carry about the same
GROUNDED_V0 = 0.08  # of the healthy voltage: four times what instruments and towers give
# A converter drifts by less in two cycles.
STAGE_CHANGE, STAGE_CHANGE_V = 0.1, 0.02  # of the voltage or the current; and of the voltage beside such a current


def severity(track: Track, before: State, levels: Levels, per_cycle: int) -> Floats:
    """How much of the fault is left at each window, against the first, which must lie in the fault."""
    size_v, was_v, size_a, load_a = np.abs(track.v), np.abs(before.v), np.abs(track.i), np.abs(before.i)
    first_a, most_load_a = size_a[:, 0].max(), load_a.max()
    closed = size_a > np.maximum(levels.least_a, OPEN * np.maximum(size_a[:, :1], load_a[:, None]) / 2)
    heavy = (size_a > SPIKES * first_a) & (size_a[:, :1] > FAULTED_SHARE * first_a)
    sinusoid = np.where(closed.sum(axis=0) > 1, 1.0, SINUSOID)  # an islanded converter distorts all its currents
    closed &= (size_a > sinusoid * track.i_misfit) | heavy  # a saturated CT's current is no sinusoid either
    closed[:, 1:-1] |= closed[:, :-2] & closed[:, 2:]  # a current that turns round passes through zero
    # No breaker is so quick, so currents that stop at once are a converter's, and the voltages speak alone.
    second = slice(per_cycle, 2 * per_cycle)
    if not closed[:, 0].any() or (not closed[:, second].any() and _dip_holds(track.v[:, second], levels)):
        closed = np.broadcast_to(size_v.max(axis=0) > OPEN * levels.healthy_v, closed.shape)
    # An open pole unbalances everything, so only the poles that conducted at first can vouch for unbalance.
    intact = (closed | ~closed[:, :1]).all(axis=0)
    usual_v = levels.healthy_v if was_v.min() < DEAD * levels.healthy_v else was_v[:, None]
    sag_v = ((usual_v - size_v) * closed).max(axis=0)
    # Two phases shorted together can stand at any voltage to ground.
    both_closed = closed[[1, 2, 0]] & closed[[2, 0, 1]]
    sag_v = np.maximum(
        sag_v, ((np.min(usual_v) - np.abs(between_phases(track.v)) / np.sqrt(3)) * both_closed).max(axis=0)
    )
    excess_a = (size_a * closed - most_load_a).max(axis=0)

    unbalance_v, unbalance_a = _unbalance(track.v, before.v) * intact, _unbalance(track.i, before.i) * intact
    moved_v = np.maximum(sag_v, unbalance_v)
    least_a = NOTICEABLE_CURRENT * most_load_a + levels.least_a
    left = _shares((moved_v, NORMAL_UNBALANCE * levels.healthy_v), (np.maximum(excess_a, unbalance_a), least_a))
    # Once the dip and the unbalance have gone, a balanced overcurrent may be motors, a swing or another line's load.
    unbalanced_dip = unbalance_v[0] > NORMAL_UNBALANCE * levels.healthy_v > 0
    if unbalanced_dip:  # motors hold the voltage down as they recover, but a fault on all three phases would do more
        moved_v = np.where(sag_v > FAULT_HOLDS * sag_v[0], moved_v, unbalance_v * moved_v[0] / unbalance_v[0])
    plain = _shares((moved_v, PLAIN_DIP * levels.healthy_v), (unbalance_a, max(least_a, PLAIN_UNBALANCE * excess_a[0])))
    for start, stop in runs((plain < CLEARED) & (left >= CLEARED) & closed.all(axis=0) & (plain[0] > 0)):
        clear = slice(start + per_cycle + 1, stop - per_cycle - 1 if stop < len(left) else stop)
        long = stop - start > 2 * per_cycle + 2
        if (
            stop == len(left)
            or (unbalanced_dip and stop - start > 1)
            or (long and not _still_fed(track.part(clear), before))
        ):
            since = max(start - per_cycle, 0)
            left[since:stop] = plain[since:stop]
    return left


def _dip_holds(v: Phasors, levels: Levels) -> bool:
    lowest_v = np.abs(v).min(axis=0)
    return bool(
        lowest_v.size > 1 and np.ptp(lowest_v) < PLAIN_DIP * levels.healthy_v < lowest_v[0] < SAG * levels.healthy_v
    )


def _shares(*signs: tuple[Floats, float]) -> Floats:
    """The largest of the signs as shares of their first values, leaving out any that began under its least."""
    return reduce(np.maximum, [sign / sign[0] if sign[0] > least else 0 * sign for sign, least in signs])


def _still_fed(track: Track, before: State) -> bool:
    """Whether a balanced current is a fault's: reactive, and steady until it is cut."""
    added_a = np.abs(track.i).max(axis=0) - np.abs(before.i).max()
    power = sequences(track.v)[1, 0] * np.conj(sequences(track.i)[1, 0])
    return bool(abs(power.imag) > abs(power.real) and added_a[-1] > FAULT_HOLDS * added_a.max())


def flashes_over(before: State, earlier: State, now: State) -> bool:
    """Whether a fault that gave no dip turns into a short circuit on the same side."""
    slight, heavy = earlier.i - before.i, now.i - before.i
    # Losing its resistance turns the current back by up to a right angle; a reversal turns it right round.
    along = (np.vdot(heavy, slight) * np.exp(-0.25j * np.pi)).real
    same_side = along > SAME_FAULT * np.linalg.norm(heavy) * np.linalg.norm(slight)
    dips = (np.abs(now.v) < SAG * np.abs(before.v)).any()
    return bool(dips and same_side and np.abs(heavy).max() > FLASHOVER * np.abs(slight).max())


def evolves(earlier: State, now: State, levels: Levels) -> bool:
    """Whether a fault has reached a phase that was healthy, or the ground."""
    was_healthy = np.abs(earlier.v) >= HEALTHY_PHASE_V * levels.healthy_v
    dipped = np.abs(now.v) <= np.abs(earlier.v) - JOINING_DIP * levels.healthy_v
    share_before, share_now = (
        np.abs(earlier.i) / (np.abs(earlier.i).max() + 1e-9),
        np.abs(now.i) / (np.abs(now.i).max() + 1e-9),
    )
    gained = (np.abs(now.i) > JOINING_GAIN * np.abs(earlier.i) + levels.least_a) & (share_now > FAULTED_SHARE)
    if not levels.healthy_v:
        return bool((gained & (share_before < HEALTHY_SHARE)).any())
    all_closed = np.abs(now.i).min() > max(levels.least_a, OPEN * np.abs(earlier.i).min())
    grounded = (
        abs(earlier.v.mean()) < NORMAL_UNBALANCE * levels.healthy_v
        and abs(now.v.mean()) > GROUNDED_V0 * levels.healthy_v
    )
    # A converter's current hardly answers, and an island's voltages would sink together.
    fall_v = np.sort((np.abs(earlier.v) - np.abs(now.v))[was_healthy])[::-1] / levels.healthy_v
    collapsed = fall_v.size and fall_v[0] > COLLAPSE and np.abs(now.i).max() > FAULT_HOLDS * np.abs(earlier.i).max()
    alone = collapsed and (
        abs(fall_v[1]) < max(JOINING_DIP, fall_v[0] - COLLAPSE)
        if fall_v.size == 2
        else fall_v.size == 1 and share_now.min() > FAULTED_SHARE
    )
    # A stiff bus hardly dips, but a breaker's opening would move the faulted phase's current most.
    moved_a = np.abs(now.i - earlier.i)
    joined = (moved_a == moved_a.max()) & (moved_a > JOINING_GAIN * np.sort(moved_a)[1])
    joined &= np.abs(earlier.v) > np.abs(earlier.v).min()
    dipped |= joined & (np.abs(now.v) < np.abs(earlier.v) - STAGE_CHANGE_V * levels.healthy_v)
    gained |= joined & (moved_a > OVERCURRENT * np.abs(earlier.i)) & (share_now > HEALTHY_SHARE)
    return bool((was_healthy & dipped & gained).any() or ((grounded or alone) and all_closed))


def circuit_changed(earlier: State, later: State) -> bool:
    """As when a breaker opens. A saturating CT changes the currents alone."""
    moved_v, moved_i = np.abs(later.v - earlier.v).max(), np.abs(later.i - earlier.i).max()
    size_v, size_i = np.abs(earlier.v).max(), np.abs(earlier.i).max()
    return bool(
        moved_v > STAGE_CHANGE * size_v or (moved_v >= STAGE_CHANGE_V * size_v and moved_i > STAGE_CHANGE * size_i)
    )


def _unbalance(phases: Phasors, standing: Phasors) -> Floats:
    grown = np.abs(sequences(phases)) - np.abs(sequences(standing))[:, None]
    return np.asarray(np.maximum(grown[0], grown[2]))
