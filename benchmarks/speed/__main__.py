"""Time whole faultrec commands beside the comtrade package, and measure their memory.

It needs Linux or macOS, two idle cores, some ten minutes and 600 MB of temporary files. The exit status is 1 if any
ratio misses its floor.
"""

import argparse
import os
import platform
import re
import sys
from collections.abc import Mapping
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import faultrec
from benchmarks.speed.claims import LONG_RECORDS, MULTIPLIED, STUDIES, TIMES, Claim, claims, readings
from benchmarks.speed.records import Long, Study, multiply
from benchmarks.speed.runs import Command, CommandError, Cost, best_costs, cost_of

_SAMPLES = Path(__file__).parents[2] / "sample_records"
_SHORT_S = 1.0
_MORE_ROUNDS = 4  # for each round, of the pairs under that time, which any passing load upsets
_COLUMNS = "{:<54} {:>9} {:>9} {:>6} {:<21} {:>5} {:>5}  {}"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=_SAMPLES, help="ordinary .cfg records; default: sample_records"
    )
    parser.add_argument("--rounds", type=int, default=3, help="runs of each command, of which the fastest counts")
    parser.add_argument("--networks", type=Path, metavar="FOLDER", help="records of lines as built, to audit too")
    parser.add_argument("--only", default="", metavar="WORDS", help="only the rows that hold these words")
    options = parser.parse_args()
    records = sorted(path for path in options.folder.rglob("*") if path.suffix.lower() == ".cfg")
    if not records or options.rounds < 1:
        parser.error("--rounds must be 1 or more" if records else f"{options.folder} holds no .cfg record")

    print(*conditions(len(records), options.rounds), "", sep="\n", flush=True)
    with TemporaryDirectory() as name:
        scratch = Path(name)
        listed = [claim for claim in claims(records[0], options.folder, scratch) if options.only in claim.words]
        read = {words: it for words, it in readings(scratch, options.networks).items() if options.only in words}
        commands = [*(command for claim in listed for command in (claim.work, claim.against)), *read.values()]
        write_inputs({argument for command in commands for argument in command}, options.folder, scratch)
        try:
            costs = measure(listed, options.rounds) | best_costs(read.values(), options.rounds)
        except CommandError as error:
            parser.exit(1, f"{error}\n")
    print(_COLUMNS.format("work / against", "work", "against", "ratio", "", "floor", "goal", "").rstrip())
    print(*(row(claim, costs) for claim in listed), sep="\n")
    for words, command in read.items():
        print(f"{words:<54} {costs[command].seconds:7.3f} s, and {costs[command].peak_bytes / 1e6:.0f} MB")
    return 0 if all(claim.reaches(claim.ratio(costs), claim.floor) for claim in listed) else 1


def write_inputs(arguments: set[str], folder: Path, scratch: Path) -> None:
    """Those that some command names."""
    generated: list[Long | Study] = [*LONG_RECORDS, *STUDIES]
    for each in generated:
        if str(each.path(scratch)) in arguments:
            each.write(scratch)
    if str(scratch / MULTIPLIED) in arguments:
        multiply(folder, scratch / MULTIPLIED, TIMES)


def measure(listed: list[Claim], rounds: int) -> dict[Command, Cost]:
    cost_of(("-m", "compileall", "-q", *faultrec.__path__))  # as pip does on installing
    pairs = [(claim.work, claim.against) for claim in listed if claim.kind in ("faster", "as long")]
    costs = best_costs((command for claim in listed for command in (claim.work, claim.against)), rounds)
    short = [command for pair in pairs if max(costs[each].seconds for each in pair) < _SHORT_S for command in pair]
    for command, cost in best_costs(short, _MORE_ROUNDS * rounds).items():
        costs[command] = costs[command]._replace(seconds=min(cost.seconds, costs[command].seconds))
    return costs


def row(claim: Claim, costs: Mapping[Command, Cost]) -> str:
    ratio = claim.ratio(costs)
    work, against = (
        f"{cost.seconds:.3f} s" if claim.kind in ("faster", "as long") else f"{cost.peak_bytes / 1e6:.0f} MB"
        for cost in (costs[claim.work], costs[claim.against])
    )
    if not claim.reaches(ratio, claim.floor):
        verdict = "MISSED"
    else:
        verdict = "goal" if claim.goal and claim.reaches(ratio, claim.goal) else "floor"
    marks = f"{claim.floor:g}", f"{claim.goal:g}" if claim.goal else ""
    return _COLUMNS.format(claim.words, work, against, f"{ratio:.2f}", f"times {claim.kind}", *marks, verdict)


def conditions(records: int, rounds: int) -> list[str]:
    memory_gb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "comtrade", "faultrec"))
    lines = [
        f"{_processor()}, {os.cpu_count()} cores, {memory_gb:.0f} GB, {platform.system()}; "
        f"load {os.getloadavg()[0]:.1f} at the start",
        f"Python {platform.python_version()}, {packages}",
        f"{records:,} records in the folder; whole processes, with --json where they have it, best of {rounds} or more",
    ]
    if find_spec("pandas"):
        lines.append(
            "Warning: pandas is installed, and comtrade imports it, which flatters faultrec. "
            "For fair ratios, run this where only faultrec and its dependencies are installed."
        )
    return lines


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    return named[1] if named else platform.processor() or platform.machine()


if __name__ == "__main__":
    sys.exit(main())
