"""The settings in an SEL relay's `.hdr`, `.cev` or settings text. Ohms are secondary, and timers in cycles."""

import re
from collections.abc import Iterator

from faultrec.records.model import Record
from faultrec.settings.side.found import (
    Bay,
    Found,
    UnusableError,
    Zone,
    impedance,
    number,
    positive,
    unread_zones,
    zone_layer,
)
from faultrec.settings.stated import REMARK, Layer, Stated, Unit

_LISTED = re.compile(r'"?(\w{1,16})"?[ \t]*,[ \t]*"?([^"]*)')  # "Z1MAG",47.83 or Z1MAG,"47.83"
_ASSIGNED = re.compile(r"(?<!\S)(\w{1,16})[ \t]{0,16}:?=[ \t]{0,16}")  # Z1MAG = 1.78, several to a line
_CONTINUED = re.compile(r"\\[ \t]{0,16}\r?\n[ \t]{0,16}(?!\w{1,16} {0,16}:?=)")  # a long equation
_HEADING = re.compile(r"\[S?(\d)\]|(?:SELogic )?Group (\d)|\[\w+\]|(?:Global|Port|Report).{0,20}:", re.IGNORECASE)
_ACTIVE_GROUP = re.compile(r'\b(?:Active[ _])?Group"?[ \t]{0,9}[:=,][ \t]{0,9}"?(\d)\b', re.IGNORECASE)
_LOCATION_UNIT = re.compile(r"Location[^\n(]{0,24}\((km|mi)\)", re.IGNORECASE)
_TRIP_EQUATIONS = ("TR", "TRQUAL", "TRCOMM", "TRCOMMD", "TRSOTF", "DTT")
_NEGATED = re.compile(r"(?:\bNOT\b|!) ?(?:\([^()]*\)|\w+)")
_NO_ELEMENTS = ("AND", "OR", "NOT", "R_TRIG", "F_TRIG", "NA", "OFF", "0", "1")
# Z1MAG, Z1ANG and Z0ANG as the 5 A and 1 A models leave the factory.
_FACTORY_LINES = ((7.8, 84, 81.5), (39, 84, 81.5), (2.14, 68.86, 72.47), (10.7, 68.86, 72.47))
NO_LENGTH = (1, 100)  # entered so that the relay locates in per unit or per cent


def read(text: str, name: str, record: Record | None) -> Found:
    found = Found()
    relay = _Relay(active_settings(text), name)
    found.common |= relay.ratios() | relay.scheme()
    if "Z1MAG" not in relay.values:
        return found
    z1 = impedance(relay.get("Z1MAG"), relay.get("Z1ANG"))
    if not z1:
        raise UnusableError("Z1MAG and Z1ANG are no line's impedance")
    found.common["line.z1"] = relay.stated(z1, "Z1MAG, Z1ANG", "secondary")
    if z0 := impedance(relay.get("Z0MAG"), relay.get("Z0ANG")):
        found.common["line.z0"] = relay.stated(z0, "Z0MAG, Z0ANG", "secondary")
    else:
        found.warnings.append(f"{name}: Z0MAG and Z0ANG are left out, since they are missing or no line's impedance")
    if tuple(number(relay.get(key)) for key in ("Z1MAG", "Z1ANG", "Z0ANG")) in _FACTORY_LINES:
        found.warnings.append(f"{name}: the line impedance is the relay's factory setting, and may not be this line's")
    found.common |= relay.length(text) | relay.line_features() | relay.zones()
    if "zones.reach1" not in found.common and any(relay.is_on(key) for key in relay.values if key.startswith("E21")):
        found.warnings.append(f"{name}: distance elements are enabled, but no zone 1 could be read from it")
        found.common |= unread_zones(name)
    found.bays += _other_inputs(relay, record) if record else ()
    return found


