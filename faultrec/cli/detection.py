"""As much of a record's circuits and settings as can be had, for the commands that must work without them."""

from dataclasses import field, replace
from pathlib import Path

from faultrec.circuits import Circuit, CircuitSummary, find_circuits
from faultrec.circuits.binding import Catalogue, load_settings
from faultrec.end import circuit_and_settings, open_end
from faultrec.errors import InputError
from faultrec.frozen import frozen
from faultrec.records import Record
from faultrec.settings import Overrides, Settings


@frozen
class Detected:
    circuits: tuple[CircuitSummary, ...] = ()
    chosen: Circuit | None = None
    settings: Settings = field(default_factory=Settings)
    problems: tuple[str, ...] = ()  # what would stop an analysis
    warnings: tuple[str, ...] = ()  # the problems among them


def detect(record: Record, settings_path: Path | None, circuit: str | None) -> Detected:
    """If the settings or the named circuit cannot be used, the record is looked at without them."""
    found, problems = Detected(), []
    try:
        found = _detect(record, load_settings(record, settings_path, Overrides(circuit=circuit)))
        if found.chosen and found.chosen.others and (faulted := _faulted(record, settings_path, circuit, found.chosen)):
            found = _detect(record, load_settings(record, settings_path, Overrides(circuit=faulted)))
    except InputError as error:
        problems.append(str(error))
        try:
            found = _detect(record, Catalogue(record, None))
            found = replace(found, warnings=("What is shown comes from the record's own files alone.", *found.warnings))
        except InputError as own_error:
            problems.append(str(own_error))
    lines = dict.fromkeys(line for problem in problems for line in problem.split("\n"))
    return replace(found, problems=tuple(problems), warnings=(*record.warnings, *lines, *found.warnings))


def _faulted(record: Record, settings_path: Path | None, circuit: str | None, likeliest: Circuit) -> str | None:
    """The circuit that an analysis would turn to, on finding no fault in the likeliest."""
    try:
        name = open_end(record, settings_path, Overrides(circuit=circuit)).circuit.name
    except InputError:
        return None
    return name if name != likeliest.name else None


def _detect(record: Record, catalogue: Catalogue) -> Detected:
    chosen, settings = circuit_and_settings(record, catalogue)
    warnings = (*chosen.warnings, *settings.warnings, *(doubt.message for doubt in chosen.doubts))
    return Detected(find_circuits(record, settings.wiring, catalogue.groups), chosen, settings, warnings=warnings)
