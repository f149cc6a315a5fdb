"""A fault current that turns round, as it does beside a parallel line."""

from faultrec.conclusion.direction import find_direction
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.network.line import model_line
from faultrec.signals.measurement import measure, windows_of
from faultrec.signals.phasors import window_length
from faultrec.signals.trajectory import Trajectory


def find_reversal_s(fault: Trajectory, seen: TerminalFault, local: TerminalData) -> float | None:
    """When a breaker elsewhere opened and the fault, still burning, drew its current the other way."""
    waveforms, span, m = fault.waveforms, fault.span, seen.measurement
    later = fault.track.ends > span.last_steady + window_length(waveforms) + waveforms.cycles(0.25)
    if seen.direction.answer is None or not later.any():
        return None
    after = measure(windows_of(fault, later), fault.prefault, m.levels)
    line = model_line(local.line, local.nominal_hz) if local.line else None
    turned = find_direction(after, line, waveforms).answer not in (
        None,
        seen.direction.answer,
    )
    closed = abs(after.i).min() > 2 * m.levels.least_a  # an open pole here looks like a fault too
    return float(waveforms.time_s[span.last_steady]) - span.inception_s if turned and closed else None
