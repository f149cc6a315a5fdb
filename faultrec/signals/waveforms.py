"""A circuit's samples on an even time grid, in order of rotation."""

from collections.abc import Callable, Sequence
from dataclasses import field, replace
from functools import cached_property, partial
from math import ceil, floor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Flags, Floats, Indices, chunks
from faultrec.arrays import runs as runs
from faultrec.circuits.model import Circuit, Phases
from faultrec.errors import InputError
from faultrec.frozen import frozen
from faultrec.signals.filtered import along_sinusoid, looks_filtered
from faultrec.signals.holes import LONGEST_FILL_CYCLES, filled

FEWEST_PER_CYCLE = 7.5  # under eight samples a cycle, a decaying offset cannot be told from the fundamental
FEWEST_FILTERED = 2.9  # three samples a cycle still give a sinusoid
FILTERED_PER_CYCLE = 15.5  # filtered records are raised to sixteen or more
ENOUGH_PER_CYCLE = 64  # faster records are averaged down to between this and twice this
LONGEST_BRIDGE_CYCLES = 0.3  # a spline across a longer hole would invent the waveform
JITTER_CYCLES = 2e-4  # 0.07°: time stamps rounded to a microsecond still count as even
_SPLINE_REACH = 64  # a sample's pull on a spline at least halves at each knot, so beyond this it is lost in rounding


@frozen(eq=False)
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
    parallel_residual: Floats | None = field(repr=False, default=None)  # a parallel circuit's 3I0, (samples,)
    filtered: bool = False  # by a relay's one-cycle filter: no transient or offset is left, and a step lasts a cycle
    has_phase_currents: bool = True  # False for a residual alone: each row of `currents` then holds I0
    gaps_s: tuple[tuple[float, float], ...] = ()  # the stretches left out, those at the record's edges too

    @cached_property
    def per_cycle(self) -> float:
        return round(1 / (self.step_s * self.nominal_hz), 6)  # or rounding error could change a window's length

    @cached_property
    def holes(self) -> Indices:
        """The samples that are not usable."""
        return np.flatnonzero(~self.usable)

    def cycles(self, count: float) -> int:
        """So many cycles as a number of samples, at least one."""
        return max(1, round(count * self.per_cycle))


