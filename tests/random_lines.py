"""Seeded faults on lines as they are built, recorded and stated with the errors that real ones have."""

import re
from dataclasses import dataclass, replace

import numpy as np

from tests.built_line import TOWERS, BuiltLine, Fault, Section, Source, Tap
from tests.network import Recorder

FAMILIES = ("untransposed", "double circuit", "tapped", "cable", "series capacitor", "shunt reactors", "combined")
TYPES = ["AG", "BG", "CG"] * 3 + ["AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC"]
# One standard deviation each.
Z1_ERROR, Z0_ERROR, VT_ERROR, CT_ERROR, NOISE = 0.008, 0.06, 0.003, 0.005, 0.001


@dataclass(frozen=True)
class Case:
    line: BuiltLine
    seed: int

    def write(self, folder):
        """Every terminal's record, in the order of `line.stations`."""
        random, line = np.random.default_rng(self.seed), self.line
        residual = line.parallel and random.random() < 0.5
        scale = {"1": random.normal(1, Z1_ERROR), "0": random.normal(1, Z0_ERROR)}
        toml = re.sub(
            r"^([rx]([01])_ohm) = (.+)$",
            lambda key: f"{key[1]} = {float(key[3]) * scale[key[2]]}",
            line.toml(parallel_residual=residual),
            flags=re.MULTILINE,
        )
        paths, phase_deg = [], random.uniform(0, 360)
        for terminal in range(len(line.stations)):
            errors = random.standard_normal((2, 3)) + 0.5j * random.standard_normal((2, 3))
            recorder = Recorder(phase_deg=phase_deg, noise=NOISE, seed=terminal, clock_error_s=random.uniform(0, 0.2))
            paths.append(line.write(folder, terminal, recorder, toml, residual, 1 + errors * [[VT_ERROR], [CT_ERROR]]))
        return paths

    def km_from(self, terminal):
        """Along the route from M or N; None for a fault off the line."""
        line, fault = self.line, self.line.fault
        if fault.on in ("parallel", "beyond", "behind"):
            return None
        tap = next((tap for tap in line.taps if tap.name == fault.on), None)
        on_main_km, on_spur_km = (tap.at_km, fault.km) if tap else (fault.km, 0)
        return (line.length_km - on_main_km if terminal else on_main_km) + on_spur_km


def random_case(family, seed):
    random = np.random.default_rng([seed, FAMILIES.index(family)])
    parts = {family} if family != "combined" else set(random.choice(FAMILIES[1:-1], 2, replace=False))

    def overhead(km):
        return Section(round(km, 1), random.choice(list(TOWERS)), random.integers(3))

    def source(angle_deg):
        z1_ohm = random.uniform(5, 45) * np.exp(1j * np.radians(random.uniform(77, 88)))
        z0_ohm = random.uniform(0.6, 2.2) * abs(z1_ohm) * np.exp(1j * np.radians(random.uniform(74, 87)))
        return Source(z1_ohm, z0_ohm, angle_deg)

    def plant(rating_mva):
        """It exports about half of its rating, and gives a little over all of it in the fault."""
        base_ohm, rated_a = 3 * 132**2 / rating_mva, rating_mva * 1e3 / (3 * 132)
        current_a = 1.1 * rated_a * np.exp(-1j * random.uniform(0.2, 1.4))
        return Source((0.005 + 0.3j) * base_ohm, (0.004 + 0.12j) * base_ohm, random.uniform(8, 16), current_a)

    long = parts & {"series capacitor", "shunt reactors"}
    sections = [overhead(random.uniform(120, 250) if long else random.uniform(25, 130))]
    if "cable" in parts:
        sections += [Section(round(random.uniform(4, 18), 1), "cable"), overhead(random.uniform(5, 30))]
    length_km, far = sum(section.length_km for section in sections), source(0.0)
    short_circuit_mva = 3 * 132**2 / (abs(far.z1_ohm) + 0.42 * length_km)
    near = (
        plant(short_circuit_mva / random.uniform(3, 8)) if random.random() < 0.35 else source(random.uniform(-10, 10))
    )
    line = BuiltLine(tuple(sections), sources=(near, far), parallel="double circuit" in parts)
    if "tapped" in parts:
        rating_mva = round(random.uniform(60, 200))
        tap = plant(rating_mva)
        tap = tap if random.random() < 0.7 else replace(tap, converter_a=None)
        at_km = round(random.uniform(0.2, 0.8) * length_km, 1)
        line = replace(line, taps=(Tap(at_km, overhead(random.uniform(3, 20)), tap, rating_mva),))
    if "series capacitor" in parts:
        at_km = 0.0 if random.random() < 0.7 else round(length_km / 2, 1)
        line = replace(line, capacitors={at_km: round(random.uniform(0.1, 0.2) * length_km, 1)})
    if "shunt reactors" in parts:
        line = replace(line, reactors={0.0: 5e5 / length_km, length_km: 7e5 / length_km})

    places = ["main"] * 6 + ["beyond", "behind"] + ["parallel"] * 2 * line.parallel + ["Plant"] * 2 * len(line.taps)
    on = random.choice(places)
    reach_km = line.taps[0].spur.length_km if on == "Plant" else length_km if on in ("main", "parallel") else 30
    km = round(random.uniform(0.03, 0.97) * reach_km, 2) + 0.003  # never just where the line changes
    fault = Fault(random.choice(TYPES), km, on, np.exp(random.uniform(-1, 3.5)), random.uniform(0.1, 1.5))
    return Case(replace(line, fault=fault), seed)
