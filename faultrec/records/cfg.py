"""The COMTRADE header. Loose text is checked and rewritten in the standard's form, which `comtrade.Cfg` then reads.

The dates are kept from `Cfg`, which takes the year 24 literally and raises on a day and month in the other order.
"""

import re
from datetime import datetime
from itertools import takewhile
from typing import NamedTuple

import comtrade

from faultrec.errors import InputError
from faultrec.records.cfg_lines import Line, analog_line, digital_line, restore_commas, to_number, without_commas
from faultrec.records.dates import Clock, read_clock, read_time_code
from faultrec.records.limits import MAX_CHANNELS, check_channel_count
from faultrec.records.text import split_lines

_DATA_KINDS = ("ASCII", "BINARY", "BINARY32", "FLOAT32")
_MAX_LINES = 4 * MAX_CHANNELS  # room for blank lines and many rates; no header goes on past it
_COUNTS = re.compile(r"(?:\d*A?,)?(\d{1,12})A(?:,(\d{1,12})D)?|\d+,(\d{1,12}),(\d{1,12})", re.ASCII)

_OTHER_SEPARATOR = re.compile(r" *\d+ *([;\t]) *\d+ ?A *\1", re.ASCII | re.IGNORECASE)
_DECIMAL_COMMA = (
    "{} has decimal commas, which cannot be told from the commas between fields; "
    "export the record again with a point as the decimal sign"
)


class Header(NamedTuple):
    station: str
    recorder: str
    revision: int
    clock: Clock
    utc_offset_s: float | None
    cfg: comtrade.Cfg  # channels, frequency, rates, kind of data and time multiplier


def read_header(text: str, warnings: list[str]) -> Header:
    first, counts, lines = _opening_lines(text)
    station, recorder, revision = _identity(first.fields)
    station, recorder = restore_commas(station), restore_commas(recorder)
    channels = _channel_lines(lines, *counts, warnings)
    sampling, dates, ending, time_code = _closing_lines(lines[len(channels) :], warnings)

    cfg = comtrade.Cfg(ignore_warnings=True)
    cfg.read("\n".join([",,1999", "{},{}A,{}D".format(sum(counts), *counts), *channels, *sampling, "", "", *ending]))
    for channel in (*cfg.analog_channels, *cfg.status_channels):
        channel.name, channel.ccbm = restore_commas(channel.name), restore_commas(channel.ccbm)
    return Header(station, recorder, revision, read_clock(dates, revision, warnings), read_time_code(time_code), cfg)


def read_start(text: str) -> datetime | None:
    """The first sample's time alone. The channels' lines, which take most of the work, are not looked at."""
    first, counts, lines = _opening_lines(text)
    _, dates, _, _ = _closing_lines(lines[sum(counts) :], [])
    return read_clock(dates, _identity(first.fields)[2], []).start


def _opening_lines(text: str) -> tuple[Line, tuple[int, int], list[Line]]:
    """The first line, the counts of analog and digital channels, and the lines that follow them."""
    if not text.strip("\0\x1a \t\r\n"):
        raise InputError("the header is empty, as after a copy or a download that failed")
    texts = _with_commas(split_lines(text)[:_MAX_LINES])
    first, *lines = (Line.parse(number, line) for number, line in enumerate(texts, 1))
    lines = [line for line in lines if line.fields]
    if not first.fields and lines and not _channel_counts(lines[0]):
        first = lines.pop(0)
    counts = _channel_counts(lines[0]) if lines else None
    if counts is None:
        raise InputError("this is not a COMTRADE header: its second line should count the channels, as in 12,8A,4D")
    check_channel_count("the header", sum(counts))
    return first, counts, lines[1:]


def _with_commas(lines: list[str]) -> list[str]:
    """A spreadsheet may have saved the header with semicolons or tabs. A comma then marks decimals, or is text."""
    found = next(filter(None, map(_OTHER_SEPARATOR.match, lines[1:3])), None)
    if found is None:
        return lines
    return [",".join(map(without_commas, line.split(found[1]))) for line in lines]


def _identity(fields: list[str]) -> tuple[str, str, int]:
    """Station, recorder and revision year. Any commas too many belong to the station's name."""
    revision = 1991
    if len(fields) >= 3 and re.fullmatch(r"(19|20)\d\d", fields[-1].strip()):
        revision, fields = int(fields[-1].strip()), fields[:-1]
    *station, recorder = fields if len(fields) > 1 else [*fields, ""]
    return ",".join(station).strip(), recorder.strip(), revision


