"""Which plots a result has."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import PurePath

from matplotlib.figure import Figure

from faultrec.frozen import frozen
from faultrec.report import facts, words
from faultrec.report.plots import angles, distance, impedance, location, timeline, waveforms
from faultrec.report.plots.close_up import shows_most
from faultrec.report.plots.sheet import NothingToDraw, Sheet
from faultrec.report.selection import chosen_faults
from faultrec.result import Analysis
from faultrec.version import __version__

OF_EACH_FAULT = (
    ("waveforms", "Waveforms", waveforms.draw_event),
    ("location", "Place along the line", location.draw_location),
    ("timeline", "The relay, the schemes and the elements over time", timeline.draw_timeline),
    ("impedance", "Impedance in the R-X plane", impedance.draw_impedance),
    ("distance", "Published distance methods", distance.draw_distance),
    ("phase-selection", "Phase selection", angles.draw_phase_selection),
    ("direction", "Direction", angles.draw_direction),
)


@frozen
class Plot:
    kind: str
    title: str
    fault: int | None  # its place in `Analysis.faults`
    subtitles: tuple[str, ...]
    source: str
    painter: Callable[[Sheet], None]
    prefix: str = ""  # which tells it from another fault's

    @property
    def name(self) -> str:
        return self.prefix + self.kind

    def draw(self, figure: Figure) -> tuple[str, ...]:
        """Where there is nothing to draw, the figure gets the reasons instead, and they are returned."""
        sheet = Sheet(figure, self.title, self.subtitles, self.source)
        try:
            self.painter(sheet)
        except NothingToDraw as nothing:
            sheet.notice(nothing.args)
            return nothing.args
        return ()


def plots_of(analysis: Analysis, numbers: Iterable[int] | None = None) -> Iterator[Plot]:
    """For the faults with these numbers, from 1, or else for those that matter most."""
    faults, heading = analysis.faults, " · ".join(filter(None, (words.heading(analysis), facts.what_if(analysis))))
    source = f"faultrec {__version__} · {PurePath(analysis.record.path).name}"
    about = (heading,) if faults else (heading, words.no_fault_sentence(analysis))
    if not shows_most(analysis):
        yield Plot("record", "The whole record", None, about, source, partial(waveforms.draw_record, analysis=analysis))
    if not faults:
        painter = partial(waveforms.draw_event, analysis=analysis, fault=None)
        yield Plot("waveforms", "Waveforms", None, about, source, painter)
    for index in chosen_faults(analysis, numbers):
        fault = faults[index]
        which = f"Fault {index + 1} of {len(faults)}, at {words.time_words(fault.inception_s)}: " if faults[1:] else ""
        prefix = f"fault{index + 1}-" if faults[1:] else ""
        about = (heading, which + words.conclusion_sentence(fault, analysis.settings))
        for kind, title, draw in OF_EACH_FAULT:
            yield Plot(kind, title, index, about, source, partial(draw, analysis=analysis, fault=fault), prefix)
