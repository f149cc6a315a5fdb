"""What one end saw: small enough to keep for every record of an audit, and all that the other end needs."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from faultrec.conclusion.direction import find_direction
from faultrec.conclusion.fault_type import Finding, find_type
from faultrec.conclusion.first_wave import first_energy
from faultrec.conclusion.line_model import LineModel, model_line
from faultrec.conclusion.measurement import Measurement, Windows, measure, windows_of
from faultrec.conclusion.saturation import Saturation, allow_for_saturation
from faultrec.end import End
from faultrec.settings.model import Line
from faultrec.signals.phasors import WINDOW_CYCLES
from faultrec.signals.survey import FaultSpan
from faultrec.signals.trajectory import Trajectory

_TOO_BRIEF = Finding(None, "The fault lasted less than a phasor window, too briefly to show its type or its place.")


@dataclass(frozen=True, eq=False)
class FaultSighting:
    inception_s: float
    frequency_hz: float
    windows: Windows = field(repr=False)
    measurement: Measurement = field(repr=False)
    type: Finding  # with the phases in order of rotation
    direction: Finding
    saturation: Saturation | None


@dataclass(frozen=True, eq=False)
class Sighting:
    path: str
    station: str
    recorder: str
    line_name: str | None
    line: Line | None  # None too when it is not in the record's own ohms
    start: datetime | None
    nominal_hz: float
    primary: bool
    miswired: bool
    faults: tuple[FaultSighting, ...]
    files: tuple[Path, ...]  # the record's and the settings'

    @property
    def z1_ohm(self) -> complex | None:
        return self.line.z1_ohm if self.line else None

    @property
    def moment(self) -> datetime | None:
        """The first fault's inception, by this recorder's clock."""
        return self.start + timedelta(seconds=self.faults[0].inception_s) if self.start and self.faults else None


def sight(end: End) -> Sighting:
    record, circuit, line = end.record, end.circuit, end.settings.line
    line = line if line and line.primary == circuit.primary else None
    model = model_line(line, circuit.nominal_hz) if line else None
    miswired = circuit.miswired
    faults = tuple(_sight_fault(fault, end, model, miswired) for fault in end.trajectories)
    return Sighting(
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


def _sight_fault(fault: Trajectory, end: End, line: LineModel | None, miswired: bool) -> FaultSighting:
    windows, waveforms = windows_of(fault, fault.steady), fault.waveforms
    windows, saturation = allow_for_saturation(fault, windows, end.survey.levels)
    m = measure(windows, fault.prefault, end.survey.levels)
    if miswired:
        kind = direction = Finding(
            None, "Nothing is concluded while the wiring is in doubt: the warning says what to correct."
        )
    else:
        kind = _TOO_BRIEF if _is_brief(fault.span) else find_type(m, waveforms.has_v0, waveforms.has_i0)
        direction = find_direction(m, line, waveforms.has_v0 and waveforms.has_i0, first_energy(fault, m))
    return FaultSighting(fault.span.inception_s, fault.span.frequency_hz, windows, m, kind, direction, saturation)


def _is_brief(span: FaultSpan) -> bool:
    return span.end_s is not None and (span.end_s - span.inception_s) * span.frequency_hz < WINDOW_CYCLES
