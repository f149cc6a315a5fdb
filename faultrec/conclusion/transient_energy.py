"""Direction from the fault's first moments, before a converter's control or a series capacitor has answered."""

import numpy as np

from faultrec.arrays import spread
from faultrec.signals.first_wave import first_wave
from faultrec.signals.measurement import Measurement
from faultrec.signals.trajectory import Trajectory

OVER_STANDING = 2.0  # times the noise and harmonics of the cycle before
LEAST_TRANSIENT = 0.4  # of the change: a current that differs from its later phasor by less is that phasor


def transient_energy(fault: Trajectory, m: Measurement) -> float | None:
    """ΣΔv·Δi, scaled from −1 to 1: negative for a fault ahead, 0 if the phasors say it all, None if it cannot be told.

    The fault is the only source of the change, and what lies on the relay's other side can only take energy from it.
    """
    waveforms, span = fault.waveforms, fault.span
    if span.onset != "sudden" or fault.prefault is None or (samples := first_wave(fault)) is None:
        return None
    standing = fault.changes(samples - waveforms.cycles(1))  # harmonics and offsets repeat each cycle
    dv, di = (change - earlier for change, earlier in zip(fault.changes(samples), standing, strict=True))
    size_v, size_a, standing_v, standing_a = map(np.linalg.norm, (dv, di, *standing))
    if size_v <= OVER_STANDING * standing_v or size_a <= OVER_STANDING * standing_a:
        return None
    # A current that is already the later phasor, give or take an offset, has nothing more to tell. That also leaves
    # out a test set's records, which jump from phasor to phasor as no inductive circuit can.
    transient = di - fault.waves(m.i - m.before.i, samples)
    if spread(transient).max() < LEAST_TRANSIENT * spread(di).max():
        return 0.0
    return float((dv * di).sum() / (size_v * size_a))
