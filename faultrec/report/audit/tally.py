"""Count an audit's events and their outcomes. Duplicates count once."""

from collections import Counter
from collections.abc import Iterable

from faultrec.report.audit.event import Event
from faultrec.report.audit.rows import ERROR, MISOPERATION

MOST_SHOWN = 40


class Tally:
    def __init__(self, events: Iterable[Event]) -> None:
        """`events` come with those that need attention first."""
        self.events = self.records = self.duplicates = self.paired = self.with_warnings = 0
        self.verdicts: Counter[str] = Counter()
        self.concerns: Counter[int] = Counter()
        self.urgent: list[Event] = []  # the first few that need attention
        for event in events:
            self._add(event)

    def _add(self, event: Event) -> None:
        self.events += event.id is not None
        self.records += len(event.records)
        self.duplicates += len(event.records) - len(event.originals)
        self.paired += any(each.row.cells.get("remotes") for each in event.originals)
        self.with_warnings += sum(each.row.warnings > 0 for each in event.originals)
        self.verdicts[event.verdict] += 1
        self.concerns[event.concern] += 1
        if event.needs_attention and len(self.urgent) < MOST_SHOWN:
            self.urgent.append(event)

    @property
    def misoperations(self) -> int:
        return self.concerns[MISOPERATION]

    @property
    def need_attention(self) -> int:
        return sum(count for concern, count in self.concerns.items() if concern <= ERROR)

    @property
    def headline(self) -> str:
        parts = [f"{counted(self.events, 'event')} in {counted(self.records, 'record')}"]
        parts.append(f"{self.paired:,} analysed from more than one end")
        if self.duplicates:
            parts.append(f"{counted(self.duplicates, 'duplicate')} left out of the counts")
        return "; ".join(parts)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
