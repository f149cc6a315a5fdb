"""One end of the line, taken as far as it goes with no other record: its circuit, settings and faults."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from faultrec.circuits import Circuit, choose_circuit
from faultrec.circuits.binding import Catalogue, load_settings
from faultrec.circuits.build import disturbed_elsewhere
from faultrec.errors import InputError
from faultrec.frozen import frozen
from faultrec.records import Record
from faultrec.settings import Overrides, Settings
from faultrec.settings.model import Line
from faultrec.signals.ct_polarity import in_words, reversed_by
from faultrec.signals.fault_detection import Detection, detect_faults
from faultrec.signals.trajectory import Trajectory, follow
from faultrec.signals.waveforms import even_waveforms

_MOST_OTHERS = 8  # circuits searched for a fault, likeliest first; each costs as much as the first did


@frozen(eq=False)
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

    @property
    def line(self) -> Line | None:
        """None too when it is not in the record's own ohms."""
        return _in_own_ohms(self.settings.line, self.circuit)

    @property
    def polarity_stated(self) -> bool:
        """By a list of reversed channels that is empty, or has all the currents."""
        flipped = set(self.settings.wiring.reversed)
        stated = any(origin.key == "channels.reversed" for origin in self.settings.origins)
        return flipped >= set(self.circuit.currents.ids) or (stated and not flipped)


def _in_own_ohms(line: Line | None, circuit: Circuit) -> Line | None:
    return line if line and line.primary == circuit.primary else None


def circuit_and_settings(record: Record, catalogue: Catalogue) -> tuple[Circuit, Settings]:
    circuit = choose_circuit(record, catalogue.wiring, catalogue.groups)
    settings = catalogue.for_circuit(circuit)
    double_circuit = bool(settings.line and settings.line.parallel_line)
    may_hold_parallel = double_circuit and len(record.analog) > 3 + 3 * bool(circuit.voltages)
    if may_hold_parallel or settings.wiring != catalogue.wiring:  # the circuit has channel settings of its own
        circuit = choose_circuit(record, settings.wiring, catalogue.groups, double_circuit=double_circuit)
    return circuit, settings


def open_end(record: Record, settings_path: str | Path | None, overrides: Overrides) -> End:
    """Where the likeliest circuit shows no fault, the rest of the record is searched before that is believed."""
    catalogue = load_settings(record, settings_path, overrides)
    try:
        end = detected(record, *circuit_and_settings(record, catalogue))
    except InputError as error:
        about_record, _, cause = str(error).partition(f"{record.path}: ")
        if about_record or not record.cut_short or "[channels]" in cause.partition(".")[0]:
            raise
        raise InputError(
            f"{record.path}: the data is cut short, as by a download that stopped early: {record.cut_short}. "
            f"As it stands, {cause}"
        ) from None
    if end.detection.faults:
        return end
    end = _by_currents_alone(end) or _in_other_circuits(end, catalogue, settings_path, overrides)
    return _doubted(end, f"the data is cut short, since {record.cut_short}") if record.cut_short else end


def detected(record: Record, circuit: Circuit, settings: Settings) -> End:
    """With the currents turned round if a fault proves the CTs reversed, unless the settings state their polarity."""
    end = _as_wired(record, circuit, settings)
    if end.polarity_stated or circuit.miswired:
        return end
    if not (facts := reversed_by(end.trajectories, end.detection.levels, end.line)):
        return end
    ids = ", ".join(f'"{name}"' for name in circuit.currents.ids)
    note = (
        f"The CTs are reversed, and the currents are turned round: the fault reads as behind the relay, yet "
        f"{in_words(facts)}. Confirm it with [channels] reversed = [{ids}], or deny it with reversed = []."
    )
    turned = replace(circuit.currents, values=-circuit.currents.values)
    end = _as_wired(record, replace(circuit, currents=turned, warnings=(*circuit.warnings, note)), settings)
    return replace(end, detection=end.detection._replace(cts_reversed=True))


def _as_wired(record: Record, circuit: Circuit, settings: Settings) -> End:
    line = _in_own_ohms(settings.line, circuit)
    line_ohm = abs(line.z1_ohm) if line else 0.0
    found = detect_faults(even_waveforms(circuit, record.path), settings.thresholds, record.path, line_ohm)
    return End(record, circuit, settings, found, tuple(follow(found.waveforms, span) for span in found.faults))


def _by_currents_alone(end: End) -> End | None:
    """A fault that a hole in the voltages hides."""
    circuit = end.circuit
    if not (end.detection.waveforms.gaps_s and circuit.voltages and np.isnan(circuit.voltages.values).any()):
        return None
    if circuit.currents.residual_only:
        return None
    note = "The voltages are missing during the fault, so it is analysed from the currents alone."
    alone = detected(end.record, replace(circuit, voltages=None, warnings=(*circuit.warnings, note)), end.settings)
    return alone if alone.detection.faults else None


def _in_other_circuits(end: End, catalogue: Catalogue, settings_path: str | Path | None, overrides: Overrides) -> End:
    """Another circuit that has a fault, unless this one was chosen or opened. Else this one, with any doubt."""
    record, wiring = end.record, catalogue.wiring
    if len(record.analog) < 8:  # too few for a second circuit or bus
        return end
    names, buses = disturbed_elsewhere(record, wiring, catalogue.groups, end.circuit)
    opened = any(each.kind == "breaker_opening" for each in end.detection.disturbances)
    unexamined = names[_MOST_OTHERS:]
    for name in names[:_MOST_OTHERS]:
        other = None
        with suppress(InputError):
            its_own = load_settings(record, settings_path, overrides._replace(circuit=name))
            other = detected(record, *circuit_and_settings(record, its_own))
        if other is None:
            unexamined.append(name)
        elif other.detection.faults and (wiring.circuit or wiring.currents or other.circuit.miswired or opened):
            return _doubted(end, f'"{name}", another circuit of this record, shows one; choose it with --circuit')
        elif other.detection.faults:
            origins = tuple(origin for origin in other.settings.origins if origin.key != "channels.circuit")
            return replace(other, settings=replace(other.settings, origins=origins))
    if buses:
        return _doubted(end, f"{', '.join(buses[0])}, which belong to no circuit here, are far out of balance")
    if unexamined:
        return _doubted(end, f'"{unexamined[0]}", another circuit of this record, is disturbed and was not analysed')
    return end


def _doubted(end: End, why: str) -> End:
    return end if end.detection.faults else replace(end, detection=end.detection._replace(unexplained=why))
