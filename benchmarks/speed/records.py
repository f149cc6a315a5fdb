"""The benchmark's inputs: long records, a study's many short ones, and a folder with its records multiplied."""

import re
import shutil
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tests.network import Network, Recorder

RATE_HZ, FREQUENCY_HZ = 4800, 50
INCEPTION_S, DURATION_S = 0.5, 0.1
_SEED = 1
_ROWS_AT_ONCE = 50_000
_VOLTS_A_COUNT, _AMPERES_A_COUNT = 8.0, 0.25
_NOISE_COUNTS = 3.0
_YEAR = re.compile(rb"^(\d\d?/\d\d?/)(\d{4})(?=,)", re.MULTILINE)


class Long(NamedTuple):
    """Bays of three voltages and three currents. The first has a fault from A to ground, which clears itself."""

    kind: str  # BINARY or ASCII
    samples: int
    channels: int

    def __str__(self) -> str:
        return f"{'ASCII' if self.kind == 'ASCII' else 'binary'} {self.samples:,} x {self.channels}"

    @property
    def binary_bytes(self) -> int:
        return self.samples * self._row.itemsize

    @property
    def _row(self) -> np.dtype[np.void]:
        return np.dtype([("counters", "<u4", 2), ("counts", "<i2", self.channels)])

    def path(self, folder: Path) -> Path:
        return folder / f"{self.kind}-{self.samples}-{self.channels}.cfg"

    def write(self, folder: Path) -> Path:
        self.path(folder).write_text(self._header(), encoding="ascii", newline="\r\n")
        random = np.random.default_rng(_SEED)
        with self.path(folder).with_suffix(".dat").open("wb") as data:
            for first in range(0, self.samples, _ROWS_AT_ONCE):
                numbers = np.arange(first, min(first + _ROWS_AT_ONCE, self.samples))
                rows = np.empty(len(numbers), self._row)
                rows["counters"] = np.column_stack([numbers + 1, np.rint(numbers * 1e6 / RATE_HZ)])
                noise = _NOISE_COUNTS * random.standard_normal((len(numbers), self.channels))
                rows["counts"] = np.rint(self._counts(numbers / RATE_HZ) + noise)
                if self.kind == "ASCII":
                    np.savetxt(data, np.hstack([rows["counters"], rows["counts"]]), "%d", ",", "\r\n")
                else:
                    data.write(rows.tobytes())
        return self.path(folder)

    def _header(self) -> str:
        described = [
            f"Line {bay + 1} {letter}{phase},{phase},,{unit},{scale},0,0,-32767,32767,{rating},P"
            for bay in range(self.channels // 6)
            for letter, unit, scale, rating in (
                ("V", "V", _VOLTS_A_COUNT, "220000,110"),
                ("I", "A", _AMPERES_A_COUNT, "1000,1"),
            )
            for phase in "ABC"
        ]
        lines = [
            "Benchmark,Recorder,1999",
            f"{self.channels},{self.channels}A,0D",
            *(f"{number},{line}" for number, line in enumerate(described, 1)),
            *(str(FREQUENCY_HZ), "1", f"{RATE_HZ},{self.samples}"),
            *("01/01/2025,00:00:00.000000", f"01/01/2025,00:00:{INCEPTION_S:09.6f}", self.kind, "1"),
        ]
        return "\n".join(lines) + "\n"

    def _counts(self, time_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """(samples, channels), on a 220 kV bus with a source of 20 Ω."""
        volts = 127e3 * np.exp(-2j * np.pi * np.arange(3) / 3)
        load_a, fault_a = volts / (400 + 80j), np.array([volts[0] / (6 + 60j), 0, 0])
        bays = self.channels // 6
        healthy = np.tile([*volts / _VOLTS_A_COUNT, *load_a / _AMPERES_A_COUNT], bays)
        change = np.tile([*-(2 + 20j) * fault_a / _VOLTS_A_COUNT, 0, 0, 0], bays)
        change[3:6] = fault_a / _AMPERES_A_COUNT
        during = (time_s >= INCEPTION_S) & (time_s < INCEPTION_S + DURATION_S)
        carrier = np.sqrt(2) * np.exp(2j * np.pi * FREQUENCY_HZ * time_s)
        return np.asarray(((healthy + change * during[:, None]) * carrier[:, None]).real)


class Study(NamedTuple):
    """Unrelated faults on one line, half of them recorded at each end."""

    records: int
    one_stamp: bool  # or else each has a day of its own

    def path(self, folder: Path) -> Path:
        return folder / f"study-{self.records}-{'stamped' if self.one_stamp else 'dated'}"

    def write(self, folder: Path) -> None:
        random = np.random.default_rng(_SEED)
        for n in range(self.records):
            kind = random.choice(["AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC"])
            place, ground_ohm, load_deg = random.uniform([0.05, 0, -15], [0.95, 20, 15])
            network = Network(str(kind), place, ground_ohm, arc_ohm=0.5, load_angle_deg=load_deg)
            start = datetime(2000, 1, 1) + timedelta(days=0 if self.one_stamp else n)
            recorder = Recorder(end=n % 2, noise=0.001, seed=n)
            recorder.write(self.path(folder), network, f"{n:05}", 'name = "Study"\n', start=start)


def multiply(source: Path, target: Path, times: int) -> None:
    """Copies that are years apart, so that an audit takes them for other events. Four years keep 29 February."""
    for copy in range(times):
        for file in filter(Path.is_file, source.rglob("*")):
            twin = target / str(copy) / file.relative_to(source)
            twin.parent.mkdir(parents=True, exist_ok=True)
            if file.suffix.lower() == ".cfg":
                twin.write_bytes(_later(file.read_bytes(), years=4 * copy))
            else:
                shutil.copyfile(file, twin)


def _later(header: bytes, years: int) -> bytes:
    return _YEAR.sub(lambda date: b"%s%d" % (date[1], int(date[2]) + years), header)
