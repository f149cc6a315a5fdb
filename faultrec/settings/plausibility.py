"""Warn of settings that are possible to compute with but unlike any real line's."""

import cmath
import math
from collections.abc import Iterator

from faultrec.settings.model import Line, Settings, Zones

# From close-laid cable (0.08 ohm/km at 50 Hz) to thin, widely spaced conductors (0.6 at 60 Hz), with a margin.
_X1_OHM_PER_KM = (0.05, 1.0)
# From a thin overhead conductor (2.3 uS/km) to a large cable (200), with a margin.
_B1_US_PER_KM = (1.0, 400.0)
_LEAST_ANGLE_DEG = 20  # the thinnest distribution conductors have X/R near 0.4
_MOST_X0_OVER_X1 = 10  # overhead lines reach about 6


def implausible_settings(settings: Settings) -> list[str]:
    sources = {origin.key: origin.source for origin in settings.origins}
    found = [*(_of_line(settings.line) if settings.line else ()), *_of_zones(settings.zones)]
    return [f"{key} from {sources[key]}: {message}" for key, message in found]


def _of_line(line: Line) -> Iterator[tuple[str, str]]:
    z1, z0 = line.z1_ohm, line.z0_ohm
    angle = math.degrees(cmath.phase(z1))
    if angle < _LEAST_ANGLE_DEG:
        yield "line.z1", f"the line angle is only {angle:.0f} degrees; are R and X swapped?"
    if z0 is not None and z0.imag < z1.imag:
        yield "line.z0", f"X0 ({z0.imag:.4g} ohm) is below X1 ({z1.imag:.4g} ohm), which only some cables show"
    if z0 is not None and z0.imag > _MOST_X0_OVER_X1 * z1.imag:
        yield "line.z0", f"X0 is {z0.imag / z1.imag:.3g} times X1, where lines have 2 to 6; check the units"
    if line.b1_s and line.b1_s * z1.imag > (math.pi / 2) ** 2:
        yield "line.b1", "with this susceptance the line is longer than a quarter wave; check the units"
    if not line.length_km or not line.primary:
        return
    per_km = z1.imag / line.length_km
    if not _X1_OHM_PER_KM[0] <= per_km <= _X1_OHM_PER_KM[1]:
        advice = "check the length, and whether the ohms are secondary or per length"
        yield "line.z1", f"X1 is {per_km:.3g} ohm/km, where lines and cables have 0.08 to 0.6; {advice}"
    per_km = (line.b1_s or 0) * 1e6 / line.length_km
    if per_km and not _B1_US_PER_KM[0] <= per_km <= _B1_US_PER_KM[1]:
        yield "line.b1", f"B1 is {per_km:.3g} uS/km, where lines and cables have 2 to 200; check the units"


def _of_zones(zones: Zones) -> Iterator[tuple[str, str]]:
    first, second, third = zones.reach_pu
    if first >= 1:
        yield "zones.reach1", f"zone 1 reaches {first:.3g} times the line, so past the far bus"
    if second < 1:
        yield "zones.reach2", f"zone 2 reaches {second:.3g} of the line, so short of the far bus"
    for n, (inner, outer) in enumerate(((first, second), (second, third)), 2):
        if outer < inner:
            yield f"zones.reach{n}", f"zone {n} ({outer:.3g} pu) is shorter than zone {n - 1} ({inner:.3g} pu)"
    for n, delay in enumerate(zones.delay_s, 1):
        if delay > 10:  # longer than any equipment bears a fault
            yield f"zones.delay{n}", f"zone {n} waits {delay:g} s; were cycles or milliseconds meant?"
