"""The fault's type, from every angle whose assumptions hold at this terminal."""

from typing import Literal, NamedTuple

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.conclusion.ground_path import reaches_ground, zero_sequence_seen
from faultrec.frozen import frozen
from faultrec.signals.fault_criteria import in_open_phase
from faultrec.signals.measurement import Measurement
from faultrec.signals.phasors import State
from faultrec.signals.waveforms import Waveforms
from faultrec.symmetrical import FAMILIES, FAMILY, SINGLED_OUT, TO_PHASES, sequences

BALANCED = 0.15  # negative over positive sequence change: unequal arcs on three phases stay under this
CLEAR_MARGIN = 1.5  # in log-likelihood, between the best type and the next
WORST_PENALTY = 4.5  # any one angle may be wrong for a reason of its own
SOFTNESS_DEG = 15.0  # how far past its range an angle strays through load and unequal impedance angles
LEAST_VOLTAGE_CHANGE = 0.005  # of the healthy voltage: less is lost among the VTs' errors and the frequency's drift
STIFF_BUS = 0.03  # of the healthy voltage: a change of a few times the VTs' errors
UNSEEN_DIP = 0.05  # of the healthy voltage: a bus strays this far in service
EQUAL_SEQUENCES = 0.15  # machines give equal ΔI1 and I2, a multiple of 60° apart, to within their CTs and the load
MACHINE_MISMATCH = 0.35  # between Z1 and Z2, as a generator leaves its subtransient state
BEYOND_CONVERTER = 5.0  # times the load, which a converter reaches only when it runs under a quarter of its rating
DISPLACED_OVER_V2, DISPLACED_V0 = 5.0, 0.1  # effective earthing keeps Z0 under 3·Z1; and of the healthy voltage
HALF_BALANCED = 0.4  # V0 and V2 over ΔV1: an unbalanced fault gives about 1, and a converter halves that at most
I0_OVER_I2 = (0.3, 3.0)  # an earth fault's two currents divide between the ends about alike
LEAST_I0 = 0.03  # of I1: what unequal CTs make of a load
COUPLED, ALIKE = 0.5, 0.7  # of the faulted phase's change: what it induces in a healthy one; and a second faulted one
FAULT_I2 = 0.2  # of the load: more than the charging current of an unearthed system gives
TWO_PHASES_ALONE = 0.75  # I2 over ΔI1: machines give 1 between two phases, and less only if the ground takes a share
LIFTED = 1.4  # V2 over ΔV1: machines give at most 1, or a little more as a generator's Z1 changes
SAME_PHASE_DEG = 45.0  # the next phase lies 120° off

TypeReason = Literal[
    "no_zero_sequence",
    "balanced",
    "balanced_currents",
    "converter_currents",
    "tie",
    "angles",
    "heaviest_phase",
    "like_load",
    "residual_only",
    "nearly_balanced",
    "no_ground_current",
    "slight_ground",
    "open_pole",
    "open_pole_tie",
]


@frozen
class Finding:
    """An answer and its grounds, or None and what stands in the way."""

    answer: str | None
    reason: str


class PhaseSelection(NamedTuple):
    answer: str | None  # with the phases in order of rotation
    reason: TypeReason
    by_voltage: bool = False
    by_current: bool = False
    rivals: tuple[str, ...] = ()  # the types that fit about equally


@frozen
class _Angle:
    """One angle, referred to phases A, B and C, and the range that each family of faults gives it."""

    degrees: Floats
    ranges: dict[str, tuple[float, float]]

    def penalty(self, family: str, phase: int) -> float:
        if family not in self.ranges:
            return 0.0
        low, high = self.ranges[family]
        off_centre = abs((float(self.degrees[phase]) - (low + high) / 2 + 180) % 360 - 180)
        return min((max(off_centre - (high - low) / 2, 0) / SOFTNESS_DEG) ** 2 / 2, WORST_PENALTY)


