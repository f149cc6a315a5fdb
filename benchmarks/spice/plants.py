"""A plant's response as faultrec measures it from a record, beside the signals inside the plant's controller."""

import tempfile
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

import faultrec

from .circuit import Phasors, Reals
from .converters import GridFollowing
from .network import HARMONIC_FILTER_Z, TRANSFORMER_Z, Case, Fault, Run, simulate
from .recorder import record, write_comtrade
from .systems import line_138
from .tables import number, table

RATING_MVA = 100
TOLERANCES = {
    "active, pu": 0.04,
    "reactive, pu": 0.04,
    "I2, pu": 0.04,
    "I2 leads V2, °": 5.0,
    "responds, ms": 10.0,  # half of the cycle over which faultrec measures
    "ceases, ms": 10.0,
}
LEAST_I2_PU, LEAST_CHANGE_PU = 0.1, 0.15  # smaller ones have no angle or time worth comparing

Figures = dict[str, float | None]


def case(control: str, kind: str, place: float, ohm: float, ceases_below: float = 0.0) -> Case:
    """The plant is at M, so that the relay there sees its current alone."""
    plant = GridFollowing(RATING_MVA, 0.8, control, senses_beyond=TRANSFORMER_Z, ceases_below=ceases_below)
    return Case(replace(line_138(control, RATING_MVA), plants={"m": plant}), Fault(kind, place, ohm, ohm, 40))


CASES = (
    case("active", "AG", 0.5, 5),
    case("reactive", "ABC", 1.4, 5),
    case("balanced-k2", "BC", 1.3, 2),
    case("balanced-k2", "ABC", 1.5, 8),
    case("grid-code-k2", "CG", 1.2, 1),
    case("grid-code-k2", "CAG", 1.5, 3),
    case("grid-code-k6", "AB", 0.6, 5),
    case("active-flat-p", "BC", 1.5, 4),
    case("reactive-flat-q", "BG", 0.3, 2),
    case("balanced-k2", "ABC", 1.4, 3, ceases_below=0.9),
    case("balanced-k2", "BCG", 1.2, 1, ceases_below=0.9),
    case("balanced-k2", "AG", 0.4, 1, ceases_below=0.9),
)


def compare_plants() -> bool:
    """Prints the table, and returns whether every figure is within its tolerance."""
    rows, agree = [], True
    for each in CASES:
        run = simulate(each)
        true, found = from_controller(run), from_record(run)
        wrong = differing(true, found)
        agree &= not wrong
        cells = [f"{number(found[key], 2)} / {number(true[key], 2)}{' !' * (key in wrong)}" for key in TOLERANCES]
        rows.append([each.system.plants["m"].control, f"{each.fault.type} at {each.fault.place}", *cells])
    header = ["control", "fault", *(f"{key} (within {bound:g})" for key, bound in TOLERANCES.items())]
    table("A plant's response: measured / in its controller", header, rows)
    return agree


def differing(true: Figures, found: Figures) -> list[str]:
    """The figures that are missing or out of tolerance, and a cessation that never happened."""

    def differs(key: str) -> bool:
        expected, measured = true[key], found[key]
        if expected is None or measured is None:
            return expected is not None or (key == "ceases, ms" and measured is not None)
        error = measured - expected
        return abs((error + 180) % 360 - 180 if key.endswith("°") else error) > TOLERANCES[key]

    return [key for key in TOLERANCES if differs(key)]


def from_record(run: Run) -> Figures:
    system = run.case.system
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "m.cfg")
        write_comtrade(path, "M", record(run, "m", np.random.default_rng(0), True), datetime(2025, 1, 1))
        wire, km = system.conductor, system.length_km
        faults = faultrec.analyze(path, z1=wire.z1 * km, z0=wire.z0 * km).faults
    if not (plant := faults and faults[0].plant):
        return dict.fromkeys(TOLERANCES)
    per_a = np.sqrt(3) * system.kv / (1000 * RATING_MVA)
    values = plant.active_a, plant.reactive_a, plant.i2_a, plant.i2_angle_deg, plant.response_s, plant.ceased_s
    scales = per_a, per_a, per_a, 1, 1000, 1000
    return {key: value and value * scale for key, value, scale in zip(TOLERANCES, values, scales, strict=True)}


def from_controller(run: Run) -> Figures:
    """Its current references and the voltages that it senses at the bus. The harmonic filter's current is added."""

    def vector(name: str) -> Phasors:
        return np.asarray(run.nodes[f"plantm_{name}_a"] + 1j * run.nodes[f"plantm_{name}_b"])

    time_ms = 1000 * (run.times - run.case.inception_s)
    before, late = (time_ms > -20) & (time_ms < 0), time_ms > time_ms[-1] - 40
    i1 = vector("i1") - vector("v1") / HARMONIC_FILTER_Z
    i2 = (vector("i2") - vector("v2") / HARMONIC_FILTER_Z.conjugate()).conj()  # a negative sequence turns backward
    parts = i1.conj() * np.exp(1j * np.angle(vector("seen1")))
    change = parts.imag[late].mean() - parts.imag[before].mean()
    i2_pu = np.abs(i2[late]).mean()
    ceased = np.abs(vector("i1")[-1]) < 0.01
    responded_ms = _last_ms((parts.imag - parts.imag[before].mean()) / change < 0.9, time_ms)
    values = (
        parts.real[late].mean(),
        parts.imag[late].mean(),
        i2_pu,
        np.angle((i2 * vector("seen2"))[late].mean(), deg=True) if i2_pu > LEAST_I2_PU else None,
        responded_ms if abs(change) > LEAST_CHANGE_PU and not ceased else None,
        _last_ms(np.abs(i1) > np.abs(i1[before]).mean() / 2, time_ms) if ceased else None,
    )
    return dict(zip(TOLERANCES, values, strict=True))


def _last_ms(holds: np.ndarray, time_ms: Reals) -> float:
    return float(time_ms[holds][-1])
