"""Samples that a recorder repeated in place of measuring them."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultrec.arrays import Flags, Floats, runs

_FROZEN_CYCLES = 0.1  # three phases are never all at a crest, so even this is too long for all to stand still
_STUCK_CYCLES = 0.5  # one channel alone may be clipped for less
_DEAD_TIME_S = 0.1  # no breaker recloses sooner, so a shorter silence in every channel is the recorder's
_PLAIN = 0.05  # of a channel's peak: well clear of an idle input's offset


def without_stuck_samples(ids: Sequence[str], rows: Sequence[Floats], time_s: Floats, nominal_hz: float) -> list[str]:
    """Mark such samples as missing, in place, and return what to warn of. `rows` are one circuit's channels."""
    same = np.array([row[1:] == row[:-1] for row in rows])
    if not (same[:, 1:] & same[:, :-1]).any():
        return []
    steps_s = np.diff(time_s)
    same &= steps_s < max(
        2 * steps_s.min(), 0.15 / nominal_hz
    )  # slow sections often hold RMS values, which do stand still
    warnings = []
    if frozen := list(_frozen(rows, np.asarray(same.all(axis=0)), time_s, nominal_hz)):
        warnings.append(f"The recorder is frozen, repeating one row, {_when(frozen, time_s)}")
        for row in rows:
            _blank(row, frozen)
    for name, row, repeats in zip(ids, rows, same, strict=True):
        if stuck := list(_stuck(row, repeats, time_s, nominal_hz)):
            warnings.append(f"{name} is stuck at one value {_when(stuck, time_s)}")
            _blank(row, stuck)
    return [f"{warning}; those samples are taken as missing." for warning in warnings]


def _frozen(rows: Sequence[Floats], same: Flags, time_s: Floats, nominal_hz: float) -> Iterator[tuple[int, int]]:
    """The first and last sample of each stretch in which no channel moves, unless the line is simply dead."""
    first, last = runs(same).T
    # Some exports raise their rate by holding every sample.
    held = 2 * np.sort(last - first)[len(first) // 2] if len(first) > len(same) / 20 else 1
    long = (last - first > held) & ((time_s[last] - time_s[first]) * nominal_hz >= _FROZEN_CYCLES)
    peaks = np.array([np.fmax.reduce(np.abs(row)) for row in rows]) if long.any() else np.zeros(0)
    for start, stop in zip(first[long].tolist(), last[long].tolist(), strict=True):
        if abs(rows[0][start]) + abs(rows[1 % len(rows)][start]) > _PLAIN * peaks[:2].max():  # no current is steady
            yield start, stop
        elif start > 0 and stop < len(same) and time_s[stop] - time_s[start] < _DEAD_TIME_S:
            leaps = np.array([np.abs(row[[start - 1, stop + 1]] - row[start]) for row in rows])
            if (leaps > _PLAIN * peaks[:, None]).any(axis=0).all():
                yield start, stop


def _stuck(row: Floats, same: Flags, time_s: Floats, nominal_hz: float) -> Iterator[tuple[int, int]]:
    """One channel that stops away from zero, and then leaps on. A trapped charge is reached gently, at a crest."""
    first, last = runs(same).T
    long = (time_s[last] - time_s[first]) * nominal_hz >= _STUCK_CYCLES
    long &= (last - first >= 2) & (first > 1) & (last < len(same))
    peak = np.fmax.reduce(np.abs(row)) if long.any() else 0.0
    for start, stop in zip(first[long].tolist(), last[long].tolist(), strict=True):
        moved = min(np.ptp(row[start - 2 : start + 1]), np.ptp(row[stop : stop + 3]))
        brief = time_s[stop] - time_s[start] < 3 * _DEAD_TIME_S  # a trapped charge stays through a usual dead time
        if abs(row[start]) > _PLAIN * peak and moved > 0 and (brief or moved > _PLAIN * peak):
            yield start, stop


def _blank(row: Floats, stretches: Sequence[tuple[int, int]]) -> None:
    for start, stop in stretches:
        row[start : stop + 1] = np.nan


def _when(stretches: Sequence[tuple[int, int]], time_s: Floats) -> str:
    (start, stop), more = stretches[0], len(stretches) - 1
    return f"from {time_s[start]:.3f} to {time_s[stop]:.3f} s" + f" and {more:,} more time(s)" * bool(more)