def select_phases(m: Measurement, waveforms: Waveforms, transposed: bool = False) -> PhaseSelection:
    dv, di, has_v0 = np.abs(m.dv), np.abs(m.di), waveforms.has_v0
    has_currents = waveforms.has_phase_currents and di.max() > m.levels.least_a
    has_i0 = waveforms.has_i0 and has_currents
    by_voltage = dv.max() > LEAST_VOLTAGE_CHANGE * m.levels.healthy_v > 0
    # Only machines feed more than the load into a fault that hardly moves the voltage, and then currents tell more.
    stiff = m.prefault is not None and dv.max() < STIFF_BUS * m.levels.healthy_v and di[1] > m.load_a
    by_voltage = by_voltage and not (stiff and has_i0)
    machines = stiff or di[1] > BEYOND_CONVERTER * m.load_a
    if not (has_i0 or (has_v0 and by_voltage)):
        return PhaseSelection(None, "no_zero_sequence" if waveforms.has_phase_currents else "residual_only")
    if m.prefault is None and dv.max() < UNSEEN_DIP * m.levels.healthy_v:
        return _without_prefault(m)
    if by_voltage and neutral_displaced(m):
        fed = has_currents and feeds_fault(m)
        angles = [_displacement(m), *(_current_angles(m, False) if fed else [])]
        return _best(angles, ("AG", "BCG") if fed else ("AG",))._replace(by_voltage=True, by_current=fed)
    zero, positive, negative = dv if by_voltage else di
    if max(zero, negative) < BALANCED * positive:
        if not (by_voltage or machines):
            return PhaseSelection(None, "balanced_currents")
        return PhaseSelection("ABC", "balanced", by_voltage, not by_voltage)

    # Machines pass I2 in every unbalanced fault, and as much as ΔI1 unless two phases are grounded.
    equal = np.abs(m.di[2] - m.di[1] * np.exp(1j * np.pi / 3 * np.arange(6))).min() < EQUAL_SEQUENCES * di[1]
    passes_i2 = (machines and di[2] > BALANCED * di[1]) or equal
    by_current = has_currents and (machine_like(m) if by_voltage else passes_i2)
    if not (by_voltage or by_current):
        return PhaseSelection(None, "converter_currents")
    if zero + negative < HALF_BALANCED * positive:
        return PhaseSelection(None, "nearly_balanced")
    seen = zero_sequence_seen(m, by_voltage and has_v0, has_i0, transposed)
    angles = (_voltage_angles(m, seen.plain and has_v0) if by_voltage else []) + (
        _current_angles(m, seen.plain and has_i0) if by_current else []
    )
    found = _best(angles, ("AG", "BCG" if seen.plain else "BC"))
    if found.answer is None and not seen.plain:  # with so little zero sequence, one phase must win clearly
        found = _best(angles, ("BC",))
    if found.answer is None and m.prefault is None and _one_phase_alone(m) in found.rivals:
        return PhaseSelection(_one_phase_alone(m), "heaviest_phase")
    found = found._replace(by_voltage=by_voltage, by_current=by_current)
    if seen.plain or found.answer is None:
        return found
    grounded = reaches_ground(m, seen, found.answer)
    if FAMILY[found.answer] == "AG":
        return found if grounded else PhaseSelection(None, "no_ground_current", rivals=(found.answer,))
    if grounded is None or (not grounded and by_current and di[2] < TWO_PHASES_ALONE * di[1]):
        return PhaseSelection(None, "slight_ground", rivals=(found.answer, f"{found.answer}G"))
    return found._replace(answer=found.answer + "G" * grounded)


def select_live_phases(m: Measurement, open_pole: int) -> PhaseSelection:
    """An open pole upsets every sequence angle, and its VT may read anything, so the other two are compared."""
    if in_open_phase(m.before, State(m.v, m.i), open_pole):
        return PhaseSelection(FAMILIES["AG"][open_pole], "open_pole")
    live = np.delete(np.arange(3), open_pole)
    dv, di = np.abs(m.v - m.before.v)[live], np.abs(m.i - m.before.i)[live]
    moved = dv if dv.max() > STIFF_BUS * m.levels.healthy_v > 0 else di
    one, pair = FAMILIES["AG"][live[moved.argmax()]], FAMILIES["BC"][open_pole]
    if moved.min() < COUPLED * moved.max() or (di.min() < COUPLED**2 * di.max() and di.argmax() == moved.argmax()):
        return PhaseSelection(one, "open_pole")
    if moved.min() > ALIKE * moved.max() and di.min() > COUPLED * di.max():
        return PhaseSelection(pair + "G" * bool(3 * abs(m.di[0]) > COUPLED * di.max()), "open_pole")
    return PhaseSelection(None, "open_pole_tie", rivals=(one, f"{pair}G"))


def _one_phase_alone(m: Measurement) -> str | None:
    """Two faulted phases that machines feed carry about the same current."""
    size_a = np.abs(m.i)
    alone = np.sort(size_a)[1] < COUPLED * size_a.max() and abs(m.di[2]) > COUPLED * abs(m.di[1])
    return FAMILIES["AG"][size_a.argmax()] if alone and size_a.argmax() == np.abs(m.v).argmin() else None


