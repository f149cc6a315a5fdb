"""An audit as one HTML page that sorts and filters with no network."""

from collections.abc import Iterable, Iterator

from faultrec.report.audit.rows import ERROR, Listed
from faultrec.report.audit.tally import POOR, Tally
from faultrec.report.pages import environment
from faultrec.report.words import printable
from faultrec.version import __version__


def index_page(records: Iterable[Listed], tally: Tally) -> Iterator[bytes]:
    """In pieces, so that the page is never held whole."""
    template = environment().get_template("index.html")
    pieces = template.generate(
        records=records, tally=tally, shown=_shown, last_urgent=ERROR, poor=f"{POOR:.0%}", version=__version__
    )
    return (piece.encode() for piece in pieces)


def _shown(text: str | None) -> str:
    return printable(text or "")
