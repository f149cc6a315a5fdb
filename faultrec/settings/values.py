"""Take merged values out of a layer in the model's units, and note where each came from."""

from collections.abc import Callable, Iterable
from typing import Any

from faultrec.settings.model import Origin
from faultrec.settings.ratios import Ratios
from faultrec.settings.stated import REMARK, Layer, Stated, is_line_impedance


def ohms_text(z: complex) -> str:
    return f"{z.real:.5g} + j{z.imag:.5g} ohm"


def percent(fraction: float) -> str:
    return f"{100 * fraction:g}%"


def _words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return f"{value:g}" if isinstance(value, float) else str(value)


class Values:
    def __init__(self, layer: Layer, ratios: Ratios) -> None:
        self.layer, self._ratios = layer, ratios
        self.origins: dict[str, Origin] = {}
        self.warnings: list[str] = []
        z1 = layer.get("line.z1")
        self.primary = not z1 or z1.unit != "secondary" or ratios.primary_per_secondary_ohm is not None

    def note(self, key: str, value: str, source: str | None = None) -> None:
        self.origins[key] = Origin(key, value, source or self.layer[key].source)

    def note_remarks(self) -> None:
        """And the ratios, where a relay's file has them, so that the user can check them."""
        for key, stated in self.layer.items():
            if key.startswith(REMARK) and key.removeprefix(REMARK) not in self.origins:
                self.note(key.removeprefix(REMARK), stated.value, stated.source)
        if self.layer.keys() & {"channels.side_ct_ratio", "channels.side_vt_ratio"}:
            self._note_ratios()

    def _note_ratios(self) -> None:
        for name, ratio in (("ct_ratio", self._ratios.ct), ("vt_ratio", self._ratios.vt)):
            if ratio:
                self.note(f"channels.{name}", f"{ratio.value:g}", ratio.source)

    def get(self, key: str, default: Any = None) -> Any:
        return self.layer[key].value if key in self.layer else default

    def doubt(self, path: str, oddities: Iterable[tuple[str, str]]) -> None:
        for name, message in oddities:
            self.warnings.append(f"{path}.{name} from {self.origins[f'{path}.{name}'].source}: {message}")

    def leave_out(self, key: str, why: str) -> None:
        self.warnings.append(f"{key} from {self.layer[key].source} is left out: {why}")

    def take(self, path: str, names: Iterable[str], words: Callable[[Any], str] = _words) -> dict[str, Any]:
        """Those of the named values that are stated. They need no conversion."""
        taken = {name: self.layer[f"{path}.{name}"].value for name in names if f"{path}.{name}" in self.layer}
        for name, value in taken.items():
            self.note(f"{path}.{name}", words(value))
        return taken

    def whole(self, key: str, length_km: float | None = None) -> Any:
        """Ohms or siemens for the whole length, on the line's side of the transformers. None if they cannot be had."""
        return self.in_range(key, self._converted(key, self.layer[key], length_km)) if key in self.layer else None

    def in_range(self, key: str, value: Any) -> Any:
        """Values that are each in range may still multiply to nonsense."""
        if isinstance(value, complex):
            sound = is_line_impedance(value)
        else:
            sound = not value or (value < 1 if key.endswith((".b1", ".b0")) else 1e-6 <= value <= 1e6)
        if sound:
            return value
        self.leave_out(key, f"it comes to {value:.4g}, which no line has")
        return None

    def _converted(self, key: str, stated: Stated, length_km: float | None) -> Any:
        factor = self._ratios.primary_per_secondary_ohm
        if stated.unit == "secondary" and not self.primary:
            return stated.value
        if stated.unit == "secondary" and factor:
            self.warnings += self._ratios.doubts
            self._note_ratios()
            return stated.value * factor
        if stated.unit == "secondary" or not self.primary:
            why = "primary and secondary ohms cannot be compared without ct_ratio and vt_ratio under [channels]"
            return self.leave_out(key, why)
        if stated.unit != "per_km":
            return stated.value
        return stated.value * length_km if length_km else self.leave_out(key, "it is per length, and none is given")
