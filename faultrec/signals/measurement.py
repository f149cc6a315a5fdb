"""One set of fault phasors, with its uncertainty, from the windows that fit a sinusoid best."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from faultrec.arrays import Flags, Floats, Indices, Phasors
from faultrec.frozen import frozen
from faultrec.signals.fault_criteria import Levels
from faultrec.signals.instrument_errors import current_gains, voltage_gains
from faultrec.signals.phasors import State, fit, window_length
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import TO_PHASES, referred, sequences

WINDOWS_PER_CYCLE = 8  # closer ones repeat each other
# Most of a misfit is noise and harmonics, which the fit rejects; this much of it reaches the phasor.
MISFIT_LEAK = 0.25
# In filtered data all of it does. And the filter hides a CT's saturation, which takes several times what it lets show.
FILTERED_CT_LOSS = 3.0
LEAK_SHARE, LEAK_ANGLE_DEG = 0.1, 40  # I0 and I2 over I1, beyond a line's own unbalance; and from the voltage
SINGLE_PHASE_LOADS_V = 30e3  # to ground: below transmission voltages, a load on one phase looks the same


@frozen(eq=False)
class Windows:
    """Phase phasors, (3, windows), through one steady stage of a fault."""

    time_s: Floats  # from inception
    v: Phasors
    i: Phasors
    # (di/dt)/jω less i: zero for a steady sinusoid. With it, a line's drop is right for a changing current too.
    drift: Phasors
    v_misfit: Floats
    i_misfit: Floats
    i_second: Floats
    parallel_di0: Phasors  # (1, windows): the change in the parallel circuit's I0; no rows if it was not recorded
    # Across the first series capacitor, and its error; no rows until `with_capacitor_voltage` has found them.
    capacitor_v: Phasors
    capacitor_error: Floats

    def turned(self, turn: Phasors) -> "Windows":
        names = ("v", "i", "drift", "parallel_di0", "capacitor_v")
        return replace(self, **{name: getattr(self, name) * turn for name in names})

    def at(self, time_s: Floats) -> "Windows":
        """The windows nearest to these times."""
        nearest = np.abs(self.time_s[:, None] - time_s).argmin(axis=0)
        return Windows(*(array[..., nearest] for array in vars(self).values()))

    @property
    def roughness(self) -> Floats:
        """The squared misfit over the signal. A collapsed channel is judged against a tenth of the largest."""
        total = np.full(len(self.time_s), 0.002**2)  # smoother than this is as good as perfect
        for phasors, misfit in ((self.v, self.v_misfit), (self.i, self.i_misfit)):
            size = np.abs(phasors).mean(axis=1, keepdims=True)
            total += ((misfit / (size + 0.1 * size.max() + 1e-12)) ** 2).mean(axis=0)
        return total


@frozen(eq=False)
class Measurement:
    """Phase phasors during the fault. Errors are one standard deviation of the real or the imaginary part."""

    v: Phasors
    i: Phasors
    drift: Phasors
    v_error: Floats
    i_error: Floats
    vt_errors: Phasors  # see Gains.errors
    ct_errors: Phasors
    prefault: State | None
    recorded_prefault: State | None  # before the instruments' gains were corrected
    levels: Levels
    elapsed_s: float  # since inception
    parallel_di0: complex | None = None  # the change in the parallel circuit's I0, where that was recorded
    capacitor_v: Phasors | None = None  # across `series_capacitor.measured_capacitor`, for a fault beyond it
    capacitor_error: Floats | None = None

    @cached_property
    def before(self) -> State:
        """The pre-fault state or, failing that, a healthy voltage with no load."""
        if self.prefault:
            return self.prefault
        v1 = sequences(self.v)[1]
        return State(
            self.levels.healthy_v * np.exp(1j * (np.angle(v1) - 2 * np.pi / 3 * np.arange(3))), np.zeros(3, complex)
        )

    @cached_property
    def dv(self) -> Phasors:
        """ΔV0, ΔV1 and ΔV2. Taking the change also drops a standing unbalance."""
        return sequences(self.v - self.before.v)

    @cached_property
    def di(self) -> Phasors:
        return sequences(self.i - self.before.i)

    @cached_property
    def load_a(self) -> float:
        return float(np.abs(self.before.i).max())


def windows_of(fault: Trajectory, chosen: Flags) -> Windows:
    waveforms, steady = fault.waveforms, np.flatnonzero(chosen)
    # A fault may fade with no sharp step, as when series capacitors ring on after it.
    size_a = np.abs(fault.track.i[:, steady]).max(axis=0)
    steady = steady[: np.count_nonzero(np.logical_and.accumulate(size_a >= 0.5 * np.maximum.accumulate(size_a)))]
    lasts_s = fault.time_s[steady[-1]] - fault.time_s[steady[0]]
    every = max(1, round(len(steady) / (1 + WINDOWS_PER_CYCLE * lasts_s * waveforms.nominal_hz)))
    track = fault.track.part(steady[::-every][::-1])
    # The currents' slope, from central differences scaled to be exact at the fundamental.
    first, stop = track.ends[0] - window_length(waveforms) + 1, track.ends[-1] + 1
    slope = np.gradient(waveforms.currents[:, first:stop], axis=1, edge_order=2)
    slope /= np.sin(2 * np.pi * fault.span.frequency_hz * waveforms.step_s)
    excerpt = replace(waveforms, time_s=waveforms.time_s[first:stop])
    drift = fit(excerpt, slope, track.ends - first, fault.span.frequency_hz)[0] / 1j - track.i
    time_s, parallel_di0 = track.time_s - fault.span.inception_s, _parallel_di0(fault, track.ends)
    v_misfit, i_misfit = track.v_misfit, track.i_misfit
    if waveforms.filtered:  # one smooth half cycle may be chance
        v_misfit, i_misfit = (
            gain / MISFIT_LEAK * np.maximum(each, np.median(each, axis=1, keepdims=True))
            for gain, each in ((1, v_misfit), (FILTERED_CT_LOSS, i_misfit))
        )
    unknown = track.v[:0], track.v_misfit[:0]
    return Windows(time_s, track.v, track.i, drift, v_misfit, i_misfit, track.i_second, parallel_di0, *unknown)


def _parallel_di0(fault: Trajectory, ends: Indices) -> Phasors:
    waveforms, span = fault.waveforms, fault.span
    if waveforms.parallel_residual is None or fault.prefault is None:
        return np.empty((0, len(ends)), complex)
    ends = np.append(span.first - waveforms.cycles(0.1), ends)
    i0 = fit(waveforms, waveforms.parallel_residual[None] / 3, ends, span.frequency_hz)[0]
    return np.asarray(i0[:, 1:] - i0[:, :1])


def measure(windows: Windows, prefault: State | None, levels: Levels, roughness: Floats | None = None) -> Measurement:
    """A weighted mean. The network is linear, so what holds in each window holds in the mean."""
    weights = (windows.roughness if roughness is None else roughness) ** -2.0
    weights /= weights.sum()
    i_misfit = windows.i_misfit @ weights
    # Saturation takes about as much from the fundamental as it adds in harmonics.
    i_leak = np.where(saturated(windows, prefault, levels) @ weights > 0.3, 1.0, MISFIT_LEAK)
    vts, cts = voltage_gains(prefault if levels.healthy_v else None), current_gains(prefault, levels)
    return Measurement(
        v=windows.v @ weights * vts.correction,
        i=windows.i @ weights * cts.correction,
        drift=windows.drift @ weights,
        v_error=MISFIT_LEAK * (windows.v_misfit @ weights),
        i_error=i_leak * i_misfit,
        vt_errors=vts.errors,
        ct_errors=cts.errors,
        prefault=prefault and _without_leak(prefault.v * vts.correction, prefault.i * cts.correction, windows, levels),
        recorded_prefault=prefault,
        levels=levels,
        elapsed_s=float(windows.time_s @ weights),
        parallel_di0=next(map(complex, windows.parallel_di0 @ weights), None),
        capacitor_v=windows.capacitor_v @ weights * cts.correction if windows.capacitor_v.size else None,
        capacitor_error=windows.capacitor_error @ weights if windows.capacitor_v.size else None,
    )


def _without_leak(v: Phasors, i: Phasors, windows: Windows, levels: Levels) -> State:
    """The healthy state, where the phase that flashed over was already leaking to earth through a resistance."""
    i0, i1, i2 = np.abs(sequences(i))
    leaks = min(i0, i2) > max(LEAK_SHARE * i1, levels.clear_a) and np.abs(i).min() > levels.clear_a
    if not (leaks and levels.primary and levels.healthy_v > SINGLE_PHASE_LOADS_V):
        return State(v, i)
    phase = int(np.abs(windows.i[:, 0] - i).argmax())
    volts, amperes = referred(sequences(v), phase), referred(sequences(i), phase)
    resistive = np.abs(np.angle((amperes[[0, 2]] * volts[1].conj()) ** 2, deg=True)).max() < 2 * LEAK_ANGLE_DEG
    if not resistive:
        return State(v, i)
    # Such a fault changes the positive sequence by as much as the negative.
    balanced = TO_PHASES[:, 1] / TO_PHASES[phase, 1]
    return State((volts[1] - volts[2]) * balanced, (amperes[1] - amperes[2]) * balanced)


def saturated(windows: Windows, prefault: State | None, levels: Levels) -> Flags:
    """Where a CT saturates, (3, windows).

    Through an inductive network, a heavy current is smoother than the change of voltage that drives it. One that
    is far rougher, with the even harmonics of a one-sided clip, is the CT's doing.
    """
    size_a = np.abs(windows.i)
    one_sided = windows.i_second > 0.04 * size_a
    heavy = (size_a > 0.5 * size_a.max(axis=0)) & (
        size_a > max(levels.ct_rating_a, 3 * np.abs(prefault.i).max() if prefault else 0)
    )
    if not (heavy & one_sided).any():
        return np.zeros(size_a.shape, bool)
    driving_v = np.abs(windows.v - prefault.v[:, None]).max() if prefault else np.ptp(np.abs(windows.v))
    rough = windows.i_misfit > np.maximum(0.04, 5 * windows.v_misfit.max(axis=0) / (driving_v + 1e-12)) * size_a
    # A recorder's filter smears the inception over the first windows.
    settled = windows.time_s >= min(windows.time_s[0] * 1.2, windows.time_s[-1])
    return np.asarray(heavy & rough & settled & one_sided)
