"""One circuit, looked over once: its scale, its steps, and its phasors on either side of any of them."""

from dataclasses import replace

import numpy as np

from faultrec.arrays import Floats, Indices, percentile
from faultrec.errors import InputError
from faultrec.signals.fault_criteria import DEAD, FAULT_UNBALANCE, Levels, short_circuited
from faultrec.signals.phasors import State, Track, measure_frequency, track_phasors, window_length
from faultrec.signals.steps import OVER_BACKGROUND, SMALLEST_CURRENT_STEP, SMALLEST_VOLTAGE_STEP, Steps
from faultrec.signals.waveforms import Waveforms
from faultrec.symmetrical import sequences

HOPS_PER_CYCLE = 4
POLE_SCATTER_CYCLES = 0.5  # a breaker's poles part up to half a cycle apart
SHORT_GAP_CYCLES = 5  # over missing data this long, an error of 0.02 Hz turns a phasor by under a degree
CLEAN_MISFIT = 0.2  # of V1: a window with more is noise, or holds a step
HELD_V = 0.003  # of the voltage, from one window to the next: steadier than any ramp
NEAR_TOP_V = 0.8  # of the highest voltage held, which a lost load raises by less than a quarter
HIGHEST_SWELL = 1.8  # IEEE 1159's range of swells ends here
SAME_V = 0.02  # a bus comes back to within a tap step of where it was
UNSEEN_HEALTHY = 1.5  # times a voltage seen only in a three-phase fault: all that is known is "more"
RESOLUTION = 0.001  # of the largest current: what a converter of twelve bits or so cannot resolve beside it
RAMP_FROM, RAMP_TO = 0.1, 0.95  # of the healthy voltage: clear of the noise, and of the overshoot
RAMP_HALF_WAY_CYCLES = 0.5  # a breaker brings the voltage half-way up within its poles' scatter
FLOWING = 0.1  # of a closing pole's first peak: clear of what the other poles induce

_NO_VOLTAGES = "The voltage channels hold no power-frequency signal, so the record is treated as having no voltages."


class Scan:
    """Sample numbers refer to `waveforms`, in which a gap in the data is one unusable sample."""

    def __init__(self, waveforms: Waveforms, path: str, line_ohm: float) -> None:
        self.cycles, self.window = waveforms.cycles, window_length(waveforms)
        self.clear_of_step = self.window + self.cycles(POLE_SCATTER_CYCLES)
        while True:
            self.waveforms, self.frequency_hz = waveforms, _opening_frequency(waveforms)
            ends = np.arange(self.window - 1, len(waveforms.time_s), self.cycles(1 / HOPS_PER_CYCLE))
            self.track = track_phasors(waveforms, ends, self.frequency_hz)
            if len(self.track.ends) < 2:
                raise InputError(f"{path}: the record is too short for phasors, which need 1.5 cycles")
            self.levels = _levels(self.track, waveforms.primary, line_ohm)
            if self.levels.healthy_v or not waveforms.has_voltages:
                break
            warnings = (*waveforms.warnings, _NO_VOLTAGES)
            waveforms = replace(waveforms, voltages=0 * waveforms.voltages, has_voltages=False, warnings=warnings)

        self._steps = Steps(waveforms, self.frequency_hz, self.levels.healthy_v, self.levels.least_a)
        self._gaps = waveforms.holes
        missing_s = waveforms.time_s.take(self._gaps + 1, mode="clip") - waveforms.time_s[self._gaps]
        short = missing_s * waveforms.nominal_hz <= SHORT_GAP_CYCLES
        self._short_gaps, self._long_gaps = self._gaps[short], self._gaps[~short]
        # Anything may have happened in a gap, or before there was again a cycle to compare with.
        self.steps: Indices = np.sort(np.concatenate([self._steps.samples, self._short_gaps + 1]))
        self.calm = self._steps.calm
        self._estimated: dict[tuple[int, ...], Track] = {}  # a step is judged, then searched for a missed fault

    def steps_between(self, first: int, last: int) -> list[int]:
        return self.steps[slice(*self.steps.searchsorted([first, last + 1]))].tolist()  # type: ignore[no-any-return]

    def onset(self, step: int) -> int:
        """The first sample of the change that this step belongs to."""
        if step - 1 not in self._short_gaps or (before := self.before(step)) is None:
            return self._steps.onset(step)
        waveforms, levels, samples = self.waveforms, self.levels, slice(step, step + self.clear_of_step)
        carrier = np.sqrt(2) * np.exp(2j * np.pi * self.frequency_hz * waveforms.time_s[samples])
        earlier = self.windows(step - 2)
        noise_v, noise_a = (OVER_BACKGROUND * each.max(initial=0) for each in (earlier.v_misfit, earlier.i_misfit))
        least_v = noise_v + 2 * SMALLEST_VOLTAGE_STEP * levels.healthy_v
        least_a = noise_a + 2 * SMALLEST_CURRENT_STEP * np.abs(before.i).max() + levels.least_a
        departed = (np.abs(waveforms.voltages[:, samples] - (before.v[:, None] * carrier).real) > least_v) | (
            np.abs(waveforms.currents[:, samples] - (before.i[:, None] * carrier).real) > least_a
        )
        return step + int(departed.any(axis=0).argmax())

    def closing(self, first: int, phase: int) -> int:
        """When a pole's current began. The far end may have closed, and moved the voltage, a cycle or so sooner."""
        size_a = np.abs(self.waveforms.currents[phase, first : first + self.clear_of_step + self.cycles(0.5)])
        flowing = int(np.argmax(size_a > FLOWING * size_a.max()))
        if flowing < self.cycles(POLE_SCATTER_CYCLES):
            return first
        still = np.flatnonzero(size_a[:flowing] <= size_a[: flowing - self.cycles(0.25)].max())
        return first + int(still[-1]) + 1

    def before(self, step: int) -> State | None:
        track = self.windows(self._last_before(step))
        return track.at(0) if track.ends.size else None

    def after(self, step: int) -> Track | None:
        """The first window clear of a step, and two more over the next cycle and a half, as far as the data go."""
        step = self.resumed(step)
        limit = self._last_sample(step, self._gaps)
        ends = [min(step + self.clear_of_step + round(more * self.cycles(0.75)), limit) for more in range(3)]
        return self.windows(*ends) if ends[0] >= step + self.window else None

    def prefault(self, first: int) -> tuple[State | None, float]:
        """The state before a sudden fault, and the frequency that it had."""
        last = self._last_before(first)
        earlier = self.steps[self.steps < last - self.clear_of_step]
        since = max(last - self.cycles(6), earlier[-1] + self.cycles(POLE_SCATTER_CYCLES) if earlier.size else 0)
        frequency_hz = measure_frequency(self.waveforms, since, last) or self.frequency_hz
        track = track_phasors(self.waveforms, last - np.arange(4) * self.cycles(0.125), frequency_hz)
        return (State(track.v.mean(axis=1), track.i.mean(axis=1)) if track.ends.size else None), frequency_hz

    def windows(self, *ends: int) -> Track:
        if ends not in self._estimated:
            self._estimated[ends] = track_phasors(self.waveforms, np.array(ends), self.frequency_hz)
        return self._estimated[ends]

    def resumed(self, sample: int) -> int:
        """This sample or, if a short gap comes before a window could fill, the first one after that."""
        gap = self._last_sample(sample, self._gaps) + 1
        return gap + 1 if gap <= sample + self.window and gap in self._short_gaps else sample

    def data_end(self, sample: int) -> int:
        """The last sample before the record ends, or breaks off for long."""
        return self._last_sample(sample, self._long_gaps)

    def ramp_end(self) -> int:
        """Simulators raise their sources smoothly from nothing."""
        v1 = np.abs(sequences(self.track.v)[1]) / (self.levels.healthy_v or 1)
        if v1[0] >= DEAD:
            return 0
        risen = int(np.argmax(v1 > RAMP_TO))
        climbing = v1[:risen][v1[:risen] > RAMP_FROM]
        if len(climbing) <= HOPS_PER_CYCLE or np.diff(climbing).min() <= 0:
            return 0
        last = int(self.track.ends[risen])
        peaks = np.abs(self.waveforms.voltages[:, :last]).max(axis=0) / (np.sqrt(2) * self.levels.healthy_v)
        smooth = np.argmax(peaks > DEAD) - np.argmax(peaks > RAMP_FROM) > self.cycles(RAMP_HALF_WAY_CYCLES)
        return last + self.cycles(1) if smooth else 0

    def _last_before(self, step: int) -> int:
        """Where the last whole window before a step ends."""
        last = step - self.cycles(0.1)
        broken = self._short_gaps[(self._short_gaps > last - self.window) & (self._short_gaps < step)]
        return min(last, int(broken[0]) - 1) if broken.size else last

    def _last_sample(self, sample: int, gaps: Indices) -> int:
        later = gaps[gaps.searchsorted(sample) :]
        return int(later[0] if later.size else len(self.waveforms.time_s)) - 1


