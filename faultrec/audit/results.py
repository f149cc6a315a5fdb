"""A finished audit, read from its state as records, as events or as lines."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Literal

from faultrec.audit.folder import INDEX, JSON_LINES, LINE_SHEET, SHEET, OutFolder, page_name
from faultrec.audit.pairing import Job
from faultrec.audit.state import Entry, State
from faultrec.audit.tasks import Page
from faultrec.report.audit.event import Event
from faultrec.report.audit.line_history import LineHistory, line_histories
from faultrec.report.audit.rows import ERROR, Listed
from faultrec.report.audit.tally import Tally

Which = Literal["none", "flagged", "all"]  # the events that get a kind of page


class Results:
    def __init__(self, state: State, folder: OutFolder | None) -> None:
        self._state, self._folder = state, folder
        self.warnings: list[str] = []

    def json_lines(self) -> Iterator[str]:
        return self._state.lines()

    def listed(self) -> Iterator[Listed]:
        return map(self._listed, self._state.entries())

    @property
    def analysed_now(self) -> int:
        return self._state.fresh_count()

    @cached_property
    def tally(self) -> Tally:
        return Tally(self._by_concern())

    @cached_property
    def lines(self) -> list[LineHistory]:
        return line_histories(lambda: map(self._event, self._state.events()))

    def missing_pages(self, wanted: Mapping[Page, Which]) -> Iterator[tuple[Job, Page]]:
        """Each flagged record has its own page. An event with none has the page of the record that knows most."""
        for event_id in self._state.events():
            entries = {each.job.path: each for each in self._state.entries_of(event_id)}
            event = Event(event_id, tuple(map(self._listed, entries.values())))
            flagged = [each for each in event.originals if each.row.flagged]
            for kind, which in wanted.items():
                chosen = {"none": [], "flagged": flagged, "all": flagged or [event.lead]}[which]
                yield from ((entries[each.row.record].job, kind) for each in chosen if not getattr(each, kind))

    def publish(self, folder: OutFolder) -> None:
        from faultrec.report.audit.index import index_page
        from faultrec.report.audit.sheet import LINES_START, lines_sheet, sheet

        sheets: dict[str, Iterable[bytes]] = {SHEET: sheet(self.listed())}
        if folder.may_write(LINE_SHEET, LINES_START):
            sheets[LINE_SHEET] = lines_sheet(self.lines)
        else:
            self.warnings.append(f"{folder.path / LINE_SHEET} is not the audit's own, so it is left as it is.")
        sheets[JSON_LINES] = (f"{line}\n".encode() for line in self.json_lines())
        for name, chunks in sheets.items():
            folder.stage(name, chunks)
        folder.stage(INDEX, index_page(self._by_concern(), self.tally, self.lines, [*sheets]))
        folder.publish(sheets, {page for each in self.listed() for page in (each.report, each.viewer) if page})

    def _by_concern(self) -> Iterator[Event]:
        """Those that need most attention first, and then by time."""
        before, after = ([it for concern, it in self._ranked if (concern < ERROR) == side] for side in (True, False))
        errors = (Event(None, (self._listed(entry),)) for entry in self._state.entries_of(None))
        return chain(map(self._event, before), errors, map(self._event, after))

    @cached_property
    def _ranked(self) -> list[tuple[int, str]]:
        return sorted((self._event(event_id).concern, event_id) for event_id in self._state.events())

    def _event(self, event_id: str) -> Event:
        return Event(event_id, tuple(map(self._listed, self._state.entries_of(event_id))))

    def _listed(self, entry: Entry) -> Listed:
        """A page stays for as long as its record's result does, whatever this run was asked to draw."""
        names = (drawn and page_name(entry.job.path, kind) for kind, drawn in entry.drawn.items())
        folder = None if entry.duplicate_of else self._folder
        pages = (name if name and folder and folder.has(name) else None for name in names)
        return Listed(entry.row, entry.duplicate_of, entry.job.warning, entry.event, *pages)
