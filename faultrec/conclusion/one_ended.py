"""Location from one end: how well a fault at each place explains the record, whatever lies at the far end.

At each place the measured phasors are carried down the line. The far source then fixes the fault current, and
the fault's boundary conditions leave a residual. Every error and unknown is a standard normal; those that act
linearly are integrated out exactly, and the rest by Gauss-Newton and Laplace's approximation.
"""

from dataclasses import dataclass

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.conclusion.boundary import BOUNDARIES, Boundary
from faultrec.conclusion.far_end import (
    ARC_LOG_OHM,
    BUS_PU,
    GROUND_LOG_OHM,
    FarEnds,
    place_prior,
    source_impedances,
    stretched,
)
from faultrec.conclusion.line_model import LineModel
from faultrec.conclusion.measurement import Measurement
from faultrec.signals.sequence import FAMILY, SINGLED_OUT, TO_PHASES, TO_SEQUENCES

MEMORY_DRIFT_HZ = 0.01  # how well a few cycles give the frequency that carries the pre-fault phasors forward
NEXT_LINE_ERROR = 0.25  # past the far bus, impedances are only like this line's
FAULT_PATH_ERROR = 0.003  # a fault path is not quite a pure resistance
UNEQUAL_ARCS = 0.1

COARSE_PU = np.concatenate([np.linspace(0, 1, 21), 1 + np.array([0.04, 0.1, 0.2, 0.35, 0.6, 1, 1.7, 3, 6])])
PEAKS_REFINED = 4
POOR_FIT = 12.0  # a χ² that a true model of this size seldom passes


@dataclass(frozen=True, eq=False)
class Posterior:
    place_pu: Floats
    density: Floats
    resistance_ohm: Floats
    misfit: float  # the least χ²

    def quantile(self, share: float) -> float:
        mass = np.concatenate([[0], np.cumsum(np.diff(self.place_pu) * (self.density[1:] + self.density[:-1]) / 2)])
        return float(np.interp(share * mass[-1], mass, self.place_pu))


def locate(m: Measurement, fault_type: str, line: LineModel, far: FarEnds) -> Posterior:
    boundary, phasors = BOUNDARIES[FAMILY[fault_type]], _with_errors(m, SINGLED_OUT[fault_type])
    # A narrow peak could hide between places, so at first each may slide across its own cell.
    coarse = _Places(COARSE_PU, phasors, boundary, line, far)
    rough = coarse.fit(coarse.first_guess(), slack_pu=np.gradient(COARSE_PU) / 2, steps=7)
    places = _refined(rough)
    cell = np.minimum(np.searchsorted(COARSE_PU, places, "right"), len(COARSE_PU) - 1) - 1
    share = ((places - COARSE_PU[cell]) / np.diff(COARSE_PU)[cell])[:, None]
    start = rough.unknowns[:, cell] * (1 - share) + rough.unknowns[:, cell + 1] * share
    fit = _Places(places, phasors, boundary, line, far).fit(start, slack_pu=np.zeros(len(places)), steps=5)
    unknowns, log_likelihood, chi2 = fit.unknowns, fit.log_likelihood, fit.chi2

    # A poor fit means that the errors were understated, so they are scaled up until it is a fair one.
    log_density = np.logaddexp.reduce(log_likelihood / max(1, chi2.min() / POOR_FIT))
    which = GROUND_LOG_OHM if boundary.on_ground.any() else ARC_LOG_OHM
    best = log_likelihood.argmax(axis=0)
    log_ohm = (
        far.centre[best, which] + far.spread[best, which] * stretched(unknowns[best, np.arange(len(places)), which])[0]
    )

    dense = np.interp(np.arange(0, len(places) - 0.9, 0.125), np.arange(len(places)), places)
    density = np.exp(np.interp(dense, places, log_density - log_density.max())) * place_prior(dense)
    return Posterior(
        dense, density / np.trapezoid(density, dense), np.exp(np.interp(dense, places, log_ohm)), float(chi2.min())
    )


@dataclass(frozen=True, eq=False)
class _Fit:
    """By account of the far end and by place."""

    unknowns: Floats
    log_likelihood: Floats  # with the unknowns integrated out
    chi2: Floats
    slide_pu: Floats  # how far the place would move if it were free to
    spread_pu: Floats


def _refined(rough: _Fit) -> Floats:
    """The coarse places, and more across each of the highest peaks."""
    peaks = np.unravel_index(np.argsort(rough.log_likelihood, axis=None)[-PEAKS_REFINED:], rough.chi2.shape)
    across = np.array([-4, -2.2, -0.9, 0, 0.9, 2.2, 4]) * rough.spread_pu[peaks][:, None]
    added = (COARSE_PU[peaks[1]] + rough.slide_pu[peaks])[:, None] + across
    return np.unique(np.concatenate([COARSE_PU, [1 + BUS_PU], np.abs(added).ravel().clip(max=COARSE_PU[-1])]).round(5))


def _with_errors(m: Measurement, phase: int) -> Phasors:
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
    return np.asarray((TO_PHASES[phase][:, None] * TO_SEQUENCES) @ np.concatenate(blocks, axis=2))


