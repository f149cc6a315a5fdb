"""Channels from a COMTRADE header and its raw samples: scaling, missing values and status bits."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import comtrade
import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Flags, Floats
from faultrec.records.model import AnalogChannel, DigitalChannel
from faultrec.records.samples import Samples

_BINARY_MARKERS = {"BINARY": -(2**15), "BINARY32": -(2**31)}
_TEXT_MARKERS = (999_999, 99_999)  # of the 1991 revision and of the later ones; recorders mix them up
_LARGEST_VALUE = 3e38  # FLOAT32 marks a missing sample with the largest number that it has
_NEAR_PEAK = 0.7  # at eight samples a cycle or more, a true peak has a neighbour within cos 45° of it
_NAMES_SHOWN = 6


def analog_channels(
    described: Sequence[comtrade.AnalogChannel], samples: Samples, revision: int, warnings: list[str]
) -> tuple[AnalogChannel, ...]:
    channels, missing = [], []
    extremes = zip(samples.analog.min(axis=0).tolist(), samples.analog.max(axis=0).tolist(), strict=True)
    for channel, raw, (low, high) in zip(described, samples.analog.T, extremes, strict=True):
        markers = _markers(channel, raw, low, high, samples.kind, revision)
        values = partial(scaled, raw, channel.a, channel.b, markers)
        max_abs: float | None = max(abs(channel.a * low + channel.b), abs(channel.a * high + channel.b))
        if markers or not -_LARGEST_VALUE < low <= high < _LARGEST_VALUE:
            missing.append((channel.name or f"channel {channel.n}", int(np.isnan(values()).sum())))
            max_abs = None
        channels.append(
            AnalogChannel(
                id=channel.name,
                unit=channel.uu,
                values=values,
                phase=channel.ph,
                circuit=channel.ccbm,
                skew_s=channel.skew * 1e-6,
                primary=channel.primary if channel.primary > 0 else None,
                secondary=channel.secondary if channel.secondary > 0 else None,
                is_secondary=channel.pors == "S",
                number=channel.n,
                max_abs=max_abs,
            )
        )
    warn_of_missing(missing, warnings)
    return tuple(channels)


def digital_channels(described: Sequence[comtrade.StatusChannel], samples: Samples) -> tuple[DigitalChannel, ...]:
    return tuple(
        DigitalChannel(channel.name, partial(_states, samples.digital, index), bool(channel.y), channel.n)
        for index, channel in enumerate(described)
    )


def scaled(raw: NDArray[Any], a: float = 1.0, b: float = 0.0, markers: Sequence[int] = ()) -> Floats:
    """`a·raw + b` in a new array, NaN where the sample is a marker or no real number."""
    with np.errstate(invalid="ignore"):  # a signalling NaN
        values = raw.astype(np.float64)
    if raw.dtype.kind == "f":
        values[~(np.abs(values) < _LARGEST_VALUE)] = np.nan
    for marker in markers:
        values[values == marker] = np.nan
    values *= a
    values += b
    return values


def warn_of_missing(counts: list[tuple[str, int]], warnings: list[str]) -> None:
    if counts:
        listed = ", ".join(f"{name} ({count:,})" for name, count in counts[:_NAMES_SHOWN])
        more = f" and {len(counts) - _NAMES_SHOWN} more channel(s)" if len(counts) > _NAMES_SHOWN else ""
        warnings.append(f"Samples are marked as missing in {listed}{more}.")


def _markers(
    channel: comtrade.AnalogChannel, raw: NDArray[Any], low: float, high: float, kind: str, revision: int
) -> tuple[int, ...]:
    """The raw values that stand for a missing sample in this channel, if it has any."""
    if kind in _BINARY_MARKERS:
        # The 1991 marker, 0xFFFF, is also -1, which every real waveform passes through; it is never taken as one.
        marker = _BINARY_MARKERS[kind]
        return (marker,) if low == marker and (revision > 1991 or channel.cmin > marker) else ()
    if kind != "ASCII" or high < min(_TEXT_MARKERS):
        return ()
    markers, rest = [], raw[np.abs(raw) < _LARGEST_VALUE]
    for marker in _TEXT_MARKERS:
        if len(rest) and rest.max() == marker:
            rest = rest[rest != marker]
            # Inside the declared range it may be a true peak.
            if marker > channel.cmax > channel.cmin or not len(rest) or rest.max() < _NEAR_PEAK * marker:
                markers.append(marker)
    return tuple(markers)


def _states(packed: NDArray[np.uint8], index: int) -> Flags:
    states: Flags = (packed[index // 8] & (1 << index % 8)) != 0
    return states
