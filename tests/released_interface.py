"""What scripts can see of faultrec, as lines of text.

`released_interface.txt` is this module's output for version 0.1. Add to it at each release, and never take from it.
"""

import inspect
import json
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

import click
from click.testing import CliRunner

import faultrec
from faultrec.cli import main

SAMPLES = Path(__file__).parents[1] / "sample_records"
NEAR, FAR = (str(SAMPLES / "230kv" / name) for name in ("slow-trip.cfg", "slow-trip-far-end.cfg"))
RUNS = {
    "analyze": [NEAR, "--remote", FAR],
    "postmortem": [str(SAMPLES / "220kv" / "saturated-ct.cfg")],
    "info": [NEAR, "--detect"],
    "audit": [str(SAMPLES / "230kv"), "--jobs", "1"],
}
IMPORTS = {  # every one that the manual shows
    "faultrec": "read analyze Record Analysis Fault InputError __version__",
    "faultrec.errors": "InputError",
    "faultrec.records": "find_records read_record",
    "faultrec.report.plots": "write_plots show_plots",
    "faultrec.report.html": "write_report",
    "faultrec.elements": "ELEMENTS",
    "faultrec.elements.inputs": "need_voltages no_current",
    "faultrec.elements.model": "Element Quantity Trace pick trace",
    "faultrec.settings.model": "Settings",
    "faultrec.signals.trajectory": "Trajectory",
}


def options():
    for name in main.list_commands(click.Context(main)):
        for parameter in main.get_command(click.Context(main), name).params:
            yield from (f"faultrec {name} {flag}" for flag in parameter.opts if flag.startswith("-"))


def json_keys():
    def paths(value, path):
        if isinstance(value, list):
            return {each for item in value for each in paths(item, path + "[]")}
        if isinstance(value, dict):
            inner = (paths(item, f"{path}.{key}") for key, item in value.items() if path[-9:] != ".settings")
            return {f"{path}: {' '.join(sorted(value))}"}.union(*inner)
        return set()

    for command, arguments in RUNS.items():
        for line in (
            CliRunner().invoke(main, [command, "--json", *arguments], catch_exceptions=False).stdout.splitlines()
        ):
            yield from paths(json.loads(line), f"{command} JSON")


def names():
    """With each argument that may be given by name, and each that may be given by its place."""
    for module, listed in IMPORTS.items():
        for name in listed.split():
            thing = getattr(import_module(module), name)
            takes = callable(thing) and name != "InputError"
            parameters = inspect.signature(thing).parameters.values() if takes else ()
            yield f"{module}.{name}: " + " ".join(
                each.name if each.kind == each.KEYWORD_ONLY else f"{place}={each.name}"
                for place, each in enumerate(parameters)
            )


def attributes():
    analysis = faultrec.analyze(NEAR, remote=FAR)
    for path in (
        *("", "record", "record.analog", "record.digital", "operation", "operation.timeline", "operation.causes"),
        *("faults", "faults.location", "faults.terminal", "faults.both_ends", "faults.elements"),
        *("faults.elements.trace", "faults.trajectory", "faults.trajectory.track", "circuit", "settings"),
    ):
        thing = analysis
        for name in filter(None, path.split(".")):
            thing = getattr(thing, name)
            thing = next(iter(thing.values())) if isinstance(thing, Mapping) else thing
            thing = thing[0] if type(thing) is tuple else thing
        yield f"analysis.{path}: {' '.join(name for name in dir(thing) if not name.startswith('_'))}"


def interface():
    """By place: the names that it has."""
    found = {}
    flags = (": ".join(line.rsplit(" ", 1)) for line in options())
    for line in (*flags, *json_keys(), *names(), *attributes()):
        place, _, listed = line.partition(": ")
        found.setdefault(place, set()).update(listed.split())
    return found


if __name__ == "__main__":
    print(*(" ".join([f"{place}:", *sorted(listed)]) for place, listed in sorted(interface().items())), sep="\n")
