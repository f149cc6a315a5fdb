"""Direction from the fault's first moments, before a converter's control or a series capacitor has answered."""

import numpy as np

from faultrec.arrays import Floats, Indices, Phasors
from faultrec.conclusion.measurement import Measurement
from faultrec.signals.trajectory import Trajectory

FIRST_WAVE_CYCLES = 0.15


def first_energy(fault: Trajectory, m: Measurement) -> float | None:
    """ΣΔv·Δi, scaled from −1 to 1: negative for a fault ahead, 0 if the phasors say it all, None if it cannot be told.

    The fault is the only source of the change, and what lies on the relay's other side can only take energy from it.
    """
    waveforms, span, before = fault.waveforms, fault.span, fault.prefault
    if span.onset != "sudden" or before is None or not waveforms.has_voltages:
        return None
    samples = np.arange(span.first, span.first + max(3, waveforms.cycles(FIRST_WAVE_CYCLES)))
    earlier = samples - waveforms.cycles(1)

    def wave(phasors: Phasors, at: Indices) -> Floats:
        carrier = np.sqrt(2) * np.exp(2j * np.pi * span.frequency_hz * waveforms.time_s[at])
        return np.asarray((phasors[:, None] * carrier).real)

    changes = []
    for recorded, healthy in ((waveforms.voltages, before.v), (waveforms.currents, before.i)):
        standing = recorded[:, earlier] - wave(healthy, earlier)  # harmonics and offsets repeat each cycle
        changes.append(recorded[:, samples] - wave(healthy, samples) - standing)
        if np.linalg.norm(changes[-1]) < 2 * np.linalg.norm(standing):
            return None
    dv, di = changes
    # A current that is already the later phasor, give or take an offset, has nothing more to tell. That also leaves
    # out a test set's records, which jump from phasor to phasor as no inductive circuit can.
    transient = di - wave(m.i - m.before.i, samples)
    if transient.std(axis=1).max() < 0.4 * di.std(axis=1).max():
        return 0.0
    return float(np.sum(dv * di) / (np.linalg.norm(dv) * np.linalg.norm(di)))
