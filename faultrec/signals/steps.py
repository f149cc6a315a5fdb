"""The samples at which the waveforms change abruptly: a fault's inception, a breaker's opening, any switching."""

import numpy as np

from faultrec.arrays import Floats, Indices
from faultrec.signals.waveforms import Waveforms, runs

SMALLEST_VOLTAGE_STEP = 0.01  # of the healthy voltage: under a tap change
SMALLEST_CURRENT_STEP = 0.05  # of the current that was flowing
OVER_BACKGROUND = 4.0  # noise on three phases all but never reaches four times its RMS


class Steps:
    """Compares each sample with the one a cycle before it, and that difference with its own recent level."""

    def __init__(self, waveforms: Waveforms, frequency_hz: float, healthy_v: float, least_a: float) -> None:
        self._waveforms = waveforms
        period = 1 / (frequency_hz * waveforms.step_s)
        flowing = self._recent_rms(np.sqrt((waveforms.currents**2).sum(axis=0)))
        self._changes = [self._change(waveforms.currents, period)]
        smallest = [SMALLEST_CURRENT_STEP * flowing + least_a]
        if waveforms.has_voltages:
            self._changes.append(self._change(waveforms.voltages, period))
            smallest.append(np.full(1, SMALLEST_VOLTAGE_STEP * np.sqrt(3) * healthy_v))
        self._thresholds = [
            np.maximum(least, OVER_BACKGROUND * self._recent_rms(change))
            for change, least in zip(self._changes, smallest, strict=True)
        ]
        abrupt = np.any([change > limit for change, limit in zip(self._changes, self._thresholds, strict=True)], axis=0)
        starts = runs(abrupt)[:, 0]
        self.samples: Indices = starts[np.diff(starts, prepend=-len(abrupt)) > waveforms.cycles(0.3)]

    def onset(self, step: int) -> int:
        """The first sample of the main change within a cycle or so of this step, which may be a mere forerunner."""
        cycles = self._waveforms.cycles
        ahead = [
            c[step : step + cycles(1.75)] / limit[step]
            for c, limit in zip(self._changes, self._thresholds, strict=True)
        ]
        clearest = max(ahead, key=np.max)
        main = step + int(np.argmax(clearest >= 0.15 * clearest.max()))
        step = int(self.samples[np.searchsorted(self.samples, main, "right") - 1])
        start, onset = max(step - cycles(0.25), 0), step
        for change in self._changes:
            background = change[max(start - cycles(0.5), 0) : start + 1].max()
            quiet = np.flatnonzero(
                change[start:step] <= max(1.5 * background, 0.02 * change[step : step + cycles(0.25)].max())
            )
            if len(quiet):
                onset = min(onset, start + int(quiet[-1]) + 1)
        return onset

    def calm(self, about: int) -> int:
        """Where, near this sample, the currents took the shape that they then kept."""
        cycles = self._waveforms.cycles
        change = self._changes[0][about - cycles(0.5) : about + cycles(1.5)]
        # A sample differs from the one a cycle before until the old shape is a cycle old.
        return about - cycles(1.5) + int(np.flatnonzero(change >= 0.15 * change.max())[-1]) if change.size else about

    def _change(self, samples: Floats, period: float) -> Floats:
        """The size, over the three phases, of what differs from a cycle before, with a slow offset taken out."""
        whole, turn = int(period), 2 * np.pi / period
        part, lag = period - whole, self._waveforms.cycles(0.125)
        # Weights that delay the fundamental by a fraction of a sample exactly.
        near, far = np.sin((1 - part) * turn) / np.sin(turn), np.sin(part * turn) / np.sin(turn)
        reach = whole + 1 + lag
        change = np.zeros(samples.shape[1])
        for row in samples if len(change) > reach else ():
            difference = row[whole + 1 :] - near * row[1:-whole] - far * row[: -whole - 1]
            change[reach:] += (difference[lag:] - difference[:-lag]) ** 2
        for hole in np.flatnonzero(~self._waveforms.usable):
            change[hole : hole + reach + 1] = 0
        return np.asarray(np.sqrt(change) / (2 * np.sin(lag * turn / 2)))

    def _recent_rms(self, values: Floats) -> Floats:
        """Over half a cycle that ends a quarter of a cycle ago, so that a slow onset does not hide itself."""
        length, lag = self._waveforms.cycles(0.5), self._waveforms.cycles(0.25)
        weights = np.concatenate([np.zeros(lag), np.full(length, 1 / length)])
        return np.sqrt(np.convolve(values**2, weights)[: len(values)])
