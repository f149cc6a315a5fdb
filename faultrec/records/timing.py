"""The time of each sample, from the table of rates, the time stamps and the sample numbers.

The rates are exact where stamps are rounded, so they come first. The stamps add what a rate cannot say: gaps, and
sampling that follows the system's frequency.
"""

from collections.abc import Sequence

import numpy as np

from faultrec.arrays import Flags, Floats, Indices
from faultrec.errors import InputError

Rates = Sequence[tuple[float, int]]  # samples a second, and the last sample taken at that rate

_COUNTER_SIZES = (2**15, 2**16, 10**6, 2**24, 10**9, 2**31, 2**32, 10**10)
_LARGEST_STAMP = 2**62
_RATE_TOLERANCE = 0.02  # stamps and rate describe the same clock if they differ by less; a wrong unit is far more


def sections(rates: Rates, count: int) -> Rates:
    """The table with running totals, where a recorder gave each section's own length instead."""
    lengths = [last for _, last in rates]
    if len(rates) > 1 and lengths[-1] != count and (sum(lengths) == count or lengths != sorted(lengths)):
        return [(rate, int(last)) for (rate, _), last in zip(rates, np.cumsum(lengths, dtype=float), strict=True)]
    return rates


def time_axis(rates: Rates, numbers: Floats, stamps: Floats, ticks_s: Sequence[float], warnings: list[str]) -> Floats:
    """Seconds from the first sample. `ticks_s` are the lengths that a stamp's unit may have, likeliest first."""
    if len(stamps) == 1:
        return np.zeros(1)
    stamps = _unwrap(np.where(np.abs(stamps) < _LARGEST_STAMP, stamps, np.nan))
    if all(rate > 0 for rate, _ in rates):
        time_s = _from_rates_and_stamps(rates, numbers, stamps, ticks_s, warnings)
    else:
        time_s = _from_stamps(stamps, warnings) * ticks_s[0]
    if not (time_s[1:] > time_s[:-1]).all():
        raise InputError("the sampling rates and time stamps do not give a time that rises")
    return time_s


def _running_total(steps: Floats | Flags) -> Floats:
    return np.concatenate([[0.0], np.cumsum(steps)])


def _unwrap(stamps: Floats) -> Floats:
    """Undo a counter's overflow, if each fall then becomes a step like the others."""
    steps = np.diff(stamps)
    falls = steps < 0
    if falls.any() and (steps > 0).any():
        longest, span = np.nanmax(steps), np.nanmax(stamps) - np.nanmin(stamps)
        for size in _COUNTER_SIZES:
            if size > span and (steps[falls] + size <= 2 * longest).all() and size > 3 * longest:
                return stamps + size * _running_total(falls)
    return stamps


def _from_stamps(stamps: Floats, warnings: list[str]) -> Floats:
    """In ticks. A stamp that is blank or repeats the one before is placed between its neighbours."""
    known = np.flatnonzero(~np.isnan(stamps))
    steps = np.diff(stamps[known])
    if (steps < 0).any():
        sample = known[1:][steps < 0][0] + 1
        raise InputError(f"the header gives no sampling rate, and the time stamps run backwards at sample {sample:,}")
    if not steps.any():
        raise InputError("the header gives no sampling rate, and the time stamps are blank or all the same")
    known = known[np.concatenate([[True], steps > 0])]
    if len(known) < len(stamps):
        warnings.append(
            f"{len(stamps) - len(known):,} time stamp(s) are blank or repeated and there is no sampling rate; "
            "those samples are assumed evenly spaced between the others."
        )
        rows = np.arange(len(stamps))
        mean_step = (stamps[known[-1]] - stamps[known[0]]) / (known[-1] - known[0])
        stamps = np.interp(rows, known, stamps[known]) + mean_step * (rows - np.clip(rows, known[0], known[-1]))
    from_first: Floats = stamps - stamps[0]
    return from_first


def _from_rates_and_stamps(
    rates: Rates, numbers: Floats, stamps: Floats, ticks_s: Sequence[float], warnings: list[str]
) -> Floats:
    positions = _positions(numbers)
    nominal_s = _from_rates(rates, positions)
    stamps = stamps - stamps[0] if stamps[0] else stamps  # a copy is as large as a channel
    time_s = nominal_s
    if stamps[-1] > 0 or np.nan_to_num(stamps).any():
        tick_s = min(ticks_s, key=lambda tick_s: _misfit(stamps, nominal_s, tick_s))
        time_s = _corrected(nominal_s, stamps, tick_s, [1 / rate for rate, _ in rates], warnings)
    if time_s is nominal_s and (lost := int(positions[-1]) + 1 - len(positions)):
        warnings.append(f"The sample numbers skip {lost:,} missing row(s); the time axis has gaps there.")
    return time_s


