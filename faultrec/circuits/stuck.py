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
    if not sets:
        return []
    same = np.concatenate([table[:, 1:] == table[:, :-1] for table in sets])
    if not (same[:, 1:] & same[:, :-1]).any():
        return []
    rows, cycle_s = [row for table in sets for row in table], 1 / nominal_hz
    peaks = [max(np.fmax.reduce(table, axis=None), -np.fmin.reduce(table, axis=None)) for table in sets]
    plain = np.repeat(_PLAIN * np.array(peaks), [len(table) for table in sets])
    steps_s = time_s[1:] - time_s[:-1]
    same &= steps_s < max(2 * steps_s.min(), _SLOW_CYCLES * cycle_s)
    del steps_s  # a long record's peak of memory is here
    warnings = []
    if frozen := list(_frozen(rows, plain, np.asarray(same.all(axis=0)), time_s, cycle_s)):
        warnings.append(f"The recorder is frozen, repeating one row, {_when(frozen, time_s)}")
        for row in rows:
            _blank(row, frozen)
    for name, row, least, repeats in zip(ids, rows, plain, same, strict=True):
        if stuck := list(_stuck(row, least, repeats, time_s, cycle_s)):
            warnings.append(f"{name} is stuck at one value {_when(stuck, time_s)}")
            _blank(row, stuck)
    return [f"{warning}; those samples are taken as missing." for warning in warnings]


def _frozen(rows: Sequence[Floats], plain: Floats, same: Flags, time_s: Floats, cycle_s: float) -> Iterator[_Stretch]:
    """Where no channel moves, unless the line is simply dead."""
    if not same.any():
        return
    first, last = runs(same).T
    # Some exports raise their rate by holding every sample.
    held = 2 * np.sort(last - first)[len(first) // 2] if len(first) > len(same) / 20 else 1
    long = (last - first > held) & (time_s[last] - time_s[first] >= _FROZEN_CYCLES * cycle_s)
    # A wave that goes on is well away from the held value within a quarter of a cycle; an idle input's noise is not.
    first, last = first[long], last[long]
    around = np.searchsorted(time_s, [time_s[first] - cycle_s / 4, time_s[last] + cycle_s / 4]).clip(max=len(same))
    moves = np.any([np.abs(row[around] - row[first]) > least for row, least in zip(rows, plain, strict=True)], (0, 1))
    for start, stop in zip(first[moves].tolist(), last[moves].tolist(), strict=True):
        swings = _swings(rows, (start, stop), time_s, cycle_s)
        before, after = ((side > plain).any() for side in swings)
        is_flowing = max(abs(row[start]) for row in rows[:2]) > _FLOWING * swings[:, :2].max()
        is_brief = time_s[stop] - time_s[start] < _DEAD_TIME_S
        if (is_flowing and (before or after)) or (is_brief and before and after):
            yield start, stop


def _stuck(row: Floats, plain: float, same: Flags, time_s: Floats, cycle_s: float) -> Iterator[_Stretch]:
    """One channel that stops away from zero, and then swings on. A trapped charge is reached gently, at a crest."""
    if not (np.abs(row[2:][same[1:] & same[:-1]]) > plain).any():
        return
    first, last = runs(same).T
    long = (time_s[last] - time_s[first] >= _STUCK_CYCLES * cycle_s) & (np.abs(row[first]) > plain)
    long &= (last - first >= 2) & (first > 1) & (last < len(same))
    for start, stop in zip(first[long].tolist(), last[long].tolist(), strict=True):
        is_sudden = min(np.ptp(row[start - 2 : start + 1]), np.ptp(row[stop : stop + 3])) > plain
        is_brief = time_s[stop] - time_s[start] < _TRAPPED_S
        if (is_brief or is_sudden) and (_swings([row], (start, stop), time_s, cycle_s) > plain).all():
            yield start, stop


def _swings(rows: Sequence[Floats], stretch: _Stretch, time_s: Floats, cycle_s: float) -> Floats:
    """How far each wave moves in the half cycle before the stretch, and in that after it: (2, rows)."""
    start, stop = stretch
    earliest, latest = np.searchsorted(time_s, [time_s[start] - cycle_s / 2, time_s[stop] + cycle_s / 2])
    sides = slice(earliest, start + 1), slice(stop, latest + 1)
    return np.array([np.ptp([row[side] for row in rows], axis=1) for side in sides])


def _blank(row: Floats, stretches: Sequence[_Stretch]) -> None:
    for start, stop in stretches:
        row[start : stop + 1] = np.nan


def _when(stretches: Sequence[_Stretch], time_s: Floats) -> str:
    (start, stop), more = stretches[0], len(stretches) - 1
    return f"from {time_s[start]:.3f} to {time_s[stop]:.3f} s" + f" and {more:,} more time(s)" * bool(more)
