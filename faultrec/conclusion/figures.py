"""Numbers in the conclusion's sentences."""

import numpy as np


def three_figures(value: float) -> str:
    """4.00, 22.5 and 1230, where the "g" format gives 4 and 1.23e+03."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:.{max(2 - int(np.floor(np.log10(abs(rounded) or 1))), 0)}f}"
