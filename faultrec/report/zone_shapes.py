"""The outlines of the distance zones in the R-X plane, in ohms."""

import numpy as np

from faultrec.arrays import Phasors
from faultrec.elements.impedance import FORWARD


def circle(foot_ohm: complex, tip_ohm: complex) -> Phasors:
    return np.asarray((foot_ohm + tip_ohm) / 2 + (tip_ohm - foot_ohm) / 2 * np.exp(2j * np.pi * np.linspace(0, 1, 181)))


def quadrilateral(z1_ohm: complex, reach_pu: float, resistive_ohm: float) -> Phasors:
    """Corners, anticlockwise from the origin; the third is where the reactance line meets the right blinder."""
    corners_rad = np.angle([reach_pu * z1_ohm + resistive_ohm, reach_pu * z1_ohm - resistive_ohm])
    first_rad, last_rad = np.radians([FORWARD.start_deg, FORWARD.stop_deg])
    rays = np.exp(1j * np.clip([first_rad, *corners_rad, last_rad], first_rad, last_rad))
    # Along each ray, the share of the way to the reactance line and to a blinder that one ohm covers.
    upward = rays.imag / (reach_pu * z1_ohm.imag)
    sideways = np.abs(rays.real - rays.imag * z1_ohm.real / z1_ohm.imag) / resistive_ohm
    return np.concatenate([[0], rays / np.maximum(upward, sideways)])
