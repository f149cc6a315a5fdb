"""Build the line from the merged values: its layout, and the sums that a relay at this end would be set to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from faultrec.errors import InputError
from faultrec.settings.contradictions import FLAGS, PLACED, contradictions, label
from faultrec.settings.layout import MAIN, Capacitor, Layout, LineEnd, Reactor, Section, Tap, Tower
from faultrec.settings.model import Line
from faultrec.settings.plausibility import of_stretch
from faultrec.settings.stated import DEFAULT, kilometres, paths_of
from faultrec.settings.values import Values, ohms_text, percent
from faultrec.units import KM_PER_MILE

_IN_LAYOUT = ("line.sections", *PLACED, "line.towers")


def line_of(values: Values) -> Line | None:
    layer = values.layer
    source = next((layer[key].source for key in (*_IN_LAYOUT, "line.parallel") if key in layer), None)
    if source and (problems := list(contradictions(layer))):
        typed = (each.source for key, each in layer.items() if key.startswith("line.") and each.source.startswith("--"))
        source = next(typed, source)  # the file by itself was checked when it was read
        raise InputError("\n".join(f"{source}: {problem}" for problem in problems))
    if "line.z1" not in layer and "line.sections" not in layer:
        if key := next((key for key in ("line.z0", "line.length", *_IN_LAYOUT) if key in layer), None):
            values.warnings.append(
                f"{key} from {layer[key].source} is of no use without the line's Z1: give --z1, or "
                "r1_ohm and x1_ohm under [line]"
            )
        return None
    end = layer["line.end"].value if "line.end" in layer else LineEnd()
    lengths = [layer.get(f"{path}.length") for path in paths_of(layer, "line.sections") or ["line"]]
    in_miles = all(length and length.unit == "mi" for length in lengths)
    layout = _layout(values, in_miles) if layer.keys() & _IN_LAYOUT else None
    if layout:
        main, line = _total(layout.sections), _total(_relays_route(layout, end))
        _note_sums(values, line, end, in_miles)
    elif plain := _stretch(values, "line"):
        main = line = plain
        values.doubt("line", of_stretch(plain, values.primary))
    else:
        return None
    values.note("line.z1_error", percent(Line.z1_error), DEFAULT)
    values.note("line.z0_error", percent(Line.z0_error), DEFAULT)
    flags = _flags(values)
    return replace(
        line,
        shown_in="mi" if in_miles else "km",
        primary=values.primary,
        **values.take("line", ["z1_error", "z0_error"], percent),
        **flags,
        z0m_ohm=_mutual(values, main) if flags.get("parallel_line") else None,
        layout=layout,
        end=end,
    )


def _flags(values: Values) -> dict[str, Any]:
    flags = values.take("line", [*FLAGS, "transposed"])
    for flag, key in (*FLAGS.items(), ("parallel_line", "channels.parallel_residual")):
        if key in values.layer and flag not in flags:
            flags[flag] = True
            values.note(f"line.{flag}", "yes", values.layer[key].source)
    return flags


def _stretch(values: Values, path: str) -> Line | None:
    """The sums of a line, a section or a spur. None if its Z1 cannot be had."""
    length = values.layer.get(f"{path}.length")
    length_km = kilometres(length) if length else None
    z1 = values.whole(f"{path}.z1", length_km)
    if z1 is None:
        return None
    z0 = _zero_sequence(values, f"{path}.z0", z1, length_km, beyond=z1)
    b1, b0 = (values.whole(f"{path}.{name}", length_km) for name in ("b1", "b0"))
    line = Line(z1, z0, b1, b0, length_km)
    _note_stretch(values, path, line, bool(length and length.unit == "mi"))
    return line


def _note_stretch(values: Values, path: str, line: Line, in_miles: bool, source: str | None = None) -> None:
    for name, z in (("z1", line.z1_ohm), ("z0", line.z0_ohm)):
        if z is not None:
            values.note(f"{path}.{name}", f"{ohms_text(z)} {'primary' if values.primary else 'secondary'}", source)
    if line.length_km:
        length = f"{line.length_km / KM_PER_MILE:g} mi" if in_miles else f"{line.length_km:g} km"
        values.note(f"{path}.length", length, source)
    for name, siemens in (("b1", line.b1_s), ("b0", line.b0_s)):
        if siemens is not None:
            values.note(f"{path}.{name}", f"{siemens * 1e6:.5g} uS", source)


def _note_sums(values: Values, line: Line, end: LineEnd, in_miles: bool) -> None:
    if end.tap:
        how = f"{values.layer['line.taps'].source}: from the tap to the nearer end"
        _note_stretch(values, "line", line, in_miles, how)
    elif sections := values.layer.get("line.sections"):
        _note_stretch(values, "line", line, in_miles, f"{sections.source}: the sum of the sections")
    if end.listed:
        values.note("line.end", f"tap {end.tap}" if end.tap else end.side)
    else:
        values.note("line.end", "first, so places count from this record's end", DEFAULT)


def _zero_sequence(values: Values, key: str, z1: complex, length_km: float | None, beyond: complex) -> complex | None:
    """A relay's factor is a third of what the impedance has `beyond` Z1 (for Z0) or nothing (for the mutual)."""
    stated = values.layer.get(key)
    if stated and stated.unit == "k0":
        z = values.in_range(key, beyond + 3 * z1 * stated.value)
    elif stated and stated.unit == "re_xe":
        z = values.in_range(key, beyond + 3 * complex(z1.real * stated.value.real, z1.imag * stated.value.imag))
    else:
        z = values.whole(key, length_km)
    return None if z is None else complex(z)


