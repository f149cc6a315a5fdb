"""The fault's direction: each piece of evidence votes, with the weight that its assumptions earn here."""

from dataclasses import dataclass, replace

import numpy as np

from faultrec.conclusion.fault_type import Finding, machine_like, neutral_displaced
from faultrec.network.line import LineModel
from faultrec.phrases import listed
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import sequences

USUAL_ANGLE_DEG = 70.0
ENOUGH = 1.0  # one sound vote with nothing against it


@dataclass(frozen=True)
class _Vote:
    name: str
    weight: float  # positive for forward


def find_direction(
    m: Measurement, line: LineModel | None, has_zero_sequence: bool, transient_energy: float | None = None
) -> Finding:
    if not m.levels.healthy_v:
        return Finding(None, "The direction needs voltages.")
    if np.abs(m.i).max() < 2 * m.levels.least_a:
        return Finding(None, "No current flowed here to show a direction; the far end's record would.")
    if neutral_displaced(m) and abs(m.di[0]) < max(m.load_a, abs(m.di[1])):
        return Finding(
            None,
            "The system is not solidly earthed, "
            "so the direction of an earth fault depends on how its neutral is treated.",
        )

    votes = [
        _zero_sequence(m, line) if has_zero_sequence else None,
        _negative_sequence(m, line),
        _incremental(m, line),
        _power(m),
    ]
    # A series capacitor can make a source, or the line itself, look like the opposite, unless it plainly took no part.
    if line and line.series_capacitor and transient_energy != 0:
        votes = [vote and replace(vote, weight=vote.weight / 6) for vote in votes]
    votes.append(_Vote("the first wave", float(-3 * np.clip(4 * (transient_energy or 0), -1, 1))))
    cast = [vote for vote in votes if vote and vote.weight]
    total = sum(vote.weight for vote in cast)
    agreeing = [vote for vote in cast if vote.weight * total > 0]
    against = [vote for vote in cast if vote.weight * total <= 0]
    if abs(total) >= ENOUGH and 2 * sum(abs(v.weight) for v in against) <= sum(abs(v.weight) for v in agreeing):
        answer = "forward" if total > 0 else "reverse"
        return Finding(
            answer,
            f"The direction is {answer} by {_listed(agreeing)}"
            + (f", against {_listed(against)}." if against else "."),
        )
    if against and agreeing:
        return Finding(
            None,
            f"The direction is unsettled, with {_listed(agreeing)} against {_listed(against)}; "
            "the far end's record would settle it.",
        )
    return Finding(None, "The currents changed too little to show a direction; the far end's record would settle it.")


def _listed(votes: list[_Vote]) -> str:
    return listed(vote.name for vote in votes)


def _looks_ahead(m: Measurement, line: LineModel | None, sequence: int) -> float:
    """+1 to −1. For a fault ahead, ΔV/ΔI is minus the source behind; for one behind, the line and all beyond it."""
    seen_ohm = m.dv[sequence] / m.di[sequence]
    if line is None:
        along = seen_ohm * np.exp(-1j * np.radians(USUAL_ANGLE_DEG))
    else:
        z_ohm = line.z_ohm[sequence]
        if abs(seen_ohm) * line.b_s[sequence] > 0.3:
            return 0.0  # this may be the line's own charging current, which looks inductive from behind
        # Half the line as the threshold holds when a strong source, or a series capacitor, leaves little voltage.
        along = (seen_ohm - z_ohm / 2) * abs(z_ohm) / z_ohm
    return float(np.clip(-2 * along.real / abs(along), -1, 1)) if abs(along.real) > 0.25 * abs(along) else 0.0


def _measurable(m: Measurement, line: LineModel | None, sequence: int) -> bool:
    """Clear of what unequal CTs and VTs make out of the other sequences."""
    current = abs(m.di[sequence]) > 0.04 * np.abs(m.di).max() + 2 * m.i_error.max() + m.levels.least_a / 2
    behind_v = abs(m.di[sequence] * line.z_ohm[sequence]) if line else 0.0
    return bool(current and max(abs(m.dv[sequence]), behind_v) > 0.003 * m.levels.healthy_v + 0.01 * np.abs(m.dv).max())


def _zero_sequence(m: Measurement, line: LineModel | None) -> _Vote | None:
    # Converters sit behind transformers, so this network is passive wherever they are.
    return _Vote("the zero sequence", 2 * _looks_ahead(m, line, 0)) if _measurable(m, line, 0) else None


def _negative_sequence(m: Measurement, line: LineModel | None) -> _Vote | None:
    # A converter's I2 is whatever its control makes it, and the converter may be on either side.
    trusted = machine_like(m) or (abs(m.di[2]) > 2 * m.load_a and abs(m.di[2]) > 0.7 * abs(m.di[1]))
    return (
        _Vote("the negative sequence", 1.5 * _looks_ahead(m, line, 2)) if trusted and _measurable(m, line, 2) else None
    )


def _incremental(m: Measurement, line: LineModel | None) -> _Vote | None:
    balanced = abs(m.dv[2]) < 0.15 * abs(m.dv[1])
    trusted = m.prefault is not None and (machine_like(m) if not balanced else abs(m.di[1]) > 2 * m.load_a)
    return (
        _Vote("the change in positive sequence", _looks_ahead(m, line, 1))
        if trusted and _measurable(m, line, 1)
        else None
    )


def _power(m: Measurement) -> _Vote | None:
    """Machines and converters alike send active and reactive power toward a fault, once it outweighs the load."""
    v1, i1, healthy_v = sequences(m.v)[1], sequences(m.i)[1], m.levels.healthy_v
    if abs(i1) < 2 * m.levels.least_a + 0.05 * np.abs(m.i).max():
        return None
    # A collapsed voltage is trusted while it stands clear of its own error: a converter follows it, not the memory.
    collapsed = abs(v1) < 0.005 * healthy_v + 5 * m.v_error.max()
    if collapsed and not m.prefault:
        return None
    toward = np.cos(np.angle((sequences(m.before.v)[1] if collapsed else v1) / i1) - np.radians(55))
    dominance = max(abs(m.di[1]) / (m.load_a + m.levels.least_a), abs(m.dv[1]) / (0.25 * healthy_v))
    return _Vote("the flow of power", float(1.5 * min(dominance, 1) ** 2 * np.clip(2 * toward, -1, 1)))
