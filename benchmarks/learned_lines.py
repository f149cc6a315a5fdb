"""Audit random lines, and check the impedances that it measures: python -m benchmarks.learned_lines [--lines N]"""

import argparse
import csv
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.random_lines import FAMILIES, random_case

EVENTS = 6  # on each line


def write_line(folder, family, seed):
    """Its events have the same instruments and settings, and a day each. Gives the true Z1 and Z0."""
    case, random = random_case(family, seed), np.random.default_rng(seed)
    for day in range(1, EVENTS + 1):
        other = random_case("untransposed", 1000 * seed + day).line
        km = other.fault.km * (case.line.length_km / other.length_km if other.fault.on == "main" else 1)
        near, far = case.line.sources
        sources = near, replace(far, angle_deg=random.uniform(-4, 4))
        line = replace(case.line, fault=replace(other.fault, km=km), sources=sources)
        for path in replace(case, line=line).write(folder / str(day)):
            path.write_bytes(path.read_bytes().replace(b"04/03/2024", b"%02d/05/2024" % day))
    sections = tomllib.loads(case.line.toml())["lines"][0]["sections"]
    return {n: sum(complex(each[f"r{n}_ohm"], each[f"x{n}_ohm"]) for each in sections) for n in (1, 0)}


def measured(family, seed):
    """The number of events that the audit found, and by sequence the error and the bound, as fractions."""
    with tempfile.TemporaryDirectory() as scratch:
        events, out = Path(scratch, "events"), Path(scratch, "out")
        true_ohm = write_line(events, family, seed)
        command = ["-m", "faultrec", "audit", events, "--out", out, "--reports", "none", "--jobs", "1"]
        subprocess.run([sys.executable, *command], check=True, capture_output=True)
        (row,) = csv.DictReader((out / "lines.csv").read_text(encoding="utf-8-sig").splitlines())
    found = {n: complex(float(row[f"r{n}_ohm"]), float(row[f"x{n}_ohm"])) for n in true_ohm if row[f"x{n}_ohm"]}
    return int(row["events"]), {
        n: np.array([abs(z_ohm - true_ohm[n]), float(row[f"z{n}_bound_ohm"])]) / abs(z_ohm)
        for n, z_ohm in found.items()
    }


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.learned_lines", description=__doc__)
    parser.add_argument("--lines", type=int, default=5, help="of each family")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print(
        "| family | events found | bounds hold | Z1: median error, bound | Z0: median error, bound |",
        "|---" * 5 + "|",
        sep="\n",
    )
    for family in FAMILIES:
        counts, lines = zip(*(measured(family, options.seed + n) for n in range(options.lines)), strict=True)
        held = [all(error <= bound for error, bound in line.values()) for line in lines if line]
        sizes = ([line[n] for line in lines if n in line] for n in (1, 0))
        medians = ("{:.1%}, {:.1%}".format(*np.median(each, axis=0)) if each else "-" for each in sizes)
        cells = family, f"{sum(counts)} for {EVENTS * len(lines)}", f"{sum(held)} of {len(held)}", *medians
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
