"""The ringing that a series capacitor adds to a fault current, below the power frequency.

In an inductive network, the current's mean over a cycle only decays. With a capacitor in series, it swings.
"""

import numpy as np

from faultrec.signals.trajectory import SETTLING_CYCLES, Trajectory

LEAST_SWING = 0.03  # of the current's peak: a wandering arc, or offsets that decay at two rates, give up to 0.025
LEAST_OVER_LOAD = 3.0  # in a slighter fault, the arc and the load's own drift count for more
SETTLED_CYCLES = 0.15  # after the inception, when the travelling waves have died down
SHORTEST_CYCLES = 2.2  # leaves over a cycle of means
_DECAY_CYCLES = np.geomspace(0.2, 30, 25)


def rings(fault: Trajectory) -> bool:
    """Only for a grid's current through sound CTs: a converter's controls and a saturating core swing it too."""
    waveforms, span = fault.waveforms, fault.span
    last = min(span.last_steady, span.first + waveforms.cycles(SETTLING_CYCLES))
    if not fault.prefault or waveforms.filtered or last - span.first < waveforms.cycles(SHORTEST_CYCLES):
        return False
    changes_a = fault.changes(np.arange(span.first + waveforms.cycles(SETTLED_CYCLES), last + 1))[1]
    current_a = changes_a[np.abs(changes_a).sum(axis=1).argmax()]
    per_cycle = 1 / (span.frequency_hz * waveforms.step_s)
    rms_a = current_a[-int(per_cycle) :].std()
    means_a = np.convolve(current_a, np.clip(per_cycle - np.arange(int(per_cycle) + 1), 0, 1) / per_cycle, "valid")
    decays = np.exp(-np.arange(len(means_a))[:, None] / (per_cycle * _DECAY_CYCLES))
    left_a = means_a[:, None] - decays * (means_a @ decays) / (decays**2).sum(axis=0)
    swing_a = np.sqrt((left_a**2).mean(axis=0).min())
    return bool(rms_a > LEAST_OVER_LOAD * np.abs(fault.prefault.i).max() and swing_a > LEAST_SWING * np.sqrt(2) * rms_a)
