"""What one end saw: small enough to keep for every record of an audit, and all that the other end needs."""

from dataclasses import field
from datetime import datetime, timedelta
from pathlib import Path

from faultrec.conclusion.direction import find_direction
from faultrec.conclusion.fault_type import Finding, select_live_phases, select_phases
from faultrec.conclusion.grounds import (
    MISWIRED,
    TOO_BRIEF,
    TWO_FAULTS,
    VT_FAILED,
    change_finding,
    direction_finding,
    polarity_finding,
    type_finding,
)
from faultrec.conclusion.second_fault import side_of_change, still_dipped
from faultrec.conclusion.transient_energy import transient_energy
from faultrec.end import End
from faultrec.frozen import frozen
from faultrec.network.line import LineModel, model_line
from faultrec.settings.model import Line
from faultrec.signals.ct_polarity import facts_against_reverse
from faultrec.signals.ct_saturation import Saturation, allow_for_saturation
from faultrec.signals.measurement import Measurement, Windows, measure, windows_of
from faultrec.signals.phasors import State
from faultrec.signals.series_capacitor import with_capacitor_voltage
from faultrec.signals.trajectory import Trajectory


@frozen(eq=False)
class TerminalFault:
    inception_s: float
    frequency_hz: float
    windows: Windows = field(repr=False)
    measurement: Measurement = field(repr=False)
    type: Finding  # with the phases in order of rotation
    direction: Finding
    saturation: Saturation | None
    shows_source: bool = True  # False with a pole open, two faults at once, or only the residual current


@frozen(eq=False)
class TerminalData:
    path: str
    station: str
    recorder: str
    line_name: str | None
    line: Line | None  # None too when it is not in the record's own ohms
    start: datetime | None
    nominal_hz: float
    primary: bool
    miswired: bool
    faults: tuple[TerminalFault, ...]
    files: tuple[Path, ...]  # the record's and the settings'

    @property
    def z1_ohm(self) -> complex | None:
        return self.line.z1_ohm if self.line else None

    @property
    def moment(self) -> datetime | None:
        """The first fault's inception, by this recorder's clock."""
        return self.start + timedelta(seconds=self.faults[0].inception_s) if self.start and self.faults else None


def terminal_data(end: End) -> TerminalData:
    record, circuit, line = end.record, end.circuit, end.line
    model = model_line(line, circuit.nominal_hz) if line else None
    faults: list[TerminalFault] = []
    for fault in end.trajectories:
        faults.append(_terminal_fault(fault, end, model, faults[-1] if faults else None))
    return TerminalData(
        record.path,
        record.station,
        record.recorder,
        end.settings.line_name,
        line,
        record.start,
        circuit.nominal_hz,
        circuit.primary,
        circuit.miswired,
        tuple(faults),
        record.files + end.settings.files,
    )


def _terminal_fault(fault: Trajectory, end: End, line: LineModel | None, last: TerminalFault | None) -> TerminalFault:
    span, windows, levels = fault.span, windows_of(fault, fault.steady), end.detection.levels
    windows, saturation = allow_for_saturation(fault, windows, levels)
    windows = with_capacitor_voltage(windows, fault, line)
    m = measure(windows, fault.prefault, levels._replace(healthy_v=0.0) if span.vt_failed else levels)
    kind, direction = (
        (MISWIRED, MISWIRED) if end.circuit.miswired else (_type(fault, end, m), _side(fault, end, m, line))
    )
    if span.onset == "evolved" and last and last.direction.answer:
        side = side_of_change(fault, State(last.measurement.v, last.measurement.i), m)
        if side and side != last.direction.answer and still_dipped(last.measurement, m):
            kind, direction = TWO_FAULTS, change_finding(side)
        elif side and direction.answer is None and last.type is not TWO_FAULTS:
            direction = change_finding(side)
    shows_source = fault.waveforms.has_phase_currents and not span.open_poles and kind is not TWO_FAULTS
    return TerminalFault(span.inception_s, span.frequency_hz, windows, m, kind, direction, saturation, shows_source)


def _type(fault: Trajectory, end: End, m: Measurement) -> Finding:
    if fault.span.brief:
        return TOO_BRIEF
    transposed = bool(end.line and (end.line.transposed or end.line.z1_error == 0))
    open_poles = fault.span.open_poles if m.prefault else ()
    found = select_live_phases(m, *open_poles) if open_poles else select_phases(m, fault.waveforms, transposed)
    return type_finding(found, m.levels.healthy_v > 0, end.circuit.rotation)


def _side(fault: Trajectory, end: End, m: Measurement, line: LineModel | None) -> Finding:
    if fault.span.vt_failed:
        return VT_FAILED
    if fault.span.open_poles and m.prefault and m.levels.healthy_v and (side := side_of_change(fault, m.prefault, m)):
        return change_finding(side)
    vote = find_direction(m, line, fault.waveforms, transient_energy(fault, m))
    doubted = vote.answer != "forward" and not (end.polarity_stated or end.detection.cts_reversed)
    facts = facts_against_reverse(fault, m.levels, end.line) if doubted else ()
    return polarity_finding(facts) if facts else direction_finding(vote)
