"""Convert the merged values to the model's units, and note where each came from."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from faultrec.settings.model import Line, Origin, Scheme, Settings, Source, Thresholds, Wiring, Zones
from faultrec.settings.ratios import Ratios
from faultrec.settings.stated import DEFAULT, Layer, Stated, is_line_impedance
from faultrec.units import KM_PER_MILE

_SECTION_ORDER = ("line", "far_source", "zones", "elements", "scheme", "channels", "digital")


def wiring_of(layer: Layer) -> Wiring:
    stated = {field.name: layer.get(f"channels.{field.name}") for field in fields(Wiring)}
    return Wiring(**{name: value.value for name, value in stated.items() if value})


def ohms_text(z: complex) -> str:
    return f"{z.real:.5g} + j{z.imag:.5g} ohm"


def _words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return f"{value:g}" if isinstance(value, float) else str(value)


def _percent(fraction: float) -> str:
    return f"{100 * fraction:g}%"


class Resolver:
    """Builds the settings of one circuit."""

    def __init__(self, layer: Layer, ratios: Ratios, nominal_hz: float) -> None:
        self._layer, self._ratios, self._nominal_hz = layer, ratios, nominal_hz
        self._origins: dict[str, Origin] = {}
        self._warnings: list[str] = []

    def settings(self) -> Settings:
        line = self._line()
        return Settings(
            line=line,
            line_name=self._take("line", "name").get("name"),
            far_source=self._far_source(),
            zones=self._zones(line),
            thresholds=Thresholds(**self._take("elements")),
            scheme=Scheme(**self._take("scheme"), digital=self._take("digital")),
            wiring=self._wiring(),
            origins=tuple(sorted(self._origins.values(), key=lambda o: _SECTION_ORDER.index(o.key.split(".")[0]))),
            warnings=tuple(dict.fromkeys(self._warnings)),
        )

    def _note(self, key: str, value: str, source: str) -> None:
        self._origins[key] = Origin(key, value, source)

    def _take(self, section: str, *names: str, words: Callable[[Any], str] = _words) -> dict[str, Any]:
        """The section's stated values that need no conversion: those named, or else all."""
        taken = {}
        for key, stated in self._layer.items():
            home, name = key.split(".")
            if home == section and (not names or name in names):
                taken[name] = stated.value
                self._note(key, words(stated.value), stated.source)
        return taken

    def _wiring(self) -> Wiring:
        self._take("channels", *(field.name for field in fields(Wiring) if not field.name.startswith("side_")))
        return wiring_of(self._layer)

    def _far_source(self) -> Source:
        impedances = self._take("far_source", "z1", "z0", words=ohms_text)
        return Source(
            **self._take("far_source", "kind", "current_limit_a"),
            **{f"{name}_ohm": z for name, z in impedances.items()},
            **self._take("far_source", "error", words=_percent),
        )

    def _length_km(self) -> float | None:
        length = self._layer.get("line.length")
        return float(length.value * (KM_PER_MILE if length.unit == "mi" else 1)) if length else None

    def _whole_line(self, key: str, stated: Stated, primary: bool) -> Any:
        """The value for the whole line in primary or in secondary terms; None, with a warning, if it cannot be had."""
        return self._in_range(key, self._converted(key, stated, primary))

    def _in_range(self, key: str, value: Any) -> Any:
        """Values that are each in range may still multiply to nonsense."""
        if isinstance(value, complex):
            sound = is_line_impedance(value)
        else:
            sound = not value or (value < 1 if key in ("line.b1", "line.b0") else 1e-6 <= value <= 1e6)
        if sound:
            return value
        source = self._layer[key].source
        self._warnings.append(f"{key} from {source} is left out: it comes to {value:.4g}, which no line has")
        return None

    def _converted(self, key: str, stated: Stated, primary: bool) -> Any:
        factor = self._ratios.primary_per_secondary_ohm
        if stated.unit == "secondary" and not primary:
            return stated.value
        if stated.unit == "secondary" and factor:
            self._warnings += self._ratios.doubts
            for name, ratio in (("ct_ratio", self._ratios.ct), ("vt_ratio", self._ratios.vt)):
                if ratio:
                    self._note(f"channels.{name}", f"{ratio.value:g}", ratio.source)
            return stated.value * factor
        if stated.unit != "secondary" and primary:
            return stated.value * (self._length_km() if stated.unit == "per_km" else 1)
        self._warnings.append(
            f"{key} from {stated.source} is left out: primary and secondary ohms cannot be compared without "
            "ct_ratio and vt_ratio under [channels]"
        )
        return None

    def _line(self) -> Line | None:
        stated = self._layer.get("line.z1")
        if not stated:
            for key in ("line.z0", "line.length"):
                if key in self._layer:
                    self._warnings.append(
                        f"{key} from {self._layer[key].source} is of no use without the line's Z1: give --z1, or "
                        "r1_ohm and x1_ohm under [line]"
                    )
                    break
            return None
        primary = stated.unit != "secondary" or self._ratios.primary_per_secondary_ohm is not None
        z1 = self._whole_line("line.z1", stated, primary)
        if z1 is None:
            return None
        side = "primary" if primary else "secondary"
        self._note("line.z1", f"{ohms_text(z1)} {side}", stated.source)
        z0 = self._z0(z1, primary)
        if z0 is not None:
            self._note("line.z0", f"{ohms_text(z0)} {side}", self._layer["line.z0"].source)
        if length := self._layer.get("line.length"):
            self._note("line.length", f"{length.value:g} {length.unit or 'km'}", length.source)
        self._note("line.z1_error", _percent(Line.z1_error), DEFAULT)
        self._note("line.z0_error", _percent(Line.z0_error), DEFAULT)
        return Line(
            z1_ohm=z1,
            z0_ohm=z0,
            b1_s=self._susceptance("line.b1", primary),
            b0_s=self._susceptance("line.b0", primary),
            length_km=self._length_km(),
            shown_in="mi" if length and length.unit == "mi" else "km",
            primary=primary,
            **self._take("line", "z1_error", "z0_error", words=_percent),
            **self._take("line", "series_capacitor", "parallel_line", "tapped"),
        )

    def _z0(self, z1: complex, primary: bool) -> complex | None:
        stated = self._layer.get("line.z0")
        if not stated:
            return None
        z0: complex | None
        if stated.unit == "k0":
            z0 = z1 * (1 + 3 * stated.value)
        elif stated.unit == "re_xe":
            z0 = complex(z1.real * (1 + 3 * stated.value.real), z1.imag * (1 + 3 * stated.value.imag))
        else:
            z0 = self._converted("line.z0", stated, primary)
        return z0 if self._in_range("line.z0", z0) else None

    def _susceptance(self, key: str, primary: bool) -> float | None:
        stated = self._layer.get(key)
        siemens: float | None = self._whole_line(key, stated, primary) if stated else None
        if stated and siemens is not None:
            self._note(key, f"{siemens * 1e6:.5g} uS", stated.source)
        return siemens

    def _zones(self, line: Line | None) -> Zones:
        reaches = self._by_zone("reach", "pu", Zones.reach_pu, lambda key, stated: self._reach_pu(key, stated, line))
        delays = self._by_zone("delay", "s", Zones.delay_s, lambda _, stated: self._seconds(stated))
        stated = self._layer.get(key := "zones.resistive_reach")
        resistive = self._whole_line(key, stated, line.primary) if stated and line else None
        if line:
            source = stated.source if stated and resistive else DEFAULT
            self._note(key, f"{resistive or Zones.resistive_reach_ohm:.4g} ohm", source)
        return Zones(reaches, delays, resistive or Zones.resistive_reach_ohm)

    def _by_zone(
        self, name: str, unit: str, defaults: tuple[float, ...], convert: Callable[[str, Stated], float | None]
    ) -> tuple[float, float, float]:
        """A default gives way where it would fall out of order with a stated neighbour."""
        keys = [f"zones.{name}{n}" for n in "123"]
        given = [convert(key, self._layer[key]) if key in self._layer else None for key in keys]
        values = []
        for n, (key, value) in enumerate(zip(keys, given, strict=True)):
            source = DEFAULT if value is None else self._layer[key].source
            if value is None:
                floor = max((v for v in given[:n] if v is not None), default=0.0)
                value = min([max(defaults[n], floor), *(v for v in given[n + 1 :] if v is not None)])
            self._note(key, f"{value:.4g} {unit}", source)
            values.append(value)
        return values[0], values[1], values[2]

    def _reach_pu(self, key: str, stated: Stated, line: Line | None) -> float | None:
        if stated.unit == "pu":
            return float(stated.value)
        ohms = self._whole_line(key, stated, line.primary) if line else None
        reach: float | None = self._in_range(key, ohms / abs(line.z1_ohm)) if line and ohms else None
        return reach

    def _seconds(self, stated: Stated) -> float:
        return float(stated.value / (self._nominal_hz if stated.unit == "cycles" else 1))
