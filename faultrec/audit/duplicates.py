"""Notice the same recording saved twice, even in another format, where the samples are rounded differently."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from faultrec.end import End

_BLOCKS = 16
_FULL_SCALE = 30_000
_TOLERANCE = 30  # 0.1% of the peak: above the rounding of a 12-bit file, below the difference between two CTs


class Sketch(NamedTuple):
    path: str
    shape: str  # a digest of what every copy has exactly alike
    rank: int  # the copy with the lowest is the one that counts
    outline: bytes  # of the chosen circuit's waveforms, as little-endian int16


def sketch(end: End) -> Sketch:
    record, circuit = end.record, end.circuit
    names = re.sub(r"[^0-9A-Za-z]", "", record.station + record.recorder)  # what survives a change of encoding
    start = record.start and record.start.isoformat(timespec="milliseconds")
    shape = hashlib.sha256(f"{names} {start} {len(record.time_s)} {circuit.currents.positions}".encode())
    for channel in record.digital:
        shape.update(np.packbits(channel.values()).tobytes())
    starts = np.linspace(0, len(circuit.time_s), _BLOCKS, endpoint=False).astype(int)
    counts = np.maximum(np.diff(starts, append=len(circuit.time_s)), 1)
    outline = []
    for phases in filter(None, (circuit.currents, circuit.voltages)):
        values = np.where(np.isfinite(phases.values), phases.values, 0.0)
        values *= _FULL_SCALE / (np.abs(values).max() or 1.0)
        outline += [values[:, starts], np.add.reduceat(np.abs(values), starts, axis=1) / counts]
    # A copy with line data says more, and copying lengthens a path: "name - Copy", "backup.zip/name".
    rank = len(record.path) + (0 if end.settings.line else 2**20)
    return Sketch(record.path, f"{shape.hexdigest()[:24]}-{len(outline)}", rank, np.array(outline, "<i2").tobytes())


def find_copies(sketches: Iterable[Sketch]) -> Iterator[tuple[str, str]]:
    """Each duplicate's path and its original's. `sketches` must come with equal shapes together."""
    for _, group in groupby(sketches, key=lambda each: each.shape):
        alike = sorted(group, key=lambda each: (each.rank, each.path))
        if len(alike) > 1:
            yield from _copies_among(alike)


def _copies_among(alike: list[Sketch]) -> Iterator[tuple[str, str]]:
    # Outlines within the tolerance have neighbouring levels, so a thousand records of one date stay cheap.
    originals: dict[int, list[Sketch]] = defaultdict(list)
    for each in alike:
        outline = np.frombuffer(each.outline, "<i2").astype(int)
        level = int(np.abs(outline).mean() // _TOLERANCE)
        for original in (*originals[level], *originals[level - 1], *originals[level + 1]):
            if np.abs(outline - np.frombuffer(original.outline, "<i2")).max() <= _TOLERANCE:
                yield each.path, original.path
                break
        else:
            originals[level].append(each)
