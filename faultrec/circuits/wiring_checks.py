"""Signs of wrong wiring or a bad measurement. Each test asks for a pattern that no sound record gives."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Literal

import numpy as np

from faultrec.arrays import Flags, Phasors
from faultrec.circuits.cycle_phasors import CyclePhasors, Waves, rotation_in
from faultrec.circuits.model import Doubt
from faultrec.circuits.names import THREE_PHASES, ChannelSet
from faultrec.symmetrical import sequences

Rotation = Literal["ABC", "ACB"]

_HEALTHY = 0.05  # a network without a fault keeps its voltage unbalance under 2 or 3%
_CLOSELY = 0.15
_UNEQUAL = {"voltage": 0.1, "current": 0.25}  # a transmission line's phases differ by a fifth of this at most
_IDENTICAL = 0.999  # a correlation: 2.5° apart, which two inputs on one conductor stay within
_ROLLED = ((1, 2, 0), (2, 0, 1))


def seen_rotation(waves: Waves | None) -> Rotation | None:
    """The order in which a set's phases peak, if it shows one."""
    if waves is None or not waves.live:
        return None
    if votes := float(waves.rotation @ waves.size[0]):
        return "ABC" if votes > 0 else "ACB"
    return None


def rotation_of(amperes: Waves, volts: Waves | None) -> Rotation | None:
    if seen := seen_rotation(volts):
        return seen
    if volts and volts.live and not _reversed_phases(volts, volts.all_clean):
        # No fault makes the negative-sequence voltage larger than the positive.
        _, positive, negative = np.abs(sequences(volts.phasors)).sum(axis=1)
        if max(positive, negative) > 1.5 * min(positive, negative):
            return "ABC" if positive > negative else "ACB"
    return seen_rotation(amperes)


def wiring_doubts(overview: CyclePhasors, currents: ChannelSet, voltages: ChannelSet | None) -> list[Doubt]:
    amperes = overview.waves(currents)
    volts = overview.waves(voltages) if voltages and overview.waves(voltages).live else None
    if not amperes.size.size:
        return []
    doubts: list[Doubt] = []
    healthy = np.arange(amperes.size.shape[1]) < 2  # without voltages, trust only the record's start
    if voltages and volts:
        if _exchanged(amperes, volts):
            message = (
                f"{_listed(overview, voltages)} behave like currents and {_listed(overview, currents)} like voltages. "
                "If their names are exchanged, say which is which in [channels] voltages and currents."
            )
            return [Doubt("phasing", message)]
        no_fault_current = (amperes.rotation != 0) | (not amperes.live)
        doubts += _copied_channel(overview, voltages)
        doubts += _polarity(overview, voltages, volts.all_clean)
        doubts += _dead_channel(overview, voltages, no_fault_current)
        doubts += _unequal_channel(overview, voltages, no_fault_current)
        if not doubts:
            healthy = (rotation_in(volts.phasors, _HEALTHY) != 0) & (volts.size[0] > 0.8 * volts.level)
    elif voltages and amperes.live:
        message = (
            f"{_listed(overview, voltages)} read nothing while current flows. Name the right channels in "
            "[channels] voltages, or set it to [] to go by the currents alone."
        )
        doubts.append(Doubt("no_voltages", message))
    if amperes.live and len(currents.positions) > 1:
        doubts += _copied_channel(overview, currents)
        doubts += _polarity(overview, currents, healthy & amperes.all_clean)
        doubts += _dead_channel(overview, currents, healthy)
        if volts and not doubts:
            doubts += _unequal_channel(overview, currents, healthy)
        if volts and not doubts:
            doubts += _phasing(overview, currents, volts, healthy)
    return doubts


def _listed(overview: CyclePhasors, channels: ChannelSet) -> str:
    return ", ".join(overview.ids(channels))


def _reversed_phases(waves: Waves, cycles: Flags) -> list[int]:
    """The phase whose reversal would balance a set that is never balanced as it stands."""
    if waves.rotation.any() or not cycles.any():
        return []
    phasors = waves.phasors[:, cycles]
    mended = [rotation_in(phasors * signs[:, None], _CLOSELY) != 0 for signs in 1 - 2 * np.eye(3)]
    return [phase for phase in range(3) if mended[phase].mean() >= 0.5 or mended[phase][:2].sum() == 2][:1]


