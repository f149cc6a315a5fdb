"""The commented `faultrec.toml` that `faultrec init` writes."""

from faultrec.circuits.model import Circuit
from faultrec.records.model import Record
from faultrec.report.starter_line import write_line
from faultrec.report.starter_page import Page, toml
from faultrec.settings.file import FORMAT
from faultrec.settings.keys import ROLES
from faultrec.settings.model import Settings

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
    page = Page(settings)
    page.comment(f"Settings for faultrec, begun from station {record.station!r}, recorder {record.recorder!r}.")
    page.comment("They apply to every record in this folder and below. Remove the # before a key to set it.")
    page.lines.append(f"format = {FORMAT}")
    write_line(page, settings, record, circuit)
    _channels(page, settings, circuit)
    _zones(page, settings)
    _far_source(page, settings)
    _scheme(page, settings, record)
    page.section("elements")
    for name, (example, remark) in _ELEMENTS.items():
        page.key(name, getattr(settings.thresholds, name), example, remark)
    return "\n".join(page.lines) + "\n"


def _channels(page: Page, settings: Settings, circuit: Circuit | None) -> None:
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
    page.key("parallel_residual", wiring.parallel_residual, "IN_PAR", "a parallel circuit's 3I0, positive into it")


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(map(toml, names[:_LISTED])) + (", ..." if len(names) > _LISTED else "")


def _zones(page: Page, settings: Settings) -> None:
    zones = settings.zones
    page.section("zones", "Per unit of the line, and seconds. Also reach1_ohm, reach1_ohm_secondary, delay1_cycles.")
    for n, (reach, delay) in enumerate(zip(zones.reach_pu, zones.delay_s, strict=True), 1):
        page.key(f"reach{n}_pu", reach, origin=f"reach{n}")
        page.key(f"delay{n}_s", delay, origin=f"delay{n}")
    ending = "_ohm_secondary" if settings.line and not settings.line.primary else "_ohm"
    page.key(f"resistive_reach{ending}", zones.resistive_reach_ohm, origin="resistive_reach")
    page.key("characteristic", zones.characteristic, remark='or "mho"; for the conventional scheme')


def _far_source(page: Page, settings: Settings) -> None:
    source = settings.far_source
    page.section("far_source", "The network beyond the far bus, in primary ohms. Knowing it narrows the location.")
    page.key("kind", source.kind, "synchronous", 'or "converter" or "none"')
    page.impedance("1", source.z1_ohm, 1 + 15j)
    page.impedance("0", source.z0_ohm, 2 + 20j)
    page.key("error_pct", 100 * source.error, remark="how far off they may be", origin="error")
    page.key("current_limit_a", source.current_limit_a, 600, "a converter's")


def _scheme(page: Page, settings: Settings, record: Record) -> None:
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
