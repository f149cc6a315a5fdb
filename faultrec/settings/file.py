"""Find, read and check `faultrec.toml`."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from faultrec.errors import InputError
from faultrec.records.model import Record
from faultrec.records.text import decode_text, split_lines
from faultrec.settings.keys import KEYS
from faultrec.settings.stated import Layer
from faultrec.settings.tables import Table, shown, unknown_key

FILE_NAME = "faultrec.toml"
FORMAT = 1
MAX_BYTES = 16 * 2**20  # room for some 40,000 lines
_SECTIONS = tuple(section for section in KEYS if section != "line")
_MATCHED_BY = ("station", "recorder", "circuit")
_PROBLEMS_SHOWN = 100


class End(NamedTuple):
    """One terminal of one of `[[lines]]`. The names are None where the file leaves them open."""

    label: str
    station: str | None
    recorder: str | None
    circuit: str | None
    layer: Layer  # the line's values, with the end's own over them

    def fits(self, record: Record) -> bool:
        pairs = ((self.station, record.station), (self.recorder, record.recorder))
        return all(wanted is None or fold(wanted) == fold(name) for wanted, name in pairs)


class SettingsFile(NamedTuple):
    name: str
    common: Layer
    ends: tuple[End, ...]
    warnings: tuple[str, ...] = ()


def find_settings_file(record_path: str | Path) -> Path | None:
    """The nearest `faultrec.toml` at or above the record's folder. The path may run through a zip."""
    record = Path(os.path.normpath(Path(record_path).absolute()))
    for folder in record.parents:
        try:
            if (folder / FILE_NAME).is_file():
                return folder / FILE_NAME
        except OSError:  # a folder that may not be listed holds nothing for this user
            continue
    return None


def check_settings_file(path: str | Path) -> None:
    """Raise InputError, naming every problem, unless the file can be used."""
    read_settings_file(Path(path))


