"""Deliver an analysis: to the terminal, as JSON, and to files that are never an input."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from faultrec.cli.streams import say, tell, warn
from faultrec.errors import InputError

if TYPE_CHECKING:
    from faultrec.report.data import Json
    from faultrec.report.pages import Progress
    from faultrec.result import Analysis

PlotFormat = Literal["png", "svg"]

_QUICK_PLOTS = 10


def print_json(data: Json) -> None:
    from faultrec.report.data import dumps

    print(dumps(data, indent=2 if sys.stdout.isatty() else None), flush=True)


def print_result(analysis: Analysis) -> None:
    from faultrec.report.data import analysis_json

    print_json(analysis_json(analysis))


def warn_of(analysis: Analysis, as_json: bool) -> None:
    """A caution is a warning too, but need not appear twice on one screen."""
    on_screen = not as_json and (sys.stdout.isatty() or _streams_joined())
    shown = {caution.message for fault in analysis.faults for caution in fault.cautions if on_screen}
    warn(warning for warning in analysis.warnings if warning not in shown)


def _streams_joined() -> bool:
    """As by `2>&1`."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except OSError:
        return False


def prepare_report(analysis: Analysis, path: Path) -> None:
    prepare_file(path, "report", ".html", input_files(analysis))


def prepare_file(path: Path, what: str, suffix: str, inputs: Iterable[Path]) -> None:
    """Refuse a place that cannot take the output, before anything is printed."""
    from faultrec.records.finding import RECORD_SUFFIXES, SIDE_SUFFIXES

    # Resolved first, since `missing/../r.cfg` comes to exist once its folder is made.
    place = Path(os.path.realpath(path))
    if place.exists() and any(each.exists() and place.samefile(each) for each in inputs):
        raise InputError(f"{path}: this is one of the input files, and faultrec never writes over those")
    taken = {*RECORD_SUFFIXES, *SIDE_SUFFIXES, ".dat", ".out", ".zip", ".toml"}
    if place.suffix.lower() in taken - (set() if place.exists() else {".txt"}):
        raise InputError(f"{path}: this is the name of a record's or a settings file; end the {what}'s in {suffix}")
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give the {what} a file name, such as {path / (what + suffix)}")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is a device or a pipe; the {what} needs an ordinary file")
    make_folder(path.parent)
    if path.suffix.lower() not in (suffix, suffix[:4]):
        advice = " For a PDF, open the report in a browser and print it." * (what == "report")
        warn([f"{path} will hold {suffix[1:].upper()}, whatever its name.{advice}"])


def default_folder(record: str) -> Path:
    # Windows drops trailing dots and spaces from a folder's name, and ".." would lead out of the folder.
    return Path("faultrec-out", Path(record).stem.rstrip(". ") or "record")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{folder}: cannot make this folder, because a file is in the way") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot make this folder: {error.strerror}") from None


def save_report(analysis: Analysis, path: Path, announce: bool, faults: list[int] | None = None) -> None:
    from faultrec.report.html import write_report

    with _progress() as progress:
        write_report(analysis, path, faults=faults, progress=progress)
    if announce:
        say(f"Report: {path}")


def save_plots(analysis: Analysis, folder: Path, plot_format: PlotFormat, faults: list[int] | None = None) -> None:
    """The inputs are safe: `write_plots` replaces no file but a plot of its own."""
    from faultrec.report.plots import write_plots
    from faultrec.report.selection import choice_sentence

    make_folder(folder)
    with _progress() as progress:
        write_plots(analysis, folder, plot_format, faults=faults, progress=progress)
    if faults is None and (choice := choice_sentence(analysis)):
        tell(choice)


@contextmanager
def _progress() -> Iterator[Progress]:
    """On standard error, for a job that is longer than one fault's plots."""
    from faultrec.report.audit.progress import Progress as Bar

    with closing(Bar(sys.stderr)) as bar:
        yield lambda stage, done, total: bar.show(stage, done, total) if total > _QUICK_PLOTS else None


def input_files(analysis: Analysis) -> list[Path]:
    return [*analysis.record.files, *analysis.settings.files, *analysis.remote_files]
