"""MiCOM's P44x and P54x. Ohms are on the side that "Setting Values" names."""

from faultrec.settings.side.found import Zone, impedance, unread_zones, zone_layer
from faultrec.settings.side.vendors.parameters import Parameters
from faultrec.settings.stated import Layer, Unit, polar

_EARTH_FACTORS = (("kZN Res Comp", "kZN Res Angle"), ("kZ1 Res Comp", "kZ1 Angle"))
_LOOPS = (("Ph.", "Ph Status", "Phase Chars."), ("Gnd.", "Gnd Stat.", "Ground Chars."))


def read(p: Parameters) -> Layer:
    layer = p.ratio("ct", "Phase CT Primary", "Phase CT Sec'y") | p.ratio("vt", "Main VT Primary", "Main VT Sec'y")
    side = p.word("Setting Values")
    if side not in ("primary", "secondary"):
        return layer | (unread_zones(p.file) if p.all("Z1 Ph. Reach") else {})
    unit: Unit = "secondary" if side == "secondary" else ""
    if z1 := impedance(p.word("Line Impedance"), p.word("Line Angle")):
        layer["line.z1"] = p.stated(z1, "Line Impedance, Line Angle", unit)
        layer |= p.length("Line Length")
        for size_name, angle_name in _EARTH_FACTORS:
            size, angle = p.number(size_name, high=20), p.number(angle_name, low=-180, high=180)
            if size and angle is not None:
                layer["line.z0"] = p.stated(polar(size, angle), size_name, "k0")
    if p.is_off("Distance") or p.is_off("Dist. Protection"):
        return layer
    return layer | zone_layer([_by_loop(p, n, unit) or _for_all_loops(p, n, unit) for n in "123"])


def _by_loop(p: Parameters, n: str, unit: Unit) -> list[Zone]:
    """As the P443 and P54x have them."""
    elements = []
    for loop, status, shapes in _LOOPS:
        reach = p.number(name := f"Z{n} {loop} Reach")
        is_off = p.is_off(f"Zone {n} {status}") or p.is_off(shapes)
        if reach and not is_off and p.word(f"Zone {n} Dir.") != "reverse":
            shape = {"mho": "mho", "quad": "quadrilateral"}.get(p.word(shapes)[:4])
            elements.append(Zone(p.stated(reach, name, unit), p.delay(f"tZ{n} {loop} Delay"), shape))
    return elements


def _for_all_loops(p: Parameters, n: str, unit: Unit) -> list[Zone]:
    """As the P441, P442 and P444 have them."""
    reach = p.number(f"Z{n}") if p.all("kZ1 Res Comp") else None
    return [Zone(p.stated(reach, f"Z{n}", unit), p.delay(f"tZ{n}"), "quadrilateral")] if reach else []
