"""The breaker's poles, as the currents show them. Times count from the record's first sample."""

import math
from itertools import pairwise

import numpy as np

from faultrec.arrays import Floats, chunks, in_single_range
from faultrec.signals.fault_detection import Detection
from faultrec.signals.waveforms import runs

INTERRUPTED = 0.1  # of the pole's largest current: what is left is a CT's tail or a reactor ringing
UNDER_LOAD = 0.3  # of the load before: a pole that keeps more has gone back to its load
RESOLVED = 0.005  # of the largest current of any pole: crosstalk, or a step or two of the converter
DEAD_CYCLES = 8  # no breaker recloses sooner, so a shorter pause is a restrike or a change in the network
ALTERNATING = 0.4  # of the whole RMS; a fully offset fault current has 0.58
ABRUPT = 3  # the current's fall across an interruption; the null of a beat or a swing comes on slowly
RESTRIKE_CYCLES = 0.25  # current that returns sooner is a reignition, which is part of a normal interruption
RESTRIKES_WITHIN_CYCLES = 4  # by then the contacts are fully open
RESTRIKE_LEVEL = 0.25  # of the peak that the pole broke: less may be induced, or the CT's ringing
PAUSED = 0.2  # of that level: a pole with more has gone back to load, and not interrupted
_MOST_PAUSES = 50  # bounds the work on a current that hovers at the noise


