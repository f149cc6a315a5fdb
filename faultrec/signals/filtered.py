"""Samples that have passed a relay's one-cycle filter, as in SEL's event reports. Only the fundamental is left."""

from collections.abc import Sequence

import numpy as np

from faultrec.arrays import Floats

MOST_PER_CYCLE = 33  # no relay writes its filter's output faster than 32 times a cycle
# A one-cycle cosine filter's output bends by 1/π of a step, and by twice that at the very most. A raw wave has
# a kink or an offset at the step, either of which comes to 1 or so.
_BEND = 0.6
_PLAIN_STEP = 0.2  # of the wave's peak: a smaller change shows too little of its shape
_SUDDEN = 0.6  # of the change over three cycles; a swing or a ramp makes only a third of it in one


def looks_filtered(sets: Sequence[Floats], per_cycle: float) -> bool:
    """Whether the waves have a plain step, and take a whole cycle over it with no kink or offset."""
    cycle, lag = round(per_cycle), max(1, round(per_cycle / 8))
    if per_cycle > MOST_PER_CYCLE or sets[0].shape[1] <= 3 * cycle:
        return False
    cosine, has_step = np.cos(2 * np.pi * lag / per_cycle), False
    for rows in sets:
        step = _largest(rows[:, cycle:] - rows[:, :-cycle])
        if step > _PLAIN_STEP * _largest(rows):
            bend = _largest(rows[:, 2 * lag :] - 2 * cosine * rows[:, lag:-lag] + rows[:, : -2 * lag])
            if bend > _BEND * (2 - 2 * cosine) * step:
                return False
            has_step |= step > _SUDDEN * _largest(rows[:, 3 * cycle :] - rows[:, : -3 * cycle])
    return has_step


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
