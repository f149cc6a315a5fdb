"""The line, the zones and the ratios under each vendor's own names. Each gives nothing for another's file."""

import math

from faultrec.settings.side.found import Zone, frequency, impedance, unread_zones, zone_layer
from faultrec.settings.side.xrio_parameters import Parameters
from faultrec.settings.stated import REMARK, Layer, Stated, Unit, is_line_impedance, polar
from faultrec.settings.values import ohms_text

_OFF = ("off", "disabled", "inactive")
_ABB_LOCATOR, _ABB_DISTANCE = "LMBRFLO", r"ZM\w{1,4}PDIS"
_ABB_FACTORY_LINE, _ABB_FACTORY_SOURCE = 2 + 12.5j, 2 + 12j
_RELAYS_SOURCE_ERROR = 0.5  # entered once for the relay's life, while the network behind it changes


def abb(p: Parameters, warnings: list[str]) -> Layer:
    """The 670 and 650 series. Ohms are primary."""

    def z(r: str, x: str) -> complex | None:
        value = complex(p.number(r, _ABB_LOCATOR, low=0) or 0, p.number(x, _ABB_LOCATOR) or 0)
        return value if is_line_impedance(value) else None

    layer = _abb_inputs(p)
    pairs = {"line.z1": "1L", "line.z0": "0L", "line.parallel.z0m": "0M", "far_source.z1": "1B"}
    for key, ending in pairs.items():
        if (value := z(f"R{ending}", f"X{ending}")) and (key, value) != ("far_source.z1", _ABB_FACTORY_SOURCE):
            layer[key] = p.stated(value, f"R{ending}, X{ending}")
    if "line.parallel.z0m" in layer:
        layer["line.parallel_line"] = p.stated(True, "X0M")
    if "far_source.z1" in layer:
        layer["far_source.error"] = p.stated(_RELAYS_SOURCE_ERROR, "assumed for a relay's R1B, X1B")
    if near := z("R1A", "X1A"):
        layer[f"{REMARK}line.near_source"] = p.stated(f"{ohms_text(near)}, not used", "R1A, X1A")
    z1 = z("R1L", "X1L")
    if z1 == _ABB_FACTORY_LINE:
        warnings.append(f"{p.file}: the line impedance is the relay's factory setting, and may not be this line's")
    layer |= _length(p, "LineLength", _ABB_LOCATOR, p.word("LineLengthUnit", _ABB_LOCATOR))
    return layer | _abb_zones(p, z1)


def _abb_inputs(p: Parameters) -> Layer:
    """Of a module's twelve inputs, the first three of a kind are the line's as a rule; they must agree."""
    layer: Layer = {}
    for kind in ("CT", "VT"):
        inputs = [n for n in range(1, 13) if p.get(f"{kind}prim{n}", "TRM_40").value][:3]
        ratios = [_ratio(p, kind.lower(), f"{kind}prim{n}", f"{kind}sec{n}", "TRM_40") for n in inputs]
        if all(ratios) and len({stated.value for ratio in ratios for stated in ratio.values()}) == 1:
            layer |= ratios[0]
    return layer | frequency(p.word("FrequencySel", "PRIMVAL") or p.word("Frequency", "PRIMVAL"), p.file)


def _abb_zones(p: Parameters, z1: complex | None) -> Layer:
    zones = []
    for n in range(1, 6):
        elements = []
        direction = p.word(f"DirModeZ{n}", _ABB_DISTANCE)
        for loop in ("PP", "PE"):
            names = [name for name in (f"1{loop}Z{n}", f"1Z{n}") if p.number(f"X{name}", _ABB_DISTANCE)]
            is_on = p.word(f"OpMode{loop}Z{n}", _ABB_DISTANCE) not in _OFF
            if not (names and is_on and (direction == "forward" or (n <= 2 and not direction))):
                continue
            x = p.number(f"X{names[0]}", _ABB_DISTANCE) or 0
            along = z1 or complex(p.number(f"R{names[0]}", _ABB_DISTANCE) or 0, x)
            timers = p.word(f"TimerModeZ{n}", _ABB_DISTANCE)
            timed = not timers.startswith("disable") and timers != ("enable ph-e" if loop == "PP" else "enable phph")
            delay = _delay(p, f"t{loop}Z{n}", _ABB_DISTANCE) if timed else p.stated(math.inf, f"TimerModeZ{n}")
            elements.append(Zone(p.stated(x * abs(along) / along.imag, f"X{names[0]}"), delay))
        zones.append(elements)
    return zone_layer(zones)


