"""A circuit's samples on an even time grid, in order of rotation."""

from dataclasses import dataclass, field

import numpy as np

from faultrec.arrays import Flags, Floats, Indices
from faultrec.circuits.model import Circuit
from faultrec.errors import InputError

FEWEST_PER_CYCLE = 7.5  # under eight samples a cycle, a decaying offset cannot be told from the fundamental
ENOUGH_PER_CYCLE = 64  # faster records are averaged down to between this and twice this
LONGEST_BRIDGE_CYCLES = 0.3  # a spline across a longer hole would invent the waveform
JITTER_CYCLES = 2e-4  # 0.07°: time stamps rounded to a microsecond still count as even


@dataclass(frozen=True, eq=False)
class Waveforms:
    """Volts and amperes, (3, samples). Rows follow the rotation: A, C, B on an ACB system.

    Samples lie `step_s` apart, except that a stretch with no usable data shrinks to a sample marked unusable.
    """

    time_s: Floats = field(repr=False)
    voltages: Floats = field(repr=False)  # zeros when there are none
    currents: Floats = field(repr=False)
    usable: Flags = field(repr=False)
    step_s: float
    nominal_hz: float
    has_voltages: bool
    has_v0: bool = True  # False for voltages rebuilt from line-to-line ones
    has_i0: bool = True  # False for currents from two CTs
    primary: bool = True
    rotation: str = "ABC"
    warnings: tuple[str, ...] = ()

    @property
    def per_cycle(self) -> float:
        return round(1 / (self.step_s * self.nominal_hz), 6)  # or rounding error could change a window's length

    def cycles(self, count: float) -> int:
        """So many cycles as a number of samples, at least one."""
        return max(1, round(count * self.per_cycle))


def even_waveforms(circuit: Circuit, path: str) -> Waveforms:
    """Resample only where the record needs it: uneven times, skew or missing samples."""
    order = [0, 2, 1] if circuit.rotation == "ACB" else [0, 1, 2]
    groups = [group for group in (circuit.currents, circuit.voltages) if group is not None]
    rows = [group.values[phase] for group in groups for phase in order]
    skews_s = [group.skew_s[phase] for group in groups for phase in order]
    time_s, cycle_s, warnings = circuit.time_s, 1 / circuit.nominal_hz, []

    step_s = _usual_step(time_s, cycle_s, path)
    complete = np.logical_and.reduce([np.isfinite(row) for row in rows])
    off_grid_s = np.abs(time_s - np.linspace(time_s[0], time_s[-1], len(time_s))).max() + max(map(abs, skews_s))
    if complete.all() and off_grid_s < JITTER_CYCLES * cycle_s:
        step_s, usable = float(time_s[-1] - time_s[0]) / (len(time_s) - 1), complete
    else:
        fast = np.diff(time_s) <= cycle_s / FEWEST_PER_CYCLE
        # Slow sections are left out whole: many recorders fill them with RMS values.
        known = complete & (np.append(fast, False) | np.append(False, fast))
        rows = [np.where(known, row, np.nan) if not fast.all() else row for row in rows]
        grid_s, usable = _grid(time_s[known], step_s, cycle_s, path)
        rows = [_resampled(time_s + skew, row, grid_s) * usable for row, skew in zip(rows, skews_s, strict=True)]
        warnings = _resampling_warnings(time_s, complete, grid_s, usable, step_s, cycle_s)
        time_s = grid_s

    block = max(1, int(cycle_s / step_s / ENOUGH_PER_CYCLE))
    samples = np.array([_blocks(row, block).mean(axis=1) for row in rows])
    return Waveforms(
        time_s=_blocks(time_s, block).mean(axis=1),
        voltages=samples[3:] if circuit.voltages else np.zeros_like(samples),
        currents=samples[:3],
        usable=usable[: samples.shape[1] * block].reshape(-1, block).all(axis=1),
        step_s=step_s * block,
        nominal_hz=circuit.nominal_hz,
        has_voltages=circuit.voltages is not None,
        has_v0=circuit.voltages is not None and circuit.voltages.has_zero_sequence,
        has_i0=circuit.currents.has_zero_sequence,
        primary=circuit.primary,
        rotation=circuit.rotation,
        warnings=tuple(warnings),
    )


def runs(flags: Flags) -> Indices:
    """The start and the end, exclusive, of each run of True: (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _usual_step(time_s: Floats, cycle_s: float, path: str) -> float:
    steps_s = np.diff(time_s)
    fast = np.sort(steps_s[steps_s <= cycle_s / FEWEST_PER_CYCLE])
    if fast.sum() < 1.5 * cycle_s:
        if time_s[-1] - time_s[0] < 2 * cycle_s:
            lasts_ms = 1000 * (time_s[-1] - time_s[0])
            raise InputError(
                f"{path}: the record lasts {lasts_ms:.1f} ms, too short for phasors, which need 1.5 cycles"
            )
        per_cycle = cycle_s / steps_s.min()
        raise InputError(f"{path}: {per_cycle:.2g} samples a cycle are too few for phasors, which need 8")
    # A quarter of the way up the time covered: the fast section's rate, but never a few crowded stamps'.
    return float(fast[np.searchsorted(np.cumsum(fast), fast.sum() / 4)])


def _grid(known_s: Floats, step_s: float, cycle_s: float, path: str) -> tuple[Floats, Flags]:
    stretches = [
        (known_s[start], known_s[stop])
        for start, stop in runs(np.diff(known_s) <= LONGEST_BRIDGE_CYCLES * cycle_s)
        if known_s[stop] - known_s[start] >= 1.5 * cycle_s
        and stop - start >= 4.5 * (known_s[stop] - known_s[start]) / cycle_s
    ]
    if not stretches:
        raise InputError(f"{path}: so many samples are missing that no 1.5 cycles in a row are left")
    # Each stretch gets one sample more, marked unusable, to keep it apart from the next.
    pieces = [
        np.arange(np.ceil(start / step_s - 1e-6), np.floor(stop / step_s + 1e-6) + 2) for start, stop in stretches
    ]
    usable = np.concatenate([piece < piece[-1] for piece in pieces])
    return np.concatenate(pieces)[:-1] * step_s, usable[:-1]


def _resampled(time_s: Floats, values: Floats, grid_s: Floats) -> Floats:
    from scipy.interpolate import CubicSpline  # slow to import, and most records never come here

    known = np.isfinite(values)
    return np.asarray(CubicSpline(time_s[known], values[known])(grid_s))


def _resampling_warnings(
    time_s: Floats, complete: Flags, grid_s: Floats, usable: Flags, step_s: float, cycle_s: float
) -> list[str]:
    warnings = []
    if not complete.all():
        warnings.append(
            f"{np.count_nonzero(~complete)} samples of the analysed channels are missing: holes of up to "
            f"{1000 * LONGEST_BRIDGE_CYCLES * cycle_s:.0f} ms were interpolated, and longer ones left out."
        )
    left_out_s = time_s[-1] - time_s[0] - np.count_nonzero(usable) * step_s
    if left_out_s > cycle_s:
        kept = [f"{grid_s[start]:z.3f} to {grid_s[stop - 1]:.3f} s" for start, stop in runs(usable)]
        listed = ", ".join(kept[:4]) + (f" and {len(kept) - 4} more" if len(kept) > 4 else "")
        warnings.append(f"Only {listed} could be analysed: the rest has gaps or too few samples a cycle.")
    return warnings


def _blocks(values: Floats, size: int) -> Floats:
    return values[: len(values) // size * size].reshape(-1, size)