def _polarity(overview: CyclePhasors, channels: ChannelSet, cycles: Flags) -> Iterator[Doubt]:
    waves, ids = overview.waves(channels), overview.ids(channels)
    device = "CT" if channels.quantity == "current" else "VT"
    if channels.terminals == THREE_PHASES:
        for phase in _reversed_phases(waves, cycles):
            yield Doubt(
                "polarity",
                f"{ids[phase]} looks reversed against the other two phases: its {device} may be wired backwards. "
                f'It is used as recorded; to flip it, set [channels] reversed = ["{ids[phase]}"].',
            )
    elif not waves.rotation.any() and cycles.any():
        for position, name in zip(channels.positions, ids, strict=True):
            if (rotation_in(overview.with_flipped(channels, position)[:, cycles], _CLOSELY) != 0).mean() >= 0.5:
                yield Doubt(
                    "polarity",
                    f"{name} looks reversed against the rest of {', '.join(ids)}: a {device} may be wired backwards. "
                    "They are used as recorded; name the wrong one in [channels] reversed.",
                )
                return


def _dead_channel(overview: CyclePhasors, channels: ChannelSet, healthy: Flags) -> Iterator[Doubt]:
    """One phase reads nothing throughout, while the other two are as in a sound system."""
    waves = overview.waves(channels)
    dead = int(waves.size.max(axis=1).argmin())
    if channels.terminals != THREE_PHASES or waves.size[dead].max() > 0.05 * waves.level:
        return
    others = [phase for phase in range(3) if phase != dead]
    completed = waves.phasors.copy()
    completed[dead] = -completed[others].sum(axis=0)  # balanced only if those are equal and 120° apart
    sound = (rotation_in(completed, _CLOSELY) != 0) & waves.clean[others].all(axis=0)
    if (sound & healthy & (waves.size[dead] < 0.05 * waves.size[others[0]])).any():
        advice = "name the right channel" + (", or only the two that have a CT," * (channels.quantity == "current"))
        yield Doubt(
            "dead_channel",
            f"{overview.ids(channels)[dead]} reads nothing while the other two phases are live: an open pole, or an "
            f"input that is not connected. If the latter, {advice} in [channels] {channels.quantity}s.",
        )


def _copied_channel(overview: CyclePhasors, channels: ChannelSet) -> Iterator[Doubt]:
    """Two phases are one wave throughout. A fault or an unloaded line can do that, but not 120° from the third."""
    waves, ids = overview.waves(channels), overview.ids(channels)
    if channels.terminals != THREE_PHASES or waves.rotation.any():
        return
    for one, other, third in ((0, 1, 2), (1, 2, 0), (0, 2, 1)):
        first, second = waves.phasors[[one, other]]
        alike = np.vdot(first, second).real > _IDENTICAL * np.linalg.norm(first) * np.linalg.norm(second)
        apart_deg = np.abs(np.angle(first * waves.phasors[third].conj(), deg=True))
        if alike and (waves.all_clean & (np.abs(apart_deg - 120) < 15)).any():
            yield Doubt(
                "phasing",
                f"{ids[one]} and {ids[other]} hold the same waveform: one phase is recorded twice, and another not at "
                f"all. Name the right channels in [channels] {channels.quantity}s.",
            )


def _unequal_channel(overview: CyclePhasors, channels: ChannelSet, healthy: Flags) -> Iterator[Doubt]:
    """From the start, the phases lie 120° apart and two are equal, but the third is steadily larger or smaller."""
    waves = overview.waves(channels)
    cycles = np.flatnonzero(healthy & waves.all_clean)[:2]
    if channels.terminals != THREE_PHASES or len(cycles) < 2 or cycles[0] > 0:
        return
    size = waves.size[:, cycles] / np.sort(waves.size[:, cycles], axis=0)[1]
    odd, gap = int(np.abs(np.log(size[:, 0])).argmax()), _UNEQUAL[channels.quantity]
    if abs(np.log(size[odd, 0])) <= gap:
        return
    mended = waves.phasors[:, cycles].copy()
    mended[odd] /= size[odd, 0]
    if (rotation_in(mended, gap / 6) != 0).all():
        name, device = overview.ids(channels)[odd], "CT" if channels.quantity == "current" else "VT"
        yield Doubt(
            "unequal_channel",
            f"{name} reads {size[odd, 0]:.2f} times the other two phases from the start, yet 120° from them: its "
            f"{device}'s ratio, or its multiplier in the header, may be wrong. It is used as recorded.",
        )


def _exchanged(amperes: Waves, volts: Waves) -> bool:
    """The "voltages" leap while the "currents", steady until then, sag."""
    if not amperes.live or not amperes.rotation[0]:
        return False
    cycle = int(volts.size.max(axis=0).argmax())
    before, during = amperes.size[:, 0], amperes.size[:, cycle]
    leaps = volts.peak > 3 * volts.size[:, 0].max()
    return bool(leaps and amperes.peak < 1.3 * before.max() and 0.05 < during.min() / before.min() < 0.9)