def active_settings(text: str) -> dict[str, str]:
    """The global settings, with those of the group that was active over them."""
    sections: dict[str | None, dict[str, str]] = {None: {}}
    section = sections[None]
    for line in map(str.strip, _CONTINUED.sub("", text).splitlines()):
        if heading := _HEADING.fullmatch(line):
            section = sections.setdefault(heading[1] or heading[2], {})
        for key, value in _pairs(line):
            section.setdefault(key.upper(), value.partition("#")[0].strip().upper())
    common = sections.pop(None)
    groups = {n: values for n, values in sections.items() if values.keys() & {"Z1MAG", "CTR", "CTRW"}}
    if not groups:
        return common
    if active := _ACTIVE_GROUP.search(text):
        if active[1] not in groups:
            raise UnusableError(f"group {active[1]} was active and the file does not hold it")
        return common | groups[active[1]]
    first, *others = groups.values()
    if any(other != first for other in others):
        raise UnusableError("it holds several groups and does not say which was active")
    return common | first


def _pairs(line: str) -> Iterator[tuple[str, str]]:
    if listed := _LISTED.match(line):
        yield listed[1], listed[2]
    else:
        parts = _ASSIGNED.split(line)
        yield from zip(parts[1::2], parts[2::2], strict=True)


class _Relay:
    def __init__(self, values: dict[str, str], name: str) -> None:
        self.values, self.name = values, name

    def get(self, key: str) -> str:
        return self.values.get(key, "")

    def is_on(self, key: str) -> bool:
        return self.get(key) not in ("", "N", "NA", "OFF", "0")

    def stated(self, value: object, key: str, unit: Unit = "") -> Stated:
        return Stated(value, f"{self.name}: {key}", unit)

    def _first(self, *keys: str) -> tuple[str, float] | None:
        return next(((key, value) for key in keys if (value := positive(self.get(key)))), None)

    def ratios(self) -> Layer:
        inputs = {"IX": ["CTRX"], "COMB": ["CTRW", "CTRX"]}.get(self.get("LINEI"), ["CTRW"])
        inputs.sort(key=lambda key: -(positive(self.get(key)) or 0))  # a sum is scaled to the higher ratio
        ratios = {"ct": self._first("CTR", inputs[0]), "vt": self._first("PTR", "PTRY")}
        layer = {f"channels.side_{kind}_ratio": self.stated(r[1], r[0]) for kind, r in ratios.items() if r}
        if self.get("PHROT") in ("ABC", "ACB"):
            layer["channels.rotation"] = self.stated(self.get("PHROT"), "PHROT")
        return layer

    def scheme(self) -> Layer:
        """No such setting proves nothing: a pilot scheme may be built in the relay's logic."""
        keys = [key for key in ("ECOMM", "E87L", "ETW87") if self.is_on(key)]
        layer = {"scheme.pilot": self.stated(True, ", ".join(keys))} if keys else {}
        equations = _NEGATED.sub("", " ".join(self.get(key)[:2000] for key in _TRIP_EQUATIONS))
        if elements := [word for word in re.findall(r"\w+", equations) if word not in _NO_ELEMENTS]:
            layer["relay.trip_elements"] = self.stated(tuple(dict.fromkeys(elements)), "TR")
        return layer

    def length(self, text: str) -> Layer:
        in_summary = _LOCATION_UNIT.search(text)
        unit = self.get("LLUNIT") or (in_summary[1].upper() if in_summary else "")
        for key in ("LL", "LLR", "TWLL") if self.is_on("ETWFL") else ("LL", "LLR"):
            length = number(self.get(key), 0.001, 5000)
            if length and length not in NO_LENGTH and unit in ("KM", "MI"):
                return {"line.length": self.stated(length, key, "mi" if unit == "MI" else "")}
        if (length := number(self.get("LL"), 0.001, 5000)) and length not in NO_LENGTH:
            return {f"{REMARK}line.length": self.stated(f"{length:g} with no unit, so not used", "LL")}
        return {}

    def line_features(self) -> Layer:
        shown_by = {
            "series_capacitor": [key for key in ("ESERCMP", "EXTSC") if self.is_on(key)],
            "tapped": [key for key in ("ETAP",) if self.is_on(key)],
        }
        if "ESERCMP" not in self.values and positive(self.get("XC")):  # with ESERCMP off, XC is a hidden leftover
            shown_by["series_capacitor"].append("XC")
        if positive(self.get("Z1TTMAG")):
            shown_by["tapped"].append("Z1TTMAG")
        if self.get("E87L").startswith("3"):  # three terminals
            shown_by["tapped"].append("E87L")
        return {f"line.{name}": self.stated(True, ", ".join(keys)) for name, keys in shown_by.items() if keys}

    def zones(self) -> Layer:
        layer = zone_layer([self._zone(n) for n in range(1, 6)])
        incremental = [(value, key) for key in ("TD21MP", "TD21MG") if (value := positive(self.get(key)))]
        if incremental and "zones.reach1" not in layer:
            layer["zones.reach1"] = self.stated(*min(incremental), "pu")
        return layer

    def _zone(self, n: int) -> list[Zone]:
        # Zones 1 and 2 look forward unless told otherwise; the others only when told so.
        if self.get(f"DIR{n}") != "F" and (n > 2 or self.get(f"DIR{n}") == "R"):
            return []
        loops = {
            "P": {f"Z{n}P": "E21P", f"Z{n}MP": "E21MP", f"XP{n}": "E21XP"},
            "G": {f"Z{n}MG": "E21MG", f"XG{n}": "E21XG"},
        }
        elements = []
        for loop, enabled_by in loops.items():
            keys = [key for key, enable in enabled_by.items() if self._zones_enabled(enable) >= n]
            if reaches := [(value, key) for key in keys if (value := positive(self.get(key)))]:
                shape = "quadrilateral" if any(key.startswith("X") for _, key in reaches) else "mho"
                reach = self.stated(*max(reaches), "secondary")  # either trips
                elements.append(Zone(reach, self._delay(n, loop), shape))
        return elements

    def _zones_enabled(self, key: str) -> float:
        return number(self.get(key)[:1]) or (0 if key in self.values else 5)  # "3C" is three zones

    def _delay(self, n: int, loop: str) -> Stated | None:
        """The loop's own timer, or the common one where only that is set or the trip equation uses it."""
        own, common = ((number(self.get(key), 0, 16000), key) for key in (f"Z{n}{loop}D", f"Z{n}D"))
        tripping = re.findall(r"\w+", self.get("TR"))
        if n == 1 and {f"Z1{loop}", f"M1{loop}"} & set(tripping):
            return self.stated(0.0, "TR")
        timers = [own, common] if own[0] is None or f"Z{n}T" in tripping else [own]
        running = [(cycles, key) for cycles, key in timers if cycles is not None]
        if not running:
            return None
        cycles, key = min(running)
        hertz = number(self.get("NFREQ"), 50, 60)  # the relay counts its own cycles, whatever the record declares
        return self.stated(cycles / hertz, key) if hertz else self.stated(cycles, key, "cycles")


def _other_inputs(relay: _Relay, record: Record) -> Iterator[Bay]:
    """The relay records two sets of currents, and its line is fed by one of them or by their sum."""
    source = relay.get("LINEI")
    if source not in ("IW", "IX", "COMB"):
        return
    for letter in "WX":
        ids = [f"I{phase}{letter}" for phase in "ABC"]
        positions = tuple(n for n, channel in enumerate(record.analog) if channel.id.strip().upper() in ids)
        if source != f"I{letter}":
            meant = "the sum of inputs W and X" if source == "COMB" else f"input {source[1]}"
            yield Bay(positions, {}, (f"{relay.name}: the line's current is {meant}, but input {letter} is analysed",))
