"""Fit one account with the fault on one leg: the smallest errors that make its equations true, at each place."""

from functools import cached_property

import numpy as np

from faultrec.arrays import Floats, distinct
from faultrec.frozen import frozen
from faultrec.location.two_ended.equations import Equations
from faultrec.location.two_ended.unknowns import Unknowns

NODES = 9  # along a leg; the residuals are all but straight between them
MOST_ROUNDS = 12
# Of an unknown that the equations are not straight in, as a logarithm or in radians or per unit.
LONGEST_STEP = 0.7
SHORT_STEP = 0.03  # straight to a two-thousandth
_PROBE = 1e-4


@frozen(eq=False)
class Fit:
    equations: Equations
    unknowns: Unknowns  # one trial: the best
    place_pu: float
    nodes_pu: Floats
    whitened: Floats  # (nodes, equations): the residuals with the fault at each node, as independent standard normals
    slopes: Floats  # (equations, unknowns): how each unknown moves them
    left: Floats  # the residuals at the best place
    chi2: float
    log_spread: float  # of the residuals, all together

    @property
    def freedom(self) -> float:
        """About half of the equations hold within their slack whatever is wrong, and test nothing."""
        return len(self.slopes) / 2

    @property
    def misfit(self) -> float:
        """χ² for each degree of freedom."""
        return self.chi2 / self.freedom

    @cached_property
    def by_place(self) -> Floats:
        """How the residuals move with the place, at the best one."""
        after = min(int(np.searchsorted(self.nodes_pu, self.place_pu, "right")), len(self.nodes_pu) - 1)
        return np.asarray(np.diff(self.whitened, axis=0)[after - 1] / np.diff(self.nodes_pu)[after - 1])

    def chi2_at(self, place_pu: Floats) -> Floats:
        return np.asarray((_between(self.nodes_pu, self.whitened, place_pu) ** 2).sum(axis=1))


def fit(equations: Equations, hopeless_chi2: float = np.inf) -> Fit:
    """By Gauss–Newton steps in the unknowns, with the best place on the whole leg taken at each."""
    leg = equations.leg
    corners = [each.at_pu for each in leg.route.stretches if leg.start_pu < each.at_pu < leg.end_pu]
    grid_pu = np.concatenate([np.linspace(leg.start_pu, leg.end_pu, NODES), corners])
    grid_pu = distinct(grid_pu)
    # A first look, with no errors at all, names the unknowns and finds a place to start from.
    named = Unknowns(np.zeros((len(grid_pu), 0)))
    residuals, slack = equations.residuals(named, grid_pu)
    place_pu, bends = _nearest_zero(grid_pu, residuals / slack), named.bends
    count, values, last_chi2 = len(bends), np.zeros(len(bends)), np.inf
    probes = _PROBE * np.eye(1 + count + len(grid_pu), count, -1)
    for _ in range(MOST_ROUNDS):
        places_pu = np.concatenate([np.full(1 + count, place_pu), grid_pu])
        residuals, slack = equations.residuals(named.with_values(values + probes), places_pu)
        jacobian = (residuals[1 : 1 + count] - residuals[0]).T / _PROBE
        spread = np.linalg.cholesky(jacobian @ jacobian.T + np.diag(slack**2))
        whiten = np.linalg.inv(spread)
        nodes_pu, rows = np.unique(places_pu.round(6), return_index=True)
        slopes, whitened = whiten @ jacobian, (residuals[rows] - jacobian @ values) @ whiten.T
        moved_from, place_pu = place_pu, place_pu if leg.kind == "through" else _nearest_zero(nodes_pu, whitened)
        left = _between(nodes_pu, whitened, np.array([place_pu]))[0]
        step, chi2 = -slopes.T @ left - values, float(left @ left)
        bend = np.abs(step * bends).max()
        values = values + step / max(1, bend / LONGEST_STEP)
        stalled = abs(chi2 - last_chi2) < 0.1 + 0.02 * chi2 and abs(place_pu - moved_from) < 0.003
        if max(bend, abs(place_pu - moved_from)) < SHORT_STEP or stalled or chi2 > hopeless_chi2:
            break
        last_chi2 = chi2
    best = named.with_values(values[None])
    return Fit(
        equations, best, place_pu, nodes_pu, whitened, slopes, left, chi2, float(np.log(spread.diagonal()).sum())
    )


def _between(nodes_pu: Floats, rows: Floats, place_pu: Floats) -> Floats:
    before = nodes_pu[1:-1].searchsorted(place_pu)
    share = ((place_pu - nodes_pu[before]) / (nodes_pu[before + 1] - nodes_pu[before]))[:, None]
    return np.asarray(rows[before] * (1 - share) + rows[before + 1] * share)


def _nearest_zero(nodes_pu: Floats, rows: Floats) -> float:
    steps = rows[1:] - rows[:-1]
    share = np.minimum(np.maximum(-np.vecdot(rows[:-1], steps) / (np.vecdot(steps, steps) + 1e-30), 0), 1)
    best = ((rows[:-1] + share[:, None] * steps) ** 2).sum(axis=1).argmin()
    return float(nodes_pu[best] + share[best] * (nodes_pu[best + 1] - nodes_pu[best]))
