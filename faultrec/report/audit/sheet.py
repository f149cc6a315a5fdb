"""An audit as CSV, made to open rightly in a spreadsheet: a row for each record, or for each line."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator

from faultrec.report.audit.cells import COLUMNS
from faultrec.report.audit.line_history import LineHistory
from faultrec.report.audit.rows import Listed, Row
from faultrec.report.words import printable

# Where lists are separated by semicolons, a spreadsheet starts a cell at each one, inside quotes too.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])")
LINES_START = codecs.BOM_UTF8 + b"line,events,"  # by which an audit knows the lines' sheet for its own


def sheet(records: Iterable[Listed]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # or Excel takes the text for the local code page
    yield _line(_cells(Listed(Row(""))))
    for listed in records:
        yield _line(map(_text, _cells(listed).values()))


def lines_sheet(lines: Iterable[LineHistory]) -> Iterator[bytes]:
    yield LINES_START
    yield _line([*_line_cells(LineHistory(""))][2:])
    for line in lines:
        yield _line(map(_text, _line_cells(line).values()))


def _line_cells(line: LineHistory) -> dict[str, object]:
    cells: dict[str, object] = {"line": line.name, "events": line.events, "faults_on_line": line.faults}
    cells["repeats"] = sum(len(repeat.faults) for view in line.views for repeat in view.repeats)
    for n in (1, 0):
        found, stated = line.measured[n], line.stated.get(n)
        cells |= {
            f"r{n}_ohm": found and found.z_ohm.real,
            f"x{n}_ohm": found and found.z_ohm.imag,
            f"z{n}_bound_ohm": found and found.bound * abs(found.z_ohm),
            f"z{n}_events": found and found.events,
            f"stated_r{n}_ohm": stated and stated.r_ohm,
            f"stated_x{n}_ohm": stated and stated.x_ohm,
        }
    return cells


def _cells(listed: Listed) -> dict[str, object]:
    row = listed.row
    time, _, milliseconds = (row.time or "").partition(".")  # given a fraction, Excel shows only minutes and seconds
    return {
        "station": row.station,
        "time": time,
        "time_ms": int(milliseconds) if milliseconds else None,
        "line": row.line,
        "conclusion": row.conclusion,
        "outcome": row.outcome if row.error is None else None,
        "flagged": row.flagged and listed.duplicate_of is None,
        "summary": row.summary,
        "likely_cause": row.cause,
        "trip_after_s": row.trip_after_s,
        "faults": row.faults if row.error is None else None,
        "type": row.type,
        "direction": row.direction,
        "on_line": row.on_line,
        "zone1": row.zone1,
        "location_pu": row.pu,
        "low_pu": row.low_pu,
        "high_pu": row.high_pu,
        "location_km": row.km,
        "recorder": row.recorder,
        "circuit": row.circuit,
        "record": row.record,
        "remote": row.remote,
        "duplicate_of": listed.duplicate_of,
        "report": listed.report,
        "warnings": row.warnings,
        "error": row.error,
        "event": listed.event,
        "remarks": "; ".join(row.remarks),
        "viewer": listed.viewer,
        **{name: row.cells.get(name) for name in COLUMNS},
    }


def _text(value: object) -> str:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", printable(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:z.4f}" if math.isfinite(value) else ""
    return "" if value is None else str(value)


def _line(cells: Iterable[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerow(cells)
    return text.getvalue().encode()
