"""Values as one source states them, before the sources are merged and their units converted."""

import cmath
import math
from typing import Any, Literal, NamedTuple

from faultrec.units import KM_PER_MILE

DEFAULT = "default"
UNREAD = "unread."  # begins the key of a zone's value that a relay has, but that could not be read from its file
REMARK = "remark."  # begins the key of a text that is shown among the settings, and used for nothing

Unit = Literal[
    "",  # that of the field in `model.py`
    "secondary",  # secondary ohms
    "per_km",
    "mi",
    "k0",  # (Z0 − Z1) / (3·Z1)
    "re_xe",  # RE/RL + j·XE/XL, the same for R and X apart
    "pu",
    "cycles",
]


class Stated(NamedTuple):
    value: Any  # hashable, since `resolve` remembers its results by these
    source: str  # in words fit to print
    unit: Unit = ""


# One source's values by "section.name". An impedance is one value, so two sources never supply half each.
# A line's parts are numbered from 1, as in "line.taps.2.at", and "line.taps" holds their count.
Layer = dict[str, Stated]


def paths_of(layer: Layer, parts: str) -> list[str]:
    """Such as "line.taps.1" and "line.taps.2", for "line.taps"."""
    return [f"{parts}.{n}" for n in range(1, layer[parts].value + 1)] if parts in layer else []


def kilometres(stated: Stated) -> float:
    return float(stated.value * (KM_PER_MILE if stated.unit == "mi" else 1))


def polar(magnitude: float, angle_deg: float) -> complex:
    return cmath.rect(magnitude, math.radians(angle_deg))


def is_line_impedance(z: complex) -> bool:
    """Inductive and passive, and of a size that leaves later arithmetic finite."""
    return 0 <= z.real <= 1e6 and 1e-6 <= z.imag <= 1e6
