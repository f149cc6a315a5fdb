"""A fault current that turns round, as it does beside a parallel line."""

import numpy as np

from faultrec.conclusion.direction import find_direction, negative_sequence_side
from faultrec.conclusion.fault_type import machine_like
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.network.line import model_line
from faultrec.signals.measurement import measure, windows_of
from faultrec.signals.phasors import window_length
from faultrec.signals.trajectory import Trajectory

STILL_BURNING = 0.1  # of the first change of voltage: less is the load's, taken over from the cleared circuit


def find_reversal_s(fault: Trajectory, seen: TerminalFault, local: TerminalData) -> float | None:
    """When a breaker elsewhere opened and the fault, still burning, drew its current the other way."""
    waveforms, span, m = fault.waveforms, fault.span, seen.measurement
    later = fault.track.ends > span.last_steady + window_length(waveforms) + waveforms.cycles(0.25)
    if seen.direction.answer is None or not later.any():
        return None
    after = measure(windows_of(fault, later), fault.prefault, m.levels)
    line = model_line(local.line, local.nominal_hz) if local.line else None
    sides = {find_direction(after, line, waveforms).answer}
    if seen.type.answer != "ABC" and machine_like(m):  # the other circuit's coupling may hold the zero sequence
        sides.add(negative_sequence_side(after, line))
    sequence = 1 if seen.type.answer == "ABC" else 2
    burning = abs(after.dv[sequence]) > STILL_BURNING * abs(m.dv[sequence])
    closed = np.abs(after.i).min() > m.levels.clear_a  # an open pole here looks like a fault too
    turned = bool(sides - {None, seen.direction.answer})
    return float(waveforms.time_s[span.last_steady]) - span.inception_s if turned and burning and closed else None
