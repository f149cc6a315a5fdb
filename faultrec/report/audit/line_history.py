"""Each line over all its events: its faults, its breakers, its protection and its measured impedances."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median
from typing import NamedTuple

from faultrec.location.model import ImpliedImpedance
from faultrec.location.pooled_impedance import PooledImpedance, pool
from faultrec.report.audit.event import Event, by_knowledge
from faultrec.report.audit.line_facts import RELAY, Impedance, Interruption, Response, Route, Spot
from faultrec.report.audit.rows import MISOPERATION, Row
from faultrec.report.audit.terminals import Terminal, Terminals, terminal_of
from faultrec.settings.layout import MAIN

WIDEST_REPEAT_PU = 0.1  # a wider interval overlaps others by chance
SLOWER_S = 0.012  # a pole waits up to half a cycle for a current zero, so only more than that is a change
ENOUGH_OPENINGS = 3  # for a pole to have a usual time
ENOUGH_FAULTS = 5  # with fewer, a percentage says nothing
POOR = 0.9  # an element that agrees less often than this is marked


class LineFault(NamedTuple):
    event: str
    time: str | None
    spot: Spot


class Repeat(NamedTuple):
    """Faults whose intervals all share this stretch."""

    low_pu: float
    high_pu: float
    faults: list[LineFault]


@dataclass
class RouteView:
    """A line's faults, counted from one terminal. It has several views only if nothing ties its terminals together."""

    origin: str
    route: Route
    faults: list[LineFault] = field(default_factory=list)

    @cached_property
    def repeats(self) -> list[Repeat]:
        sharp = [each for each in self.faults if each.spot.high_pu - each.spot.low_pu <= WIDEST_REPEAT_PU]
        runs: list[list[LineFault]] = []
        for fault in sorted(sharp, key=lambda each: (each.spot.branch, each.spot.high_pu)):
            first = runs[-1][0].spot if runs else None
            if first and first.branch == fault.spot.branch and fault.spot.low_pu <= first.high_pu:
                runs[-1].append(fault)
            else:
                runs.append([fault])
        return [Repeat(max(it.spot.low_pu for it in run), run[0].spot.high_pu, run) for run in runs if len(run) > 1]

    @property
    def in_order(self) -> list[LineFault]:
        return sorted(self.faults, key=lambda each: (each.spot.branch != MAIN, each.spot.branch, each.spot.pu))


class Timed(NamedTuple):
    event: str
    time: str | None
    poles: Sequence[Interruption]


@dataclass
class TripCount:
    """How often the real relay or a scheme tripped, by where the fault was."""

    faults: Counter[str] = field(default_factory=Counter)
    trips: Counter[str] = field(default_factory=Counter)
    zone1_times_s: list[float] = field(default_factory=list)

    def add(self, response: Response) -> None:
        self.faults[response.place] += 1
        self.trips[response.place] += response.tripped
        if response.place == "zone 1" and response.tripped and response.after_s is not None:
            self.zone1_times_s.append(response.after_s)


@dataclass
class TerminalHistory:
    faults: int = 0
    openings: list[Timed] = field(default_factory=list)  # in order of time
    actors: dict[str, TripCount] = field(default_factory=lambda: defaultdict(TripCount))
    misoperations: Counter[str] = field(default_factory=Counter)
    agreed: Counter[str] = field(default_factory=Counter)  # by element: with the conclusion
    judged: Counter[str] = field(default_factory=Counter)

    def add(self, event: str, rows: Sequence[Row]) -> None:
        """`rows` are this terminal's records of one event, the best informed first. The event counts once."""
        self.faults += rows[0].faults
        for element, (agreed, judged) in (rows[0].agreements or {}).items():
            self.agreed[element] += agreed
            self.judged[element] += judged
        for response in {it.actor: it for row in reversed(rows) for it in row.line_facts.responses}.values():
            self.actors[response.actor].add(response)
        self.misoperations.update({row.verdict for row in rows if row.concern == MISOPERATION})
        if timed := next((row for row in rows if row.line_facts.interruptions), None):
            self.openings.append(Timed(event, timed.time, timed.line_facts.interruptions))

    @property
    def ranked_actors(self) -> list[tuple[str, TripCount]]:
        return sorted(self.actors.items(), key=lambda named: named[0] != RELAY)

    def pole_times_s(self) -> dict[str, list[float]]:
        poles = [pole for opening in self.openings for pole in opening.poles]
        return {it: [pole.after_s for pole in poles if pole.phase == it] for it in sorted({p.phase for p in poles})}

    def slowing(self) -> dict[str, tuple[float, float]]:
        """The poles whose latest time is well over their usual one, with both."""
        usual = {it: (median(s[:-1]), s[-1]) for it, s in self.pole_times_s().items() if len(s) > ENOUGH_OPENINGS}
        return {phase: times_s for phase, times_s in usual.items() if times_s[1] - times_s[0] > SLOWER_S}

    def share_agreed(self, element: str) -> float:
        return self.agreed[element] / self.judged[element] if self.judged[element] else 1.0

    def is_poor(self, element: str) -> bool:
        return self.share_agreed(element) < POOR


