"""How the phases of an untransposed overhead line differ, for a line whose towers nobody described.

Three conductors in a row have their outer pair twice as far apart as the inner pairs. That lowers its mutual
reactance by ω·μ0·ln 2 / 2π, an eighth of X1, and makes its loop 8% longer and the other two 4% shorter. Triangular
towers give less, and which phase is in the middle is unknown. The ground and the earth wires do the same, more
weakly, to the self reactances. The sums Z1 and Z0 are the means, so the differences add up to nothing.
"""

import numpy as np

from faultrec.symmetrical import TO_PHASES, TO_SEQUENCES

# One standard deviation of one pair's, or one phase's, difference from the mean, over X1.
MUTUAL_SPREAD = 0.05
SELF_SPREAD = 0.02
TRANSPOSED_SHARE = 0.3  # a transposed line is even as a whole, but not as far as the fault

_TWO_WAYS = np.array([np.cos(2 * np.pi / 3 * np.arange(3)), np.sin(2 * np.pi / 3 * np.arange(3))])
_PAIR_WITHOUT = np.array([[0, 2, 1], [2, 1, 0], [1, 0, 2]])  # the phase that each pair leaves out
_IN_PHASES = [
    *(MUTUAL_SPREAD * way[_PAIR_WITHOUT] * (1 - np.eye(3)) for way in _TWO_WAYS),
    *(SELF_SPREAD * np.diag(way) for way in _TWO_WAYS),
]

# (4, 3, 3), between sequences referred to phase A. Each times the overhead X1 and a real standard normal adds to Z.
COUPLINGS = 1j * TO_SEQUENCES @ np.array(_IN_PHASES) @ TO_PHASES
