"""The XML `.hdr` of Chinese line relays: a FaultReport whose settings carry standard names, in secondary ohms."""

import unicodedata

from faultrec.records.model import Record
from faultrec.settings.side.answers import MOST_NAMES, answer, distance
from faultrec.settings.side.found import Found, UnusableError, Zone, impedance, number, positive, zone_layer
from faultrec.settings.side.xml_tree import Node, parse
from faultrec.settings.stated import Layer, Stated

_VT_SECONDARY_V = 100  # the rating is no setting: these relays are built for 100 V between lines
_IMPEDANCES = {"z1": ("线路正序阻抗定值", "线路正序灵敏角"), "z0": ("线路零序阻抗定值", "线路零序灵敏角")}
_LENGTH_KM = "线路总长度"
_CT_PRIMARY_A, _CT_SECONDARY_A, _VT_PRIMARY_KV = "CT一次额定值", "CT二次额定值", "PT一次额定值"
_LOOPS = ("接地距离", "相间距离")  # ground, phase
_FAULT_PHASES, _FAULT_DISTANCE = ("故障相别", "故障选相"), ("故障测距", "故障距离", "测距")
_OPERATED, _RECLOSE = "动作", "重合"


def read(text: str, name: str, record: Record | None) -> Found:
    report = parse(text)
    values = {
        unicodedata.normalize("NFKC", setting.text_of("name")): setting.text_of("value")  # Ⅱ becomes II
        for setting in report.all("settingvalue")
    }
    found = Found()
    layer = found.common
    layer |= _answer(report, name)
    primary, secondary = positive(values.get(_CT_PRIMARY_A)), positive(values.get(_CT_SECONDARY_A))
    if primary and secondary:
        layer["channels.side_ct_ratio"] = Stated(primary / secondary, f"{name}: {_CT_PRIMARY_A}")
    if kilovolts := number(values.get(_VT_PRIMARY_KV), 1, 1200):
        layer["channels.side_vt_ratio"] = Stated(kilovolts * 1000 / _VT_SECONDARY_V, f"{name}: {_VT_PRIMARY_KV}")
    if _IMPEDANCES["z1"][0] not in values:
        return found
    for key, (magnitude, angle) in _IMPEDANCES.items():
        if z := impedance(values.get(magnitude), values.get(angle)):
            layer[f"line.{key}"] = Stated(z, f"{name}: {magnitude}", "secondary")
    if "line.z1" not in layer:
        raise UnusableError("its positive-sequence impedance or angle is no line's")
    if length := number(values.get(_LENGTH_KM), 0.001, 5000):
        layer["line.length"] = Stated(length, f"{name}: {_LENGTH_KM}")
    layer |= zone_layer([_zone(values, numeral, name) for numeral in ("I", "II", "III")])
    return found


def _answer(report: Node, name: str) -> Layer:
    """Of the first fault, where the report has several."""

    def first(beginnings: tuple[str, ...]) -> str:
        facts = (fact for fact in report.all("faultinfo") if fact.text_of("name").startswith(beginnings))
        return next((f"{fact.text_of('value')} {fact.text_of('unit')}".strip() for fact in facts), "")

    operated: list[str] = []
    for change in report.all("tripinfo"):
        element, state = change.text_of("name"), change.text_of("value")
        if state == "0" and element in operated:  # the first trip is over
            break
        if state == "1" and element.endswith(_OPERATED) and _RECLOSE not in element and len(operated) < MOST_NAMES:
            operated.append(element)
    return answer(name, first(_FAULT_PHASES), distance(first(_FAULT_DISTANCE)), trip_elements=tuple(operated))


def _zone(values: dict[str, str], numeral: str, name: str) -> list[Zone]:
    elements = []
    for loop in _LOOPS:
        reach_key, delay_key = f"{loop}{numeral}段定值", f"{loop}{numeral}段时间"
        reach, seconds = positive(values.get(reach_key)), number(values.get(delay_key), 0, 100)
        if reach:
            delay = None if seconds is None else Stated(seconds, f"{name}: {delay_key}")
            elements.append(Zone(Stated(reach, f"{name}: {reach_key}", "secondary"), delay))
    return elements
