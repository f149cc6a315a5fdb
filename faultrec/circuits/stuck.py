"""Samples that a recorder repeated in place of measuring them."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultrec.arrays import Flags, Floats, runs

_FROZEN_CYCLES = 0.1  # three phases are never all at a crest, so even this is too long for all to stand still
_STUCK_CYCLES = 0.5  # one channel alone may be clipped for less
_SLOW_CYCLES = 0.15  # a section with longer steps often holds RMS values, which do stand still
_DEAD_TIME_S = 0.1  # no breaker recloses sooner, so a shorter silence in every channel is the recorder's
_TRAPPED_S = 0.3  # a trapped charge stays through a usual dead time
_PLAIN = 0.05  # of a set's peak: well clear of an idle input's offset and noise
_FLOWING = 0.15  # of their swing: two phases' currents are never both this near zero, unless the line is open

_Stretch = tuple[int, int]  # its first and last sample


def without_stuck_samples(ids: Sequence[str], sets: Sequence[Floats], time_s: Floats, nominal_hz: float) -> list[str]:
    """Mark such samples as missing, in place, and return what to warn of. `sets` are a circuit's live ones."""
    rows = [row for table in sets for row in table]
    same = np.array([row[1:] == row[:-1] for row in rows], bool, ndmin=2)
    if not (same[:, 1:] & same[:, :-1]).any():
        return []
    steps_s, cycles = np.diff(time_s), time_s * nominal_hz
    same &= steps_s < max(2 * steps_s.min(), _SLOW_CYCLES / nominal_hz)
    plain = [_PLAIN * np.fmax.reduce(np.abs(table), axis=None) for table in sets for _ in table]
    warnings = []
    if frozen := list(_frozen(rows, plain, np.asarray(same.all(axis=0)), cycles, nominal_hz)):
        warnings.append(f"The recorder is frozen, repeating one row, {_when(frozen, time_s)}")
        for row in rows:
            _blank(row, frozen)
    for name, row, least, repeats in zip(ids, rows, plain, same, strict=True):
        if stuck := list(_stuck(row, least, repeats, cycles, nominal_hz)):
            warnings.append(f"{name} is stuck at one value {_when(stuck, time_s)}")
            _blank(row, stuck)
    return [f"{warning}; those samples are taken as missing." for warning in warnings]


def _frozen(
    rows: Sequence[Floats], plain: Sequence[float], same: Flags, cycles: Floats, nominal_hz: float
) -> Iterator[_Stretch]:
    """Where no channel moves, unless the line is simply dead."""
    first, last = runs(same).T
    # Some exports raise their rate by holding every sample.
    held = 2 * np.sort(last - first)[len(first) // 2] if len(first) > len(same) / 20 else 1
    long = (last - first > held) & (cycles[last] - cycles[first] >= _FROZEN_CYCLES)
    for stretch in zip(first[long].tolist(), last[long].tolist(), strict=True):
        start, stop = stretch
        swings = np.array([_swings(row, stretch, cycles) for row in rows])
        before, after = ((side > plain).any() for side in swings.T)
        is_flowing = max(abs(row[start]) for row in rows[:2]) > _FLOWING * swings[:2].max()
        is_brief = cycles[stop] - cycles[start] < _DEAD_TIME_S * nominal_hz
        if (is_flowing and (before or after)) or (is_brief and before and after):
            yield stretch


def _stuck(row: Floats, plain: float, same: Flags, cycles: Floats, nominal_hz: float) -> Iterator[_Stretch]:
    """One channel that stops away from zero, and then swings on. A trapped charge is reached gently, at a crest."""
    first, last = runs(same).T
    long = (cycles[last] - cycles[first] >= _STUCK_CYCLES) & (np.abs(row[first]) > plain)
    long &= (last - first >= 2) & (first > 1) & (last < len(same))
    for start, stop in zip(first[long].tolist(), last[long].tolist(), strict=True):
        sudden = min(np.ptp(row[start - 2 : start + 1]), np.ptp(row[stop : stop + 3])) > plain
        brief = cycles[stop] - cycles[start] < _TRAPPED_S * nominal_hz
        if (brief or sudden) and (_swings(row, (start, stop), cycles) > plain).all():
            yield start, stop


def _swings(row: Floats, stretch: _Stretch, cycles: Floats) -> Floats:
    """How far the wave moves in the half cycle before the stretch, and in the half cycle after it."""
    start, stop = stretch
    earliest, latest = np.searchsorted(cycles, [cycles[start] - 0.5, cycles[stop] + 0.5])
    return np.array([np.ptp(row[earliest : start + 1]), np.ptp(row[stop : latest + 1])])


def _blank(row: Floats, stretches: Sequence[_Stretch]) -> None:
    for start, stop in stretches:
        row[start : stop + 1] = np.nan


def _when(stretches: Sequence[_Stretch], time_s: Floats) -> str:
    (start, stop), more = stretches[0], len(stretches) - 1
    return f"from {time_s[start]:.3f} to {time_s[stop]:.3f} s" + f" and {more:,} more time(s)" * bool(more)
