"""The fault's type, from every angle whose assumptions hold at this terminal."""

from dataclasses import dataclass

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import FAMILIES, TO_PHASES, sequences

BALANCED = 0.15  # negative over positive sequence change: unequal arcs on three phases stay under this
CLEAR_MARGIN = 1.5  # in log-likelihood, between the best type and the next
WORST_PENALTY = 4.5  # any one angle may be wrong for a reason of its own
SOFTNESS_DEG = 15.0  # how far past its range an angle strays through load and unequal impedance angles


@dataclass(frozen=True)
class Finding:
    """An answer and its grounds, or None and what stands in the way."""

    answer: str | None
    reason: str


@dataclass(frozen=True)
class _Angle:
    """One angle, referred to phases A, B and C, and the range that each family of faults gives it."""

    degrees: Floats
    ranges: dict[str, tuple[float, float]]

    def penalty(self, family: str) -> Floats:
        if family not in self.ranges:
            return np.zeros(3)
        low, high = self.ranges[family]
        off_centre = np.abs((self.degrees - (low + high) / 2 + 180) % 360 - 180)
        return np.minimum((np.maximum(off_centre - (high - low) / 2, 0) / SOFTNESS_DEG) ** 2 / 2, WORST_PENALTY)


def find_type(m: Measurement, has_v0: bool, has_i0: bool) -> Finding:
    """The type, with the phases in order of rotation."""
    dv, di = np.abs(m.dv), np.abs(m.di)
    # Under half a per cent, a change of voltage is lost among the VTs' own errors and the frequency's drift.
    by_voltage = dv.max() > 0.005 * m.levels.healthy_v > 0
    # Only machines feed more than the load into a fault that hardly moves the voltage, and then currents tell more.
    stiff = m.prefault is not None and dv.max() < 0.03 * m.levels.healthy_v and di[1] > m.load_a
    by_voltage = by_voltage and not (stiff and has_i0)
    machines = stiff or _beyond_any_converter(m)
    if not (has_i0 or (has_v0 and by_voltage)):
        return Finding(None, "The type needs the zero sequence, which neither the voltages nor the currents carry.")
    ground = _grounded(m, by_voltage and has_v0, has_i0)
    if m.prefault is None and dv.max() < 0.05 * m.levels.healthy_v:
        return _slight_and_unseen(m)
    if (dv[2] < BALANCED * dv[1] and dv[0] < BALANCED * dv[1]) if by_voltage else (di[[0, 2]].max() < BALANCED * di[1]):
        if not (by_voltage or machines):
            return Finding(
                None, "The currents are balanced, but a converter's are in any fault; voltages would settle the type."
            )
        return Finding("ABC", f"The {'voltages' if by_voltage else 'currents'} changed alike on all three phases.")

    # Machines pass I2 in every unbalanced fault, and as much as ΔI1 unless two phases are grounded.
    passes_i2 = (machines and di[2] > BALANCED * di[1]) or abs(di[2] - di[1]) < 0.1 * di[1]
    by_current = machine_like(m) if by_voltage else passes_i2
    angles = (_voltage_angles(m, ground and has_v0) if by_voltage else []) + (
        _current_angles(m, ground and has_i0) if by_current else []
    )
    if not angles:
        return Finding(
            None, "The currents may be a converter's, which hide the faulted phases; voltages would settle the type."
        )
    families = ("AG", "BCG") if ground else ("BC",)
    names = [name for family in families for name in FAMILIES[family]]
    penalties = np.concatenate([sum(angle.penalty(family) for angle in angles) for family in families])
    best, second = np.argsort(penalties)[:2]
    if penalties[second] - penalties[best] < CLEAR_MARGIN:
        return Finding(
            None,
            f"The sequence angles fit {names[best]} and {names[second]} about equally; "
            "the far end's record may settle it.",
        )
    source = " and ".join(word for word, used in (("voltages", by_voltage), ("currents", by_current)) if used)
    grounds = (
        f"The angles between the sequence {source} give the type, {'with' if ground else 'with no'} zero sequence."
    )
    if not m.levels.healthy_v:
        grounds += " With no voltages, that assumes that machines fed the fault: a converter's currents can mislead."
    return Finding(names[best], grounds)


