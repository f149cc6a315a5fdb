"""A record's analog channels in three-phase groups, scaled as the analysis scales them or else as the record says."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from faultrec.arrays import Floats
from faultrec.circuits.cycle_phasors import CyclePhasors, to_phases
from faultrec.circuits.model import Circuit, Phases
from faultrec.circuits.names import THREE_PHASES, ChannelSet
from faultrec.circuits.scaling import stated_ratio, to_primary
from faultrec.circuits.sets import find_sets
from faultrec.circuits.units import Unit, units_of
from faultrec.oscillography.model import Channel, Group, Scale
from faultrec.records.model import AnalogChannel, Record
from faultrec.settings.model import Wiring

_SYMBOLS = {"voltage": "V", "current": "A"}
_ROUNDING = 1e-9  # of a channel's peak: what multiplying by one factor may leave


def group_channels(record: Record, circuit: Circuit | None, wiring: Wiring) -> tuple[tuple[Group, ...], float]:
    """Each channel in one group, and the nominal frequency. Phases that were worked out are groups besides."""
    units = units_of(record)
    channels = [
        Channel(each.id, _stated_scale(each, unit), each.values, each.skew_s)
        for each, unit in zip(record.analog, units, strict=True)
    ]
    groups, taken = [], set[int]()
    for quantity, phases in _analysed(circuit):
        assert circuit
        ratio = (
            wiring.vt_ratio or wiring.side_vt_ratio
            if quantity == "voltage"
            else wiring.ct_ratio or wiring.side_ct_ratio
        )
        members, own = _as_analysed(record, units, phases, quantity, circuit.primary, ratio)
        groups.append(Group(members, quantity, circuit.rotation, True, phases.has_zero_sequence))
        for position, member in zip(phases.positions if own else (), members, strict=False):
            taken.add(position)
            for alike in _rated_alike(record, position):  # a flag that proved wrong here is wrong there too
                channels[alike] = replace(channels[alike], scale=_unsigned(member.scale))

    nominal_hz, sets = record.frequency_hz or 50.0, []
    if record.analog and len(record.time_s) > 1:
        overview = CyclePhasors(record, wiring.frequency_hz, frozenset())
        nominal_hz = overview.nominal_hz
        sets = [] if overview.too_slow else find_sets(overview)
    analysed = {position for _, phases in _analysed(circuit) for position in phases.positions}
    others: dict[float, Group] = {}  # by place in the file
    for found in (each for each in sets if each.positions[1:] and analysed.isdisjoint(each.positions)):
        members = tuple(channels[position] for position in found.positions)
        turning = overview.waves(found).rotation.sum()
        rotation = "ACB" if turning < 0 or (not turning and circuit and circuit.rotation == "ACB") else "ABC"
        if len({(each.scale.unit, each.scale.side) for each in members}) > 1:
            continue
        if found.terminals == THREE_PHASES:
            taken.update(found.positions)
            others[min(found.positions)] = Group(members, found.quantity, rotation)
        else:
            others[max(found.positions) + 0.5] = Group(_rebuilt(found, members), found.quantity, rotation, False, False)
    others |= {at: Group((each,), units[at].quantity) for at, each in enumerate(channels) if at not in taken}
    return (*groups, *(others[at] for at in sorted(others))), circuit.nominal_hz if circuit else nominal_hz


def _analysed(circuit: Circuit | None) -> Iterator[tuple[str, Phases]]:
    if circuit and circuit.voltages:
        yield "voltage", circuit.voltages
    if circuit and not circuit.currents.residual_only:
        yield "current", circuit.currents


def _stated_scale(channel: AnalogChannel, unit: Unit) -> Scale:
    if unit.quantity is None or unit.per_unit or not unit.stated:
        return Scale(channel.unit)
    symbol, ratio = _SYMBOLS[unit.quantity], stated_ratio(channel, unit)
    if ratio is None:
        return Scale(symbol, unit.size)
    factor = unit.size * to_primary(channel, unit)
    return Scale(symbol, factor, "primary", factor / ratio)


def _as_analysed(
    record: Record, units: list[Unit], phases: Phases, quantity: str, primary: bool, set_ratio: float | None
) -> tuple[tuple[Channel, ...], bool]:
    """The three phases, and whether each is simply one of the record's channels, scaled."""
    symbol, members = _SYMBOLS[quantity], []
    for position, row in zip(phases.positions, phases.values, strict=False):
        channel, unit = record.analog[position], units[position]
        if (factor := _factor(channel.values(), row)) is None:
            break
        applied = abs(factor) / unit.size
        scaled = not np.isclose(applied, 1)
        ratio = applied if scaled else set_ratio or stated_ratio(channel, unit)
        scale = Scale(channel.unit if unit.per_unit else symbol, factor)
        if primary or scaled:
            scale = Scale(symbol, factor, "primary", factor / ratio if ratio else None)
        members.append(Channel(channel.id + " (reversed)" * (factor < 0), scale, channel.values, channel.skew_s))
    if len(members) == 3:
        return tuple(members), True
    scale = Scale(symbol, 1.0, "primary" if primary else "as recorded")
    return tuple(
        Channel(_rebuilt_name(quantity, phase), scale, phases.values[phase].copy, phases.skew_s[phase])
        for phase in range(3)
    ), False


def _factor(recorded: Floats, used: Floats) -> float | None:
    """What the analysis multiplied a channel by; None if it did more than that."""
    recorded, used = (np.nan_to_num(each, posinf=0, neginf=0) for each in (recorded, used))
    peak = int(np.abs(recorded).argmax())
    if not recorded[peak]:
        return None
    factor = float(used[peak] / recorded[peak])
    return factor if factor and np.abs(used - factor * recorded).max() <= _ROUNDING * abs(used[peak]) else None


def _rated_alike(record: Record, position: int) -> Iterator[int]:
    def rating(channel: AnalogChannel) -> tuple[object, ...]:
        return channel.unit, channel.primary, channel.secondary, channel.is_secondary

    model = record.analog[position]
    if model.primary != model.secondary:
        yield from (at for at, channel in enumerate(record.analog) if rating(channel) == rating(model))


def _unsigned(scale: Scale) -> Scale:
    return replace(
        scale, factor=abs(scale.factor), secondary_factor=scale.secondary_factor and abs(scale.secondary_factor)
    )


def _rebuilt(found: ChannelSet, members: tuple[Channel, ...]) -> tuple[Channel, ...]:
    """Phase quantities from line-to-line voltages or from two CTs."""

    def values(phase: int) -> Floats:
        rows = np.array([each.values() * each.scale.factor / first.scale.factor for each in members])
        return np.asarray(to_phases(found.terminals, rows)[phase])

    first = members[0]
    return tuple(
        Channel(_rebuilt_name(found.quantity, phase), first.scale, partial(values, phase), first.skew_s)
        for phase in range(3)
    )


def _rebuilt_name(quantity: str, phase: int) -> str:
    return f"{'V' if quantity == 'voltage' else 'I'}{'ABC'[phase]} (worked out)"
