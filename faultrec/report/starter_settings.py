"""The commented `faultrec.toml` that `faultrec init` writes."""

from faultrec.circuits.model import Circuit
from faultrec.records.model import Record
from faultrec.settings.file import FORMAT
from faultrec.settings.keys import ROLES
from faultrec.settings.model import Settings
from faultrec.settings.stated import DEFAULT
from faultrec.units import KM_PER_MILE

_LISTED = 12  # names in one comment
_ELEMENTS = {
    "start_voltage_pu": (0.03, "change of voltage that starts the elements"),
    "start_current_pu": (0.2, "change of current that starts them"),
    "directional_sectors": ("relay", 'or "paper", for the narrower published ones'),
    "directional_half_width_deg": (90.0, "either side of the line angle"),
    "min_sequence_current": (0.1, "I2 or I0 over I1 that a sequence element needs"),
    "min_sequence_voltage": (0.01, "V2 or V0 over the pre-fault voltage that it needs"),
    "no_i2_ratio": (0.15, "under this I2 over I1, the terminal passes no I2"),
    "three_phase_ratio": (0.15, "under this V2 over the change of V1, the fault is three-phase"),
    "reverse_i2_a": (200.0, "additional_impedance says reverse above this I2"),
    "prefault_flow": ("export", 'or "import"; for records with no voltages'),
}


def starter_text(record: Record, circuit: Circuit | None, settings: Settings) -> str:
    """Stated values are written as keys; defaults, detected values and examples as comments. Save it as UTF-8."""
    page = _Page(settings)
    page.comment(f"Settings for faultrec, begun from station {record.station!r}, recorder {record.recorder!r}.")
    page.comment("They apply to every record in this folder and below. Remove the # before a key to set it.")
    page.lines.append(f"format = {FORMAT}")
    _line(page, settings)
    _channels(page, settings, circuit)
    _zones(page, settings)
    _far_source(page, settings)
    _scheme(page, settings, record)
    page.section("elements")
    for name, (example, remark) in _ELEMENTS.items():
        page.key(name, getattr(settings.thresholds, name), example, remark)
    return "\n".join(page.lines) + "\n"


def _escaped(text: str) -> str:
    """Lone surrogates stand for bytes that no encoding explained; TOML cannot hold them."""
    text = text.encode("utf-8", "replace").decode()
    return "".join(c if c.isprintable() else f"\\u{ord(c):04x}" if c <= "\uffff" else f"\\U{ord(c):08x}" for c in text)


