"""The CT and VT ratios that apply to a circuit."""

import math

from faultrec.circuits.model import Circuit, Phases
from faultrec.circuits.scaling import stated_ratio
from faultrec.circuits.units import unit_of
from faultrec.records.model import AnalogChannel, Record
from faultrec.settings.ratios import Ratios
from faultrec.settings.stated import Layer, Stated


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
    """The samples are scaled by this same reading."""
    ratio = stated_ratio(channel, unit_of(channel))
    return Stated(ratio, f"the record's channel {channel.id!r}") if ratio else None
