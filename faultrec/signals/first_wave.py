"""A fault's first moments, before a converter's control or a series capacitor has answered."""

import numpy as np

from faultrec.arrays import Indices
from faultrec.signals.trajectory import Trajectory

FIRST_WAVE_CYCLES = 0.15  # 2.5 to 3 ms: before a converter's outer loops, or a varistor, act
CLEAR_ENERGY = 0.25  # a first wave with this correlation leaves no doubt


def first_wave_energy(fault: Trajectory) -> float | None:
    """ΣΔv·Δi against the cycle before, scaled from −1 to 1: negative for a change that began ahead."""
    if (samples := first_wave(fault)) is None or samples[0] < fault.waveforms.cycles(1.5):
        return None
    waveforms, grid = fault.waveforms, np.arange(samples[0] - fault.waveforms.cycles(1.5), samples[0])
    earlier = samples - 1 / (fault.span.frequency_hz * waveforms.step_s)
    dv, di = (
        rows[:, samples] - [np.interp(earlier, grid, row[grid]) for row in rows]
        for rows in (waveforms.voltages, waveforms.currents)
    )
    return float(np.sum(dv * di) / (np.linalg.norm(dv) * np.linalg.norm(di) + 1e-12))


def first_wave(fault: Trajectory) -> Indices | None:
    """Its samples, where it was recorded: a relay's filter leaves nothing of it, and a hole may hide it."""
    waveforms, first = fault.waveforms, fault.span.first
    stop = first + max(3, waveforms.cycles(FIRST_WAVE_CYCLES))
    whole = waveforms.usable[max(first - waveforms.cycles(1), 0) : stop].all()
    return np.arange(first, stop) if whole and waveforms.has_voltages and not waveforms.filtered else None
