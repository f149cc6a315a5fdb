"""Where the fault is by this end's record alone, in words."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace

from faultrec.conclusion.fault_type import Finding
from faultrec.conclusion.model import Caution, Position
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.end import End
from faultrec.location.interval import TAIL, Density, location_of, share_on_line
from faultrec.location.model import Location
from faultrec.location.one_ended.line_response import has_parallel
from faultrec.location.one_ended.posterior import locate
from faultrec.location.one_ended.remote_source import remote_sources
from faultrec.network.line import model_line
from faultrec.network.route import Route
from faultrec.phrases import listed
from faultrec.settings.layout import MAIN
from faultrec.settings.model import Line
from faultrec.signals.subsynchronous import rings
from faultrec.signals.trajectory import Trajectory

NO_FIT_CHI2 = 150.0  # errors would have to be four times what the instruments and line data allow
WIDEST_PU = 0.9  # an interval that takes in nearly the whole line sends a crew nowhere
BY_TRANSIENT = "The phasors left the place in doubt, so the decaying offset that the far end fed was fitted as well."

_GIVE_REMOTE = " The far end's record (--remote) would place it."
_NO_FIT = "No single fault on the line as stated explains these phasors: check the line data and the ratios."
_PAST_THE_BUS = "The line's own impedance is too small to explain the voltages, so the fault lies past the far bus"
_TOO_LITTLE = "This end fed the fault too little to place it, on the line or past it."
_RINGS = (
    "The location is withheld: the current rings below the power frequency, so a series capacitor is near. "
    "Describe it under [[line.capacitors]] or, if it is on another line, give this one's [[line.sections]]."
)
_WHICH_LEG = "From this end, a fault on a tap's spur looks like one on the main line: the interval covers both."
_WHICH_WAY = "From a tap, the two ways along the main line look alike: the fault may lie that far toward either end."
_UNDESCRIBED = {
    "series_capacitor": "a series capacitor it could be far off. Describe the capacitor under [[line.capacitors]]",
    "tap": "a tap it could be far off. Describe the tap under [[line.taps]]",
}
_IN_DOUBT = {
    "wiring": "the measurement in doubt it could be far off",
    "line_data": "the line data in doubt it could be far off",
}


def from_one_end(
    end: End,
    fault: Trajectory,
    seen: TerminalFault,
    local: TerminalData,
    cautions: list[Caution],
    converter_here: bool,
    remote_given: bool,
) -> Position:
    def unplaced(why: str) -> Position:
        return Position(unsettled=(why if remote_given else why + _GIVE_REMOTE,))

    kinds = {caution.kind for caution in cautions}
    if obstacle := _obstacle(end, local, seen.type, kinds):
        return Position(unsettled=(obstacle,))
    assert local.line and seen.type.answer
    line, m = local.line, seen.measurement
    described = {"series_capacitor": line.layout and line.layout.capacitors, "tap": line.layout and line.layout.taps}
    if parts := [why for part, why in _UNDESCRIBED.items() if part in kinds and not described[part]]:
        return unplaced(f"The location is withheld: with {parts[0]}.")
    if not (line.layout or converter_here or seen.saturation) and rings(fault):
        return unplaced(_RINGS)
    model = model_line(line, local.nominal_hz)
    if (line.parallel_line or "parallel_line" in kinds) and not has_parallel(model):
        model = model.beside_unknown_circuit()
    far = remote_sources(m, line, end.settings.far_source, converter_here)
    posterior = locate(m, None if seen.saturation or fault.waveforms.filtered else fault, seen.type.answer, model, far)
    if not posterior.misfit <= NO_FIT_CHI2:
        return unplaced(_NO_FIT)
    on_line = share_on_line(posterior.densities)
    if on_line < TAIL:
        return Position(False, evidence=(_PAST_THE_BUS + " or on the other circuit" * line.parallel_line + ".",))
    location = location_of(model, posterior.densities, "one_ended")
    if location.high_pu - location.low_pu > WIDEST_PU:
        return unplaced(_TOO_LITTLE)
    location = replace(location, resistance_ohm=posterior.resistance_ohm, assumed=_assumed(line))
    return Position(
        True if on_line > 1 - TAIL else None,
        location,
        evidence=(BY_TRANSIENT,) * posterior.by_transient,
        unsettled=_which_leg(posterior.densities, location),
    )


def _which_leg(densities: Sequence[Density], location: Location) -> tuple[str, ...]:
    total, shares = sum(each.mass() for each in densities), defaultdict[Route, float](float)
    for each in densities:
        shares[each.route] += each.mass() / total
    if location.route is None or shares[location.route] > 1 - TAIL:
        return ()
    return (_WHICH_WAY if location.route.stretches[0].branch != MAIN else _WHICH_LEG,)


def _assumed(line: Line) -> str:
    """One end cannot check any of this."""
    if line.layout or line.z0m_ohm:
        return "the line as described"
    absent = ["tap", "cable", "series capacitor", *["parallel circuit"] * (not line.parallel_line)]
    return f"no {listed(absent).replace(' and ', ' or ')}"


def _obstacle(end: End, local: TerminalData, kind: Finding, cautions: Set[str]) -> str | None:
    """What rules out a location, whatever the line."""
    waveforms = end.detection.waveforms
    if troubles := [why for trouble, why in _IN_DOUBT.items() if trouble in cautions]:
        return f"The location is withheld: with {troubles[0]}."
    if local.line is None:
        if end.settings.line:
            return (
                "The location needs the record and the line in the same ohms: "
                "give ct_ratio and vt_ratio under [channels]."
            )
        return "The location needs line data: give [line] in faultrec.toml (see faultrec init), or --z1 and --z0."
    if not waveforms.has_phase_currents:
        return "The location needs the phase currents, and the record has only their residual."
    if kind.answer is None or not waveforms.has_voltages:
        return "The location needs the fault's type and this end's voltages."
    if kind.answer.endswith("G") and local.line.z0_ohm is None:
        return "The location of a ground fault needs Z0: give r0_ohm and x0_ohm under [line], or --z0."
    if kind.answer.endswith("G") and not (waveforms.has_v0 and waveforms.has_i0):
        return "The location of a ground fault needs three currents and three voltages to ground."
    return None
