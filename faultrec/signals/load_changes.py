"""Balanced, shallow changes, which a motor's start and a distant three-phase fault make alike."""

import numpy as np

from faultrec.signals.fault_criteria import BALANCED, Levels, beyond_any_load
from faultrec.signals.phasors import State, Track
from faultrec.symmetrical import sequences

DEEPEST_START = 0.8  # of the voltage before: supplies are designed so that a start dips them less
LOCKED_ROTOR_DEG = (55, 87)  # a power factor of 0.1 to 0.4, with the feeder's own reactance
RUNNING = 0.5  # of the starting current: a motor at speed draws a fifth or so
SMOOTH = 0.1  # of the starting current, from one window to the next: a breaker takes a quarter


def could_be_load(before: State, now: State, levels: Levels) -> bool:
    """Whether only a breaker's clearing it would show this to be a fault."""
    dv, di = np.abs(sequences(now.v - before.v)), np.abs(sequences(now.i - before.i))
    balanced = dv[[0, 2]].max() < BALANCED * dv[1] and di[[0, 2]].max() < BALANCED * di[1] + levels.least_a
    shallow = np.abs(now.v).min() > DEEPEST_START * min(np.abs(before.v).max(), levels.healthy_v) > 0
    return bool(balanced and shallow and not levels.on_line(now.v, now.i) and not beyond_any_load(before, now, levels))


def like_motor_start(before: State, now: State) -> bool:
    lag_deg = np.angle(sequences(now.v)[1] * np.conj(sequences(now.i - before.i)[1]), deg=True)
    return bool(LOCKED_ROTOR_DEG[0] < lag_deg < LOCKED_ROTOR_DEG[1] and np.abs(now.i).min() > np.abs(before.i).max())


def runs_up(track: Track, before: State) -> bool:
    """Whether the added current fades smoothly, as no fault's does."""
    added_a = np.abs(track.i).max(axis=0) - np.abs(before.i).max()
    running = np.flatnonzero(added_a < RUNNING * added_a[:1])
    return bool(running.size and np.abs(np.diff(added_a[: running[0] + 1])).max() < SMOOTH * added_a[0])
