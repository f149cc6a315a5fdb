"""The start and trigger times of a COMTRADE header."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

_STAMP = re.compile(
    r"(\d{1,4})[/.-](\d{1,2})[/.-](\d{1,4})[,T ]+(\d{1,2}):(\d{1,2}):(\d{1,2})(?:[.,:](\d{0,12}))? ?([AP]M)?", re.ASCII
)
_TIME_CODE = re.compile(r"(?:UTC|GMT)?([-+]?)(\d{1,2})(?:[HT:]([0-5]\d)?|([0-5]\d))?", re.ASCII)
_FARTHEST_ZONE_H = 14
_FIRST_YEAR = 1970  # two-digit years run from here; no digital recorder is older
_DAY_S = 86_400


class Clock(NamedTuple):
    start: datetime | None
    trigger_s: float | None  # after the start
    nanoseconds: bool  # nine decimals, by which the 2013 revision says that time stamps count nanoseconds


def read_clock(lines: list[str], revision: int, warnings: list[str]) -> Clock:
    """The 1991 revision puts the month first and the later ones the day, but recorders follow either."""
    lines = [" ".join(line.upper().split()) for line in [*lines, "", ""][:2]]
    stamps = [_STAMP.fullmatch(line) for line in lines]
    day_first = revision > 1991
    by_rule, swapped = ([_moment(stamp, order) for stamp in stamps] for order in (day_first, not day_first))
    start, trigger = max(by_rule, swapped, key=_plausibility)
    if start is None:
        warnings.append(f"The start date and time ({lines[0][:60]!r}) cannot be read and are left unknown.")
    # A year of the wrong length shows that the writer did not follow its revision's rule for dates.
    elif (
        stamps[0]
        and (len(stamps[0][3]) == 4) != day_first
        and by_rule[0] != swapped[0]
        and _plausibility(by_rule) == _plausibility(swapped)
    ):
        warnings.append(
            f"The date {lines[0].partition(',')[0]} is not in the form of the {revision} revision and can be read "
            f"either way; the {'day' if day_first else 'month'} is assumed to come first, giving {start.date()}."
        )
    trigger_s = (trigger - start).total_seconds() if start and trigger else None
    return Clock(start, trigger_s, any(stamp and len(stamp[7] or "") > 6 for stamp in stamps))


def read_time_code(text: str) -> float | None:
    """Seconds ahead of UTC, from the 2013 revision's "-5h30". Recorders that do not know write "x" or "NA"."""
    code = _TIME_CODE.fullmatch("".join(text.upper().split()))
    if code is None or int(code[2]) > _FARTHEST_ZONE_H:
        return None
    return float((-1 if code[1] == "-" else 1) * (3600 * int(code[2]) + 60 * int(code[3] or code[4] or 0)))


def _plausibility(moments: list[datetime | None]) -> tuple[bool, bool]:
    start, trigger = moments
    return start is not None, bool(start and trigger and abs((trigger - start).total_seconds()) < _DAY_S)


def _moment(stamp: re.Match[str] | None, day_first: bool) -> datetime | None:
    if stamp is None:
        return None
    first, second, third, hour, minute, seconds = map(int, stamp.groups()[:6])
    if len(stamp[1]) == 4:
        year, month, day = first, second, third
    else:
        year, month, day = (third, second, first) if day_first else (third, first, second)
    if year < 100:
        year = _FIRST_YEAR + (year - _FIRST_YEAR) % 100
    if stamp[8]:
        hour = hour % 12 + 12 * (stamp[8] == "PM")
    if seconds > 60 or not 1900 <= year < 3000:  # 60 is a leap second
        return None
    microseconds = round(float(f"0.{stamp[7] or 0}") * 1e6)
    try:
        return datetime(year, month, day, hour, minute) + timedelta(seconds=seconds, microseconds=microseconds)
    except ValueError:
        return None
