"""Settings typed on the command line."""

import re

from faultrec.errors import InputError
from faultrec.settings.assignments import Assignments
from faultrec.settings.model import Overrides
from faultrec.settings.stated import Layer, Stated, is_line_impedance, polar

_NUMBER = r"(\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+)"


class Options:
    """Raises InputError, naming each option that cannot be read."""

    def __init__(self, overrides: Overrides) -> None:
        self._own, self._assignments = _own_options(overrides), Assignments(overrides.assignments)
        self._strict = not overrides.borrowed
        self.layer = self._own | self._assignments.complete  # what needs no other source to complete it
        for key in sorted(self._own.keys() & self._assignments.complete.keys()):
            raise InputError(f"{self._own[key].source} and --set both give {key}; keep one")

    def over(self, under: Layer) -> Layer:
        layer = under | self._own
        return layer | self._assignments.over(layer, self._strict)


def _own_options(overrides: Overrides) -> Layer:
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
