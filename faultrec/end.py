"""One end of the line, taken as far as it goes with no other record: its circuit, settings and faults."""

from dataclasses import dataclass
from pathlib import Path

from faultrec.circuits import Circuit, choose_circuit
from faultrec.circuits.binding import Catalogue, load_settings
from faultrec.records import Record
from faultrec.settings import Overrides, Settings
from faultrec.signals.fault_detection import Detection, detect_faults
from faultrec.signals.trajectory import Trajectory, follow
from faultrec.signals.waveforms import even_waveforms


@dataclass(frozen=True, eq=False)
class End:
    record: Record
    circuit: Circuit
    settings: Settings
    detection: Detection
    trajectories: tuple[Trajectory, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        doubts = (doubt.message for doubt in self.circuit.doubts)
        stages = (self.record, self.circuit, self.settings, self.detection.waveforms)
        return (*(warning for stage in stages for warning in stage.warnings), *doubts)


def circuit_and_settings(record: Record, catalogue: Catalogue) -> tuple[Circuit, Settings]:
    circuit = choose_circuit(record, catalogue.wiring, catalogue.groups)
    settings = catalogue.for_circuit(circuit)
    double_circuit = bool(settings.line and settings.line.parallel_line)
    may_hold_parallel = double_circuit and len(record.analog) > 3 + 3 * bool(circuit.voltages)
    if may_hold_parallel or settings.wiring != catalogue.wiring:  # the circuit has channel settings of its own
        circuit = choose_circuit(record, settings.wiring, catalogue.groups, double_circuit=double_circuit)
    return circuit, settings


def open_end(record: Record, settings_path: str | Path | None, overrides: Overrides) -> End:
    circuit, settings = circuit_and_settings(record, load_settings(record, settings_path, overrides))
    found = detect_faults(even_waveforms(circuit, record.path), settings.thresholds, record.path)
    return End(record, circuit, settings, found, tuple(follow(found.waveforms, span) for span in found.faults))
