"""GE's UR series (D60, L90). Each element is a block of its own, in secondary ohms."""

import re

from faultrec.settings.side.found import Zone, zone_layer
from faultrec.settings.side.vendors.parameters import Parameters
from faultrec.settings.stated import Layer, polar

_MOST_GROUPS = 6


def read(p: Parameters) -> Layer:
    zones = [[zone for loop in ("Phase", "Ground") if (zone := _element(p, loop, n))] for n in range(1, 6)]
    if not any(zones):
        return {}
    layer = p.ratio("ct", "Phase CT Primary", "Phase CT Secondary") | p.ratio("vt", "Phase VT Ratio", None)
    if within := _in_service(p, "Ground Distance Z1"):
        size, angle = p.number("Z0/Z1 Mag", within, high=20), p.number("Z0/Z1 Ang", within, low=-90, high=90)
        if size and angle is not None:
            layer["line.z0"] = p.stated((polar(size, angle) - 1) / 3, "Z0/Z1 Mag", "k0")
    return layer | zone_layer(zones)


def _in_service(p: Parameters, block: str) -> str:
    """A pattern for the block in each group that enables it: the relay's logic, not a setting, picks the group."""
    paths = [each.path for each in p.all("Function", f"/{block}$") if each.value.casefold() == "enabled"]
    return "|".join(f"^{re.escape(path)}$" for path in paths[:_MOST_GROUPS])


def _element(p: Parameters, loop: str, n: int) -> Zone | None:
    within = _in_service(p, block := f"{loop} Distance Z{n}")
    reach = p.number("Reach", within) if within else None
    if not reach or p.word("Direction", within) != "forward":
        return None
    shape = {"mho": "mho", "quad": "quadrilateral"}.get(p.word("Shape", within))
    return Zone(p.stated(reach, block, "secondary"), p.delay("Delay", within), shape)
