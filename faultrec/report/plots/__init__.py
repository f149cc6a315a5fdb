"""The plots of a result. Matplotlib is slow to import, so it is loaded only when one is drawn."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from faultrec.report.pages import Progress
from faultrec.result import Analysis

__all__ = ["show_plots", "write_plots"]


def write_plots(
    analysis: Analysis,
    folder: Path,
    format: Literal["png", "svg"] = "png",
    *,
    faults: Iterable[int] | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    """Write the plots into `folder`, and remove the plots that faultrec wrote there for any other result.

    `faults` are the numbers, from 1, of those to draw. By default they are the five that matter most.
    """
    from faultrec.report.plots import files

    return files.write_plots(analysis, Path(folder), format, faults, progress)


def show_plots(analysis: Analysis, *, faults: Iterable[int] | None = None) -> None:
    """Open a window for each plot and wait until they are closed. With no display, an InputError says why."""
    from faultrec.report.plots import window

    window.show_plots(analysis, faults)
