"""Peaks that the recorder's range has cut flat, and half waves that a writer has lost."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultrec.arrays import Floats, Indices, distinct
from faultrec.circuits.model import Doubt

_SHORTEST_CYCLES = 0.04  # a shorter flat costs a sinusoid under 1% of its peak
_NEIGHBOURS = 2000


def clipping(ids: Sequence[str], rows: Floats, time_s: Floats, nominal_hz: float) -> Iterator[Doubt]:
    clipped = [name for name, row in zip(ids, rows, strict=True) if _is_clipped(row, time_s, nominal_hz)]
    if clipped:
        yield Doubt(
            "clipping",
            f"The peaks of {', '.join(clipped)} are cut flat, so the true values were larger. If another input "
            "has a wider range, name it in [channels] currents or voltages.",
        )


def lacks_a_half(rows: Floats) -> bool:
    """Whether every channel rests on zero for half its time and leaves it one way only, as no three phases can."""
    for side in (rows, -rows):
        floor, peak = np.fmin.reduce(side, axis=1)[:, None], np.fmax.reduce(side, axis=1)[:, None]
        if (np.abs(floor) < 0.02 * peak).all() and ((side == floor).mean(axis=1) > 0.3).all():
            leaves = np.count_nonzero((side[:, :-1] == floor) & (side[:, 1:] > floor), axis=1)
            return bool((leaves >= 2).all())
    return False


def _is_clipped(values: Floats, time_s: Floats, nominal_hz: float) -> bool:
    """Whether the wave runs into its extreme steeply and stays there. A true crest is entered gently."""
    extremes = np.fmax.reduce(values), np.fmin.reduce(values)
    for extreme in extremes:
        (at,) = (values == extreme).nonzero()
        # A wave that is all offset rests on zero, which is no limit of the range.
        if len(at) < 3 or not 0.5 * max(map(abs, extremes)) <= abs(extreme) < np.inf:
            continue
        first, last = _runs(at)
        cycles = (time_s[last] - time_s[first]) * nominal_hz
        # Two equal samples may straddle a crest; three cannot.
        flat = (last - first >= 2) & (cycles > _SHORTEST_CYCLES) & (cycles < 0.5)
        flat &= (first > 1) & (last < len(values) - 2)
        if flat.any() and _steep_flanks(values, first[flat], last[flat]):
            return True
    return False


def _runs(at: Indices) -> tuple[Indices, Indices]:
    """The first and the last of each run of consecutive indices."""
    breaks = np.flatnonzero(np.diff(at) > 1)
    return at[np.append(0, breaks + 1)], at[np.append(breaks, -1)]


def _steep_flanks(values: Floats, first: Indices, last: Indices) -> bool:
    """Two samples out, both flanks are well down and still moving: not coarse steps, nor held samples."""
    extreme = values[first[0]]
    near = values[max(first[0] - _NEIGHBOURS, 0) : first[0] + _NEIGHBOURS]
    resolution = np.diff(distinct(near[np.isfinite(near)])).min(initial=np.inf)
    drop = np.minimum(np.abs(values[first - 2] - extreme), np.abs(values[last + 2] - extreme))
    moving = (values[first - 2] != values[first - 1]) & (values[last + 2] != values[last + 1])
    return bool((moving & (drop > 6 * resolution)).any())
