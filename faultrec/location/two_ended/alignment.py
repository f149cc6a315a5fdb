"""Bring two ends' phasors onto one clock."""

from dataclasses import dataclass

import numpy as np

from faultrec.arrays import Phasors
from faultrec.network.line import LineModel
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import TO_PHASES, sequences

LARGEST_LOAD_ANGLE_DEG = 35.0  # lines are run well inside their stability limit


@dataclass(frozen=True, eq=False)
class AlignedEnds:
    """One fault from both ends, over the same moments and at one frequency. The clocks' angle is still in `far`."""

    near: Measurement
    far: Measurement
    turn: complex | None  # a first estimate of what takes `far` to this end's clock; None with no pre-fault data
    line: LineModel | None

    def midline_currents(self) -> tuple[Phasors, Phasors]:
        """The change in each phase's current that each end brings to the middle of the line, on this end's clock."""
        near, far = (self._carried(m) for m in (self.near, self.far))
        return near, far * (self.turn or 1)

    def _carried(self, m: Measurement) -> Phasors:
        if self.line is None:
            return np.asarray(TO_PHASES @ m.di)
        a, _, c = self.line.two_port(np.array(0.5))
        return np.asarray(TO_PHASES @ (a * m.di - c * m.dv))


def clock_turn(near: Measurement, far: Measurement, line: LineModel | None) -> complex | None:
    if near.prefault is None or far.prefault is None:
        return None
    (v, i), (far_v, far_i) = ((sequences(m.before.v)[1], sequences(m.before.i)[1]) for m in (near, far))
    if not (v and far_v):
        return (
            complex(np.exp(1j * np.angle(-i / far_i)))
            if min(near.load_a, far.load_a) > 5 * near.levels.least_a
            else None
        )
    if line:
        a, b, _ = line.two_port(np.array(1.0))
        return complex(np.exp(1j * np.angle((a[1] * v - b[1] * i) / far_v)))
    # With no line data, take the load angle at which the current that passes through agrees best.
    turns = np.exp(1j * (np.angle(v / far_v) + np.radians(np.linspace(-1, 1, 71) * LARGEST_LOAD_ANGLE_DEG)))
    near_di, far_di = TO_PHASES @ near.di, TO_PHASES @ far.di
    return complex(turns[np.abs(near_di[:, None] + far_di[:, None] * turns).sum(axis=0).argmin()])
