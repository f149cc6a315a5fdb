"""Arrays as text inside a page, each decoded only when the page first needs it. `samples.js` reads them."""

import base64
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Floats, distinct

_MISSING = 2**16 - 1
_OFF_STEP = 0.01  # of a step: what rounding can leave in samples that were whole numbers in the file


class Arrays:
    def __init__(self) -> None:
        self._arrays: list[NDArray[Any]] = []

    def __iter__(self) -> Iterator[str]:
        return (base64.b64encode(array.tobytes()).decode() for array in self._arrays)

    def add(self, values: NDArray[Any], kind: str) -> dict[str, object]:
        """How the page finds it. `kind` is a NumPy type: u2, u4, f4 or f8."""
        with np.errstate(over="ignore"):
            self._arrays.append(values.astype(f"<{kind}"))
        return {"array": len(self._arrays) - 1, "kind": kind}

    def add_samples(self, values: Floats) -> dict[str, object]:
        """In two bytes each if they came from a 16-bit recorder, else in four. Neither loses anything that shows."""
        known = np.abs(values) <= np.finfo(np.float32).max
        levels = distinct(values[known])
        if len(levels) > 1 and (steps := np.ptp(levels) / np.diff(levels).min()) < _MISSING - 0.5:
            low, step = float(levels[0]), float(np.ptp(levels)) / round(steps)
            counts = (levels - low) / step
            if np.abs(counts - counts.round()).max() < _OFF_STEP:
                counts = np.where(known, ((values - low) / step).round(), _MISSING)
                return self.add(counts, "u2") | {"low": low, "step": step, "missing": _MISSING}
        return self.add(np.where(known, values, np.nan), "f4")
