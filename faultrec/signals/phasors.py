"""RMS phasors by least squares, from a window that ends at the instant they are given for.

The fit has the harmonics and a decaying offset as unknowns, so neither leaks into the fundamental, and it
needs no whole number of samples a cycle. Angles are against `cos(2π·f·t)`, with t from the record's start.
"""

from functools import lru_cache
from math import ceil, radians

import numpy as np

from faultrec.arrays import Flags, Floats, Indices, Phasors, chunks, spread
from faultrec.frozen import frozen
from faultrec.signals.waveforms import Waveforms
from faultrec.symmetrical import sequences

WINDOW_CYCLES = 1.125  # only the part beyond one cycle tells a decaying offset from the harmonics
# A relay's filter has taken a cycle already, so only the end of such a window is fitted.
FILTERED_WINDOW_CYCLES, FILTERED_FIT_CYCLES = 1.5, 0.5
OFFSET_DECAY_CYCLES = 1.5  # X/R near 10; with a constant beside it, this covers slower decays too
HIGHEST_HARMONIC = 13
KERNEL_STEP_HZ = 0.005  # nearer frequencies share one fit, which turns a phasor by under 0.01°
_WINDOWS_AT_ONCE = 128


@frozen(eq=False)
class State:
    """Phase voltages and currents, (3,), at one moment."""

    v: Phasors
    i: Phasors


@frozen(eq=False)
class Track:
    """Phase voltages and currents, (3, windows), with the RMS that a sinusoid and an offset leave unexplained."""

    ends: Indices  # each window's last sample
    time_s: Floats
    v: Phasors
    i: Phasors
    v_misfit: Floats
    i_misfit: Floats
    i_second: Floats  # RMS of the currents' second harmonic

    def at(self, window: int) -> State:
        return State(self.v[:, window], self.i[:, window])

    def part(self, windows: slice | Flags | Indices) -> "Track":
        return Track(*(array[..., windows] for array in vars(self).values()))


def window_length(waveforms: Waveforms) -> int:
    """How far back a phasor remembers, in samples."""
    return ceil((FILTERED_WINDOW_CYCLES if waveforms.filtered else WINDOW_CYCLES) * waveforms.per_cycle)


def track_phasors(waveforms: Waveforms, ends: Indices, frequency_hz: float) -> Track:
    """Phasors for those of the windows that lie wholly on usable samples."""
    length = window_length(waveforms)
    ends = ends[(ends >= length - 1) & (ends < len(waveforms.time_s))]
    if (holes := waveforms.holes).size:
        ends = ends[np.searchsorted(holes, ends - length + 1) == np.searchsorted(holes, ends, "right")]
    phasors, misfit, second = _fit(waveforms, (waveforms.voltages, waveforms.currents), ends, frequency_hz)
    return Track(ends, waveforms.time_s[ends], phasors[:3], phasors[3:], misfit[:3], misfit[3:], second[3:])


def fit(waveforms: Waveforms, samples: Floats, ends: Indices, frequency_hz: float) -> tuple[Phasors, Floats, Floats]:
    """The fundamental, the misfit and the second harmonic's RMS of each row of `samples`, at each window."""
    return _fit(waveforms, (samples,), ends, frequency_hz)


def _fit(
    waveforms: Waveforms, sets: tuple[Floats, ...], ends: Indices, frequency_hz: float
) -> tuple[Phasors, Floats, Floats]:
    length = waveforms.cycles(FILTERED_FIT_CYCLES) + 1 if waveforms.filtered else window_length(waveforms)
    cycles_a_sample = round(round(frequency_hz / KERNEL_STEP_HZ) * KERNEL_STEP_HZ * waveforms.step_s, 9)
    kernel = (_filtered_kernel if waveforms.filtered else _kernel)(length, cycles_a_sample)
    pieces = []
    for chunk in chunks(max(len(ends), 1), _WINDOWS_AT_ONCE):
        samples = ends[chunk, None] + np.arange(1 - length, 1)
        windows = np.concatenate([rows.take(samples, axis=1) for rows in sets])
        sums = windows @ kernel
        unexplained = np.vecdot(windows, windows) - np.vecdot(sums[..., 4:], sums[..., 4:])
        pieces.append((sums[..., 0] - 1j * sums[..., 1], unexplained, np.hypot(sums[..., 2], sums[..., 3])))
    fundamental, unexplained, second = map(np.hstack, zip(*pieces, strict=True)) if pieces[1:] else pieces[0]
    turned = fundamental * np.exp(-2j * np.pi * frequency_hz * waveforms.time_s[ends])
    return turned, np.sqrt(np.maximum(unexplained, 0) / (length - 4)), second


def measure_frequency(waveforms: Waveforms, first: int, last: int) -> float | None:
    """The frequency over these samples, from how the positive sequence turns; None if it does not turn evenly."""
    frequency_hz = waveforms.nominal_hz
    ends = np.arange(last, max(first, 0) + window_length(waveforms) - 2, -waveforms.cycles(0.125))[::-1]
    if len(ends) < 4 or not waveforms.usable[max(first, 0) : last + 1].all():
        return None
    samples = waveforms.voltages if waveforms.has_voltages else waveforms.currents
    time_s = waveforms.time_s[ends]
    time_s -= time_s.sum() / len(ends)
    for _ in range(2):
        phasors, misfit, _ = fit(waveforms, samples, ends, frequency_hz)
        positive = sequences(phasors)[1]
        if np.abs(positive).min() <= 3 * misfit.max():
            return None
        angles = np.angle(positive / positive[len(ends) // 2])
        turning = angles @ time_s / (time_s @ time_s)
        frequency_hz += float(turning) / (2 * np.pi)
        if abs(turning) < 1:  # 0.16 Hz: so near that the fit itself was not disturbed
            break
    even = spread(angles - turning * time_s) < radians(0.5)
    return frequency_hz if even and abs(frequency_hz / waveforms.nominal_hz - 1) < 0.1 else None


@lru_cache(maxsize=256)
def _kernel(length: int, cycles_a_sample: float) -> Floats:
    """Columns: cosine and sine of the fundamental and of the second harmonic, then a basis of the misfit's model."""
    cycles = np.arange(1 - length, 1) * cycles_a_sample
    orders = np.arange(1, min(HIGHEST_HARMONIC, int(0.5 / cycles_a_sample - 0.7), (length - 3) // 2) + 1)
    turns = 2 * np.pi * cycles[:, None] * orders
    model = np.ones((length, 2 + 2 * len(orders)))
    model[:, 1] = np.exp(-cycles / OFFSET_DECAY_CYCLES)
    model[:, 2::2], model[:, 3::2] = np.sqrt(2) * np.cos(turns), np.sqrt(2) * np.sin(turns)
    wanted = np.linalg.solve(model.T @ model, np.eye(model.shape[1])[:, 2:6])
    return np.column_stack([model @ wanted, np.linalg.qr(model[:, :4])[0]])


@lru_cache(maxsize=64)
def _filtered_kernel(length: int, cycles_a_sample: float) -> Floats:
    """As `_kernel`, with no harmonics. An offset, which slow raw data may have, is kept out but counts as misfit."""
    turns = 2 * np.pi * np.arange(1 - length, 1) * cycles_a_sample
    model = np.column_stack([np.sqrt(2) * np.cos(turns), np.sqrt(2) * np.sin(turns), np.ones(length)])
    return np.column_stack([np.linalg.pinv(model)[:2].T, np.zeros((length, 2)), np.linalg.qr(model[:, :2])[0]])
