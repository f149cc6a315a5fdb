"""The stages of an audit. Each does only what the state lacks, so that resuming and repeating are no special case."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import field
from functools import partial
from pathlib import Path

from faultrec.audit import inputs, tasks
from faultrec.audit.duplicates import find_copies
from faultrec.audit.end_identity import EndIdentity
from faultrec.audit.events import event_ids
from faultrec.audit.folder import OWN, OutFolder, page_name
from faultrec.audit.missing import NO_RECORD, barren_paths, check_nothing_is_lost
from faultrec.audit.pairing import Job, Pair, pair_ends
from faultrec.audit.results import Results, Which
from faultrec.audit.state import State
from faultrec.audit.workers import Answer, Item, Lost, Pool, Task, Workers
from faultrec.errors import InputError
from faultrec.frozen import frozen
from faultrec.records import find_records
from faultrec.report.audit.progress import Progress
from faultrec.settings import check_settings_file
from faultrec.settings.file import is_relay_file

_BATCH = 16  # records: enough to hide the cost of sending a task, few enough to lose little to a kill
_BATCH_BYTES = 8 * 2**20
_LIGHT_BATCH = 128  # for tasks that take a fraction of a millisecond for each item
_FEW = 4  # records, which take less time than starting a pool


@frozen
class Request:
    paths: Sequence[str]
    settings: Path | None = None
    out: Path | None = None
    jobs: int | None = None  # None for every core
    scheduler: str | None = None
    pages: Mapping[tasks.Page, Which] = field(default_factory=lambda: {"report": "flagged"})
    summary: bool = True  # without it or an out folder, rows need only what the exit status does


@contextmanager
def audited(request: Request, progress: Progress) -> Iterator[Results]:
    """Run the audit and write its folder. The results can be read until the block ends."""
    if request.settings:
        check_settings_file(request.settings)
    given = [*map(Path, request.paths), *filter(None, [request.settings])]
    folder = OutFolder(request.out, given) if request.out else None
    barren = barren_paths(request.paths)
    if folder and barren:
        check_nothing_is_lost(request.paths, barren, folder.earlier_records(), folder.path)
    try:
        with closing(folder.open_state() if folder else State()) as state:
            results = Results(state, folder)
            if len(barren) < len(request.paths):  # or else the command says that there is no record at all
                results.warnings += [f"{path}: {why}." for path, why in barren.items() if why == NO_RECORD]
            _Run(request, state, folder, progress, results).run()
            if folder:
                results.publish(folder)
            yield results
    except sqlite3.Error as error:
        if folder is None:
            raise InputError(f"cannot keep the audit's temporary file: {error}") from None
        raise InputError(
            f"{folder.path / OWN}: cannot use the audit's state: {error}. If it is damaged, delete state.sqlite there"
        ) from None


class _Run:
    def __init__(
        self, request: Request, state: State, folder: OutFolder | None, progress: Progress, results: Results
    ) -> None:
        self._request, self._state, self._folder, self._progress = request, state, folder, progress
        self._settings, self._results, self._warn = request.settings, results, results.warnings.append
        self._detailed = request.summary or folder is not None
        self._workers = Workers()
        self._uncompared: dict[str, str] = {}

    def run(self) -> None:
        with ExitStack() as stack:
            stack.callback(self._progress.close)
            if gone := self._state.list_records(self._records()):
                self._warn(f"Earlier records no longer found, and left out: {len(gone):,}, such as {gone[0]}")
            self._workers = stack.enter_context(closing(self._hire(self._state.record_count())))
            self._peek()
            self._examine()
            self._state.note_copies(find_copies(self._state.sketches()))
            self._group(self._state.identities())
            if self._folder:
                self._draw(self._folder)

    def _group(self, identities: list[EndIdentity]) -> None:
        jobs = pair_ends(identities, self._matching)
        self._settle(jobs)
        self._state.note_events(event_ids(identities, jobs))
        stations = {each.station for each in identities}
        if self._settings and len(stations) > 1 and is_relay_file(self._settings):
            self._warn(f"{self._settings} holds one relay's settings, and was used at {len(stations):,} stations.")

    def _records(self) -> Iterator[tuple[str, str, str]]:
        fence, skipped = self._fence(), 0
        for path in find_records(self._request.paths):
            identity = inputs.identity(path)
            if fence and os.path.realpath(identity).startswith(fence):
                skipped += 1
            else:
                yield identity, path, inputs.stamp(path, self._settings) if self._folder else ""
        if skipped:
            self._warn(f"The --out folder is never audited; records left out there: {skipped}.")

    def _fence(self) -> str | None:
        """Where no record is taken from: the out folder, unless the user named something in it."""
        if self._folder is None:
            return None
        fence, *given = (os.path.realpath(path) + os.sep for path in (str(self._folder.path), *self._request.paths))
        return None if any(path.startswith(fence) for path in given) else fence

    def _hire(self, records: int) -> Workers:
        request = self._request
        if request.scheduler:
            from faultrec.audit.cluster import Cluster

            return Cluster(request.scheduler, [*request.paths, *map(str, filter(None, [self._settings]))])
        alone = request.jobs == 1 or (request.jobs is None and records <= _FEW and not self._folder)
        return Workers() if alone else Pool(request.jobs, most=records)

    def _stage(
        self, name: str, task: Task[Item, Answer], count: int, groups: Iterable[list[Item]], most: int
    ) -> Iterator[tuple[Item, Answer | Lost]]:
        batches = _batches(groups, count, most, self._workers.count)
        for done, answered in enumerate(self._workers.run(task, batches), 1):
            yield answered
            self._state.checkpoint()
            self._progress.show(name, done, count)
        self._state.save()

    def _peek(self) -> None:
        count, paths = self._state.touched()
        task = partial(tasks.peek, self._settings, self._folder is not None)
        for path, seen in self._stage("Reading", task, count, ([path] for path in paths), _LIGHT_BATCH):
            self._state.note_files(path, *((None, 0, None) if isinstance(seen, Lost) else seen))

    def _examine(self) -> None:
        count, waiting = self._state.unexamined()
        task = partial(tasks.examine, self._settings, self._detailed)
        for record, examined in self._stage("Analysing", task, count, tasks.huddles(waiting), _BATCH):
            if isinstance(examined, Lost):
                self._state.note_result(_lost(Job(record.path), examined))
            else:
                self._state.note_examined(examined)

    def _matching(self, pairs: list[Pair]) -> list[Pair]:
        unknown = [[pair] for pair in pairs if self._state.comparison(pair) is None]
        task = partial(tasks.compare, self._settings)
        for pair, fits in self._stage("Pairing", task, len(unknown), unknown, _LIGHT_BATCH):
            if isinstance(fits, Lost):
                for path, other in ((pair.first, pair.second), (pair.second, pair.first)):
                    warning = f"Analysed alone, since it could not be compared with {other}: {fits.why}."
                    self._uncompared[path] = min(warning, self._uncompared.get(path, warning))
            else:
                self._state.note_comparison(pair, fits)
        return [pair for pair in pairs if self._state.comparison(pair)]

    def _settle(self, jobs: dict[str, Job]) -> None:
        for path, warning in self._uncompared.items():
            jobs.setdefault(path, Job(path, (), warning))
        unsettled = self._state.unsettled(jobs)
        task = partial(tasks.settle, self._settings, self._detailed)
        groups = ([job] for job in unsettled)
        for job, result in self._stage("Analysing with the other ends", task, len(unsettled), groups, _BATCH):
            self._state.note_result(_lost(job, result) if isinstance(result, Lost) else result)
        self._state.note_warnings(jobs)
        self._state.save()

    def _draw(self, folder: OutFolder) -> None:
        missing = [[each] for each in self._results.missing_pages(self._request.pages)]
        task = partial(tasks.draw, self._settings)
        for (job, kind), page in self._stage("Writing reports", task, len(missing), missing, 1):
            if isinstance(page, Lost):
                self._warn(f"{job.path} has no {kind}: {page.why}")
            else:
                folder.stage(page_name(job.path, kind), [page])
            self._state.note_drawn(job.path, kind, not isinstance(page, Lost))


def _lost(job: Job, lost: Lost) -> tasks.Result:
    return tasks.failure(job, f"{job.path}: {lost.why.removeprefix(f'{job.path}: ')}")


def _batches(groups: Iterable[list[Item]], count: int, most: int, workers: int) -> Iterator[list[Item]]:
    """Whole groups, in batches that shrink towards the end so that the workers finish together."""
    batch: list[Item] = []
    size = 0
    for group in groups:
        batch += group
        size += sum(item.size for item in group if isinstance(item, tasks.Waiting))
        if len(batch) >= min(most, count / (2 * workers)) or size >= _BATCH_BYTES:
            yield batch
            batch, count, size = [], count - len(batch), 0
    if batch:
        yield batch
