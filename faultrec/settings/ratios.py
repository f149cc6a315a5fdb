"""The factor between secondary and primary ohms."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from faultrec.records.model import Record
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
    if given := layer.get(f"channels.{kind}_ratio"):
        return given, ()
    side = layer.get(f"channels.side_{kind}_ratio")
    if not phases or not phases.positions:
        return side, ()
    channel = record.analog[phases.positions[0]]
    if not channel.primary or not channel.secondary:
        return side, ()
    ratio = channel.primary / channel.secondary
    if kind == "vt" and 1 < channel.primary < 1200 and 50 <= channel.secondary <= 130 and ratio < 20:
        ratio *= 1000  # rated in kV over V: no line's VT steps down by less than 20
    if not 1 < ratio < 1e6:  # 1:1 is what recorders write when they were not told
        return side, ()
    own = Stated(ratio, f"the record's channel {channel.id!r}")
    if not side or math.isclose(side.value, ratio, rel_tol=0.01):
        return side or own, ()
    used = own if channel.is_secondary else side
    doubt = (
        f"the {kind.upper()} ratio is {side.value:g} in {side.source} but {ratio:g} in {own.source}; "
        f"secondary ohms were converted with {used.value:g}. Set {kind}_ratio under [channels] to settle it"
    )
    return used, (doubt,)
