"""One record's report, as a single HTML file that needs nothing else."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from faultrec.operation.model import MISOPERATIONS
from faultrec.report import facts, first_page, measurements, operation_words, words
from faultrec.report.pages import Progress, environment, write_whole
from faultrec.report.selection import choice_sentence, chosen_faults, leading_fault, near_faults
from faultrec.result import Analysis
from faultrec.version import __version__

if TYPE_CHECKING:
    from jinja2 import Template


def write_report(
    analysis: Analysis, path: Path, *, faults: Iterable[int] | None = None, progress: Progress | None = None
) -> None:
    """The page holds no time of writing, so the same inputs give the same bytes.

    `faults` are the numbers, from 1, of those to report and draw in full. By default they are those that matter most.
    """
    from faultrec.report.plots.pictures import report_pictures

    asked, operation = None if faults is None else list(faults), analysis.operation
    lead = analysis.faults[leading_fault(analysis)] if analysis.faults else None
    moments, more_moments = first_page.short_timeline(analysis, lead)
    detailed, warnings = chosen_faults(analysis, asked), _warnings(analysis)
    told = {*detailed, *chosen_faults(analysis)}
    page = _template().render(
        analysis=analysis,
        record_names=[PurePath(each).name for each in (analysis.record.path, *analysis.remotes)],
        misoperation=operation.outcome in MISOPERATIONS,
        warnings=warnings,
        first_warnings=first_page.headline_warnings(warnings, lead),
        lead=lead,
        headed=chosen_faults(analysis, most=first_page.MOST_FAULTS),
        headlines=list(first_page.headline_facts(analysis, lead)),
        moments=moments,
        more_moments=more_moments,
        many_openings=len(operation.openings) > first_page.MOST_OPENINGS,
        advice=[operation_words.advice_sentence(each) for each in operation.reach_advice],
        asked=asked is not None,
        detailed=detailed,
        steps=[each for each in operation.timeline if near_faults(analysis, told, each.time_s)],
        all_told=len(told) == len(analysis.faults),
        choice=choice_sentence(analysis) if asked is None else None,
        pictures=report_pictures(analysis, asked, progress),
        checksums=list(_checksums(analysis)),
    )
    write_whole(Path(path), page.encode())


@cache
def _template() -> "Template":
    pages = environment().overlay(finalize=_shown)
    pages.globals = pages.globals | {
        "words": words,
        "facts": facts,
        "measurements": measurements,
        "operation_words": operation_words,
        "version": __version__,
    }
    return pages.get_template("report.html")


def _shown(value: object) -> object:
    """Escaping stops markup; this stops the characters that would hide or reorder the text round them."""
    return words.printable(value) if type(value) is str else value


def _warnings(analysis: Analysis) -> list[str]:
    """Each once. Among several faults a caution names its own, and one that is given as a cause is left to that."""
    causes = {cause.explanation for cause in analysis.operation.causes}
    numbers: dict[str, list[str]] = {warning: [] for warning in analysis.warnings}
    for number, fault in enumerate(analysis.faults, 1):
        for caution in fault.cautions:
            numbers.setdefault(caution.message, []).append(str(number))
    return [
        f"Fault{'s' * (len(some) > 1)} {words.listed(some)}: {warning}" if some and analysis.faults[1:] else warning
        for warning, some in numbers.items()
        if warning not in causes
    ]


def _checksums(analysis: Analysis) -> Iterator[tuple[str, str, str]]:
    """The role, name and SHA-256 of each input file, once."""
    groups = {"record": analysis.record.files, "settings": analysis.settings.files, "far end": analysis.remote_files}
    seen = set()
    for role, paths in groups.items():
        for path in paths:
            if path.resolve() not in seen:
                seen.add(path.resolve())
                yield role, path.name, _sha256(path)


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"could not be read again: {error.strerror}"
