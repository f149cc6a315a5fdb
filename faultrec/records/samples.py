"""The rows of a COMTRADE data file, text or binary, still in the recorder's own counts."""

import math
from io import BufferedIOBase, BytesIO
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Floats
from faultrec.errors import InputError
from faultrec.records.text import decode_text, marked_encoding
from faultrec.records.text_rows import read_text_rows

_SAMPLE_TYPES = {"BINARY": "i2", "BINARY32": "i4", "FLOAT32": "f4"}
_NO_STAMP = 0xFFFFFFFF
_LONGEST_SKIP = 2**16  # in sample numbers; bytes that are out of line give larger steps
_PADDING = b"\x1a\0\r\n "
_TEXT_BYTES = b"0123456789,+-.eE \t\r\n"


class Layout(NamedTuple):
    """What the header says of the data."""

    kind: str
    analog: int
    digital: int
    rows: int  # never trusted for an allocation


class Samples(NamedTuple):
    kind: str  # as found
    numbers: Floats
    stamps: Floats  # NaN where absent
    analog: NDArray[Any]  # a row for each sample
    digital: NDArray[np.uint8]  # a row for each eight channels, the first of them in the lowest bit


def read_samples(stream: BufferedIOBase, size: int, layout: Layout, warnings: list[str]) -> Samples:
    # Once it has freed a block this large, glibc reuses the memory of working arrays instead of asking the system
    # for it each time, which halves the time on a large record. The pages are never touched.
    np.empty(min(size, 2**24), np.uint8)
    head = stream.read(256)
    stream.seek(0)
    wide = marked_encoding(head)
    # Binary rows count from 0 or 1 in four bytes, so they cannot begin like text.
    plain = head.decode(wide or "utf-8", "ignore").lstrip("\ufeff").encode("ascii", "ignore").rstrip(_PADDING)
    is_text = b"," in plain and not plain.translate(None, _TEXT_BYTES)
    if is_text or (layout.kind == "ASCII" and b"\0" not in plain):
        if wide and wide != "utf-8":
            stream = BytesIO(decode_text(stream.read(size)).text.encode())
        samples = _text_samples(stream, layout, warnings)
    else:
        buffer = np.empty(size, np.uint8)
        samples = _binary_samples(buffer[: stream.readinto(buffer.data)], layout, warnings)
    if samples.kind != layout.kind:
        warnings.append(f"The header says that the data is {layout.kind}, but it is {samples.kind} and is read so.")
    return samples


def _text_samples(stream: BufferedIOBase, layout: Layout, warnings: list[str]) -> Samples:
    counters, analog, digital, blank_states = [], [], [], 0
    for table in read_text_rows(stream, 2 + layout.analog + layout.digital, layout.rows, warnings):
        values, states = table[:, 2 : 2 + layout.analog], table[:, 2 + layout.analog :]
        if table.dtype.kind == "f":
            blank_states += int(np.isnan(states).sum())
            states = np.nan_to_num(states)
        counters.append(table[:, :2].astype(np.float64))
        analog.append(_compact(values))
        digital.append(np.packbits(states != 0, axis=1, bitorder="little"))
    if not any(map(len, counters)):
        raise _no_samples(layout)
    if blank_states:
        warnings.append(f"{blank_states:,} digital state(s) are missing from the data and are taken as 0.")
    numbers, stamps = np.concatenate(counters).T
    return Samples("ASCII", numbers, stamps, np.concatenate(analog), np.concatenate(digital).T.copy())


def _no_samples(layout: Layout) -> InputError:
    return InputError(f"the data holds no samples of the {layout.rows:,} declared, as after a download that failed")


def _compact(values: NDArray[Any]) -> NDArray[Any]:
    """A copy in the smallest type that holds the values exactly, so that text takes no more memory than binary."""
    for integer in (np.int16, np.int32):
        with np.errstate(invalid="ignore"):
            narrow = values.astype(integer)
        if np.array_equal(narrow, values):
            return narrow
    return values.astype(np.float64)


def _binary_samples(buffer: NDArray[np.uint8], layout: Layout, warnings: list[str]) -> Samples:
    kind = "BINARY" if layout.kind == "ASCII" else layout.kind
    analog = ("analog", "<" + _SAMPLE_TYPES[kind], (layout.analog,))
    digital = ("digital", "u1", (2 * math.ceil(layout.digital / 16),))
    row = np.dtype([("number", "<u4"), ("stamp", "<u4"), analog, digital])
    whole = len(buffer) - len(buffer) % row.itemsize
    rows = buffer[:whole].view(row)
    rows = rows[: _rows_before_padding(rows["number"], buffer[:whole].reshape(-1, row.itemsize))]
    if not len(rows):
        raise _no_samples(layout)
    leftover = buffer[whole:].tobytes()
    size_fits = kind == layout.kind and len(rows) == layout.rows and not leftover.strip(b"\x1a")
    sound = _rows_in_step(rows["number"].copy(), size_fits)
    if not sound:
        raise InputError(
            f"the data does not fit the header: read as little-endian {kind} with {layout.analog} analog and "
            f"{layout.digital} digital channels ({row.itemsize} bytes a row), its sample numbers do not count up"
        )
    if sound < len(rows):
        warnings.append(
            f"The data is damaged after sample {sound:,}; the {len(rows) - sound:,} rows left are not read."
        )
    elif leftover.strip(_PADDING):
        warnings.append("The data ends inside a row, which is left out.")
    rows = rows[:sound]
    stamps = rows["stamp"].astype(np.float64)
    stamps[stamps == _NO_STAMP] = np.nan
    return Samples(kind, rows["number"].astype(np.float64), stamps, rows["analog"], rows["digital"].T.copy())


def _rows_before_padding(numbers: NDArray[np.uint32], row_bytes: NDArray[np.uint8]) -> int:
    """Recorders fill the last block of a file with 0x1A or zeros, which may amount to whole rows."""
    if not len(numbers) or numbers[-1] not in (0, 0x1A1A1A1A):
        return len(numbers)
    numbered = np.flatnonzero(numbers != numbers[-1])
    end = numbered[-1] + 1 if len(numbered) else 0
    filler = row_bytes[-1, 0]
    is_padding = (end or filler) and row_bytes[end:].min() == row_bytes[end:].max()
    return int(end) if is_padding or not row_bytes.any() else len(numbers)


def _rows_in_step(numbers: NDArray[np.uint32], size_fits: bool) -> int:
    """How many rows can be trusted. Sample numbers are the only sign that the bytes line up with the header."""
    steps = numbers[1:] - numbers[:-1]  # unsigned, so a fall is a huge step
    if (steps == 1).all() or not steps.any():
        return len(numbers)
    if np.diff(numbers[:2].byteswap())[0] == 1:  # big-endian, against the standard
        return 0
    odd = (steps != 1) & ((steps != steps[0]) | (steps[0] >= _LONGEST_SKIP))
    rising = np.count_nonzero((steps == 0) | (steps >= _LONGEST_SKIP)) <= 2
    # In a file of just the declared size, numbers that never counted, or count in strides, are the recorder's habit.
    if not odd.any() or (size_fits and (odd[:2].all() or rising)):
        return len(numbers)
    # A lost or misnumbered row upsets one or two steps. A lost byte upsets all that follow, and spoils its own row.
    odd = np.append(odd, [True, True])
    breaks = np.flatnonzero(odd[:-2] & odd[1:-1] & odd[2:])
    if not len(breaks):
        return len(numbers)
    return int(breaks[0]) if breaks[0] > 2 else 0  # a step or two may be right by chance
