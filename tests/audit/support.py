"""Both ends' records of three-phase faults on one line, and a way to audit them."""

import csv
import json
from datetime import datetime, timedelta

import numpy as np
from click.testing import CliRunner

from faultrec.cli import main
from tests.comtrade_writer import write_record

RATE, INCEPTION_S = 1600, 0.1
LINE_OHM, SOURCES_OHM = 5 + 50j, (1 + 20j, 2 + 30j)
SETTINGS = '[line]\nname = "Harbour 1"\nlength_km = 100\nr1_ohm = 5\nx1_ohm = 50\nr0_ohm = 15\nx0_ohm = 150\n'
STATIONS = {"m": "Eastfield", "n": "Harbour"}


def phasors(end, place, load_deg):
    """Volts and amperes at that end, before the fault and during it."""
    emfs = 130e3 * np.exp(1j * np.radians([load_deg, 0]))
    arms = np.add(SOURCES_OHM, [place * LINE_OHM, (1 - place) * LINE_OHM])
    at_fault = (emfs / arms).sum() / (1 / 2.0 + (1 / arms).sum())
    n = "mn".index(end)
    currents = (emfs[n] - emfs[1 - n]) / arms.sum(), (emfs[n] - at_fault) / arms[n]
    return [emfs[n] - SOURCES_OHM[n] * current for current in currents], currents


def write_end(
    folder, name, end, *, day=0, offset_s=0.0, place=0.4, load_deg=15, stuck=False, blind=False, late_s=0.0, **form
):
    """The relay trips promptly. A `stuck` breaker never opens, which is a misoperation. A `blind` end sees no fault.

    Pole B interrupts `late_s` after the others.
    """
    rate = form.pop("rate", RATE)
    time_s = np.arange(round((0.5 if stuck else 0.3) * rate)) / rate
    analog = []
    for (before, during), kind, unit in zip(phasors(end, place, load_deg), "VI", "VA", strict=True):
        for n, phase in enumerate("ABC"):
            turning = np.sqrt(2) * np.exp(2j * np.pi * (50 * time_s - n / 3))
            values = (np.where(blind | (time_s < INCEPTION_S), before, during) * turning).real
            closed = time_s < INCEPTION_S + 0.08 + late_s * (phase == "B")
            analog.append((kind + phase, unit, values * ((stuck or (blind and kind == "V")) | closed)))
    start = datetime(2024, 3, 4, 10, 11, 12) + timedelta(days=day, seconds=offset_s)
    form = {"station": STATIONS[end], "start": start} | form
    digital = {"TRIP": (time_s >= INCEPTION_S + 0.02) & form.pop("trips", True)}
    return write_record(folder, name, rate, analog, digital, **form)


def write_events(folder, count):
    """`m/0.cfg` goes with `n/<count - 1>.cfg`, so that names would mislead."""
    for day in range(count):
        event = {"day": day, "place": 0.25 + 0.5 * day / count}
        write_end(folder / "m", str(day), "m", **event)
        write_end(folder / "n", str(count - 1 - day), "n", offset_s=3, **event)
    (folder / "faultrec.toml").write_text(SETTINGS)


def audit(*arguments, status=0):
    """In this process, unless the arguments ask for workers."""
    alone = [] if {"--jobs", "--scheduler"} & set(arguments) else ["--jobs", "1"]
    done = CliRunner().invoke(main, ["audit", *map(str, arguments), *alone], catch_exceptions=False)
    assert done.exit_code == status, done.stderr
    return done


def results(*arguments, status=0):
    lines = audit(*arguments, "--json", status=status).stdout.splitlines()
    found = {result["record"]: result for result in map(json.loads, lines)}
    assert len(found) == len(lines)
    return found


def sheet(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def outputs(folder):
    """What a user sees in an out folder."""
    files = (file for file in folder.rglob("*") if file.is_file() and ".faultrec-audit" not in file.parts)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}