def micom(p: Parameters) -> Layer:
    """P443, P44x and P54x. Ohms are on the side that "Setting Values" names."""
    layer = _ratio(p, "ct", "Phase CT Primary", "Phase CT Sec'y") | _ratio(p, "vt", "Main VT Primary", "Main VT Sec'y")
    side = p.word("Setting Values")
    if side not in ("primary", "secondary"):
        return layer | (unread_zones(p.file) if p.number("Z1 Ph. Reach") else {})
    unit: Unit = "secondary" if side == "secondary" else ""
    if z1 := impedance(p.word("Line Impedance"), p.word("Line Angle")):
        layer["line.z1"] = p.stated(z1, "Line Impedance, Line Angle", unit)
        layer |= _length(p, "Line Length")
        size, angle = p.number("kZN Res Comp", high=20), p.number("kZN Res Angle", low=-180, high=180)
        if size and angle is not None:
            layer["line.z0"] = p.stated(polar(size, angle), "kZN Res Comp", "k0")
    zones = []
    for n in "123":
        elements = []
        for loop, status in (("Ph.", "Ph Status"), ("Gnd.", "Gnd Stat.")):
            reach = p.number(f"Z{n} {loop} Reach")
            if reach and p.word(f"Zone {n} {status}") not in _OFF and p.word(f"Zone {n} Dir.") != "reverse":
                elements.append(Zone(p.stated(reach, f"Z{n} {loop} Reach", unit), _delay(p, f"tZ{n} {loop} Delay")))
        zones.append(elements)
    return layer | zone_layer(zones)


def siemens(p: Parameters) -> Layer:
    """SIPROTEC 4 (7SA, 7SD). Ohms are taken as secondary, and reaches are reactances."""
    angle = p.number("Line Angle", low=1, high=90) if p.number("X(Z1)") else None
    if not angle:
        return {}
    per_x = polar(1, angle) / math.sin(math.radians(angle))
    layer = _ratio(p, "ct", "CT PRIMARY", "CT SECONDARY") | _ratio(p, "vt", "Unom PRIMARY", "Unom SECONDARY")
    layer |= _length(p, "Line Length")
    if (length := p.number("Line Length")) and (x := p.number("x'")):  # ohms for each of the length's units
        layer["line.z1"] = p.stated(x * length * per_x, "x', Line Length", "secondary")
    re_rl, xe_xl = (p.number(name, low=-1, high=50) for name in ("RE/RL(Z1)", "XE/XL(Z1)"))
    if re_rl is not None and xe_xl is not None:
        layer["line.z0"] = p.stated(complex(re_rl, xe_xl), "RE/RL(Z1), XE/XL(Z1)", "re_xe")
    zones = []
    for n in range(1, 7):
        x, mode = p.number(f"X(Z{n})"), p.word(f"Op. mode Z{n}")
        elements = []
        if x and (mode == "forward" or (n <= 2 and not mode)):
            reach = p.stated(x * abs(per_x), f"X(Z{n})", "secondary")
            elements = [Zone(reach, _delay(p, f"T{n}{timer}")) for timer in ("-1phase", "-multi-phase", " DELAY")]
        zones.append(elements)
    return layer | zone_layer(zones)


def _ratio(p: Parameters, kind: str, primary: str, secondary: str, within: str = "") -> Layer:
    high, low = p.number(primary, within), p.number(secondary, within)
    if not (high and low and 1 < high / low < 1e6):
        return {}
    return {f"channels.side_{kind}_ratio": p.stated(high / low, f"{primary}, {secondary}")}


def _length(p: Parameters, name: str, within: str = "", unit: str = "") -> Layer:
    length, unit = p.number(name, within), unit or p.get(name, within).unit.casefold()
    if length and unit == "m":
        length, unit = length / 1000, "km"
    if not (length and 0.001 <= length <= 5000 and unit.startswith(("km", "kilomet", "mi"))):
        return {}
    return {"line.length": p.stated(length, name, "mi" if unit.startswith("mi") else "")}


def _delay(p: Parameters, name: str, within: str = "") -> Stated | None:
    seconds = math.inf if p.word(name, within) in ("oo", "inf", "∞") else p.number(name, within, low=0)
    return None if seconds is None else p.stated(seconds, name)
