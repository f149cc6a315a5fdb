"""Lines of text for a terminal or a pipe. Every string passes through here, so none is taken for markup."""

import re
from collections.abc import Iterable, Sequence
from typing import TextIO

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from faultrec.report.spelling import spelled
from faultrec.report.words import printable

_WIDEST = 120  # longer lines are hard to follow
_NARROWEST_COLUMN = 20  # in a window too narrow for this, lines overflow
_WITHIN_VALUE = re.compile(r"(?<=\d) (?=(?:Ω|ohm|deg|ms|s|pu|km|mi|Hz|k?[AV])\b|[-+−] j\d)|(?<=\d [-+−]) (?=j\d)")
_GLUE = "\uffff"  # stands for a space that must not break; `printable` lets none through


class Screen:
    """Collects lines, then writes them at once. Styles only repeat what the characters already say."""

    def __init__(self, stream: TextIO, width: int | None = None) -> None:
        self._console = Console(file=stream, width=width, markup=False, emoji=False, highlight=False)
        self._lines: list[Text] = []
        self.width = min(self._console.width, _WIDEST)

    def shown(self, text: str) -> str:
        return spelled(printable(text), self._console.encoding)

    def size(self, text: str) -> int:
        """In columns, once shown."""
        return cell_len(self.shown(text))

    def padded(self, text: str, columns: int) -> str:
        return self.shown(text) + " " * (columns - self.size(text))

    def say(self, text: str, lead: str = "", style: str = "", lead_style: str = "") -> None:
        """A paragraph that hangs beside `lead`."""
        lead = self.shown(lead)
        room = max(self.width - cell_len(lead), _NARROWEST_COLUMN)
        for part in Text(_WITHIN_VALUE.sub(_GLUE, self.shown(text))).wrap(self._console, room, overflow="fold"):
            line = Text.assemble((lead, lead_style), (part.plain.replace(_GLUE, " "), style))
            line.rstrip()
            self._lines.append(line)
            lead = " " * cell_len(lead)

    def path(self, path: str, lead: str) -> None:
        """On one line however long, so that it can be copied."""
        self._lines.append(Text.assemble((self.shown(lead), "dim"), self.shown(path)))

    def phrases(self, phrases: Sequence[str], gap: str, lead: str, lead_style: str = "") -> None:
        """Like `say`, with lines that break between the phrases where they can."""
        lines = [*phrases[:1]] or [""]
        for phrase in phrases[1:]:
            if self.size(lead + lines[-1] + gap + phrase) <= self.width:
                lines[-1] += gap + phrase
            else:
                lines.append(phrase)
        for n, line in enumerate(lines):
            self.say(line, " " * self.size(lead) if n else lead, lead_style=lead_style)

    def gap(self) -> None:
        if self._lines and self._lines[-1].plain:
            self._lines.append(Text())

    def title(self, text: str) -> None:
        self.gap()
        self.say(text, style="bold")

    def section(self, title: str, items: Iterable[str]) -> None:
        """A titled list, or nothing if it is empty."""
        for n, item in enumerate(items):
            if n == 0:
                self.title(title)
            self.say(item, "  - ")

    def table(self, header: Sequence[str] | None, rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> None:
        """The last column wraps. An outsize cell pushes its own row along and leaves the others aligned."""
        rows = [header, *rows] if header else rows
        sizes = [[self.size(cell) for cell in column] for column in zip(*rows, strict=True)]
        widths = [max((size for size in column if size <= self.width // 2), default=0) for column in sizes]
        for row in rows:
            cells = [
                " " * (width - self.size(cell)) + self.shown(cell) if n in right else self.padded(cell, width)
                for n, (cell, width) in enumerate(zip(row, widths, strict=True))
            ]
            style = "dim" if row is header else ""
            self.say(cells[-1].rstrip(), "  " + "".join(f"{cell}  " for cell in cells[:-1]), style, style)

    def write(self) -> None:
        self._console.print(Text("\n").join(self._lines), soft_wrap=True)
        self._console.file.flush()
