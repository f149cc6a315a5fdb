"""Write a three-phase circuit for ngspice, start it in its steady state and run it.

Everything is per unit, with 1.0 the peak of the rated phase quantity. Balanced equipment decouples into Clarke's
alpha, beta and zero circuits, so a node `x` is three SPICE nodes, `x_a`, `x_b` and `x_0`. Only the fault joins them.
"""

from __future__ import annotations

import cmath
import math
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Phasors = NDArray[np.complex128]

BASE_MVA = 100.0
STEP_S = 50e-6  # second-order Gear at this step is out by about 0.01% at 60 Hz
GROUND = "0"
MODES = "ab0"
TO_PHASES = np.array([[1, 0, 1], [-0.5, math.sqrt(0.75), 1], [-0.5, -math.sqrt(0.75), 1]])


class SimulationError(Exception):
    """ngspice is missing, or did not finish."""


@dataclass(frozen=True)
class Vector:
    """A space vector, alpha + j beta, as two SPICE expressions. A `str` factor is a real expression."""

    re: str
    im: str

    @staticmethod
    def at(node: str) -> Vector:
        return Vector(f"v({node}_a)", f"v({node}_b)")

    def __add__(self, other: Vector) -> Vector:
        return Vector(f"({self.re}+{other.re})", f"({self.im}+{other.im})")

    def __sub__(self, other: Vector) -> Vector:
        return Vector(f"({self.re}-{other.re})", f"({self.im}-{other.im})")

    def __mul__(self, by: Vector | complex | str) -> Vector:
        if isinstance(by, Vector):
            return self * by.re + self * by.im * 1j
        if isinstance(by, str):
            return Vector(f"({self.re}*({by}))", f"({self.im}*({by}))")
        if by.imag == 0:
            return self * f"{by.real}"
        quadrature = Vector(f"({self.im}*({-by.imag}))", f"({self.re}*({by.imag}))")
        return self * by.real + quadrature if by.real else quadrature

    def conjugate(self) -> Vector:
        return Vector(self.re, f"(-{self.im})")

    def squared(self) -> str:
        return f"({self.re}*{self.re}+{self.im}*{self.im})"

    def size(self) -> str:
        return f"sqrt({self.squared()}+1e-8)"  # the root has no derivative at zero


class Plant(Protocol):
    """A controlled source of alpha and beta current, per unit of its own rating."""

    @property
    def mva(self) -> float: ...

    @property
    def admittance(self) -> complex:
        """How the steady current falls with voltage, where that is linear. It makes the load flow converge."""

    def steady_current(self, voltage: complex) -> complex: ...

    def write(self, circuit: Circuit, node: str, voltage: complex) -> Vector:
        """Add the plant's equations, at rest at this terminal voltage, and return the current that it delivers."""


