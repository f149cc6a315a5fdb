"""How far the fault's transient is from what a fault at each place would give.

The phasors alone cannot tell a place from the far source's angle. But that source feeds its own decaying offset
through the fault's resistance, and the voltage that this leaves shows its size and its X/R. The equations are
the phasors', at many complex frequencies, with the far source a resistance and an inductance.
"""

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.location.one_ended.remote_source import (
    NEXT_LINE_ERROR,
    UNKNOWNS,
    RemoteSources,
    fault_resistances,
    source_impedances,
)
from faultrec.location.one_ended.transient import FROM_CLARKE, Transient
from faultrec.network.asymmetry import MUTUAL_SPREAD
from faultrec.network.fault_boundary import Boundary
from faultrec.network.line import LineModel
from faultrec.network.route import Places
from faultrec.network.two_port import TwoPort

SAMPLES_PER_FREEDOM = 3  # what a wrong model leaves is smooth, so neighbouring samples err together
# These three are fractions of the healthy voltage.
LEAST_LEFT = 1e-4  # a step or two of a 16-bit recorder
VOLTAGE_BIAS = 3e-4  # noise that has not averaged out; the far source, an inductance, would integrate it
MOST_LEFT = 1e-3  # a fit that leaves more has met something that the model lacks, such as a converter at the far end
# These are one standard deviation each.
PLACE_ERROR_PU = 0.01  # the line's resistance and inductance are stated for the power frequency only
OFFSET_LOSS_PER_S = 1.0  # a CT passes an offset with a time constant of about a second
CVT_Q = 0.2  # a CVT's tuned reactance over its burden
ARC_OFFSET_ERROR = 0.5  # a square wave's resistance to an offset is half that to the fundamental

_ZERO = np.array([[1], [0], [0]])
_AERIAL = 1 - _ZERO


