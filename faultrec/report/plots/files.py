"""A folder of plots. Each file carries a mark, by which a later run tells its own files from anyone else's."""

import hashlib
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from matplotlib.figure import Figure

from faultrec.errors import InputError
from faultrec.report.pages import Progress, write_whole
from faultrec.report.plots.catalogue import OF_EACH_FAULT, plots_of
from faultrec.report.plots.raster import as_png
from faultrec.report.plots.style import plot_style
from faultrec.result import Analysis
from faultrec.version import __version__

_NAME = re.compile(rf"(record|(fault\d+-)?({'|'.join(name for name, _, _ in OF_EACH_FAULT)}))\.(png|svg)")
_MARK = re.compile(rb"faultrec plot [0-9a-f]{16}")
_HEAD_BYTES = 2048  # both formats put the mark near the start


def write_plots(
    analysis: Analysis,
    folder: Path,
    format: Literal["png", "svg"],
    faults: Iterable[int] | None,
    progress: Progress | None,
) -> list[Path]:
    if format not in ("png", "svg"):
        raise InputError(f"plots can be png or svg, not {format!r}")
    plots, mark = {folder / f"{plot.name}.{format}": plot for plot in plots_of(analysis, faults)}, _mark(analysis)
    try:
        earlier = {path: _mark_in(path) for path in folder.glob("*") if _NAME.fullmatch(path.name)}
        for path in plots:
            if path in earlier and earlier[path] is None:
                raise InputError(f"{path}: faultrec did not write this file, so will not replace it: move it first")
        # Before writing, so that a run cut short leaves no mixture of two results.
        for path, its_mark in earlier.items():
            if its_mark not in (None, mark):
                path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot be replaced: {error.strerror}") from error
    with plot_style():
        for done, (path, plot) in enumerate(plots.items()):
            if progress:
                progress("Plots", done, len(plots))
            figure = Figure()
            plot.draw(figure)
            write_whole(path, as_png(figure, mark) if format == "png" else _as_svg(figure, mark))
    return list(plots)


def _as_svg(figure: Figure, mark: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Creator": mark, "Date": None})
    return file.getvalue()


def _mark(analysis: Analysis) -> str:
    """The same for one result in either format, and different for another record, setting or version."""
    digest = hashlib.sha256(analysis.circuit.currents.values.tobytes())
    settings = analysis.settings
    facts = (__version__, settings.line, settings.zones, settings.thresholds, analysis.faults, analysis.circuit)
    digest.update(ascii(facts).encode())
    return f"faultrec plot {digest.hexdigest()[:16]}"


def _mark_in(path: Path) -> str | None:
    if path.is_symlink() or not path.is_file():
        return None
    with path.open("rb") as file:
        found = _MARK.search(file.read(_HEAD_BYTES))
    return found[0].decode() if found else None
