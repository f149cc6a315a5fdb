"""Walk the tables of `faultrec.toml`, and gather its values and its problems."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from faultrec.records.model import Record
from faultrec.settings.contradictions import contradictions
from faultrec.settings.keys import KEYS, PARTS, SECTIONS, Choice, checked, nearest
from faultrec.settings.layout import LineEnd
from faultrec.settings.reading import fold
from faultrec.settings.stated import Layer, Stated, paths_of
from faultrec.settings.tables import Table, shown, unknown_key
from faultrec.settings.terminals import Entry, assign_terminals

MAX_PARTS = 200  # of each kind on one line
_BESIDE_LINE = tuple(section for section in SECTIONS if section != "line")
_MATCHED_BY = ("station", "recorder", "circuit")
_WITHIN = {"line": PARTS, "taps": ("sections",)}


class End(NamedTuple):
    """One entry of `[[lines.ends]]`. The names are None where the file leaves them open."""

    label: str
    station: str | None
    recorder: str | None
    circuit: str | None
    layer: Layer  # the line's values, with the end's own over them

    def fits(self, record: Record) -> bool:
        pairs = ((self.station, record.station), (self.recorder, record.recorder))
        return all(wanted is None or fold(wanted) == fold(name) for wanted, name in pairs)


class Document:
    def __init__(self, raw: Mapping[str, Any], name: str) -> None:
        self._name = name
        self.problems: list[str] = []
        self.common = self._sections(raw, "", SECTIONS, also=("lines", "format"))
        self.ends = self._lines(raw)

    def _source(self, where: str) -> str:
        return f"{self._name}, {where}" if where else self._name

    def _sections(self, parent: Mapping[str, Any], where: str, sections: Iterable[str], also: Iterable[str]) -> Layer:
        layer: Layer = {}
        prefix = f"{where}: " if where else ""
        for key, raw in parent.items():
            if key in also:
                continue
            if key in PARTS:
                self.problems.append(f"{prefix}{key} is part of a line, so it is headed line.{key} or lines.{key}")
            elif key not in sections:
                self.problems.append(prefix + unknown_key(key, [*sections, *also]))
            elif not isinstance(raw, dict):
                many = "; many lines go under [[lines]]" if key == "line" else ""
                self.problems.append(f"{prefix}{key} must be a table, headed [{key}]{many}")
            elif key == "line":
                layer |= self._description(raw, "[line]", where)
            else:
                layer |= self._table(key, key, raw, f"{prefix}[{key}]", where)
        return layer

    def _description(self, raw: Mapping[str, Any], heading: str, where: str) -> Layer:
        """A value that is refused is not then missed as well."""
        before = len(self.problems)
        layer = self._table("line", "line", raw, heading, where)
        if len(self.problems) == before:
            self.problems += (f"{heading} {problem}" for problem in contradictions(layer))
        if towers := layer.get("line.towers"):
            layer["line.towers"] = towers._replace(value=Path(self._name).parent / towers.value.replace("\\", "/"))
        return layer

    def _table(self, kind: str, path: str, raw: Mapping[str, Any], heading: str, where: str) -> Layer:
        """With the parts that it holds."""
        within = _WITHIN.get(kind, ())
        own = {key: value for key, value in raw.items() if key not in within}
        table = Table(kind, own, self._source(where), path, parts=within)
        self.problems += (f"{heading} {problem}" for problem in table.problems)
        layer = table.layer
        for part in within:
            if part in raw:
                layer |= self._parts(part, f"{path}.{part}", raw[part], heading, where)
        return layer

    def _parts(self, kind: str, path: str, raw: object, heading: str, where: str) -> Layer:
        written = ".".join(word for word in path.split(".") if not word.isdigit())
        written = written.replace("line", "lines") if where else written
        if kind == "parallel":
            if isinstance(raw, dict):
                return {path: Stated(1, self._source(where))} | self._table(
                    kind, path, raw, f"{heading} {kind}:", where
                )
            self.problems.append(f"{heading} parallel is one table, headed [{written}]; the flag is parallel_line")
            return {}
        if raw == []:
            return {}
        tables = self._tables(raw, f"{heading} each of its {kind} is headed [[{written}]], with double brackets")
        if len(tables) > MAX_PARTS:
            self.problems.append(f"{heading} has {len(tables)} {kind}, and the limit is {MAX_PARTS}")
            return {}
        layer = {path: Stated(len(tables), self._source(where))}
        for n, table in enumerate(tables, 1):
            layer |= self._table(kind, f"{path}.{n}", table, f"{heading} {kind[:-1]} {n}:", where)
        return layer

    def _tables(self, raw: object, problem: str) -> list[dict[str, Any]]:
        if isinstance(raw, list) and raw and all(isinstance(item, dict) for item in raw):
            return raw
        self.problems.append(problem)
        return []

    def _lines(self, document: Mapping[str, Any]) -> tuple[End, ...]:
        if "lines" not in document:
            return ()
        single = document.get("line")
        if isinstance(single, dict) and isinstance(document["lines"], dict) and document["lines"].keys() & set(PARTS):
            self.problems.append("the parts of a single [line] are headed line.taps and so on, not lines.taps")
            return ()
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
        nested = {key: value for key, value in raw.items() if key in _BESIDE_LINE or isinstance(value, dict | list)}
        nested = {key: value for key, value in nested.items() if not _is_of_the_line(key)}
        own = {key: value for key, value in raw.items() if key not in (*nested, "ends", *_MATCHED_BY)}
        layer = self._description(own, f"{where}:", where) | self._sections(nested, where, _BESIDE_LINE, ("ends",))
        for key in _MATCHED_BY:
            if key in raw:
                self.problems.append(f"{where}: {key} belongs under [[lines.ends]]")
        tables = self._tables(raw.get("ends"), f"{where} needs a [[lines.ends]] with a station, recorder or circuit")
        if len(tables) > 1 and any(stated.unit == "secondary" for stated in layer.values()):
            self.problems.append(f"{where}: ends cannot share secondary ohms, as their ratios may differ; use primary")
        ends = [self._end(table, f"{where}, end {n}", layer) for n, table in enumerate(tables, 1)]
        entries = [
            Entry(end.station and fold(end.station), self._terminal(table, end.label, layer))
            for end, table in zip(ends, tables, strict=True)
        ]
        terminals = assign_terminals(entries)
        if terminals:
            for end, terminal in zip(ends, terminals, strict=True):
                end.layer["line.end"] = Stated(terminal, self._source(end.label))
        elif ends and layer.keys() & {"line.towers", *(f"line.{part}" for part in PARTS if part != "parallel")}:
            self.problems.append(
                f"{where}: its ends lie at more than two places; give each end on a spur its tap, and each other "
                'side = "first" or "second"'
            )
        return ends

    def _end(self, raw: Mapping[str, Any], where: str, line: Layer) -> End:
        names: dict[str, str | None] = dict.fromkeys(_MATCHED_BY)
        for key in _MATCHED_BY:
            if isinstance(raw.get(key), str) and fold(raw[key]):
                names[key] = raw[key]
            elif key in raw:
                self.problems.append(f"{where}: {key} must be a name in quotes, not {shown(raw[key])}")
        if not raw.keys() & names.keys():
            self.problems.append(f"{where} needs a station, recorder or circuit")
        own = self._sections(raw, where, _BESIDE_LINE, (*_MATCHED_BY, "tap", "side"))
        return End(where, names["station"], names["recorder"], names["circuit"], line | own)

    def _terminal(self, raw: Mapping[str, Any], where: str, line: Layer) -> LineEnd | None:
        """The terminal that an end claims to be."""
        if "side" in raw and "tap" in raw:
            self.problems.append(f"{where}: side is for an end of the main line, and tap for one on a spur; keep one")
        if "tap" in raw:
            names = [line[key].value for path in paths_of(line, "line.taps") if (key := f"{path}.name") in line]
            name = next((name for name in names if isinstance(raw["tap"], str) and fold(raw["tap"]) == fold(name)), "")
            if not name:
                known = f"which has {', '.join(map(shown, names[:12]))}" if names else "under [[lines.taps]]"
                self.problems.append(f"{where}: tap {shown(raw['tap'])} is not the name of a tap of this line, {known}")
            return LineEnd("tap", name, listed=True)
        try:
            return LineEnd(checked(raw["side"], Choice(("first", "second"))), listed=True) if "side" in raw else None
        except ValueError as wanted:
            self.problems.append(f"{where}: side must be {wanted}, not {shown(raw['side'])}")
            return None


def _is_of_the_line(key: str) -> bool:
    """A misspelt part counts too, so that the line's own table says what was meant."""
    if key in (*_BESIDE_LINE, "ends"):
        return False
    return key in (*KEYS["line"], *_MATCHED_BY, *PARTS) or nearest(key, (*_BESIDE_LINE, "ends", *PARTS)) in PARTS
