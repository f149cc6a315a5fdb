"""What one end saw: small enough to keep for every record of an audit, and all that the other end needs."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from faultrec.conclusion.direction import find_direction
from faultrec.conclusion.fault_type import Finding, select_phases
from faultrec.conclusion.grounds import MISWIRED, TOO_BRIEF, direction_finding, type_finding
from faultrec.conclusion.transient_energy import transient_energy
from faultrec.end import End
from faultrec.network.line import LineModel, model_line
from faultrec.settings.model import Line
from faultrec.signals.ct_saturation import Saturation, allow_for_saturation
from faultrec.signals.measurement import Measurement, Windows, measure, windows_of
from faultrec.signals.series_capacitor import with_capacitor_voltage
from faultrec.signals.trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class TerminalFault:
    inception_s: float
    frequency_hz: float
    windows: Windows = field(repr=False)
    measurement: Measurement = field(repr=False)
    type: Finding  # with the phases in order of rotation
    direction: Finding
    saturation: Saturation | None


@dataclass(frozen=True, eq=False)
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
    record, circuit, line = end.record, end.circuit, end.settings.line
    line = line if line and line.primary == circuit.primary else None
    model = model_line(line, circuit.nominal_hz) if line else None
    miswired = circuit.miswired
    faults = tuple(_terminal_fault(fault, end, model, miswired) for fault in end.trajectories)
    return TerminalData(
        record.path,
        record.station,
        record.recorder,
        end.settings.line_name,
        line,
        record.start,
        circuit.nominal_hz,
        circuit.primary,
        miswired,
        faults,
        record.files + end.settings.files,
    )


def _terminal_fault(fault: Trajectory, end: End, line: LineModel | None, miswired: bool) -> TerminalFault:
    windows, waveforms = windows_of(fault, fault.steady), fault.waveforms
    windows, saturation = allow_for_saturation(fault, windows, end.detection.levels)
    windows = with_capacitor_voltage(windows, fault, line)
    m = measure(windows, fault.prefault, end.detection.levels)
    if miswired:
        kind = direction = MISWIRED
    else:
        phases = select_phases(m, waveforms.has_v0, waveforms.has_i0)
        kind = TOO_BRIEF if fault.span.brief else type_finding(phases, waveforms.has_voltages)
        vote = find_direction(m, line, waveforms.has_v0 and waveforms.has_i0, transient_energy(fault, m))
        direction = direction_finding(vote)
    return TerminalFault(fault.span.inception_s, fault.span.frequency_hz, windows, m, kind, direction, saturation)