def _phasing(overview: CyclePhasors, currents: ChannelSet, volts: Waves, healthy: Flags) -> Iterator[Doubt]:
    amperes, ids = overview.waves(currents), overview.ids(currents)
    agreement = (rotation_in(amperes.phasors, _CLOSELY) * amperes.all_clean * volts.rotation)[healthy]
    order = _order_in_ground_fault(amperes, volts) or _order_in_fault(amperes, volts, healthy)
    if (agreement < 0).sum() > (agreement > 0).sum():
        yield Doubt(
            "phasing",
            f"{', '.join(ids)} rotate the other way from the voltages: two phases of one set are swapped. "
            "List both sets in the order A, B, C in [channels] currents and voltages.",
        )
    elif order and currents.terminals == THREE_PHASES:
        listed = ", ".join(f'"{ids[phase]}"' for phase in order)
        yield Doubt(
            "phasing",
            f"The fault shows on other phases in {', '.join(ids)} than in the voltages. "
            f"If the voltages' labels are right, set [channels] currents = [{listed}].",
        )


def _order_in_ground_fault(amperes: Waves, volts: Waves) -> Sequence[int] | None:
    """The currents moved round, if one phase alone carries the fault and another alone sags.

    A current in one phase changes that phase's voltage most, since a mutual impedance is less than a self impedance.
    """
    di, dv = np.abs(amperes.change(volts.drift)), np.abs(volts.steps)
    if not di.any():
        return None
    onset = int((di.max(axis=0) >= 0.7 * di.max()).argmax())
    carrying, sagging = int(di[:, onset].argmax()), int(dv[:, onset].argmax())
    if (
        carrying != sagging
        and volts.rotation[onset]
        and np.sort(di[:, onset])[1] < di[carrying, onset] / 3
        and amperes.size[carrying, onset + 2] > 2 * amperes.size[:, onset].max()
        and dv[carrying, onset] < dv[sagging, onset] / 2
        and volts.size[sagging, onset + 2] < 0.95 * volts.size[sagging, onset]
    ):
        return [(phase + carrying - sagging) % 3 for phase in range(3)]
    return None


def _order_in_fault(amperes: Waves, volts: Waves, healthy: Flags) -> Sequence[int] | None:
    """Another order of the currents, if only that one makes the first fault look like one in a passive network."""
    if len(healthy) < 5 or not healthy[:2].all() or healthy.all():
        return None
    onset = int(healthy.argmin())
    before, cycles = max(onset - 2, 0), np.arange(onset + 1, min(onset + 3, len(healthy)))
    # A converter, which is no passive network, gives well under twice its load current.
    if len(cycles) < 2 or amperes.size[:, cycles].max(axis=0).min() < 2 * amperes.size[:, before].max():
        return None
    # Load near unity power factor speaks for the labels: currents moved round by a phase would be 60° from it.
    load = np.vdot(amperes.phasors[:, before], volts.phasors[:, before])
    if amperes.rotation[before] and abs(load.real) > 0.87 * abs(load):
        return None
    drift = np.exp(1j * np.angle(np.vdot(volts.phasors[:, 0], volts.phasors[:, 1]))) ** (cycles - before)
    dv, di = (waves.phasors[:, cycles] - waves.phasors[:, before, None] * drift for waves in (volts, amperes))
    _, positive, negative = np.abs(sequences(di)).sum(axis=1)
    if min(positive, negative) < 0.3 * max(positive, negative) or _mismatch(dv, di) < 0.7:  # three phases tell nothing
        return None
    # Swapping two shorted phases only negates their currents, which fits as well; the load's rotation rules it out.
    in_step = amperes.rotation[before] * volts.rotation[before] > 0
    best = min(_ROLLED if in_step else permutations(range(3)), key=lambda order: _mismatch(dv, di[list(order)]))
    return best if _mismatch(dv, di[list(best)]) < 0.15 else None


def _mismatch(dv: Phasors, di: Phasors) -> float:
    """How far the changes are from one inductive impedance for the positive and the negative sequence; 0 to 1."""
    volts, amperes = sequences(dv)[1:].ravel(), sequences(di)[1:].ravel()
    product = np.vdot(amperes, volts)
    if abs(product.imag) <= 0.7 * abs(product):  # within 45° of a resistance
        return 1.0
    return float(max(0.0, 1 - (abs(product) / (np.linalg.norm(volts) * np.linalg.norm(amperes))) ** 2) ** 0.5)
