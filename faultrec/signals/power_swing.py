"""Power swings: balanced currents that swell and shrink smoothly."""

import numpy as np

from faultrec.arrays import Flags
from faultrec.signals.fault_criteria import Levels
from faultrec.signals.phasors import State, Track
from faultrec.signals.waveforms import runs
from faultrec.symmetrical import sequences

SWING_I2 = 0.1  # of I1: what an untransposed line and a turning phasor leave
SWING_MISFIT = 0.15  # of I1: a window with more holds a step
SWING_RATE_PER_S = 0.5  # of the current: a slow swing, yet faster than any ramp of load
LEAST_SWING_S = 0.06  # a step passes through a window in less
HALF_SWING_S, SWING_RATIO = 0.16, 1.5  # a rise or fall of a swing under 3 Hz, by more than a load hunts
SWING_STEP_I2 = 0.15  # of I1: a window across a fast swing leaks more into I2
SWING_DROP = 0.3  # of the healthy voltage, in two cycles: a slip of several hertz gives less


def is_swinging(track: Track, levels: Levels) -> Flags:
    """The windows in a power swing: balanced currents that swell and shrink smoothly, and the voltage with them."""
    _, i1, i2 = np.abs(sequences(track.i))
    smooth = (i2 < SWING_I2 * i1) & (track.i_misfit.max(axis=0) < SWING_MISFIT * i1) & (i1 > levels.loaded_a)
    windows = np.arange(len(i1))
    later, earlier = np.minimum(windows + 1, len(i1) - 1), np.maximum(windows - 1, 0)
    rate_a_per_s = (i1[later] - i1[earlier]) / (track.time_s[later] - track.time_s[earlier])
    swinging = smooth & (np.abs(rate_a_per_s) > SWING_RATE_PER_S * i1)
    for start, stop in runs(swinging):
        swinging[start:stop] = track.time_s[stop - 1] - track.time_s[start] > LEAST_SWING_S
    return np.asarray(swinging)


def swing_start_s(track: Track, swinging: Flags) -> float | None:
    if not swinging.any():
        return None
    i1 = np.abs(sequences(track.i)[1])
    long = [(start, stop) for start, stop in runs(swinging) if np.ptp(track.time_s[start:stop]) >= HALF_SWING_S]
    wide = [start for start, stop in long if i1[start:stop].max() > SWING_RATIO * i1[start:stop].min()]
    # One rise is a load ramp; a swing comes back.
    return float(track.time_s[wide[0]]) if len(wide) >= 2 else None


def could_be_swing(before: State, now: State, levels: Levels) -> bool:
    """Balanced, and with less of a drop in two cycles than a three-phase fault would give."""
    _, i1, i2 = np.abs(sequences(now.i))
    return bool(i2 < SWING_STEP_I2 * i1 and (np.abs(before.v) - np.abs(now.v)).max() <= SWING_DROP * levels.healthy_v)
