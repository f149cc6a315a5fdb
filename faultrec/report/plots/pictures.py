"""The plots as the HTML report holds them: with no heading of their own, and no repeats."""

import base64
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from matplotlib.figure import Figure

from faultrec.frozen import frozen
from faultrec.report.pages import Progress
from faultrec.report.plots.catalogue import Plot, plots_of
from faultrec.report.plots.raster import as_png
from faultrec.report.plots.style import plot_style
from faultrec.report.plots.waveforms import draw_event, has_more_than_brief
from faultrec.report.selection import leading_fault, stages_of
from faultrec.result import Analysis

_OF_A_LESSER_FAULT = ("waveforms", "location")  # its table gives the elements' verdicts


@frozen
class Picture:
    title: str
    fault: int | None  # its place in `Analysis.faults`
    png_base64: str
    reasons: tuple[str, ...]  # why there is no image


def report_pictures(analysis: Analysis, faults: Iterable[int] | None, progress: Progress | None) -> list[Picture]:
    """The first is for the first page."""
    plots, pictures = list(_plots(analysis, faults)), []
    with plot_style():
        for done, plot in enumerate(plots):
            if progress:
                progress("Report", done, len(plots))
            figure = Figure()
            reasons = replace(plot, title="", subtitles=(), source="").draw(figure)
            png = b"" if reasons else as_png(figure)
            pictures.append(Picture(plot.title, plot.fault, base64.b64encode(png).decode(), reasons))
    return pictures


def _plots(analysis: Analysis, asked: Iterable[int] | None) -> Iterator[Plot]:
    lead = leading_fault(analysis) if analysis.faults else None
    fault = None if lead is None else analysis.faults[lead]
    yield Plot("brief", "Waveforms", lead, (), "", partial(draw_event, analysis=analysis, fault=fault, brief=True))
    close_ups = set() if has_more_than_brief(analysis, fault) else {fault and stages_of(analysis, fault)}
    for plot in plots_of(analysis, asked):
        if plot.kind == "waveforms":  # the stages of an evolving fault share one
            stages = None if plot.fault is None else stages_of(analysis, analysis.faults[plot.fault])
            if stages in close_ups:
                continue
            close_ups.add(stages)
        if asked is not None or plot.fault in (None, lead) or plot.kind in _OF_A_LESSER_FAULT:
            yield plot
