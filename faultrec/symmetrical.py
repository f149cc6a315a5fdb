"""Symmetrical components and fault types. Rows are A, B, C or zero, positive, negative; rotation is ABC."""

import numpy as np

from faultrec.arrays import Indices, Phasors

A = np.exp(2j * np.pi / 3)
TO_PHASES = np.array([[1, 1, 1], [1, A**2, A], [1, A, A**2]])
TO_SEQUENCES = TO_PHASES.conj() / 3

# Each family lists its types by the phase that they single out: the one faulted, or the one left healthy.
FAMILIES = {"AG": ("AG", "BG", "CG"), "BC": ("BC", "CA", "AB"), "BCG": ("BCG", "CAG", "ABG"), "ABC": ("ABC",)}
FAMILY = {name: family for family, names in FAMILIES.items() for name in names}
SINGLED_OUT = {name: phase for names in FAMILIES.values() for phase, name in enumerate(names)}

_B_AND_C_SWAPPED = {"BG": "CG", "CG": "BG", "CA": "AB", "AB": "CA", "CAG": "ABG", "ABG": "CAG"}


def sequences(phases: Phasors) -> Phasors:
    """Zero, positive and negative sequence, referred to phase A."""
    return np.asarray(TO_SEQUENCES @ phases)


def referred(components: Phasors, phase: int | Indices) -> Phasors:
    """Sequence components referred to phase 0, 1 or 2, which may differ from instant to instant."""
    turn = TO_PHASES[phase].T
    return np.asarray(components * (turn if turn.ndim == components.ndim else turn[:, None]))


def between_phases(phases: Phasors) -> Phasors:
    """BC, CA and AB: each row is the pair that leaves out that row's phase."""
    return phases.take((1, 2, 0), axis=0) - phases.take((2, 0, 1), axis=0)


def as_labelled(fault_type: str, rotation: str) -> str:
    """A type, found with the phases in order of rotation, in the record's own labels."""
    return _B_AND_C_SWAPPED.get(fault_type, fault_type) if rotation == "ACB" else fault_type
