"""Follow a fault from its inception to its end, and cut it into stages wherever it spreads."""

from dataclasses import replace
from typing import Literal

import numpy as np

from faultrec.arrays import percentile
from faultrec.frozen import frozen
from faultrec.signals.fault_criteria import OPEN, Levels
from faultrec.signals.fault_stages import CLEARED, FAULT_HOLDS, FAULTED_SHARE, circuit_changed, evolves, severity
from faultrec.signals.phasors import WINDOW_CYCLES, State
from faultrec.signals.scan import HOPS_PER_CYCLE, Scan
from faultrec.signals.waveforms import runs

Onset = Literal["sudden", "evolved", "switched_on", "gradual", "unseen"]

FIRST_POLE_CYCLES = 0.4  # the first pole clears up to half a cycle before the last
LULL = 0.2  # of the lesser fault current: even a fully offset wave stays under this for less than half a cycle
BETWEEN_STEPS_CYCLES = 0.275  # beyond a window, for a stage to be seen clear of the steps on either side


@frozen(eq=False)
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
    open_poles: tuple[int, ...] = ()  # rows of the waveforms: open before the fault, and through it
    vt_failed: bool = False  # the voltages had failed beforehand, and say nothing of it

    @property
    def brief(self) -> bool:
        """Over before a phasor window could fill."""
        return self.end_s is not None and (self.end_s - self.inception_s) * self.frequency_hz < WINDOW_CYCLES


def follow_fault(scan: Scan, levels: Levels, first: int, before: State, onset: Onset) -> list[FaultSpan]:
    """The stages of the fault that begins at this sample."""
    time_s = scan.waveforms.time_s
    last, ended = _end(scan, levels, first, before)
    prefault, frequency_hz = scan.prefault(first) if onset == "sudden" else (None, scan.frequency_hz)
    end_s = float(time_s[last]) if ended else None
    stage = FaultSpan(first, last, last, float(time_s[first]), end_s, onset, prefault, frequency_hz)
    stages, last_steady = [], None
    for step in scan.steps_between(first + 1, last):
        if step < scan.resumed(stage.first) + scan.window + scan.cycles(BETWEEN_STEPS_CYCLES):
            continue
        earlier, after = scan.before(step), scan.after(step)
        if earlier is None or after is None:
            continue
        goes_on = step + scan.clear_of_step < last
        lull = _lull(scan, stage, prefault, step) if goes_on and prefault else None
        if lull or (goes_on and evolves(earlier, after.at(0), levels)):
            stop, start = lull or (scan.onset(step),) * 2
            steady = min(last_steady or stop, stop - 1)
            ends = replace(stage, last_steady=steady, last=stop - 1, end_s=float(time_s[stop]), evolves=stop == start)
            stages.append(ends)
            onset = "evolved" if ends.evolves else "sudden"
            stage, last_steady = replace(stage, first=start, inception_s=float(time_s[start]), onset=onset), None
        elif last_steady is None and circuit_changed(earlier, after.at(0)):
            last_steady = step - scan.cycles(0.1)
    steady = last_steady or (last - scan.cycles(FIRST_POLE_CYCLES) if ended else last)
    # At least one whole window, which after a gap must be long enough for the elements' instants to meet it.
    resumed = scan.resumed(stage.first)
    least = resumed + scan.window + (scan.cycles(0.25) if scan.waveforms.holes.size else 0)
    steady = min(max(steady, least), scan.data_end(stage.first))
    return [*stages, replace(stage, last_steady=steady, last=max(last, steady))]


def _lull(scan: Scan, stage: FaultSpan, prefault: State, step: int) -> tuple[int, int] | None:
    """Where the load alone flowed, too briefly for a window, between one fault's end and another's start."""
    waveforms = scan.waveforms
    start = max(stage.first + scan.window + 1, step - 2 * scan.clear_of_step)
    samples = slice(start, step + scan.clear_of_step)
    carrier = np.sqrt(2) * np.exp(2j * np.pi * stage.frequency_hz * waveforms.time_s[samples])
    added_a = np.abs(waveforms.currents[:, samples] - (prefault.i[:, None] * carrier).real).max(axis=0)
    half = scan.cycles(0.5)
    quiet = runs(added_a < LULL * min(added_a[:half].max(), added_a[-half:].max()))
    return next(((start + begin, start + end) for begin, end in quiet.tolist() if end - begin > half), None)


def _end(scan: Scan, levels: Levels, first: int, before: State) -> tuple[int, bool]:
    """The fault's last sample, and whether it was seen to end there."""
    limit = scan.data_end(first)
    start, stop = scan.track.ends.searchsorted([first + scan.window + scan.cycles(0.175), limit + 1])
    if start >= stop:
        return limit, False
    track = scan.track.part(slice(start, stop))
    left = severity(track, before, levels, HOPS_PER_CYCLE)
    gone = [begin for begin, end in runs(left < CLEARED) if end - begin >= HOPS_PER_CYCLE or end == len(left)]
    if not gone:
        return limit, False
    # A window that is half in the fault shows half of it.
    fading = slice(max(gone[0] - HOPS_PER_CYCLE - 1, 0), gone[0] + 1)
    level = percentile(left[max(fading.start - HOPS_PER_CYCLE, 0) : fading.start + 1], 50)
    falling = np.minimum.accumulate(np.minimum(left[fading], level))  # a line's voltage may ring as its poles open
    half_way = np.interp(-falling[0] / 2, -falling, track.ends[fading])
    # A line's VTs go dead as its poles open, which hides the dip's end; the faulted poles' currents then date it.
    size_a = np.abs(track.i[:, fading])
    faulted_a = size_a[size_a[:, 0] >= FAULTED_SHARE * size_a[:, 0].max()]
    if left[fading].max() > level / FAULT_HOLDS and (faulted_a[:, -1] < OPEN * faulted_a[:, 0]).all():
        stops = (np.interp(-pole[0] / 2, -np.minimum.accumulate(pole), track.ends[fading]) for pole in faulted_a)
        half_way = min(half_way, max(stops))
    last = int(half_way) - scan.window // 2
    if last + scan.cycles(1.5) <= limit:
        last = min(last, scan.calm(last))
    return max(last, first + 1), True
