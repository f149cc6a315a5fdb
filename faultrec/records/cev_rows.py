"""The lines of a SEL compressed event: fields, checksums, and the table of samples."""

import re
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faultrec.arrays import Flags, Floats, Indices
from faultrec.errors import InputError
from faultrec.records.channels import scaled

Line = list[str]

_FIELD = re.compile(r' *+(?:"([^"]*+)"|([^,]*+)) *+(?:,|$)')
_CHECKSUM = re.compile(rb', ?"([0-9A-Fa-f]{4})" *$')
_TAIL_BYTES = 16  # enough of a line's end to hold its checksum
_MOST_DAMAGED = 0.5  # of the lines; if more fail their checksums, another program saved them
_SPARSEST_STATES = 64  # lines apart: twice what four states a cycle at 128 samples come to


class Rows(NamedTuple):
    """Only sound lines are stored, so that memory follows the size of the file."""

    length: int
    trigger: int | None
    summarised: int | None  # the row whose currents the summary gives
    sound: Indices  # the row of each line of `analog`
    analog: Floats
    with_states: Indices  # the row of each line of `digital`; a relay may write its states less often
    digital: NDArray[np.uint8]  # the first name is the top bit of the first byte

    def values(self, column: int, factor: float) -> Floats:
        values = np.full(self.length, np.nan)
        values[self.sound] = scaled(self.analog[:, column], factor)
        return values

    def states(self, bit: int) -> Flags:
        """Each is held until the next."""
        held = np.diff(self.with_states[1:], prepend=0, append=self.length)
        return np.repeat(self.digital[:, bit // 8] & (0x80 >> bit % 8) != 0, held)


def parse_line(text: str) -> Line:
    """The fields of a line of the header, without quotes or checksum."""
    text = re.sub(r', ?"[0-9A-Fa-f]{4}"$', "", text.strip())
    return [(quoted or bare).strip() for quoted, bare in _FIELD.findall(text)[:-1]] if text else []


def read_rows(lines: Sequence[bytes], columns: int, bits: int, warnings: list[str]) -> Rows:
    """A damaged line keeps its place in time, as missing samples."""
    lines = _table(lines)
    verified = [_checksum_holds(line) for line in lines]
    trusted = verified.count(False) > _MOST_DAMAGED * len(lines)
    digits = 2 * -(-bits // 8)
    analog, digital, sound, with_states = array("d"), bytearray(), array("q"), array("q")
    marks: dict[str, int] = {}
    for row, (line, holds) in enumerate(zip(lines, verified, strict=True)):
        fields = line.split(b",", columns + 2)
        if len(fields) <= columns or not (holds or trusted) or (numbers := _numbers(fields[:columns])) is None:
            continue
        analog.extend(numbers)
        sound.append(row)
        for mark in fields[columns].translate(None, b'" ').decode("latin-1"):
            marks.setdefault(mark, row)
        states = fields[columns + 1].translate(None, b'" ') if fields[columns + 1 :] else b""
        if 4 * len(states) >= bits > 0 and not states.strip(b"0123456789ABCDEFabcdef"):
            digital += bytes.fromhex(states[:digits].ljust(digits, b"0").decode())
            with_states.append(row)
    if not sound:
        raise InputError(
            f"the report has no whole line of samples for its {columns} analog columns; it may be cut short"
        )
    count = sound[-1] + 1
    if len(sound) < _MOST_DAMAGED * count:
        raise InputError(f"only {len(sound):,} of the report's {count:,} lines of samples are whole")
    if trusted:
        warnings.append("The lines' checksums are absent or wrong, as in a report that was edited; they are ignored.")
    if len(sound) < count:
        warnings.append(f"{count - len(sound):,} line(s) of samples are damaged, and are taken as missing.")
    if bits and len(with_states) * _SPARSEST_STATES < count:
        warnings.append(f"Too few lines hold the states of all {bits} digital channels, so they are left out.")
        del with_states[:], digital[:]
    return Rows(
        count,
        marks.get(">"),
        marks.get("*"),
        np.array(sound, np.intp),
        np.array(analog).reshape(len(sound), columns),
        np.array(with_states, np.intp),
        np.frombuffer(digital, np.uint8).reshape(len(with_states), digits // 2),
    )


def _table(lines: Sequence[bytes]) -> list[bytes]:
    """The lines up to the next table's names, as where a differential report follows."""
    table = []
    for line in lines:
        if line.startswith(b'"') and line[1:2].isalpha():
            break
        if line.strip():
            table.append(line)
    return table


def _checksum_holds(line: bytes) -> bool:
    """The last field is the sum of the bytes through the comma before it."""
    found = _CHECKSUM.search(line, max(len(line) - _TAIL_BYTES, 0))
    return found is not None and sum(line[: found.start() + 1]) % 2**16 == int(found[1], 16)


def _numbers(fields: Sequence[bytes]) -> list[float] | None:
    """NaN where a field is blank or unused, or holds the dollar signs of a value too large to print."""
    try:
        return list(map(float, fields))
    except ValueError:
        try:
            return [float(field.strip(b'" ')) if field.strip(b'" $*') else np.nan for field in fields]
        except ValueError:
            return None