def _positions(numbers: Floats) -> Floats:
    """Each row's place in the recording: its own, unless the sample numbers show that rows were lost."""
    if 0 < numbers[-1] < _LARGEST_STAMP and numbers[-1] - numbers[0] >= len(numbers) and np.isfinite(numbers).all():
        steps = np.diff(numbers)
        if steps.min() == 1 and np.count_nonzero(steps == 1) > len(steps) / 2:
            from_first: Floats = numbers - numbers[0]
            return from_first
    return np.arange(len(numbers), dtype=np.float64)


def _from_rates(rates: Rates, positions: Floats) -> Floats:
    """A section's rate gives the step up to each of its samples. The last rate runs on past the declared end."""
    if len(rates) == 1:
        return positions / rates[0][0]
    knots = np.maximum.accumulate([0.0, *(last - 1.0 for _, last in rates[:-1]), positions[-1]])
    durations_s = np.diff(knots) / [rate for rate, _ in rates]
    return np.asarray(np.interp(positions, knots, _running_total(durations_s)))


def _misfit(stamps: Floats, nominal_s: Floats, tick_s: float) -> float:
    """How far, as a logarithm, the stamps' length is from the rates'."""
    return float(abs(np.log(stamps[-1]) + np.log(tick_s / nominal_s[-1]))) if stamps[-1] > 0 < nominal_s[-1] else 0.0


def _corrected(nominal_s: Floats, stamps: Floats, tick_s: float, periods_s: list[float], warnings: list[str]) -> Floats:
    """The rates' time, with what the stamps add. It is `nominal_s` itself when they add nothing."""
    spread_s = np.ptp(stamps * tick_s - nominal_s)
    if spread_s < max(tick_s, min(periods_s) / 2):
        return nominal_s
    steps, nominal_steps_s = np.diff(stamps), np.diff(nominal_s)
    if np.isnan(spread_s) or steps.min() < 0:
        warnings.append("Some time stamps are blank or run backwards; the sampling rate is used instead.")
        return nominal_s
    if spread_s < 0.999 * tick_s * np.gcd.reduce(steps.astype(np.int64)):  # stamps from a coarser clock
        return nominal_s
    steps_s = steps * tick_s
    excess_s = steps_s - nominal_steps_s
    agree = np.abs(excess_s) <= tick_s + _RATE_TOLERANCE * nominal_steps_s
    if np.count_nonzero(agree) < len(agree) / 4 or (steps_s[~agree] == 0).any():
        warnings.append(
            f"The time stamps span {stamps[-1] * tick_s:.6g} s but the sampling rate gives {nominal_s[-1]:.6g} s; "
            "the rate is used."
        )
        return nominal_s
    jumps = ~agree & (np.abs(excess_s) > np.minimum(steps_s, nominal_steps_s) / 2 + tick_s)
    _warn_of_gaps(np.flatnonzero(jumps), steps_s, nominal_steps_s, tick_s, warnings)
    # Some recorders add up a rounded step, which drifts by up to a tick a sample and means nothing.
    drift_s = np.abs(np.cumsum(np.where(jumps, 0, excess_s))) - tick_s * np.arange(len(steps))
    if (drift_s > nominal_steps_s).any() and steps.min() > 0:
        warnings.append("The time stamps show a sampling rate that varies from the declared one; the stamps are used.")
        return stamps * tick_s
    return nominal_s + _running_total(np.where(jumps, excess_s, 0)) if jumps.any() else nominal_s


def _warn_of_gaps(jumps: Indices, steps_s: Floats, nominal_s: Floats, tick_s: float, warnings: list[str]) -> None:
    # Where the rate changes, recorders differ on which side's step lies between the two sections.
    before, after = nominal_s[np.maximum(jumps - 1, 0)], nominal_s[np.minimum(jumps + 1, len(nominal_s) - 1)]
    gaps = jumps[steps_s[jumps] > np.maximum(before, after) * (1 + _RATE_TOLERANCE) + tick_s]
    if len(gaps):
        warnings.append(
            f"The time stamps show {len(gaps):,} gap(s) of {steps_s[gaps].sum():.4g} s in all that the sampling rate "
            f"does not, the first after sample {gaps[0] + 1:,}; the time axis includes them."
        )
