"""Location from one end: how probable each place is, whatever lies at the far end.

The phasors are fitted first. Where they leave much in doubt, the fault's transient is fitted with them.
"""

from dataclasses import dataclass

import numpy as np

from faultrec.arrays import Floats, distinct
from faultrec.location.one_ended.likelihood import Fit, fit_places
from faultrec.location.one_ended.phasor_equations import PhasorEquations, with_errors
from faultrec.location.one_ended.remote_source import ARC_LOG_OHM, BUS_PU, GROUND_LOG_OHM, RemoteSources, place_prior
from faultrec.location.one_ended.transient import transient_of
from faultrec.location.one_ended.transient_equations import MOST_LEFT, PLACE_ERROR_PU, TransientEquations, is_telling
from faultrec.network.fault_boundary import BOUNDARIES, Boundary
from faultrec.network.line import LineModel
from faultrec.signals.measurement import Measurement
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import FAMILY, SINGLED_OUT

COARSE_PU = np.concatenate([np.linspace(0, 1, 21), 1 + np.array([0.04, 0.1, 0.2, 0.35, 0.6, 1, 1.7, 3, 6])])
PEAKS_REFINED = 4
TRANSIENT_PLACES = 28
POOR_FIT = 12.0  # a χ² that a true model of this size seldom passes
TRANSIENT_DOUBT = 0.05  # the chance that its model is wrong although it fits


@dataclass(frozen=True, eq=False)
class Posterior:
    place_pu: Floats
    density: Floats
    resistance_ohm: Floats
    misfit: float  # the least χ²
    by_transient: bool = False

    def quantile(self, share: float) -> float:
        return float(_quantiles(self.place_pu, self.density, np.array(share)))


def locate(m: Measurement, fault: Trajectory | None, fault_type: str, line: LineModel, far: RemoteSources) -> Posterior:
    """`fault` is None when its waveforms are too distorted to be trusted beyond their phasors."""
    boundary, phase = BOUNDARIES[FAMILY[fault_type]], SINGLED_OUT[fault_type]
    phasors = with_errors(m, phase)

    def at(place_pu: Floats) -> PhasorEquations:
        return PhasorEquations(place_pu, phasors, boundary, line, far)

    # A narrow peak could hide between places, so at first each may slide across its own cell.
    coarse = at(COARSE_PU)
    rough = fit_places(coarse, coarse.first_guess(), steps=7, slack_pu=np.gradient(COARSE_PU) / 2)
    places = _across_peaks(rough)
    fine = fit_places(at(places), rough.unknowns_at(places), steps=5)
    posterior = _posterior(fine, boundary, far)

    narrow = posterior.quantile(0.975) - posterior.quantile(0.025) < 4 * PLACE_ERROR_PU
    if fault is None or narrow or posterior.quantile(0.001) > 1:
        return posterior
    transient = transient_of(fault, phase, m.levels.healthy_v)
    if transient is None or not is_telling(transient, line):
        return posterior
    places = _across_interval(posterior)
    misfit = TransientEquations(places, transient, boundary, line, far)
    joint = fit_places(at(places), fine.unknowns_at(places), steps=7, transient=misfit)
    left = joint.transient_left.flat[joint.log_likelihood.argmax()]
    if left > MOST_LEFT or joint.chi2.min() > posterior.misfit + POOR_FIT:
        return posterior
    return _hedged(_posterior(joint, boundary, far), posterior)


def _across_peaks(rough: Fit) -> Floats:
    """The coarse places, and more across each of the highest peaks."""
    peaks = np.unravel_index(np.argsort(rough.log_likelihood, axis=None)[-PEAKS_REFINED:], rough.chi2.shape)
    across = np.array([-4, -2.2, -0.9, 0, 0.9, 2.2, 4]) * rough.spread_pu[peaks][:, None]
    added = (COARSE_PU[peaks[1]] + rough.slide_pu[peaks])[:, None] + across
    return distinct(np.concatenate([COARSE_PU, [1 + BUS_PU], np.abs(added).ravel().clip(max=COARSE_PU[-1])]).round(5))


def _across_interval(posterior: Posterior) -> Floats:
    """Places that crowd where the fault may be, and reach well into the tails."""
    crowding = posterior.density**0.25 / np.maximum(posterior.place_pu, 1) ** 2
    places = _quantiles(posterior.place_pu, crowding, np.linspace(0, 1, TRANSIENT_PLACES))
    return distinct(np.append(places, [1, 1 + BUS_PU]).round(5))


def _posterior(fit: Fit, boundary: Boundary, far: RemoteSources) -> Posterior:
    places, each = fit.place_pu, np.arange(len(fit.place_pu))
    # A poor fit means that the errors were understated, so they are scaled up until it is a fair one.
    log_density = np.logaddexp.reduce(fit.log_likelihood / max(1, fit.chi2.min() / POOR_FIT))
    which = GROUND_LOG_OHM if boundary.on_ground.any() else ARC_LOG_OHM
    log_ohm = far.values(fit.unknowns)[0][fit.log_likelihood.argmax(axis=0), each, which]

    dense = np.interp(np.arange(0, len(places) - 0.9, 0.125), each, places)
    density = np.exp(np.interp(dense, places, log_density - log_density.max())) * place_prior(dense)
    resistance_ohm = np.exp(np.interp(dense, places, log_ohm))
    return Posterior(dense, density / np.trapezoid(density, dense), resistance_ohm, float(fit.chi2.min()))


def _hedged(joint: Posterior, by_phasors: Posterior) -> Posterior:
    places = distinct(np.append(joint.place_pu, by_phasors.place_pu))
    trusting, doubting = (np.interp(places, each.place_pu, each.density) for each in (joint, by_phasors))
    density = (1 - TRANSIENT_DOUBT) * trusting + TRANSIENT_DOUBT * doubting
    return Posterior(places, density, np.interp(places, joint.place_pu, joint.resistance_ohm), joint.misfit, True)


def _quantiles(place_pu: Floats, density: Floats, shares: Floats) -> Floats:
    mass = np.concatenate([[0], np.cumsum(np.diff(place_pu) * (density[1:] + density[:-1]) / 2)])
    return np.asarray(np.interp(shares * mass[-1], mass, place_pu))
