"""The samples at which the waveforms change abruptly: a fault's inception, a breaker's opening, any switching."""

import numpy as np

from faultrec.arrays import Flags, Floats, Indices, chunks, in_single_range, percentile
from faultrec.signals.waveforms import Waveforms, runs

SMALLEST_VOLTAGE_STEP = 0.01  # of the healthy voltage: under a tap change
SMALLEST_CURRENT_STEP = 0.05  # of the current that was flowing
OVER_BACKGROUND = 4.0  # noise on three phases all but never reaches four times its RMS
APART_CYCLES = 0.3  # a change passes through zero twice a cycle, and is still one step
MAIN_CHANGE = 0.15  # of the largest change nearby: less is a forerunner, or a filter's tail
LEFT_THE_NOISE = 1.5  # times the largest change in the half cycle before
FIRST_TRACE = 0.02  # of the change's first peak: a sinusoid reaches this within about a degree


class Steps:
    """Compares each sample with the one a cycle before it, and that difference with its own recent level."""

    def __init__(self, waveforms: Waveforms, frequency_hz: float, healthy_v: float, least_a: float) -> None:
        self._waveforms = waveforms
        period = 1 / (frequency_hz * waveforms.step_s)
        self._changes = [self._change(waveforms.currents, period)]
        if waveforms.has_voltages:
            self._changes.append(self._change(waveforms.voltages, period))
        abrupt = np.concatenate([self._abrupt(chunk, healthy_v, least_a) for chunk in chunks(len(waveforms.time_s))])
        starts = runs(abrupt)[:, 0]
        earlier = np.concatenate([[-len(abrupt)], starts])[:-1]
        self.samples: Indices = starts[starts - earlier > waveforms.cycles(APART_CYCLES)]

    def onset(self, step: int) -> int:
        """The first sample of the main change within a cycle or so of this step, which may be a mere forerunner."""
        cycles = self._waveforms.cycles

        def background(change: Floats, until: int) -> float:
            return float(change[max(until - cycles(0.5), 0) : max(until, 0) + 1].max())

        def clarity(change: Floats) -> float:
            peak = float(change[step : step + cycles(1.75)].max())
            return peak / (background(change, step - cycles(0.3)) + 1e-3 * peak + 1e-12)

        clearest, main = max(self._changes, key=clarity), step
        for _ in range(3):  # forerunners may have forerunners
            ahead = clearest[main : main + cycles(1.75)]
            main += int((ahead >= MAIN_CHANGE * ahead.max()).argmax())
        # A change that starts at a zero crossing takes a while to grow, so go back to where it left the noise.
        start, onset = max(main - cycles(0.3), 0), main
        for change in self._changes:
            least = max(
                LEFT_THE_NOISE * background(change, start), FIRST_TRACE * change[main : main + cycles(0.25)].max()
            )
            quiet = np.flatnonzero(change[start:main] <= least)
            onset = min(onset, start + int(quiet[-1]) + 1) if quiet.size else onset
        return onset

    def calm(self, about: int) -> int:
        """Where, near this sample, the currents took the shape that they then kept."""
        cycles = self._waveforms.cycles
        change = self._changes[0][about - cycles(0.5) : about + cycles(1.5)]
        # A sample differs from the one a cycle before until the old shape is a cycle old.
        return (
            about - cycles(1.5) + int(np.flatnonzero(change >= MAIN_CHANGE * change.max())[-1])
            if change.size
            else about
        )

    def _change(self, samples: Floats, period: float) -> Floats:
        """The size, over the three phases, of what differs from a cycle before, with a slow offset taken out."""
        whole, turn = int(period), 2 * np.pi / period
        part, lag = period - whole, self._waveforms.cycles(0.125)
        # Weights that delay the fundamental by a fraction of a sample exactly.
        near, far = np.sin((1 - part) * turn) / np.sin(turn), np.sin(part * turn) / np.sin(turn)
        reach = whole + 1 + lag
        change: np.ndarray = np.zeros(samples.shape[1], np.float32)  # it is kept, and as long as the record
        for chunk in chunks(len(change) - reach):
            rows = samples[:, chunk.start : chunk.stop + reach]
            difference = rows[:, whole + 1 :] - near * rows[:, 1:-whole] - far * rows[:, : -whole - 1]
            squares = ((difference[:, lag:] - difference[:, :-lag]) ** 2).sum(axis=0)
            change[reach:][chunk] = in_single_range(np.sqrt(squares) / (2 * np.sin(lag * turn / 2)))
        # Where there is no cycle to look back on, assume the level that follows, or noise would begin with a step.
        quiet = 2 * percentile(change[reach::lag], 10) if len(change) > reach else 0.0
        for hole in [-1, *self._waveforms.holes]:
            following = change[hole + reach + 1 :][: 2 * lag]
            change[max(hole, 0) : hole + reach + 1] = max(following.min(), quiet) if following.size else 0
        return change

    def _abrupt(self, chunk: slice, healthy_v: float, least_a: float) -> Flags:
        """Where a change is large enough to matter, and stands out from the recent ones."""
        # Half a cycle that ends a quarter of a cycle ago, so that a slow onset does not hide itself.
        length, lag = self._waveforms.cycles(0.5), self._waveforms.cycles(0.25)
        earlier = np.arange(chunk.start - length + 1, chunk.stop) - lag

        def recent_rms(rows: Floats) -> Floats:
            squares = np.square(rows.take(earlier, axis=1, mode="clip"), dtype=float).sum(axis=0)
            return np.asarray(np.sqrt(np.convolve(squares, np.full(length, 1 / length), "valid")))

        smallest = (
            SMALLEST_CURRENT_STEP * recent_rms(self._waveforms.currents) + least_a,
            SMALLEST_VOLTAGE_STEP * np.sqrt(3) * healthy_v,
        )
        abrupt = [
            change[chunk] > np.maximum(least, OVER_BACKGROUND * recent_rms(change[None]))
            for change, least in zip(self._changes, smallest, strict=False)
        ]
        return np.asarray(abrupt[0] | abrupt[-1])