class Breaker:
    def __init__(self, detection: Detection) -> None:
        waveforms = self._waveforms = detection.waveforms
        self._poles = waveforms.rotation
        self._noise_a = detection.levels.least_a
        self._cycle, self._lag = waveforms.cycles(1), waveforms.cycles(0.125)
        self.dead_s = DEAD_CYCLES * self._cycle_s
        # RMS over the cycle that starts at each sample; in single precision, since it is as long as the record.
        samples = max(len(waveforms.time_s) - self._lag - self._cycle, 0)
        self._ahead_a: np.ndarray = np.empty((3, samples), np.float32)
        for chunk in chunks(self._ahead_a.shape[1]):
            wave = self._wave(chunk.start, chunk.stop + self._cycle)
            self._ahead_a[:, chunk] = in_single_range(np.sqrt(self._cycle_means(wave**2)))
            usable = waveforms.usable[chunk.start : chunk.stop + self._cycle + self._lag]
            if not usable.all():
                holes = ~(usable[self._lag :] & usable[: -self._lag])
                self._ahead_a[:, chunk][:, self._cycle_means(holes.astype(float)) > 0] = np.nan
        if not waveforms.has_phase_currents:  # a residual goes with the fault, whoever cleared it
            self._ahead_a[:] = np.nan

    def current_a(self, time_s: float) -> dict[str, float]:
        """RMS by pole over the cycle that starts then; NaN where the record does not cover it."""
        sample = self._sample(time_s)
        known = sample < self._ahead_a.shape[1] and self._waveforms.time_s[sample] - time_s < self._cycle_s
        return dict(zip(self._poles, self._ahead_a[:, sample].tolist() if known else [np.nan] * 3, strict=True))

    def conducting(self, time_s: float) -> str:
        """The poles that carry an alternating current above the noise in the cycle that starts then."""
        sample = self._sample(time_s)
        wholes_a = np.sqrt((self._waveforms.currents[:, sample : sample + self._cycle] ** 2).sum(axis=1) / self._cycle)
        pairs = zip(self.current_a(time_s).items(), wholes_a.tolist(), strict=True)
        return "".join(
            sorted(pole for (pole, a), whole_a in pairs if a > max(2 * self._noise_a, ALTERNATING * whole_a))
        )

    def interruptions(self, start_s: float, from_s: float, stop_s: float) -> dict[str, float]:
        """When each pole's current stopped, after `from_s`. `start_s` is when the load ended and the event began."""
        start, first, stop = self._sample(start_s), self._sample(from_s), self._sample(stop_s)
        lasting = DEAD_CYCLES * self._cycle
        sizes_a = self._ahead_a[:, first : stop + lasting]
        if not sizes_a.size:
            return {}
        before = start - self._cycle - self._cycle // 4
        loads_a = _or_zero(self._ahead_a[:, before]) if before >= 0 else np.full(3, np.inf)
        peaks_a = _or_zero(self._ahead_a[:, max(start - self._cycle, 0) : first + self._cycle]).max(axis=1)
        floor_a = max(self._noise_a, RESOLVED * float(peaks_a.max()))
        stopped = {}
        for row, pole in enumerate(self._poles):
            level_a = max(INTERRUPTED * float(peaks_a[row]), floor_a)
            dead_a = max(min(level_a, UNDER_LOAD * float(loads_a[row])), floor_a)
            deaths = [
                first + int(begin)
                for begin, _ in runs(sizes_a[row] < dead_a)[:_MOST_PAUSES]
                if first + begin < stop
                and not (sizes_a[row, begin : begin + lasting] > 2 * dead_a).any()
                and self._is_abrupt(row, first + begin)
            ]
            if peaks_a[row] > 2 * floor_a and deaths:
                # What the pole broke: the fault, or a load that had come back. Less than that is only a tail.
                broken_a = float(self._ahead_a[row, max(deaths[0] - self._cycle, 0)])
                if broken_a > 2 * UNDER_LOAD * loads_a[row]:
                    level_a = max(INTERRUPTED * broken_a, min(floor_a, 2 * self._left_a(row, deaths[0])))
                if (time_s := self._last_flow_s(row, deaths[0], level_a)) is not None:
                    stopped[pole] = time_s
        return dict(sorted(stopped.items()))

    def restrikes(
        self, pole: str, parted_s: float, stopped_s: float, stop_s: float
    ) -> tuple[tuple[tuple[float, float], ...], float]:
        """Each pause after `parted_s` from which a pole's current came back, and when it stopped for good."""
        row, time_s = self._poles.index(pole), self._waveforms.time_s
        reach_s = RESTRIKES_WITHIN_CYCLES * self._cycle_s
        first = max(self._sample(max(parted_s, stopped_s - reach_s)), self._cycle)
        stop = self._sample(min(stopped_s + reach_s, stop_s - self._cycle_s))
        whole = stop - first >= self._cycle and self._waveforms.usable[first - self._cycle : stop].all()
        if not whole or self._waveforms.filtered:
            return (), stopped_s
        sizes_a = np.abs(self._wave(first - self._cycle, stop)[row])
        level_a = max(RESTRIKE_LEVEL * float(sizes_a[: self._cycle].max()), 6 * self._noise_a)
        sizes_a = sizes_a[self._cycle :]
        flows = runs(sizes_a > level_a).tolist()
        pauses = [
            (float(time_s[first + end]), float(time_s[first + begin + self._lag]))
            for (_, end), (begin, _) in pairwise(flows)
            if begin + self._lag - end >= RESTRIKE_CYCLES * self._cycle + 1
            and np.median(sizes_a[end:begin]) < PAUSED * level_a
        ]
        if not pauses or flows[-1][1] > len(sizes_a) - self._cycle // 2:  # a current that goes on is no restrike
            return (), stopped_s
        return tuple(pauses), float(time_s[first + flows[-1][1]])

    def reclosed_s(self, pole: str, stopped_s: float, stop_s: float) -> float | None:
        """When current came back in a pole that had stopped."""
        row, first = self._poles.index(pole), self._sample(stopped_s + self.dead_s - self._cycle_s)
        sizes_a = self._ahead_a[row, first : self._sample(stop_s)]
        broken_a = _or_zero(self._ahead_a[:, max(self._sample(stopped_s) - 2 * self._cycle, 0)]).max()
        # What is left on an open pole, such as a reactor's current, is the level to rise from.
        left_a = _or_zero(self._ahead_a[row, max(first - 4 * self._cycle, 0) : first + 1]).max(initial=0)
        level_a = max(2 * self._noise_a, 2 * RESOLVED * broken_a, ABRUPT * left_a)
        for begin, end in runs(sizes_a > level_a)[:_MOST_PAUSES].tolist():
            # A pulse, such as a flashover of the open line, lifts only one cycle of windows.
            if end - begin > 1.5 * self._cycle or end == len(sizes_a):
                wave_a = np.abs(self._wave(first + begin, first + begin + self._cycle + self._lag)[row])
                flowing = wave_a > max(level_a, INTERRUPTED * wave_a.max())
                return float(self._waveforms.time_s[first + begin + flowing.argmax() + self._lag])
        return None

    def _is_abrupt(self, row: int, dead: int) -> bool:
        before_a = self._ahead_a[row, max(dead - self._cycle, 0)]
        return not before_a < ABRUPT * self._left_a(row, dead)

    def _left_a(self, row: int, dead: int) -> float:
        return float(self._ahead_a[row, min(dead + self._cycle, self._ahead_a.shape[1] - 1)])

    @property
    def _cycle_s(self) -> float:
        return 1 / self._waveforms.nominal_hz

    def _wave(self, start: int, stop: int) -> Floats:
        """A difference drops the slow tail that a CT gives after an interruption. It is scaled to keep a sinusoid."""
        lag = self._lag
        currents = self._waveforms.currents[:, start : stop + lag]
        return (currents[:, lag:] - currents[:, :-lag]) / (2 * math.sin(math.pi * lag / self._waveforms.per_cycle))

    def _last_flow_s(self, row: int, dead: int, level_a: float) -> float | None:
        """None if the current stopped while samples were missing."""
        since = max(dead - 6 * self._cycle, 0)
        flowing = np.flatnonzero(np.abs(self._wave(since, dead + self._cycle // 4)[row]) > 3 * level_a)
        last = since + flowing[-1] + 1 if flowing.size else dead
        if not self._waveforms.usable[max(min(last, dead) - self._lag - 1, 0) : dead + self._lag].all():
            return None
        seen_s = float(self._waveforms.time_s[last])
        return seen_s - self._cycle_s * self._waveforms.filtered  # a relay's filter holds a current for a cycle

    def _sample(self, time_s: float) -> int:
        return int(self._waveforms.time_s.searchsorted(time_s))

    def _cycle_means(self, values: Floats) -> Floats:
        sums = np.cumsum(values, axis=-1)
        return np.asarray(np.maximum(sums[..., self._cycle :] - sums[..., : -self._cycle], 0) / self._cycle)


def _or_zero(sizes_a: Floats) -> Floats:
    """Zero where samples are missing. `np.nan_to_num` takes ten times as long."""
    return np.fmax(sizes_a, 0)
