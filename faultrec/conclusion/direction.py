"""The fault's direction: each piece of evidence votes, with the weight that its assumptions earn here."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from faultrec.conclusion.fault_type import BALANCED, feeds_fault, machine_like, neutral_displaced
from faultrec.conclusion.model import Direction
from faultrec.frozen import frozen
from faultrec.network.line import LineModel
from faultrec.signals.first_wave import CLEAR_ENERGY
from faultrec.signals.measurement import Measurement
from faultrec.signals.waveforms import Waveforms
from faultrec.symmetrical import sequences

USUAL_ANGLE_DEG = 70.0  # between a distribution feeder's and a transmission line's
POWER_ANGLE_DEG = 55.0  # between a bolted fault's and a resistive one's
ENOUGH = 1.0  # one sound vote with nothing against it
MAJORITY = 2.0  # the weight for an answer, over that against it
# The fewer the assumptions, the more weight. No control acts within the first wave, and none on the zero sequence.
WEIGHTS = {"first_wave": 3.0, "zero_sequence": 2.0, "negative_sequence": 1.5, "power": 1.5, "incremental": 1.0}
BESIDE_CAPACITOR = 6.0  # divides the phasors' weights, so that together they are one sound vote
UNANIMOUS = 3  # with no first wave, so many will do: a capacitor seldom turns every sequence round at once
CHARGING_SHARE = 0.3  # of the current, which the line's own capacitance could draw
RIGHT_ANGLE_COSINE = 0.25  # within 15° of the boundary, an angle says nothing
CT_LEAK = 0.04  # of the largest sequence current: what unequal CTs make of it
VT_LEAK, LEAST_VOLTAGE = 0.01, 0.003  # the like for VTs: of the largest change, and of the healthy voltage
BEYOND_CONVERTER = 2.0  # times the load: more than a plant near its rating can add
MACHINE_I2 = 0.7  # of ΔI1: a converter that holds its I2 down gives less
LEAST_I1 = 0.05  # of the largest phase current: what unequal CTs make of a pure zero sequence
COLLAPSED_V = 0.005  # of the healthy voltage: a VT's output below this is mostly its own error
DOMINANT_DIP = 0.25  # of the healthy voltage: a fault this deep, not the load, sets the flow

Polarisation = Literal["zero_sequence", "negative_sequence", "incremental", "power", "first_wave"]
DirectionReason = Literal["no_voltages", "no_current", "not_solidly_earthed", "votes", "conflict", "too_slight"]


class DirectionVote(NamedTuple):
    answer: Direction | None
    reason: DirectionReason
    agreeing: tuple[Polarisation, ...] = ()
    against: tuple[Polarisation, ...] = ()


@frozen
class _Vote:
    name: Polarisation
    weight: float  # positive for forward


def find_direction(
    m: Measurement, line: LineModel | None, waveforms: Waveforms, transient_energy: float | None = None
) -> DirectionVote:
    if not m.levels.healthy_v:
        return DirectionVote(None, "no_voltages")
    if np.abs(m.i).max() < m.levels.clear_a:
        return DirectionVote(None, "no_current")
    unearthed = neutral_displaced(m) and abs(m.di[0]) < max(m.load_a, abs(m.di[1]))
    if unearthed and not feeds_fault(m):
        return DirectionVote(None, "not_solidly_earthed")

    votes = [_zero_sequence(m, line) if waveforms.has_v0 and waveforms.has_i0 and not unearthed else None]
    if waveforms.has_phase_currents:
        votes += [_negative_sequence(m, line), _incremental(m, line), _power(m)]
    # A series capacitor can make a source, or the line itself, look like the opposite, unless it plainly took no part.
    if line and line.series_capacitor and transient_energy != 0:
        signs = [vote.weight > 0 for vote in votes if vote and vote.weight]
        if transient_energy is not None or len(signs) < UNANIMOUS or len(set(signs)) > 1:
            votes = [vote and replace(vote, weight=vote.weight / BESIDE_CAPACITOR) for vote in votes]
    votes.append(_Vote("first_wave", -WEIGHTS["first_wave"] * _at_most_one((transient_energy or 0) / CLEAR_ENERGY)))
    cast = [vote for vote in votes if vote and vote.weight]
    # With nothing else to go by, a motor that goes on drawing power ahead looks like a converter that feeds a fault.
    power_alone = [(vote.name, vote.weight > 0) for vote in cast] == [("power", True)]
    if power_alone and abs(m.di[2]) > MACHINE_I2 * abs(m.di[1]) and negative_sequence_side(m, line) == "reverse":
        return DirectionVote(None, "conflict", ("power",), ("negative_sequence",))
    total = round(sum(vote.weight for vote in cast), 9)
    agreeing = [vote for vote in cast if vote.weight * total > 0]
    against = [vote for vote in cast if vote.weight * total <= 0]
    if abs(total) >= ENOUGH and MAJORITY * sum(abs(v.weight) for v in against) <= sum(abs(v.weight) for v in agreeing):
        return DirectionVote("forward" if total > 0 else "reverse", "votes", _names(agreeing), _names(against))
    return DirectionVote(None, "conflict" if against and agreeing else "too_slight", _names(agreeing), _names(against))


def negative_sequence_side(m: Measurement, line: LineModel | None) -> Direction | None:
    """By that alone, for a terminal whose machines are already known."""
    sign = _impedance_direction(m, line, 2) if _measurable(m, line, 2) else 0
    return None if abs(sign) < 1 else "forward" if sign > 0 else "reverse"


def _names(votes: list[_Vote]) -> tuple[Polarisation, ...]:
    return tuple(vote.name for vote in votes)


def _impedance_direction(m: Measurement, line: LineModel | None, sequence: int) -> float:
    """+1 to −1. For a fault ahead, ΔV/ΔI is minus the source behind; for one behind, the line and all beyond it."""
    seen_ohm = m.dv[sequence] / m.di[sequence]
    if line is None:
        along = seen_ohm * np.exp(-1j * np.radians(USUAL_ANGLE_DEG))
    else:
        z_ohm = line.z_ohm[sequence]
        if abs(seen_ohm) * line.b_s[sequence] > CHARGING_SHARE:
            return 0.0  # this may be the line's own charging current, which looks inductive from behind
        # Half the line as the threshold holds when a strong source, or a series capacitor, leaves little voltage.
        along = (seen_ohm - z_ohm / 2) * abs(z_ohm) / z_ohm
    return _at_most_one(-2 * along.real / abs(along)) if abs(along.real) > RIGHT_ANGLE_COSINE * abs(along) else 0.0


def _at_most_one(share: float) -> float:
    """Either way."""
    return float(min(max(share, -1), 1))


def _measurable(m: Measurement, line: LineModel | None, sequence: int) -> bool:
    """Clear of what unequal CTs and VTs make out of the other sequences."""
    current = abs(m.di[sequence]) > CT_LEAK * np.abs(m.di).max() + 2 * m.i_error.max() + m.levels.least_a / 2
    behind_v = abs(m.di[sequence] * line.z_ohm[sequence]) if line else 0.0
    return bool(
        current
        and max(abs(m.dv[sequence]), behind_v) > LEAST_VOLTAGE * m.levels.healthy_v + VT_LEAK * np.abs(m.dv).max()
    )


def _zero_sequence(m: Measurement, line: LineModel | None) -> _Vote | None:
    # Converters sit behind transformers, so this network is passive wherever they are.
    return (
        _Vote("zero_sequence", WEIGHTS["zero_sequence"] * _impedance_direction(m, line, 0))
        if _measurable(m, line, 0)
        else None
    )


def _negative_sequence(m: Measurement, line: LineModel | None) -> _Vote | None:
    # A converter's I2 is whatever its control makes it, and the converter may be on either side.
    trusted = machine_like(m) or (
        abs(m.di[2]) > BEYOND_CONVERTER * m.load_a and abs(m.di[2]) > MACHINE_I2 * abs(m.di[1])
    )
    return (
        _Vote("negative_sequence", WEIGHTS["negative_sequence"] * _impedance_direction(m, line, 2))
        if trusted and _measurable(m, line, 2)
        else None
    )


def _incremental(m: Measurement, line: LineModel | None) -> _Vote | None:
    balanced = abs(m.dv[2]) < BALANCED * abs(m.dv[1])
    trusted = m.prefault is not None and (
        machine_like(m) if not balanced else abs(m.di[1]) > BEYOND_CONVERTER * m.load_a
    )
    return (
        _Vote("incremental", WEIGHTS["incremental"] * _impedance_direction(m, line, 1))
        if trusted and _measurable(m, line, 1)
        else None
    )


def _power(m: Measurement) -> _Vote | None:
    """Machines and converters alike send active and reactive power toward a fault, once it outweighs the load."""
    v1, i1, healthy_v = sequences(m.v)[1], sequences(m.i)[1], m.levels.healthy_v
    if abs(i1) < m.levels.clear_a + LEAST_I1 * np.abs(m.i).max():
        return None
    # A collapsed voltage is trusted while it stands clear of its own error: a converter follows it, not the memory.
    collapsed = abs(v1) < COLLAPSED_V * healthy_v + 5 * m.v_error.max()
    if collapsed and not m.prefault:
        return None
    toward = np.cos(np.angle((sequences(m.before.v)[1] if collapsed else v1) / i1) - np.radians(POWER_ANGLE_DEG))
    dominance = max(abs(m.di[1]) / (m.load_a + m.levels.least_a), abs(m.dv[1]) / (DOMINANT_DIP * healthy_v))
    return _Vote("power", float(WEIGHTS["power"] * min(dominance, 1) ** 2 * _at_most_one(2 * toward)))
