"""`faultrec info`."""

import sys
from pathlib import Path

import click

from faultrec.cli import options
from faultrec.cli.outputs import print_json
from faultrec.cli.streams import warn


@click.command(short_help="Show what a record holds, and what was detected in it.")
@options.record
@options.settings
@options.circuit
@options.encoding
@options.as_json
def info(record: str, settings: Path | None, circuit: str | None, encoding: str | None, as_json: bool) -> None:
    """List RECORD's channels, circuits and side files, and the settings that would apply to it.

    It works on any record that can be read. What would stop an analysis is shown as a warning.
    """
    from faultrec.cli.detection import detect
    from faultrec.records import read_record
    from faultrec.report.data import info_json

    opened = read_record(record, encoding)
    found = detect(opened, settings, circuit)
    data = info_json(opened, found.circuits, found.chosen, found.settings, found.warnings)
    warn(found.warnings)
    if as_json:
        print_json(data)
        return
    from faultrec.report.contents import draw_contents
    from faultrec.report.screen import Screen

    screen = Screen(sys.stdout)
    draw_contents(screen, data)
    screen.write()