def even_waveforms(circuit: Circuit, path: str) -> Waveforms:
    """Resample only for uneven times, skew, missing samples or filtered data. Else the arrays are the circuit's."""
    groups = [group for group in (circuit.currents, circuit.voltages) if group is not None]
    time_s, cycle_s, warnings = circuit.time_s, 1 / circuit.nominal_hz, list[str]()
    step_s = _usual_step(time_s, cycle_s, path)
    filtered = _is_filtered([group.values for group in groups], cycle_s / step_s, warnings)
    if (parallel := _parallel_residual(circuit, warnings)) is not None:
        groups.append(Phases((), parallel[None], circuit.currents.skew_s))
    sets = [group.values for group in groups]

    complete = _complete(groups)
    largest_skew_s = max(abs(skew_s) for group in groups for skew_s in group.skew_s)
    off_grid_s = np.abs(time_s - np.linspace(time_s[0], time_s[-1], len(time_s))).max() + largest_skew_s
    gaps_s: tuple[tuple[float, float], ...] = ()
    if complete.all() and off_grid_s < JITTER_CYCLES * cycle_s and not filtered:
        step_s, usable = float(time_s[-1] - time_s[0]) / (len(time_s) - 1), complete
    else:
        longest_step_s = max(cycle_s / FEWEST_PER_CYCLE, 1.1 * step_s)
        bridge_s = max(LONGEST_BRIDGE_CYCLES * cycle_s, longest_step_s)
        groups = [replace(group, values=filled(group.values, time_s, circuit.nominal_hz, bridge_s)) for group in groups]
        fast = np.diff(time_s) <= longest_step_s
        # Slow sections are left out whole: many recorders fill them with RMS values.
        known = _complete(groups) & (np.append(fast, False) | np.append(False, fast))
        if filtered:
            step_s /= ceil(FILTERED_PER_CYCLE * step_s / cycle_s)
        grid_s, usable = _grid(time_s[known], step_s, bridge_s, cycle_s, path, FEWEST_FILTERED if filtered else 4.5)
        between = partial(along_sinusoid, frequency_hz=circuit.nominal_hz) if filtered else _along_spline
        sets = [_resampled(group, time_s, fast.all() | known, grid_s, between) * usable for group in groups]
        gaps_s = _gaps(time_s, grid_s, usable, bridge_s)
        warnings += _resampling_warnings(complete, gaps_s, grid_s, usable, cycle_s)
        time_s = grid_s

    block = max(1, int(cycle_s / step_s / ENOUGH_PER_CYCLE))
    if block > 1:
        sets = [_blocks(values, block).mean(axis=-1) for values in sets]
        time_s, usable = _blocks(time_s, block).mean(axis=-1), np.all(_blocks(usable, block), axis=-1)
    if parallel is not None:
        parallel = sets.pop()[0]
    if circuit.rotation == "ACB":
        sets = [values[[0, 2, 1]] for values in sets]
    return Waveforms(
        time_s=time_s,
        voltages=sets[1] if circuit.voltages else np.zeros(sets[0].shape),
        currents=sets[0],
        usable=usable,
        step_s=step_s * block,
        nominal_hz=circuit.nominal_hz,
        has_voltages=circuit.voltages is not None,
        has_v0=circuit.voltages is not None and circuit.voltages.has_zero_sequence,
        has_i0=circuit.currents.has_zero_sequence,
        primary=circuit.primary,
        rotation=circuit.rotation,
        warnings=tuple(warnings),
        parallel_residual=parallel,
        filtered=filtered,
        has_phase_currents=not circuit.currents.residual_only,
        gaps_s=gaps_s,
    )


def _complete(groups: Sequence[Phases]) -> Flags:
    return np.asarray(np.concatenate([np.isfinite(group.values) for group in groups]).all(axis=0))


def _is_filtered(sets: Sequence[Floats], per_cycle: float, warnings: list[str]) -> bool:
    """Data too slow to show a transient is as good as filtered."""
    if per_cycle < FEWEST_PER_CYCLE:
        why = f"With {per_cycle:.2g} samples a cycle, the record is taken as a relay's filtered data"
    elif looks_filtered(sets, per_cycle):
        why = "The waveforms have passed a relay's one-cycle filter"
    else:
        return False
    warnings.append(
        f"{why}: times are good to about half a cycle, and transients, inrush and CT saturation cannot be seen. "
        "The relay's raw record would show them."
    )
    return True


def _parallel_residual(circuit: Circuit, warnings: list[str]) -> Floats | None:
    """With its short holes filled. A long one must not cost the circuit's own samples, so it is then left out."""
    if circuit.parallel_residual is None or (known := np.isfinite(circuit.parallel_residual)).all():
        return circuit.parallel_residual
    time_s = circuit.time_s
    if np.diff([time_s[0], *time_s[known], time_s[-1]]).max() * circuit.nominal_hz > 1 / FEWEST_PER_CYCLE:
        warnings.append("The parallel circuit's residual current has missing samples, and is left out.")
        return None
    return np.asarray(np.interp(time_s, time_s[known], circuit.parallel_residual[known]))


def _usual_step(time_s: Floats, cycle_s: float, path: str) -> float:
    steps_s = time_s[1:] - time_s[:-1]
    steps_s.sort()
    for fewest in (FEWEST_PER_CYCLE, FEWEST_FILTERED):
        fast = steps_s[: steps_s.searchsorted(cycle_s / fewest, "right")]
        if (covered_s := fast.sum()) >= 1.5 * cycle_s:
            # A quarter of the way up the time covered: the fast section's rate, but never a few crowded stamps'.
            return float(fast[fast.cumsum().searchsorted(covered_s / 4)])
    if time_s[-1] - time_s[0] < 2 * cycle_s:
        lasts_ms = 1000 * (time_s[-1] - time_s[0])
        raise InputError(f"{path}: the record lasts {lasts_ms:.1f} ms, too short for phasors, which need 1.5 cycles")
    raise InputError(f"{path}: no 1.5 cycles of the record have the three samples a cycle that phasors need")


