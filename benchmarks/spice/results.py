"""Run `faultrec audit` on the generated records, and set each answer beside its truth."""

import csv
import hashlib
import json
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

VISIBLE_PU = 0.05  # a fault that moves no voltage by this much is not scored
REACH, REACH_BAND = 0.8, 0.05  # either zone-1 answer is accepted this close to the reach
COLUMNS = ("record", "fault_type", "direction", "location_pu", "terminal", "voltage_change_pu")


@dataclass(frozen=True)
class Result:
    truth: dict[str, str]
    answer: dict[str, Any]

    @property
    def system(self) -> str:
        return _system(self.truth)

    @property
    def place(self) -> float:
        return float(self.truth["location_pu"])

    @property
    def type(self) -> str:
        return self.truth["fault_type"]

    @property
    def grounded(self) -> bool:
        return self.type.endswith("G")

    @property
    def ohms(self) -> tuple[float, float]:
        """To ground, and in each faulted phase."""
        return float(self.truth["r_ground_ohm"]), float(self.truth["r_phase_ohm"])

    @property
    def visible(self) -> bool:
        return float(self.truth["voltage_change_pu"]) >= VISIBLE_PU

    @property
    def at_converter(self) -> bool:
        return self.truth["terminal"] == "converter"

    @property
    def on_line(self) -> bool:
        return 0 < self.place < 1

    @property
    def in_zone1(self) -> bool:
        return 0 < self.place <= REACH

    @property
    def clear_of_reach(self) -> bool:
        return round(abs(self.place - REACH), 6) >= REACH_BAND

    @property
    def fault(self) -> dict[str, Any]:
        return dict((self.answer.get("faults") or [{}])[0])

    @property
    def location(self) -> dict[str, Any]:
        return self.fault.get("location") or {}

    def element(self, name: str) -> dict[str, Any]:
        return dict(self.fault.get("elements", {}).get(name, {}))

    def value(self, element: str, key: str) -> float | None:
        value: float | None = self.element(element).get("values", {}).get(key)
        return value


def grouped(results: Iterable[Result], key: Callable[[Result], str]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def by_system(results: Iterable[Result]) -> dict[str, list[Result]]:
    return grouped(results, lambda result: result.system)


def each_end_alone(out: Path, system: str | None = None) -> list[Result]:
    return audit(out, "m", system) + audit(out, "n", system)


def audit(out: Path, ends: str, system: str | None = None) -> list[Result]:
    """Audit these ends together, under names that give away neither the fault nor the pairing."""
    rows = [row for row in _truth(out / "truth.csv", system) if Path(row["record"]).stem[-1] in ends]
    named = {hashlib.sha1(row["record"].encode()).hexdigest()[:12]: row for row in rows}
    command = [*shlex.split(os.environ.get("FAULTREC", "faultrec")), "audit", ".", "--json"]
    with tempfile.TemporaryDirectory() as scratch:
        try:
            for name, row in named.items():
                source, folder = out / row["record"], Path(scratch, _system(row))
                folder.mkdir(exist_ok=True)
                shutil.copyfile(source.with_name("faultrec.toml"), folder / "faultrec.toml")
                for suffix in (".cfg", ".dat"):
                    shutil.copyfile(source.with_suffix(suffix), folder / f"{name}{suffix}")
            done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=False)
        except OSError as error:
            raise click.ClickException(f"{error.filename}: {error.strerror}") from None
    answers = {Path(answer["record"]).stem: answer for answer in map(json.loads, done.stdout.splitlines())}
    if missing := len(named.keys() - answers.keys()):
        raise click.ClickException(f"the audit left out {missing} of {len(named)} records: {done.stderr[-300:]}")
    return [Result(row, answers[name]) for name, row in named.items()]


def _truth(path: Path, system: str | None) -> list[dict[str, str]]:
    try:
        reader = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    except OSError as error:
        raise click.ClickException(f"{path}: {error.strerror}") from None
    if missing := [name for name in COLUMNS if name not in (reader.fieldnames or ())]:
        raise click.ClickException(f"{path} has no column {', '.join(missing)}")
    rows = list(reader)
    if chosen := [row for row in rows if system in (None, _system(row))]:
        return chosen
    systems = ", ".join(sorted(set(map(_system, rows))))
    raise click.ClickException(f"{path} lists " + (f"no {system}, only {systems}" if rows else "no records"))


def _system(truth: dict[str, str]) -> str:
    return Path(truth["record"]).parent.name
