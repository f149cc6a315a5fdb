"""Distance settings in a `.rio`, under `BEGIN PROTECTIONDEVICE` (Siemens) or `BEGIN TESTOBJECT` (Omicron)."""

import cmath
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from faultrec.records.model import Record
from faultrec.settings.side.found import (
    Found,
    UnusableError,
    Zone,
    impedance,
    number,
    positive,
    unread_zones,
    zone_layer,
)
from faultrec.settings.side.rio_shapes import Row, Span, UnknownArcError, span_of
from faultrec.settings.stated import Layer, Stated, Unit, polar

MAX_DEPTH = 16
_UNNAMED = "ZONE"
_LONGEST_DELAY_S = 100  # no timer goes further; Siemens writes "never" as 21474836.47
_COMMENT = re.compile(r"^[ \t]{0,80}/\*.*?(?:\*/|\Z)", re.DOTALL | re.MULTILINE)  # a line of REM is no known key
_YES, _NO = ("YES", "TRUE"), ("NO", "FALSE")
# Zone 1 is set near 0.8 of the line, and down to 0.4 with series capacitors. Far outside, LINELENGTH was never set.
_ZONE1_OF_LINE = (0.3, 1.3)


class Block(NamedTuple):
    name: str
    rows: list[Row]
    blocks: list["Block"]

    def fields(self, key: str) -> list[str]:
        return next((fields for name, fields in self.rows if name == key), [])

    def get(self, key: str) -> str:
        return next(iter(self.fields(key)), "")

    def pair(self, key: str) -> tuple[float, float] | None:
        first, second = map(number, [*self.fields(key), "", ""][:2])
        return None if first is None or second is None else (first, second)

    def all(self, name: str) -> Iterator["Block"]:
        for block in self.blocks:
            yield from [block] if block.name == name else block.all(name)


class Element(NamedTuple):
    """One forward characteristic."""

    reach_ohm: float
    resistive_ohm: float | None  # None for a circle
    delay_s: float | None
    label: str


def read(text: str, name: str, record: Record | None) -> Found:
    return of_blocks(_parse(text), name)


def of_blocks(root: Block, name: str) -> Found:
    distance = next(root.all("PROTECTIONDEVICE"), None) or next(root.all("DISTANCE"), None)
    found = Found()
    if distance is None and not any(root.all("TESTOBJECT")):
        raise UnusableError("it holds neither a PROTECTIONDEVICE nor a TESTOBJECT")
    for device in root.all("DEVICE"):
        found.common |= _ratios(device, name)
    if distance is None or distance.get("ACTIVE") in _NO:
        return found
    angle = number(distance.get("LINEANGLE"), 1, 90)
    if angle is None:
        raise UnusableError("it gives no LINEANGLE from 1 to 90 degrees")
    unit: Unit = "" if distance.get("IMPPRIM") in _YES else "secondary"
    zones = _zones(distance, angle, name, found)
    found.common |= _zone_values(zones, name, unit) | _earth(distance, name)
    if z1 := impedance(distance.get("LINELENGTH"), distance.get("LINEANGLE")):  # a length in ohms
        if not zones or _ZONE1_OF_LINE[0] <= zones[0][0].reach_ohm / abs(z1) <= _ZONE1_OF_LINE[1]:
            found.common["line.z1"] = Stated(z1, f"{name}: LINELENGTH, LINEANGLE", unit)
        else:
            found.warnings.append(f"{name}: LINELENGTH is left out, since it does not fit the reach of zone 1")
    return found


def _parse(text: str) -> Block:
    path = [Block("", [], [])]
    for line in _COMMENT.sub("", text).upper().splitlines():
        key, rest = [*line.strip("\ufeff\0\x1a").split(None, 1), "", ""][:2]
        if key == "BEGIN":
            if len(path) > MAX_DEPTH:
                raise UnusableError("its blocks are nested too deeply")
            path.append(Block(rest.strip(), [], []))
            path[-2].blocks.append(path[-1])
        elif key == "END":
            if len(path) == 1 or rest.strip() not in ((begun := path.pop().name), begun.removesuffix("-OVERREACH")):
                raise UnusableError("an END does not match its BEGIN")
        elif key:
            path[-1].rows.append((key, [field.strip().strip('"') for field in rest.split(",")]))
    if len(path) > 1:
        raise UnusableError("it is cut short")
    return path[0]


def _ratios(device: Block, name: str) -> Layer:
    layer = {}
    for kind, primary_key, secondary_key in (("ct", "IPRIM", "INOM"), ("vt", "VPRIM-LL", "VNOM")):
        primary, secondary = number(device.get(primary_key), 1, 2e6), number(device.get(secondary_key), 0.1, 1000)
        if primary and secondary and primary > secondary:
            source = f"{name}: {primary_key}, {secondary_key}"
            layer[f"channels.side_{kind}_ratio"] = Stated(primary / secondary, source)
    return layer


