"""One impedance of a line from many events. Noise averages out; the errors of the line's own VTs and CTs do not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Floats
from faultrec.location.model import ImpliedImpedance

# An event's bound is two standard deviations of the size alone, or of the angle. A circle of 2.72 holds both with a
# chance of 97.5%, so that the bounds on Z1 and on Z0 hold together on 95% of lines.
TO_JOINT_BOUND = 2.72 / 2
APART = 1.5  # times their two bounds together: events this far apart cannot be of one line with one set of ratios
AGREEING_SHARE = 2 / 3  # with fewer, nothing shows which of them are right


class PooledImpedance(NamedTuple):
    z_ohm: complex
    bound: float  # the true value is within this fraction of |Z| from it
    events: int
    left_out: int  # events that contradict the rest


def pool(events: Sequence[ImpliedImpedance]) -> PooledImpedance | None:
    """None if there are none, or if they contradict each other."""
    if not events:
        return None
    logs = np.log([each.z_ohm for each in events])
    error, systematic = np.array([(max(each.error, 1e-6), each.systematic) for each in events]).T
    middle = np.abs(logs - complex(np.median(logs.real), np.median(logs.imag))).argmin()
    kept = np.abs(logs - logs[middle]) <= APART * np.hypot(error, error[middle])
    if kept.mean() < AGREEING_SHARE:
        return None
    logs, error, systematic = logs[kept], error[kept], np.minimum(systematic, error)[kept]
    weights = error**-2 / (error**-2).sum()
    mean = weights @ logs
    random = max(np.sqrt(weights**2 @ (error**2 - systematic**2)), _scatter(np.abs(logs - mean), weights))
    bound = TO_JOINT_BOUND * np.hypot(random, weights @ systematic)
    return PooledImpedance(complex(np.exp(mean)), float(bound), len(logs), len(events) - len(logs))


def _scatter(distances: Floats, weights: Floats) -> float:
    """Two standard deviations of the mean's size or angle, as the events' own spread shows them."""
    count = len(distances)
    return 0.0 if count < 2 else float(np.sqrt(2 * (weights**2 @ distances**2) * count / (count - 1)))
