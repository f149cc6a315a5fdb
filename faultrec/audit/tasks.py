"""What a worker does. Each task takes a batch and gives one plain answer for each of its items."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Literal, NamedTuple

from faultrec.analysis import analyse
from faultrec.audit import inputs
from faultrec.audit.candidates import DRIFT_S
from faultrec.audit.duplicates import Sketch, find_copies, sketch
from faultrec.audit.end_identity import EndIdentity
from faultrec.audit.identify import identify
from faultrec.audit.pairing import Job, Pair, pair_ends
from faultrec.conclusion.same_event import mismatch
from faultrec.conclusion.terminal_data import TerminalData, terminal_data
from faultrec.end import End, open_end
from faultrec.errors import InputError
from faultrec.records import read_record
from faultrec.report.audit.rows import Row, error_row, row_of
from faultrec.report.data import analysis_json, dumps, error_json
from faultrec.result import Analysis
from faultrec.settings import Overrides

_MOST_OPEN = 16  # records: those of nearly any event, and few enough to share a crowd evenly among the workers
_MOST_KEPT = 128  # ends, without their samples
_MOST_OPEN_BYTES = 16 * 2**20

Page = Literal["report", "viewer"]


class Waiting(NamedTuple):
    path: str
    start_s: float | None
    size: int


class Result(NamedTuple):
    path: str
    remotes: tuple[str, ...]  # those that it was offered
    line: str  # of JSON
    row: Row


class Examined(NamedTuple):
    result: Result  # with the partner that the record found in its own batch
    sketch: Sketch | None = None
    identity: EndIdentity | None = None
    compared: tuple[tuple[Pair, bool], ...] = ()


def failure(job: Job, message: str) -> Result:
    return Result(job.path, job.remotes, dumps(error_json(job.path, message)), error_row(job.path, message))


class _Opened:
    def __init__(self, settings: Path | None, path: str) -> None:
        self.end: End = open_end(read_record(path), settings, Overrides())
        self.terminal = terminal_data(self.end)

    def analysis(self, remotes: Sequence[TerminalData]) -> Analysis:
        """With as many of them as go together: a duplicate's own settings may rule out its original's partners."""
        try:
            return analyse(self.end, remotes, self.terminal)
        except InputError as error:
            if not remotes:
                raise
            analysis = self.analysis(remotes[:-1])
            warning = f"Analysed without {remotes[-1].path}: {str(error).rstrip('.')}."
            return replace(analysis, warnings=(*analysis.warnings, warning))

    def result(self, remotes: Sequence[TerminalData], detailed: bool) -> Result:
        path, paths = self.end.record.path, tuple(each.path for each in remotes)
        try:
            analysis = self.analysis(remotes)
        except InputError as error:
            return failure(Job(path, paths), str(error))
        row = row_of(analysis) if detailed else Row(path, outcome=analysis.operation.outcome)
        return Result(path, paths, dumps(analysis_json(analysis)), row)


def peek(settings: Path | None, with_content: bool, paths: list[str]) -> list[tuple[float | None, int, str | None]]:
    return [inputs.peek(path, settings, with_content) for path in paths]


def huddles(records: Iterable[Waiting]) -> Iterator[list[Waiting]]:
    """Cut records in time order into runs that may be one event, each small enough to hold open at once."""
    huddle: list[Waiting] = []
    for record in records:
        if huddle and not _belongs(record, huddle):
            yield huddle
            huddle = []
        huddle.append(record)
    if huddle:
        yield huddle


def _belongs(record: Waiting, huddle: list[Waiting]) -> bool:
    last_s = huddle[-1].start_s
    near = last_s is not None and record.start_s is not None and record.start_s - last_s <= DRIFT_S
    return near and len(huddle) < _MOST_OPEN and record.size + sum(each.size for each in huddle) <= _MOST_OPEN_BYTES


def examine(settings: Path | None, detailed: bool, records: list[Waiting]) -> list[Examined]:
    """Nearly every partner is in the same huddle, so pairing there first saves opening the records again."""
    return [examined for huddle in huddles(records) for examined in _examine_huddle(settings, detailed, huddle)]


def _examine_huddle(settings: Path | None, detailed: bool, huddle: list[Waiting]) -> list[Examined]:
    opened: dict[str, _Opened] = {}
    answers: dict[str, Examined] = {}
    for path, _, _ in huddle:
        try:
            opened[path] = _Opened(settings, path)
        except InputError as error:
            answers[path] = Examined(failure(Job(path), str(error)))
    sketches = {path: sketch(each.end) for path, each in opened.items()}
    identities = {path: identify(each.end, each.terminal, sketches[path]) for path, each in opened.items()}
    originals = dict(find_copies(sorted(sketches.values(), key=lambda each: each.shape)))
    compared: dict[Pair, bool] = {}

    def matching(pairs: list[Pair]) -> list[Pair]:
        compared.update({pair: _fits(pair, lambda path: opened[path].terminal) for pair in pairs})
        return [pair for pair in pairs if compared[pair]]

    jobs = pair_ends([identity for path, identity in identities.items() if path not in originals], matching)
    for path, each in opened.items():
        job = jobs.get(originals.get(path, path), Job(path))
        result = each.result([opened[remote].terminal for remote in job.remotes], detailed)
        own = tuple((pair, fits) for pair, fits in compared.items() if pair.first == path)
        answers[path] = Examined(result, sketches[path], identities[path], own)
    return [answers[record.path] for record in huddle]


def compare(settings: Path | None, pairs: Sequence[Pair]) -> list[bool]:
    terminal = lru_cache(maxsize=_MOST_KEPT)(lambda path: _Opened(settings, path).terminal)
    return [_fits(pair, terminal) for pair in pairs]


def _fits(pair: Pair, terminal: Callable[[str], TerminalData]) -> bool:
    return mismatch(terminal(pair.first), terminal(pair.second), pair.unstated_tap) is None


def settle(settings: Path | None, detailed: bool, jobs: Sequence[Job]) -> list[Result]:
    opened = lru_cache(maxsize=4)(partial(_Opened, settings))  # the ends of one event come together
    return [opened(job.path).result([opened(remote).terminal for remote in job.remotes], detailed) for job in jobs]


def draw(settings: Path | None, wanted: Sequence[tuple[Job, Page]]) -> list[bytes]:
    """The pages travel back, so that only the process which holds the out folder writes there."""
    from tempfile import TemporaryDirectory

    from faultrec.report.html import write_report
    from faultrec.report.viewer import write_viewer

    pages = []
    with TemporaryDirectory() as scratch:
        page = Path(scratch, "page.html")
        for job, kind in wanted:
            analysis = _Opened(settings, job.path).analysis([_Opened(settings, each).terminal for each in job.remotes])
            analysis = replace(analysis, warnings=(*analysis.warnings, *filter(None, [job.warning])))
            if kind == "report":
                write_report(analysis, page)
            else:
                write_viewer(analysis, page, settings)
            pages.append(page.read_bytes())
    return pages
