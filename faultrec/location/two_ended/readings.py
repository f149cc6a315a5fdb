"""One terminal's sequence phasors, as a straight function of its instruments' errors and its noise."""

from typing import NamedTuple

import numpy as np

from faultrec.arrays import Phasors
from faultrec.signals.instrument_errors import CT_LINEARITY, VT_LINEARITY
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import TO_SEQUENCES, sequences


class Readings(NamedTuple):
    """The rows are V and I, each during the fault and before it, and the voltage across a capacitor, if followed."""

    values: Phasors  # (rows, 1, sequences)
    by_gains: Phasors  # (rows, 6, sequences): what the errors of three VTs and of three CTs add
    by_noise: Phasors  # (rows, 6 or 9, sequences)
    drift: Phasors


def readings_of(m: Measurement) -> Readings:
    none = np.zeros((3, 3))
    vts, cts = np.vstack([m.vt_errors.T, none]), np.vstack([none, m.ct_errors.T])
    rows, gains = [m.v, m.before.v, m.i, m.before.i], [vts, vts, cts, cts]
    noises = [np.hypot(m.v_error, VT_LINEARITY * np.abs(m.v)), np.hypot(m.i_error, CT_LINEARITY * np.abs(m.i))]
    if m.capacitor_v is not None and m.capacitor_error is not None:
        rows, gains, noises = [*rows, m.capacitor_v], [*gains, cts], [*noises, m.capacitor_error]
    values = np.array(rows)[:, None]
    by_noise = np.zeros((len(rows), 3 * len(noises), 3))
    for number, noise in enumerate(noises):  # the long stretch before the fault has none to speak of
        by_noise[2 * number, 3 * number : 3 * number + 3] = np.diag(noise)
    to = TO_SEQUENCES.T
    return Readings(values @ to, values * np.array(gains) @ to, by_noise @ to, sequences(m.drift))
