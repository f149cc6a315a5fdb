"""Where the fault is by this end's record alone, in words."""

import numpy as np

from faultrec.conclusion.fault_type import Finding
from faultrec.conclusion.model import Caution, Position
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.end import End
from faultrec.location.model import Location
from faultrec.location.one_ended.posterior import locate
from faultrec.location.one_ended.remote_source import remote_sources
from faultrec.network.line import model_line
from faultrec.signals.trajectory import Trajectory

NO_FIT_CHI2 = 150.0  # one end: errors would have to be four times what the instruments and line data allow
BY_TRANSIENT = "The phasors left the place in doubt, so the decaying offset that the far end fed was fitted as well."


_NO_LOCATION = {
    "series_capacitor": "a series capacitor",
    "tap": "a tap",
    "wiring": "the measurement in doubt",
    "line_data": "the line data in doubt",
}


def from_one_end(
    end: End, fault: Trajectory, seen: TerminalFault, local: TerminalData, cautions: list[Caution], converter_here: bool
) -> Position:
    if obstacle := _obstacle(end, local, seen.type, cautions):
        return Position(unsettled=(obstacle,))
    assert local.line
    line, settings = local.line, end.settings
    model = model_line(line, local.nominal_hz, parallel=any(caution.kind == "parallel_line" for caution in cautions))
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


def _obstacle(end: End, local: TerminalData, kind: Finding, cautions: list[Caution]) -> str | None:
    """What rules out a location from this end alone."""
    waveforms = end.detection.waveforms
    if troubles := [_NO_LOCATION[caution.kind] for caution in cautions if caution.kind in _NO_LOCATION]:
        return f"The location is withheld: with {troubles[0]} it could be far off."
    if local.line is None:
        if end.settings.line:
            return (
                "The location needs the record and the line in the same ohms: "
                "give ct_ratio and vt_ratio under [channels]."
            )
        return "The location needs line data: give [line] in faultrec.toml (see faultrec init), or --z1 and --z0."
    if kind.answer is None or not waveforms.has_voltages:
        return "The location needs the fault's type and this end's voltages."
    if kind.answer.endswith("G") and local.line.z0_ohm is None:
        return "The location of a ground fault needs Z0: give r0_ohm and x0_ohm under [line], or --z0."
    if kind.answer.endswith("G") and not (waveforms.has_v0 and waveforms.has_i0):
        return "The location of a ground fault needs three currents and three voltages to ground."
    return None
