"""An `.xrio`. Its CUSTOM part holds the relay's own parameters, and comes before its standard RIO part.

The RIO part is for the test set, and may still hold that program's defaults.
"""

import re
from functools import lru_cache

from faultrec.records.model import Record
from faultrec.settings.side import rio
from faultrec.settings.side.found import Found, UnusableError, unread_zones
from faultrec.settings.side.rio_shapes import Row
from faultrec.settings.side.xml_tree import Node, parse
from faultrec.settings.side.xrio_parameters import Parameters
from faultrec.settings.side.xrio_vendors import abb, micom, siemens

_TEST_SETS_RATIOS = {"channels.side_ct_ratio": 1000, "channels.side_vt_ratio": 1100}  # 1000/1 A and 110000/100 V
_DISTANCE_FUNCTION = re.compile(r"PDIS|\bdistance (?:z|prot|elem|set)|\bdist\. elem|^zone z?1\b", re.IGNORECASE)
_EARTH_FACTORS = {"KL": ("KL_MAG", "KL_ANGLE"), "Z0Z1": ("Z0Z1_MAG", "Z0Z1_ANGLE"), "RERL_XEXL": ("RERL", "XEXL")}


def read(text: str, name: str, record: Record | None) -> Found:
    return _read(text, name)


@lru_cache(maxsize=2)  # an audit may name one file of several megabytes for all its records
def _read(text: str, name: str) -> Found:
    root = next(parse(text).all("xrio"), None)
    if root is None:
        raise UnusableError("it holds no XRio element")
    found = _standard(root, name)
    parameters = Parameters(root, name)
    own = abb(parameters, found.warnings) | micom(parameters) | siemens(parameters)
    if "zones.reach1" in own:
        found.common = {key: stated for key, stated in found.common.items() if not key.startswith("zones.")}
    found.common |= own
    if "zones.reach1" not in found.common and any(map(_DISTANCE_FUNCTION.search, parameters.blocks)):
        found.warnings.append(f"{name}: it names a distance function, but no zone could be read from it")
        found.common |= unread_zones(name)
    return found


def _standard(root: Node, name: str) -> Found:
    part = next((child for child in root.children if _id(child) == "RIO"), None)
    blocks = [_block(child) for child in part.children if _id(child) in ("DEVICE", "DISTANCE")] if part else []
    try:
        found = rio.of_blocks(rio.Block("", [], [rio.Block("TESTOBJECT", [], blocks)]), name)
    except UnusableError as why:
        found = Found()
        found.warnings.append(f"{name}: its RIO part is left out, since {why}")
        found.common |= unread_zones(name)
    if all(key in found.common and found.common[key].value == ratio for key, ratio in _TEST_SETS_RATIOS.items()):
        found.common = {key: stated for key, stated in found.common.items() if key not in _TEST_SETS_RATIOS}
    return found


def _id(node: Node) -> str:
    return node.attributes.get("id", node.tag).upper()


def _block(node: Node) -> rio.Block:
    """As a `.rio` would write it. Only zones and shapes are blocks there, and each border is one row."""
    values: dict[str, str] = {}
    borders: list[Row] = []
    blocks: list[rio.Block] = []
    pending = node.children[::-1]
    while pending:
        child = pending.pop()
        key = _id(child)
        if key == "ZONE" or key.endswith("SHAPE"):
            blocks.append(_block(child))
        elif key in ("LINE", "ARC"):
            borders.append(_border(key, _block(child)))
        elif any(grandchild.tag == "value" for grandchild in child.children):
            values.setdefault(key.replace("VPRIM_LL", "VPRIM-LL"), child.text_of("value").upper())
        else:
            pending += child.children[::-1]
    rows = [(key, [value]) for key, value in values.items()]
    mode = values.get("GRF_MODE", "KL").replace("_", "")
    rows += [
        (key, [values.get(k, "") for k in pair]) for key, pair in _EARTH_FACTORS.items() if key.replace("_", "") == mode
    ]
    return rio.Block(_id(node).removeprefix("GENERIC"), rows + borders, blocks)


def _border(kind: str, border: rio.Block) -> Row:
    cartesian = border.get("REFPOINT_TYPE") == "CARTESIAN"
    point = ("REFPOINT_R", "REFPOINT_X") if cartesian else ("REFPOINT_MAG", "REFPOINT_ANGLE")
    keys = (*point, "ANGLE" if kind == "LINE" else "RADIUS", "INSIDE")
    return kind if cartesian else f"{kind}P", [border.get(key) for key in keys]
