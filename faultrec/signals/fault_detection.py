"""Walk through a record once and find its faults, and the disturbances that are not faults."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from faultrec.arrays import percentile
from faultrec.errors import InputError
from faultrec.settings.model import Thresholds
from faultrec.signals.fault_criteria import DEAD, DisturbanceKind, Levels, classify_step
from faultrec.signals.fault_stages import circuit_changed, evolves, severity
from faultrec.signals.phasors import WINDOW_CYCLES, State, Track, measure_frequency, track_phasors, window_length
from faultrec.signals.power_swing import could_be_swing, is_swinging
from faultrec.signals.standing_fault import dip_ends, faulted_windows, short_circuited, subcycle_dip
from faultrec.signals.steps import Steps
from faultrec.signals.waveforms import Waveforms, runs
from faultrec.symmetrical import sequences

Onset = Literal["sudden", "evolved", "switched_on", "gradual", "unseen"]

HOPS_PER_CYCLE = 4
CLEAR_OF_STEP_CYCLES = WINDOW_CYCLES + 0.5  # a breaker's poles part up to half a cycle apart
CLEARED = 0.25  # of its first severity: what is left is the network settling, not the fault
SETTLING_CYCLES = 1.5  # after a fault's end, steps are its other poles opening
SHORTEST_STAGE_CYCLES = 1.4  # one phasor window, clear of the steps on either side
FIRST_POLE_CYCLES = 0.4  # the first pole clears up to half a cycle before the last
STANDING_CYCLES = 2  # an unbalance that lasts less is a step passing through the window
SWING_MEMORY_CYCLES, SWINGING_CYCLES = 20, 6  # a swing stands still at its turning points, so part of the time will do
HALF_SWING_CYCLES, SWING_RATIO = 10, 1.5  # a rise or fall of a swing under 3 Hz, by more than a load hunts
CLEAN_MISFIT = 0.2  # of V1: a window with more is noise, or holds a step
HELD_V = 0.003  # of the voltage, from one window to the next: steadier than any ramp
NEAR_TOP_V = 0.8  # of the highest voltage held, which a lost load raises by less than a quarter
RAMP_FROM, RAMP_TO = 0.1, 0.95  # of the healthy voltage: clear of the noise, and of the overshoot
RESOLUTION = 0.001  # of the largest current: what a converter of twelve bits or so cannot resolve beside it


@dataclass(frozen=True, eq=False)
class FaultSpan:
    """One fault in time. Sample numbers refer to the detection's waveforms."""

    first: int
    last_steady: int  # before either end's breaker, or anything else, changed the circuit
    last: int
    inception_s: float
    end_s: float | None  # None when the fault outlasts the data
    onset: Onset
    prefault: State | None  # None when the line was not seen healthy beforehand
    frequency_hz: float
    evolves: bool = False  # it ends by becoming the next fault


class Disturbance(NamedTuple):
    """Something that happened and is not a fault."""

    kind: DisturbanceKind
    time_s: float


class Detection(NamedTuple):
    waveforms: Waveforms
    levels: Levels
    faults: tuple[FaultSpan, ...]
    disturbances: tuple[Disturbance, ...]
    unexplained: str | None = None  # with no faults: a sign of one that could not be followed up


def detect_faults(waveforms: Waveforms, thresholds: Thresholds, path: str) -> Detection:
    frequency_hz = _opening_frequency(waveforms)
    hop = waveforms.cycles(1 / HOPS_PER_CYCLE)
    track = track_phasors(waveforms, np.arange(window_length(waveforms) - 1, len(waveforms.time_s), hop), frequency_hz)
    if len(track.ends) < 2:
        raise InputError(f"{path}: the record is too short for phasors, which need 1.5 cycles")
    levels = _levels(track, waveforms.primary)
    if waveforms.has_voltages and not levels.healthy_v:
        note = "The voltage channels hold no power-frequency signal, so the record is treated as having no voltages."
        waveforms = replace(
            waveforms,
            voltages=np.zeros(waveforms.voltages.shape),
            has_voltages=False,
            warnings=(*waveforms.warnings, note),
        )
        return detect_faults(waveforms, thresholds, path)
    detector = _FaultDetector(waveforms, track, levels, thresholds, frequency_hz)
    found = list(detector)
    faults = tuple(item for item in found if isinstance(item, FaultSpan))
    others = [item for item in found if isinstance(item, Disturbance)] + _swings(track, levels, faults)
    others.sort(key=lambda item: item.time_s)
    return Detection(waveforms, levels, faults, tuple(others), None if faults else detector.unexplained())