def _mutual(values: Values, main: Line) -> complex | None:
    key = "line.parallel.z0m"
    z0m: complex | None = _zero_sequence(values, key, main.z1_ohm, main.length_km, beyond=0)
    if z0m and main.z0_ohm and z0m.imag >= main.z0_ohm.imag:
        values.leave_out(key, f"two circuits cannot share more than each has, and X0 is {main.z0_ohm.imag:.4g} ohm")
        return None
    if z0m:
        values.note(key, ohms_text(z0m))
    return z0m


def _layout(values: Values, in_miles: bool) -> Layout:
    sections = _sections(values, "line")
    length_km, x1_ohm = Layout(sections).length_km, _total(sections).z1_ohm.imag

    def placed(parts: str) -> list[tuple[str, float]]:
        places = []
        for path in paths_of(values.layer, parts):
            at = values.layer[f"{path}.at"]
            values.note(f"{path}.at", f"{at.value:g} {at.unit or 'km'}")
            places.append((path, min(kilometres(at), length_km)))
        return sorted(places, key=lambda place: place[1])

    layout = Layout(
        sections,
        taps=tuple(_tap(values, *place) for place in placed("line.taps")),
        capacitors=tuple(_capacitor(values, *place, x1_ohm) for place in placed("line.capacitors")),
        reactors=tuple(_reactor(values, *place) for place in placed("line.reactors")),
    )
    return replace(layout, towers=_towers(values, layout, in_miles)) if "line.towers" in values.layer else layout


def _towers(values: Values, layout: Layout, in_miles: bool) -> tuple[Tower, ...]:
    from faultrec.settings.towers import read_towers

    path = values.layer["line.towers"].value
    spurs = {tap.name: sum(section.length_km for section in tap.spur) for tap in layout.taps}
    towers, warnings = read_towers(path, {MAIN: layout.length_km} | spurs, "mi" if in_miles else "km")
    values.warnings += warnings
    values.note("line.towers", f"{len(towers)} in {path}")
    return towers


