"""Line data typed on the command line."""

import re

from faultrec.errors import InputError
from faultrec.settings.model import Overrides
from faultrec.settings.stated import Layer, Stated, is_line_impedance, polar

_NUMBER = r"(\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+)"


def read_options(overrides: Overrides) -> Layer:
    """Raises InputError, naming each option that cannot be read."""
    layer: Layer = {}
    problems = []
    for name, parse in (("z1", _impedance), ("z0", _impedance), ("length", _length)):
        text = getattr(overrides, name)
        if text is None:
            continue
        try:
            layer[f"line.{name}"] = parse(text.strip().casefold(), f"--{name}")
        except ValueError as wanted:
            problems.append(f"--{name} {text[:80]!r}: {wanted}")
    if problems:
        raise InputError("\n".join(problems))
    if overrides.circuit is not None:
        layer["channels.circuit"] = Stated(overrides.circuit, "--circuit")
    return layer


def _impedance(text: str, source: str) -> Stated:
    if found := re.fullmatch(rf"\(?{_NUMBER}\s*\+\s*(?:[ji]\s*{_NUMBER}|{_NUMBER}\s*[ji])\)?", text):
        z = complex(float(found[1]), float(found[2] or found[3]))
    elif (found := re.fullmatch(rf"{_NUMBER}\s*[@∠]\s*{_NUMBER}\s*(?:°|deg)?", text)) and 1 <= float(found[2]) <= 90:
        z = polar(float(found[1]), float(found[2]))
    else:
        raise ValueError("write primary ohms as R+jX (8.95+j50.8) or as magnitude@degrees (51.6@80, up to 90°)")
    if not is_line_impedance(z):
        raise ValueError("a line's reactance is above 0 and under a million ohms")
    return Stated(z, source)


def _length(text: str, source: str) -> Stated:
    found = re.fullmatch(rf"{_NUMBER}\s*(km|mi|miles?)?", text)
    if not found or not 0.001 <= float(found[1]) <= 5000:
        raise ValueError("write a length from 0.001 to 5000, such as 100, 100km or 62mi")
    return Stated(float(found[1]), source, "" if found[2] in (None, "km") else "mi")
