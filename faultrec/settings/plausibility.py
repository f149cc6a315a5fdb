"""Warn of settings that are possible to compute with but unlike any real line's."""

import cmath
import math
from collections.abc import Iterator

from faultrec.settings.layout import Section
from faultrec.settings.model import Line, Zones

# From close-laid cable (0.08 ohm/km at 50 Hz) to thin, widely spaced conductors (0.6 at 60 Hz), with a margin.
_X1_OHM_PER_KM = (0.05, 1.0)
# From a thin overhead conductor (2.3 uS/km) to a large cable (200), with a margin.
_B1_US_PER_KM = (1.0, 400.0)
_MOST_OVERHEAD_US_PER_KM = 10  # bundled conductors reach 6
_LEAST_ANGLE_DEG = 20  # the thinnest distribution conductors have X/R near 0.4
_MOST_X0_OVER_X1 = 10  # overhead lines reach about 6


def of_stretch(stretch: Line | Section, primary: bool = True) -> Iterator[tuple[str, str]]:
    """What is odd about a whole line or a section of one, by the value's name."""
    z1, z0 = stretch.z1_ohm, stretch.z0_ohm
    length_km = stretch.length_km if primary else None
    b1_us_per_km = (stretch.b1_s or 0) * 1e6 / length_km if length_km else 0
    has_cable = b1_us_per_km > _MOST_OVERHEAD_US_PER_KM or (isinstance(stretch, Section) and stretch.kind == "cable")
    angle = math.degrees(cmath.phase(z1))
    if angle < _LEAST_ANGLE_DEG:
        yield "z1", f"the line angle is only {angle:.0f} degrees; are R and X swapped?"
    if z0 is not None and z0.imag < z1.imag and not has_cable:
        yield "z0", f"X0 ({z0.imag:.4g} ohm) is below X1 ({z1.imag:.4g} ohm), which only some cables show"
    if z0 is not None and z0.imag > _MOST_X0_OVER_X1 * z1.imag:
        yield "z0", f"X0 is {z0.imag / z1.imag:.3g} times X1, where lines have 2 to 6; check the units"
    if stretch.b1_s and stretch.b1_s * z1.imag > (math.pi / 2) ** 2:
        yield "b1", "with this susceptance the line is longer than a quarter wave; check the units"
    if length_km and not _X1_OHM_PER_KM[0] <= (per_km := z1.imag / length_km) <= _X1_OHM_PER_KM[1]:
        advice = "check the length, and whether the ohms are secondary or per length"
        yield "z1", f"X1 is {per_km:.3g} ohm/km, where lines and cables have 0.08 to 0.6; {advice}"
    if b1_us_per_km and not _B1_US_PER_KM[0] <= b1_us_per_km <= _B1_US_PER_KM[1]:
        yield "b1", f"B1 is {b1_us_per_km:.3g} uS/km, where lines and cables have 2 to 200; check the units"


def of_zones(zones: Zones) -> Iterator[tuple[str, str]]:
    first, second, third = zones.reach_pu
    if first >= 1:
        yield "reach1", f"zone 1 reaches {first:.3g} times the line, so past the far bus"
    if second < 1:
        yield "reach2", f"zone 2 reaches {second:.3g} of the line, so short of the far bus"
    for n, (inner, outer) in enumerate(((first, second), (second, third)), 2):
        if outer < inner:
            yield f"reach{n}", f"zone {n} ({outer:.3g} pu) is shorter than zone {n - 1} ({inner:.3g} pu)"
    for n, delay in enumerate(zones.delay_s, 1):
        if 10 < delay < math.inf:  # longer than any equipment bears a fault
            yield f"delay{n}", f"zone {n} waits {delay:g} s; were cycles or milliseconds meant?"
