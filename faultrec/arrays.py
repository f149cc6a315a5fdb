"""Names for the array types, and two light forms of NumPy's functions. Time is always the last axis.

`np.percentile`, `np.median` and a plain `np.unique` import `numpy.ma`, which takes as long as analysing a record.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Phasors = NDArray[np.complex128]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Words = NDArray[np.str_]


def percentile(values: Floats, percent: float) -> float:
    """Of all the values, which must be finite; between two of them it is interpolated."""
    return float(np.interp(percent / 100 * (values.size - 1), np.arange(values.size), np.sort(values, axis=None)))


def distinct(values: Floats) -> Floats:
    """Each value once, in rising order."""
    rising = np.sort(values, axis=None)
    return np.concatenate([rising[:1], rising[1:][rising[1:] > rising[:-1]]])
