"""The system's nominal frequency, from the waveforms where they show it."""

from collections.abc import Iterable

import numpy as np

from faultrec.arrays import Floats
from faultrec.records.model import Record

NOMINAL_HZ = (16.7, 25.0, 50.0, 60.0)
_TOLERANCE = 0.07  # wider than any grid strays, and short of halfway from 50 to 60 Hz
_RATE_HZ = 600.0  # harmonics of 50 and 60 Hz alias onto harmonics
_EXCERPT_S = 3.0
_LONGEST_STEP_S = 0.0055  # three samples a cycle at 60 Hz


def nominal_frequency(record: Record, given_hz: float | None, probes: Iterable[Floats]) -> tuple[float, list[str]]:
    """The frequency and any warnings. `probes` are channels to try, until one holds a clear sinusoid."""
    seen = next(filter(None, (_nearest_nominal(_strongest_hz(record, values)) for values in probes)), None)
    if given_hz:
        if seen and seen != _nearest_nominal(given_hz):
            return given_hz, [f"[channels] frequency_hz is {given_hz:g}, but the waveforms are at {seen:g} Hz."]
        return given_hz, []
    declared = _nearest_nominal(record.frequency_hz)
    if declared and seen in (None, declared):
        return declared, []
    stated = f"declares {record.frequency_hz:g} Hz" if record.frequency_hz else "declares no frequency"
    if seen:
        used, why = seen, f"its waveforms are at {seen:g} Hz, which is used"
    else:
        used = record.frequency_hz if record.frequency_hz and 10 <= record.frequency_hz <= 1000 else 50.0
        why = f"its waveforms show no usual one, so {used:g} Hz is assumed"
    return used, [f"The record {stated}; {why}. Set [channels] frequency_hz to override."]


def _nearest_nominal(hz: float | None) -> float | None:
    return next((nominal for nominal in NOMINAL_HZ if hz and abs(hz / nominal - 1) <= _TOLERANCE), None)


def _strongest_hz(record: Record, values: Floats) -> float | None:
    """The frequency that holds most of the power around the trigger, if one does."""
    time_s = record.time_s
    start_s = max(time_s[0], min((record.trigger_s or 0.0) - _EXCERPT_S / 3, time_s[-1] - _EXCERPT_S))
    grid = np.arange(start_s, min(time_s[-1], start_s + _EXCERPT_S), 1 / _RATE_HZ)
    after = np.searchsorted(time_s, grid, side="right").clip(1, len(time_s) - 1)
    step_s = time_s[after] - time_s[after - 1]
    with np.errstate(invalid="ignore", over="ignore"):
        wave = values[after - 1] + (values[after] - values[after - 1]) * (grid - time_s[after - 1]) / step_s
    usable = np.isfinite(wave) & (step_s <= _LONGEST_STEP_S)
    span_s = np.count_nonzero(usable) / _RATE_HZ
    if span_s < 0.03 or not np.ptp(wave[usable]):
        return None
    wave = np.where(usable, wave - wave[usable].mean(), 0.0)
    wave /= np.abs(wave).max()
    size = 2048
    power = np.abs(np.fft.rfft(wave * np.hanning(len(wave)), size)) ** 2
    hz = np.arange(len(power)) * (_RATE_HZ / size)
    peak_hz = float(hz[power.argmax()])
    # A fault of a few cycles spreads its power over some ±10 Hz.
    share = power[np.abs(hz - peak_hz) <= max(10.0, 1.5 / span_s)].sum() / power.sum()
    # A fault's decaying offset can pass for a cycle or two of a railway frequency.
    cycles_needed = 2 if peak_hz > 40 else 4
    return peak_hz if share > 0.7 and peak_hz * span_s >= cycles_needed else None
