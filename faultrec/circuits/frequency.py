"""The system's nominal frequency, from the waveforms where they show it."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from faultrec.arrays import Floats
from faultrec.records.model import Record

_NOMINAL_HZ = (16.7, 25.0, 50.0, 60.0)
_TOLERANCE = 0.07  # wider than any grid strays, and short of halfway from 50 to 60 Hz
_RATE_HZ = 600.0  # harmonics of 50 and 60 Hz alias onto harmonics
_LONGEST_STEP_S = 0.0055  # three samples a cycle at 60 Hz
_OPENING_S = 0.05  # short enough to end before most faults
_EXCERPT_S = 0.3  # five cycles at 16.7 Hz
_MOST_EXCERPTS = 12
_SPECTRUM_SIZE = 1024
_SPECTRUM_HZ = np.arange(_SPECTRUM_SIZE // 2 + 1) * (_RATE_HZ / _SPECTRUM_SIZE)
_hanning = cache(np.hanning)


def nominal_frequency(record: Record, given_hz: float | None, probes: Iterable[Floats]) -> tuple[float, list[str]]:
    """The frequency and any warnings. `probes` are channels to try, until one holds a clear sinusoid."""
    expected = _nearest_nominal(given_hz or record.frequency_hz)
    seen = next(filter(None, (_seen_in(record.time_s, values, expected) for values in probes)), None)
    if given_hz:
        if seen not in (None, expected):
            return given_hz, [f"[channels] frequency_hz is {given_hz:g}, but the waveforms are at {seen:g} Hz."]
        return given_hz, []
    if expected and seen in (None, expected):
        return expected, []
    stated = f"declares {record.frequency_hz:g} Hz" if record.frequency_hz else "declares no frequency"
    if seen:
        used, why = seen, f"its waveforms are at {seen:g} Hz, which is used"
    else:
        used = record.frequency_hz if record.frequency_hz and 10 <= record.frequency_hz <= 1000 else 50.0
        why = f"its waveforms show no usual one, so {used:g} Hz is assumed"
    return used, [f"The record {stated}; {why}. Set [channels] frequency_hz to override."]


def _nearest_nominal(hz: float | None) -> float | None:
    return next((nominal for nominal in _NOMINAL_HZ if hz and abs(hz / nominal - 1) <= _TOLERANCE), None)


def _seen_in(time_s: Floats, values: Floats, expected: float | None) -> float | None:
    """The expected frequency if any excerpt shows it, else the earliest that one shows.

    The strongest would not do: a line with reactors, once opened, rings for seconds at a frequency of its own.
    """
    earliest = None
    for grid in _excerpts(float(time_s[0]), float(time_s[-1])):
        if seen := _nearest_nominal(_strongest_hz(time_s, values, grid)):
            if expected in (None, seen):
                return seen
            earliest = earliest or seen
    return earliest


def _excerpts(start_s: float, end_s: float) -> Iterator[Floats]:
    yield np.arange(start_s, min(start_s + _OPENING_S, end_s), 1 / _RATE_HZ)
    count = min(int((end_s - start_s) / _EXCERPT_S) + 1, _MOST_EXCERPTS)
    for first_s in np.linspace(start_s, max(start_s, end_s - _EXCERPT_S), count):
        yield np.arange(first_s, min(first_s + _EXCERPT_S, end_s), 1 / _RATE_HZ)


def _strongest_hz(time_s: Floats, values: Floats, grid: Floats) -> float | None:
    """The frequency that holds most of the excerpt's power, if one does."""
    after = time_s[1:-1].searchsorted(grid, side="right") + 1
    step_s = time_s[after] - time_s[after - 1]
    with np.errstate(invalid="ignore", over="ignore"):
        wave = values[after - 1] + (values[after] - values[after - 1]) * (grid - time_s[after - 1]) / step_s
    usable = (np.abs(wave) < 1e30) & (step_s <= _LONGEST_STEP_S)
    span_s = np.count_nonzero(usable) / _RATE_HZ
    if span_s < 0.03:
        return None
    wave = np.where(usable, wave - wave[usable].mean(), 0.0)
    power = np.abs(np.fft.rfft(wave * _hanning(len(wave)), _SPECTRUM_SIZE)) ** 2
    peak_hz = float(_SPECTRUM_HZ[power.argmax()])
    # A fault of a few cycles spreads its power over some ±10 Hz; a short excerpt, further.
    near_peak = power[np.abs(_SPECTRUM_HZ - peak_hz) <= max(10.0, 1.5 / span_s)].sum()
    # A fault's decaying offset can pass for a cycle or two of a railway frequency.
    cycles_needed = 2 if peak_hz > 40 else 4
    return peak_hz if near_peak > 0.9 * power.sum() and peak_hz * span_s >= cycles_needed else None
