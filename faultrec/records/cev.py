"""SEL's compressed event report: pairs of lines for the summary, a line of names, the samples, then the settings."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from math import sqrt

import numpy as np

from faultrec.errors import InputError
from faultrec.records.cev_rows import Line, Rows, parse_line, read_rows
from faultrec.records.cfg_lines import to_number
from faultrec.records.channels import warn_of_missing
from faultrec.records.finding import RecordFiles
from faultrec.records.limits import MAX_CEV_BYTES, MAX_TEXT_BYTES, check_channel_count, check_size
from faultrec.records.model import AnalogChannel, DigitalChannel, Record
from faultrec.records.text import decode_text, marked_encoding

_SETTINGS = re.compile(rb'^"SETTINGS"[^\n]*\n?', re.MULTILINE)
_SETTINGS_END = re.compile(rb'", ?"[0-9A-Fa-f]{4}"')
_MOST_HEADER_LINES = 200  # room for the prompts and commands of a terminal's log
_NAME_AND_UNIT = re.compile(r"(.+?) ?(?:\(([^()]*)\)|_?(kV|kA))")
_NO_WAVEFORM = re.compile(r"V?DC\d?|VBAT\w*|\w*(?:MAG|RMS|ANG|RST)\w*|\w+(?:FM|FA|\dM)")  # such as IAWFM and DIA2M
_CURRENT = re.compile(r"(?:3|D)?I[ABCNGPQ0-2]\w*")
_VOLTAGE = re.compile(r"3?V[ABCNGS0-2]\w*")
_HIGHEST_KV = 1000  # a column with no unit is in kilovolts, unless it passes any grid's voltage
_CLOCK = ("YEAR", "MONTH", "DAY", "HOUR", "MIN", "SEC")


def read_cev(files: RecordFiles, encoding: str | None) -> Record:
    content = files.header.read(MAX_CEV_BYTES)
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
    check_size("the text around the samples", len(header) + len(settings), MAX_TEXT_BYTES)
    text = decode_text(header + b"\0" + settings, encoding)
    header_text, _, settings_text = text.text.partition("\0")
    *summary_lines, names = map(parse_line, header_text.split("\n"))
    summary = _summary(summary_lines)
    if "TRIG" not in names:
        raise InputError("the line that names the columns is damaged")
    analog_names = names[: names.index("TRIG")]
    digital_names = " ".join(names[len(analog_names) + 1 :]).split()
    check_channel_count("the report", len(analog_names) + len(digital_names))

    rows = read_rows([*opening[names_at + 1 :], *body.split(b"\n")], len(analog_names), len(digital_names), warnings)
    per_cycle, nominal_hz, tracked_hz = _sampling(summary, warnings)
    time_s = np.arange(rows.length) / (per_cycle * tracked_hz)
    trigger_s = None if rows.trigger is None else float(time_s[rows.trigger])
    cut_short = _check_length(summary, per_cycle, rows.length, bool(rest), warnings)
    if rest and b'"SAM/CYC_A"' in rest[0]:
        warnings.append("The file holds more than one report; only the first is read.")
    return Record(
        path="",
        time_s=time_s,
        analog=_analog(analog_names, rows, summary, per_cycle, warnings),
        digital=tuple(
            DigitalChannel(name, partial(rows.states, bit), number=bit + 1)
            for bit, name in enumerate(digital_names)
            if name != "*"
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


def _sampling(summary: Mapping[str, str], warnings: list[str]) -> tuple[float, float, float]:
    """Samples a cycle, the nominal frequency, and the measured one that the sampling follows."""
    per_cycle, nominal_hz, tracked_hz = (to_number(summary.get(name, "")) for name in ("SAM/CYC_A", "NFREQ", "FREQ"))
    if not per_cycle or not 1 <= per_cycle <= 1e5:
        raise InputError("the report does not say how many samples a cycle it has (SAM/CYC_A)")
    if not tracked_hz or not 10 <= tracked_hz <= 100:
        tracked_hz = 50.0 if nominal_hz == 50 else 60.0
        warnings.append(f"The report gives no measured frequency; its times are those of {tracked_hz:g} Hz.")
    return per_cycle, nominal_hz if nominal_hz in (50, 60) else 50.0 if tracked_hz < 55 else 60.0, tracked_hz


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


def _analog(
    names: Sequence[str], rows: Rows, summary: Mapping[str, str], per_cycle: float, warnings: list[str]
) -> tuple[AnalogChannel, ...]:
    is_secondary = summary.get("PRIM_VAL", "").upper() == "NO"
    ids_and_units = [_id_and_unit(name) for name in names]
    peak_factor = _peak_factor([name for name, _ in ids_and_units], rows, summary, per_cycle, warnings)
    volts = [column for column, (name, unit) in enumerate(ids_and_units) if not unit and _VOLTAGE.fullmatch(name)]
    usual_v = "V" if is_secondary or (np.abs(rows.analog[:, volts]) > _HIGHEST_KV).any() else "kV"
    states_amperes = any(unit in ("A", "kA") for _, unit in ids_and_units)  # then the rest are in per unit
    channels, missing, guessed = [], [], []
    for column, (name, unit) in enumerate(ids_and_units):
        is_wave = bool(_CURRENT.fullmatch(name) or _VOLTAGE.fullmatch(name) or unit in ("A", "kA", "V", "kV"))
        is_wave = is_wave and not _NO_WAVEFORM.fullmatch(name)
        if is_wave and not unit and (column in volts or not states_amperes):
            unit = usual_v if column in volts else "A"
            guessed += [name] * (column in volts)
        if is_wave and (blank := int(np.isnan(rows.analog[:, column]).sum())):
            missing.append((name, blank))
        values = partial(rows.values, column, peak_factor if is_wave else 1.0)
        channels.append(AnalogChannel(name, unit, values, is_secondary=is_secondary, number=column + 1))
    if guessed:
        warnings.append(f"The report gives {', '.join(guessed[:6])} no unit; {usual_v} is assumed.")
    warn_of_missing(missing, warnings)
    return tuple(channels)


def _id_and_unit(name: str) -> tuple[str, str]:
    found = _NAME_AND_UNIT.fullmatch(name[:200])
    return (found[1], found[2] or found[3] or "") if found else (name, "")


def _peak_factor(
    ids: Sequence[str], rows: Rows, summary: Mapping[str, str], per_cycle: float, warnings: list[str]
) -> float:
    """SEL divides samples by √2, so that a wave's crest is its RMS value. The summary's own RMS value can deny it."""
    if "VA" in ids and (stated := to_number(summary.get("VA_PF", ""))) and stated >= 20:  # it has no decimals
        first_cycle = rows.values(ids.index("VA"), 1.0)[: round(per_cycle)]
        if abs(sqrt(np.mean(first_cycle**2)) / stated - 1) < 0.1:
            warnings.append("The samples match the report's pre-fault voltage as they are, and are not scaled by √2.")
            return 1.0
    return sqrt(2)
