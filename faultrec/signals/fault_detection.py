"""Walk through a record once and find its faults, and the disturbances that are not faults."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Flags
from faultrec.settings.model import Thresholds
from faultrec.signals.fault_criteria import (
    DEAD,
    OPEN,
    SAG,
    DisturbanceKind,
    Levels,
    classify_step,
    closed_poles,
    in_open_phase,
    lags_like_a_fault,
    poles_scattered,
)
from faultrec.signals.fault_spans import FaultSpan, Onset, follow_fault
from faultrec.signals.fault_stages import flashes_over
from faultrec.signals.load_changes import could_be_load, like_motor_start, runs_up
from faultrec.signals.phasors import State, Track
from faultrec.signals.power_swing import could_be_swing, is_swinging, swing_start_s
from faultrec.signals.scan import HOPS_PER_CYCLE, Scan
from faultrec.signals.standing_fault import dip_ends, faulted_windows, subcycle_dip
from faultrec.signals.waveforms import Waveforms, runs

__all__ = ["Detection", "Disturbance", "FaultSpan", "detect_faults"]

SETTLING_CYCLES = 1.5  # after a fault's end, steps are its other poles opening
STANDING_CYCLES = 2  # an unbalance that lasts less is a step passing through the window
SWING_MEMORY_CYCLES, SWINGING_CYCLES = 20, 6  # a swing stands still at its turning points, so part of the time will do
LONGEST_CLEARING_S = 2.0  # past remote backup's usual delay, and about the shortest run-up of a large motor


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
    cts_reversed: bool = False  # all three were found wired backwards, and `waveforms` has them put right


def detect_faults(waveforms: Waveforms, thresholds: Thresholds, path: str, line_ohm: float = 0.0) -> Detection:
    """`line_ohm` is the size of the line's Z1 in the record's own ohms, or 0 if it is not known."""
    scan = Scan(waveforms, path, line_ohm)
    detector = _FaultDetector(scan, thresholds)
    found = list(detector)
    faults = tuple(item for item in found if isinstance(item, FaultSpan))
    others = [item for item in found if isinstance(item, Disturbance)]
    swinging = detector.swinging.copy()
    for fault in faults:
        swinging &= (scan.track.ends < fault.first) | (scan.track.ends > fault.last)
    if (swing_s := swing_start_s(scan.track, swinging)) is not None:
        others.append(Disturbance("power_swing", swing_s))
    others.sort(key=lambda item: item.time_s)
    return Detection(
        scan.waveforms, scan.levels, faults, tuple(others), None if faults else detector.unexplained(others)
    )


class _FaultDetector:
    """Visits each step, and each plain fault that began with no step, in order of time."""

    def __init__(self, scan: Scan, thresholds: Thresholds) -> None:
        self.scan, self.thresholds, self.cycles = scan, thresholds, scan.cycles
        self.levels = scan.levels  # without voltages while a VT has failed
        self.swinging = is_swinging(scan.track, scan.levels)
        self.start = scan.ramp_end()
        self.doubt: str | None = None

    def __iter__(self) -> Iterator[FaultSpan | Disturbance]:
        scan, done = self.scan, self.start
        if done > 0:
            yield Disturbance("start_up", 0.0)
        # A filtered wave looks steady while it still climbs, so its step may lie anywhere in the first such window.
        late = scan.window if scan.waveforms.filtered else 0
        stepless = {
            int(scan.track.ends[start]) - scan.window + 1 + (late if start else 0)
            for start, stop in runs(faulted_windows(scan.track, scan.levels, scan.waveforms.has_v0))
            if stop - start >= STANDING_CYCLES * HOPS_PER_CYCLE
        }
        steps = set(scan.steps.tolist())
        for sample in sorted(stepless | steps):
            if sample < done:
                continue
            found = self._at_step(sample) if sample in steps else self._without_step(sample)
            if isinstance(found, Disturbance):
                done = sample + scan.window
                yield found
            elif found:
                done = found[-1].last + self.cycles(SETTLING_CYCLES)
                yield from found

    def unexplained(self, disturbances: list[Disturbance]) -> str | None:
        if self.doubt:
            return self.doubt
        scan, levels = self.scan, self.scan.levels
        steps = [scan.onset(step) for step in scan.steps[scan.steps >= self.start].tolist()]
        live_at_first = np.abs(scan.track.i[:, 0]).max() > levels.clear_a
        first_s = min((each.time_s for each in disturbances if each.kind != "start_up"), default=np.inf)
        for step in steps:
            before, after, at = scan.before(step), scan.after(step), self._at(step)
            if before is None or after is None:
                return f"the waveforms change {at}, too near the edge of the data to be judged"
            if subcycle_dip(before, scan.windows(step + self.cycles(1)), after.at(0), levels):
                return f"a dip or a surge of current {at} is over within a cycle, too soon for phasors"
            first = live_at_first and scan.waveforms.time_s[step] < first_s + 3 / scan.frequency_hz
            disturbed_before = scan.steps_between(step - scan.window, step - self.cycles(0.25))
            first = first and not disturbed_before and not self._in_swing(step)
            if first and dip_ends(before, after.at(-1), levels):
                return f"a dip or an unbalance that was there from the start ends {at}"
        return None

    def _at_step(self, step: int) -> list[FaultSpan] | Disturbance:
        scan = self.scan
        first = self._onset(step)
        before, after = scan.before(first), scan.after(first)
        if before is None or after is None:
            return []
        now = after.at(0)
        kind = classify_step(before, after, self.levels, self.thresholds)
        if kind == "vt_failure":
            self.levels = scan.levels._replace(healthy_v=0.0)
        elif np.abs(now.v).min() > SAG * scan.levels.healthy_v:
            self.levels = scan.levels
        if kind == "fault" and self._in_swing(first) and could_be_swing(before, now, self.levels):
            kind = "switching"
        if kind == "fault":
            return self._fault_at_step(first, before, after)
        if kind == "energising" and lags_like_a_fault(now, self.levels) and not self.levels.line_ohm:
            self.doubt = f"the current on closing {self._at(first)} lags as a reactor's or a three-phase fault's would"
        return Disturbance(kind, float(scan.waveforms.time_s[first])) if kind else []

    def _onset(self, step: int) -> int:
        """A step may be the mere forerunner of a fault, but not if the voltage has already dipped by then."""
        first = self.scan.onset(step)
        if first > step + self.cycles(0.5):
            before, between = self.scan.before(step), self.scan.before(first)
            live = before and np.abs(before.v).min() > SAG * self.levels.healthy_v
            if before and between and live and (np.abs(between.v) < SAG * np.abs(before.v)).any():
                return step
        return first

    def _fault_at_step(self, first: int, before: State, after: Track) -> list[FaultSpan] | Disturbance:
        scan, now = self.scan, after.at(0)
        was_open = self._open_poles(first, before)
        closed = was_open & closed_poles(before, now, self.levels)
        if closed.any():
            first = scan.closing(first, int(np.argmax(np.abs(now.i) * closed)))
        dipped = (~was_open & (np.abs(before.v) < DEAD * self.levels.healthy_v)).any()
        spans = self._follow(first, before, "switched_on" if closed.any() or dipped else "sudden")
        if isinstance(spans, Disturbance):
            return spans
        if spans[-1].brief and poles_scattered(before, now):
            return Disturbance("switching", spans[0].inception_s)
        if could_be_load(before, now, self.levels) and not self._cleared(spans):
            return self._load_change(first, before, now)
        if was_open.sum() != 1:
            return spans
        still_open = was_open & (np.abs(now.i) < OPEN * np.abs(now.i).max()) & ~closed
        if not still_open.any():
            return spans
        pole, track = int(still_open.argmax()), scan.track
        closing = track.ends[(np.abs(track.i[pole]) > self.levels.loaded_a) & (track.ends > first)]
        closes = int(closing[0]) if closing.size else np.inf
        if closes < spans[-1].last and in_open_phase(before, now, pole):
            # The far end reclosed first. For this end, the fault dates from its own closing.
            return Disturbance("energising", spans[0].inception_s)
        return [replace(span, open_poles=(pole,)) if span.last_steady < closes else span for span in spans]

    def _open_poles(self, first: int, before: State) -> Flags:
        """With no current, and either no voltage, or current in the other poles or earlier in the record."""
        size_v, size_a, levels = np.abs(before.v), np.abs(before.i), self.levels
        _, middle_a, high_a = sorted(size_a.tolist())
        dead = (size_v < DEAD * levels.healthy_v) & (size_a < max(DEAD * high_a, levels.loaded_a))
        alone = (size_a < OPEN * middle_a) & (middle_a > levels.clear_a)
        opened = (size_a < levels.least_a) & (np.abs(self.scan.track.i[:, 0]) > levels.loaded_a)
        all_dead = size_v.max() < OPEN * levels.healthy_v
        return np.asarray(dead | alone | opened | all_dead)

    def _cleared(self, spans: list[FaultSpan]) -> bool:
        """By a breaker, in a step."""
        span, near = spans[-1], self.scan.clear_of_step
        prompt = span.end_s is not None and span.end_s - span.inception_s < LONGEST_CLEARING_S
        steps = self.scan.steps_between(max(span.last - near, span.first + self.cycles(0.5)), span.last + near)
        return len(spans) > 1 or (prompt and bool(steps))

    def _load_change(self, first: int, before: State, now: State) -> Disturbance:
        track, motor = self.scan.track, like_motor_start(before, now)
        if not (motor and runs_up(track.part(track.ends > first + self.scan.clear_of_step), before)):
            like = "a motor's start" if motor else "a change of load or supply"
            self.doubt = (
                f"what begins {self._at(first)} is as like {like} as a distant three-phase fault left uncleared"
            )
        return Disturbance("motor_start" if motor else "switching", float(self.scan.waveforms.time_s[first]))

    def _in_swing(self, sample: int) -> bool:
        """Judged on the cycles before, as a machine's fault current fades too; just after a closing, on those after."""
        if not self.swinging.any():
            return False
        track = self.scan.track
        ago = (sample - track.ends) / self.scan.waveforms.per_cycle
        just_closed = (np.abs(track.i[:, (ago > 0) & (ago < 5)]).max(axis=0) < self.levels.loaded_a).any()
        away = -ago if just_closed else ago
        return bool(self.swinging[(away > 0) & (away < SWING_MEMORY_CYCLES)].sum() > SWINGING_CYCLES * HOPS_PER_CYCLE)

    def _without_step(self, first: int) -> list[FaultSpan] | Disturbance:
        """A fault that was there when the data began, or that crept up."""
        scan = self.scan
        if scan.before(first - self.cycles(0.5)) is None:  # too early for a whole window before its step
            return self._follow(first, State(np.zeros(3, complex), np.zeros(3, complex)), "unseen")
        if scan.steps_between(first - self.cycles(2) + 1, first + self.cycles(2) - 1):
            return []
        return self._follow(
            first, scan.track.at(int(np.searchsorted(scan.track.ends, first - self.cycles(10)))), "gradual"
        )

    def _follow(self, first: int, before: State, onset: Onset) -> list[FaultSpan] | Disturbance:
        """A fault that begins through a high resistance, and then flashes over, dates from the flashover."""
        scan, levels = self.scan, self.levels
        spans = follow_fault(scan, levels, first, before, onset)
        for step in scan.steps_between(first + scan.window + 1, spans[-1].last - scan.window):
            start = scan.onset(step)
            earlier, after = scan.before(start), scan.after(start)
            if earlier is None or after is None or np.abs(earlier.v).min() < SAG * levels.healthy_v:
                break
            stepped = onset in ("sudden", "switched_on")
            if (not stepped or flashes_over(before, earlier, after.at(0))) and classify_step(
                earlier, after, levels, self.thresholds
            ) == "fault":
                return Disturbance("leakage", float(scan.waveforms.time_s[first]))
        return [replace(span, vt_failed=levels.healthy_v < scan.levels.healthy_v) for span in spans]

    def _at(self, sample: int) -> str:
        return f"at {self.scan.waveforms.time_s[sample]:.3f} s"
