"""How far the fault's phasors are from what a fault at each place would give.

At each place the measured phasors are carried down the line. The far source then fixes the fault current, and
the fault's boundary conditions leave a residual. Every error that acts linearly goes into its covariance.
"""

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.location.one_ended.line_response import ERRORS, FAULT, SLIDE, VALUE, Path, Relay, respond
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

FAULT_PATH_ERROR = 0.003  # a fault path is not quite a pure resistance
UNEQUAL_ARCS = 0.1


class PhasorEquations:
    """Arrays run over (accounts of the far end, places, sequences or equations, columns)."""

    def __init__(
        self, place_pu: Floats, path: Path, relay: Relay, boundary: Boundary, line: LineModel, far: RemoteSources
    ) -> None:
        self.place_pu, self.far, self.sequences = place_pu, far, boundary.sequences
        self.to_ground = boundary.on_ground.any()
        self.response = response = respond(line, path, place_pu, relay, 1 / source_impedances(far.centre[0]))
        # Past the far bus, the whole fault current flows through the next line.
        onward_ohm = line.z_ohm * np.maximum(place_pu - path.route.length_pu, 0)[:, None]
        self.past_bus_ohm = line.z_ohm * (onward_ohm != 0)

        self.rows = rows = np.array([boundary.on_v, boundary.on_i, boundary.on_ground, boundary.on_arc])
        # What each sequence at the fault adds to each equation: (places, equations, sequences, columns).
        terms = boundary.on_v[..., None] * response.fault_v[:, None]
        self.known_error = np.zeros(len(boundary.on_v))
        if self.to_ground and relay.parallel_di0 and response.parallel_di is not None:
            # One equation more, and first: the other circuit's I0 is as it was measured.
            measured = response.parallel_di[:, None] * np.array([[1], [0], [0]])
            measured[:, 0, 0, VALUE] -= relay.parallel_di0[0]
            terms = np.concatenate([measured, terms], axis=1)
            self.rows = rows = np.pad(rows, ((0, 0), (1, 0), (0, 0)))
            self.known_error = np.insert(self.known_error, 0, relay.parallel_di0[1])
        self.on_v, self.on_ground, self.on_arc = rows[0], rows[2], rows[3]
        self.onward = self.on_v * onward_ohm[:, None]
        self.on_i, self.by_slide = rows[1] + terms[..., FAULT] - self.onward, terms[..., SLIDE]
        self.from_v = terms.sum(axis=2)

        self.dip = np.minimum(np.abs(response.fault_dv[:, 1:]).max(axis=1, keepdims=True) / far.full_response_v, 1)
        # A plant, or a load, gives up about half of its active current in a dip, and a plant turns it to reactive.
        toward_v1 = np.exp(1j * np.angle(response.fault_v[:, 1, VALUE]))
        expected_a = (0.5 * response.load_a - 1j * far.reactive_a * toward_v1) * self.dip[:, 0]
        self.bus_di = np.array([response.bus_di] * len(far.passive))
        self.bus_di[..., 1, VALUE] += (1 - far.passive[:, None]) * expected_a

    def first_guess(self) -> Floats:
        """The far source as expected, and the resistances that then fit best."""
        unknowns = np.zeros((len(self.far.probability), len(self.place_pu), UNKNOWNS))
        centre, spread = self.far.centre[:, None], self.far.spread[:, None]
        fault_i = self._fault_currents(centre + unknowns)[0][..., VALUE]
        left_v = self.from_v[..., VALUE] + ((self.on_i - self.rows[1]) @ fault_i[..., None])[..., 0]
        for which, on in ((ARC_LOG_OHM, self.on_arc), (GROUND_LOG_OHM, self.on_ground)):
            for row in np.flatnonzero(on.any(axis=1))[:1]:
                log_ohm = np.log(np.abs(left_v[..., row]) / (np.abs(fault_i @ on[row]) + 1e-9) + 1e-9)
                unknowns[..., which] = np.clip((log_ohm - centre[..., which]) / spread[..., which], -2.5, 2.5)
        return unknowns

    def _fault_currents(self, values: Floats) -> tuple[Phasors, Phasors, Phasors]:
        """Those that balance the far bus; the share of a current there that reaches the fault; the source's own."""
        bus_dv = self.response.bus_dv
        source_s = 1 / source_impedances(values)
        source_s[..., 1:] *= self.far.passive[:, None, None]
        surplus_a = self.bus_di - source_s[..., None] * bus_dv
        share = np.asarray(-1 / surplus_a[..., FAULT], complex)
        currents = share[..., None] * surplus_a
        return currents, share, -source_s * (bus_dv[..., VALUE] + bus_dv[..., FAULT] * currents[..., VALUE])

    def linearise(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """Columns in standard deviations: the slopes by each unknown and by the place, then the residual.

        With them comes the logarithm of the factor that makes the residual's density the measured voltages'.
        """
        far = self.far
        values, slopes = far.values(unknowns)
        ground, arc = fault_resistances(values)
        ground, arc = ground * self.on_ground, arc * self.on_arc
        on_i = self.on_i + ground + arc
        currents, share, source_i = self._fault_currents(values)
        columns = self.from_v + on_i @ currents
        fault_i = currents[..., None, :, VALUE]

        ground_v, arc_v = (ground * fault_i).sum(axis=-1), (arc * fault_i).sum(axis=-1)
        by_source = on_i * (-share * source_i)[..., None, :]
        by_z0, by_z1 = by_source[..., 0], by_source[..., 1] + by_source[..., 2]
        by_unknown = np.stack([ground_v, arc_v, by_z1, 1j * by_z1, by_z0, 1j * by_z0], axis=-1)
        by_unknown *= slopes[..., None, :]

        # Moving the fault lengthens the drop and shortens the way to the far source; past the bus, only the drop.
        sliding = self.by_slide + on_i * currents[..., None, :, SLIDE] - self.on_v * self.past_bus_ohm[:, None]
        by_place = (sliding * fault_i).sum(axis=-1) - self.response.drop_v @ self.on_v.T

        # It is the source's own current that strays, so the source takes none of that back.
        stray_a = np.hypot(
            far.stray_share[:, None, None] * np.abs(source_i[..., 1:]), far.stray_a[:, None, None] * self.dip
        )
        next_line = NEXT_LINE_ERROR * self.onward * fault_i
        errors = np.concatenate(
            [
                columns[..., ERRORS:],
                on_i[..., 1:] * (stray_a / self.response.bus_di[:, 1:, FAULT])[..., None, :],
                next_line[..., :1],
                next_line[..., 1:2] + next_line[..., 2:],
            ],
            axis=-1,
        )
        path_v = FAULT_PATH_ERROR * np.abs(ground_v + arc_v) + self.known_error
        if self.to_ground:
            path_v[..., -1] += UNEQUAL_ARCS * np.abs(arc_v[..., -2])
        by_error = errors @ errors.conj().mT + (path_v**2 + 1e-12)[..., None] * np.eye(path_v.shape[-1])

        root = np.linalg.cholesky(by_error)
        whitened = np.linalg.solve(root, np.concatenate([by_unknown, by_place[..., None], columns[..., :1]], axis=-1))
        volume = (self.on_v * self.response.fault_dv[:, None] + on_i * fault_i)[
            ..., -len(self.sequences) :, self.sequences
        ]
        log_factor = np.linalg.slogdet(volume)[1] - np.log(np.diagonal(root, axis1=-2, axis2=-1).real).sum(axis=-1)
        return np.concatenate([whitened.real, whitened.imag], axis=-2), 2 * log_factor
