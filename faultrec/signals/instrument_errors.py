"""How wrong the VTs and CTs may be. Errors are one standard deviation, alike in size and in radians."""

from functools import lru_cache

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.frozen import frozen
from faultrec.signals.fault_criteria import Levels
from faultrec.signals.phasors import State
from faultrec.symmetrical import TO_PHASES, sequences

# About half the limit of the usual class.
VT_ERROR = 0.003  # class 0.5: ±0.5% and ±20′
CT_ERROR = 0.005  # class 5P: ±1% and ±60′
# What is left even of a perfect match, since the errors change with the size of the signal.
VT_LINEARITY = 0.0005
CT_LINEARITY = 0.002
USUAL_UNBALANCE = 0.007  # between the healthy voltages of a transmission line, through VTs of class 0.5
MOST_VT_ERROR = 0.1  # more than this is an open pole or a standing fault, and no instrument's doing


@frozen(eq=False)
class Gains:
    """Three instruments: a correction for each, and what each of three independent errors adds to their gains."""

    correction: Phasors  # (3,)
    errors: Phasors  # (3 phases, 3 errors)


@lru_cache(maxsize=16)  # a fault is measured again beside each other end
def voltage_gains(prefault: State | None) -> Gains:
    """A phase that stood out before the fault may have a VT that far out of its class.

    That is common: each shorted element of a CVT's stack moves its ratio by 1% or so.
    """
    gains = _gains(None if prefault is None else prefault.v, VT_ERROR, VT_LINEARITY)
    if prefault is None:
        return gains
    level_v = prefault.v * gains.correction / TO_PHASES[:, 1]
    apart = np.abs(level_v / level_v[np.argsort(np.abs(level_v))[1]] - 1)
    if apart.max() <= USUAL_UNBALANCE:
        return gains
    beyond_class = np.diag(np.clip(apart, USUAL_UNBALANCE, MOST_VT_ERROR) ** 2 - USUAL_UNBALANCE**2)
    errors = np.linalg.cholesky(gains.errors @ gains.errors.conj().T + beyond_class)
    return Gains(gains.correction, np.asarray(errors, complex))


@lru_cache(maxsize=16)
def current_gains(prefault: State | None, levels: Levels) -> Gains:
    loaded = prefault is not None and np.abs(prefault.i).min() > 5 * levels.least_a
    return _gains(prefault.i if prefault and loaded else None, CT_ERROR, CT_LINEARITY)


def _gains(healthy: Phasors | None, error: float, linearity: float) -> Gains:
    """Unequal gains turn a balanced set into zero and negative sequence, so the healthy state bounds them.

    Unbalance as small as the instruments' class is as likely theirs as the system's, and is split evenly. Much
    more is the system's, and says nothing of them.
    """
    spread: Floats = np.full(3, error / np.sqrt(3))  # of the gains' own sequence components
    mismatch = np.zeros(3, complex)
    if healthy is not None:
        zero, positive, negative = sequences(healthy)
        seen = np.array([negative, zero]) / positive  # a gain of sequence 1 makes V2, and of sequence 2, V0
        size = np.abs(seen).max()
        share = 0.5 / (1 + (size / (2 * error)) ** 4)
        mismatch[1:] = share * seen
        spread[1:] = min(spread[1], np.hypot(0.4 * size, linearity))
    return Gains(1 / (1 + TO_PHASES @ mismatch), TO_PHASES * spread)
