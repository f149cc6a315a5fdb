"""PSCAD's own export: a .inf that names the channels, and .out files of time and up to ten channels each."""

import re
from functools import partial
from io import BytesIO

import numpy as np

from faultrec.arrays import Floats
from faultrec.errors import InputError
from faultrec.records.channels import scaled, warn_of_missing
from faultrec.records.finding import RecordFiles
from faultrec.records.limits import MAX_DATA_BYTES, MAX_TEXT_BYTES, check_channel_count, check_size
from faultrec.records.model import AnalogChannel, Record
from faultrec.records.storage import File, split_suffix
from faultrec.records.text import decode_text, split_lines

_CHANNEL = re.compile(r"\s*PGB\( *(\d{1,9}) *\)")
_ATTRIBUTE = re.compile(r'(Desc|Group|Units) ?= ?"([^"]*)"')
# Fortran drops the E to fit a three-digit exponent, which a decayed signal soon has.
_BARE_EXPONENT = re.compile(rb"(?<=\d)(?=[-+]\d{3}\b)")


def read(files: RecordFiles, encoding: str | None) -> Record:
    text = decode_text(files.header.read(MAX_TEXT_BYTES), encoding)
    described = _described_channels(text.text)
    check_size("the data", sum(file.size for file in files.data), MAX_DATA_BYTES)
    stem, warnings = split_suffix(files.header.name)[0], list[str]()
    tables: list[Floats] = []
    columns: list[Floats] = []
    for file in files.data:  # any left over are from an earlier run with more channels
        if len(columns) < len(described):
            tables.append(_read_table(file, warnings))
            columns.extend(tables[-1].T[1:])
    if len(columns) < len(described):
        absent = f"{stem}_{len(tables) + 1:02}.out"
        raise InputError(f"it lists {len(described)} channels but the data has {len(columns)}: {absent} is missing")
    if len(columns) > len(described) or not described:
        raise InputError(f"it lists {len(described)} PSCAD channels but the .out files have {len(columns)}")
    time_s = _common_time(tables, warnings)
    analog = tuple(
        AnalogChannel(
            id=attributes.get("Desc", "").strip(),
            unit=attributes.get("Units", "").strip(),
            values=partial(scaled, column[: len(time_s)]),
            circuit=attributes.get("Group", "").strip(),
            number=number,
        )
        for (number, attributes), column in zip(described, columns, strict=True)
    )
    missing = [(channel.id, int(np.isnan(channel.values()).sum())) for channel in analog]
    warn_of_missing([(name, count) for name, count in missing if count], warnings)
    return Record(
        path="",
        time_s=time_s,
        analog=analog,
        station=stem.rpartition("/")[2],
        recorder="PSCAD",
        format="PSCAD",
        warnings=tuple(warnings),
        encoding=text.encoding,
    )


def _described_channels(text: str) -> list[tuple[int, dict[str, str]]]:
    lines = [found for line in split_lines(text) if (found := _CHANNEL.match(line))]
    check_channel_count("the .inf", len(lines))
    described = [(int(found[1]), dict(_ATTRIBUTE.findall(found.string))) for found in lines]
    return sorted(described, key=lambda channel: channel[0])


def _read_table(file: File, warnings: list[str]) -> Floats:
    content = file.read(MAX_DATA_BYTES)
    start, end = content.find(b"\n") + 1, content.rfind(b"\n") + 1
    if re.fullmatch(rb"(?:\s*+[-+.\dE]++){2,}\s*", content[:start]):  # no line of description
        start = 0
    # Rows are of one width, so a shorter last one was cut off when the run stopped.
    last, before = content[end:].rstrip(b"\x1a\0\r "), content[content.rfind(b"\n", 0, max(end - 1, 0)) + 1 : end]
    if len(last) >= len(before.rstrip()):
        end += len(last)
    elif last:
        warnings.append(f"{file.name} ends inside a row, which is left out.")
    content = content[start:end]
    if not re.search(rb"\d", content):
        raise InputError(f"{file.name} holds no samples")
    try:
        return _parse_table(content)
    except ValueError:
        try:
            return _parse_table(_BARE_EXPONENT.sub(b"E", content).replace(b",", b" "))
        except ValueError as error:
            raise InputError(f"{file.name} is not a table of numbers: {str(error).partition(';')[0][:200]}") from None


def _parse_table(content: bytes) -> Floats:
    return np.loadtxt(BytesIO(content), comments=None, ndmin=2, encoding="latin-1")


def _common_time(tables: list[Floats], warnings: list[str]) -> Floats:
    count = min(map(len, tables))
    if count < max(map(len, tables)):
        warnings.append(f"The .out files differ in length; the first {count:,} samples, which all have, are used.")
    time_s = scaled(tables[0][:count, 0])
    time_s -= time_s[0]
    if not (time_s[1:] > time_s[:-1]).all() or np.isnan(time_s[0]):
        raise InputError("the time in the first column of the .out files does not rise")
    if not all(np.array_equal(table[:count, 0], tables[0][:count, 0]) for table in tables):
        raise InputError("the .out files have different times, so they are not from the same run")
    return time_s