def _sections(values: Values, owner: str) -> tuple[Section, ...]:
    """Of the line or of a tap. One that lists none is a single overhead section itself."""
    sections = []
    for path in paths_of(values.layer, f"{owner}.sections") or [owner]:
        line = _stretch(values, path)
        if not line:
            raise InputError(values.warnings[-1].replace("is left out", "cannot be used"))
        if not line.length_km or not values.primary:
            needed = "the line's length" if values.primary else "primary ohms, or ct_ratio and vt_ratio"
            source = next(values.layer[key].source for key in _IN_LAYOUT if key in values.layer)
            raise InputError(f"{source}: placing taps, capacitors, reactors or towers needs {needed}")
        kind = values.take(path, ["kind"]) if path != owner else {}
        sections.append(Section(line.length_km, line.z1_ohm, line.z0_ohm, line.b1_s, line.b0_s, **kind))
        values.doubt(path, of_stretch(sections[-1]))
    lacking = [n for n, section in enumerate(sections, 1) if section.z0_ohm is None]
    if 0 < len(lacking) < len(sections):
        which = label(f"{owner}.sections.{lacking[0]}")
        values.warnings.append(f"{values.layer[f'{owner}.sections'].source}: {which} has no Z0, so the sum has none")
    return tuple(sections)


def _tap(values: Values, path: str, at_km: float) -> Tap:
    plain = values.take(path, ["name", "kind", "rating_mva"])
    spur = _sections(values, path) if values.layer.keys() & {f"{path}.sections", f"{path}.z1"} else ()
    if source_z0 := values.whole(f"{path}.source_z0"):
        values.note(f"{path}.source_z0", ohms_text(source_z0))
    return Tap(at_km=at_km, spur=spur, source_z0_ohm=source_z0, **plain)


def _reactance(values: Values, key: str) -> float | None:
    if key not in values.layer:
        return None
    ohms: float | None = values.whole(key)
    if ohms is None:
        raise InputError(values.warnings[-1].replace("is left out", "cannot be used"))
    values.note(key, f"{ohms:.5g} ohm")
    return ohms


def _capacitor(values: Values, path: str, at_km: float, line_x_ohm: float) -> Capacitor:
    level = values.take(path, ["protective_level"], lambda volts: f"{volts / 1000:g} kV")
    x_ohm = _reactance(values, f"{path}.x") or 0.0
    if x_ohm > line_x_ohm:
        values.doubt(path, [("x", f"{x_ohm:.4g} ohm is more than the line's own X1; check the units")])
    return Capacitor(at_km, x_ohm, level.get("protective_level"))


def _reactor(values: Values, path: str, at_km: float) -> Reactor:
    rating = values.take(path, ["rating_mvar", "rated_kv"])
    x1 = _reactance(values, f"{path}.x1") or rating["rated_kv"] ** 2 / rating["rating_mvar"]
    x0 = _reactance(values, f"{path}.x0") or x1 + 3 * (_reactance(values, f"{path}.neutral_x") or 0)
    return Reactor(at_km, x1, x0)


def _relays_route(layout: Layout, end: LineEnd) -> Sequence[Section]:
    """From a tap, to whichever end of the main line is fewer ohms away: zone 1 must stop short of both."""
    tap = next((tap for tap in layout.taps if tap.name == end.tap), None)
    if not tap:
        return layout.sections
    legs = (_first_km(layout.sections, tap.at_km), _first_km(layout.sections[::-1], layout.length_km - tap.at_km))
    routes = [route for leg in legs if (route := [*tap.spur, *leg])]
    return min(routes, key=lambda route: abs(_total(route).z1_ohm))


def _first_km(sections: Sequence[Section], km: float) -> list[Section]:
    taken = []
    for section in sections:
        share = min(km / section.length_km, 1)
        if share > 1e-9:
            sums = {name: getattr(section, name) for name in ("length_km", "z1_ohm", "z0_ohm", "b1_s", "b0_s")}
            taken.append(replace(section, **{name: value and value * share for name, value in sums.items()}))
        km -= section.length_km
    return taken


def _total(sections: Sequence[Section]) -> Line:
    """Susceptance that is not given is negligible as a rule, but a missing Z0 is not."""
    z0 = [section.z0_ohm for section in sections if section.z0_ohm is not None]
    b1 = [section.b1_s for section in sections if section.b1_s is not None]
    b0 = [section.b0_s for section in sections if section.b0_s is not None]
    return Line(
        z1_ohm=sum(section.z1_ohm for section in sections),
        z0_ohm=sum(z0) if len(z0) == len(sections) else None,
        b1_s=sum(b1) if b1 else None,
        b0_s=sum(b0) if b0 else None,
        length_km=sum(section.length_km for section in sections),
    )
