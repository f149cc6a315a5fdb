"""The plots in windows, where they can be zoomed. The only use of pyplot."""

import os
import sys
from collections.abc import Iterable

from matplotlib import pyplot

from faultrec.errors import InputError
from faultrec.report.plots.catalogue import plots_of
from faultrec.report.plots.style import plot_style
from faultrec.result import Analysis

_FILES_ONLY = ("agg", "cairo", "pdf", "pgf", "ps", "svg", "template")


def show_plots(analysis: Analysis, faults: Iterable[int] | None) -> None:
    try:
        pyplot.switch_backend(pyplot.get_backend())
    except ImportError as error:
        raise InputError(f"cannot show the plots: {_why_not(str(error))}") from error
    if pyplot.get_backend().lower() in _FILES_ONLY:
        raise InputError(f"cannot show the plots: {_why_not()}")
    figures = []
    with plot_style(), pyplot.rc_context({"figure.max_open_warning": 0}):
        try:
            for plot in plots_of(analysis, faults):
                figures.append(pyplot.figure(f"faultrec: {plot.name}", clear=True))
                if plot.draw(figures[-1]):
                    pyplot.close(figures.pop())
            pyplot.show(block=True)
        finally:
            for figure in figures:
                pyplot.close(figure)


def _why_not(failure: str = "") -> str:
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set); write them to files instead"
    if failure:
        return failure
    if os.environ.get("MPLBACKEND"):
        return f"MPLBACKEND is {os.environ['MPLBACKEND']}, which opens no windows"
    return "the display does not answer, or matplotlib has no window toolkit (install Tk, or pip install PySide6)"
