"""Which plots a result has, and how one becomes an image."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image, PngImagePlugin

from faultrec.report import words
from faultrec.report.plots import angles, distance, impedance, location, timeline, waveforms
from faultrec.report.plots.sheet import NothingToDraw, Sheet
from faultrec.report.plots.style import DPI
from faultrec.result import Analysis
from faultrec.version import __version__

OF_EACH_FAULT = (
    ("waveforms", "Waveforms", waveforms.draw_event),
    ("location", "Place along the line", location.draw_location),
    ("timeline", "Each element's verdict over time", timeline.draw_timeline),
    ("impedance", "Impedance in the R-X plane", impedance.draw_impedance),
    ("distance", "Published distance methods", distance.draw_distance),
    ("phase-selection", "Phase selection", angles.draw_phase_selection),
    ("direction", "Direction", angles.draw_direction),
)


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    fault: int | None  # its place in `Analysis.faults`
    subtitles: tuple[str, ...]
    source: str
    painter: Callable[[Sheet], None]

    def draw(self, figure: Figure) -> tuple[str, ...]:
        """Where there is nothing to draw, the figure gets the reasons instead, and they are returned."""
        sheet = Sheet(figure, self.title, self.subtitles, self.source)
        try:
            self.painter(sheet)
        except NothingToDraw as nothing:
            sheet.notice(nothing.args)
            return nothing.args
        return ()


def plots_of(analysis: Analysis) -> Iterator[Plot]:
    faults, heading = analysis.faults, words.heading(analysis)
    source = f"faultrec {__version__} · {PurePath(analysis.record.path).name}"
    about = (heading,) if faults else (heading, words.no_fault_sentence(analysis))
    if not waveforms.shows_most(analysis):
        yield Plot("record", "The whole record", None, about, source, partial(waveforms.draw_record, analysis=analysis))
    if not faults:
        painter = partial(waveforms.draw_event, analysis=analysis, fault=None)
        yield Plot("waveforms", "Waveforms", None, about, source, painter)
    for index, fault in enumerate(faults):
        which = f"Fault {index + 1} of {len(faults)}, at {words.time_words(fault.inception_s)}: " if faults[1:] else ""
        prefix = f"fault{index + 1}-" if faults[1:] else ""
        about = (heading, which + words.conclusion_sentence(fault, analysis.settings))
        for name, title, draw in OF_EACH_FAULT:
            yield Plot(prefix + name, title, index, about, source, partial(draw, analysis=analysis, fault=fault))


def as_png(figure: Figure, mark: str = "") -> bytes:
    """With a palette, which makes the file a third of the size and quicker to write."""
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombuffer("RGBA", size, pixels).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    # The method averages near colours, which would leave the paper slightly grey.
    palette, paper = image.getpalette() or [], image.tobytes()[0]
    palette[3 * paper : 3 * paper + 3] = 255, 255, 255
    image.putpalette(palette)
    notes, file = PngImagePlugin.PngInfo(), io.BytesIO()
    if mark:
        notes.add_text("Software", mark)
    image.save(file, "png", pnginfo=notes, dpi=(DPI, DPI))
    return file.getvalue()


def as_svg(figure: Figure, mark: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Creator": mark, "Date": None})
    return file.getvalue()