class TransientEquations:
    """Arrays run over (accounts of the far end, places, modes or equations, frequencies)."""

    def __init__(self, place_pu: Floats, transient: Transient, boundary: Boundary, line: LineModel, far: RemoteSources):
        self.transient, self.far = transient, far
        p, dv, di = transient.p, transient.dv, transient.di
        rows = np.array([boundary.on_v, boundary.on_i, boundary.on_ground, boundary.on_arc]) @ FROM_CLARKE
        rows = np.concatenate([rows.real, rows.imag], axis=1)
        self.on_v, self.on_i, self.on_ground, self.on_arc = rows[:, rows.any(axis=(0, 2))]
        self.freedom = len(self.on_v) * transient.to_time.shape[1] / SAMPLES_PER_FREEDOM

        places = place_pu[:, None, None]
        on_line, self.short_of_bus = np.minimum(places, 1), places <= 1
        route = line.routes[0]
        a, b, c, d = _at_frequencies(route.two_port(0.0, place_pu[:, None], p=p[:, None]))
        self.rest = _at_frequencies(route.two_port(place_pu[:, None], 1.0, p=p[:, None]))
        self.z_ohm = _in_series(np.array([route.stretches[n].z_ohm for n in route.stretch_at(place_pu)]), p)
        self.onward_ohm = _in_series(line.z_ohm, p) * (places - on_line)
        half_cell_pu = np.gradient(places, axis=0) / 2
        self.place_error_pu = np.hypot(place_error_pu(line, places), half_cell_pu)

        # Carson's earth return, less its value at the power frequency: its resistance grows as its inductance falls.
        earth_return_ohm = (route.z_ohm(place_pu, "overhead").real @ [1, -1, 0])[:, None, None]
        earth_ohm = _ZERO * earth_return_ohm * (-2 / np.pi * p * np.log(p) - 1)
        bias_v = np.eye(3)[..., None] * VOLTAGE_BIAS / (2 * np.pi * p)
        lost_i, cvt_v, none = di * OFFSET_LOSS_PER_S / (transient.omega * p), dv * CVT_Q * (p + 1 / p), 0 * dv
        # At the fault, (columns, 1, places, modes, frequencies): the values first, then what each error adds to them.
        at_relay = [(dv, di), (none, lost_i), *((v, none) for v in (transient.dv_error, cvt_v, *bias_v))]
        self.dv = np.array([*(a * v - b * i for v, i in at_relay), -earth_ohm * di])[:, None]
        self.di = np.array([*(d * i - c * v for v, i in at_relay), 0 * c])[:, None]

    def variance(self, left: Floats) -> Floats:
        """Of each sample, judged by what the fit leaves: nobody knows beforehand how well the model can fit."""
        return SAMPLES_PER_FREEDOM * (LEAST_LEFT**2 + left**2)

    def log_likelihood(self, left: Floats) -> Floats:
        """Student's t."""
        return np.asarray(-self.freedom / 2 * np.log(self.variance(left)))

    def linearise(self, unknowns: Floats) -> Floats:
        """Columns over the healthy voltage: the slopes by each unknown, what each error adds, and the residual."""
        values, slopes = self.far.values(unknowns)
        p, (a, b, c, d) = self.transient.p, self.rest
        ground, arc = fault_resistances(values)
        path = ground * self.on_ground + arc * self.on_arc
        source_ohm = source_impedances(values)
        z, turned_z = _in_series(source_ohm, p), _in_series(1j * source_ohm, p)
        loop_ohm = d * z + b
        far_s = (c * z + a) / loop_ohm

        def residual_of(i: Phasors) -> Phasors:
            """A healthy phase's current counts as the voltage that it would drop toward the far source."""
            return np.asarray(path @ i + loop_ohm[..., 1:2, :] * (self.on_i @ i) - self.on_v @ (self.onward_ohm * i))

        currents = self.di - far_s * self.dv
        residual, *by_error = self.on_v @ self.dv + residual_of(currents)
        fault_i, by_source = currents[0], self.dv[0] / loop_ohm**2
        ground_v, arc_v = ground * (self.on_ground @ fault_i), arc * (self.on_arc @ fault_i)
        by_far = [
            residual_of(by_source * change) + (d * change)[..., 1:2, :] * (self.on_i @ fault_i)
            for change in (z * _AERIAL, turned_z * _AERIAL, z * _ZERO, turned_z * _ZERO)
        ]

        drop_v = self.z_ohm * np.where(self.short_of_bus, self.di[0], fault_i)
        by_place = residual_of(self.z_ohm * far_s * fault_i * self.short_of_bus) - self.on_v @ drop_v
        by_error += [
            by_place * self.place_error_pu,
            ARC_OFFSET_ERROR * (arc_v + ground_v * np.minimum(arc / ground, 1)),  # a path to ground has an arc too
            *(NEXT_LINE_ERROR * self.on_v @ (self.onward_ohm * fault_i * modes) for modes in (_AERIAL, _ZERO)),
        ]
        waves = self.transient.in_time(np.stack([ground_v, arc_v, *by_far, *by_error, residual], axis=2))
        columns = waves.reshape(*waves.shape[:3], -1).mT
        columns[..., :UNKNOWNS] *= slopes[..., None, :]
        return columns


def place_error_pu(line: LineModel, place_pu: Places) -> Floats:
    """What the line's data leave in doubt, however well the transient fits."""
    data_error = np.hypot(line.z1_error, line.asymmetry * MUTUAL_SPREAD)
    return np.asarray(np.hypot(PLACE_ERROR_PU, data_error * place_pu))


def is_telling(transient: Transient, line: LineModel) -> bool:
    """Whether there is more of a transient than a good fit may leave. A test set's records have none."""
    volts = transient.in_time(np.array([transient.dv, _in_series(line.z_ohm, transient.p) * transient.di]))
    return bool(np.sqrt((volts**2).mean(axis=-1)).max() > MOST_LEFT)


def _at_frequencies(port: TwoPort) -> TwoPort:
    return TwoPort(*(each.mT for each in port))


def _in_series(z_ohm: Phasors, p: Phasors) -> Phasors:
    """The resistances and inductances that give these impedances, at other frequencies."""
    return np.asarray(z_ohm.real[..., None] + z_ohm.imag[..., None] * p)
