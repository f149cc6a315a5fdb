"""Raw counts that are not what they seem: the marks of missing samples, and counts written without a sign."""

from collections.abc import Sequence
from typing import Any

import comtrade
import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Flags, runs

LARGEST_VALUE = 3e38  # FLOAT32 marks a missing sample with the largest number that it has
_BINARY_MARKERS = {"BINARY": -(2**15), "BINARY32": -(2**31)}
_TEXT_MARKERS = (999_999, 99_999)  # of the 1991 revision and of the later ones; recorders mix them up
_NEAR_PEAK = 0.7  # at eight samples a cycle or more, a true peak has a neighbour within cos 45° of it
_NOISE_COUNTS = 32  # an idle input stays within this of zero
_CURVATURE = 0.1  # of the peak: more than a wave's neighbours lie to one side of a zero that it crosses or touches


def without_sign(described: Sequence[comtrade.AnalogChannel], raw: NDArray[Any], kind: str) -> NDArray[Any] | None:
    """The counts as unsigned numbers, if the header's range needs that and the waves are smoother so."""
    if kind not in _BINARY_MARKERS:
        return None
    declared = [at for at, channel in enumerate(described) if 0 <= channel.cmin < -_BINARY_MARKERS[kind] < channel.cmax]
    if not declared:
        return None
    unsigned = raw.view(raw.dtype.str.replace("i", "u"))
    as_signed, as_unsigned = (
        sum(np.abs(np.diff(counts[:, at].astype(np.float64))).sum() for at in declared) for counts in (raw, unsigned)
    )
    if as_unsigned >= as_signed:
        return None
    mixed = raw.astype(np.int32 if kind == "BINARY" else np.int64)
    mixed[:, declared] = unsigned[:, declared]
    return mixed


def missing_markers(
    channel: comtrade.AnalogChannel, raw: NDArray[Any], low: float, high: float, kind: str, revision: int
) -> tuple[int, ...]:
    """The raw values that always stand for a missing sample in this channel, if it has any."""
    if kind in _BINARY_MARKERS:
        marker = _BINARY_MARKERS[kind]
        return (marker,) if low == marker and (revision > 1991 or channel.cmin > marker) else ()
    if kind != "ASCII" or high < min(_TEXT_MARKERS):
        return ()
    markers, rest = [], raw[np.abs(raw) < LARGEST_VALUE]
    for marker in _TEXT_MARKERS:
        if len(rest) and rest.max() == marker:
            rest = rest[rest != marker]
            # Inside the declared range it may be a true peak.
            if marker > channel.cmax > channel.cmin or not len(rest) or rest.max() < _NEAR_PEAK * marker:
                markers.append(marker)
    return tuple(markers)


def marked_0xffff(raw: NDArray[Any], peak: float) -> Flags | None:
    """Where 1991 binary data marks a sample as missing. The mark is also -1, which every real wave passes through."""
    marked = raw == -1
    if not marked.any():
        return None
    start, stop = runs(marked).T
    padded = np.concatenate([[np.nan] * 2, raw, [np.nan] * 2])
    earlier, before, after, later = padded[start], padded[start + 1], padded[stop + 2], padded[stop + 3]

    def jumps(far: NDArray[Any], near: NDArray[Any]) -> Flags:
        """Whether the wave was not heading for zero, as a current is when its breaker interrupts it."""
        return np.asarray((np.abs(near) > _NOISE_COUNTS) & (np.sign(near) * (3 * near - 2 * far) > _NOISE_COUNTS))

    live_before, live_after = np.fmax(abs(earlier), abs(before)), np.fmax(abs(later), abs(after))
    long = (live_before > _NOISE_COUNTS) & (live_after > _NOISE_COUNTS)
    long |= ((start == 0) & jumps(later, after)) | ((stop == len(raw)) & jumps(earlier, before))
    single = np.abs(before + after) / 2 > max(_CURVATURE * peak, _NOISE_COUNTS)
    is_missing = np.where(stop - start > 1, long, single)
    marked[marked] = np.repeat(is_missing, stop - start)
    return marked if is_missing.any() else None
