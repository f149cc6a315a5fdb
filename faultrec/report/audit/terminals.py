"""Which terminals belong to one line, and which of them face each other. Names and paired faults show both."""

from collections.abc import Iterable
from typing import NamedTuple

from faultrec.report.audit.event import Event
from faultrec.report.audit.groups import group
from faultrec.report.audit.line_facts import Route
from faultrec.report.audit.rows import Row
from faultrec.settings.reading import fold


class Terminal(NamedTuple):
    name: str
    line: str  # folded; empty where the settings name none
    circuit: str  # only where they name none


def terminal_of(row: Row) -> Terminal:
    return Terminal(row.terminal, fold(row.line or ""), "" if row.line else row.circuit)


class Terminals:
    def __init__(self, events: Iterable[Event]) -> None:
        self.routes: dict[Terminal, Route] = {}
        self._line_names: dict[Terminal, str | None] = {}
        self._joined: set[tuple[Terminal, Terminal, bool]] = set()
        self._facing: set[tuple[Terminal, Terminal, bool]] = set()
        for event in events:
            self._add({each.row.record: each.row for each in event.originals if each.row.error is None})
        rank: dict[str | None, int] = {"first": 0, "tap": 2}
        order = sorted(self.routes, key=lambda it: (rank.get(self.routes[it].side, 1), not it.line, it))
        self._lines, self._origins = group(order, sorted(self._joined)), group(order, sorted(self._facing))

    def _add(self, rows: dict[str, Row]) -> None:
        for row in rows.values():
            terminal, route = terminal_of(row), row.line_facts.route
            self._line_names[terminal] = row.line
            if route.length_km or terminal not in self.routes:
                self.routes[terminal] = route
            if row.line:
                self._joined.add((terminal, Terminal("", terminal.line, ""), False))
            if route.side in ("first", "second"):
                self._facing.add((terminal, Terminal("", terminal.line, route.listed_in or ""), route.side == "second"))
            # Two parallel lines carry an outside fault alike, so only a fault on the line shows that it is one.
            if row.on_line and (far := rows.get(row.remote or "")) and far.on_line:
                self._joined.add((terminal, terminal_of(far), False))
                if "tap" not in (route.side, far.line_facts.route.side):
                    self._facing.add((terminal, terminal_of(far), True))

    def line_of(self, terminal: Terminal) -> Terminal:
        """The terminal that stands for its line."""
        return self._lines[terminal][0]

    def line_name(self, line: Terminal) -> str:
        return self._line_names[line] or f"{line.name}, {line.circuit}"

    def origin_of(self, terminal: Terminal) -> tuple[Terminal, bool] | None:
        """Where its places count from, and whether that is the far end. None if both ends bear its name."""
        return None if (terminal, terminal, True) in self._facing else self._origins[terminal]