class _FaultDetector:
    """Visits each step, and each plain fault that began with no step, in order of time."""

    def __init__(
        self, waveforms: Waveforms, track: Track, levels: Levels, thresholds: Thresholds, frequency_hz: float
    ) -> None:
        self.waveforms, self.track, self.levels = waveforms, track, levels
        self.thresholds, self.frequency_hz = thresholds, frequency_hz
        self.steps = Steps(waveforms, frequency_hz, levels.healthy_v, levels.least_a)
        self.swinging = is_swinging(track, levels)
        self.cycles, self.window = waveforms.cycles, window_length(waveforms)
        self._estimated: dict[tuple[int, ...], Track] = {}  # a step is judged, then searched for a missed fault

    def __iter__(self) -> Iterator[FaultSpan | Disturbance]:
        done = self._ramp_end()
        if done > 0:
            yield Disturbance("start_up", 0.0)
        plain = runs(faulted_windows(self.track, self.levels, self.waveforms.has_v0))
        stepless = {
            int(self.track.ends[start]) - self.window + 1
            for start, stop in plain
            if stop - start >= STANDING_CYCLES * HOPS_PER_CYCLE
        }
        steps = set(self.steps.samples.tolist())
        for sample in sorted(stepless | steps):
            if sample < done:
                continue
            found = self._at_step(sample) if sample in steps else self._without_step(sample)
            if isinstance(found, Disturbance):
                done = sample + self.cycles(WINDOW_CYCLES)
                yield found
            elif found:
                done = found[-1].last + self.cycles(SETTLING_CYCLES)
                yield from found

    def unexplained(self) -> str | None:
        steps = [self.steps.onset(step) for step in self.steps.samples[self.steps.samples >= self._ramp_end()].tolist()]
        for step in steps:
            before, after, at = self._before(step), self._after(step), f"at {self.waveforms.time_s[step]:.3f} s"
            if before is None or after is None:
                return f"the waveforms change {at}, too near the edge of the data to be judged"
            if subcycle_dip(before, self._windows(step + self.cycles(1)), after.at(0), self.levels):
                return f"a dip or a surge of current {at} is over within a cycle, too soon for phasors"
            first = step < steps[0] + self.cycles(3) and not self._in_swing(step)
            if first and dip_ends(before, after.at(-1), self.levels):
                return f"a dip or an unbalance that was there from the start ends {at}"
        return None

    def _at_step(self, step: int) -> list[FaultSpan] | Disturbance:
        first = self.steps.onset(step)
        before, after = self._before(first), self._after(first)
        if before is None or after is None:
            return []
        kind = classify_step(before, after, self.levels, self.thresholds)
        if kind == "fault" and self._in_swing(first) and could_be_swing(before, after.at(0), self.levels):
            kind = "switching"
        if kind != "fault":
            return Disturbance(kind, float(self.waveforms.time_s[first])) if kind else []
        dead = np.abs(before.v).min() < DEAD * self.levels.healthy_v
        return self._spans(first, before, "switched_on" if dead else "sudden")

    def _in_swing(self, sample: int) -> bool:
        """Judged on the cycles before, as a machine's fault current fades too; just after a closing, on those after."""
        ago = (sample - self.track.ends) / self.waveforms.per_cycle
        just_closed = (np.abs(self.track.i[:, (ago > 0) & (ago < 5)]).max(axis=0) < self.levels.loaded_a).any()
        away = -ago if just_closed else ago
        return bool(self.swinging[(away > 0) & (away < SWING_MEMORY_CYCLES)].sum() > SWINGING_CYCLES * HOPS_PER_CYCLE)

    def _without_step(self, first: int) -> list[FaultSpan] | Disturbance:
        """A fault that was there when the data began, or that crept up. One that then flashed over dates from that."""
        if self._before(first - self.cycles(0.5)) is None:  # too early for a whole window before its step
            return self._spans(first, State(np.zeros(3, complex), np.zeros(3, complex)), "unseen")
        if (np.abs(self.steps.samples - first) < self.cycles(2)).any():
            return []
        spans = self._spans(
            first, self.track.at(int(np.searchsorted(self.track.ends, first - self.cycles(10)))), "gradual"
        )
        for step in self.steps.samples[(self.steps.samples > first) & (self.steps.samples < spans[-1].last)].tolist():
            flashover = self._at_step(step)
            if isinstance(flashover, list) and flashover:
                return Disturbance("leakage", float(self.waveforms.time_s[first]))
        return spans

    def _spans(self, first: int, before: State, onset: Onset) -> list[FaultSpan]:
        """The fault that begins here, cut wherever it spreads."""
        time_s = self.waveforms.time_s
        last, ended = self._end(first, before)
        prefault, frequency_hz = self._prefault(first) if onset == "sudden" else (None, self.frequency_hz)
        spans, last_steady = [], None
        for step in self.steps.samples[(self.steps.samples > first) & (self.steps.samples <= last)].tolist():
            earlier, after = self._before(step), self._after(step)
            if step < first + self.cycles(SHORTEST_STAGE_CYCLES) or earlier is None or after is None:
                continue
            if step + self.cycles(CLEAR_OF_STEP_CYCLES) < last and evolves(earlier, after.at(0), self.levels):
                step = self.steps.onset(step)
                steady = min(last_steady or step, step - 1)
                spans.append(
                    FaultSpan(
                        first,
                        steady,
                        step - 1,
                        float(time_s[first]),
                        float(time_s[step]),
                        onset,
                        prefault,
                        frequency_hz,
                        True,
                    )
                )
                first, onset, last_steady = step, "evolved", None
            elif last_steady is None and circuit_changed(earlier, after.at(0)):
                last_steady = step - self.cycles(0.1)
        steady = last_steady or (last - self.cycles(FIRST_POLE_CYCLES) if ended else last)
        steady = min(max(steady, first + self.window), self._stretch_end(first))
        end_s = float(time_s[last]) if ended else None
        return [
            *spans,
            FaultSpan(first, steady, max(last, steady), float(time_s[first]), end_s, onset, prefault, frequency_hz),
        ]

    def _end(self, first: int, before: State) -> tuple[int, bool]:
        """The fault's last sample, and whether it was seen to end there."""
        limit = self._stretch_end(first)
        start, stop = np.searchsorted(self.track.ends, [first + self.cycles(1.3), limit + 1])
        if start >= stop:
            return limit, False
        track = self.track.part(slice(start, stop))
        left = severity(track, before, self.levels)
        gone = [begin for begin, end in runs(left < CLEARED) if end - begin >= HOPS_PER_CYCLE or end == len(left)]
        if not gone:
            return limit, False
        # A window that is half in the fault shows half of it.
        fading = slice(max(gone[0] - HOPS_PER_CYCLE - 1, 0), gone[0] + 1)
        falling = np.minimum.accumulate(left[fading])
        half_way = np.interp(-falling[0] / 2, -falling, track.ends[fading])
        last = int(half_way) - self.window // 2
        if last + self.cycles(1.5) <= limit:
            last = min(last, self.steps.calm(last))
        return max(last, first + 1), True

    def _prefault(self, first: int) -> tuple[State | None, float]:
        last = first - self.cycles(0.1)
        earlier = self.steps.samples[self.steps.samples < last - self.cycles(1.6)]
        since = max(last - self.cycles(6), earlier[-1] + self.cycles(0.5) if earlier.size else 0)
        frequency_hz = measure_frequency(self.waveforms, since, last) or self.frequency_hz
        track = track_phasors(self.waveforms, last - np.arange(4) * self.cycles(0.125), frequency_hz)
        return (State(track.v.mean(axis=1), track.i.mean(axis=1)) if track.ends.size else None), frequency_hz

    def _before(self, step: int) -> State | None:
        track = self._windows(step - self.cycles(0.1))
        return track.at(0) if track.ends.size else None

    def _after(self, step: int) -> Track | None:
        ends = [
            min(step + self.cycles(CLEAR_OF_STEP_CYCLES + more), self._stretch_end(step)) for more in (0, 0.75, 1.5)
        ]
        return self._windows(*ends) if ends[0] >= step + self.window else None

    def _windows(self, *ends: int) -> Track:
        if ends not in self._estimated:
            self._estimated[ends] = track_phasors(self.waveforms, np.array(ends), self.frequency_hz)
        return self._estimated[ends]

    def _stretch_end(self, sample: int) -> int:
        rest = self.waveforms.usable[sample:]
        return sample + (len(rest) if rest.all() else int(rest.argmin())) - 1

    def _ramp_end(self) -> int:
        """Simulators raise their sources smoothly from nothing; a breaker would take one window."""
        v1 = np.abs(sequences(self.track.v)[1]) / (self.levels.healthy_v or 1)
        risen = int(np.argmax(v1 > RAMP_TO))
        climbing = v1[:risen][v1[:risen] > RAMP_FROM]
        gradual = len(climbing) >= 1.25 * HOPS_PER_CYCLE and np.diff(climbing).min() > 0 and v1[0] < DEAD
        return int(self.track.ends[risen]) + self.cycles(1) if gradual else 0


