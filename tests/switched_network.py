"""A line between two sources, stepped through time while faults strike and poles open and close.

Nodes, three phases each: the bus at M, the line's three π nodes (M's side, the fault, N's side), the bus at N, and a
point behind M. It shares nothing with the product.
"""

from dataclasses import dataclass

import numpy as np

from tests.network import BALANCED, Z0, Z1, phase_matrix

STEPS_PER_SAMPLE = 8
BUS, NEAR, AHEAD, FAR, FAR_BUS, BEHIND = (np.arange(3 * node, 3 * node + 3) for node in range(6))
POLE_SIEMENS = 1e3
LINE_SIEMENS = 300e-6  # the whole line's charging
STRAY_SIEMENS = 2e-5  # damps what a real line's losses would


@dataclass(frozen=True)
class SwitchedNetwork:
    """A script is a list of (seconds, what, phases).

    `what` is "ahead" or "behind" for a fault, with its type; "clear" for the fault behind; or "open M", "close M",
    "open N" or "close N". Faults behind, and poles, part at a zero of their current.
    """

    place: float = 0.4
    behind: float = 0.15  # as a share of the line
    ground_ohm: float = 2.0
    arc_ohm: float = 0.3
    near: tuple[complex, complex] = (0.5 * Z1, 0.3 * Z0)
    far: tuple[complex, complex] = (0.4 * Z1, 0.2 * Z0)
    load_angle_deg: float = 8.0
    volts: float = 132e3
    line_vts: bool = False
    open_at_first: str = ""  # "M", "N" or both

    def waves(self, recorder, script):
        """Voltages and currents at M, (2, 3, samples)."""
        omega, step_s = 2 * np.pi * recorder.frequency_hz, 1 / (recorder.rate_hz * STEPS_PER_SAMPLE)
        links, ohm, siemens, emf = self._parts(recorder.phase_deg)
        closed = {end: np.full(3, end not in self.open_at_first) for end in "MN"} | {"behind": np.zeros(3, bool)}
        closed["ahead"], grounded = np.zeros(3, bool), {"ahead": False, "behind": False}
        parting = {name: np.zeros(3, bool) for name in closed}

        admittance = np.linalg.inv(ohm)
        nodal = links.T @ admittance @ links + np.diag(1j * siemens) + self._switches(closed, grounded)
        v = np.linalg.solve(nodal, -links.T @ admittance @ emf)
        i = admittance @ (links @ v + emf)

        def wave(phasors, step):
            return np.sqrt(2) * (phasors * np.exp(1j * omega * step * step_s)).real

        # Gear's second-order rule turns each inductance and capacitance into a conductance and a current source.
        henry, farad = ohm.imag / omega / step_s, siemens / omega / step_s
        conductance = np.linalg.inv(ohm.real + 1.5 * henry)
        fixed = links.T @ conductance @ links + np.diag(1.5 * farad)
        (older_v, last_v), (older_i, last_i) = ([wave(each, -2), wave(each, -1)] for each in (v, i))
        script, samples, inverse, flowed = sorted(script), [], None, {}
        for step in range(len(recorder.time_s) * STEPS_PER_SAMPLE):
            while script and script[0][0] <= step * step_s:
                (_, what, phases), inverse = script.pop(0), None
                poles, name = np.array([letter in phases for letter in "ABC"]), what.split()[-1]
                if what.startswith(("open", "clear")):
                    parting["behind" if what == "clear" else name] |= poles
                else:
                    closed[name], grounded[name] = closed[name] | poles, grounded.get(name) or "G" in phases
            if inverse is None:
                switches = self._switches(closed, grounded)
                inverse = np.linalg.inv(fixed + switches)
            driven = conductance @ (wave(emf, step) + henry @ (2 * last_i - older_i / 2))
            v = inverse @ (farad * (2 * last_v - older_v / 2) - links.T @ driven)
            older_v, last_v, older_i, last_i = last_v, v, last_i, conductance @ (links @ v) + driven
            flows = {"M": v[BUS] - v[NEAR], "N": v[FAR_BUS] - v[FAR], "behind": last_i[-3:]}
            if step % STEPS_PER_SAMPLE == 0:
                samples.append([v[NEAR if self.line_vts else BUS], flows["M"] * POLE_SIEMENS * closed["M"]])
            for name, flow in flows.items():
                if parting[name].any() and (parted := parting[name] & (flow * flowed[name] <= 0)).any():
                    closed[name], parting[name], inverse = closed[name] & ~parted, parting[name] & ~parted, None
            flowed = flows
        waves = np.array(samples).transpose(1, 2, 0)
        noise = recorder.noise * np.array([self.volts, 500])[:, None, None]
        return waves + noise * np.random.default_rng(recorder.seed).standard_normal(waves.shape)

    def _parts(self, phase_deg):
        """Each inductive branch's ends, impedance and EMF, and each node's capacitance, in siemens."""
        line = phase_matrix(Z1, Z0)
        branches = [
            (None, BUS, phase_matrix(*self.near)),
            (None, FAR_BUS, phase_matrix(*self.far)),
            (NEAR, AHEAD, line * self.place),
            (AHEAD, FAR, line * (1 - self.place)),
            (BUS, BEHIND, line * self.behind),
        ]
        links, ohm, emf = np.zeros((15, 18)), np.zeros((15, 15), complex), np.zeros(15, complex)
        for rows, (start, end, z_ohm) in zip(np.arange(15).reshape(5, 3), branches, strict=True):
            links[rows, end], ohm[np.ix_(rows, rows)] = -1, z_ohm
            if start is not None:
                links[rows, start] = 1
        angles = np.radians([phase_deg + self.load_angle_deg, phase_deg])
        emf[:6] = self.volts * np.outer(np.exp(1j * angles), BALANCED).ravel()
        return links, ohm, LINE_SIEMENS / 2 * np.repeat([0.1, self.place, 1, 1 - self.place, 0.1, 0], 3), emf

    def _switches(self, closed, grounded):
        y = STRAY_SIEMENS * np.diag(np.repeat([10.0, 1, 1, 1, 10, 0.1], 3))
        for name, bus, line in (("M", BUS, NEAR), ("N", FAR_BUS, FAR)):
            nodes = np.append(bus, line)
            y[np.ix_(nodes, nodes)] += np.kron([[1, -1], [-1, 1]], np.diag(closed[name] * POLE_SIEMENS))
        for name, nodes in (("ahead", AHEAD), ("behind", BEHIND)):
            if closed[name].any():
                paths, to_ground = closed[name] / self.arc_ohm, grounded[name] / self.ground_ohm
                y[np.ix_(nodes, nodes)] += np.diag(paths) - np.outer(paths, paths) / (paths.sum() + to_ground)
        return y
