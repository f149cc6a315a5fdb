"""Direction from the currents alone: the index D.

V. Aarthi, O. D. Naidu, M. N. Alam, "Assessment of Directional Elements for Power Networks Connected to Inverted
Based Renewable Resources: Problems and Mitigation Approach". As printed, the sign of D follows the point on the
wave, so the verdict takes its reference from the pre-fault current; `d_printed` is the paper's own form.
"""

from dataclasses import replace

import numpy as np

from faultrec.arrays import Floats
from faultrec.elements.inputs import need_phase_currents, need_prefault, need_raw_samples, no_current, noise_a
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
    need_phase_currents(fault)
    need_raw_samples(fault)
    prefault, waveforms, span = need_prefault(fault), fault.waveforms, fault.span
    exporting = _exporting(prefault, waveforms.has_voltages, settings)
    weights, ends = _one_cycle(1 / (span.frequency_hz * waveforms.step_s)), fault.track.ends
    seen = slice(ends[0] - len(weights), ends[-1] + 1)
    carrier = np.sqrt(2) * np.exp(2j * np.pi * span.frequency_hz * waveforms.time_s[seen])
    currents, load = AXES @ waveforms.currents[:, seen], (AXES @ prefault.i)[:, None] * carrier
    starts = ends - ends[0]  # of each instant's last cycle

    ready = ends >= span.first + waveforms.cycles(DECIDES_AT_CYCLES)
    decision = int(ready.argmax())
    unresolved_a = max(LEAST_LOAD * np.abs(fault.track.i[:, decision]).max(), noise_a(fault))
    if np.abs(prefault.i).max() <= unresolved_a:
        raise NotApplicable("needs some load current before the fault")

    changes = _windows(currents - load.real, len(weights) + 1)[:, starts[: np.count_nonzero(~ready) + 1]]
    spread = np.vecdot(changes, changes) - changes.sum(axis=-1) ** 2 / changes.shape[-1]
    axis = spread.argmax(axis=0).take(np.arange(len(ends)), mode="clip")
    reference = (load * np.exp(-1j * np.radians(REFERENCE_DELAY_DEG))).real * (1 if exporting else -1)
    cycles = _windows(steps(currents, reference), len(weights))[:, axis, starts]
    cycles[2] -= (cycles[2] @ weights)[:, None]  # the current, less its offset
    d = index(cycles, weights)
    alpha = currents[0]  # its own reference, which starts each cycle positive and flips at each zero
    d_printed = index(_windows(steps(alpha, alpha), len(weights))[:, starts], weights) * np.copysign(1, alpha[starts])

    idle, why = no_current(fault)
    found = trace(
        {"d": d, "d_printed": d_printed},
        np.full(len(ends), "forward" if d[decision] > 0 else "reverse"),
        undecided=[(~ready, f"needs {DECIDES_AT_CYCLES} cycles of the fault"), (ready & idle[decision], why)],
    )
    return replace(found, latched_at=decision if ready.any() else None)


def index(cycles: Floats, weights: Floats) -> Floats:
    """D = mean of ±(di/dt)²·i over each cycle of `steps`, over mean (di/dt)² and RMS i."""
    signed, slope_squared, current = cycles
    return np.asarray((signed * current) @ weights / (slope_squared @ weights * np.sqrt(current**2 @ weights)))


def steps(current: Floats, reference: Floats) -> Floats:
    """±(di/dt)² with the reference's sign, (di/dt)² and i, at each step between samples.

    For sinusoids δ apart D is 0.6·cos³δ, so flat near zero that rounding to whole samples would change its sign.
    Each step is therefore taken at its middle, and shared out if the reference changes sign in it.
    """
    slope_squared = (current[..., 1:] - current[..., :-1]) ** 2
    sign = _midway(reference) / _midway(np.abs(reference))
    sign[np.isnan(sign)] = 0
    return np.array([sign * slope_squared, slope_squared, _midway(current)])


def _windows(series: Floats, length: int) -> Floats:
    """A view with a row for each start. `sliding_window_view` takes longer than the sums over it."""
    shape = (*series.shape[:-1], series.shape[-1] - length + 1, length)
    return np.ndarray(shape, float, series, strides=(*series.strides, series.itemsize))


def _one_cycle(period: float) -> Floats:
    """Weights that average the steps between samples over `period` of them, which need not be a whole number."""
    period = round(period, 3)  # or rounding error could add a step
    return np.asarray(np.minimum(period - np.arange(np.ceil(period))[::-1], 1) / period)


def _midway(samples: Floats) -> Floats:
    return (samples[..., 1:] + samples[..., :-1]) / 2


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
