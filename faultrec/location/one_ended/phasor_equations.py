"""How far the fault's phasors are from what a fault at each place would give.

At each place the measured phasors are carried down the line. The far source then fixes the fault current, and
the fault's boundary conditions leave a residual. Every error that acts linearly goes into its covariance.
"""

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.location.one_ended.remote_source import (
    ARC_LOG_OHM,
    GROUND_LOG_OHM,
    NEXT_LINE_ERROR,
    UNKNOWNS,
    RemoteSources,
    fault_resistances,
    source_impedances,
)
from faultrec.network.fault_boundary import Boundary
from faultrec.network.line import LineModel
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import TO_SEQUENCES, referred

MEMORY_DRIFT_HZ = 0.01  # how well a few cycles give the frequency that carries the pre-fault phasors forward
FAULT_PATH_ERROR = 0.003  # a fault path is not quite a pure resistance
UNEQUAL_ARCS = 0.1


def with_errors(m: Measurement, phase: int) -> Phasors:
    """V, I, ΔV, ΔI and drift by sequence, (5, 3, columns): the values first, then what each error adds to them."""
    before, zero, each = m.before, np.zeros((3, 3)), np.diag
    dv, di, none = m.v - before.v, m.i - before.i, np.zeros(3)
    blocks = [
        np.array([m.v, m.i, dv, di, m.drift])[..., None],
        np.array([m.v, none, dv, none, none])[..., None] * m.vt_errors,
        np.array([none, m.i, none, di, none])[..., None] * m.ct_errors,
        np.array([each(m.v_error), zero, each(m.v_error), zero, zero]),
        np.array([zero, each(m.i_error), zero, each(m.i_error), zero]),
    ]
    if m.prefault:
        memory = 2 * np.pi * MEMORY_DRIFT_HZ * (m.elapsed_s + 0.02)
        blocks.append(memory * np.array([none, none, before.v, before.i, none])[..., None])
    else:  # the voltage before the fault is a guess, and the load unknown
        load = before.v / (m.levels.healthy_v or 1) * np.abs(m.i).max()
        blocks += [0.3 * np.array([none, none, *pair, none])[..., None] for pair in ((before.v, none), (none, load))]
    return np.asarray(referred(TO_SEQUENCES, phase) @ np.concatenate(blocks, axis=2))