def _opening_frequency(waveforms: Waveforms) -> float:
    """From the first two even cycles, so that nothing later changes it."""
    span = waveforms.cycles(2)
    starts = range(0, min(len(waveforms.time_s) - span, 40 * span), span)
    measured = (measure_frequency(waveforms, start, start + span) for start in starts)
    return next((hz for hz in measured if hz), waveforms.nominal_hz)


def _levels(track: Track, primary: bool) -> Levels:
    v1 = np.abs(sequences(track.v)[1])
    clean = v1[track.v_misfit.max(axis=0) < CLEAN_MISFIT * v1]
    held = clean[:-1][np.abs(np.diff(clean)) < HELD_V * clean[1:]]
    # The first level held near the top: later ones may be a shallow fault, or an overvoltage after a trip.
    candidates = held if held.size else clean
    healthy_v = float(candidates[candidates > NEAR_TOP_V * percentile(candidates, 95)][0]) if clean.size else 0.0
    size_a = np.abs(track.i).max(axis=0)
    if (
        primary
        and healthy_v
        and short_circuited(track)[
            (v1 > NEAR_TOP_V * healthy_v) & (track.v_misfit.max(axis=0) < CLEAN_MISFIT * v1)
        ].all()
    ):
        healthy_v *= 1.5  # a line closed onto a three-phase fault was never seen healthy: all we know is "more"
    least_a = max(2 * percentile(track.i_misfit.max(axis=0), 5), RESOLUTION * float(size_a.max()), 1e-9)
    return Levels(healthy_v, least_a, primary)


def _swings(track: Track, levels: Levels, faults: tuple[FaultSpan, ...]) -> list[Disturbance]:
    swinging = is_swinging(track, levels)
    for fault in faults:
        swinging &= (track.ends < fault.first) | (track.ends > fault.last)
    i1 = np.abs(sequences(track.i)[1])
    long = [(start, stop) for start, stop in runs(swinging) if stop - start >= HALF_SWING_CYCLES * HOPS_PER_CYCLE]
    wide = [start for start, stop in long if i1[start:stop].max() > SWING_RATIO * i1[start:stop].min()]
    # One rise is a load ramp; a swing comes back.
    return [Disturbance("power_swing", float(track.time_s[wide[0]]))] if len(wide) >= 2 else []
