"""An exact two-source network, solved by nodal analysis in phase quantities. It shares nothing with the product."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from tests.comtrade_writer import write_record

Z1, Z0, LENGTH_KM = 4 + 40j, 22 + 125j, 100.0
BALANCED = np.exp(-2j * np.pi * np.arange(3) / 3)
TYPES = ["AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC"]


def phase_matrix(z1, z0):
    return np.full((3, 3), (z0 - z1) / 3) + z1 * np.eye(3)


@dataclass(frozen=True)
class Network:
    """Source M, the line, source N. By default every impedance in a sequence has the line's angle."""

    type: str | None = "AG"
    place: float = 0.5  # from M; below 0 or above 1, that far along a like line beyond the bus
    ground_ohm: float = 0.0
    arc_ohm: float = 0.0
    near: tuple[complex, complex] = (0.5 * Z1, 0.3 * Z0)
    far: tuple[complex, complex] = (0.4 * Z1, 0.2 * Z0)
    load_angle_deg: float = 8.0
    volts: float = 132e3
    converter_a: complex | None = None  # M then gives just this I1 in the fault, against its healthy voltage, and no I2
    line: tuple[complex, complex] = (Z1, Z0)

    def phasors(self, faulted):
        """(V, I into the line) at M and at N."""
        # Nodes, three phases each: M, the fault, N; then the fault's own star point.
        y, injected = np.zeros((10, 10), complex), np.zeros(10, complex)
        m, f, n = slice(0, 3), slice(3, 6), slice(6, 9)
        line = phase_matrix(*self.line)

        def join(one, other, length):
            branch = np.linalg.inv(line * max(length, 1e-7))
            y[one, one] += branch
            y[other, other] += branch
            y[one, other] -= branch
            y[other, one] -= branch
            return branch

        if 0 <= self.place <= 1:
            ahead = (f, join(m, f, self.place)), (f, join(n, f, 1 - self.place))
        else:
            join(m if self.place < 0 else n, f, max(-self.place, self.place - 1))
            branch = join(m, n, 1)
            ahead = (n, branch), (m, branch)
        for bus, z, angle_deg in ((m, self.near, self.load_angle_deg), (n, self.far, 0)):
            if bus is m and faulted and self.converter_a is not None:
                y[m, m] += np.full((3, 3), 1 / (3 * z[1]))
                injected[m] = self.converter_a * np.exp(1j * np.angle(self.phasors(False)[0][0]))
            else:
                y[bus, bus] += (admittance := np.linalg.inv(phase_matrix(*z)))
                injected[bus] = admittance @ (self.volts * BALANCED * np.exp(1j * np.radians(angle_deg)))
        y[9, 9] += 1 / max(self.ground_ohm, 1e-6) if not faulted or self.type.endswith("G") else 0
        for letter in self.type.rstrip("G") if faulted else ():
            k, siemens = 3 + "ABC".index(letter), 1 / max(self.arc_ohm, 1e-6)
            y[np.ix_([k, 9], [k, 9])] += siemens * np.array([[1, -1], [-1, 1]])
        v = np.linalg.solve(y, injected)
        return [(v[bus], branch @ (v[bus] - v[other])) for bus, (other, branch) in zip((m, n), ahead, strict=True)]


@dataclass(frozen=True)
class Recorder:
    """Turns a network's phasors into a record of one end."""

    end: int = 0
    rate_hz: float = 2000
    frequency_hz: float = 50
    inception_s: float = 0.08
    duration_s: float = 0.1
    length_s: float = 0.25
    phase_deg: float = 0.0  # of the sources at the inception
    offset_decay_s: float | None = None  # gives the currents the decaying offset that keeps them continuous
    noise: float = 0.0
    seed: int = 0
    clock_error_s: float = 0.0

    @property
    def time_s(self):
        return np.arange(round(self.length_s * self.rate_hz)) / self.rate_hz

    def stages(self, *stages):
        """Voltages and currents, (2, 3, samples), from (start in seconds, (V, I)) in order."""
        time_s, waves = self.time_s, np.zeros((2, 3, len(self.time_s)))

        def wave(phasors, at_s):
            turn = 2 * np.pi * self.frequency_hz * (at_s - self.inception_s) + np.radians(self.phase_deg)
            return np.sqrt(2) * (np.array(phasors)[..., None] * np.exp(1j * turn)).real

        for (start_s, phasors), (_, earlier) in zip(stages, [stages[0], *stages], strict=False):
            now = time_s >= start_s
            waves[..., now] = wave(phasors, time_s[now])
            if self.offset_decay_s and np.abs(phasors[1]).max() > np.abs(earlier[1]).max():
                jump = wave(earlier, start_s)[1] - wave(phasors, start_s)[1]
                waves[1][:, now] += jump * np.exp(-(time_s[now] - start_s) / self.offset_decay_s)
        scale = self.noise * np.abs(waves[..., :40]).max(axis=(1, 2), keepdims=True)
        return waves + scale * np.random.default_rng(self.seed).standard_normal(waves.shape)

    def waves(self, network):
        healthy = network.phasors(False)[self.end]
        if network.type is None:
            return self.stages((0, healthy))
        faulted = network.phasors(True)[self.end]
        after = (healthy[0], 0 * healthy[1]) if 0 <= network.place <= 1 else healthy
        return self.stages((0, healthy), (self.inception_s, faulted), (self.inception_s + self.duration_s, after))

    def write(self, folder, waves, name=None, settings="", line=(Z1, Z0), voltages=True, more_analog=(), **header):
        """`waves` is a Network or an array from `stages`. `settings` is added to the [line] table."""
        waves = self.waves(waves) if isinstance(waves, Network) else waves
        analog = [(f"V{p}", "V", waves[0, k]) for k, p in enumerate("ABC") if voltages]
        analog += [(f"I{p}", "A", waves[1, k]) for k, p in enumerate("ABC")] + list(more_analog)
        start = datetime(2024, 3, 4, 10, 11, 12) + timedelta(seconds=self.clock_error_s - self.inception_s)
        nominal_hz = 50 if self.frequency_hz < 55 else 60
        header = {"kind": "FLOAT32", "revision": "2013", "start": start, "station": "MN"[self.end]} | header
        path = write_record(folder, name or "mn"[self.end], self.rate_hz, analog, frequency_hz=nominal_hz, **header)
        if line:
            z1, z0 = line
            ohms = f"r1_ohm = {z1.real}\nx1_ohm = {z1.imag}\nr0_ohm = {z0.real}\nx0_ohm = {z0.imag}\n"
            # The network has no capacitance, which draws a warning; a real line's would spoil the exact answers.
            table = f"[line]\nlength_km = {LENGTH_KM}\n{ohms}b1_us = 0.001\nb0_us = 0.001\n{settings}"
            path.with_name("faultrec.toml").write_text(table, encoding="utf-8")
        return path

    def far(self, **changes):
        return replace(self, end=1, **changes)
