"""The options that several commands share. Help stays in ASCII, which every code page has."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Function = TypeVar("Function", bound=Callable[..., Any])

# An unreadable input is status 1 with our own message, so click is not asked to check it.
PATH = click.Path(readable=False, path_type=Path)

record = click.argument("record")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
settings = click.option(
    "--settings",
    type=PATH,
    metavar="FILE",
    help="Line data and zones: a faultrec.toml, or the relay's .rio, .xrio or SEL settings text. "
    "Default: the nearest faultrec.toml in the record's folder or above it.",
)
circuit = click.option(
    "--circuit",
    metavar="NAME",
    help="One of the record's circuits, by the name or number that 'faultrec info' gives it.",
)
encoding = click.option(
    "--encoding", metavar="NAME", help="The record's text encoding, such as gbk. Default: detected."
)
report = click.option("--report", type=PATH, metavar="FILE.html", help="Also write a one-file HTML report.")
_remote = click.option(
    "--remote",
    metavar="RECORD",
    multiple=True,
    help="Another end's record of the same fault. Give it once for each end.",
)
_z1 = click.option("--z1", metavar="OHMS", help="The whole line's Z1, primary: 8.95+j50.8 or 51.6@80.")
_z0 = click.option("--z0", metavar="OHMS", help="The whole line's Z0, likewise.")
_length = click.option("--length", metavar="LENGTH", help="The line's length: 100km or 62mi.")
_set = click.option(
    "--set",
    metavar="KEY=VALUE",
    multiple=True,
    help="Override one key of the settings, such as zones.reach1_pu=0.7. Give it once for each key.",
)


def analysis_inputs(command: Function) -> Function:
    """RECORD, and an option for each keyword of `faultrec.analyze`."""
    for option in reversed((record, settings, _remote, _z1, _z0, _length, _set, circuit, encoding)):
        command = option(command)
    return command
