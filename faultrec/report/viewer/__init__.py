"""The viewer: one HTML file that holds the samples, the analysis and the scripts that show them."""

from importlib.util import find_spec
from pathlib import Path

from faultrec.errors import InputError
from faultrec.oscillography.gather import of_analysis
from faultrec.oscillography.model import Oscillogram
from faultrec.report.pages import environment, write_whole
from faultrec.report.viewer.data import page_data
from faultrec.report.viewer.packing import Arrays
from faultrec.result import Analysis
from faultrec.version import __version__

__all__ = ["write_viewer"]

# In templates/viewer/. Each may use what those before it define.
_SCRIPTS = (
    "text",
    "samples",
    "envelope",
    "phasors",
    "state",
    "lanes",
    "chart",
    "gestures",
    "phasor_panel",
    "impedance_panel",
    "harmonics_panel",
    "elements_panel",
    "events_panel",
    "channels_panel",
    "toolbar",
)


def write_viewer(analysis: Analysis, path: Path, settings: Path | None = None) -> None:
    """The other ends' records are read again, with `settings` or else the nearest to each."""
    write_page(of_analysis(analysis, settings), Path(path))


def write_page(oscillogram: Oscillogram, path: Path) -> None:
    arrays, pages = Arrays(), environment()
    data = page_data(oscillogram, arrays)
    own = [(Path(__file__).parents[1] / "templates" / "viewer" / f"{name}.js") for name in _SCRIPTS]
    scripts = [script.read_text(encoding="utf-8") for script in (*_bokeh_scripts(), *own)]
    page = pages.get_template("viewer.html").generate(data=data, arrays=arrays, scripts=scripts, version=__version__)
    write_whole(path, b"".join(piece.encode() for piece in page))


def _bokeh_scripts() -> list[Path]:
    """Found without importing the package, which takes a second."""
    package = find_spec("bokeh")
    if package is None or package.origin is None:
        raise InputError("the viewer takes its plotting script from Bokeh, which is missing: pip install bokeh")
    return [Path(package.origin).parent / "server/static/js" / name for name in ("bokeh.min.js", "bokeh-api.min.js")]
