"""Rows of comma-separated numbers, read a block at a time so that the text is never all in memory."""

import codecs
from collections.abc import Iterator
from io import BufferedIOBase, BytesIO
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Floats
from faultrec.errors import InputError
from faultrec.records.integers import parse_integers
from faultrec.records.limits import MAX_TEXT_BYTES, check_size

_BLOCK_BYTES = 2**17  # with its working arrays, a block fits the processor's cache
_FROM_SEMICOLONS = bytes.maketrans(b";,", b",.")  # beside semicolons, a comma marks decimals
_MINUS_SIGNS = ("–".encode(), "−".encode(), "–".encode("cp1252"))


def read_text_rows(stream: BufferedIOBase, columns: int, declared: int, warnings: list[str]) -> Iterator[NDArray[Any]]:
    """Tables of `columns` numbers a row, with NaN for an empty field."""
    rest, line, rows = stream.read(3).removeprefix(codecs.BOM_UTF8), 1, 0
    while chunk := stream.read(_BLOCK_BYTES):
        text = rest + chunk
        # A carriage return at the very end may yet be followed by its line feed.
        end = text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -1) + 1
        block, rest = text[:end], text[end:]
        check_size(f"line {line:,} of the data", len(rest), MAX_TEXT_BYTES)
        block = _with_commas(block.replace(b"\r", b"" if block.endswith(b"\n") else b"\n"))
        table = parse_integers(block, columns)
        if table is None:
            table = _parse_decimals(block, columns, line)
            line += block.count(b"\n") - len(table)
        line, rows = line + len(table), rows + len(table)
        if len(table):
            yield table
    if rest := _with_commas(rest.strip(b"\x1a\0 ")):
        # With no line end, the last number may have lost digits; only the declared count can vouch for it.
        if rest.count(b",") < columns - 1 or (not rest.endswith(b"\r") and rows + 1 < declared):
            warnings.extend(["The data ends inside a row, which is left out."] if rest.strip() else [])
        else:
            yield _parse_loosely(rest, columns, line)


def _with_commas(block: bytes) -> bytes:
    """A spreadsheet may have saved the rows with semicolons or tabs. A point may then mark thousands: not read."""
    if b";" in block and b"." not in block:
        return block.translate(_FROM_SEMICOLONS)
    return block if b"," in block or b"." in block else block.replace(b"\t", b",")


def _parse_decimals(block: bytes, columns: int, first_line: int) -> Floats:
    if b"," in block:
        try:
            table = np.loadtxt(BytesIO(block), delimiter=",", comments=None, ndmin=2)
        except ValueError:
            pass
        else:
            if table.shape[1] == columns:
                return table
    return _parse_loosely(block, columns, first_line)


def _parse_loosely(block: bytes, columns: int, first_line: int) -> Floats:
    """The slow way, which takes empty fields, blank lines and padding, and says what is wrong with the rest."""
    for sign in _MINUS_SIGNS:
        block = block.replace(sign, b"-")
    rows = []
    for number, line in enumerate(block.translate(None, b'\x1a\0"').split(b"\n"), first_line):
        if not line.strip(b", \t\r"):
            continue
        fields = line.split(b",")
        if len(fields) < columns or b"".join(fields[columns:]).strip():
            raise InputError(
                f"line {number:,} of the data has {len(fields)} comma-separated field(s), but the header's channels "
                f"need {columns}: {_excerpt(line)}"
            )
        try:
            rows.append([float(field) if field.strip() else np.nan for field in fields[:columns]])
        except ValueError:
            raise InputError(f"line {number:,} of the data is not all numbers: {_excerpt(line)}") from None
    return np.array(rows, np.float64).reshape(-1, columns)


def _excerpt(line: bytes) -> str:
    return repr(line[:80].decode("ascii", "replace"))
