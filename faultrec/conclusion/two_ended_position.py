"""Where the fault is by both ends' records, in words."""

from dataclasses import replace

import numpy as np

from faultrec.arrays import distinct
from faultrec.conclusion.model import BothEnds, Caution, Position
from faultrec.conclusion.same_event import Pair
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.location.model import Location
from faultrec.location.two_ended import estimator
from faultrec.network.line import LineModel, model_line
from faultrec.phrases import three_figures
from faultrec.settings.model import Line

NO_FIT_CHI2 = 150.0  # one end: errors would have to be four times what the instruments and line data allow
NO_FIT_MISFIT = 16.0  # two ends, for each degree of freedom: likewise
# The differential current over the sum of the two ends' currents: the usual two slopes of a line differential relay.
THROUGH_FAULT, INTERNAL_FAULT, INTERNAL_DESPITE_SATURATION = 0.15, 0.35, 0.7
SHOWN_WITHIN = 0.15  # an implied impedance less certain than this says nothing useful
ANY_LINE = Line(30 * np.exp(1.4j), 90 * np.exp(1.3j))  # only a starting point, when the records must give the line


def from_both_ends(
    seen: TerminalFault, pair: Pair, fault_type: str | None, local: TerminalData, remote: TerminalData, locate: bool
) -> Position:
    on_line, why = _on_line(seen, pair)
    position = Position(on_line, evidence=(why,)) if on_line is not None else Position(unsettled=(why,))
    line, turn = local.line or remote.line, pair.turn
    z1 = z0 = None
    fits = True
    # A CT that never leaves saturation, and cannot be restored, errs by too much to be treated as noise.
    saturations = [end.saturation for end in (seen, pair.remote_fault) if end.saturation]
    locate = locate and all(each.restored or each.share <= 0.7 for each in saturations)
    if locate and on_line is not None and turn and pair.near.levels.healthy_v and pair.far.levels.healthy_v:
        model = pair.line or model_line(ANY_LINE, local.nominal_hz)
        free = estimator.fit_line(
            pair, estimator.freed(model) if line else replace(model, z1_error=3, z0_error=3), fault_type, on_line
        )
        if fits := free.misfit <= NO_FIT_MISFIT:
            turn = free.turn
            z1, z0 = (z if z.error <= SHOWN_WITHIN else None for z in (free.z1, free.z0))
        if line:
            position = _located(position, pair, line, model, free, fault_type)
    return replace(position, both_ends=BothEnds(_clock_offset_s(seen, pair, turn, local, remote), z1, z0, fits))


def _on_line(seen: TerminalFault, pair: Pair) -> tuple[bool | None, str]:
    directions = {seen.direction.answer, pair.remote_fault.direction.answer}
    if pair.turn is None:
        if directions == {"forward"}:
            return True, "Both ends see the fault ahead, so it is on the line."
        if "reverse" in directions:
            return False, "One end sees the fault behind it, so it is off the line."
        return None, "With no pre-fault data at one end, the two clocks cannot be aligned to compare the currents."
    here, there = pair.midline_currents()
    share = float(np.abs(here + there).max() / (np.abs(here) + np.abs(there)).max())
    distorted = any(end.saturation for end in (seen, pair.remote_fault))
    figure = f"The differential current is {share:.0%} of the two ends' currents"
    if share > (INTERNAL_DESPITE_SATURATION if distorted or "reverse" in directions else INTERNAL_FAULT) or (
        share > THROUGH_FAULT and directions == {"forward"}
    ):
        return True, f"{figure}, so the fault is on the line."
    if share < THROUGH_FAULT or "reverse" in directions:
        return False, f"{figure}, so the fault current passed through the line."
    return None, f"{figure}: too much for a through fault, and too little for one on the line. Check the CT ratios."


def _located(
    position: Position, pair: Pair, line: Line, model: LineModel, free: estimator.Fit, fault_type: str | None
) -> Position:
    if free.misfit > NO_FIT_MISFIT:
        message = (
            "The two records fit no plain line, whatever its impedance: "
            "look for a series capacitor, a tap or a wrong ratio."
        )
        return replace(position, cautions=(Caution("line_data", message),))
    stated = (("Z1", free.z1, line.z1_ohm, model.z1_error), ("Z0", free.z0, line.z0_ohm, model.z0_error))
    # Three standard deviations, and more than a change of temperature or of sag would explain.
    cautions = tuple(
        Caution(
            "line_data",
            f"The records imply {name} = {_ohms(z.z_ohm)} (±{z.error:.0%}) "
            f"where the settings say {_ohms(given)}; the implied value was used.",
        )
        for name, z, given, error in stated
        if given
        and z.error < 2 * SHOWN_WITHIN
        and abs(z.z_ohm / given - 1) > max(1.75 * np.hypot(z.error, 2 * error), 0.04)
    )
    if not position.on_line:
        return replace(position, cautions=cautions)
    fit = free if cautions else estimator.fit_line(pair, model, fault_type, on_line=True)
    spread = 1.96 * fit.place_error_pu
    if not -2 * spread - 0.02 < fit.place_pu < 1.02 + 2 * spread:
        message = (
            f"The voltage profiles meet at {fit.place_pu:.2f} pu, "
            "off a line that the currents say is faulted: check the line data and the ratios."
        )
        return replace(position, cautions=(*cautions, Caution("line_data", message)))
    middle = float(np.clip(fit.place_pu, 0, 1))
    place_pu = distinct(
        np.concatenate([np.linspace(0, 1, 101), np.clip(middle + np.linspace(-2.5, 2.5, 81) * spread, 0, 1)])
    )
    density = np.exp(-(((place_pu - middle) / fit.place_error_pu) ** 2) / 2)
    used = replace(model, z_ohm=np.array([fit.z0.z_ohm, fit.z1.z_ohm, fit.z1.z_ohm]))
    location = Location(
        middle,
        max(middle - spread, 0.0),
        min(middle + spread, 1.0),
        "two_ended",
        fit.resistance_ohm,
        line.length_km,
        place_pu,
        density / np.trapezoid(density, place_pu),
        estimator.profiles(pair, used, fault_type),
    )
    return replace(position, location=location, cautions=cautions)


def _clock_offset_s(
    seen: TerminalFault, pair: Pair, turn: complex | None, local: TerminalData, remote: TerminalData
) -> float | None:
    """The inceptions give it to a millisecond or two, and the angle between the phasors gives the rest."""
    if local.start is None or remote.start is None or seen.measurement.prefault is None or pair.far.prefault is None:
        return None
    far = pair.remote_fault
    offset_s = (remote.start - local.start).total_seconds() + far.inception_s - seen.inception_s
    if turn is None or pair.line is None:
        return offset_s
    expected = 2 * np.pi * (far.frequency_hz * far.inception_s - seen.frequency_hz * seen.inception_s)
    return offset_s + float(np.angle(turn * np.exp(-1j * expected))) / (2 * np.pi * seen.frequency_hz)


def _ohms(z_ohm: complex) -> str:
    return f"{three_figures(z_ohm.real)} + j{three_figures(z_ohm.imag)} Ω"
