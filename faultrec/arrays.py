"""Names for the array types, and a few small helpers. Time is always the last axis.

`np.percentile`, `np.median` and a plain `np.unique` import `numpy.ma`, which takes as long as analysing a record:
use `percentile` and `distinct` on the way to a result.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Phasors = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Words = NDArray[np.str_]


def chunks(count: int, size: int = 2**14) -> Iterator[slice]:
    """Pieces of a long axis, whose working arrays stay small and within the processor's cache."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def percentile(values: Floats, percent: float) -> float:
    """Of all the values, which must be finite; between two of them it is interpolated."""
    rank, part = divmod(percent / 100 * (values.size - 1), 1)
    around = np.sort(values, axis=None)[int(rank) : int(rank) + 2]
    return float(around[0] + part * (around[-1] - around[0]))


def spread(values: Floats) -> Floats:
    """The standard deviation over time. On a short array, `np.std` takes several times as long."""
    apart = values - values.sum(axis=-1, keepdims=True) / values.shape[-1]
    return np.asarray(np.sqrt(np.vecdot(apart, apart) / values.shape[-1]))


def distinct(values: Floats) -> Floats:
    """Each value once, in rising order."""
    rising = np.sort(values, axis=None)
    return np.concatenate([rising[:1], rising[1:][rising[1:] > rising[:-1]]])


def runs(flags: Flags) -> Indices:
    """The start and the end, exclusive, of each run of True: (runs, 2)."""
    padded = np.zeros(len(flags) + 2, dtype=bool)  # several times faster than `np.diff` pads
    padded[1:-1] = flags
    return np.asarray((padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2))


def in_single_range(sizes: Floats) -> Floats:
    """To be kept in single precision, with room for sums. Only a header with wild multipliers comes near."""
    return np.minimum(sizes, 1e36)
