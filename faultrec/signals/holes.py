"""Holes too long for a spline, filled only where the wave comes out of them as it went in."""

import numpy as np

from faultrec.arrays import Floats, runs

LONGEST_FILL_CYCLES = 1.25  # no fault begins and is cleared in less
_AFTER_CYCLES = 0.2  # enough of the wave to show its size and angle
_UNCHANGED = 0.1  # of the largest phase's RMS value: how far the samples on either side may be from one steady wave


def filled(values: Floats, time_s: Floats, frequency_hz: float, shortest_s: float) -> Floats:
    """A copy of these rows, with each such hole of over `shortest_s` filled. Others stay NaN."""
    result, cycles = values.copy(), time_s * frequency_hz
    for phase, row in enumerate(values):
        for start, stop in runs(np.isnan(row)):
            fits = cycles[start] - cycles[0] >= 1 and cycles[stop - 1] - cycles[start] <= LONGEST_FILL_CYCLES
            if fits and stop < len(row) - 1 and time_s[stop] - time_s[start - 1] > shortest_s:
                first, last = np.searchsorted(cycles, [cycles[start] - 1.001, cycles[stop] + _AFTER_CYCLES])
                near, hole = slice(first, max(last, stop + 2)), slice(start - first, stop - first)
                result[phase, start:stop] = _filling(values[:, near], phase, cycles[near] - cycles[start], hole)
    return result


def _filling(rows: Floats, phase: int, cycles: Floats, hole: slice) -> Floats:
    wave, known = rows[phase], np.isfinite(rows[phase])
    if np.count_nonzero(~known) > hole.stop - hole.start or np.count_nonzero(known) < 6:
        return np.asarray(wave[hole])
    # A sinusoid on an offset that may be decaying.
    model = np.column_stack([np.cos(2 * np.pi * cycles), np.sin(2 * np.pi * cycles), np.ones(len(cycles)), cycles])
    steady = model @ np.linalg.lstsq(model[known], wave[known])[0]
    before, after = (wave - steady)[: hole.start], (wave - steady)[hole.stop :]
    if max(np.mean(before**2), np.mean(after**2)) > _UNCHANGED**2 * np.fmax.reduce(
        np.mean(rows[:, known] ** 2, axis=1)
    ):
        return np.asarray(wave[hole])
    # The last cycle's harmonics and noise go on too, or the filling would pass for the best of the data.
    return np.asarray(steady[hole] + np.interp(cycles[hole], cycles[: hole.start], before, period=1))
