"""Each claim of speed or memory: the two commands behind it, and the ratio that it must and should reach."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from benchmarks.speed.records import Long, Study
from benchmarks.speed.runs import Command, Cost

TIMES = 10
BINARY, ASCII = Long("BINARY", 400_000, 48), Long("ASCII", 200_000, 48)
LONGER = BINARY._replace(samples=TIMES * BINARY.samples)
NARROW = Long("BINARY", 2_000_000, 6)  # the hardest on memory, since every channel is analysed
LONG_RECORDS = (BINARY, ASCII, LONGER, NARROW)
STUDIES = DATED, STAMPED, MORE_STAMPED = Study(200, False), Study(200, True), Study(TIMES * 200, True)
MULTIPLIED = "multiplied"

_FLAT = 1.2
_LOAD = """
import comtrade, os, sys
found = [os.path.join(top, name) for top, _, names in os.walk(sys.argv[1]) for name in names]
for path in found or sys.argv[1:]:
    if path.lower().endswith(".cfg"):
        comtrade.load(path)
"""
_PLOT = """
import comtrade, sys
from matplotlib.figure import Figure
record, figure = comtrade.load(sys.argv[1]), Figure()
figure.subplots().plot(record.time, record.analog[0])
figure.savefig(sys.argv[2])
"""


@dataclass(frozen=True)
class Claim:
    words: str
    work: Command
    against: Command
    kind: Literal["faster", "as long", "the memory", "the binary size"]
    floor: float
    goal: float | None = None
    binary_bytes: int = 0  # for that kind; the memory of `against` is then the constant

    def ratio(self, costs: Mapping[Command, Cost]) -> float:
        work, against = costs[self.work], costs[self.against]
        match self.kind:
            case "faster":
                return against.seconds / work.seconds
            case "as long":
                return work.seconds / against.seconds
            case "the memory":
                return work.peak_bytes / against.peak_bytes
            case "the binary size":
                return (work.peak_bytes - against.peak_bytes) / self.binary_bytes

    def reaches(self, ratio: float, mark: float) -> bool:
        return ratio >= mark if self.kind == "faster" else ratio <= mark


def claims(ordinary: Path, folder: Path, scratch: Path) -> list[Claim]:
    def on(record: Long, command: str) -> Command:
        return _faultrec(command, record.path(scratch))

    def info(record: Long, floor: float, goal: float) -> Claim:
        words, against = f"info, {record} / comtrade.load", _load(record.path(scratch))
        return Claim(words, on(record, "info"), against, "faster", floor, goal)

    one = _faultrec("analyze", ordinary)
    alone, audit, more = (
        _faultrec("audit", path, "--jobs", jobs)
        for path, jobs in ((folder, "1"), (folder, "2"), (scratch / MULTIPLIED, "2"))
    )
    plots = "-m", "faultrec", "analyze", str(ordinary), "--plots", str(scratch / "plots")
    one_plot = "-c", _PLOT, str(ordinary), str(scratch / "plot.png")
    dated, stamped, more_stamped = (_faultrec("audit", each.path(scratch), "--jobs", "2") for each in STUDIES)
    return [
        info(BINARY, 10, 14),
        info(ASCII, 6, 10),
        Claim("analyze, one ordinary record / comtrade.load", one, _load(ordinary), "as long", 2.5, 1.5),
        Claim("analyze with its plots / load, and save one plot", plots, one_plot, "as long", 3, 2),
        Claim("audit --jobs 2 / comtrade.load of each", audit, _load(folder), "as long", 10, 5),
        Claim(f"audit, {STAMPED.records} records with one time stamp / with dates", stamped, dated, "as long", 2, 1.2),
        Claim("audit --jobs 2 / --jobs 1", audit, alone, "faster", 1.5, 1.9),
        *(
            Claim(f"{command}, {LONGER} / a tenth of it", on(LONGER, command), on(BINARY, command), "as long", 11)
            for command in ("info", "analyze")
        ),
        Claim("audit, ten times the records / the folder", more, audit, "as long", 11),
        Claim("audit, ten times the records / the folder", more, audit, "the memory", _FLAT),
        Claim("audit, ten times the records with one time stamp", more_stamped, stamped, "as long", 11),
        *(
            Claim(f"analyze, {each} / an ordinary record", on(each, "analyze"), one, "the binary size", 6, None, size)
            for each, size in ((each, each.binary_bytes) for each in LONG_RECORDS)
        ),
    ]


def readings(scratch: Path, networks: Path | None) -> dict[str, Command]:
    """Commands whose time and memory are given as they are, with no floor."""
    view = "-m", "faultrec", "view", str(BINARY.path(scratch)), "--out", str(scratch / "viewer.html")
    audit = {f"audit --jobs 2, {networks.name}": _faultrec("audit", networks, "--jobs", "2")} if networks else {}
    return {f"view, {BINARY}": view, **audit}


def _faultrec(command: str, path: Path, *options: str) -> Command:
    return "-m", "faultrec", command, "--json", *options, str(path)


def _load(path: Path) -> Command:
    """A process that does nothing but load one record, or every record in a folder."""
    return "-c", _LOAD, str(path)
