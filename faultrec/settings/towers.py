"""A line's structures, from a CSV as a spreadsheet saves it. A number that can be read two ways is refused."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from faultrec.errors import InputError
from faultrec.records.text import decode_text, split_lines
from faultrec.settings.layout import MAIN, Tower
from faultrec.settings.reading import fold, read_limited
from faultrec.settings.tables import shown
from faultrec.units import KM_PER_MILE

MAX_BYTES = 4 * 2**20
MAX_ROWS = 20_000  # a line of 1,000 km has some 2,500 structures
_TITLE_ROWS = 50  # how far down the heading may lie
_MOST_COLUMNS = 256
_SURVEY_ERROR = 0.02  # of the length: between a route's survey and the length that the relay engineer uses
_KM_PER = {"km": 1, "mi": KM_PER_MILE, "m": 0.001, "ft": 0.0003048}
_UNITS = {
    "km": "km|kms|kilomet(?:er|re)s?",
    "mi": "mi|miles?|mileage|milepost",
    "m": "m|met(?:er|re)s?",
    "ft": "ft|feet|foot",
}
_NAMES = (r"name", r"(?:tower|structure|pole|pylon|str|mast|support)s?", r"id|no|number")  # the most telling first
_DISTANCE = r"distance|dist|chainage|position|location|at"
_OTHER_LENGTH = r"spans?|height|elevation|altitude|ahead|back|previous|next|between|offset|sag|easting|northing"
_CELL = re.compile(r"(\d[\d.,' ]*(?:e[+-]?\d{1,2})?|[.,]\d+)\s*([a-z]*)")


class Towers(NamedTuple):
    towers: tuple[Tower, ...]
    warnings: tuple[str, ...]


class _Columns(NamedTuple):
    name: int = 0
    distance: int = 1
    branch: int | None = 2
    unit: str | None = None


class _Row(NamedTuple):
    number: int
    name: str
    digits: str
    unit: str | None
    branch: str


def read_towers(path: Path, lengths_km: Mapping[str, float], line_unit: str) -> Towers:
    """`lengths_km` is by branch. `line_unit` serves for a table that names none."""
    data = read_limited(path, MAX_BYTES, "list of towers")
    try:
        found = _parse(data, tuple(lengths_km.items()), line_unit)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Towers(found.towers, tuple(f"{path}: {warning}" for warning in found.warnings))


@lru_cache(maxsize=32)  # by content, since an audit meets the same file for each record
def _parse(data: bytes, branches: tuple[tuple[str, float], ...], line_unit: str) -> Towers:
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook; save the list of towers as CSV")
    lengths_km, warnings = dict(branches), list[str]()
    decoded = decode_text(data)
    rows = list(_rows(*_table(decoded.text), lengths_km, warnings))
    if len(rows) < 2:
        raise InputError("a list of towers needs at least two rows, each with a name and a distance")
    places_km = _places_km(rows, lengths_km, line_unit)
    towers: dict[tuple[str, str], Tower] = {}
    for row, km in zip(rows, places_km, strict=True):
        tower = Tower(row.name, min(km, lengths_km[row.branch]), row.branch)
        if towers.setdefault((row.branch, row.name), tower) != tower:
            raise InputError(f"line {row.number}: {shown(row.name)} is listed at two places")
    reached = max(tower.at_km / (lengths_km[tower.branch] or 1) for tower in towers.values())
    if reached < 1 - 5 * _SURVEY_ERROR and not all(row.unit for row in rows):
        warnings.append(f"its distances have no unit, and were taken as {line_unit}; put the unit in their heading")
    elif reached < 0.5:
        warnings.append(f"its towers cover only {reached:.0%} of the line; each distance must count from the first end")
    if decoded.guessed and not all(tower.name.isascii() for tower in towers.values()):
        warnings.append(f"it was read as {decoded.encoding}; if its names come out wrong, save it as UTF-8")
    return Towers(tuple(sorted(towers.values(), key=lambda t: (t.branch != MAIN, t.branch, t.at_km))), tuple(warnings))


def _table(text: str) -> tuple[list[tuple[int, list[str]]], _Columns]:
    """The rows below the heading, by line number. With no heading: the name, the distance and then the branch."""
    lines = split_lines(text.rstrip(" \t,;\r\n"))  # a sheet may be saved with a million empty rows
    if len(lines) > MAX_ROWS:
        raise InputError(f"over {MAX_ROWS:,} rows, too many for a list of towers")
    tables = [_split("\n".join(lines), delimiter) for delimiter in "\t;|,"]
    for table in tables:
        for n, (_, heading) in enumerate(table[:_TITLE_ROWS]):
            if columns := _columns(heading):
                _check_widths(table[n:])
                return [row for row in table[n + 1 :] if row[1] != heading], columns
    for table in tables:
        if table and all(1 < len(cells) <= 3 and _CELL.fullmatch(fold(cells[1][:200])) for _, cells in table):
            return table, _Columns()
    raise InputError('no heading names the columns; head one "name", and another "km", "mi", "m" or "ft"')


def _split(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for raw in reader:
            if any(raw) and any(cells := [re.sub(r'^="(.*)"$', r"\1", " ".join(cell.split())) for cell in raw]):
                last = max(n for n, cell in enumerate(cells) if cell)
                rows.append((reader.line_num, cells[: last + 1]))
    except csv.Error:  # a quote that never closes
        return []
    return rows


def _check_widths(table: list[tuple[int, list[str]]]) -> None:
    """An unquoted "12,5" in a file of commas would pass for 12."""
    (_, heading), *rows = table
    for number, cells in rows:
        if len(cells) > len(heading):
            raise InputError(f"line {number} has more cells than the heading; put quotes round a value with a comma")


def _columns(heading: list[str]) -> _Columns | None:
    if len(heading) > _MOST_COLUMNS or any(_CELL.fullmatch(fold(cell[:200])) for cell in heading):
        return None
    words = [re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", cell[:200]))) for cell in heading]

    def having(pattern: str) -> list[int]:
        return [n for n, each in enumerate(words) if any(re.fullmatch(pattern, word) for word in each)]

    units = {n: unit for unit, pattern in _UNITS.items() for n in having(pattern)}
    named = set(having(_DISTANCE))
    other = set(having(_OTHER_LENGTH))
    lengths = sorted((units.keys() & named or units.keys() or named) - other or named - other)
    branch = next(iter(having("branch|tap|spur")), None)
    taken = {*lengths, branch, *having("line|circuit|type")}
    free = [n for n, cell in enumerate(heading) if cell and n not in taken]
    names = [n for pattern in _NAMES for n in having(pattern) if n in free] or (free if len(free) == 1 else [])
    if not (names and lengths):
        return None
    if len({units.get(n) for n in lengths}) < len(lengths):
        listed = " and ".join(shown(heading[n]) for n in lengths[:4])
        raise InputError(f"{listed} could each be the distance from the first end; keep one")
    return _Columns(names[0], lengths[0], branch, units.get(lengths[0]))


def _rows(
    table: list[tuple[int, list[str]]], columns: _Columns, lengths_km: Mapping[str, float], warnings: list[str]
) -> Iterator[_Row]:
    branches = {"": MAIN, "main line": MAIN} | {fold(name): name for name in lengths_km}
    passed_over = []
    for number, cells in table:
        name, distance, branch = (cells[n] if n is not None and n < len(cells) else "" for n in columns[:3])
        if re.fullmatch(r"(grand )?total:?|sum:?", fold(name)):
            continue
        if not (name and distance):
            passed_over.append(str(number))
            continue
        found = _CELL.fullmatch(fold(distance[:50]).replace("’", "'").lstrip("'+"))
        unit = next((unit for unit, pattern in _UNITS.items() if found and re.fullmatch(pattern, found[2])), None)
        if not found or (found[2] and not unit):
            raise InputError(f"line {number}: {shown(distance)} is not a distance")
        if fold(branch) not in branches:
            raise InputError(f"line {number}: the branch {shown(branch)} is neither {MAIN!r} nor a tap of this line")
        name = unicodedata.normalize("NFC", name[:80])
        yield _Row(number, name, found[1].strip(), unit or columns.unit, branches[fold(branch)])
    if passed_over:
        lines = ", ".join(passed_over[:5]) + (", ..." if len(passed_over) > 5 else "")
        warnings.append(f"rows with no name or no distance are passed over (line {lines})")


def _places_km(rows: list[_Row], lengths_km: Mapping[str, float], line_unit: str) -> list[float]:
    """The decimal mark is the one with which every number is well formed and every tower lies on its branch."""
    readings = []
    failures: list[tuple[float, str]] = []  # by how far the reading got
    for point, group in (".,", ",."):
        form = re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}' ]\d{{3}})+)([{point}]\d*)?(e[+-]?\d+)?")
        places: list[float] = []
        for row in rows:
            if not form.fullmatch(row.digits):
                failures.append((len(places), f"line {row.number}: {row.digits!r} is not written like the others"))
                break
            unit = row.unit or line_unit
            km = float(re.sub(f"[{group}' ]", "", row.digits).replace(point, ".")) * _KM_PER[unit]
            if km > (length_km := lengths_km[row.branch]) * (1 + _SURVEY_ERROR):
                where = "the line" if row.branch == MAIN else f"the spur {row.branch!r}, counted from its junction,"
                past = f"{shown(row.name)} at {row.digits} {unit} lies past the end of {where} at {length_km:.5g} km"
                failures.append((len(places) + 0.5, f"line {row.number}: {past}"))
                break
            places.append(km)
        else:
            readings.append(places)
    if not readings:
        raise InputError(max(failures, key=lambda failure: failure[0])[1])
    for row, one, other in zip(rows, readings[0], readings[-1], strict=True):
        if one != other:
            raise InputError(
                f"line {row.number}: {row.digits!r} may have decimals or thousands; save the distances with no "
                "thousands separator, and with one or two decimals"
            )
    return readings[0]
