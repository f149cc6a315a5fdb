"""How a fault goes on once it has begun: whether it lasts, evolves, or is fed differently."""

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.signals.fault_criteria import (
    DEAD,
    NORMAL_UNBALANCE,
    OPEN,
    Levels,
)
from faultrec.signals.phasors import State, Track
from faultrec.symmetrical import between_phases, sequences

NOTICEABLE_CURRENT = 0.1  # of the load, which may itself change by this much across a fault
HEALTHY_PHASE_V = 0.8  # of the healthy voltage: a phase above it is not yet in the fault
JOINING_DIP = 0.15  # of the healthy voltage: more than a fault on other phases moves a healthy one
JOINING_GAIN = 1.5  # times the phase's own current before
FAULTED_SHARE, HEALTHY_SHARE = 0.5, 0.3  # of the largest current: faulted phases carry about the same
GROUNDED_V0 = 0.08  # of the healthy voltage: four times what instruments and towers give
# A converter drifts by less in two cycles.
STAGE_CHANGE, STAGE_CHANGE_V = 0.1, 0.02  # of the voltage or the current; and of the voltage beside such a current


def severity(track: Track, before: State, levels: Levels) -> Floats:
    """How much of the fault is left at each window, against the first, which must lie in the fault."""
    size_a, load_a = np.abs(track.i), np.abs(before.i)
    closed = size_a > np.maximum(levels.least_a, OPEN * np.maximum(size_a[:, :1], load_a[:, None]) / 2)
    if not closed[:, 0].any():  # seen in the voltages alone
        closed = np.broadcast_to(np.abs(track.v).max(axis=0) > OPEN * levels.healthy_v, closed.shape)
    # An open pole unbalances everything, so only the poles that conducted at first can vouch for unbalance.
    intact = (closed | ~closed[:, :1]).all(axis=0)
    usual_v = levels.healthy_v if np.abs(before.v).min() < DEAD * levels.healthy_v else np.abs(before.v)[:, None]
    sag_v = ((usual_v - np.abs(track.v)) * closed).max(axis=0)
    # Two phases shorted together can stand at any voltage to ground.
    both_closed = closed[[1, 2, 0]] & closed[[2, 0, 1]]
    sag_v = np.maximum(
        sag_v, ((np.min(usual_v) - np.abs(between_phases(track.v)) / np.sqrt(3)) * both_closed).max(axis=0)
    )
    excess_a = (size_a - load_a.max()).max(axis=0)
    signs = [
        (np.maximum(sag_v, _unbalance(track.v, before.v) * intact), NORMAL_UNBALANCE * levels.healthy_v),
        (
            np.maximum(excess_a, _unbalance(track.i, before.i) * intact),
            NOTICEABLE_CURRENT * load_a.max() + levels.least_a,
        ),
    ]
    shares = [sign / sign[0] for sign, least in signs if sign[0] > least]
    return np.asarray(np.max(shares, axis=0)) if shares else np.zeros(len(track.time_s))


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
    return bool((was_healthy & dipped & gained).any() or (grounded and all_closed))


def circuit_changed(earlier: State, later: State) -> bool:
    """As when a breaker opens. A saturating CT changes the currents alone."""
    moved_v, moved_i = np.abs(later.v - earlier.v).max(), np.abs(later.i - earlier.i).max()
    size_v, size_i = np.abs(earlier.v).max(), np.abs(earlier.i).max()
    return bool(
        moved_v > STAGE_CHANGE * size_v or (moved_v >= STAGE_CHANGE_V * size_v and moved_i > STAGE_CHANGE * size_i)
    )


def _unbalance(phases: Phasors, standing: Phasors) -> Floats:
    return np.asarray((np.abs(sequences(phases)) - np.abs(sequences(standing))[:, None])[[0, 2]].max(axis=0))
