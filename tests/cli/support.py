"""A record of a fault on a radial line, and ways to run the command on it."""

import json
import os
import subprocess
import sys

import numpy as np
from click.testing import CliRunner

from faultrec.cli import main
from tests.comtrade_writer import write_record

LINE = '[line]\nname = "Eastfield-Harbour 1"\nlength_km = 100\nr1_ohm = 5\nx1_ohm = 50\nr0_ohm = 15\nx0_ohm = 150\n'
INCEPTION_S, DURATION_S = 0.1, 0.1


def write_fault(folder, name="r", *, place=0.5, settings=LINE, voltages=True, prefixes=("",), **header):
    """A solid fault from A to ground on a lightly loaded 220 kV line, which then opens; no fault if `place` is None."""
    time_s = np.arange(640) / 1600
    z1, z0, source = 5 + 50j, 15 + 150j, 2 + 20j
    emf = 127e3 * np.exp(-2j * np.pi * np.arange(3) / 3)
    load = emf / (source + z1 + 1500)
    healthy = emf - source * load
    fault = np.zeros(3, complex)
    if place is not None:
        fault[0] = (healthy[0] - place * z1 * load[0]) / (source + place * (2 * z1 + z0) / 3)
    during = (time_s >= INCEPTION_S) & (time_s < INCEPTION_S + DURATION_S)

    closed = (time_s < INCEPTION_S + DURATION_S) | (place is None)

    def wave(before, change):
        return np.sqrt(2) * ((before + change * during) * np.exp(2j * np.pi * 50 * time_s)).real

    analog = [(f"V{p}", "V", wave(healthy[k], -source * fault[k])) for k, p in enumerate("ABC") if voltages]
    for n, prefix in enumerate(prefixes):
        analog += [
            (f"{prefix}I{p}", "A", wave(load[k], 0 if n else fault[k]) * (closed | bool(n)))
            for k, p in enumerate("ABC")
        ]
    path = write_record(folder, name, 1600, analog, **header)
    if settings:
        path.with_name("faultrec.toml").write_text(settings, encoding="utf-8")
    return path


def trip_after(delay_s):
    time_s = np.arange(640) / 1600
    return {"TRIP": (time_s >= INCEPTION_S + delay_s) & (time_s < 0.25), "SPARE": np.zeros(640, bool)}


def run(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], env={"COLUMNS": "80"}, catch_exceptions=False)


def run_json(*arguments):
    done = run(*arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def run_process(*arguments, python=(), stdout=subprocess.PIPE, **environment):
    command = [sys.executable, *python, "-m", "faultrec", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, check=False)


def assert_refused(done, *mentions):
    assert (done.exit_code, done.stdout) == (1, "")
    assert done.stderr.startswith("Error: ")
    for text in mentions:
        assert text in done.stderr


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
