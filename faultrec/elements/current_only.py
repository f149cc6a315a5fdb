"""Direction from the currents alone: the index D.

V. Aarthi, O. D. Naidu, M. N. Alam, "Assessment of Directional Elements for Power Networks Connected to Inverted
Based Renewable Resources: Problems and Mitigation Approach". As printed, the sign of D follows the point on the
wave, so the verdict takes its reference from the pre-fault current; `d_printed` is the paper's own form.
"""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from faultrec.arrays import Floats
from faultrec.elements.inputs import need_prefault
from faultrec.elements.model import Element, NotApplicable, Quantity, Trace, trace
from faultrec.settings.model import Settings
from faultrec.signals.phasors import State
from faultrec.signals.trajectory import Trajectory

# Six Clarke axes, 30° apart, as weights on the three phases. The first is iα.
AXES = 2 / 3 * np.cos(np.radians(30 * np.arange(6)[:, None] - 120 * np.arange(3)))
DECIDES_AT_CYCLES = 1.25
REFERENCE_DELAY_DEG = 45.0  # half-way between a resistive and an inductive fault current
LEAST_LOAD = 0.002  # of the fault current: under this a recorder does not resolve the load's angle


def replay(fault: Trajectory, settings: Settings) -> Trace:
    prefault, waveforms, span = need_prefault(fault), fault.waveforms, fault.span
    exporting = _exporting(prefault, waveforms.has_voltages, settings)
    length, ends = waveforms.cycles(1), fault.track.ends
    seen = slice(ends[0] - length + 1, ends[-1] + 1)
    carrier = np.sqrt(2) * np.exp(2j * np.pi * span.frequency_hz * waveforms.time_s[seen])
    currents, load = AXES @ waveforms.currents[:, seen], (AXES @ prefault.i)[:, None] * carrier

    def last_cycle(samples: Floats) -> Floats:
        windows = sliding_window_view(samples, length, axis=-1)[..., ends - ends[0], :]
        return np.asarray(windows - windows.mean(axis=-1, keepdims=True))

    ready = ends >= span.first + waveforms.cycles(DECIDES_AT_CYCLES)
    decision = int(ready.argmax())
    cycles, instants = last_cycle(currents), np.arange(len(ends))
    axis = (last_cycle(currents - load.real) ** 2).sum(axis=-1).argmax(axis=0)
    axis[ready] = axis[decision]
    reference = last_cycle((load * np.exp(-1j * np.radians(REFERENCE_DELAY_DEG))).real)[axis, instants]
    d = index(cycles[axis, instants], np.sign(reference) * (1 if exporting else -1))

    alpha = sliding_window_view(currents[0], length)[ends - ends[0]]
    d_printed = index(alpha, np.sign(alpha) * np.sign(alpha[:, :1]))  # starts positive, flips at each zero crossing
    if ready.any() and np.abs(prefault.i).max() < LEAST_LOAD * np.abs(fault.track.i[:, decision]).max():
        raise NotApplicable("needs some load current before the fault")
    found = trace(
        {"d": d, "d_printed": d_printed},
        np.full(len(ends), "forward" if d[decision] > 0 else "reverse"),
        undecided=[(~ready, f"needs {DECIDES_AT_CYCLES} cycles of the fault")],
    )
    return replace(found, latched_at=decision if ready.any() else None)


def index(current: Floats, reference_sign: Floats) -> Floats:
    """D = Σ ±(di/dt)²·i / N over each row, divided by mean (di/dt)² and RMS i so that it has no unit."""
    slope_squared = np.gradient(current, axis=-1) ** 2
    d = (reference_sign * slope_squared * current).mean(axis=-1)
    return np.asarray(d / (slope_squared.mean(axis=-1) * np.sqrt((current**2).mean(axis=-1))))


def _exporting(prefault: State, has_voltages: bool, settings: Settings) -> bool:
    if has_voltages:
        return bool((prefault.v * prefault.i.conj()).real.sum() >= 0)
    if settings.thresholds.prefault_flow is None:
        raise NotApplicable("needs the way the load flowed: with no voltages, give prefault_flow under [elements]")
    return settings.thresholds.prefault_flow == "export"


ELEMENT = Element(
    "current_only",
    "direction",
    published=True,
    quantities=(Quantity("d", "D"), Quantity("d_printed", "D as printed", in_table=False)),
    replay=replay,
)
