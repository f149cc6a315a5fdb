"""`faultrec view`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from faultrec.cli import options, outputs
from faultrec.cli.streams import say, warn
from faultrec.errors import InputError

if TYPE_CHECKING:
    from faultrec.oscillography.model import Oscillogram


@click.command(short_help="Open the waveforms in a browser, to zoom and measure.")
@options.analysis_inputs
@click.option("--out", type=options.PATH, metavar="FILE.html", help="Write the viewer here, and do not open it.")
def view(record: str, remote: tuple[str, ...], encoding: str | None, out: Path | None, **inputs: Any) -> None:
    """Show every channel of RECORD, with cursors, phasors, harmonics, the R-X plane and the sequence of events.

    The viewer is one HTML file that works offline. It opens any record that can be read: what stops the
    analysis is only a warning. Records given with --remote share the time axis.
    """
    from faultrec.oscillography.gather import of_records
    from faultrec.records import read_record
    from faultrec.report.viewer import write_page

    first, *others = (read_record(path, encoding) for path in (record, *remote))
    oscillogram = of_records(first, others, **inputs)
    path = out or _default_place(record)
    outputs.prepare_file(path, "viewer", ".html", _input_files(oscillogram, inputs["settings"]))
    warn(oscillogram.warnings)
    write_page(oscillogram, path)
    say(f"Viewer: {path}")
    if not out:
        import webbrowser

        if not webbrowser.open(path.resolve().as_uri()):
            warn(["No browser could be started here. Open that file in one."])


def _default_place(record: str) -> Path:
    """Beside the plots or, where that folder cannot be made, in a temporary one."""
    folder = outputs.default_folder(record)
    try:
        outputs.make_folder(folder)
    except InputError:
        from tempfile import mkdtemp

        folder = Path(mkdtemp(prefix="faultrec-"))
    return folder / "viewer.html"


def _input_files(oscillogram: Oscillogram, settings: Path | None) -> list[Path]:
    """Settings that could not be used are an input too."""
    used = [file for end in oscillogram.ends for file in (*end.record.files, *end.settings.files)]
    return [*used, settings] if settings else used