def _toml(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return '"' + _escaped(value.replace("\\", "\\\\").replace('"', '\\"')) + '"'
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return f"{value:.8g}"


class _Page:
    def __init__(self, settings: Settings) -> None:
        self.lines: list[str] = []
        self._section = ""
        self._sources = {origin.key: origin.source for origin in settings.origins if origin.source != DEFAULT}

    def comment(self, text: str) -> None:
        self.lines.append(f"# {_escaped(text)}")

    def section(self, name: str, *comments: str) -> None:
        self._section = name
        self.lines += ["", f"[{name}]"]
        for comment in comments:
            self.comment(comment)

    def key(self, key: str, value: object, example: object = None, remark: str = "", origin: str = "") -> None:
        """`origin` is the value's name among the origins, where that is not `key`."""
        source = self._sources.get(f"{self._section}.{origin or key}") if value is not None else None
        self.write(key, example if value is None else value, bool(source), f"from {source}" if source else remark)

    def write(self, key: str, value: object, active: bool, remark: str = "") -> None:
        text = f"{'' if active else '# '}{key} = {_toml(value)}"
        self.lines.append(f"{text:35} # {_escaped(remark)}" if remark else text)

    def impedance(self, n: str, z: complex | None, example: complex, ending: str = "_ohm") -> None:
        self.key(f"r{n}{ending}", None if z is None else z.real, example.real, origin=f"z{n}")
        self.key(f"x{n}{ending}", None if z is None else z.imag, example.imag, origin=f"z{n}")


def _line(page: _Page, settings: Settings) -> None:
    line = settings.line
    page.section(
        "line",
        "Primary ohms for the whole line. In place of _ohm a key may end in _ohm_per_km, _ohm_per_mi or",
        "_ohm_secondary. z1_ohm with z1_deg may replace R and X, and k0 with k0_deg may replace Z0.",
    )
    if not line:
        page.comment("No line data was found. The numbers below are examples: distances need your line's own.")
    page.key("name", settings.line_name, "Eastfield-Harbour 1")
    if line and line.length_km and line.shown_in == "mi":
        page.key("length_mi", line.length_km / KM_PER_MILE, origin="length")
    else:
        page.key("length_km", line and line.length_km, 100, "an example; or length_mi", "length")
    ending = "_ohm_secondary" if line and not line.primary else "_ohm"
    page.impedance("1", line.z1_ohm if line else None, 8.95 + 50.8j, ending)
    page.impedance("0", line.z0_ohm if line else None, 17.91 + 101.5j, ending)
    for name, example in (("b1", 331.8), ("b0", 226.2)):
        siemens = getattr(line, f"{name}_s", None)
        page.key(f"{name}_us", siemens and siemens * 1e6, example, "an example; microsiemens, whole line", name)
    for name, example in (("z1_error", 2), ("z0_error", 10)):
        page.key(f"{name}_pct", line and 100 * getattr(line, name), example, "how far off the data may be", name)
    for name in ("series_capacitor", "parallel_line", "tapped"):
        page.key(name, getattr(line, name, None), False)


def _channels(page: _Page, settings: Settings, circuit: Circuit | None) -> None:
    wiring = settings.wiring
    page.section("channels", "Overrides what is detected. Channels are listed in the order A, B, C.")
    voltages = circuit.voltages.ids if circuit and circuit.voltages else ("VA", "VB", "VC")
    page.key("voltages", wiring.voltages, voltages)
    page.key("currents", wiring.currents, circuit.currents.ids if circuit else ("IA", "IB", "IC"))
    if circuit and circuit.others:
        page.comment(f"Other circuits in the record: {_listed(circuit.others)}")
    if circuit and circuit.others and settings.line and not (wiring.circuit or wiring.currents):
        page.write("circuit", circuit.name, True, "the one that [line] describes")
    else:
        page.key(
            "circuit",
            wiring.circuit,
            circuit.name if circuit else "Harbour 1",
            "which of several circuits [line] describes",
        )
    page.key("rotation", wiring.rotation, circuit.rotation if circuit else "ABC", '"ABC" or "ACB"')
    page.key("frequency_hz", wiring.frequency_hz, circuit.nominal_hz if circuit else 50)
    page.key("ct_ratio", wiring.ct_ratio, wiring.side_ct_ratio or 240, "primary over secondary: 240 for 1200/5")
    page.key("vt_ratio", wiring.vt_ratio, wiring.side_vt_ratio or 2000, "2000 for 220 kV/110 V")
    page.key("reversed", wiring.reversed, remark="channels whose sign is to be flipped")


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(map(_toml, names[:_LISTED])) + (", ..." if len(names) > _LISTED else "")


def _zones(page: _Page, settings: Settings) -> None:
    zones = settings.zones
    page.section("zones", "Per unit of the line, and seconds. Also reach1_ohm, reach1_ohm_secondary, delay1_cycles.")
    for n, (reach, delay) in enumerate(zip(zones.reach_pu, zones.delay_s, strict=True), 1):
        page.key(f"reach{n}_pu", reach, origin=f"reach{n}")
        page.key(f"delay{n}_s", delay, origin=f"delay{n}")
    ending = "_ohm_secondary" if settings.line and not settings.line.primary else "_ohm"
    page.key(f"resistive_reach{ending}", zones.resistive_reach_ohm, origin="resistive_reach")


def _far_source(page: _Page, settings: Settings) -> None:
    source = settings.far_source
    page.section("far_source", "The network beyond the far bus, in primary ohms. Knowing it narrows the location.")
    page.key("kind", source.kind, "synchronous", 'or "converter" or "none"')
    page.impedance("1", source.z1_ohm, 1 + 15j)
    page.impedance("0", source.z0_ohm, 2 + 20j)
    page.key("error_pct", 100 * source.error, remark="how far off they may be", origin="error")
    page.key("current_limit_a", source.current_limit_a, 600, "a converter's")


def _scheme(page: _Page, settings: Settings, record: Record) -> None:
    scheme = settings.scheme
    page.section("scheme")
    page.key("pilot", scheme.pilot, True, "pilot or differential; unset, the digital channels tell")
    page.key("prompt_trip_s", scheme.prompt_trip_s, remark="the latest that an undelayed trip may come")
    page.key("timer_margin_s", scheme.timer_margin_s, remark="allowed either side of a zone's delay")
    page.key("breaker_failure_s", scheme.breaker_failure_s, remark="current this long after a trip is a failure")
    page.section("digital", "Channel ids by meaning, where their names do not tell.")
    changed = tuple(c.id for c in record.digital if (states := c.values()).any() and not states.all())
    if changed:
        page.comment(f"Changed in this record: {_listed(changed)}")
    for role in ROLES:
        page.key(role, scheme.digital.get(role), ())
