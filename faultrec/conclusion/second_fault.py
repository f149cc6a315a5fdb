"""A stage that adds a phase may be the same fault spreading, or another one on the relay's other side."""

import numpy as np

from faultrec.conclusion.direction import RIGHT_ANGLE_COSINE, USUAL_ANGLE_DEG
from faultrec.conclusion.model import Direction
from faultrec.signals.first_wave import CLEAR_ENERGY, first_wave_energy
from faultrec.signals.measurement import Measurement
from faultrec.signals.trajectory import Trajectory


def side_of_change(fault: Trajectory, earlier: Measurement, now: Measurement) -> Direction | None:
    """Where the new stage began. The network on the other side only absorbs the change, even with a fault in it."""
    power = np.vdot(now.i - earlier.i, now.v - earlier.v)
    steady = np.cos(np.angle(power) - np.radians(USUAL_ANGLE_DEG))
    first = first_wave_energy(fault) or 0.0
    votes = (steady, RIGHT_ANGLE_COSINE), (first, CLEAR_ENERGY)
    signs = {np.sign(vote) for vote, least in votes if abs(vote) > least}
    return None if len(signs) != 1 else "forward" if signs.pop() < 0 else "reverse"
