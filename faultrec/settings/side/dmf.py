"""The `.dmf` of Chinese station recorders: an XML model of the buses and lines and their channels."""

from collections import Counter

from faultrec.records.model import Record
from faultrec.settings.model import ChannelGroup
from faultrec.settings.side.found import Bay, Found, UnusableError, number, positions_by_number, positive
from faultrec.settings.side.xml_tree import Node, parse
from faultrec.settings.stated import Layer, Stated, is_line_impedance


def read(text: str, name: str, record: Record | None) -> Found:
    model = next(parse(text).all("comtrademodel"), None)
    if model is None or record is None:
        raise UnusableError("it holds no ComtradeModel")
    channels = _Channels(model, record)
    buses = {bus.attributes.get("idx"): channels.of(bus.attributes_of("acvchn"), "u") for bus in model.all("bus")}
    found = Found()
    for line in model.all("line"):
        title = line.attributes.get("line_name", "").strip() or f"line {line.attributes.get('idx', '')}"
        branches = [(branch, channels.of(branch.attributes, "i")) for branch in line.all("acc_bran")]
        branches = [(branch, currents) for branch, currents in branches if currents]
        layer, warnings = _line_data(line, title, f"{name}, line {title!r}")
        if len(branches) > 1:
            warnings.append(f"{name}: line {title!r} is fed through {len(branches)} CTs, of which one is analysed")
        for n, (branch, currents) in enumerate(branches, 1):
            voltages = buses.get(line.attributes.get("bus_id", ""), ())
            found.groups.append(ChannelGroup(title if len(branches) == 1 else f"{title} {n}", currents, voltages))
            found.bays.append(Bay(currents, dict(layer), (*warnings, *_polarity(branch, name, title))))
    uses = Counter(frozenset(bay.currents) for bay in found.bays)
    if any(count > 1 for count in uses.values()):
        found.warnings.append(f"{name}: lines that claim the same currents are left out")
        found.bays = [bay for bay in found.bays if uses[frozenset(bay.currents)] == 1]
        found.groups = [group for group in found.groups if uses[frozenset(group.currents)] == 1]
    for key, used in (("ct", [g.currents for g in found.groups]), ("vt", [g.voltages for g in found.groups])):
        if ratio := channels.shared_ratio({position for group in used for position in group}):
            found.common[f"channels.side_{key}_ratio"] = Stated(ratio, f"{name}: AnalogChannel")
    return found


class _Channels:
    """From the model's channel numbers to positions in the record."""

    def __init__(self, model: Node, record: Record) -> None:
        self._record = record
        self._listed = {number(c.attributes.get("idx_cfg")): c.attributes for c in model.all("analogchannel")}
        self._positions = positions_by_number(record)
        self._numbers = list(self._positions)

    def of(self, attributes: dict[str, str], kind: str) -> tuple[int, ...]:
        numbers = [number(attributes.get(f"{kind}{phase}_idx")) for phase in "abc"]
        if not all(numbers):  # 0 stands for no channel
            return ()
        positions = tuple(self._positions[n] for n in numbers if n in self._positions)
        wrong_unit = "v" if kind == "i" else "a"
        units = [self._record.analog[position].unit.strip().lower() for position in positions]
        if len(set(positions)) < 3 or any(unit.endswith(wrong_unit) for unit in units):
            raise UnusableError("its channel numbers do not fit this record")
        return positions

    def shared_ratio(self, positions: set[int]) -> float | None:
        ratios = set()
        for position in positions:
            rated = self._listed.get(self._numbers[position], {})
            primary, secondary = positive(rated.get("primary")), positive(rated.get("secondary"))
            ratios.add(primary / secondary if primary and secondary and 1 < primary / secondary < 1e6 else None)
        return ratios.pop() if len(ratios) == 1 else None


def _line_data(line: Node, title: str, source: str) -> tuple[Layer, list[str]]:
    layer = {"line.name": Stated(title, source)}
    per_km = line.attributes_of("rx")
    if not positive(per_km.get("x1")):  # zeros: a transformer bay, or never filled in
        return layer, []
    length = number(line.attributes.get("linlen"), 0.001, 5000)
    if not length:
        return layer, [f"{source}: its ohms per km are left out, since it has no length"]
    layer["line.length"] = Stated(length, f"{source}: LinLen")
    warnings = []
    for n in "10":
        r, x = number(per_km.get(f"r{n}")), number(per_km.get(f"x{n}"))
        if r is not None and x and is_line_impedance(complex(r, x)):
            layer[f"line.z{n}"] = Stated(complex(r, x), f"{source}: RX", "per_km")
        elif x != 0:
            warnings.append(f"{source}: r{n} and x{n} are left out, since they are no line's impedance")
    mutual = line.attributes_of("mr")
    if x := positive(mutual.get("mx0")):
        layer["line.parallel.z0m"] = Stated(complex(positive(mutual.get("mr0")) or 0, x), f"{source}: MR", "per_km")
        layer["line.parallel_line"] = Stated(True, f"{source}: MR")
    return layer, warnings


def _polarity(branch: Node, name: str, title: str) -> list[str]:
    if branch.attributes.get("dir", "").strip().upper() in ("", "POS"):
        return []
    return [
        f"{name} does not mark the CTs of line {title!r} as positive. They were left as recorded; "
        "if they are reversed, list them under reversed in [channels]"
    ]
