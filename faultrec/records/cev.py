"""SEL's compressed event report: pairs of lines for the summary, a line of names, the samples, then the settings."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from faultrec.errors import InputError
from faultrec.records.cev_columns import analog_channels, samples_per_cycle
from faultrec.records.cev_rows import Line, parse_line, read_rows
from faultrec.records.cfg_lines import to_number
from faultrec.records.finding import PRINTED_REPORT, RecordFiles
from faultrec.records.limits import MAX_TEXT_BYTES, check_channel_count
from faultrec.records.model import DigitalChannel, Record
from faultrec.records.text import decode_text, marked_encoding

_SETTINGS = re.compile(rb'^"SETTINGS"[^\n]*\n?', re.MULTILINE)
_SETTINGS_END = re.compile(rb'", ?"[0-9A-Fa-f]{4}"')
_MOST_HEADER_LINES = 200  # room for the prompts and commands of a terminal's log
_UNNAMED_STATES = ["RLY_BITS"]  # all that older relays say of their digital channels
_CLOCK = ("YEAR", "MONTH", "DAY", "HOUR", "MIN", "SEC")


def read(files: RecordFiles, encoding: str | None) -> Record:
    content = files.header.read(MAX_TEXT_BYTES)
    if marked_encoding(content):
        content, encoding = decode_text(content).text.encode(), "utf-8"
    # A terminal's log has STX and ETX around the report, and flow control inside it.
    content = re.sub(rb"\r{1,2}\n?", b"\n", content.translate(None, b"\0\x02\x03\x11\x13\x1a"))
    report, *rest = _SETTINGS.split(content, maxsplit=1)
    *opening, body = report.lstrip().split(b"\n", _MOST_HEADER_LINES)
    names_at = next((at for at, line in enumerate(opening) if b'"TRIG"' in line), None)
    if names_at is None:
        raise InputError(_why_no_samples(report))
    warnings: list[str] = []
    settings = _settings(rest[0], warnings) if rest else b""
    header = b"\n".join(opening[: names_at + 1])
    text = decode_text(header + b"\0" + settings, encoding)
    header_text, _, settings_text = text.text.partition("\0")
    *summary_lines, names = map(parse_line, header_text.split("\n"))
    summary = _summary(summary_lines)
    if "TRIG" not in names:
        raise InputError("the line that names the columns is damaged")
    analog_names = names[: names.index("TRIG")]
    digital_names = " ".join(names[len(analog_names) + 1 :]).split()
    if digital_names == _UNNAMED_STATES:
        warnings.append("The report does not name its digital channels, so they are left out.")
        digital_names = []
    check_channel_count("the report", len(analog_names) + len(digital_names))

    rows = read_rows([*opening[names_at + 1 :], *body.split(b"\n")], len(analog_names), len(digital_names), warnings)
    per_cycle = to_number(summary.get("SAM/CYC_A", ""))
    if not per_cycle or not 1 <= per_cycle <= 1e5:
        per_cycle = samples_per_cycle(analog_names, rows)
    nominal_hz, tracked_hz = _frequencies(summary, settings_text, warnings)
    time_s = np.arange(rows.length) / (per_cycle * tracked_hz)
    trigger_s = None if rows.trigger is None else float(time_s[rows.trigger])
    cut_short = _check_length(summary, per_cycle, rows.length, bool(rest), warnings)
    if rest and b'"SAM/CYC_A"' in rest[0]:
        warnings.append("The file holds more than one report; only the first is read.")
    return Record(
        path="",
        time_s=time_s,
        analog=analog_channels(analog_names, rows, summary, per_cycle, warnings),
        digital=tuple(
            DigitalChannel(name, partial(rows.states, bit), number=bit + 1)
            for bit, name in enumerate(digital_names)
            if name != "*" and len(rows.with_states)
        ),
        station=summary.get("SID") or summary.get("TID") or _terminal(settings_text),
        recorder=summary.get("FID", ""),
        start=_start(summary, trigger_s, warnings),
        trigger_s=trigger_s,
        frequency_hz=nominal_hz,
        format="SEL CEV",
        side_files={".cev": settings_text, ".summary": "".join(f"{k} = {v}\n" for k, v in summary.items() if v)},
        warnings=tuple(warnings),
        encoding=text.encoding,
        cut_short=cut_short,
    )


def _why_no_samples(report: bytes) -> str:
    if not report.strip():
        return "the file is empty, as after a copy or a download that failed"
    if b"Date:" in report[:2000] and b"FID=" in report[:2000]:
        return PRINTED_REPORT
    if b'"FID"' in report or b'"MONTH"' in report:
        return "this SEL report has no samples: it is cut short, or is only an event's summary or history"
    return 'this is not a SEL compressed event: no line names the columns, as in "IA","IB","IC","TRIG"'


def _settings(rest: bytes, warnings: list[str]) -> bytes:
    """One quoted text, which holds quotes of its own."""
    end = _SETTINGS_END.search(rest)
    if end is None and not rest.rstrip().endswith(b'"'):
        warnings.append("The file is cut short inside the settings; the later ones are lost.")
    return rest[: end.start() if end else rest.rfind(b"\n") + 1].lstrip().removeprefix(b'"')


def _summary(lines: Sequence[Line]) -> dict[str, str]:
    """Each line of names, with the line of values after it. Relays differ in which lines and fields they write."""
    summary, names = dict[str, str](), list[str]()
    for line in filter(None, lines):
        if names:
            summary |= {name: value for name, value in zip(names, line, strict=False) if name not in summary}
            names = []
        elif line[0] == "FID" and line[-1].startswith("FID="):
            summary["FID"] = line[-1]
        elif {"FID", "MONTH", "FREQ", "SAM/CYC_A"} & set(line):
            names = line
    return summary


def _frequencies(summary: Mapping[str, str], settings: str, warnings: list[str]) -> tuple[float, float]:
    """The nominal frequency, and the measured one that the sampling follows."""
    in_settings = re.search(r"\b(?:NFREQ|FNOM) {0,9}:?= {0,9}([56]0)\b", settings)
    nominal_hz = to_number(summary.get("NFREQ") or (in_settings[1] if in_settings else ""))
    tracked_hz = to_number(summary.get("FREQ", ""))
    if not tracked_hz or not 10 <= tracked_hz <= 100:
        tracked_hz = 50.0 if nominal_hz == 50 else 60.0
        warnings.append(f"The report gives no measured frequency; its times are those of {tracked_hz:g} Hz.")
    return nominal_hz if nominal_hz in (50, 60) else 50.0 if tracked_hz < 55 else 60.0, tracked_hz


def _check_length(
    summary: Mapping[str, str], per_cycle: float, count: int, has_settings: bool, warnings: list[str]
) -> str | None:
    declared = round(min(to_number(summary.get("NUM_OF_CYC", "")) or 0, 1e9) * per_cycle)
    if count >= declared:
        return None
    shortfall = f"the report declares {declared:,} samples but has {count:,}"
    if has_settings:
        warnings.append(f"The report declares {declared:,} samples but has {count:,}; a lost line shifts later times.")
        return None
    warnings.append(f"The file is cut short: {shortfall}, and no settings.")
    return shortfall


def _start(summary: Mapping[str, str], trigger_s: float | None, warnings: list[str]) -> datetime | None:
    """The report's time is that of its trigger."""
    try:
        year, month, day, hour, minute, second = (int(summary[name]) for name in _CLOCK)
        if year < 100:
            year += 1900 if year >= 80 else 2000
        after_s = float(summary.get("MSEC") or 0) / 1000 - (trigger_s or 0.0)
        start = datetime(year, month, day, hour, minute) + timedelta(seconds=second + after_s)
    except (KeyError, ValueError, OverflowError):
        warnings.append("The report's date and time cannot be read and are left unknown.")
        return None
    if trigger_s is None:
        warnings.append("No row is marked as the trigger, so the report's time is taken as that of its first sample.")
    return start


def _terminal(settings: str) -> str:
    """Older relays name their station only among the settings, at times beside RID on one line."""
    found = re.search(r"\b[ST]ID {0,9}:?= {0,9}(\S[^\n]{0,80})", settings)
    return re.split(r" {2,}\w+ *:?=", found[1])[0].strip(' "') if found else ""
