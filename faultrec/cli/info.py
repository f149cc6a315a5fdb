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
@click.option("--detect", is_flag=True, help="With --json, find the circuits and settings too, which takes longer.")
def info(
    record: str, settings: Path | None, circuit: str | None, encoding: str | None, as_json: bool, detect: bool
) -> None:
    """List RECORD's channels, circuits and side files, and the settings that would apply to it.

    It works on any record that can be read. What would stop an analysis is shown as a warning.
    """
    from faultrec.records import read_record
    from faultrec.report.data import detected_json, record_json

    opened = read_record(record, encoding)
    data = record_json(opened)
    if detect or settings or circuit or not as_json:
        from faultrec.cli import detection

        found = detection.detect(opened, settings, circuit)
        data |= {"warnings": found.warnings, "detected": detected_json(found.circuits, found.chosen, found.settings)}
    warn(data["warnings"])
    if as_json:
        print_json(data)
        return
    from faultrec.report.contents import draw_contents
    from faultrec.report.screen import Screen

    screen = Screen(sys.stdout)
    draw_contents(screen, data)
    screen.write()
