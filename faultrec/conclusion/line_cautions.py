"""What the settings state, or the records show, of the line that a location has to allow for."""

import numpy as np

from faultrec.conclusion.joint_view import JointView
from faultrec.conclusion.model import Caution
from faultrec.conclusion.same_event import loses_load
from faultrec.conclusion.terminal_data import TerminalFault
from faultrec.end import End

_CAPACITOR = "series capacitor, whose reactance changes as its protection conducts"


def line_cautions(end: End, seen: TerminalFault, joint: JointView | None, reversal_s: float | None) -> list[Caution]:
    line = joint.line if joint and joint.line_stated else end.settings.line
    views = [view.fault for view in joint.views.values()] if joint else [seen]
    cautions = [Caution("wiring", doubt.message) for doubt in end.circuit.doubts]
    if line and line.series_capacitor:
        cautions.append(Caution("series_capacitor", f"The line has a {_CAPACITOR}."))
    elif any(shows_series_capacitor(view) for view in views):
        cautions.append(Caution("series_capacitor", f"A source that is not inductive points to a {_CAPACITOR}."))
    if line and line.tapped:
        if not (joint and joint.line_stated) or joint.has_unrecorded_tap:
            cautions.append(Caution("tap", "The line has a tap, whose current nobody measured."))
    elif joint and loses_load(joint):
        message = (
            "Not all the load that entered at one end left at the other, which points to a tap or a wrong ratio. "
            "For a tap, set tapped = true under [line], or describe it under [[line.taps]]."
        )
        cautions.append(Caution("tap", message))
    unknown_coupling = "its coupling is unknown, so a ground fault's interval is wider"
    if line and line.parallel_line:
        if not line.z0m_ohm:
            cautions.append(Caution("parallel_line", f"The settings give a parallel line: {unknown_coupling}."))
    elif reversal_s is not None:
        sign = "The fault current turned round, as it does beside a parallel line"
        cautions.append(Caution("parallel_line", f"{sign}: {unknown_coupling}."))
    return cautions


def shows_series_capacitor(seen: TerminalFault) -> bool:
    """For a fault ahead: a strong source that is not inductive, in a sequence that no converter shapes."""
    m = seen.measurement
    if seen.direction.answer != "forward" or not m.prefault:
        return False
    angles_deg = np.angle(-m.dv * m.di.conj(), deg=True)
    capacitive = (
        (angles_deg < 10)
        & (angles_deg > -120)
        & (np.abs(m.dv) > 0.01 * m.levels.healthy_v)
        & (np.abs(m.di) > 0.2 * np.abs(m.di).max())
    )
    strong = np.abs(m.di[1:]).min() > max(m.load_a, 0.6 * np.abs(m.di[1:]).max())
    return bool((capacitive[0] and strong) or (capacitive[1:].all() and strong))
