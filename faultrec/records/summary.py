"""What a record holds, in plain values."""

from typing import Any

import numpy as np

from faultrec.records.model import AnalogChannel, DigitalChannel, Record


def summarise(record: Record) -> dict[str, Any]:
    """The fields of `faultrec info --json` that the record alone gives. What is unknown is None, never NaN."""
    return {
        "station": record.station,
        "start": record.start.isoformat(timespec="microseconds") if record.start else None,
        "frequency_hz": record.frequency_hz,
        "samples": len(record.time_s),
        "duration_s": float(record.time_s[-1]),
        "analog": [{"id": channel.id, "unit": channel.unit, "max_abs": _max_abs(channel)} for channel in record.analog],
        "digital": [{"id": channel.id, "changes": _changes(channel)} for channel in record.digital],
    }


def _max_abs(channel: AnalogChannel) -> float | None:
    if channel.max_abs is not None:
        return channel.max_abs
    largest = float(np.fmax.reduce(np.abs(channel.values())))
    return None if np.isnan(largest) else largest


def _changes(channel: DigitalChannel) -> int:
    states = channel.values()
    return int(np.count_nonzero(states[1:] != states[:-1]))
