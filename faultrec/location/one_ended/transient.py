"""A fault's first cycles as Laplace transforms, and the way back to the part of them that does not repeat."""

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.frozen import frozen
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import TO_SEQUENCES, referred

LONGEST_CYCLES = 3.0  # by then an offset has shown its decay, and a generator's reactance has begun to grow
SHORTEST_CYCLES = 1.75  # leaves a whole cycle between the margins
LEAD_CYCLES = 0.25  # the inception is known only to a few samples
SMOOTHING_CYCLES = 0.07  # a Gaussian's σ: it keeps out the travelling waves and the recorder's own filter
MARGIN_CYCLES = 4.5 * SMOOTHING_CYCLES  # the Gaussian must not reach the step at either end
FEWEST_PER_CYCLE = 15  # or the Gaussian's band would pass half the sampling rate
ARC_HARMONICS = (1, 3, 5)  # an arc's voltage is nearly a square wave
DAMPING = 7.0  # over one period of the Fourier series, so that the next adds less than a thousandth

# Zero, α and β as sequence components. Unlike those, they are real waveforms.
FROM_CLARKE = np.array([[1, 0, 0], [0, 0.5, 0.5j], [0, 0.5, -0.5j]])


@frozen(eq=False)
class Transient:
    """The changes from the pre-fault state, (zero, α and β; frequencies), over the healthy voltage."""

    dv: Phasors
    di: Phasors
    dv_error: Phasors  # one standard deviation, from the sampling
    p: Phasors  # the complex frequencies, over the power frequency's ω
    omega: float
    to_time: Phasors  # (frequencies, samples)

    def in_time(self, transforms: Phasors) -> Floats:
        """Smoothed, and clear of the harmonics."""
        return (transforms.reshape(-1, len(self.p)) @ self.to_time).real.reshape(*transforms.shape[:-1], -1)


def transient_of(fault: Trajectory, phase: int, healthy_v: float) -> Transient | None:
    """Referred to that phase. None when the record does not hold the fault's start, or holds too little of it."""
    waveforms, span = fault.waveforms, fault.span
    first = span.first - waveforms.cycles(LEAD_CYCLES)
    last = min(span.last_steady, span.first + waveforms.cycles(LONGEST_CYCLES))
    brief = last - span.first < waveforms.cycles(SHORTEST_CYCLES)
    if span.onset != "sudden" or not fault.prefault or brief or waveforms.per_cycle < FEWEST_PER_CYCLE:
        return None
    samples, earlier = np.arange(first, last + 1), np.arange(max(first - waveforms.cycles(1), 0), first + 1)
    cycles = (waveforms.time_s[samples] - span.inception_s) * span.frequency_hz
    period = np.ptp(cycles)
    # Per cycle, up to where the Gaussian's own spectrum ends.
    s = np.asarray(DAMPING + 2j * np.pi * np.arange(0.5, 0.9 * period / SMOOTHING_CYCLES), complex) / period
    transform = np.exp(-cycles[:, None] * s) * (cycles[1] - cycles[0]) / healthy_v
    clarke = np.linalg.solve(FROM_CLARKE, referred(TO_SEQUENCES, phase)).real
    dv, di = (
        clarke @ (change - standing.mean(axis=1, keepdims=True))
        for change, standing in zip(fault.changes(samples), fault.changes(earlier), strict=True)
    )
    # A step that the recorder's filter left sharp may lie anywhere between two samples.
    bends = np.diff(dv[:, : waveforms.cycles(2 * LEAD_CYCLES)], 2)
    sharpest = np.abs(bends).sum(axis=0).argmax()
    step_error = np.outer(bends[:, sharpest], transform[sharpest + 1]) / np.sqrt(12)

    instants = np.arange(MARGIN_CYCLES + 0.05, cycles[-1] - MARGIN_CYCLES, 2 * SMOOTHING_CYCLES)
    inverse = np.exp(s[:, None] * instants + (s[:, None] * SMOOTHING_CYCLES) ** 2 / 2) * 2 / period
    angles = 2 * np.pi * np.outer(ARC_HARMONICS, instants)
    harmonics = np.concatenate([np.cos(angles), np.sin(angles)])
    omega = 2 * np.pi * span.frequency_hz
    rest = np.linalg.svd(harmonics)[2][len(harmonics) :]
    return Transient(dv @ transform, di @ transform, step_error, s / (2 * np.pi), omega, inverse @ rest.T)
