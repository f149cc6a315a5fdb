"""This end's phasors in sequence components, with what each error of measurement adds to them."""

import numpy as np

from faultrec.arrays import Phasors
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import TO_SEQUENCES, referred

MEMORY_DRIFT_HZ = 0.01  # how well a few cycles give the frequency that carries the pre-fault phasors forward
UNSEEN_STATE_ERROR = 0.3  # with no pre-fault data, the voltage before the fault is a guess, and the load unknown

BEFORE, CHANGE = range(2)  # the two states, whose sum is the state in the fault
_NONE = np.zeros(3, complex)


def with_errors(m: Measurement, phase: int) -> Phasors:
    """(V, I, a capacitor's V, drift; states; sequences; columns). The first column is the value."""
    before, capacitor_v = m.before, _NONE if m.capacitor_v is None else m.capacitor_v
    states = _rows(before.v, before.i), _rows(m.v - before.v, m.i - before.i, capacitor_v, m.drift)
    values = np.array(states)[..., None]
    by_vts, by_cts = np.array([[1, 0, 0, 0], [0, 1, 1, 0]])[..., None, None]
    blocks = [values, values * by_vts * m.vt_errors, values * by_cts * m.ct_errors]
    for row, error in enumerate((m.v_error, m.i_error, m.capacitor_error)):
        if error is not None:
            blocks.append(np.zeros((2, 4, 3, 3)))
            blocks[-1][CHANGE, row] = np.diag(error)
    if m.prefault:
        doubts = [2 * np.pi * MEMORY_DRIFT_HZ * (m.elapsed_s + 0.02) * states[BEFORE]]
    else:
        load = before.v / (m.levels.healthy_v or 1) * np.abs(m.i).max()
        doubts = [UNSEEN_STATE_ERROR * rows for rows in (_rows(before.v, _NONE), _rows(_NONE, load))]
    blocks += [np.array([-doubt, doubt])[..., None] for doubt in doubts]
    return np.asarray(referred(TO_SEQUENCES, phase) @ np.concatenate(blocks, axis=-1)).swapaxes(0, 1)


def _rows(v: Phasors, i: Phasors, capacitor_v: Phasors = _NONE, drift: Phasors = _NONE) -> Phasors:
    return np.array([v, i, capacitor_v, drift])
