"""The likelihood of a fault at each place, with all else integrated out by Gauss-Newton and Laplace's approximation.

The unknowns and the errors are standard normals.
"""

import numpy as np

from faultrec.arrays import Floats
from faultrec.frozen import frozen
from faultrec.location.one_ended.phasor_equations import PhasorEquations
from faultrec.location.one_ended.remote_source import UNKNOWNS
from faultrec.location.one_ended.transient_equations import MOST_LEFT, TransientEquations

# The columns: the unknowns, the slide of the place, the transient's own errors, and last the residual.
_SLIDE = UNKNOWNS
_OF_PHASORS = np.array([*range(_SLIDE + 1), -1])


@frozen(eq=False)
class Fit:
    """By account of the far end and by place."""

    place_pu: Floats
    unknowns: Floats
    log_likelihood: Floats
    chi2: Floats  # of the phasors and the priors
    slide_pu: Floats  # how far the place would move if it were free to
    spread_pu: Floats
    transient_left: Floats  # RMS, over the healthy voltage

    def unknowns_at(self, place_pu: Floats) -> Floats:
        position = np.interp(place_pu, self.place_pu, np.arange(len(self.place_pu)))
        cell = np.minimum(position.astype(int), len(self.place_pu) - 2)
        share = (position - cell)[:, None]
        return np.asarray(self.unknowns[:, cell] * (1 - share) + self.unknowns[:, cell + 1] * share)


def fit_places(
    phasors: PhasorEquations,
    unknowns: Floats,
    steps: int,
    slack_pu: Floats | float = 0.0,
    transient: TransientEquations | None = None,
) -> Fit:
    left = np.full(unknowns.shape[:-1], MOST_LEFT)
    for step in range(steps):
        columns, log_factor = phasors.linearise(unknowns)
        columns[..., _SLIDE] *= np.reshape(slack_pu, (-1, 1))
        columns = _from_zero(columns, unknowns)
        gram = columns.mT @ columns
        if transient:
            waves = np.insert(_from_zero(transient.linearise(unknowns), unknowns), _SLIDE, 0, axis=-1)
            gram, of_phasors = waves.mT @ waves / transient.variance(left)[..., None, None], gram
            gram[..., _OF_PHASORS[:, None], _OF_PHASORS] += of_phasors
        precision = gram[..., :-1, :-1] + np.eye(gram.shape[-1] - 1)
        best = np.asarray(-np.linalg.solve(precision, gram[..., :-1, -1:])[..., 0], float)
        if transient:
            left = np.sqrt(_squares_left(waves, best) / waves.shape[-2])
        move = best[..., :UNKNOWNS] - unknowns
        longest = np.abs(move).max(axis=-1, keepdims=True)
        # Ever shorter steps, so that a fit which would swing between two points settles between them.
        unknowns = np.clip(unknowns + move / np.maximum(1, longest * (0.7 + 0.3 * step)), -6, 6)

    # A fit that still wants to move far has promised more than its linear model can keep.
    chi2 = _squares_left(columns, best) + (best**2).sum(axis=-1) + np.maximum(longest[..., 0] - 1, 0) ** 2
    log_likelihood = np.log(phasors.far.probability)[:, None] + log_factor
    log_likelihood -= (chi2 + np.linalg.slogdet(precision)[1]) / 2
    if transient:
        log_likelihood += transient.log_likelihood(left)
    spread = np.sqrt(np.abs(np.linalg.inv(precision)[..., _SLIDE, _SLIDE]))
    return Fit(phasors.place_pu, unknowns, log_likelihood, chi2, best[..., _SLIDE] * slack_pu, spread * slack_pu, left)


def _from_zero(columns: Floats, unknowns: Floats) -> Floats:
    """With the residual as it would be if every unknown were zero, which is where their priors are centred."""
    return np.concatenate([columns[..., :-1], columns[..., -1:] - columns[..., :UNKNOWNS] @ unknowns[..., None]], -1)


def _squares_left(columns: Floats, best: Floats) -> Floats:
    residual = columns[..., :-1] @ best[..., : columns.shape[-1] - 1, None] + columns[..., -1:]
    return np.asarray((residual**2).sum(axis=(-2, -1)))
