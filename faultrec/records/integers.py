"""Comma-separated integers, parsed several times faster than `numpy.loadtxt` does it.

Nearly all ASCII data is of this kind, and reading it is most of the work on a large record.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Indices

_COMMA, _MINUS, _NINE, _LINE_FEED = b",-9\n"
_WORD = 8  # characters in 64 bits


def parse_integers(block: bytes, columns: int) -> NDArray[Any] | None:
    """The table in these whole lines, as floats with NaN if any field is empty. None if it is anything else."""
    if b" " in block or b"+" in block:
        block = block.translate(None, b" +")
    if not block or b"." in block or b"/" in block:
        return None
    padded = b"\n" + block + bytes(_WORD)
    text = np.frombuffer(padded, np.uint8, len(block) + 1)
    separators = np.flatnonzero(text <= _COMMA)
    starts, ends = separators[:-1] + 1, separators[1:]
    rows = len(ends) // columns
    negative = text.take(starts) == _MINUS
    if (
        len(ends) != rows * columns
        or text.max() > _NINE
        or (text.take(separators[::columns]) != _LINE_FEED).any()
        or np.count_nonzero(text == _COMMA) != rows * (columns - 1)
        or np.count_nonzero(text == _MINUS) != np.count_nonzero(negative)
    ):
        return None
    starts += negative
    lengths = ends - starts
    longest, empty = lengths.max(), np.flatnonzero(lengths == 0)
    # A sign alone is no number, and a row with no sample number may be no row.
    if longest >= 2 * _WORD or negative[empty].any() or (empty % columns == 0).any():
        return None
    values = _values(np.ndarray(len(text), "<u8", padded, strides=(1,)), starts, lengths, longest)
    values *= 1 - 2 * negative.view(np.int8)
    if len(empty):
        values = values.astype(np.float64)
        values[empty] = np.nan
    return values.reshape(rows, columns)


def _values(words: NDArray[np.uint64], starts: Indices, lengths: Indices, longest: int) -> NDArray[Any]:
    """`words[i]` holds the eight characters from position i. Longer numbers are read in two parts."""
    if longest <= _WORD:
        return _eight_digits(words.take(starts), lengths).astype(np.int32)
    long = np.flatnonzero(lengths > _WORD)
    extra = lengths[long] - _WORD
    high = _eight_digits(words[starts[long]], extra)
    starts[long] += extra
    lengths[long] = _WORD
    values = _eight_digits(words.take(starts), lengths)
    values[long] += high * 10**_WORD
    return values


def _eight_digits(words: NDArray[np.uint64], lengths: Indices) -> NDArray[np.int64]:
    """The number that the first `lengths` characters of each word spell. `words` is overwritten."""
    # The shift drops what follows the number and leaves zeros before it.
    words <<= ((_WORD - lengths) << 3).astype(np.uint64, copy=False)
    words &= 0x0F0F0F0F0F0F0F0F
    # In each lane the low half holds the leading digits: one product adds them, scaled, to the high half.
    for lane, half_bits, scale in (("<u2", 8, 10), ("<u4", 16, 100), ("<u8", 32, 10_000)):
        lanes = words.view(lane)
        lanes *= (scale << half_bits) + 1
        lanes >>= half_bits
    return words.view("<i8")
