"""Whether a fault reaches the ground. Unequal instruments and an untransposed line give some zero sequence too."""

from typing import NamedTuple

import numpy as np

from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import FAMILY, SINGLED_OUT, referred

# Of the other sequences: what unequal instruments give, and an untransposed line with them.
INSTRUMENTS_LEAK, LINE_LEAK = 0.01, 0.015
VT_UNBALANCE = 0.0005  # of the healthy voltage: what is left of the VTs' errors in a change
# Times the leak. The far end's current induces an I0 here too, which may be large beside a converter's own current.
FAINT, CLEAR, LOUD, LOUD_BESIDE_CONVERTER = 0.7, 1.5, 3.0, 10.0
FEEDS_I2 = 0.5  # of ΔI1: a converter that holds its I2 down gives less
# V2 less V0. On two phases, so little gets to the ground only through a resistance, which turns V0 ahead.
THROUGH_GROUND_DEG = {"AG": (-60, 60), "BC": (-92, -35)}


class ZeroSequence(NamedTuple):
    """V0 and I0, each over its leak; None for one that was not recorded."""

    volts: float | None
    amperes: float | None
    plain: bool  # too large for any leak


def zero_sequence_seen(m: Measurement, has_v0: bool, has_i0: bool, transposed: bool) -> ZeroSequence:
    dv, di, leak = np.abs(m.dv), np.abs(m.di), INSTRUMENTS_LEAK if transposed else LINE_LEAK
    volts = dv[0] / (leak * dv[2] + VT_UNBALANCE * m.levels.healthy_v + m.v_error.max()) if has_v0 else None
    amperes = di[0] / (leak * di[1:].max() + 2 * m.i_error.max() + 0.1 * m.levels.least_a) if has_i0 else None
    # A source with no earth passes no I0 and a solid one holds V0 down, so either can speak alone if it is loud.
    loud_a = LOUD if di[2] > FEEDS_I2 * di[1] and not has_v0 else LOUD_BESIDE_CONVERTER
    return ZeroSequence(volts, amperes, bool((volts or 0) > LOUD or (amperes or 0) > loud_a))


def reaches_ground(m: Measurement, seen: ZeroSequence, phases: str) -> bool | None:
    """For a slight zero sequence, by whether it lies where a path to ground would put it. None if that is unclear."""
    amperes = seen.amperes or 0
    if seen.volts is None:
        return False if amperes < CLEAR else True if FAMILY[phases] == "AG" else None
    dv = referred(m.dv, SINGLED_OUT[phases])
    low_deg, high_deg = THROUGH_GROUND_DEG[FAMILY[phases]]
    if not low_deg < np.angle(dv[2] * np.conj(dv[0]), deg=True) < high_deg:
        return False
    if seen.volts > CLEAR or (seen.volts > 1 and amperes > CLEAR):
        return True
    return None if seen.volts > FAINT or amperes > LOUD else False