def _best(angles: list[_Angle], families: tuple[str, ...]) -> PhaseSelection:
    names = [name for family in families for name in FAMILIES[family]]
    penalties = [sum(angle.penalty(FAMILY[name], SINGLED_OUT[name]) for angle in angles) for name in names]
    best, second = np.argsort(penalties)[:2]
    if penalties[second] - penalties[best] < CLEAR_MARGIN:
        return PhaseSelection(None, "tie", rivals=(names[best], names[second]))
    return PhaseSelection(names[best], "angles")


def _without_prefault(m: Measurement) -> PhaseSelection:
    """With no dip and no known load, only an earth fault on one phase shows: I2 and I0 agree on the heaviest phase."""
    phase = int(np.abs(m.i).argmax())
    alike = I0_OVER_I2[0] * abs(m.di[2]) < abs(m.di[0]) < I0_OVER_I2[1] * abs(m.di[2]) and abs(
        m.di[0]
    ) > LEAST_I0 * abs(m.di[1])
    if alike and abs(_referred_deg(m.di, 2, m.di[0], 0)[phase]) < SAME_PHASE_DEG:
        return PhaseSelection(FAMILIES["AG"][phase], "heaviest_phase")
    return PhaseSelection(None, "like_load")


def machine_like(m: Measurement) -> bool:
    """Whether the current comes from machines, which show one impedance to the positive and negative sequences."""
    one, two = m.dv[1] * m.di[2], m.dv[2] * m.di[1]
    return m.prefault is not None and bool(abs(one - two) < MACHINE_MISMATCH * max(abs(one), abs(two)))


def neutral_displaced(m: Measurement) -> bool:
    """An earth fault on a system that is not solidly earthed moves the neutral, and little else."""
    return bool(abs(m.dv[0]) > max(DISPLACED_OVER_V2 * abs(m.dv[2]), DISPLACED_V0 * m.levels.healthy_v))


def feeds_fault(m: Measurement) -> bool:
    """Whether a displaced neutral comes with a short circuit, as when the system is earthed only at the far end."""
    return machine_like(m) and bool(abs(m.di[2]) > FAULT_I2 * m.load_a + m.levels.clear_a)


def _displacement(m: Measurement) -> _Angle:
    """V0 opposes the earthed phase. Resistance shrinks it, and turns it along a circle whose diameter is that phase."""
    turn_deg = float(np.degrees(np.arccos(min(abs(m.dv[0]) / m.levels.healthy_v, 1))))
    return _Angle(
        _referred_deg(m.dv, 0, sequences(m.v)[1], 1), {"AG": (180 - turn_deg, 180 + turn_deg), "BCG": (-30, 90)}
    )


def _referred_deg(phasors: Phasors, sequence: int, reference: complex, reference_sequence: int) -> Floats:
    turn = TO_PHASES[:, sequence] / TO_PHASES[:, reference_sequence]
    return np.asarray(np.angle(phasors[sequence] * np.conj(reference) * turn, deg=True))


def _held_up(m: Measurement) -> bool:
    """Whether a converter, on either side, has so lifted V1 that its change says nothing of the fault."""
    if m.prefault is None or abs(m.dv[2]) < STIFF_BUS * m.levels.healthy_v:
        return False
    return bool(abs(sequences(m.v)[1]) > abs(sequences(m.prefault.v)[1]) or abs(m.dv[2]) > LIFTED * abs(m.dv[1]))


def _voltage_angles(m: Measurement, ground: bool) -> list[_Angle]:
    dv, v1 = m.dv, sequences(m.v)[1]
    # Resistance turns V2 ahead by up to the source's angle.
    angles = [_Angle(_referred_deg(dv, 2, v1, 1), {"AG": (165, 265), "BC": (-15, 75), "BCG": (-15, 75)})]
    if m.prefault and not (ground and _held_up(m)):
        # Converters turn ΔV1 a little; in BCG the ground path does too.
        angles.append(_Angle(_referred_deg(dv, 2, dv[1], 1), {"AG": (-30, 30), "BC": (150, 210), "BCG": (140, 220)}))
    if ground:
        # In BCG the ground's resistance turns V0 ahead by up to a right angle.
        angles.append(_Angle(_referred_deg(dv, 2, dv[0], 0), {"AG": (-20, 20), "BCG": (-90, 20)}))
    return angles


def _current_angles(m: Measurement, ground: bool) -> list[_Angle]:
    di = m.di
    angles = [_Angle(_referred_deg(di, 2, di[1], 1), {"AG": (-10, 10), "BC": (170, 190), "BCG": (150, 210)})]
    if ground and _held_up(m):
        angles.clear()
    if ground:
        angles.append(_Angle(_referred_deg(di, 2, di[0], 0), {"AG": (-25, 25), "BCG": (-90, 25)}))
    return angles