def _slight_and_unseen(m: Measurement) -> Finding:
    """With no dip and no known load, only an earth fault on one phase shows: I2 and I0 agree on the heaviest phase."""
    phase = int(np.abs(m.i).argmax())
    alike = 0.3 * abs(m.di[2]) < abs(m.di[0]) < 3 * abs(m.di[2]) and abs(m.di[0]) > 0.03 * abs(m.di[1])
    if alike and abs(_referred_deg(m.di, 2, m.di[0], 0)[phase]) < 45:
        return Finding(FAMILIES["AG"][phase], "I2 and I0 agree on the phase that carries the most current.")
    return Finding(None, "With no pre-fault data and no dip in the voltage, the fault cannot be told from the load.")


def machine_like(m: Measurement) -> bool:
    """Whether the current comes from machines, which show one impedance to the positive and negative sequences."""
    one, two = m.dv[1] * m.di[2], m.dv[2] * m.di[1]
    return m.prefault is not None and bool(abs(one - two) < 0.35 * max(abs(one), abs(two)))


def neutral_displaced(m: Measurement) -> bool:
    """An earth fault on a system that is not solidly earthed moves the neutral, and little else."""
    return bool(abs(m.dv[0]) > max(5 * abs(m.dv[2]), 0.1 * m.levels.healthy_v))


def _beyond_any_converter(m: Measurement) -> bool:
    """Five times the load, which a converter reaches only when it runs under a quarter of its rating."""
    return bool(abs(m.di[1]) > 5 * m.load_a)


def _grounded(m: Measurement, by_voltage: bool, by_current: bool) -> bool:
    """Above what unequal instruments and an untransposed line turn into zero sequence: 1 or 2%."""
    dv, di = np.abs(m.dv), np.abs(m.di)
    v_share = dv[0] / (0.015 * max(dv[2], 1e-9) + 0.0005 * m.levels.healthy_v + m.v_error.max()) if by_voltage else 0
    i_share = di[0] / (0.015 * di[1:].max() + 2 * m.i_error.max() + 0.1 * m.levels.least_a) if by_current else 0
    # A source with no earth passes no I0 and a solid one holds V0 down, so either can speak alone if it is loud.
    return bool(
        max(v_share, i_share) > 3
        or min(v_share, i_share) > 1
        or (not (by_voltage and by_current) and v_share + i_share > 1.5)
    )


def _referred_deg(phasors: Phasors, sequence: int, reference: complex, reference_sequence: int) -> Floats:
    turn = TO_PHASES[:, sequence] / TO_PHASES[:, reference_sequence]
    return np.asarray(np.angle(phasors[sequence] * np.conj(reference) * turn, deg=True))


def _voltage_angles(m: Measurement, ground: bool) -> list[_Angle]:
    dv, v1 = m.dv, sequences(m.v)[1]
    if neutral_displaced(m):
        return [_Angle(_referred_deg(dv, 0, v1, 1), {"AG": (130, 230), "BCG": (-30, 30)})]
    # Resistance turns V2 ahead by up to the source's angle.
    angles = [_Angle(_referred_deg(dv, 2, v1, 1), {"AG": (165, 265), "BC": (-15, 75), "BCG": (-15, 75)})]
    if m.prefault:
        # Converters turn ΔV1 a little; in BCG the ground path does too.
        angles.append(_Angle(_referred_deg(dv, 2, dv[1], 1), {"AG": (-30, 30), "BC": (150, 210), "BCG": (140, 220)}))
    if ground:
        # In BCG the ground's resistance turns V0 ahead by up to a right angle.
        angles.append(_Angle(_referred_deg(dv, 2, dv[0], 0), {"AG": (-20, 20), "BCG": (-90, 20)}))
    return angles


def _current_angles(m: Measurement, ground: bool) -> list[_Angle]:
    di = m.di
    angles = [_Angle(_referred_deg(di, 2, di[1], 1), {"AG": (-10, 10), "BC": (170, 190), "BCG": (150, 210)})]
    if ground:
        angles.append(_Angle(_referred_deg(di, 2, di[0], 0), {"AG": (-25, 25), "BCG": (-90, 25)}))
    return angles
