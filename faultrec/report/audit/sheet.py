"""An audit as CSV, made to open rightly in a spreadsheet: one row for each record."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator

from faultrec.report.audit.rows import Listed, Row
from faultrec.report.words import printable

# Where lists are separated by semicolons, a spreadsheet starts a cell at each one, inside quotes too.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])")


def sheet(records: Iterable[Listed]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # or Excel takes the text for the local code page
    yield _line(_cells(Listed(Row(""))))
    for listed in records:
        yield _line(map(_text, _cells(listed).values()))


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
