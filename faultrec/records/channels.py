"""Channels from a COMTRADE header and its raw samples: scaling, missing values and status bits."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import comtrade
import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Flags, Floats
from faultrec.records.markers import LARGEST_VALUE, marked_0xffff, missing_markers, without_sign
from faultrec.records.model import AnalogChannel, DigitalChannel
from faultrec.records.samples import Samples

_NAMES_SHOWN = 6


def analog_channels(
    described: Sequence[comtrade.AnalogChannel], samples: Samples, revision: int, warnings: list[str]
) -> tuple[AnalogChannel, ...]:
    channels, missing = [], []
    counts = without_sign(described, samples.analog, samples.kind)
    if counts is None:
        counts = samples.analog
    else:
        warnings.append("The binary counts are unsigned, against the standard but as the header's range says.")
    may_hold_0xffff = revision == 1991 and samples.kind == "BINARY"
    extremes = zip(counts.min(axis=0).tolist(), counts.max(axis=0).tolist(), strict=True)
    for channel, raw, (low, high) in zip(described, counts.T, extremes, strict=True):
        markers = missing_markers(channel, raw, low, high, samples.kind, revision)
        if may_hold_0xffff and low <= -1 <= high and (marked := marked_0xffff(raw, max(-low, high))) is not None:
            raw, low = np.where(marked, np.float32("nan"), raw), np.nan
        values = partial(scaled, raw, channel.a, channel.b, markers)
        max_abs: float | None = max(abs(channel.a * low + channel.b), abs(channel.a * high + channel.b))
        if markers or not -LARGEST_VALUE < low <= high < LARGEST_VALUE:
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
        values[~(np.abs(values) < LARGEST_VALUE)] = np.nan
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


def _states(packed: NDArray[np.uint8], index: int) -> Flags:
    states: Flags = (packed[index // 8] & (1 << index % 8)) != 0
    return states
