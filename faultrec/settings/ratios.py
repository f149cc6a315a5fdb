"""The factor between secondary and primary ohms."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from faultrec.records.model import AnalogChannel, Record
from faultrec.settings.stated import Layer, Stated

if TYPE_CHECKING:
    from faultrec.circuits.model import Circuit, Phases


class Ratios(NamedTuple):
    ct: Stated | None
    vt: Stated | None
    doubts: tuple[str, ...] = ()

    @property
    def primary_per_secondary_ohm(self) -> float | None:
        return float(self.vt.value / self.ct.value) if self.ct and self.vt else None


def find_ratios(layer: Layer, record: Record, circuit: Circuit) -> Ratios:
    ct, ct_doubts = _choose("ct", layer, record, circuit.currents)
    vt, vt_doubts = _choose("vt", layer, record, circuit.voltages)
    return Ratios(ct, vt, ct_doubts + vt_doubts)


def _choose(kind: str, layer: Layer, record: Record, phases: Phases | None) -> tuple[Stated | None, tuple[str, ...]]:
    """Secondary samples and secondary ohms must be scaled alike, so the ratio that scaled the samples comes first."""
    given, side = layer.get(f"channels.{kind}_ratio"), layer.get(f"channels.side_{kind}_ratio")
    channel = record.analog[phases.positions[0]] if phases and phases.positions else None
    own = _ratio_of(channel) if channel else None
    if channel and channel.is_secondary:
        if given:
            return given, ()
        ratios = [ratio for ratio in (own, side) if ratio]
    else:
        ratios = [ratio for ratio in (given, side, own) if ratio]
    if not ratios:
        return None, ()
    used = ratios[0]
    return used, tuple(
        f"Secondary ohms were converted with a {kind.upper()} ratio of {used.value:g} from {used.source}, "
        f"but it is {other.value:g} in {other.source}"
        for other in ratios[1:]
        if not math.isclose(other.value, used.value, rel_tol=0.01)
    )


def _ratio_of(channel: AnalogChannel) -> Stated | None:
    # Imported here because circuits import the settings' model. The samples are scaled by this same reading.
    from faultrec.circuits.scaling import stated_ratio
    from faultrec.circuits.units import unit_of

    ratio = stated_ratio(channel, unit_of(channel))
    return Stated(ratio, f"the record's channel {channel.id!r}") if ratio else None