def _channel_counts(line: Line) -> tuple[int, int] | None:
    found = _COUNTS.fullmatch(",".join(line.fields).replace(" ", "").replace("\t", "").upper())
    return (int(found[1] or found[3]), int(found[2] or found[4] or 0)) if found else None


def _channel_lines(lines: list[Line], analog: int, digital: int, warnings: list[str]) -> list[str]:
    declared = f"the header declares {analog} analog and {digital} digital channels"
    if len(lines) <= analog + digital:
        raise InputError(f"{declared}, but ends too soon: it may be cut short")
    rewritten, irregular = [], list[int]()
    for position, line in enumerate(lines[: analog + digital]):
        kind = "an analog" if position < analog else "a digital"
        text = analog_line(line, irregular) if position < analog else digital_line(line, position, analog)
        if text is None and position < analog and line.has_decimal_commas:
            raise InputError(_DECIMAL_COMMA.format(line))
        if text is None:
            raise InputError(f"{declared}, but {line} does not describe {kind} channel")
        rewritten.append(text)
    if re.fullmatch(r" *(?:16|25|50|60),\d+ *", ",".join(lines[analog + digital].fields)):
        raise InputError(_DECIMAL_COMMA.format(lines[analog + digital]))
    if len(lines[analog + digital].fields) > 1:
        raise InputError(f"{declared}, but {lines[analog + digital]} comes where the line frequency should")
    if irregular:
        warnings.append(
            f"{len(irregular)} analog channel line(s) have fields out of place, first line {irregular[0]} of the "
            "header; the scale is taken from where the numbers begin, and values as primary unless the line ends in S."
        )
    return rewritten


def _closing_lines(lines: list[Line], warnings: list[str]) -> tuple[list[str], list[str], list[str], str]:
    """What follows the channels: frequency and rates, the dates, the kind of data and multiplier, the time code."""
    kinds = [line.fields[0].replace(" ", "").strip().upper() for line in lines]
    end = next((index for index, kind in enumerate(kinds) if kind in _DATA_KINDS), None)
    if end is None:
        raise InputError(f"the header has no line that names the kind of data ({', '.join(_DATA_KINDS)})")
    sampling, rest = _sampling_lines(lines[:end], warnings)
    multiplier: float | None = 1.0
    after = lines[end + 1 :]
    if after and len(after[0].fields) == 1:
        line = after.pop(0)
        multiplier = to_number(line.fields[0])
        if multiplier is None or not 1e-12 <= multiplier <= 1e12:
            warnings.append(f"The time multiplier on {line} is not usable; 1 is assumed.")
            multiplier = 1.0
    time_code = after[0].fields[0] if after else ""
    return sampling, [",".join(line.fields) for line in rest], [kinds[end], repr(multiplier)], time_code


def _sampling_lines(lines: list[Line], warnings: list[str]) -> tuple[list[str], list[Line]]:
    """The frequency, the number of rates and the rates, and then the lines that are left."""
    singles = list(takewhile(lambda line: len(line.fields) == 1 and ":" not in line.fields[0], lines))[:2]
    rate_count = to_number(singles[-1].fields[0]) if singles else None
    if rate_count is None or rate_count < 0:
        raise InputError("the header does not say how many sampling rates there are")
    frequency = to_number(singles[0].fields[0].upper().replace("HZ", "")) if len(singles) == 2 else 0.0
    if frequency is None:
        warnings.append(f"The line frequency on {singles[0]} cannot be read and is left unknown.")
    lines = lines[len(singles) :]
    rates = list(takewhile(bool, map(_rate_line, lines)))
    if rate_count and len(rates) != rate_count:
        found = (
            f"{lines[len(rates)]} is not a rate and a last sample" if len(rates) < min(rate_count, len(lines)) else ""
        )
        raise InputError(f"the header declares {rate_count:g} sampling rate(s), but {found or f'lists {len(rates)}'}")
    table = [str(len(rates) if rate_count else 0), *(rates if rate_count else rates[:1] or ["0,0"])]
    return [repr(frequency or 0.0), *table], lines[len(rates) :]


def _rate_line(line: Line) -> str:
    if len(line.fields) != 2:
        return ""
    rate, last = to_number(line.fields[0].strip() or "0"), to_number(line.fields[1])
    if rate is None or last is None or not (rate == 0 or 1e-9 <= rate <= 1e12) or not 0 <= last < 1e15:
        return ""
    return f"{rate!r},{int(last)}"
