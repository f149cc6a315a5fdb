"""A series capacitor with a varistor across it, in time."""

import numpy as np

from faultrec.arrays import Floats


def capacitor_volts(current_a: Floats, start_v: float, x_ohm: float, step_rad: float, levels_v: Floats) -> Floats:
    """The drop in the current's direction, (levels, samples), for varistors that clip it at each of these peaks."""
    # The trapezoidal rule, with the step that makes it exact at the power frequency.
    charging_v = (current_a[1:] + current_a[:-1]) * x_ohm * np.tan(step_rad / 2)
    volts = np.empty((len(current_a), len(levels_v)))
    volts[0] = start_v
    for n, step_v in enumerate(charging_v):
        volts[n + 1] = np.minimum(np.maximum(volts[n] + step_v, -levels_v), levels_v)
    return volts.T
