"""The parameters in an `.xrio`'s CUSTOM part, by name, in the setting group that is active."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from faultrec.settings.side.found import UnusableError, number
from faultrec.settings.side.xml_tree import Node
from faultrec.settings.stated import Stated, Unit

_GROUP = re.compile(r"(?:settings? ?)?group ?([1-8a-d])\b", re.IGNORECASE)
_ACTIVE_GROUP = ("ActiveSetGrp", "Active Settings")


class Parameter(NamedTuple):
    value: str  # an enumeration's word, not its id
    unit: str
    path: str  # the names of the blocks that hold it
    group: str | None


class Parameters:
    def __init__(self, root: Node, file: str) -> None:
        self.file = file
        self.blocks: set[str] = set()
        self._by_name: dict[str, list[Parameter]] = defaultdict(list)
        self._active: str | None = None
        for custom in root.all("custom"):
            self._gather(custom, "", None)
        active = next(filter(None, (_GROUP.search(self.word(name)) for name in _ACTIVE_GROUP)), None)
        self._active = active[1].upper() if active else None

    def _gather(self, block: Node, path: str, group: str | None) -> None:
        for child in block.children:
            name = _own(child, "name")[:80]
            if child.tag == "block":
                self.blocks.add(name)
                own_group = _GROUP.match(name)
                self._gather(child, f"{path}/{name}", own_group[1].upper() if own_group else group)
            elif child.tag == "parameter":
                value = _own(child, "value")
                words = ("".join(e.text) for e in child.all("enumvalue") if e.attributes.get("enumid") == value)
                self._by_name[_key(name)].append(
                    Parameter(next(words, value).strip(), _own(child, "unit"), path, group)
                )

    def _all(self, name: str, within: str) -> Iterator[Parameter]:
        for parameter in self._by_name.get(_key(name), ()):
            if (not self._active or parameter.group in (None, self._active)) and re.search(within, parameter.path):
                yield parameter

    def get(self, name: str, within: str = "") -> Parameter:
        """`within` is a pattern for the blocks' names. One that is absent has an empty value."""
        found = list(self._all(name, within))
        if len({each.value for each in found if each.unit == found[0].unit}) > 1:
            groups = len({each.group for each in found}) > 1
            why = "several groups and does not say which is active" if groups else f"several values of {name}"
            raise UnusableError(f"it holds {why}")
        return found[0] if found else Parameter("", "", "", None)

    def word(self, name: str, within: str = "") -> str:
        return self.get(name, within).value.casefold()

    def number(self, name: str, within: str = "", low: float = 1e-6, high: float = 2e6) -> float | None:
        """In volts, amperes or seconds, where its unit is a multiple of those."""
        parameter = self.get(name, within)
        value = number(parameter.value, low, high)
        return value and value * {"kV": 1000, "kA": 1000, "ms": 0.001}.get(parameter.unit, 1)

    def stated(self, value: object, names: str, unit: Unit = "") -> Stated:
        return Stated(value, f"{self.file}: {names}", unit)


def _own(node: Node, tag: str) -> str:
    return next(("".join(child.text).strip() for child in node.children if child.tag == tag), "")


def _key(name: str) -> str:
    """Dots and spaces differ between versions, and Siemens puts a description after a comma or a dash."""
    return re.sub(r"[.\s]", "", re.split(r", | - ", name)[0].casefold())
