"""Where a straight line in the R-X plane crosses a `.rio` zone."""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

from faultrec.settings.side.found import UnusableError, number
from faultrec.settings.stated import polar

Row = tuple[str, list[str]]  # a keyword and its fields
_TOUCH_OHM = 1e-9
_MHO_RADIUS = (0.95, 1.3)  # over its centre's distance from the origin: 1, or a little more with an offset


class Span(NamedTuple):
    """Ohms along the line, from its starting point, between which it lies in the zone."""

    low: float
    high: float


_NOWHERE = Span(0, 0)


class UnknownArcError(UnusableError):
    """The shape is well formed, but what its numbers mean is not sure."""


def span_of(shape: str, rows: list[Row], direction: complex, start: complex = 0) -> Span:
    """`direction` has magnitude 1. Each shape is moved and turned so that the line becomes the real axis."""
    if any(key == "INVERT" and fields[0] in ("YES", "TRUE") for key, fields in rows):
        return _NOWHERE
    if shape.startswith("TRIPCHAR"):
        return _outline(rows, direction, start)
    if shape == "SHAPE":
        return _borders(rows, direction, start)
    if shape in ("MHOSHAPE", "LENSTOMATOSHAPE"):  # a lens reaches as far as a circle near its axis
        values = {"OFFSET": ["0"], **dict(rows)}
        angle, reach, offset = (_numbers(values.get(key, []), 1)[0] for key in ("ANGLE", "REACH", "OFFSET"))
        return _circle((polar((reach - offset) / 2, angle) - start) / direction, (reach + offset) / 2)
    raise UnusableError(f"the shape {shape[:40]!r} is not known")


def _numbers(fields: list[str], count: int) -> list[float]:
    values = [value for field in fields[:count] if (value := number(field)) is not None]
    if len(values) < count:
        raise UnusableError("a shape lacks a number")
    return values


def _circle(centre: complex, radius: float) -> Span:
    if abs(centre.imag) >= radius:
        return _NOWHERE
    half = math.sqrt(radius**2 - centre.imag**2)
    return Span(centre.real - half, centre.real + half)


def _outline(rows: list[Row], direction: complex, start: complex) -> Span:
    """START and LINE give a polygon's vertices."""
    if any(key.startswith("ARC") for key, _ in rows):
        centre, radius = _mho(rows, math.degrees(cmath.phase(direction)))
        return _circle((centre - start) / direction, radius)
    points = [(complex(*_numbers(f, 2)) - start) / direction for key, f in rows if key in ("START", "LINE")]
    crossings = [point.real for point in points if abs(point.imag) < _TOUCH_OHM]
    for a, b in pairwise(points + points[:1]):
        if a.imag * b.imag < 0:
            crossings.append(a.real + (b.real - a.real) * a.imag / (a.imag - b.imag))
    return Span(min(crossings), max(crossings)) if crossings else _NOWHERE


def _mho(rows: list[Row], line_deg: float) -> tuple[complex, float]:
    """START is a point on the circle. Some programs take ARC to give its centre, and others a radius and an angle.

    It is the centre if the circle then passes near the origin, and the second number is not the line's angle.
    """
    drawn = [(key, fields) for key, fields in rows if key != "CLOSE"]
    if [key for key, _ in drawn] == ["START", "ARC"]:
        r, x, sweep = _numbers(drawn[1][1], 3)
        centre = complex(r, x)
        radius = abs(complex(*_numbers(drawn[0][1], 2)) - centre)
        is_mho = abs(sweep) == 360 and _MHO_RADIUS[0] * abs(centre) <= radius <= _MHO_RADIUS[1] * abs(centre)
        if is_mho and abs(x % 180 - line_deg) > 1:
            return centre, radius
    raise UnknownArcError("an outline has an arc that is no mho circle")


def _borders(rows: list[Row], direction: complex, start: complex) -> Span:
    """Each LINE is a point, a heading and the side on which the zone lies; each ARC a circle that holds it."""
    low, high = -math.inf, math.inf
    for key, fields in rows:
        if key not in ("LINE", "LINEP", "ARC", "ARCP"):
            continue
        first, second, third = _numbers(fields, 3)
        point = ((polar(first, second) if key.endswith("P") else complex(first, second)) - start) / direction
        if key.startswith("ARC"):
            inside = _circle(point, third)
        else:
            heading = cmath.rect(-1 if "RIGHT" in fields else 1, math.radians(third)) / direction
            inside = _left_of(point, heading)
        low, high = max(low, inside.low), min(high, inside.high)
    if low >= high:
        return _NOWHERE
    if math.isinf(high) and direction != 1:
        raise UnusableError("a shape is open along the line")
    return Span(low, high)


def _left_of(point: complex, heading: complex) -> Span:
    if abs(heading.imag) < _TOUCH_OHM:
        return Span(-math.inf, math.inf) if (-point / heading).imag >= 0 else _NOWHERE
    crossing = point.real - point.imag * heading.real / heading.imag
    return Span(-math.inf, crossing) if heading.imag > 0 else Span(crossing, math.inf)
