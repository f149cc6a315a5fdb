"""Turn one table of `faultrec.toml` into stated values, noting every problem on the way."""

import reprlib
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

from faultrec.settings.keys import IMPEDANCES, IN_UNITS, KEYS, PARTS, PLAIN, SECTIONS, Forms, Pairs, checked, nearest
from faultrec.settings.stated import Layer, Stated, Unit, polar

_OPPOSITE_ROLES = ({"forward", "reverse"}, {"breaker_open", "breaker_closed"})


def shown(value: object) -> str:
    """A value from a file, short and free of control characters."""
    if isinstance(value, int) and abs(value) > 1e100:
        return "a huge number"
    if isinstance(value, list | dict):
        return f"a list of {len(value)}" if isinstance(value, list) else "a table"
    return str(value).lower() if isinstance(value, bool) else reprlib.repr(value)


def unknown_key(key: str, known: Iterable[str]) -> str:
    """Say that `key` is none of `known`, and what was probably meant."""
    known = list(known)
    homes = [f"[{section}]" for section in SECTIONS if key in KEYS[section]]
    if homes := homes or [f"a line's {part}" for part in PARTS if key in KEYS[part]]:
        return f"{shown(key)} belongs under {' or '.join(homes)}"
    meant = nearest(key, known)
    hint = f"did you mean {meant}?" if meant else f"the keys here include {', '.join(known[:12])}"
    return f"unknown key {shown(key)}; {hint}"


class Table:
    """Reads the keys of one section or part. `layer` holds what is sound and `problems` names the rest.

    `path` begins the layer's keys, where that is not the section's name: "line.taps.2". `has_length` says that a
    length is known from elsewhere. `parts` are the tables that this one may hold, which the caller reads.
    """

    def __init__(
        self,
        section: str,
        raw: Mapping[str, object],
        source: str,
        path: str = "",
        has_length: bool = False,
        parts: Iterable[str] = (),
    ) -> None:
        self.layer: Layer = {}
        self.problems: list[str] = []
        self.lacks: list[str] = []  # those of the problems that another key would mend
        self._section, self._source, self._path = section, source, path or section
        self._given = set(raw)
        self._misspelt: set[str | None] = set()  # reported already, so not again as missing
        self._values: dict[str, Any] = {}
        for key, value in raw.items():
            self._check(key, value, parts)
        for key in PLAIN[section]:
            if key in self._values:
                self._state(key, self._values[key])
        for name, (forms, _) in IN_UNITS.get(section, {}).items():
            self._read_in_units(name, forms)
        for name, pairs in IMPEDANCES.get(section, {}).items():
            self._read_impedance(name, pairs)
        if not has_length and section != "parallel":  # which is as long as the line
            self._check_length()
        self._check_roles()

    def _check(self, key: str, value: object, parts: Iterable[str]) -> None:
        keys = KEYS[self._section]
        if key not in keys:
            self.problems.append(unknown_key(key, [*keys, *parts]))
            self._given.remove(key)
            self._misspelt.add(nearest(key, keys))
            return
        try:
            self._values[key] = checked(value, keys[key])
        except ValueError as wanted:
            self.problems.append(f"{key} must be {wanted}, not {shown(value)}")

    def _state(self, name: str, value: object, unit: Unit = "") -> None:
        self.layer[f"{self._path}.{name}"] = Stated(value, self._source, unit)

    def _read_in_units(self, name: str, forms: Forms) -> None:
        given = [name + ending for ending in forms if name + ending in self._given]
        if len(given) > 1:
            self.problems.append(f"{' and '.join(given)} say the same thing; keep one")
        for ending, (unit, factor) in forms.items():
            if name + ending in self._values:
                self._state(name, self._values[name + ending] * factor, unit)

    def _read_impedance(self, name: str, pairs: Pairs) -> None:
        given = self._given & {key for pair in pairs for key in pair}
        if not given:
            return
        fitting = [pair for pair in pairs if given <= set(pair)]
        if not fitting:
            self.problems.append(
                f"{', '.join(sorted(given))} mix ways to give {name.capitalize()}; keep one pair in one unit"
            )
            return
        first, second = pair = fitting[0]
        if given == {second} and first.startswith("source_r"):  # a transformer's resistance is too small to matter
            self._values[first] = 0.0
        elif len(given) == 1 and not any(self._misspelt & set(other) for other in fitting):
            self._lack(given.pop(), first if second in self._given else second)
        if first in self._values and second in self._values:
            unit, factor = pairs[pair]
            combine = polar if second.endswith("_deg") else complex
            self._state(name, combine(self._values[first], self._values[second]) * factor, unit)

    def _check_length(self) -> None:
        per_length = sorted(key for key in self._given if "_per_" in key)
        if per_length and not (self._given | self._misspelt) & {"length_km", "length_mi"}:
            self._lack(per_length[0], "length_km or length_mi")

    def _lack(self, key: str, needed: str) -> None:
        self.lacks.append(f"{key} needs {needed} beside it")
        self.problems.append(self.lacks[-1])

    def _check_roles(self) -> None:
        if self._section != "digital":
            return
        for one, other in combinations(self._values, 2):
            shared = set(self._values[one]) & set(self._values[other])
            if shared and ("ignore" in (one, other) or {one, other} in _OPPOSITE_ROLES):
                self.problems.append(f"{shown(min(shared))} cannot be under both {one} and {other}")
