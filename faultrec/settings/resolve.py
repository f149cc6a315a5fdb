"""Build one circuit's settings from the merged values."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from functools import lru_cache

from faultrec.settings.keys import IN_UNITS, PLAIN, SECTIONS
from faultrec.settings.line import line_of
from faultrec.settings.model import Line, RelayAnswer, Scheme, Settings, Source, Thresholds, Wiring, Zones
from faultrec.settings.plausibility import of_zones
from faultrec.settings.ratios import Ratios
from faultrec.settings.stated import DEFAULT, UNREAD, Layer, Stated
from faultrec.settings.values import Values, ohms_text, percent


def resolve(layer: Layer, ratios: Ratios, nominal_hz: float) -> Settings:
    """Raises InputError if the line's parts do not make one line."""
    if "line.towers" in layer:  # that file may have changed
        return _resolve(layer, ratios, nominal_hz)
    return _remembered(tuple(layer.items()), ratios, nominal_hz)


@lru_cache(maxsize=64)  # an audit meets the same values for each record of a line's end
def _remembered(stated: tuple[tuple[str, Stated], ...], ratios: Ratios, nominal_hz: float) -> Settings:
    return _resolve(dict(stated), ratios, nominal_hz)


def _resolve(layer: Layer, ratios: Ratios, nominal_hz: float) -> Settings:
    values = Values(layer, ratios)
    line = line_of(values)
    name = values.take("line", ["name"]).get("name")
    far_source, zones = _far_source(values), _zones(values, line, nominal_hz)
    plain = {section: values.take(section, PLAIN[section]) for section in ("elements", "scheme", "channels", "digital")}
    values.note_remarks()
    return Settings(
        line=line,
        line_name=name,
        far_source=far_source,
        zones=zones,
        thresholds=Thresholds(**plain["elements"]),
        scheme=Scheme(**plain["scheme"], digital=plain["digital"], trip_elements=values.get("relay.trip_elements", ())),
        wiring=wiring_of(layer),
        relay_answer=_placed(values.get("relay.answer"), line),
        origins=tuple(sorted(values.origins.values(), key=lambda origin: SECTIONS.index(origin.key.split(".")[0]))),
        files=(values.get("line.towers"),) if "line.towers" in layer else (),
        warnings=tuple(dict.fromkeys(values.warnings)),
    )


def wiring_of(layer: Layer) -> Wiring:
    stated = {field.name: layer.get(f"channels.{field.name}") for field in fields(Wiring)}
    return Wiring(**{name: value.value for name, value in stated.items() if value})


def _placed(answer: RelayAnswer | None, line: Line | None) -> RelayAnswer | None:
    """A relay that locates in per unit, or in a unit that it does not name, needs the line's length."""
    if answer and answer.location_km is None and answer.location_pu is not None and line and line.length_km:
        return answer if line.end.tap else replace(answer, location_km=answer.location_pu * line.length_km)
    return answer


def _far_source(values: Values) -> Source:
    impedances = values.take("far_source", ["z1", "z0"], ohms_text)
    return Source(
        **values.take("far_source", PLAIN["far_source"]),
        **{f"{name}_ohm": z for name, z in impedances.items()},
        **values.take("far_source", ["error"], percent),
    )


def _zones(values: Values, line: Line | None, nominal_hz: float) -> Zones:
    def reach_pu(key: str, stated: Stated) -> float | None:
        if stated.unit == "pu":
            return float(stated.value)
        ohms = values.whole(key) if line else None
        reach: float | None = values.in_range(key, ohms / abs(line.z1_ohm)) if line and ohms else None
        return reach

    def delay_s(_: str, stated: Stated) -> float:
        return float(stated.value / (nominal_hz if stated.unit == "cycles" else 1))

    reaches = _by_zone(values, "reach", "pu", Zones.reach_pu, reach_pu)
    delays = _by_zone(values, "delay", "s", Zones.delay_s, delay_s)
    resistive = values.whole("zones.resistive_reach") if line else None
    zones = Zones(reaches, delays, resistive or Zones.resistive_reach_ohm)
    if line:
        values.note("zones.resistive_reach", f"{zones.resistive_reach_ohm:.4g} ohm", None if resistive else DEFAULT)
    values.doubt("zones", of_zones(zones))
    sources = {key.removeprefix("zones."): origin.source for key, origin in values.origins.items()}
    assumed = frozenset(name for name in IN_UNITS["zones"] if sources.get(name, DEFAULT) == DEFAULT)
    unread = frozenset(name for name in assumed if values.layer.keys() & {f"zones.{name}", f"{UNREAD}{name}"})
    return replace(zones, assumed=assumed, unread=unread, **values.take("zones", PLAIN["zones"]))


def _by_zone(
    values: Values, name: str, unit: str, defaults: tuple[float, ...], convert: Callable[[str, Stated], float | None]
) -> tuple[float, float, float]:
    """A default gives way where it would fall out of order with a stated neighbour."""
    keys = [f"zones.{name}{n}" for n in "123"]
    given = [convert(key, values.layer[key]) if key in values.layer else None for key in keys]
    found = []
    for n, (key, value) in enumerate(zip(keys, given, strict=True)):
        source = DEFAULT if value is None else None
        if value is None:
            floor = max((v for v in given[:n] if v is not None), default=0.0)
            value = min([max(defaults[n], floor), *(v for v in given[n + 1 :] if v is not None)])
        values.note(key, "never" if value == math.inf else f"{value:.4g} {unit}", source)
        found.append(value)
    return found[0], found[1], found[2]
