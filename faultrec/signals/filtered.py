"""Samples that have passed a relay's one-cycle filter, as in SEL's event reports. Only the fundamental is left."""

from collections.abc import Sequence

import numpy as np

from faultrec.arrays import Floats

MOST_PER_CYCLE = 33  # no relay writes its filter's output faster than 32 times a cycle
_PLAIN_STEP = 0.2  # of the wave's peak: a smaller change shows too little of its shape
_HARMONICS_LEFT = 0.04  # of the kinks' energy: 0 after the filter but for rounding, and 1 or so before it
_ECHO = -0.15  # the kinks' correlation with those a cycle later: -0.5 after the filter, and 0 or more before it


def looks_filtered(sets: Sequence[Floats], per_cycle: float) -> bool:
    """Whether the currents or the voltages have a plain step, and bear the marks of a one-cycle window.

    Whatever enters such a window leaves it a cycle later. So each kink in the wave has an opposite echo, and the
    kinks cancel when all the cycles are added up. No raw wave does both, however smooth it is.
    """
    cycle = round(per_cycle)
    if per_cycle > MOST_PER_CYCLE or sets[0].shape[1] <= 3 * cycle:
        return False
    for rows in sets:
        bends = _without_fundamental(rows, per_cycle)
        if np.isnan(bends).any():
            bends = np.nan_to_num(bends)
        kinks = _without_fundamental(bends, per_cycle)
        if np.vdot(kinks[:, cycle:], kinks[:, :-cycle]) >= _ECHO * np.vdot(kinks, kinks):
            continue
        summed = bends[:, : bends.shape[1] // cycle * cycle].reshape(len(rows), -1, cycle).sum(axis=1)
        harmonics = np.fft.fft(summed, norm="ortho")[:, 2:-1]
        has_step = _largest(rows[:, cycle:] - rows[:, :-cycle]) > _PLAIN_STEP * _largest(rows)
        if has_step and np.vdot(harmonics, harmonics).real < _HARMONICS_LEFT * np.vdot(bends, bends):
            return True
    return False


def _without_fundamental(rows: Floats, per_cycle: float) -> Floats:
    """Zero along any steady sinusoid. Samples an eighth of a cycle apart are used, since nearer ones magnify noise."""
    lag = max(1, round(per_cycle / 8))
    cosine = np.cos(2 * np.pi * lag / per_cycle)
    return np.asarray(rows[:, 2 * lag :] - 2 * cosine * rows[:, lag:-lag] + rows[:, : -2 * lag])


def along_sinusoid(known_s: Floats, values: Floats, grid_s: Floats, frequency_hz: float) -> Floats:
    """Between each two samples, the one sinusoid through both. Unlike a spline, it is exact at four a cycle."""
    after = np.searchsorted(known_s, grid_s).clip(1, len(known_s) - 1)
    since, until = (
        2 * np.pi * frequency_hz * apart for apart in (grid_s - known_s[after - 1], known_s[after] - grid_s)
    )
    apart = np.sin(since + until)
    weighted = values[after - 1] * np.sin(until) + values[after] * np.sin(since)
    return np.asarray(weighted / np.where(np.abs(apart) > 1e-9, apart, np.inf))  # across a hole, nothing is known


def _largest(rows: Floats) -> float:
    return float(np.fmax.reduce(np.abs(rows), axis=None))
