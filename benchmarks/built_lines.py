"""Score the location on random lines as they are built: python -m benchmarks.built_lines [--cases N] [--seed S]"""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import faultrec
from tests.random_lines import FAMILIES, random_case

MISS_PU = 0.02  # an interval that misses by more is confidently wrong


class Score(NamedTuple):
    """In per unit of the line's length. The last three are None off the line, and infinite with no location."""

    wrong: bool
    miss: float | None
    error: float | None
    half_width: float | None


def score(case, terminal, analysis):
    fault, km, length_km = analysis.faults[0], case.km_from(terminal), case.line.length_km
    wrong = fault.type not in (None, case.line.fault.type) or fault.on_line not in (None, km is not None)
    if km is None:
        return Score(wrong, None, None, None)
    if not (place := fault.location):
        return Score(wrong, np.inf, np.inf, np.inf)
    miss = max(place.low_km - km, km - place.high_km, 0) / length_km
    half_width = (place.high_km - place.low_km) / 2 / length_km
    return Score(wrong or miss > MISS_PU, miss, abs(place.km - km) / length_km, half_width)


def scores(family, seeds):
    """From one end, and from all, as seen at M and at N."""
    alone, together = [], []
    for seed in seeds:
        case = random_case(family, seed)
        with tempfile.TemporaryDirectory() as folder:
            records = [faultrec.read(path) for path in case.write(Path(folder))]
            for terminal, record in enumerate(records[:2]):
                others = [other for other in records if other is not record]
                for found, remote in ((alone, None), (together, others)):
                    try:
                        analysis = faultrec.analyze(record, remote=remote)
                    except faultrec.InputError:  # the pair was refused
                        found.append(Score(False, *[case.km_from(terminal) and np.inf] * 3))
                        continue
                    if analysis.faults:  # a distant fault may not disturb this end
                        found.append(score(case, terminal, analysis))
    return alone, together


def row(family, ends, found):
    on_line = [each for each in found if each.error is not None]
    given = [each for each in on_line if np.isfinite(each.error)]
    p50, p90 = np.quantile([each.error for each in on_line], [0.5, 0.9], method="higher")
    cells = (
        f"{sum(each.wrong for each in found)} of {len(found)}",
        f"{len(given)} of {len(on_line)}",
        f"{np.mean([each.miss == 0 for each in given]):.0%}",
        f"{p50:.1%}",
        f"{p90:.1%}",
        f"{np.median([each.half_width for each in on_line]):.1%}",
    )
    return f"| {family} | {ends} | {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=60, help="faults in each family")
    parser.add_argument("--seed", type=int, default=1000, help="of the first case")
    parser.add_argument("--family", choices=FAMILIES, action="append")
    args = parser.parse_args()
    print("| line | ends | confidently wrong | located | interval holds | error p50 | p90 | half-width p50 |")
    print("|---" * 8 + "|")
    for family in args.family or FAMILIES:
        for ends, found in zip(("one", "all"), scores(family, range(args.seed, args.seed + args.cases)), strict=True):
            print(row(family, ends, found), flush=True)


if __name__ == "__main__":
    main()
