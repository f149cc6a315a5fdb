"""Location from one end: how probable each place is, whatever lies at the far end.

The phasors are fitted first, along each leg of the line. Where they leave much in doubt on a line with one leg and
one circuit, the fault's transient is fitted with them.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Floats, distinct
from faultrec.frozen import frozen
from faultrec.location.interval import TAIL, Density, by_distance, quantiles
from faultrec.location.one_ended.likelihood import Fit, fit_places
from faultrec.location.one_ended.line_response import Path, Relay, has_parallel
from faultrec.location.one_ended.phasor_equations import PhasorEquations
from faultrec.location.one_ended.phasor_errors import with_errors
from faultrec.location.one_ended.remote_source import ARC_LOG_OHM, BUS_PU, GROUND_LOG_OHM, RemoteSources, place_prior
from faultrec.location.one_ended.transient import transient_of
from faultrec.location.one_ended.transient_equations import MOST_LEFT, TransientEquations, is_telling, place_error_pu
from faultrec.network.fault_boundary import BOUNDARIES
from faultrec.network.line import LineModel
from faultrec.network.route import Stretch
from faultrec.signals.instrument_errors import CT_ERROR
from faultrec.signals.measurement import Measurement
from faultrec.signals.series_capacitor import log_odds_past_capacitor, measured_capacitor
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import FAMILY, SINGLED_OUT

COARSE_STEP_PU = 0.05
PAST_BUS_PU = 1 + np.array([0.04, 0.1, 0.2, 0.35, 0.6, 1, 1.7, 3, 6])
PEAKS_REFINED = 4
TRANSIENT_PLACES = 28
POOR_FIT = 12.0  # a χ² that a true model of this size seldom passes
TRANSIENT_DOUBT = 0.05  # the chance that its model is wrong although it fits
# Most lines' Z0 is better than its bound suggests. The rest have another earth, earth wire or neighbour than was
# assumed. Each is a factor on the error and its probability, and together they have the stated 95% bound.
Z0_ERRORS = ((0.5, 0.73), (1.5, 0.27))


class _Case(NamedTuple):
    line: LineModel
    path: Path
    probability: float


@frozen(eq=False)
class Posterior:
    densities: tuple[Density, ...]  # a fault on the parallel circuit counts as that far past the far bus
    resistance_ohm: float  # at the likeliest place
    misfit: float  # the least χ²
    by_transient: bool = False


def locate(m: Measurement, fault: Trajectory | None, fault_type: str, line: LineModel, far: RemoteSources) -> Posterior:
    """`fault` is None when its waveforms are too distorted to be trusted beyond their phasors."""
    boundary, phase = BOUNDARIES[FAMILY[fault_type]], SINGLED_OUT[fault_type]
    paths = [Path(route) for route in line.routes if route.length_pu > route.own_from_pu]
    paths += [Path(line.routes[0], circuit=1)] * has_parallel(line)
    errors = Z0_ERRORS if line.z0_error and boundary.on_ground.any() else ((1.0, 1.0),)
    cases = [_Case(replace(line, z0_error=by * line.z0_error), path, share) for by, share in errors for path in paths]
    at = partial(PhasorEquations, relay=_relay(m, phase), boundary=boundary, far=far)
    fits = [_fitted(partial(at, line=case.line, path=case.path), _coarse_places(line, case.path)) for case in cases]
    which = GROUND_LOG_OHM if boundary.on_ground.any() else ARC_LOG_OHM
    posterior = _posterior(cases, fits, far, which, log_odds_past_capacitor(fault, line) if fault else 0.0)

    # A cable's screens, like a varistor, make its impedance at other frequencies anybody's guess.
    overhead = all(isinstance(part, Stretch) and part.kind == "overhead" for part in paths[0].route.parts)
    if fault is None or len(paths) > 1 or not overhead:
        return posterior
    usual, (place_pu, density) = cases[0], by_distance(posterior.densities[:1])
    nearest, low, high = quantiles(place_pu, density, np.array([0.001, TAIL, 1 - TAIL]))
    if high - low < 4 * place_error_pu(line, low) or nearest > 1:
        return posterior
    transient = transient_of(fault, phase, m.levels.healthy_v)
    if transient is None or not is_telling(transient, line):
        return posterior
    places = _across_interval(place_pu, density)
    phasors = at(places, usual.path, line=usual.line)
    equations = TransientEquations(places, transient, boundary, line, far)
    joint = fit_places(phasors, fits[0].unknowns_at(places), steps=7, transient=equations)
    left = joint.transient_left.flat[joint.log_likelihood.argmax()]
    if left > MOST_LEFT or joint.chi2.min() > posterior.misfit + POOR_FIT:
        return posterior
    return _refined(posterior, _posterior([usual], [joint], far, which, 0.0))


def _relay(m: Measurement, phase: int) -> Relay:
    parallel = None
    if m.parallel_di0 is not None:
        # A residual has the errors of three CTs, each carrying about what this circuit's do.
        error_a = CT_ERROR * (abs(m.parallel_di0) + np.abs(m.i).max() / 3) + m.i_error.max() / 3 + m.levels.least_a / 10
        parallel = m.parallel_di0, float(error_a)
    return Relay(with_errors(m, phase), m.levels.healthy_v, m.capacitor_v is not None, parallel)


def _coarse_places(line: LineModel, path: Path) -> Floats:
    """Evenly along the path's own leg, and on both sides of whatever makes the line change."""
    route, is_main = path.route, path == Path(line.routes[0])
    steps = max(round((route.length_pu - route.own_from_pu) / COARSE_STEP_PU), 3)
    changes = [part.at_pu for part in route.parts] + [
        each.at_pu + BUS_PU / 2 for each in route.capacitors if each.at_pu
    ]
    inside = [at_pu for at_pu in changes if route.own_from_pu < at_pu < route.length_pu]
    evenly = np.linspace(route.own_from_pu, route.length_pu, steps + 1)[path.circuit :]  # this bus is behind the relay
    return distinct(np.concatenate([evenly, inside, PAST_BUS_PU if is_main else []]).round(5))