def _opening_frequency(waveforms: Waveforms) -> float:
    """From the first two even cycles, so that nothing later changes it."""
    span = waveforms.cycles(2)
    starts = range(0, min(len(waveforms.time_s) - span, 40 * span), span)
    measured = (measure_frequency(waveforms, start, start + span) for start in starts)
    return next((hz for hz in measured if hz), waveforms.nominal_hz)


def _levels(track: Track, primary: bool, line_ohm: float) -> Levels:
    least_a = max(2 * percentile(track.i_misfit.max(axis=0), 5), RESOLUTION * float(np.abs(track.i).max()), 1e-9)
    _, v1, v2 = np.abs(sequences(track.v))
    clean = np.flatnonzero(track.v_misfit.max(axis=0) < CLEAN_MISFIT * v1)
    levels = Levels(0.0, least_a, primary, line_ohm)
    if not clean.size:
        return levels
    clean_v = v1[clean]
    held = clean[:-1][np.abs(clean_v[1:] - clean_v[:-1]) < HELD_V * clean_v[1:]]
    held = held if held.size else clean
    # The first level held near the top: later ones may be a shallow fault, or an overvoltage after a trip.
    top = held[v1[held] > NEAR_TOP_V * percentile(v1[held], 95)]
    balanced = v2 < FAULT_UNBALANCE * v1
    opening, returns = held[0], abs(v1[held[-1]] / v1[held[0]] - 1) < SAME_V
    if opening < top[0] and returns and balanced[opening] and HIGHEST_SWELL * v1[opening] > v1[top[0]]:
        top = held[held < top[0]]  # what came between was a swell
    healthy_v = float(v1[top[0]])
    # A line that was closed onto a fault may never be seen healthy.
    if not balanced[top].any():
        healthy_v = _unfaulted_v(np.abs(track.v[:, top[0]]), healthy_v + v2[top[0]])
    elif short_circuited(track.v, track.i, levels)[top].all():
        healthy_v *= UNSEEN_HEALTHY
    return levels._replace(healthy_v=healthy_v)


def _unfaulted_v(size_v: Floats, v1_and_v2: float) -> float:
    """With one phase faulted, V1 falls by as much as V2 rises. With two, the third keeps about its voltage."""
    _, middle, high = np.sort(size_v)
    return float(v1_and_v2 if middle > NEAR_TOP_V * high else high)
