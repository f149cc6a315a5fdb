"""Run `faultrec audit` on the generated records, and set each answer beside its truth."""

import csv
import hashlib
import json
import os
import shlex
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

VISIBLE_PU = 0.05  # a fault that moves no voltage by this much is not scored
REACH, REACH_BAND = 0.8, 0.05  # either zone-1 answer is accepted this close to the reach


@dataclass(frozen=True)
class Result:
    truth: dict[str, str]
    answer: dict[str, Any]

    @property
    def system(self) -> str:
        return self.truth["system"]

    @property
    def place(self) -> float:
        return float(self.truth["location_pu"])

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


def audit(out: Path, ends: str) -> list[Result]:
    """Audit these ends together, under names that give away neither the fault nor the pairing."""
    with (out / "truth.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if Path(row["record"]).stem[-1] in ends]
    named = {hashlib.sha1(row["record"].encode()).hexdigest()[:12]: row for row in rows}
    command = [*shlex.split(os.environ.get("FAULTREC", "faultrec")), "audit", ".", "--json"]
    with tempfile.TemporaryDirectory() as scratch:
        for name, row in named.items():
            source, folder = out / row["record"], Path(scratch, row["system"])
            folder.mkdir(exist_ok=True)
            shutil.copy(source.with_name("faultrec.toml"), folder)
            for suffix in (".cfg", ".dat"):
                shutil.copy(source.with_suffix(suffix), folder / f"{name}{suffix}")
        try:
            done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=False)
        except FileNotFoundError:
            raise click.ClickException(f"{command[0]} is not on PATH") from None
    answers = {Path(answer["record"]).stem: answer for answer in map(json.loads, done.stdout.splitlines())}
    if missing := len(named.keys() - answers.keys()):
        raise click.ClickException(f"the audit left out {missing} of {len(named)} records: {done.stderr[-300:]}")
    return [Result(row, answers[name]) for name, row in named.items()]
