"""A line as it is built, solved exactly by nodal analysis in phase quantities. It shares nothing with the product.

Impedances come from the towers' geometry by Carson's equations, so an untransposed line has its true asymmetry.
Its `toml()` states the sums of each section, as a utility's records would.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.linalg import expm

from tests.network import BALANCED, Recorder, phase_matrix

OMEGA = 2 * np.pi * 50
CT_OHM = 1e-4
TOWERS = {  # metres across and up, for phases A, B and C
    "flat": [(-7, 16), (0, 16), (7, 16)],
    "triangle": [(-4, 16), (3, 21), (4.5, 16)],
    "vertical": [(-4.5, 27), (-5.5, 21.5), (-4.7, 16)],
}
CABLE_OHM_PER_KM = phase_matrix(0.03 + 0.19j, 0.19 + 0.14j)
CABLE_S_PER_KM = 65e-6j * np.eye(3)


@dataclass(frozen=True)
class Section:
    length_km: float
    tower: str = "flat"  # or "cable"
    roll: int = 0  # which phase takes the first place
    transposed: bool = False

    def per_km(self, circuits=1):
        """The series impedance and the shunt admittance, for one circuit or two side by side."""
        if self.tower == "cable":
            return np.kron(np.eye(circuits), CABLE_OHM_PER_KM), np.kron(np.eye(circuits), CABLE_S_PER_KM)
        one = np.roll([complex(*at) for at in TOWERS[self.tower]], self.roll)
        other = -one.conj() if self.tower == "vertical" else one + 25
        places = np.concatenate([one, other][:circuits])
        apart, own = np.abs(places[:, None] - places), np.eye(len(places))
        z = 0.06 * own + OMEGA * 1e-4 * (np.pi / 2 + 2j * np.log(930 / (apart + 0.012 * own)))
        potential = np.log(np.abs(places[:, None] - places.conj()) / (apart + 0.015 * own)) / (2 * np.pi * 8.854e-9)
        both = z, 1j * OMEGA * np.linalg.inv(potential)
        return tuple(_averaged(each) for each in both) if self.transposed else both

    def keys(self):
        (z0, z1), (y0, y1) = (_zero_and_positive(each * self.length_km) for each in self.per_km())
        ohms = f"r1_ohm = {z1.real}\nx1_ohm = {z1.imag}\nr0_ohm = {z0.real}\nx0_ohm = {z0.imag}\n"
        return f"length_km = {self.length_km}\n{ohms}b1_us = {y1.imag * 1e6}\nb0_us = {y0.imag * 1e6}\n"


def _zero_and_positive(matrix):
    own, mutual = np.trace(matrix) / 3, (matrix.sum() - np.trace(matrix)) / 6
    return own + 2 * mutual, own - mutual


def _averaged(matrix):
    own = phase_matrix(*_zero_and_positive(matrix[:3, :3])[::-1])
    mutual = np.full((3, 3), matrix[:3, 3:].mean()) if len(matrix) > 3 else None
    return own if mutual is None else np.block([[own, mutual], [mutual, own]])


@dataclass(frozen=True)
class Source:
    z1_ohm: complex = 1 + 15j
    z0_ohm: complex = 1.5 + 14j
    angle_deg: float = 0.0
    converter_a: complex | None = None  # in the fault it gives just this I1, against its healthy voltage, and no I2


@dataclass(frozen=True)
class Tap:
    at_km: float
    spur: Section = Section(12.0)
    source: Source = Source(2 + 110j, 1 + 42j, 12.0)
    rating_mva: float = 150.0
    name: str = "Plant"


@dataclass(frozen=True)
class Fault:
    type: str = "AG"
    km: float = 30.0  # from M; on a spur, from its junction; beyond or behind, from that bus
    on: str = "main"  # or a tap's name, "parallel", "beyond" or "behind"
    ground_ohm: float = 3.0
    arc_ohm: float = 0.5


@dataclass(frozen=True)
class BuiltLine:
    """Terminals are numbered M, N, then the taps. Capacitors are linear, and lie between the VT and the line."""

    sections: tuple[Section, ...] = (Section(80.0),)
    fault: Fault = Fault()
    sources: tuple[Source, Source] = (Source(angle_deg=8.0), Source(1.5 + 20j, 3 + 25j))
    taps: tuple[Tap, ...] = ()
    capacitors: dict[float, float] = field(default_factory=dict)  # ohms, by km
    reactors: dict[float, float] = field(default_factory=dict)
    parallel: bool = False
    volts: float = 132e3

    @property
    def length_km(self):
        return sum(section.length_km for section in self.sections)

    @property
    def stations(self):
        return ["M", "N", *(tap.name for tap in self.taps)]

    def faulted(self, *args, **changes):
        return replace(self, fault=Fault(*args, **changes))

    @cached_property
    def healthy(self):
        return _Nodal(self).solve(None)

    @cached_property
    def during(self):
        return _Nodal(self).solve(self.healthy)

    def toml(self, line_keys="", parallel_residual=False):
        text = f'[[lines]]\nname = "Built"\n{line_keys}\n'
        for section in self.sections:
            text += f'[[lines.sections]]\nkind = "{"cable" if section.tower == "cable" else "overhead"}"\n'
            text += section.keys()
        if self.parallel:
            z0m = sum(section.per_km(2)[0][:3, 3:].sum() / 3 * section.length_km for section in self.sections)
            text += f"[lines.parallel]\nr0m_ohm = {z0m.real}\nx0m_ohm = {z0m.imag}\n"
        for tap in self.taps:
            kind = "synchronous" if tap.source.converter_a is None else "converter"
            text += f'[[lines.taps]]\nname = "{tap.name}"\nkind = "{kind}"\nat_km = {tap.at_km}\n{tap.spur.keys()}'
            text += f"rating_mva = {tap.rating_mva}\nsource_x0_ohm = {tap.source.z0_ohm.imag}\n"
        for km, ohm in self.capacitors.items():
            text += f"[[lines.capacitors]]\nat_km = {km}\nx_ohm = {ohm}\nprotective_level_kv = 2000\n"
        for km, ohm in self.reactors.items():
            text += f"[[lines.reactors]]\nat_km = {km}\nx1_ohm = {ohm}\n"
        for number, station in enumerate(self.stations):
            text += f'[[lines.ends]]\nstation = "{station}"\n' + f'tap = "{station}"\n' * (number > 1)
            text += 'channels.parallel_residual = "IN_PAR"\n' * (parallel_residual and number < 2)
        return text

    def write(self, folder, terminal=0, recorder=None, toml=None, parallel_residual=False, gains=1.0):
        """One terminal's record, beside the line's settings. `gains` are those of its VTs and CTs, (2, 3)."""
        recorder = recorder or Recorder(clock_error_s=0.013 * terminal, phase_deg=25.0)
        healthy, during = (states[terminal] for states in (self.healthy, self.during))

        def waves(current):
            before, fault = (np.array([state[0], state[current]]) * gains for state in (healthy, during))
            after = before * [[1], [self.fault.on in ("parallel", "beyond", "behind")]]
            end_s = recorder.inception_s + recorder.duration_s
            return recorder.stages((0, before), (recorder.inception_s, fault), (end_s, after))

        recorded = parallel_residual and terminal < 2
        more = [("IN_PAR", "A", waves(2)[1].sum(axis=0))] if recorded else []
        station = self.stations[terminal]
        path = recorder.write(folder, waves(1), station, line=None, station=station, more_analog=more)
        text = self.toml(parallel_residual=parallel_residual) if toml is None else toml
        path.with_name("faultrec.toml").write_text(text, encoding="utf-8")
        return path


class _Nodal:
    """Nodes have three phases and a name. Branches are stamped as they come."""

    def __init__(self, line):
        self.line, self.numbers, self.y = line, {}, np.zeros((150, 150), complex)
        fault = line.fault
        self.fault_node = (fault.on, fault.km)
        ends_km = np.cumsum([0, *(section.length_km for section in line.sections)])
        places = {*ends_km, *line.capacitors, *line.reactors, *(tap.at_km for tap in line.taps)}
        places |= {fault.km} if fault.on in ("main", "parallel") else set()
        circuits = ["main", "parallel"][: 1 + line.parallel]
        for start, end in pairwise(sorted(places)):
            section = line.sections[min(np.searchsorted(ends_km, (start + end) / 2), len(line.sections)) - 1]
            starts = [(name, start) for name in circuits]
            if start in line.capacitors and start > 0:
                self.series(starts[0], ("past", start), -1j * line.capacitors[start])
                starts[0] = "past", start
            self.stretch(starts, [(name, end) for name in circuits], section, end - start)
        for km, ohm in line.reactors.items():
            self.stamp([("main", km)], np.eye(3) / (1j * ohm))
        # Each terminal's CT is a small series impedance, and a capacitor there lies in the same branch.
        self.cts = [
            [(bus, (name, km), CT_OHM - 1j * line.capacitors.get(km, 0) * (name == "main")) for name in circuits]
            for bus, km in (("M", 0), ("N", ends_km[-1]))
        ]
        for tap in line.taps:
            nodes = [0, *[fault.km] * (fault.on == tap.name), tap.spur.length_km]
            for start, end in pairwise(nodes):
                self.stretch(
                    [(tap.name, start) if start else ("main", tap.at_km)], [(tap.name, end)], tap.spur, end - start
                )
            self.cts.append([(tap.name, (tap.name, tap.spur.length_km), CT_OHM)])
        for branch in (branch for branches in self.cts for branch in branches):
            self.series(*branch)
        if fault.on in ("beyond", "behind"):
            self.stretch(["N" if fault.on == "beyond" else "M"], [self.fault_node], Section(1.0), fault.km)

    def rows(self, nodes):
        return np.concatenate([3 * self.numbers.setdefault(node, len(self.numbers)) + np.arange(3) for node in nodes])

    def stamp(self, nodes, admittance):
        rows = self.rows(nodes)
        self.y[np.ix_(rows, rows)] += admittance

    def series(self, one, other, ohm):
        self.stamp([one, other], np.kron([[1, -1], [-1, 1]], np.eye(3) / ohm))

    def stretch(self, starts, ends, section, km):
        z, y = section.per_km(len(starts))
        n = len(z)
        chain = expm(np.block([[0 * z, z], [y, 0 * z]]) * km)
        a, b, d = chain[:n, :n], np.linalg.inv(chain[:n, n:]), chain[n:, n:]
        self.stamp([*starts, *ends], np.block([[d @ b, -b.T], [-b, b @ a]]))

    def solve(self, healthy):
        """Each terminal's (V, I into the line, I into the parallel circuit). With `healthy`, during the fault."""
        line, injected = self.line, np.zeros(len(self.y), complex)
        sources = [*line.sources, *(tap.source for tap in line.taps)]
        for number, (bus, source) in enumerate(zip(line.stations, sources, strict=True)):
            if healthy and source.converter_a is not None:
                self.stamp([bus], np.full((3, 3), 1 / (3 * source.z0_ohm)))
                injected[self.rows([bus])] = (
                    source.converter_a * BALANCED * np.exp(1j * np.angle(healthy[number][0][0]))
                )
            else:
                admittance = np.linalg.inv(phase_matrix(source.z1_ohm, source.z0_ohm))
                self.stamp([bus], admittance)
                injected[self.rows([bus])] = admittance @ (
                    line.volts * BALANCED * np.exp(1j * np.radians(source.angle_deg))
                )
        if healthy:
            kind = line.fault.type
            to_star = np.array([letter in kind for letter in "ABC"]) / max(line.fault.arc_ohm, 1e-5)
            to_ground = kind.endswith("G") / max(line.fault.ground_ohm, 1e-5)
            self.stamp([self.fault_node], np.diag(to_star) - np.outer(to_star, to_star) / (to_star.sum() + to_ground))
        size = 3 * len(self.numbers)
        v = np.linalg.solve(self.y[:size, :size], injected[:size])
        return [
            (v[self.rows([cts[0][0]])], *((v[self.rows([bus])] - v[self.rows([node])]) / ohm for bus, node, ohm in cts))
            for cts in self.cts
        ]
