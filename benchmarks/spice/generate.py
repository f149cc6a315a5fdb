"""Run every case, check it, and write its records, settings and truth."""

import csv
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.random import Generator

from . import checks
from .network import ENDS, Run, System, simulate
from .recorder import Recording, record, write_comtrade
from .systems import CASES, SYNCHRONOUS
from .tables import markdown
from .wind import DoublyFed

FIRST_FAULT = datetime(2025, 3, 10, 6)
MINUTES_APART = 7
CLOCK_ERROR_S = 0.03  # the most by which N's clock is off
CHECKS_FILE = "checks.md"
HAND_ERROR = "error against the hand calculation"


def generate(out: Path, seed: int, every: int = 1) -> bool:
    """Prints and keeps each system's worst figure for each check, and returns whether all are within bounds."""
    bounds = checks.BOUNDS | {HAND_ERROR: checks.HAND_TOLERANCE}
    header = ["system", "cases", *(f"{name} (at most {bound})" for name, bound in bounds.items())]
    summary: list[list[object]] = []
    rows: list[dict[str, object]] = []
    sound, first = True, 0
    for index, (name, build) in enumerate(CASES.items()):
        cases = list(enumerate(build(np.random.default_rng([seed, index])), first))
        first += len(cases)
        _write_settings(out / name, cases[0][1].system)
        worst: dict[str, float] = {}
        for number, case in cases[::every]:
            run = simulate(case)
            figures = checks.sanity(run) | ({HAND_ERROR: checks.hand_error(run)} if name == SYNCHRONOUS else {})
            for check, figure in figures.items():
                worst[check] = max(figure, worst.get(check, 0))
                if not figure <= bounds[check]:
                    sound = False
                    print(f"{name}/{number:04}: {check} is {figure:.4f}, over {bounds[check]}", file=sys.stderr)
            rows += _write_records(out, number, run, np.random.default_rng([seed, index, number + 1]))
        cells = (f"{worst[check]:.4f}" if worst.get(check) else "-" for check in bounds)
        summary.append([name, len(cases[::every]), *cells])
        print(f"{name}: done", file=sys.stderr)
    text = markdown("The simulations' own checks: the worst run", header, summary)
    (out / CHECKS_FILE).write_text(text, encoding="utf-8")
    print(text)
    with (out / "truth.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return sound


def _write_settings(folder: Path, system: System) -> None:
    km, wire = system.length_km, system.conductor
    per_km = {
        "length_km": 1,
        "r1_ohm": wire.z1.real,
        "x1_ohm": wire.z1.imag,
        "r0_ohm": wire.z0.real,
        "x0_ohm": wire.z0.imag,
        "b1_us": wire.b1,
        "b0_us": wire.b0,
    }
    lines = ["[line]", f'name = "{system.name}"', *(f"{key} = {value * km:.4f}" for key, value in per_km.items())]
    folder.mkdir(parents=True)
    (folder / "faultrec.toml").write_text("\n".join([*lines, "z1_error_pct = 0.0", "z0_error_pct = 0.0", ""]))


def _write_records(out: Path, number: int, run: Run, rng: Generator) -> list[dict[str, object]]:
    system = run.case.system
    inception = FIRST_FAULT + timedelta(minutes=MINUTES_APART * number + rng.uniform(0, 2))
    instrument_errors = not run.case.paper_case and rng.random() < 0.5  # the papers' instruments are ideal
    rows = []
    for end, clock_error_s in zip(ENDS, (0, rng.uniform(-CLOCK_ERROR_S, CLOCK_ERROR_S)), strict=True):
        name, recording = f"{system.name}/{number:04}-{end}.cfg", record(run, end, rng, instrument_errors)
        station = f"{system.name} {end.upper()}"
        write_comtrade(out / name, station, recording, inception + timedelta(seconds=clock_error_s))
        rows.append({"record": name} | _truth(run, end, recording, instrument_errors))
    return rows


def _truth(run: Run, end: str, recording: Recording, instrument_errors: bool) -> dict[str, object]:
    system, fault = run.case.system, run.case.fault
    place = fault.place if end == "m" else 1 - fault.place
    at_m = system.plants.get("m") or system.plants.get("p")
    plant = at_m if end == "m" else system.plants.get("q")
    voltages = run.ends[end][:3]
    change = np.abs(checks.late_in_fault(run, voltages)[0] - checks.before_fault(run, voltages)[0]).max()
    fired = run.nodes["plantp_crowbar"][-1] > 0.5 if isinstance(at_m, DoublyFed) else None
    return {
        "fault_type": fault.type,
        "direction": "forward" if place > 0 else "reverse",
        "location_pu": round(place, 4),
        "inception_s": round(recording.inception_s, 5),
        "duration_s": round((recording.samples.shape[1] - 1) / recording.rate_hz - recording.inception_s, 5),
        "r_ground_ohm": fault.r_ground_ohm,
        "r_phase_ohm": fault.r_phase_ohm,
        "terminal": "converter" if plant else "synchronous",
        "control": source.control if (source := plant or at_m) else "none",
        "instruments": "field" if instrument_errors else "ideal",
        "voltage_change_pu": round(change, 3),
        "system": system.name,
        "point_on_wave_deg": fault.point_on_wave_deg,
        "plant_mva": at_m.mva if at_m else None,
        "speed_pu": at_m.speed if isinstance(at_m, DoublyFed) else None,
        "crowbar": fired,
        "paper_case": run.case.paper_case if end == "m" else None,
    }