@dataclass
class LineHistory:
    name: str
    events: int = 0
    faults: int = 0  # on the line, located or not
    sections: int = 1
    terminals: dict[str, TerminalHistory] = field(default_factory=lambda: defaultdict(TerminalHistory))
    stated: dict[int, Impedance] = field(default_factory=dict)  # by sequence
    implied: dict[int, list[ImpliedImpedance]] = field(default_factory=lambda: {1: [], 0: []})
    _views: dict[Terminal, RouteView] = field(default_factory=dict)

    def add(self, event: str, rows: Sequence[Row], terminals: Terminals) -> None:
        """`rows` are this line's records of one event, the best informed first."""
        self.events += 1
        self.faults += any(row.on_line or row.line_facts.spot for row in rows)
        for name in dict.fromkeys(row.terminal for row in rows):
            self.terminals[name].add(event, [row for row in rows if row.terminal == name])
        self._place(event, rows, terminals)
        self.sections = max(self.sections, *(row.line_facts.route.sections for row in rows))
        impedances = {(it.source, it.sequence): it for row in reversed(rows) for it in row.line_facts.impedances}
        for (source, sequence), each in impedances.items():
            if source == "stated":
                self.stated[sequence] = each
            else:
                z_ohm = complex(each.r_ohm, each.x_ohm)
                self.implied[sequence].append(ImpliedImpedance(z_ohm, each.error, each.systematic))

    def _place(self, event: str, rows: Sequence[Row], terminals: Terminals) -> None:
        for row in rows:
            if (spot := row.line_facts.spot) and (seen := terminals.origin_of(terminal_of(row))):
                origin, far = seen
                if row.line_facts.route.side == "tap":  # a place on a spur is the same from every end
                    origin = terminals.line_of(origin)
                route = terminals.routes[origin]
                name = "the first end" if route.side == "tap" else origin.name
                view = self._views.setdefault(origin, RouteView(name, route))
                view.faults.append(LineFault(event, row.time, spot.turned_round() if far else spot))
                return

    @property
    def views(self) -> list[RouteView]:
        return [self._views[origin] for origin in sorted(self._views)]

    @cached_property
    def measured(self) -> dict[int, PooledImpedance | None]:
        return {sequence: pool(events) for sequence, events in self.implied.items()}

    @property
    def has_history(self) -> bool:
        """One event's row says all there is to say, but for what it measured."""
        return self.events > 1 or any(self.measured.values())

    @property
    def scored_elements(self) -> list[str]:
        if sum(each.faults for each in self.terminals.values()) < ENOUGH_FAULTS:
            return []
        return [*dict.fromkeys(name for each in self.terminals.values() for name, n in each.judged.items() if n)]


def line_histories(events: Callable[[], Iterable[Event]]) -> list[LineHistory]:
    """The busiest first. `events` gives them in order of time, and is asked twice so that none need be held."""
    terminals, lines = Terminals(events()), dict[Terminal, LineHistory]()
    for event in events():
        by_line: dict[Terminal, list[Row]] = defaultdict(list)
        for row in sorted((each.row for each in event.originals if event.id), key=by_knowledge):
            by_line[terminals.line_of(terminal_of(row))].append(row)
        for line, rows in by_line.items():
            if line not in lines:
                lines[line] = LineHistory(terminals.line_name(line))
            lines[line].add(event.id or "", rows, terminals)
    return sorted(lines.values(), key=lambda line: (-line.events, line.name))
