"""ABB's 670 and 650 series. Ohms are primary."""

import math

from faultrec.settings.side.found import Zone, frequency, zone_layer
from faultrec.settings.side.vendors.parameters import Parameters
from faultrec.settings.stated import REMARK, Layer, Stated, is_line_impedance
from faultrec.settings.values import ohms_text

_LOCATOR = "LMBRFLO"
_ALL_ZONES = r"ZMFC?PDIS"  # one function holds them all; in the others, each instance is one zone
_FACTORY_LINE, _FACTORY_SOURCE = 2 + 12.5j, 2 + 12j
_SOURCE_ERROR = 0.5  # entered once for the relay's life, while the network behind it changes


def read(p: Parameters, warnings: list[str]) -> Layer:
    def z(ending: str) -> complex | None:
        value = complex(p.number(f"R{ending}", _LOCATOR, low=0) or 0, p.number(f"X{ending}", _LOCATOR) or 0)
        return value if is_line_impedance(value) else None

    layer = _inputs(p)
    endings = {"line.z1": "1L", "line.z0": "0L", "line.parallel.z0m": "0M", "far_source.z1": "1B"}
    for key, ending in endings.items():
        if (value := z(ending)) and (key, value) != ("far_source.z1", _FACTORY_SOURCE):
            layer[key] = p.stated(value, f"R{ending}, X{ending}")
    if "line.parallel.z0m" in layer:
        layer["line.parallel_line"] = p.stated(True, "X0M")
    if "far_source.z1" in layer:
        layer["far_source.error"] = p.stated(_SOURCE_ERROR, "assumed for a relay's R1B, X1B")
    if near := z("1A"):
        layer[f"{REMARK}line.near_source"] = p.stated(f"{ohms_text(near)}, not used", "R1A, X1A")
    z1 = z("1L")
    if z1 == _FACTORY_LINE:
        warnings.append(f"{p.file}: the line impedance is the relay's factory setting, and may not be this line's")
    layer |= p.length("LineLength", _LOCATOR, p.word("LineLengthUnit", _LOCATOR))
    zones = [_of_all_zones(p, n, z1) or _of_one_zone(p, n, z1) or _of_one_mho(p, n) for n in range(1, 6)]
    return layer | zone_layer(zones)


def _inputs(p: Parameters) -> Layer:
    """Of a module's twelve inputs, the first three of a kind are the line's as a rule; they must agree."""
    layer: Layer = {}
    for kind in ("CT", "VT"):
        inputs = [n for n in range(1, 13) if p.all(f"{kind}prim{n}", "TRM_40")][:3]
        ratios = [p.ratio(kind.lower(), f"{kind}prim{n}", f"{kind}sec{n}", "TRM_40") for n in inputs]
        if all(ratios) and len({stated.value for ratio in ratios for stated in ratio.values()}) == 1:
            layer |= ratios[0]
    return layer | frequency(p.word("FrequencySel", "PRIMVAL") or p.word("Frequency", "PRIMVAL"), p.file)


def _along_the_line(p: Parameters, ending: str, within: str, z1: complex | None) -> float | None:
    """From a zone's reactive reach."""
    x = p.number(f"X{ending}", within)
    direction = z1 or complex(p.number(f"R{ending}", within) or 0, x or 0)
    return x and x * abs(direction) / direction.imag


def _of_all_zones(p: Parameters, n: int, z1: complex | None) -> list[Zone]:
    direction = p.word(f"DirModeZ{n}", _ALL_ZONES) or ("forward" if n <= 2 else "")
    if direction != "forward" or p.is_off("Operation", _ALL_ZONES):
        return []
    elements = []
    timers = p.word(f"TimerModeZ{n}", _ALL_ZONES)
    for loop, other_loop_only in (("PP", "enable ph-e"), ("PE", "enable phph")):
        ending = f"1{loop}Z{n}" if p.all(f"X1{loop}Z{n}", _ALL_ZONES) else f"1Z{n}"
        reach, mode = _along_the_line(p, ending, _ALL_ZONES, z1), p.word(f"OpMode{loop}Z{n}", _ALL_ZONES)
        if reach and mode != "off":
            untimed = timers.startswith("disable") or timers == other_loop_only
            delay = p.stated(math.inf, f"TimerModeZ{n}") if untimed else p.delay(f"t{loop}Z{n}", _ALL_ZONES)
            elements.append(Zone(p.stated(reach, f"X{ending}"), delay, "mho" if "mho" in mode else "quadrilateral"))
    return elements


def _instance(functions: str, n: int) -> str:
    return rf"(?:{functions})PDIS[^:]{{0,20}}: ?{n}\b"


def _of_one_zone(p: Parameters, n: int, z1: complex | None) -> list[Zone]:
    within = _instance("ZM[QCM]A?", n)
    reach = _along_the_line(p, "1", within, z1)
    if not reach or p.is_off("Operation", within) or p.word("OperationDir", within) != "forward":
        return []
    return [
        Zone(p.stated(reach, f"X1 of zone {n}"), _timer(p, f"Timer t{loop}", loop, within), "quadrilateral")
        for loop in ("PP", "PE")
        if not p.is_off(f"Operation{loop}", within)
    ]


def _of_one_mho(p: Parameters, n: int) -> list[Zone]:
    within = _instance("ZMH", n)
    if p.is_off("Operation", within) or p.word("DirMode", within) != "forward":
        return []
    return [
        Zone(p.stated(reach, f"Z{loop} of zone {n}"), _timer(p, f"OpModet{loop}", loop, within), "mho")
        for loop in ("PP", "PE")
        if (reach := p.number(f"Z{loop}", within)) and not p.is_off(f"OpMode{loop}", within)
    ]


def _timer(p: Parameters, switch: str, loop: str, within: str) -> Stated | None:
    """With its timer off, a zone starts but never trips."""
    return p.stated(math.inf, switch) if p.is_off(switch, within) else p.delay(f"t{loop}", within)
