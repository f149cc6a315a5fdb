"""An `.xrio`. Its CUSTOM part holds the relay's own parameters, and comes before its standard RIO part.

The RIO part is for the test set, and may still hold that program's defaults.
"""

from collections.abc import Iterator
from functools import lru_cache

from faultrec.records.model import Record
from faultrec.settings.side import rio
from faultrec.settings.side.found import Found, UnusableError, unread_zones
from faultrec.settings.side.rio_shapes import Row
from faultrec.settings.side.vendors import add_parameters
from faultrec.settings.side.vendors.parameters import GROUP, Parameter, Parameters
from faultrec.settings.side.xml_tree import Node, parse

_TEST_SETS_RATIOS = {"channels.side_ct_ratio": 1000, "channels.side_vt_ratio": 1100}  # 1000/1 A and 110000/100 V
_EARTH_FACTORS = {"KL": ("KL_MAG", "KL_ANGLE"), "Z0Z1": ("Z0Z1_MAG", "Z0Z1_ANGLE"), "RERL_XEXL": ("RERL", "XEXL")}


def read(text: str, name: str, record: Record | None) -> Found:
    return _read(text, name)


@lru_cache(maxsize=2)  # an audit may name one file of several megabytes for all its records
def _read(text: str, name: str) -> Found:
    root = next(parse(text).all("xrio"), None)
    if root is None:
        raise UnusableError("it holds no XRio element")
    found = _standard(root, name)
    add_parameters(found, Parameters((each for part in root.all("custom") for each in _parameters(part)), name))
    return found


def _parameters(block: Node, path: str = "", group: str | None = None) -> Iterator[Parameter]:
    for child in block.children:
        name = _own(child, "name")[:80]
        if child.tag == "block":
            own_group = GROUP.match(name)
            yield from _parameters(child, f"{path}/{name}", own_group[1].upper() if own_group else group)
        elif child.tag == "parameter":
            value = _own(child, "value")
            words = ("".join(e.text) for e in child.all("enumvalue") if e.attributes.get("enumid") == value)
            yield Parameter(name, next(words, value).strip(), _own(child, "unit"), path, group)


def _own(node: Node, tag: str) -> str:
    return next(("".join(child.text).strip() for child in node.children if child.tag == tag), "")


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
