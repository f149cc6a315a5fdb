"""The line's part of the `faultrec.toml` that `faultrec init` writes."""

import os
from contextlib import suppress
from pathlib import Path

from faultrec.circuits.model import Circuit
from faultrec.records.model import Record
from faultrec.report.starter_page import Page
from faultrec.settings.layout import Capacitor, Layout, Reactor, Section, Tap
from faultrec.settings.model import Line, Settings
from faultrec.units import KM_PER_MILE

_SPUR = Section(5, 0.45 + 2.5j, 0.9 + 5.1j)
_EXAMPLE = Layout(
    sections=(Section(92, 8.2 + 46.7j, 16.5 + 93.4j), Section(8, 0.3 + 1.5j, 1.5 + 1.2j, 500e-6, 500e-6, "cable")),
    taps=(Tap("Wind farm", 30, "converter", (_SPUR,), 200, 28.5j),),
    capacitors=(Capacitor(0, 20, 120e3),),
    reactors=(Reactor(0, 2000, 2000),),
)
_EXPLAINED = {
    "sections": "Overhead and cable sections in order from this end, in place of the length and impedances above.",
    "parallel": "The zero-sequence mutual impedance to another circuit between the same buses.",
    "taps": "A tap, with the length and impedances of its spur. Places count from this end.",
    "capacitors": "A series capacitor. At 0 it lies between this end's VT and the line.",
    "reactors": "A shunt reactor inside the CTs. rating_mvar with rated_kv may replace x1_ohm.",
}


def write_line(page: Page, settings: Settings, record: Record, circuit: Circuit | None) -> None:
    """Places that count from another end than the record's keep doing so, under `[[lines]]`."""
    line = settings.line
    layout = line.layout if line else None
    table = "lines" if line and layout and line.end.side != "first" else "line"
    page.section(
        "line",
        "Primary ohms for the whole line. In place of _ohm a key may end in _ohm_per_km, _ohm_per_mi or",
        "_ohm_secondary. z1_ohm with z1_deg may replace R and X, and k0 with k0_deg may replace Z0.",
        heading="[[lines]]" if table == "lines" else "",
    )
    if not line:
        page.comment("No line data was found. The numbers below are examples: distances need your line's own.")
    page.key("name", settings.line_name, "Eastfield-Harbour 1")
    unit = line.shown_in if line else "km"
    in_sections = bool(layout and not _is_plain(layout.sections))
    if not layout:
        _sums(page, line)
    elif not in_sections:
        page.values(_stretch(layout.sections[0], unit))
    for name, example in (("z1_error", 100 * Line.z1_error), ("z0_error", 100 * Line.z0_error)):
        page.key(f"{name}_pct", line and 100 * getattr(line, name), example, "how far off the data may be", name)
    for name in ("series_capacitor", "parallel_line", "tapped"):
        page.key(name, getattr(line, name, None) or None, True, "there is one, even if it is not described below")
    page.key("transposed", line and line.transposed, True, "unset, it may not be")
    towers = _from_the_record(settings.files[-1], record) if layout and layout.towers else None
    page.key("towers", towers, "towers.csv", "names of structures, and their distances")

    parts = _parts(table, layout, line.z0m_ohm if line else None, unit, in_sections)
    examples = _parts(table, _EXAMPLE, 5 + 30j, "km", in_sections=True)
    for kind, explanation in _EXPLAINED.items():
        if parts[kind] or table == "line":
            page.tables(parts[kind] or examples[kind], "" if parts[kind] else explanation)
    if line and table == "lines":
        names: dict[str, object] = {
            key: name for key in ("station", "recorder") if (name := getattr(record, key).strip())
        }
        terminal = {"tap": line.end.tap} if line.end.tap else {"side": line.end.side}
        page.tables([("[[lines.ends]]", {**(names or {"circuit": circuit and circuit.name}), **terminal})])


def _sums(page: Page, line: Line | None) -> None:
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


def _from_the_record(path: Path, record: Record) -> str:
    """The new file lies beside the record."""
    folder = (record.files[0] if record.files else Path(record.path)).parent
    with suppress(ValueError):  # on another drive
        return Path(os.path.relpath(path, folder)).as_posix()
    return path.absolute().as_posix()


def _is_plain(sections: tuple[Section, ...]) -> bool:
    return len(sections) == 1 and sections[0].kind == "overhead"


def _length(name: str, km: float, unit: str) -> dict[str, object]:
    return {f"{name}_{unit}": km / KM_PER_MILE if unit == "mi" else km}


def _stretch(section: Section, unit: str) -> dict[str, object]:
    return _length("length", section.length_km, unit) | {
        "{}1_ohm": section.z1_ohm,
        "{}0_ohm": section.z0_ohm,
        "b1_us": section.b1_s and section.b1_s * 1e6,
        "b0_us": section.b0_s and section.b0_s * 1e6,
    }


def _parts(
    table: str, layout: Layout | None, z0m_ohm: complex | None, unit: str, in_sections: bool
) -> dict[str, list[tuple[str, dict[str, object]]]]:
    """Each table's heading and values, by the kind of part."""
    parts: dict[str, list[tuple[str, dict[str, object]]]] = {kind: [] for kind in _EXPLAINED}

    def add(path: str, values: dict[str, object]) -> None:
        parts[path.split(".")[0]].append((f"[[{table}.{path}]]", values))

    if z0m_ohm:
        parts["parallel"].append((f"[{table}.parallel]", {"{}0m_ohm": z0m_ohm}))
    if not layout:
        return parts
    for section in layout.sections if in_sections else ():
        add("sections", {"kind": section.kind, **_stretch(section, unit)})
    for tap in layout.taps:
        spur = _stretch(tap.spur[0], unit) if _is_plain(tap.spur) else {}
        plant = {"rating_mva": tap.rating_mva, "source_{}0_ohm": tap.source_z0_ohm}
        add("taps", {"name": tap.name, "kind": tap.kind, **_length("at", tap.at_km, unit), **spur, **plant})
        for section in () if spur else tap.spur:
            add("taps.sections", {"kind": section.kind, **_stretch(section, unit)})
    for capacitor in layout.capacitors:
        level_kv = capacitor.protective_level_v and capacitor.protective_level_v / 1000
        add(
            "capacitors",
            _length("at", capacitor.at_km, unit) | {"x_ohm": capacitor.x_ohm, "protective_level_kv": level_kv},
        )
    for reactor in layout.reactors:
        add("reactors", _length("at", reactor.at_km, unit) | {"x1_ohm": reactor.x1_ohm, "x0_ohm": reactor.x0_ohm})
    return parts