class _Places:
    """Arrays run over (accounts of the far end, places, sequences or equations, columns)."""

    def __init__(self, place_pu: Floats, phasors: Phasors, boundary: Boundary, line: LineModel, far: FarEnds) -> None:
        self.boundary, self.far = boundary, far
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
        self.local_i, self.z_ohm, self.short_of_bus = (a * i - c * v)[..., 0], line.z_ohm, place_pu[:, None] <= 1
        self.rest = line.two_port(1 - on_line)
        # Past the far bus, the whole fault current flows through the next line.
        self.onward = boundary.on_v * (line.z_ohm * (place_pu - on_line)[:, None])[:, None]

    def first_guess(self) -> Floats:
        """The far source as expected, and the resistances that then fit best."""
        unknowns = np.zeros((len(self.far.probability), len(self.dv), 6))
        centre, spread = self.far.centre[:, None], self.far.spread[:, None]
        fault_i = self.di[..., 0] - self._far_admittance(centre + unknowns)[0] * self.dv[..., 0]
        left_v = self.from_v[..., 0] - (self.onward @ fault_i[..., None])[..., 0]
        for which, on in ((ARC_LOG_OHM, self.boundary.on_arc), (GROUND_LOG_OHM, self.boundary.on_ground)):
            for row in np.flatnonzero(on.any(axis=1))[:1]:
                log_ohm = np.log(np.abs(left_v[..., row]) / (np.abs(fault_i @ on[row]) + 1e-9) + 1e-9)
                unknowns[..., which] = np.clip((log_ohm - centre[..., which]) / spread[..., which], -2.5, 2.5)
        return unknowns

    def fit(self, unknowns: Floats, slack_pu: Floats, steps: int) -> _Fit:
        for step in range(steps):
            residual, by_unknown, by_place, by_error, volume = self._linearise(unknowns)
            by_place *= slack_pu[:, None, None]
            covariance = by_unknown @ by_unknown.mT + by_place * by_place.mT + by_error
            target = by_unknown @ unknowns[..., None] - residual[..., None]
            pull = np.linalg.solve(covariance, target)
            move = (by_unknown.mT @ pull)[..., 0] - unknowns
            longest = np.abs(move).max(axis=-1, keepdims=True)
            # Ever shorter steps, so that a fit which would swing between two points settles between them.
            unknowns = np.clip(unknowns + move / np.maximum(1, longest * (0.7 + 0.3 * step)), -6, 6)
        # A fit that still wants to move far has promised more than its linear model can keep.
        chi2 = (target * pull).sum(axis=(-2, -1)) + np.maximum(longest[..., 0] - 1, 0) ** 2
        log_likelihood = -(chi2 + np.linalg.slogdet(covariance)[1]) / 2 + 2 * np.linalg.slogdet(volume)[1]
        slide = (by_place * pull).sum(axis=(-2, -1))
        spread = np.sqrt(np.abs(1 - (by_place * np.linalg.solve(covariance, by_place)).sum(axis=(-2, -1))))
        return _Fit(
            unknowns, log_likelihood + np.log(self.far.probability)[:, None], chi2, slide * slack_pu, spread * slack_pu
        )

    def _far_admittance(self, values: Floats) -> tuple[Phasors, Phasors]:
        """What the fault sees toward the far end, and its derivative by the logarithm of the source's impedance."""
        a, b, c = self.rest
        source_s = 1 / source_impedances(values)
        source_s[..., 1:] *= self.far.passive[:, None, None]
        through = 1 / (a + b * source_s)
        return (c + a * source_s) * through, -source_s * through**2

    def _linearise(self, unknowns: Floats) -> tuple[Floats, Floats, Floats, Floats, Phasors]:
        """The residual, its Jacobians by the unknowns and the place, its covariance from the errors, and the change of volume."""
        boundary, far = self.boundary, self.far
        shape, slope = stretched(unknowns)
        values = far.centre[:, None] + far.spread[:, None] * shape
        ground, arc = (np.exp(values[..., which, None, None]) for which in (GROUND_LOG_OHM, ARC_LOG_OHM))
        ground, arc = ground * boundary.on_ground, arc * boundary.on_arc
        on_i = boundary.on_i + ground + arc - self.onward
        far_s, far_slope = self._far_admittance(values)
        currents = self.di - far_s[..., None] * self.dv
        columns = self.from_v + on_i @ currents
        fault_i, dv = currents[..., None, :, 0], self.dv[..., 0]

        ground_v, arc_v = (ground * fault_i).sum(axis=-1), (arc * fault_i).sum(axis=-1)
        by_source = on_i * (-far_slope * dv)[..., None, :]
        by_z0, by_z1 = by_source[..., 0], by_source[..., 1] + by_source[..., 2]
        by_unknown = np.stack([ground_v, arc_v, by_z1, 1j * by_z1, by_z0, 1j * by_z0], axis=-1)
        by_unknown *= (far.spread[:, None] * slope)[..., None, :]

        # Moving the fault lengthens the drop and shortens the way to the far source; past the bus, only the drop.
        sliding = self.z_ohm * far_s * fault_i[..., 0, :] * self.short_of_bus
        drop_v = self.z_ohm * np.where(self.short_of_bus, self.local_i, fault_i[..., 0, :])
        by_place = on_i @ sliding[..., None] - boundary.on_v @ drop_v[..., None]

        response = np.minimum(np.abs(dv[:, 1:]).max(axis=1, keepdims=True) / far.full_response_v, 1)
        stray_a = np.hypot(
            far.stray_share[:, None, None] * np.abs(far_s * dv)[..., 1:], far.stray_a[:, None, None] * response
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

        # The residual's density becomes the measured voltages' through this Jacobian.
        volume = (boundary.on_v * dv[:, None] + on_i * fault_i)[..., boundary.sequences]
        upper, lower = (
            np.concatenate([by_error.real, -by_error.imag], -1),
            np.concatenate([by_error.imag, by_error.real], -1),
        )
        return (
            _real(columns[..., :1])[..., 0],
            _real(by_unknown),
            _real(by_place),
            np.concatenate([upper, lower], -2),
            volume,
        )


def _real(columns: Phasors) -> Floats:
    return np.concatenate([columns.real, columns.imag], axis=-2)
