"""One figure's frame: title, panels, key and source line. Laid out in inches, which is far quicker than measuring."""

import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from faultrec.frozen import frozen
from faultrec.report.plots.panel import Panel
from faultrec.report.plots.style import SOFT, Look
from faultrec.report.words import printable

WIDTH_IN = 9.0
_EDGE_IN, _LINE_IN = 0.15, 0.17
_LETTERS = 128  # that fit across the sheet
_KEY_SAMPLE_LETTERS = 8  # the room that an entry of the key takes beside its label

Cell = Callable[[Panel], None] | str  # what draws a panel, or why there is none


class NothingToDraw(Exception):
    """The record lacks what this plot shows. Its arguments say why, a sentence each."""


@frozen
class Sheet:
    figure: Figure
    title: str
    subtitles: tuple[str, ...]
    source: str

    def panels(
        self,
        heights_in: Sequence[float],
        shares: Sequence[float] = (1,),
        key: Sequence[Artist] = (),
        left_in: float = 0.75,
        right_in: float = 0.75,
        across_in: float = 1.35,
        between_in: float = 0.55,
        above_in: float = 0.3,
        notes: Sequence[str] = (),
        count: int | None = None,
    ) -> list[Panel]:
        """Rows of these heights and columns in these proportions, in reading order, over a key and any notes."""
        key_rows = -(-sum(len(str(each.get_label())) + _KEY_SAMPLE_LETTERS for each in key) // _LETTERS)
        body_in = above_in + sum(heights_in) + between_in * (len(heights_in) - 1) + 0.5 + 0.2 * key_rows
        top_in, height_in = self._frame(body_in, notes)
        if key:
            columns, anchor = -(-len(key) // key_rows), (0.5, (top_in - body_in) / height_in)
            self.figure.legend(handles=key, loc="lower center", bbox_to_anchor=anchor, ncols=columns, borderaxespad=0)
        room_in = WIDTH_IN - left_in - right_in - across_in * (len(shares) - 1)
        boxes_in, bottom_in = [], top_in - above_in
        for row_in in heights_in:
            bottom_in, x_in = bottom_in - row_in, left_in
            for share in shares:
                column_in = room_in * share / sum(shares)
                boxes_in.append((x_in, bottom_in, column_in, row_in))
                x_in += column_in + across_in
            bottom_in -= between_in
        return [self._panel(*box_in) for box_in in boxes_in[:count]]

    def grid(self, cells: Sequence[Cell], row_in: float, key: Sequence[Artist], label: str, **layout: Any) -> None:
        """Two columns on one x axis, with no empty panel: a cell that is only a sentence goes below the rest."""
        painters = [cell for cell in cells if not isinstance(cell, str)]
        notes = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str)))
        if not painters:
            raise NothingToDraw(*notes)
        rows_in = [row_in] * -(-len(painters) // 2)
        panels = self.panels(rows_in, (1, 1), key, between_in=0.48, notes=notes, count=len(painters), **layout)
        for panel, paint in zip(panels, painters, strict=True):
            paint(panel)
        for panel in panels[-2:]:
            panel.set_xlabel(label)

    def notice(self, sentences: Sequence[str]) -> None:
        """Words in place of a plot."""
        self._frame(_LINE_IN, sentences)

    def _frame(self, body_in: float, notes: Sequence[str]) -> tuple[float, float]:
        """Size the figure and write round the body. Gives the heights of the body's top and of the whole."""
        lines = [cut(line, _LETTERS + 8) for text in self.subtitles for line in textwrap.wrap(text, _LETTERS)[:2]]
        below = [line for note in notes for line in textwrap.wrap(printable(note), _LETTERS)]
        head_in, foot_in = 0.36 * bool(self.title) + _LINE_IN * len(lines), 0.24 if self.source else 0.04
        height_in, x = head_in + body_in + _LINE_IN * len(below) + foot_in, _EDGE_IN / WIDTH_IN
        self.figure.set_size_inches(WIDTH_IN, height_in)
        self.figure.text(x, 1 - 0.28 / height_in, self.title, size=12, weight="bold")
        for row, line in enumerate(lines):
            self.figure.text(x, 1 - (0.48 + _LINE_IN * row) / height_in, line, color=SOFT)
        for row, line in enumerate(reversed(below)):
            self.figure.text(x, (foot_in + 0.02 + _LINE_IN * row) / height_in, line)
        self.figure.text(1 - x, 0.09 / height_in, cut(self.source, _LETTERS), ha="right", size=7, color=SOFT)
        return height_in - head_in, height_in

    def _panel(self, x_in: float, y_in: float, width_in: float, height_in: float) -> Panel:
        whole_in = self.figure.get_figheight()
        panel = Panel(self.figure, (x_in / WIDTH_IN, y_in / whole_in, width_in / WIDTH_IN, height_in / whole_in))
        self.figure.add_axes(panel)
        for axis, ticks in ((panel.xaxis, width_in * 1.3 + 2), (panel.yaxis, height_in * 1.5 + 2.5)):
            axis.set_major_locator(MaxNLocator(int(ticks), steps=[1, 2, 5, 10]))
        panel.xaxis.set_label_coords(0.5, -0.25 / height_in)
        panel.yaxis.set_label_coords(-0.47 / width_in, 0.5)
        return panel


def entry(label: str, look: Look) -> Line2D:
    """A line of the key."""
    return Line2D([], [], label=label, **look)


def upright_entry(label: str, look: Look) -> Line2D:
    """The key to a solid vertical line, which would otherwise look like a solid trace."""
    return Line2D([], [], label=label, color=look["color"], linestyle="", marker="|", markersize=11)


def margin_label(panel: Axes, y: float, text: str, weight: str = "normal") -> None:
    """To the right of the panel, at a height in its own units."""
    x = 1 + 0.06 / (panel.get_position().width * WIDTH_IN)
    panel.text(x, y, text, transform=panel.get_yaxis_transform(), va="center", size=7.5, weight=weight)


def width(text: str) -> int:
    """In Latin letters."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def cut(text: str, letters: int) -> str:
    """A record's text on one line. The middle gives way, since channels' names often differ only at the end."""
    text = printable(text)
    if width(text) <= letters:
        return text
    head, tail = text[: letters // 3], text[-letters:]
    while width(head) > letters // 3:
        head = head[:-1]
    while width(head + tail) >= letters:
        tail = tail[1:]
    return f"{head}…{tail}"