class PhasorEquations:
    """Arrays run over (accounts of the far end, places, sequences or equations, columns)."""

    def __init__(
        self, place_pu: Floats, phasors: Phasors, boundary: Boundary, line: LineModel, far: RemoteSources
    ) -> None:
        self.place_pu, self.boundary, self.far = place_pu, boundary, far
        on_line = np.minimum(place_pu, 1)
        a, b, c = (part[..., None] for part in line.two_port(on_line))
        v, i, dv, di, drift = phasors
        drift_drop = 1j * line.z_ohm.imag[:, None] * on_line[:, None, None] * drift
        # Errors in Z1, in Z0 and in the susceptance, as three more columns.
        of_z = np.array([[0, line.z0_error, 0], [line.z1_error, 0, 0], [line.z1_error, 0, 0]])
        of_b = np.array([0, 0, line.b_error])
        fault_v = np.concatenate([a * v - b * i - drift_drop, -b * i[:, :1] * of_z], axis=2)
        self.dv = np.concatenate([a * dv - b * di - drift_drop, -b * di[:, :1] * of_z], axis=2)
        self.di = np.concatenate([a * di - c * dv, -c * dv[:, :1] * of_b], axis=2)
        self.from_v = boundary.on_v @ fault_v
        self.response = np.minimum(np.abs(self.dv[:, 1:, 0]).max(axis=1, keepdims=True) / far.full_response_v, 1)
        # A plant, or a load, gives up about half of its active current in a dip, and a plant turns it to reactive.
        toward_v1 = np.exp(1j * np.angle(fault_v[:, 1, 0]))
        expected_a = (0.5 * (i - di)[1, 0] - 1j * far.reactive_a * toward_v1) * self.response[:, 0]
        self.plant_i = np.zeros((len(far.passive), *self.di.shape), complex)
        self.plant_i[..., 1, 0] = (1 - far.passive[:, None]) * expected_a
        self.local_i, self.z_ohm, self.short_of_bus = (a * i - c * v)[..., 0], line.z_ohm, place_pu[:, None] <= 1
        self.rest = line.two_port(1 - on_line)
        # Past the far bus, the whole fault current flows through the next line.
        self.onward = boundary.on_v * (line.z_ohm * (place_pu - on_line)[:, None])[:, None]

    def first_guess(self) -> Floats:
        """The far source as expected, and the resistances that then fit best."""
        unknowns = np.zeros((len(self.far.probability), len(self.dv), UNKNOWNS))
        centre, spread = self.far.centre[:, None], self.far.spread[:, None]
        fault_i = self.di[..., 0] - self._far_admittance(centre + unknowns)[0] * self.dv[..., 0]
        left_v = self.from_v[..., 0] - (self.onward @ fault_i[..., None])[..., 0]
        for which, on in ((ARC_LOG_OHM, self.boundary.on_arc), (GROUND_LOG_OHM, self.boundary.on_ground)):
            for row in np.flatnonzero(on.any(axis=1))[:1]:
                log_ohm = np.log(np.abs(left_v[..., row]) / (np.abs(fault_i @ on[row]) + 1e-9) + 1e-9)
                unknowns[..., which] = np.clip((log_ohm - centre[..., which]) / spread[..., which], -2.5, 2.5)
        return unknowns

    def _far_admittance(self, values: Floats) -> tuple[Phasors, Phasors]:
        """What the fault sees toward the far end, and its derivative by the logarithm of the source's impedance."""
        a, b, c = self.rest
        source_s = 1 / source_impedances(values)
        source_s[..., 1:] *= self.far.passive[:, None, None]
        through = 1 / (a + b * source_s)
        return (c + a * source_s) * through, -source_s * through**2

    def linearise(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """Columns in standard deviations: the slopes by each unknown and by the place, then the residual.

        With them comes the logarithm of the factor that makes the residual's density the measured voltages'.
        """
        boundary, far = self.boundary, self.far
        values, slopes = far.values(unknowns)
        ground, arc = fault_resistances(values)
        ground, arc = ground * boundary.on_ground, arc * boundary.on_arc
        on_i = boundary.on_i + ground + arc - self.onward
        far_s, far_slope = self._far_admittance(values)
        currents = self.di + self.plant_i - far_s[..., None] * self.dv
        columns = self.from_v + on_i @ currents
        fault_i, dv = currents[..., None, :, 0], self.dv[..., 0]

        ground_v, arc_v = (ground * fault_i).sum(axis=-1), (arc * fault_i).sum(axis=-1)
        by_source = on_i * (-far_slope * dv)[..., None, :]
        by_z0, by_z1 = by_source[..., 0], by_source[..., 1] + by_source[..., 2]
        by_unknown = np.stack([ground_v, arc_v, by_z1, 1j * by_z1, by_z0, 1j * by_z0], axis=-1)
        by_unknown *= slopes[..., None, :]

        # Moving the fault lengthens the drop and shortens the way to the far source; past the bus, only the drop.
        sliding = self.z_ohm * far_s * fault_i[..., 0, :] * self.short_of_bus
        drop_v = self.z_ohm * np.where(self.short_of_bus, self.local_i, fault_i[..., 0, :])
        by_place = on_i @ sliding[..., None] - boundary.on_v @ drop_v[..., None]

        stray_a = np.hypot(
            far.stray_share[:, None, None] * np.abs(far_s * dv)[..., 1:], far.stray_a[:, None, None] * self.response
        )
        next_line = NEXT_LINE_ERROR * self.onward * fault_i
        errors = np.concatenate(
            [
                columns[..., 1:],
                on_i[..., 1:] * stray_a[..., None, :],
                next_line[..., :1],
                next_line[..., 1:2] + next_line[..., 2:],
            ],
            axis=-1,
        )
        path_v = FAULT_PATH_ERROR * np.abs(ground_v + arc_v)
        if boundary.on_ground.any():
            path_v[..., -1] += UNEQUAL_ARCS * np.abs(arc_v[..., -2])
        by_error = errors @ errors.conj().mT + (path_v**2 + 1e-12)[..., None] * np.eye(path_v.shape[-1])

        root = np.linalg.cholesky(by_error)
        whitened = np.linalg.solve(root, np.concatenate([by_unknown, by_place, columns[..., :1]], axis=-1))
        volume = (boundary.on_v * dv[:, None] + on_i * fault_i)[..., boundary.sequences]
        log_factor = np.linalg.slogdet(volume)[1] - np.log(np.diagonal(root, axis1=-2, axis2=-1).real).sum(axis=-1)
        return np.concatenate([whitened.real, whitened.imag], axis=-2), 2 * log_factor
