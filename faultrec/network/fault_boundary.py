"""What each family of faults demands of the sequence voltages and currents at the fault.

With the components referred to the phase singled out, each row of

    (on_v @ VF) + (on_i + Rground·on_ground + Rarc·on_arc) @ IF = 0

is one complex equation. Rarc lies between the two phases in BC, and in each phase in BCG and ABC.
"""

import numpy as np

from faultrec.arrays import Floats
from faultrec.frozen import frozen


@frozen(eq=False)
class Boundary:
    sequences: list[int]  # those that the fault drives
    on_v: Floats
    on_i: Floats
    on_ground: Floats
    on_arc: Floats


def _boundary(sequences: list[int], *rows: dict[str, tuple[int, int, int]]) -> Boundary:
    return Boundary(
        sequences, *(np.array([row.get(key, (0, 0, 0)) for row in rows], float) for key in ("v", "i", "ground", "arc"))
    )


BOUNDARIES = {
    "AG": _boundary([0, 1, 2], {"i": (0, 1, -1)}, {"i": (2, -1, -1)}, {"v": (1, 1, 1), "ground": (-1, -1, -1)}),
    "BC": _boundary([1, 2], {"i": (0, 1, 1)}, {"v": (0, 2, -2), "arc": (0, -1, 1)}),
    "BCG": _boundary(
        [0, 1, 2],
        {"i": (1, 1, 1)},
        {"v": (0, 1, -1), "arc": (0, -1, 1)},
        {"v": (2, -1, -1), "ground": (-6, 0, 0), "arc": (-2, 1, 1)},
    ),
    "ABC": _boundary([1], {"v": (0, 1, 0), "arc": (0, -1, 0)}),
}
