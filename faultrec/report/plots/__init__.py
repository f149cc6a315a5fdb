"""The plots of a result. Matplotlib is slow to import, so it is loaded only when one is drawn."""

from pathlib import Path
from typing import Literal

from faultrec.result import Analysis

__all__ = ["show_plots", "write_plots"]


def write_plots(analysis: Analysis, folder: Path, format: Literal["png", "svg"] = "png") -> list[Path]:
    """Write every plot into `folder`, and remove the plots that faultrec wrote there for any other result."""
    from faultrec.report.plots import files

    return files.write_plots(analysis, Path(folder), format)


def show_plots(analysis: Analysis) -> None:
    """Open a window for each plot and wait until they are closed. With no display, an InputError says why."""
    from faultrec.report.plots import window

    window.show_plots(analysis)