def _fitted(at: Callable[[Floats], PhasorEquations], coarse_pu: Floats) -> Fit:
    """At the coarse places, and at more across each of the highest peaks."""
    coarse = at(coarse_pu)
    # A narrow peak could hide between places, so at first each may slide across its own cell.
    rough = fit_places(coarse, coarse.first_guess(), steps=7, slack_pu=np.gradient(coarse_pu) / 2)
    peaks = np.unravel_index(np.argsort(rough.log_likelihood, axis=None)[-PEAKS_REFINED:], rough.chi2.shape)
    across = np.array([-4, -2.2, -0.9, 0, 0.9, 2.2, 4]) * rough.spread_pu[peaks][:, None]
    added = np.abs((coarse_pu[peaks[1]] + rough.slide_pu[peaks])[:, None] + across).ravel()
    places = distinct(np.concatenate([coarse_pu, [1 + BUS_PU], added]).clip(*coarse_pu[[0, -1]]).round(5))
    return fit_places(at(places), rough.unknowns_at(places), steps=5)


def _across_interval(place_pu: Floats, density: Floats) -> Floats:
    """Places that crowd where the fault may be, and reach well into the tails."""
    crowding = density**0.25 / np.maximum(place_pu, 1) ** 2
    places = quantiles(place_pu, crowding, np.linspace(0, 1, TRANSIENT_PLACES))
    return distinct(np.append(places, [1, 1 + BUS_PU]).round(5))


def _posterior(
    cases: Sequence[_Case], fits: Sequence[Fit], far: RemoteSources, which: int, past_capacitor: float
) -> Posterior:
    """`which` is the unknown that is the fault's resistance, and `past_capacitor` the waveforms' log odds of that."""
    line = cases[0].line
    misfit, capacitor = min(float(fit.chi2.min()) for fit in fits), measured_capacitor(line)
    logs = []
    for (_, path, probability), fit in zip(cases, fits, strict=True):
        # A poor fit means that the errors were understated, so they are scaled up until it is a fair one.
        logs.append(np.logaddexp.reduce(fit.log_likelihood / max(1, misfit / POOR_FIT)) + np.log(probability))
        if capacitor and not path.circuit:
            logs[-1] += past_capacitor * capacitor.is_before(fit.place_pu)
    top, densities = max(log.max() for log in logs), []
    for (_, path, _), fit, log in zip(cases, fits, logs, strict=True):
        dense = np.interp(np.arange(0, len(log) - 0.9, 0.125), np.arange(len(log)), fit.place_pu)
        density = np.exp(np.interp(dense, fit.place_pu, log - top))
        if path.circuit:
            dense, density = 2 - dense[::-1], density[::-1]
        elif path.route is line.routes[0]:
            density *= place_prior(dense)
        densities.append(Density(path.route, dense, density))
    best = max(fits, key=lambda fit: fit.log_likelihood.max())
    log_ohm = far.values(best.unknowns)[0][..., which].flat[best.log_likelihood.argmax()]
    return Posterior(tuple(densities), float(np.exp(log_ohm)), misfit)


def _refined(by_phasors: Posterior, joint: Posterior) -> Posterior:
    """With most of the first case's probability placed as the joint fit places it."""
    (first, *others), (sharp,) = by_phasors.densities, joint.densities
    sharp = sharp._replace(density=sharp.density * (1 - TRANSIENT_DOUBT) * first.mass() / sharp.mass())
    first = first._replace(density=first.density * TRANSIENT_DOUBT)
    return replace(joint, densities=(sharp, first, *others), by_transient=True)