class Circuit:
    def __init__(self, frequency_hz: float) -> None:
        self.omega = 2 * math.pi * frequency_hz
        self.plants: dict[str, Plant] = {}
        self._emfs: dict[str, complex] = {}
        self._branches: list[tuple[str, str, complex, str]] = []
        self._cards: list[str] = []

    def branch(self, start: str, end: str, z1: complex | None, z0: complex | None) -> None:
        """A resistance in series with an inductance or capacitance. None leaves that sequence open."""
        self._branches += [(start, end, z, modes) for z, modes in ((z1, "ab"), (z0, "0")) if z is not None]

    def emf(self, node: str, phasor: complex) -> None:
        self._emfs[node] = phasor
        size, degrees = abs(phasor), math.degrees(cmath.phase(phasor))
        for mode, lead in (("a", 90), ("b", 0)):
            wave = f"sin(0 {size} {self.omega / (2 * math.pi)} 0 0 {degrees + lead})"
            self._cards.append(f"V{node}_{mode} {node}_{mode} 0 {wave}")
        self._cards.append(f"V{node}_0 {node}_0 0 0")

    def fault(self, node: str, conductance: Reals, at_s: float) -> None:
        """From `at_s` on, draw the phase currents `conductance @ phase voltages`."""
        self._cards.append(f"Vclosed closed 0 pwl(0 0 {at_s} 0 {at_s + 1e-6} 1)")
        for mode, row in zip(MODES, np.linalg.inv(TO_PHASES) @ conductance @ TO_PHASES, strict=True):
            drawn = "+".join(f"({g})*v({node}_{other})" for g, other in zip(row, MODES, strict=True))
            self._cards.append(f"Bfault_{mode} {node}_{mode} 0 I=v(closed)*({drawn})")

    def signal(self, name: str, expression: str) -> str:
        self._cards.append(f"B{name} {name} 0 V={expression}")
        return f"v({name})"

    def vector(self, name: str, value: Vector) -> Vector:
        return Vector(self.signal(f"{name}_a", value.re), self.signal(f"{name}_b", value.im))

    def state(self, name: str, initial: float, rate: str) -> str:
        """An integrator: the rate, per second, charges one farad."""
        self._cards += [f"C{name} {name} 0 1", f"B{name} 0 {name} I={rate}", f".ic v({name})={initial}"]
        return f"v({name})"

    def vector_state(self, name: str, initial: complex, rate: Vector) -> Vector:
        return Vector(self.state(f"{name}_a", initial.real, rate.re), self.state(f"{name}_b", initial.imag, rate.im))

    def run(self, until_s: float) -> dict[str, Reals]:
        """Every node's voltage, and `time`, at even steps."""
        voltages = self._load_flow()
        for number, (start, end, z, modes) in enumerate(self._branches):
            self._write_branch(f"z{number}", start, end, z, modes, voltages)
        for node, plant in self.plants.items():
            current = plant.write(self, node, voltages[node]) * (plant.mva / BASE_MVA)
            self._cards += [f"Bout{node}_a 0 {node}_a I={current.re}", f"Bout{node}_b 0 {node}_b I={current.im}"]
        options = ".options method=gear vntol=1e-4 abstol=1e-4 trtol=1e6"  # tolerances for per unit; a fixed step
        raw = _ngspice(["circuit", *self._cards, options, f".tran {STEP_S} {until_s} 0 {STEP_S} uic", ".end", ""])
        if raw["time"][-1] < until_s - STEP_S:
            raise SimulationError(f"ngspice stopped at {raw['time'][-1]:.4f} s")
        times = np.arange(0, until_s, STEP_S / 2)
        return {name: np.interp(times, raw["time"], values) for name, values in raw.items()} | {"time": times}

    def _load_flow(self) -> dict[str, complex]:
        branches = [branch for branch in self._branches if branch[3] == "ab"]
        nodes = sorted({node for branch in branches for node in branch[:2]})
        matrix = np.zeros((len(nodes), len(nodes)), complex)
        for start, end, z, _ in branches:
            pair = [nodes.index(start), nodes.index(end)]
            matrix[np.ix_(pair, pair)] += np.array([[1, -1], [-1, 1]]) / z
        known = np.zeros(len(nodes), complex)
        for node, phasor in (self._emfs | {GROUND: 0j}).items():
            row = nodes.index(node)
            matrix[row], known[row] = np.eye(len(nodes))[row], phasor
        plants = [(nodes.index(node), plant, plant.mva / BASE_MVA) for node, plant in self.plants.items()]
        for row, plant, scale in plants:
            matrix[row, row] += scale * plant.admittance
        inverse, voltages = np.linalg.inv(matrix), np.ones(len(nodes), complex)
        for _ in range(500):
            for row, plant, scale in plants:
                known[row] = scale * (plant.steady_current(voltages[row]) + plant.admittance * voltages[row])
            before, voltages = voltages, inverse @ known
            if np.abs(voltages - before).max() < 1e-10:
                return dict(zip(nodes, map(complex, voltages), strict=True))
        raise SimulationError("the load flow does not converge")

    def _write_branch(self, name: str, start: str, end: str, z: complex, modes: str, at: dict[str, complex]) -> None:
        for mode in modes:
            first, last = (node if node == GROUND else f"{node}_{mode}" for node in (start, end))
            current = 0j if mode == "0" else (at[start] - at[end]) / z * (1 if mode == "a" else -1j)
            part = f"{name}_{mode}"
            middle = part if z.real and z.imag else last if z.real else first
            if z.real:
                self._cards.append(f"R{part} {first} {middle} {z.real}")
            if z.imag > 0:
                self._cards.append(f"L{part} {middle} {last} {z.imag / self.omega} ic={current.real}")
            elif z.imag < 0:
                charged = (current * 1j * z.imag).real
                self._cards.append(f"C{part} {middle} {last} {-1 / (z.imag * self.omega)} ic={charged}")


def _ngspice(cards: list[str]) -> dict[str, Reals]:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "in.cir").write_text("\n".join(cards))
        # Its threads spin while they wait, which is ruinous on a busy machine.
        Path(scratch, ".spiceinit").write_text("set num_threads=1\nset filetype=binary\n")
        try:
            done = subprocess.run(
                ["ngspice", "-b", "-r", "out.raw", "in.cir"], cwd=scratch, capture_output=True, text=True, check=False
            )
        except FileNotFoundError:
            raise SimulationError("ngspice is not on PATH (on Debian: apt-get install ngspice)") from None
        if done.returncode:
            raise SimulationError(f"ngspice failed: {done.stderr.strip()[-400:]}")
        header, _, body = Path(scratch, "out.raw").read_bytes().partition(b"Binary:\n")
    names = [line.split()[1] for line in header.decode().rpartition("Variables:\n")[2].splitlines()]
    columns = np.frombuffer(body, float).reshape(-1, len(names)).T
    return {name.removeprefix("v(").removesuffix(")"): column for name, column in zip(names, columns, strict=True)}
