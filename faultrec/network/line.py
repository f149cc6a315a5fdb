"""The line as a distributed two-port in each sequence."""

from dataclasses import dataclass

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.settings.model import Line

WAVE_SPEED_KM_S = 293_000.0  # on an overhead line
SURGE_IMPEDANCE_OHM = 330.0  # overhead lines lie between about 250 and 400
B0_OVER_B1 = 0.65
GUESSED_B_ERROR = 0.2
STATED_B_ERROR = 0.03
# The other circuit's I0 acts through a mutual impedance of up to two thirds of Z0, and nobody measured it.
PARALLEL_Z0_ERROR = 0.3


@dataclass(frozen=True, eq=False)
class LineModel:
    """Whole-line values for sequences 0, 1 and 2. Errors are one standard deviation, as fractions."""

    z_ohm: Phasors
    b_s: Floats
    z1_error: float
    z0_error: float
    b_error: float
    unevenness: float  # how far one phase, or one stretch of the line, differs from the whole
    series_capacitor: bool

    def two_port(self, length_pu: Floats) -> tuple[Phasors, Phasors, Phasors]:
        """A, B and C, each (..., 3): at that distance, V' = A·V − B·I and I' = A·I − C·V."""
        return two_port(self.z_ohm * length_pu[..., None], 1j * self.b_s * length_pu[..., None])


def two_port(z_ohm: Phasors, y_s: Phasors) -> tuple[Phasors, Phasors, Phasors]:
    # cosh and sinh as series: exact to 1e-6 up to 700 km, and sound with no capacitance or no length.
    square = z_ohm * y_s
    shape = 1 + square / 6 * (1 + square / 20 * (1 + square / 42))
    return 1 + square / 2 * (1 + square / 12 * (1 + square / 30)), z_ohm * shape, y_s * shape


def model_line(line: Line, frequency_hz: float, parallel: bool = False) -> LineModel:
    """A missing Z0 gets a usual value, which only a fault clear of the ground may rely on."""
    if line.b1_s is not None:
        b1_s = line.b1_s
    elif line.length_km:
        b1_s = (2 * np.pi * frequency_hz * line.length_km / WAVE_SPEED_KM_S) ** 2 / line.z1_ohm.imag
    else:
        b1_s = line.z1_ohm.imag / SURGE_IMPEDANCE_OHM**2 if line.primary else 0.0
    b0_s = B0_OVER_B1 * b1_s if line.b0_s is None else line.b0_s
    return LineModel(
        z_ohm=np.array([line.z0_ohm or 3 * line.z1_ohm, line.z1_ohm, line.z1_ohm]),
        b_s=np.array([b0_s, b1_s, b1_s]),
        z1_error=line.z1_error / 2,
        z0_error=float(np.hypot(line.z0_error / 2, PARALLEL_Z0_ERROR * parallel)) if line.z0_ohm else 0.5,
        b_error=GUESSED_B_ERROR if line.b1_s is None else STATED_B_ERROR,
        unevenness=line.z1_error,
        series_capacitor=line.series_capacitor,
    )
