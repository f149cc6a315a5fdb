"""Where the fault is by this end's record alone, in words."""

import numpy as np

from faultrec.conclusion.model import Position
from faultrec.conclusion.terminal_data import TerminalFault
from faultrec.location.model import Location
from faultrec.location.one_ended.posterior import locate
from faultrec.location.one_ended.remote_source import remote_sources
from faultrec.network.line import LineModel
from faultrec.settings.model import Line, Settings
from faultrec.signals.trajectory import Trajectory

NO_FIT_CHI2 = 150.0  # one end: errors would have to be four times what the instruments and line data allow
BY_TRANSIENT = "The phasors left the place in doubt, so the decaying offset that the far end fed was fitted as well."


def from_one_end(
    seen: TerminalFault, fault: Trajectory, line: Line, model: LineModel, settings: Settings, converter_here: bool
) -> Position:
    assert seen.type.answer
    m = seen.measurement
    far = remote_sources(m, line, settings.far_source, converter_here)
    posterior = locate(m, None if seen.saturation else fault, seen.type.answer, model, far)
    if posterior.misfit > NO_FIT_CHI2:
        return Position(
            unsettled=(
                "No single fault on a plain line explains these phasors: "
                "check the line data and the ratios, or give the far end's record.",
            )
        )
    low, middle, high = (posterior.quantile(share) for share in (0.025, 0.5, 0.975))
    if low > 1:
        return Position(
            False,
            evidence=(
                "The line's own impedance is too small to explain the voltages, so the fault lies past the far bus.",
            ),
        )
    if high - low > 0.9:
        reason = (
            "This end fed the fault too little to place it, "
            "on the line or past it; the far end's record (--remote) would."
        )
        return Position(unsettled=(reason,))
    resistance_ohm = float(np.interp(middle, posterior.place_pu, posterior.resistance_ohm))
    location = Location(
        middle, low, high, "one_ended", resistance_ohm, line.length_km, posterior.place_pu, posterior.density
    )
    return Position(True if high < 1 else None, location, evidence=(BY_TRANSIENT,) * posterior.by_transient)
