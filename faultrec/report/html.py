"""One record's report, as a single HTML file that needs nothing else."""

import base64
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from faultrec.operation.model import MISOPERATIONS
from faultrec.report import facts, words
from faultrec.report.pages import environment, write_whole
from faultrec.result import Analysis
from faultrec.version import __version__

if TYPE_CHECKING:
    from jinja2 import Template


@dataclass(frozen=True)
class Picture:
    title: str
    fault: int | None  # its place in `Analysis.faults`
    png_base64: str
    reasons: tuple[str, ...]  # why there is no image


def write_report(analysis: Analysis, path: Path) -> None:
    """The page holds no time of writing, so the same inputs give the same bytes."""
    page = _template().render(
        analysis=analysis,
        words=words,
        facts=facts,
        version=__version__,
        misoperation=analysis.operation.outcome in MISOPERATIONS,
        warnings=_warnings(analysis),
        pictures=_pictures(analysis),
        checksums=list(_checksums(analysis)),
    )
    write_whole(Path(path), page.encode())


@cache
def _template() -> "Template":
    return environment().overlay(finalize=_shown).get_template("report.html")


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


def _pictures(analysis: Analysis) -> list[Picture]:
    from matplotlib.figure import Figure

    from faultrec.report.plots.catalogue import as_png, plots_of
    from faultrec.report.plots.style import plot_style

    pictures = []
    with plot_style():
        for plot in plots_of(analysis):
            figure = Figure()
            reasons = plot.draw(figure)
            png = b"" if reasons else as_png(figure)
            pictures.append(Picture(plot.title, plot.fault, base64.b64encode(png).decode(), reasons))
    return pictures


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
