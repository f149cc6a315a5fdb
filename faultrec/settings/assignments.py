"""`--set KEY=VALUE`: one key of the settings, checked as in the file."""

import cmath
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from faultrec.errors import InputError
from faultrec.settings.keys import IMPEDANCES, KEYS, SECTIONS, Choice, Ids, Kind, Number, nearest
from faultrec.settings.stated import Layer, Stated
from faultrec.settings.tables import Table, shown

SOURCE = "--set"
_PART = re.compile(r"line\.(?:(?:taps\.\d{1,3}\.)?(sections)|(taps|capacitors|reactors))\.\d{1,3}|line\.(parallel)")


class Assignments:
    """Raises InputError, naming each one that cannot be read. Of two for one key, the later counts."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._tables: dict[tuple[str, str], dict[str, object]] = {}  # by the table's kind and path
        self.complete: Layer = {}  # all but halves of impedances
        problems = []
        for text in texts:
            try:
                kind, path, key, value = _split(text)
                self._tables.setdefault((kind, path), {})[key] = value
            except ValueError as wrong:
                problems.append(f"{SOURCE} {text[:80]!r}: {wrong}")
        for (kind, path), raw in self._tables.items():
            table = Table(kind, raw, SOURCE, path)
            problems += (f"{SOURCE} {path}: {problem}" for problem in table.problems if problem not in table.lacks)
            self.complete |= table.layer
        if problems:
            raise InputError("\n".join(problems))
        if towers := self.complete.get("line.towers"):
            self.complete["line.towers"] = towers._replace(value=Path(towers.value))

    def over(self, under: Layer, strict: bool = True) -> Layer:
        """The values, each half of an impedance completed from `under`. Unless strict, what does not fit is skipped."""
        layer: Layer = {}
        for (kind, path), raw in self._tables.items():
            table = Table(kind, _other_halves(kind, path, raw, under) | raw, SOURCE, path, f"{path}.length" in under)
            parts, _, number = path.rpartition(".")
            count = under[parts].value if parts in under else 0
            if number.isdigit() and not 1 <= int(number) <= count:
                table.problems = [f"there is no such {kind[:-1]}; the settings describe {count or 'none'}"]
            elif kind == "taps" and "name" in raw:
                table.problems = ["ends and towers know a tap by its name, so change that in the file"]
            if not table.problems:
                layer |= table.layer | ({path: Stated(1, SOURCE)} if kind == "parallel" else {})
            elif strict:
                raise InputError("\n".join(f"{SOURCE} {path}: {problem}" for problem in table.problems))
        return layer | {key: stated for key, stated in self.complete.items() if key in layer}


def _split(text: str) -> tuple[str, str, str, object]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise ValueError("write KEY=VALUE, such as zones.reach1_pu=0.7")
    path, _, key = re.sub(r"^lines\.", "line.", name).rpartition(".")
    part = _PART.fullmatch(path)
    if not part and path not in SECTIONS:
        meant = nearest(name, [f"{section}.{key}" for section in SECTIONS for key in KEYS[section]])
        homes = [f"{section}.{key}" for section in SECTIONS if key in KEYS[section]]
        hint = f"did you mean {' or '.join(homes) or meant}?" if homes or meant else "write it as zones.reach1_pu"
        if path.startswith("line."):
            hint = "a line's parts are numbered from 1, as in line.taps.1.at_km"
        raise ValueError(f"unknown key {shown(name)}; {hint}")
    kind = next(filter(None, part.groups())) if part else path
    return kind, re.sub(r"\.0+(?=\d)", ".", path), key, _value(value, KEYS[kind].get(key))


def _value(text: str, kind: Kind | None) -> object:
    """A shell strips quotes, so text needs none. What is not of its kind stays text, for the table to refuse."""
    bare = text.strip("\"'")
    if isinstance(kind, Number):
        with suppress(ValueError):
            return float(text)
        if re.fullmatch(r"\d+,\d+", text):
            raise ValueError("write decimals with a point")
    if isinstance(kind, Ids):
        items = re.findall(r"""\s*(?:"([^"]*)"|'([^']*)'|([^,]+))\s*,?""", re.sub(r"^\[(.*)\]$", r"\1", text).strip())
        return ["".join(item).strip() for item in items]
    if kind is bool:
        return {"true": True, "false": False}.get(text.casefold(), text)
    return bare if kind is str or isinstance(kind, Choice) else text


def _other_halves(kind: str, path: str, raw: dict[str, object], under: Layer) -> dict[str, object]:
    """X alone keeps R, and an angle alone the magnitude, where the value under it is in the same unit."""
    halves: dict[str, object] = {}
    for name, pairs in IMPEDANCES.get(kind, {}).items():
        old = under.get(f"{path}.{name}")
        given = raw.keys() & {key for pair in pairs for key in pair}
        for pair, (unit, factor) in pairs.items():
            if old and old.unit == unit and len(given) == 1 and given < set(pair):
                z = old.value / factor
                both = (abs(z), math.degrees(cmath.phase(z))) if pair[1].endswith("_deg") else (z.real, z.imag)
                halves.update(zip(pair, both, strict=True))
                break
    return halves