def _grid(
    known_s: Floats, step_s: float, bridge_s: float, cycle_s: float, path: str, fewest_per_cycle: float
) -> tuple[Floats, Flags]:
    stretches = [
        (known_s[start], known_s[stop])
        for start, stop in runs(np.diff(known_s) <= bridge_s)
        if known_s[stop] - known_s[start] >= 1.5 * cycle_s
        and stop - start >= fewest_per_cycle * (known_s[stop] - known_s[start]) / cycle_s
    ]
    if not stretches:
        raise InputError(f"{path}: so many samples are missing that no 1.5 cycles in a row are left")
    # Each stretch gets one sample more, marked unusable, to keep it apart from the next.
    pieces = [np.arange(ceil(start / step_s - 1e-6), floor(stop / step_s + 1e-6) + 2) for start, stop in stretches]
    usable = np.concatenate([piece < piece[-1] for piece in pieces])
    return np.concatenate(pieces)[:-1] * step_s, usable[:-1]


def _resampled(
    phases: Phases, time_s: Floats, trusted: Flags, grid_s: Floats, between: Callable[[Floats, Floats, Floats], Floats]
) -> Floats:
    resampled = np.empty((len(phases.values), len(grid_s)))
    for row, values, skew_s in zip(resampled, phases.values, phases.skew_s, strict=False):
        known = np.flatnonzero(trusted & np.isfinite(values))
        known_s = time_s[known] + skew_s
        for chunk in chunks(len(grid_s)):
            first, last = np.searchsorted(known_s, grid_s[chunk][[0, -1]])
            near = slice(max(first - _SPLINE_REACH, 0), last + _SPLINE_REACH)
            row[chunk] = between(known_s[near], values[known[near]], grid_s[chunk])
    return resampled


def _along_spline(known_s: Floats, values: Floats, grid_s: Floats) -> Floats:
    from scipy.interpolate import CubicSpline  # slow to import, and most records never come here

    return np.asarray(CubicSpline(known_s, values)(grid_s))


def _gaps(time_s: Floats, grid_s: Floats, usable: Flags, bridge_s: float) -> tuple[tuple[float, float], ...]:
    kept_s = grid_s[runs(usable) - np.array([0, 1])]
    between_s = np.concatenate([time_s[:1], kept_s.ravel(), time_s[-1:]]).reshape(-1, 2).tolist()
    return tuple((start_s, end_s) for start_s, end_s in between_s if end_s - start_s > bridge_s)


def _resampling_warnings(
    complete: Flags, gaps_s: Sequence[tuple[float, float]], grid_s: Floats, usable: Flags, cycle_s: float
) -> list[str]:
    warnings = []
    if not complete.all():
        bridge_ms, fill_ms = 1000 * LONGEST_BRIDGE_CYCLES * cycle_s, 1000 * LONGEST_FILL_CYCLES * cycle_s
        warnings.append(
            f"{np.count_nonzero(~complete)} samples of the analysed channels are missing: holes of up to "
            f"{bridge_ms:.0f} ms were interpolated, or {fill_ms:.0f} ms where the wave went on unchanged, and others "
            "left out."
        )
    if sum(end_s - start_s for start_s, end_s in gaps_s) > cycle_s:
        kept = [f"{grid_s[start]:z.3f} to {grid_s[stop - 1]:.3f} s" for start, stop in runs(usable)]
        listed = ", ".join(kept[:4]) + (f" and {len(kept) - 4} more" if len(kept) > 4 else "")
        warnings.append(f"Only {listed} could be analysed: the rest has gaps or too few samples a cycle.")
    return warnings


def _blocks(values: NDArray[Any], size: int) -> NDArray[Any]:
    return values[..., : values.shape[-1] // size * size].reshape(*values.shape[:-1], -1, size)
