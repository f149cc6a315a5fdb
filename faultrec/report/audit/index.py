"""An audit as one HTML page that sorts and filters with no network."""

from collections.abc import Iterable, Iterator, Sequence

from faultrec.report.audit import charts, line_words
from faultrec.report.audit.event import Event
from faultrec.report.audit.line_history import POOR, LineHistory
from faultrec.report.audit.tally import Tally
from faultrec.report.pages import environment
from faultrec.report.words import printable
from faultrec.version import __version__


def index_page(
    events: Iterable[Event], tally: Tally, lines: Sequence[LineHistory], sheets: list[str]
) -> Iterator[bytes]:
    """In pieces, so that the page is never held whole."""
    template = environment().overlay(finalize=_shown).get_template("audit/index.html")
    pieces = template.generate(
        events=events,
        tally=tally,
        lines=lines,
        sheets=sheets,
        charts=charts,
        words=line_words,
        poor=f"{POOR:.0%}",
        version=__version__,
    )
    return (piece.encode() for piece in pieces)


def _shown(value: object) -> object:
    """Escaping stops markup; this stops the characters that would hide or reorder the text round them."""
    return printable(value) if type(value) is str else "" if value is None else value
