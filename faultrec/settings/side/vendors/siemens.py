"""Siemens' SIPROTEC 4 (7SA, 7SD). Ohms are taken as secondary, and reaches are reactances."""

from faultrec.settings.side.found import Zone, zone_layer
from faultrec.settings.side.vendors.parameters import Parameters
from faultrec.settings.stated import Layer, polar

_TIMERS = ("-1phase", "-multi-phase", " DELAY")


def read(p: Parameters) -> Layer:
    angle = p.number("Line Angle", low=1, high=90) if p.all("X(Z1)") else None
    if not angle:
        return {}
    per_x = polar(1, angle) / polar(1, angle).imag
    layer = p.ratio("ct", "CT PRIMARY", "CT SECONDARY") | p.ratio("vt", "Unom PRIMARY", "Unom SECONDARY")
    layer |= p.length("Line Length")
    if (length := p.number("Line Length")) and (x := p.number("x'")):  # ohms for each of the length's units
        layer["line.z1"] = p.stated(x * length * per_x, "x', Line Length", "secondary")
    re_rl, xe_xl = (p.number(name, low=-1, high=50) for name in ("RE/RL(Z1)", "XE/XL(Z1)"))
    if re_rl is not None and xe_xl is not None:
        layer["line.z0"] = p.stated(complex(re_rl, xe_xl), "RE/RL(Z1), XE/XL(Z1)", "re_xe")
    if resistive := p.number("RE(Z1)"):
        layer["zones.resistive_reach"] = p.stated(resistive, "RE(Z1)", "secondary")
    return layer | zone_layer([_zone(p, n, abs(per_x)) for n in range(1, 7)])


def _zone(p: Parameters, n: int, ohms_per_x: float) -> list[Zone]:
    x, direction = p.number(f"X(Z{n})"), p.word(f"Op. mode Z{n}") or ("forward" if n <= 2 else "")
    if not x or direction != "forward":
        return []
    reach = p.stated(x * ohms_per_x, f"X(Z{n})", "secondary")
    return [Zone(reach, p.delay(f"T{n}{timer}"), "quadrilateral") for timer in _TIMERS]
