"""A relay's parameters by name, in the setting group that is active."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from faultrec.settings.side.found import UnusableError, number
from faultrec.settings.stated import Layer, Stated, Unit

GROUP = re.compile(r"(?:settings? ?)?group ?([1-8a-d])\b", re.IGNORECASE)
_ACTIVE_GROUP = ("ActiveSetGrp", "Active Settings")
_OFF = ("off", "disabled", "inactive")
_NEVER = ("oo", "inf", "infinity", "∞")
_MULTIPLES = {"kV": 1000, "kA": 1000, "ms": 0.001}


class Parameter(NamedTuple):
    name: str
    value: str  # an enumeration's word, not its id
    unit: str = ""
    path: str = ""  # the names of the blocks that hold it, each after a slash
    group: str | None = None


class Parameters:
    """`within` is everywhere a pattern for the path."""

    def __init__(self, parameters: Iterable[Parameter], file: str) -> None:
        self.file = file
        self.paths: set[str] = set()
        self._by_name: dict[str, list[Parameter]] = defaultdict(list)
        self._active: str | None = None
        for parameter in parameters:
            self.paths.add(parameter.path)
            self._by_name[_key(parameter.name)].append(parameter)
        active = next(filter(None, (GROUP.search(self.word(name)) for name in _ACTIVE_GROUP)), None)
        self._active = active[1].upper() if active else None

    def all(self, name: str, within: str = "") -> list[Parameter]:
        named = self._by_name.get(_key(name), ())
        return [p for p in named if (not self._active or p.group in (None, self._active)) and re.search(within, p.path)]

    def get(self, name: str, within: str = "") -> Parameter:
        """One that is absent has an empty value."""
        found = self.all(name, within)
        if len({each.value for each in found if each.unit == found[0].unit}) > 1:
            groups = len({each.group for each in found}) > 1
            why = "several groups and does not say which is active" if groups else f"several values of {name}"
            raise UnusableError(f"it holds {why}")
        return found[0] if found else Parameter(name, "")

    def word(self, name: str, within: str = "") -> str:
        return self.get(name, within).value.casefold()

    def is_off(self, name: str, within: str = "") -> bool:
        return self.word(name, within) in _OFF

    def number(self, name: str, within: str = "", low: float = 1e-6, high: float = 2e6) -> float | None:
        """In volts, amperes or seconds, where its unit is a multiple of those."""
        parameter = self.get(name, within)
        value = number(parameter.value, low, high)
        return value and value * _MULTIPLES.get(parameter.unit, 1)

    def stated(self, value: object, names: str, unit: Unit = "") -> Stated:
        return Stated(value, f"{self.file}: {names}", unit)

    def delay(self, name: str, within: str = "") -> Stated | None:
        seconds = math.inf if self.word(name, within) in _NEVER else self.number(name, within, low=0)
        return None if seconds is None else self.stated(seconds, name)

    def ratio(self, kind: str, primary: str, secondary: str | None, within: str = "") -> Layer:
        """With no `secondary`, the first is the ratio itself. Inputs that differ give none."""
        try:
            high, low = self.number(primary, within), self.number(secondary, within) if secondary else 1
        except UnusableError:
            return {}
        if not (high and low and 1 < high / low < 1e6):
            return {}
        return {f"channels.side_{kind}_ratio": self.stated(high / low, ", ".join(filter(None, (primary, secondary))))}

    def length(self, name: str, within: str = "", unit: str = "") -> Layer:
        length, unit = self.number(name, within), unit or self.get(name, within).unit.casefold()
        if length and unit == "m":
            length, unit = length / 1000, "km"
        if not (length and 0.001 <= length <= 5000 and unit.startswith(("km", "kilomet", "mi"))):
            return {}
        return {"line.length": self.stated(length, name, "mi" if unit.startswith("mi") else "")}


def _key(name: str) -> str:
    """Dots and spaces differ between versions. Siemens adds a description after a comma or a dash, and GE a unit."""
    return re.sub(r"[.\s]", "", re.split(r", | - | \(", name)[0].casefold())
