"""The `.xml` beside a Chinese station recorder's record: its own analysis of the fault."""

from faultrec.records.model import Record
from faultrec.settings.side.answers import answer, distance
from faultrec.settings.side.found import Bay, Found, number, positions_by_number
from faultrec.settings.side.xml_tree import parse


def read(text: str, name: str, record: Record | None) -> Found:
    found = Found()
    fault = next(parse(text).all("fault"), None)
    if fault is None or record is None:
        return found
    kind = next(fault.all("fpt"), fault._replace(children=[]))
    grounded = kind.attributes_of("grounded").get("value", "").upper() == "TRUE"
    phases = kind.attributes_of("phase").get("value", "").strip()
    place = fault.attributes_of("position")
    value, unit = distance(place.get("value", "") if place.get("abnormal", "0") == "0" else "")
    percent, _ = distance(fault.attributes_of("percentage").get("value", ""))
    length = 100 * value / percent if value and percent else None
    positions = positions_by_number(record)
    listed = map(number, fault.attributes_of("faultino").get("value", "").split(","))
    currents = tuple(positions[n] for n in listed if n in positions)
    found.bays.append(Bay(currents, answer(name, phases + "G" * bool(phases and grounded), (value, unit), length)))
    return found
