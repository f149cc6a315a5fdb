"""A stage that adds a phase may be the same fault spreading, or another one on the relay's other side."""

import numpy as np

from faultrec.conclusion.direction import RIGHT_ANGLE_COSINE, USUAL_ANGLE_DEG
from faultrec.conclusion.model import Direction
from faultrec.signals.first_wave import CLEAR_ENERGY, first_wave_energy
from faultrec.signals.measurement import Measurement
from faultrec.signals.phasors import State
from faultrec.signals.trajectory import Trajectory


def side_of_change(fault: Trajectory, earlier: State, now: Measurement) -> Direction | None:
    """Where a change began. The network on the other side only absorbs it, even with a fault or an open pole."""
    power = np.vdot(now.i - earlier.i, now.v - earlier.v)
    steady = np.cos(np.angle(power) - np.radians(USUAL_ANGLE_DEG))
    first = first_wave_energy(fault) or 0.0
    votes = (steady, RIGHT_ANGLE_COSINE), (first, CLEAR_ENERGY)
    signs = {np.sign(vote) for vote, least in votes if abs(vote) > least}
    return None if len(signs) != 1 else "forward" if signs.pop() < 0 else "reverse"


def still_dipped(earlier: Measurement, now: Measurement) -> bool:
    """Whether the phase that the first fault held lowest is still down."""
    phase = np.abs(earlier.v).argmin()
    return bool(abs(now.v[phase]) < (abs(earlier.v[phase]) + abs(earlier.before.v[phase])) / 2)