def _earth(distance: Block, name: str) -> Layer:
    layer = {}
    re_rl, xe_xl = number(distance.get("RE/RL")), number(distance.get("XE/XL"))
    if re_rl is not None and xe_xl is not None and (re_rl or xe_xl):
        layer["line.z0"] = Stated(complex(re_rl, xe_xl), f"{name}: RE/RL, XE/XL", "re_xe")
    elif (pair := distance.pair("RERL_XEXL")) and any(pair):
        layer["line.z0"] = Stated(complex(*pair), f"{name}: RERL_XEXL", "re_xe")
    elif (pair := distance.pair("KL")) and pair[0]:
        layer["line.z0"] = Stated(polar(*pair), f"{name}: KL", "k0")
    elif (pair := distance.pair("Z0Z1")) and pair[0] and pair != (1, 0):  # no compensation means none was entered
        layer["line.z0"] = Stated((polar(*pair) - 1) / 3, f"{name}: Z0Z1", "k0")
    if mutual := _mutual(distance, name):
        layer |= {"line.parallel.z0m": mutual, "line.parallel_line": Stated(True, mutual.source)}
    return layer


def _mutual(distance: Block, name: str) -> Stated | None:
    if xm_xl := positive(distance.get("XM/XL")):
        return Stated(complex(positive(distance.get("RM/RL")) or 0, xm_xl), f"{name}: XM/XL", "re_xe")
    if (pair := distance.pair("RMRL_XMXL")) and pair[1] > 0:
        return Stated(complex(*pair), f"{name}: RMRL_XMXL", "re_xe")
    for key, to_k0m in (("KM", 1), ("Z0MZ1", 1 / 3)):
        if (pair := distance.pair(key)) and pair[0] > 0:
            return Stated(polar(*pair) * to_k0m, f"{name}: {key}", "k0")
    return None


def _zones(distance: Block, angle_deg: float, name: str, found: Found) -> list[list[Element]]:
    """The forward tripping zones from the shortest up. Files number them in several ways, so order is by reach.

    Without one zone the others would be misnumbered, so a loop's zones are read whole or not at all.
    """
    zones = [z for z in distance.all("ZONE") if z.get("ACTIVE") not in _NO and z.get("TYPE") in ("", "TRIPPING")]
    by_loop, doubts = [], []
    try:
        for ground in (True, False):
            try:
                by_loop.append(_in_order([e for zone in zones for e in _elements(zone, angle_deg, ground)]))
            except UnknownArcError as why:
                doubts.append(f"{name}: its {'ground' if ground else 'phase'} zones are left out, since {why}")
    except UnusableError as why:
        by_loop, doubts = [], [f"{name}: its zones are left out, since {why}"]
    found.warnings += doubts
    found.common |= unread_zones(name) if doubts else {}
    return [[loop[n] for loop in by_loop if n < len(loop)] for n in range(max(map(len, by_loop), default=0))]


def _in_order(elements: list[Element]) -> list[Element]:
    """A spare zone that never trips must not take the number of one that does."""
    alike = {(e.reach_ohm, e.delay_s): e for e in elements}  # one for each phase, at times
    ordered = sorted(alike.values(), key=lambda element: element.reach_ohm)
    furthest = max((e.reach_ohm for e in ordered if e.delay_s != math.inf), default=0)
    used = [e for e in ordered if e.delay_s != math.inf or e.reach_ohm > furthest or re.search(r"\D[123]$", e.label)]
    return list({e.label if e.label != _UNNAMED else e: e for e in used}.values())  # of mho and polygon, the longer


def _elements(zone: Block, angle_deg: float, ground: bool) -> Iterator[Element]:
    label = zone.get("NAME") or zone.get("LABEL") or f"{_UNNAMED} {zone.get('INDEX')}".strip()
    if re.search(r"Z1[BEXL]\b", label):  # an extension of zone 1, in use only with a pilot signal or reclosing
        return
    loop = zone.get("FAULTLOOP")
    timers = (zone.get("TRIPTIME"), zone.get("TIME1" if ground else "TIMEM"), zone.get("TIME1"))
    delay = next((seconds for text in timers if (seconds := number(text, 0, math.inf)) is not None), None)
    delay = math.inf if delay and delay > _LONGEST_DELAY_S else delay
    for shape in zone.blocks:
        if loop != "ALL" and ground != (shape.name.endswith("EARTH") or loop.endswith("N")):
            continue
        along = span_of(shape.name, shape.rows, polar(1, angle_deg))
        if _looks_forward(along):
            yield Element(along.high, _resistive_reach(shape, along, angle_deg), delay, label[:40])


def _looks_forward(along: Span) -> bool:
    """A forward zone may have a small offset behind the relay; a non-directional one reaches as far both ways."""
    return 1e-6 < along.high < 1e6 and along.high > -2 * along.low and along.low < along.high / 2


def _resistive_reach(shape: Block, along: Span, angle_deg: float) -> float | None:
    """How far a polygon reaches to the right of the middle of its stretch of the line."""
    if shape.name.endswith(("MHOSHAPE", "TOMATOSHAPE")) or any(key.startswith("ARC") for key, _ in shape.rows):
        return None
    across = span_of(shape.name, shape.rows, 1, cmath.rect(along.high / 2, math.radians(angle_deg))).high
    return across if 1e-6 < across < 1e6 else None


def _zone_values(zones: list[list[Element]], name: str, unit: Unit) -> Layer:
    def stated(element: Element) -> Zone:
        source = f"{name}: {element.label!r}"
        return Zone(
            Stated(element.reach_ohm, source, unit),
            None if element.delay_s is None else Stated(element.delay_s, source),
            "quadrilateral" if element.resistive_ohm else "mho",
        )

    layer = zone_layer([[stated(element) for element in zone] for zone in zones])
    if zones and (first := zones[0][0]).resistive_ohm:
        layer["zones.resistive_reach"] = Stated(first.resistive_ohm, f"{name}: {first.label!r}", unit)
    return layer
