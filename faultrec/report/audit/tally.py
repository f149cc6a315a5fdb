"""Count an audit's outcomes, and how often each element agreed with the conclusion. Duplicates count once."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from faultrec.report.audit.rows import ERROR, MISOPERATION, Listed, Row

MOST_SHOWN = 40
ENOUGH_FAULTS = 5  # with fewer, a percentage says nothing
POOR = 0.9  # an element that agrees less often than this is marked


@dataclass
class Score:
    """Of one terminal, or of a whole line."""

    faults: int = 0
    agreed: Counter[str] = field(default_factory=Counter)
    judged: Counter[str] = field(default_factory=Counter)

    def add(self, row: Row) -> None:
        self.faults += row.faults
        for element, (agreed, judged) in (row.agreements or {}).items():
            self.agreed[element] += agreed
            self.judged[element] += judged

    def words(self, element: str) -> str:
        agreed, judged = self.agreed[element], self.judged[element]
        if not judged:
            return "-"
        return f"{agreed}/{judged}" + (f" {100 * agreed // judged:3}%" if judged >= ENOUGH_FAULTS else "")

    def is_poor(self, element: str) -> bool:
        return self.agreed[element] < POOR * self.judged[element]


@dataclass
class Scoreboard:
    line: Score = field(default_factory=Score)
    terminals: dict[str, Score] = field(default_factory=lambda: defaultdict(Score))

    @property
    def elements(self) -> list[str]:
        """Those that could be judged at all."""
        return [element for element, count in self.line.judged.items() if count]

    @property
    def columns(self) -> list[tuple[str, Score]]:
        terminals = sorted(self.terminals.items())
        return [*terminals, ("whole line", self.line)] if len(terminals) > 1 else terminals


class Tally:
    def __init__(self, records: Iterable[Listed]) -> None:
        """`records` come with those that need attention first."""
        self.records = self.duplicates = self.paired = self.with_warnings = 0
        self.verdicts: Counter[str] = Counter()
        self.concerns: Counter[int] = Counter()
        self.urgent: list[Listed] = []  # the first few that need attention
        self._boards: dict[str, Scoreboard] = defaultdict(Scoreboard)
        for each in records:
            self.records += 1
            if each.duplicate_of is None:
                self._add(each)
            else:
                self.duplicates += 1

    def _add(self, listed: Listed) -> None:
        row = listed.row
        self.verdicts[row.verdict] += 1
        self.concerns[row.concern] += 1
        self.paired += row.remote is not None
        self.with_warnings += row.warnings > 0
        if row.concern <= ERROR and len(self.urgent) < MOST_SHOWN:
            self.urgent.append(listed)
        if row.faults:
            terminal = row.station or row.recorder or "unnamed station"
            board = self._boards[row.line or f"{terminal}, {row.circuit}"]
            board.line.add(row)
            board.terminals[terminal].add(row)

    @property
    def misoperations(self) -> int:
        return self.concerns[MISOPERATION]

    @property
    def need_attention(self) -> int:
        return sum(count for concern, count in self.concerns.items() if concern <= ERROR)

    @property
    def scoreboards(self) -> list[tuple[str, Scoreboard]]:
        """By line, the busiest first."""
        return sorted(self._boards.items(), key=lambda named: (-named[1].line.faults, named[0]))

    @property
    def headline(self) -> str:
        parts = [counted(self.records, "record"), f"{self.paired:,} paired with the other end"]
        if self.duplicates:
            parts.append(f"{counted(self.duplicates, 'duplicate')} left out of the counts")
        return ", ".join(parts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
