"""Signs of a fault whose inception cannot be judged: it was there from the start, crept up, or was too brief."""

import numpy as np

from faultrec.arrays import Flags, Phasors, percentile
from faultrec.signals.fault_criteria import (
    DEAD,
    FAULT_UNBALANCE,
    INRUSH_SECOND_HARMONIC,
    NORMAL_UNBALANCE,
    OPEN,
    OVERCURRENT,
    SAG,
    Levels,
)
from faultrec.signals.phasors import State, Track
from faultrec.signals.waveforms import runs
from faultrec.symmetrical import sequences

CLOSED_SHARE = 0.02  # of the largest current: an open pole's CT reads less
LEAST_FAULT_CURRENT = 3.0  # times the noise, for its harmonics to be judged
FAULT_I2 = 0.6  # of I1: an open pole gives up to a half
STEADY_MISFIT = 0.1  # of the voltage: a window with more holds a step or a resonance
LIVE_V1 = 0.3  # of the healthy voltage: a bolted fault on two phases and the ground leaves a third
CURRENT_UNBALANCE = 0.15  # of I1: more than loads and an untransposed line give
PHASE_FAULT_V2 = 0.2  # of V1: a fault between phases, deep enough to speak without the currents
PHASE_FAULT_V0 = 0.3  # of V2: a lost VT phase gives as much V0 as V2
DISPLACED_V0, DISPLACED_V2 = 0.5, 0.1  # of V1: an earth fault on an unearthed system moves only the neutral
STANDS_OUT = 1.25  # one phase's current over the others', or over its own earlier: beyond a load's unbalance
LEAKING_RESIDUAL = 0.2  # of the heaviest phase: the excess that STANDS_OUT implies, returning through the ground
FADED = 3.0  # an unbalance that falls to a third has gone


def faulted_windows(track: Track, levels: Levels, has_v0: bool) -> Flags:
    """The windows that show a fault with nothing to compare them with."""
    v0, v1, v2 = np.abs(sequences(track.v))
    i0, i1, i2 = np.abs(sequences(track.i))
    size_v, size_a = np.abs(track.v), np.abs(track.i)
    low, middle, high = np.sort(size_a, axis=0)
    clean = (track.i_second.max(axis=0) < INRUSH_SECOND_HARMONIC * high) & (high > LEAST_FAULT_CURRENT * levels.least_a)
    closed = size_a > np.maximum(levels.least_a, CLOSED_SHARE * high)
    all_flow = clean & closed.all(axis=0)
    if not levels.healthy_v:
        return np.asarray(all_flow & (i2 > FAULT_I2 * i1))
    # An unearthed system shows it in V0 alone.
    steady = track.v_misfit.max(axis=0) < STEADY_MISFIT * size_v.max(axis=0)
    unbalanced = steady & (np.maximum(v2, v0 / 2) > FAULT_UNBALANCE * v1) & (v1 > LIVE_V1 * levels.healthy_v)
    fed = closed[size_v.argmin(axis=0), np.arange(len(clean))] & clean
    # A dead voltage input is no fault: its phase current would differ from the others, or their voltages rise.
    felt = (np.maximum(i2, i0) > CURRENT_UNBALANCE * i1) & fed
    # A converter may hide it in the currents, but no VT's failure gives negative sequence without zero sequence.
    between_phases_only = has_v0 & (v2 > PHASE_FAULT_V2 * v1) & (v0 < PHASE_FAULT_V0 * v2) & all_flow
    displaced = (v0 > DISPLACED_V0 * v1) & (v2 < DISPLACED_V2 * v1)
    # A tree or a fire moves no voltage, but one phase carries more than the others and, unlike a load, keeps gaining.
    leaking = all_flow & (high > STANDS_OUT * middle) & (middle < STANDS_OUT * low) & (3 * i0 > LEAKING_RESIDUAL * high)
    for start, stop in runs(leaking):
        leaking[start:stop] = percentile(i0[(start + stop) // 2 : stop], 50) > STANDS_OUT * i0[start : start + 8].max()
    return np.asarray((unbalanced & (felt | between_phases_only | displaced)) | leaking)


def dip_ends(before: State, now: State, levels: Levels) -> bool:
    """Whether a dip or an unbalance ends here while current flows, as when a fault is cleared."""
    closed = np.abs(before.i) > max(levels.clear_a, OPEN * np.abs(now.i).max())
    # The record's first level passes for healthy, so a rise from it is a swell unless an overcurrent ends with it.
    relieved = np.abs(before.i) > OVERCURRENT * np.abs(now.i)
    healthy_v = np.minimum(np.abs(now.v), np.where(relieved, np.inf, levels.healthy_v))
    dipped = closed & (np.abs(before.v) < SAG * healthy_v)

    def faded(was: Phasors, now: Phasors, least: float) -> bool:
        was_unbalance, unbalance = (np.abs(sequences(phases)[[0, 2]]).max() for phases in (was, now))
        return bool(was_unbalance > max(least, FADED * unbalance))

    in_voltage = faded(before.v, now.v, NORMAL_UNBALANCE * levels.healthy_v)
    in_current = faded(before.i, now.i, CURRENT_UNBALANCE * abs(sequences(before.i)[1]))
    return bool(dipped.any() or (closed.all() and (in_voltage or in_current)))


def subcycle_dip(before: State, during: Track, now: State, levels: Levels) -> bool:
    """Whether a live line's voltage dips, or its current surges, in a window between two that show neither."""
    if np.abs(before.v).min() < DEAD * levels.healthy_v:
        return False  # charging a line draws a surge too
    # A window that is half in a dip shows half of it.
    dip = np.abs(during.v) < (1 + SAG) / 2 * np.minimum(np.abs(before.v), np.abs(now.v))[:, None]
    dip &= (np.abs(now.v) > SAG * np.abs(before.v))[:, None]
    surge = np.abs(during.i) > OVERCURRENT * (np.abs([before.i, now.i]).max() + levels.least_a)
    return bool(dip.any() or surge.any())