def read_settings_file(path: Path) -> SettingsFile:
    try:
        with path.open("rb") as stream:
            data = stream.read(min(path.stat().st_size or MAX_BYTES, MAX_BYTES) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the settings: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: over {MAX_BYTES // 2**20} MB, too large for a settings file")
    return _parse(data, str(path))


@lru_cache(maxsize=32)  # by content, since an audit meets the same file for each record
def _parse(data: bytes, name: str) -> SettingsFile:
    decoded = decode_text(data)
    if not decoded.text.strip():
        return SettingsFile(name, {}, (), (f"{name} is empty, so it sets nothing",))
    document = _load_toml(decoded.text, name)
    _check_format(document.pop("format", FORMAT), name)
    reader = _Reader(name)
    common = reader.sections(document, "", KEYS, also=("lines", "format"))
    ends = reader.lines(document)
    problems = list(dict.fromkeys(reader.problems))
    if len(problems) == 1:
        raise InputError(f"{name}: {problems[0]}")
    if problems:
        listed = "".join(f"\n  {problem}" for problem in problems[:_PROBLEMS_SHOWN])
        raise InputError(f"{name}: {len(problems)} problems:{listed}")
    if decoded.guessed and not repr(document).isascii():
        guess = f"{name} was read as {decoded.encoding}; if its names come out wrong, save it as UTF-8"
        return SettingsFile(name, common, ends, (guess,))
    return SettingsFile(name, common, ends)


def _load_toml(text: str, name: str) -> dict[str, Any]:
    import tomllib

    lines = split_lines(text)
    try:
        return tomllib.loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = lines[int(place[1]) - 1] if place and int(place[1]) <= len(lines) else ""
        quoted = f": {line.strip()[:80]!r}{_syntax_hint(line)}" if line else ""
        raise InputError(f"{name}: not valid TOML: {error}{quoted}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name}: not valid TOML: a value is too long or nested too deeply") from None


def _syntax_hint(line: str) -> str:
    hints = {
        r"=\s*-?\d+,\d": "write decimals with a point",
        r"=\s*-?\.\d|=\s*-?\d+\.(\s|$)": "a decimal point needs a digit on each side",
        r"[“”„‘’«»]": 'use straight quotes (")',
        r"[^\S \t]|[\u200b\ufeff]": "it holds an invisible character or an unusual space",
        r'"[^"]*\\': "put text that holds a backslash in single quotes",
        r"=\s*(True|False|TRUE|FALSE|yes|no)\b": "write true or false",
        r"=\s*[\d.]+\s*[^\d\s.#]": "write the number alone, since the key names the unit",
        r"=\s*\[?\s*[^\W\d]": "put text in quotes",
    }
    return next((f"; {hint}" for pattern, hint in hints.items() if re.search(pattern, line[:200])), "")


def _check_format(version: object, name: str) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"{name}: format must be {FORMAT}, not {shown(version)}")
    if version > FORMAT:
        raise InputError(f"{name}: format {shown(version)} needs a newer faultrec; this one reads format {FORMAT}")


def fold(name: str) -> str:
    """A name as it is matched: letter case, spacing and the width of characters do not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class _Reader:
    """Walks the document and gathers its problems."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.problems: list[str] = []

    def sections(self, parent: Mapping[str, Any], where: str, sections: Iterable[str], also: Iterable[str]) -> Layer:
        layer: Layer = {}
        prefix = f"{where}: " if where else ""
        for key, raw in parent.items():
            if key in also:
                continue
            if key not in sections:
                self.problems.append(prefix + unknown_key(key, [*sections, *also]))
            elif isinstance(raw, dict):
                layer |= self._table(key, raw, f"{prefix}[{key}]", where)
            else:
                many = "; many lines go under [[lines]]" if key == "line" else ""
                self.problems.append(f"{prefix}{key} must be a table, headed [{key}]{many}")
        return layer

    def _table(self, section: str, raw: Mapping[str, Any], heading: str, where: str) -> Layer:
        table = Table(section, raw, f"{self.name}, {where}" if where else self.name)
        self.problems += (f"{heading} {problem}" for problem in table.problems)
        return table.layer

    def _tables(self, raw: object, heading: str) -> list[dict[str, Any]]:
        if isinstance(raw, list) and raw and all(isinstance(item, dict) for item in raw):
            return raw
        self.problems.append(heading)
        return []

    def lines(self, document: Mapping[str, Any]) -> tuple[End, ...]:
        if "lines" not in document:
            return ()
        single = document.get("line")
        if isinstance(single, dict) and single.keys() - {"z1_error_pct", "z0_error_pct"}:
            self.problems.append("beside [[lines]], [line] may hold only z1_error_pct and z0_error_pct")
        lines = self._tables(document["lines"], "each of many lines is headed [[lines]], with double brackets")
        ends = [end for number, line in enumerate(lines, 1) for end in self._line(line, number)]
        first: dict[tuple[str | None, ...], End] = {}
        for end in ends:
            names = tuple(name and fold(name) for name in (end.station, end.recorder, end.circuit))
            if any(names) and first.setdefault(names, end) is not end:
                self.problems.append(f"{first[names].label} and {end.label} match the same records")
        return tuple(ends)

    def _line(self, raw: Mapping[str, Any], number: int) -> list[End]:
        name = raw.get("name")
        where = f"line {name[:80]!r}" if isinstance(name, str) else f"line number {number}"
        nested = {key: value for key, value in raw.items() if key in _SECTIONS or isinstance(value, dict | list)}
        nested = {key: value for key, value in nested.items() if key not in (*KEYS["line"], *_MATCHED_BY)}
        own = {key: value for key, value in raw.items() if key not in (*nested, "ends", *_MATCHED_BY)}
        layer = self._table("line", own, f"{where}:", where) | self.sections(nested, where, _SECTIONS, ("ends",))
        for key in _MATCHED_BY:
            if key in raw:
                self.problems.append(f"{where}: {key} belongs under [[lines.ends]]")
        ends = self._tables(raw.get("ends"), f"{where} needs a [[lines.ends]] with a station, recorder or circuit")
        if len(ends) > 1 and any(stated.unit == "secondary" for stated in layer.values()):
            self.problems.append(f"{where}: ends cannot share secondary ohms, as their ratios may differ; use primary")
        return [self._end(end, f"{where}, end {n}", layer) for n, end in enumerate(ends, 1)]

    def _end(self, raw: Mapping[str, Any], where: str, line: Layer) -> End:
        names: dict[str, str | None] = dict.fromkeys(_MATCHED_BY)
        for key in _MATCHED_BY:
            if isinstance(raw.get(key), str) and fold(raw[key]):
                names[key] = raw[key]
            elif key in raw:
                self.problems.append(f"{where}: {key} must be a name in quotes, not {shown(raw[key])}")
        if not raw.keys() & names.keys():
            self.problems.append(f"{where} needs a station, recorder or circuit")
        own = self.sections(raw, where, _SECTIONS, _MATCHED_BY)
        return End(where, names["station"], names["recorder"], names["circuit"], line | own)
