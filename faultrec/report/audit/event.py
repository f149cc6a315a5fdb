"""The records of one event, with the one that speaks for what happened and the one that speaks for the protection."""

from functools import cached_property

from faultrec.frozen import frozen
from faultrec.report.audit.rows import ERROR, UNDETERMINED, UNEXPLAINED, Listed, Row

_TELLING = ("correct_trip", "correct_restraint", "undetermined")  # where nothing is flagged, the most telling first


@frozen
class Event:
    """A record that gave an error is an event of its own, with no id."""

    id: str | None
    records: tuple[Listed, ...]  # with their duplicates

    @cached_property
    def originals(self) -> list[Listed]:
        """Those that need most attention first. A terminal's correct trip settles its other recorders' doubts."""
        originals = [each for each in self.records if each.duplicate_of is None] or [*self.records]
        tripped = [each.row for each in originals if each.row.outcome == "correct_trip"]

        def urgency(row: Row) -> tuple[int, int]:
            settled = any(_place(it) == _place(row) and it.recorder != row.recorder for it in tripped)
            if row.concern <= ERROR and not (row.concern == UNEXPLAINED and settled):
                return row.concern, 0
            return UNDETERMINED, _TELLING.index(row.outcome)

        return sorted(originals, key=lambda each: (urgency(each.row), by_knowledge(each.row)))

    @property
    def spokesman(self) -> Listed:
        """Its verdict is the event's."""
        return self.originals[0]

    @cached_property
    def lead(self) -> Listed:
        """Its conclusion is the event's."""
        return min(self.originals, key=lambda each: by_knowledge(each.row))

    @property
    def concern(self) -> int:
        return self.spokesman.row.concern

    @property
    def verdict(self) -> str:
        return self.spokesman.row.verdict

    @property
    def needs_attention(self) -> bool:
        return self.concern <= ERROR

    @property
    def stations(self) -> list[str]:
        return [*dict.fromkeys(each.row.station for each in (self.lead, *self.originals) if each.row.station)]

    @property
    def lines(self) -> list[str]:
        return [*dict.fromkeys(each.row.line for each in (self.lead, *self.originals) if each.row.line)]

    @property
    def conclusion(self) -> str:
        """With no full stop. Its direction and distance count from one terminal, which is named if there are more."""
        row = self.lead.row
        if len({_place(each.row) for each in self.originals}) == 1:
            return row.conclusion
        return f"From {self.name_of(row)}: {row.conclusion}"

    def name_of(self, row: Row) -> str:
        """As much of a record's station, line, recorder, circuit and time as tells it from the others."""
        alike, parts = [each.row for each in self.originals if each.row.terminal == row.terminal], [row.terminal]
        for part in ("line", "recorder", "circuit", "time"):
            fewer = [other for other in alike if getattr(other, part) == getattr(row, part)]
            if len(fewer) < len(alike):
                alike, parts = fewer, [*parts, getattr(row, part)]
        return ", ".join(filter(None, parts))


def by_knowledge(row: Row) -> tuple[object, ...]:
    """Puts first the record that knows most of the fault. Among equals, a line's events all count from one end."""
    side, width_pu = row.line_facts.route.side, (row.high_pu or 0) - (row.low_pu or 0)
    unknown = (not row.faults, not row.on_line, row.pu is None, not row.remote, row.on_line is None, not row.type)
    behind = row.direction == "reverse"  # says less than "beyond the far bus"
    return *unknown, behind, side == "tap", 0 if row.remote else width_pu, side != "first", row.station, row.record


def _place(row: Row) -> tuple[str, str]:
    return row.terminal, row.line or row.circuit
