"""What a terminal delivers from moment to moment, fine enough in time to follow a converter's controls."""

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.frozen import frozen
from faultrec.signals.trajectory import PROCESSING_STEP_S, Trajectory
from faultrec.symmetrical import sequences


@frozen(eq=False)
class Delivery:
    """RMS values over a cycle centred on each instant, so that a step shows when it happened, and not later."""

    time_s: Floats  # from inception
    v1: Phasors
    i1: Phasors
    phases_a: Floats  # (3, instants): each phase's current, with its harmonics and offset


def follow_delivery(fault: Trajectory, until_s: float) -> Delivery:
    """From inception until this time from the first sample, or until the data end or have a hole."""
    waveforms, span = fault.waveforms, fault.span
    first = max(span.first - waveforms.cycles(1), 0)
    stop = span.first + int(np.logical_and.accumulate(waveforms.usable[span.first :]).sum())
    samples = slice(first, min(stop, int(waveforms.time_s.searchsorted(until_s))))
    time_s, cycle_s = waveforms.time_s[samples], 1 / span.frequency_hz
    centres_s = np.arange(span.inception_s, time_s[-1] - cycle_s / 2, PROCESSING_STEP_S)

    def mean(values: Phasors | Floats) -> Phasors:
        # By the integral, since a cycle is no whole number of samples.
        integral = (np.cumsum(values) - values / 2) * waveforms.step_s
        start, end = (np.interp(centres_s + side * cycle_s, time_s, integral) for side in (-0.5, 0.5))
        return np.asarray((end - start) / cycle_s)

    carrier = np.sqrt(2) * np.exp(-2j * np.pi * span.frequency_hz * time_s)
    voltages, currents = waveforms.voltages[:, samples], waveforms.currents[:, samples]
    v1, i1 = (mean(sequences(phases.astype(complex))[1] * carrier) for phases in (voltages, currents))
    return Delivery(centres_s - span.inception_s, v1, i1, np.sqrt(np.abs([mean(row**2) for row in currents])))
