"""Results as JSON. Each key is written out here, because each is a promise to scripts."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from faultrec.records.summary import summarise
from faultrec.units import KM_PER_MILE

if TYPE_CHECKING:
    from faultrec.circuits.model import Circuit, CircuitSummary
    from faultrec.conclusion.magnitudes import Magnitudes, Measured
    from faultrec.conclusion.model import BothEnds, Terminal
    from faultrec.conclusion.plant_response import PlantResponse
    from faultrec.location.model import ImpliedImpedance, Location
    from faultrec.operation.model import Operation
    from faultrec.records.model import Record
    from faultrec.result import Analysis, Fault
    from faultrec.settings.model import Settings

SCHEMA = 1
Json = dict[str, Any]
_AS_IS = {str, bool, int, type(None)}  # most values, which so need no call of their own


def dumps(data: Json, indent: int | None = None) -> str:
    """One line of ASCII unless indented, with null in place of NaN and the infinities."""
    return json.dumps(_plain(data), allow_nan=False, check_circular=False, indent=indent)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return _rounded(float(value)) if math.isfinite(value) else None
    if isinstance(value, (list, tuple)):
        return [item if type(item) in _AS_IS else _plain(item) for item in value]
    if isinstance(value, (dict, Mapping)):  # the first is the quicker to test
        return {key: item if type(item) in _AS_IS else _plain(item) for key, item in value.items()}
    return _plain(value.item()) if isinstance(value, np.generic) else value


def _rounded(value: float) -> float:
    """Six decimals, so that a long record keeps its microseconds, and never under seven figures."""
    return round(value, 6) if abs(value) >= 1 else float(f"{value:z.7g}")


def analysis_json(analysis: Analysis) -> Json:
    record, circuit, settings = analysis.record, analysis.circuit, analysis.settings
    return {
        "schema": SCHEMA,
        "record": record.path,
        "remote": analysis.remote,
        "remotes": analysis.remotes,
        "error": None,
        "warnings": analysis.warnings,
        "station": record.station,
        "recorder": record.recorder,
        "start": record.start.isoformat(timespec="microseconds") if record.start else None,
        "frequency_hz": circuit.nominal_hz,
        "line": settings.line_name,
        "circuit": circuit.name,
        "other_circuits": circuit.others,
        "channels": {"voltages": circuit.voltages.ids if circuit.voltages else (), "currents": circuit.currents.ids},
        "settings": _settings(settings),
        "faults": [_fault(fault, settings) for fault in analysis.faults],
        "no_fault_doubt": analysis.no_fault_doubt,
        "disturbances": [{"kind": each.kind, "time_s": each.time_s} for each in analysis.disturbances],
        "operation": _operation(analysis.operation),
    }


def error_json(path: str, message: str) -> Json:
    """A record that could not be analysed, with the same keys as one that could."""
    from faultrec.operation.model import Operation

    return {
        "schema": SCHEMA,
        "record": path,
        "remote": None,
        "remotes": [],
        "error": message,
        "warnings": [],
        **dict.fromkeys(("station", "recorder", "start", "frequency_hz", "line", "circuit")),
        "other_circuits": [],
        "channels": {"voltages": [], "currents": []},
        "settings": {},
        "faults": [],
        "no_fault_doubt": None,
        "disturbances": [],
        "operation": _operation(Operation("undetermined", "The record could not be analysed.")),
    }


def record_json(record: Record) -> Json:
    """What the record's own files say."""
    return {
        "schema": SCHEMA,
        "record": record.path,
        "error": None,
        "warnings": record.warnings,
        "recorder": record.recorder,
        "format": record.format,
        "encoding": record.encoding or None,
        "trigger_s": record.trigger_s,
        "side_files": sorted(record.side_files),
        **summarise(record),
        "detected": None,
    }


def detected_json(circuits: Sequence[CircuitSummary], chosen: Circuit | None, settings: Settings) -> Json:
    return {
        "frequency_hz": chosen and chosen.nominal_hz,
        "rotation": chosen and chosen.rotation,
        "circuits": [
            {"name": each.name, "voltages": each.voltages, "currents": each.currents, "chosen": each.chosen}
            for each in circuits
        ],
        "settings": _settings(settings),
    }


def _settings(settings: Settings) -> Json:
    return {origin.key: {"value": origin.value, "source": origin.source} for origin in settings.origins}


def _fault(fault: Fault, settings: Settings) -> Json:
    return {
        "inception_s": fault.inception_s,
        "duration_s": fault.duration_s,
        "onset": fault.trajectory.span.onset,
        "type": fault.type,
        "direction": fault.direction,
        "on_line": fault.on_line,
        "zone1": fault.zone1,
        "location": fault.location and _location(fault.location, settings),
        "measured": fault.measured and _measured(fault.measured),
        "terminal": _terminal(fault.terminal),
        "plant": fault.plant and _plant(fault.plant, fault.plant_dropped_out),
        "evidence": fault.evidence,
        "unsettled": fault.unsettled,
        "cautions": [{"kind": caution.kind, "message": caution.message} for caution in fault.cautions],
        "reversal_s": fault.reversal_s,
        "both_ends": fault.both_ends and _both_ends(fault.both_ends),
        "schemes": {name: _scheme(fault, name) for name in fault.schemes},
        "elements": {name: _element(fault, name) for name in fault.elements},
    }


def _location(location: Location, settings: Settings) -> Json:
    in_miles = settings.line is not None and settings.line.shown_in == "mi"
    return {
        "pu": location.pu,
        "low_pu": location.low_pu,
        "high_pu": location.high_pu,
        "km": location.km,
        "low_km": location.low_km,
        "high_km": location.high_km,
        "mi": location.km / KM_PER_MILE if in_miles and location.km is not None else None,
        "method": location.method,
        "resistance_ohm": location.resistance_ohm,
        "section_kind": location.section_kind,
        "branch": location.branch,
        "towers": location.towers,
        "assumed": location.assumed,
    }


def _measured(measured: Measured) -> Json:
    return {
        **_magnitudes(measured),
        "sag_pu": measured.sag_pu,
        "peak_a": measured.peak_a,
        "before": measured.before and _magnitudes(measured.before),
        "primary": measured.primary,
        "doubts": measured.doubts,
    }


def _magnitudes(rms: Magnitudes) -> Json:
    return {
        "current_a": rms.current_a,
        "i1_a": rms.i1_a,
        "i2_a": rms.i2_a,
        "i0_a": rms.i0_a,
        "residual_a": rms.residual_a,
        "voltage_v": rms.voltage_v,
        "line_voltage_v": rms.line_voltage_v,
        "v1_v": rms.v1_v,
        "v2_v": rms.v2_v,
        "v0_v": rms.v0_v,
        "residual_v": rms.residual_v,
    }


def _plant(plant: PlantResponse, dropped_out: bool) -> Json:
    return {
        "at_far_end": plant.at_far_end,
        "v1_pu": plant.v1_pu,
        "v2_pu": plant.v2_pu,
        "active_before_a": plant.active_before_a,
        "reactive_before_a": plant.reactive_before_a,
        "active_a": plant.active_a,
        "reactive_a": plant.reactive_a,
        "settled": plant.settled,
        "i2_a": plant.i2_a,
        "i2_angle_deg": plant.i2_angle_deg,
        "response_s": plant.response_s,
        "ceased_s": plant.ceased_s,
        "resumed_s": plant.resumed_s,
        "power_before_w": plant.power_before_w,
        "power_after_w": plant.power_after_w,
        "watched_s": plant.watched_s,
        "recovery_s": plant.recovery_s,
        "recovered": plant.recovered,
        "dropped_out": dropped_out,
    }


def _scheme(fault: Fault, name: str) -> Json:
    scheme = fault.schemes[name]
    return {
        "trip": scheme.trip,
        "time_s": scheme.time_s,
        "poles": scheme.poles,
        "reason": scheme.reason,
        "agrees": fault.scheme_agrees(name),
    }


def _terminal(terminal: Terminal) -> Json:
    z2 = terminal.z2_ohm
    return {
        "kind": terminal.kind,
        "evidence": terminal.evidence,
        "current_over_load": terminal.current_over_load,
        "z2": None if z2 is None else _impedance(z2),
        "frequency_hz": terminal.frequency_hz,
    }


def _both_ends(both: BothEnds) -> Json:
    return {
        "clock_offset_s": both.clock_offset_s,
        "clock_offsets": [{"record": path, "offset_s": offset_s} for path, offset_s in both.clock_offsets_s.items()],
        "z1": _implied(both.z1),
        "z0": _implied(both.z0),
    }


def _implied(implied: ImpliedImpedance | None) -> Json | None:
    return None if implied is None else {**_impedance(implied.z_ohm), "error_pct": 100 * implied.error}


def _impedance(z_ohm: complex) -> Json:
    return {"r_ohm": z_ohm.real, "x_ohm": z_ohm.imag}


def _element(fault: Fault, name: str) -> Json:
    result = fault.elements[name]
    return {
        "verdict": result.verdict,
        "time_s": result.time_s,
        "reason": result.reason,
        "values": {quantity.key: result.values.get(quantity.key) for quantity in result.element.quantities},
        "zone1_pickup_s": result.zone1_pickup_s,
        "remark": result.remark,
        "agrees": fault.agreements.get(name),
        "disagreement": fault.disagreements.get(name),
    }


def _operation(operation: Operation) -> Json:
    return {
        "outcome": operation.outcome,
        "summary": operation.summary,
        "fault_index": operation.fault_index,
        "trip_s": operation.trip_s,
        "trip_after_s": operation.trip_after_s,
        "breaker_after_s": operation.breaker_after_s,
        "evidence": operation.evidence,
        "would_settle": operation.would_settle,
        "causes": [{"kind": cause.kind, "explanation": cause.explanation} for cause in operation.causes],
        "right_elements": operation.right_elements,
        "prc004_suggestion": operation.prc004_suggestion,
        "timeline": [{"time_s": each.time_s, "actor": each.actor, "what": each.what} for each in operation.timeline],
        "witnesses": operation.witnesses,
        "prc004_note": operation.prc004_note,
        "openings": [asdict(each) | {"dead_time_s": each.dead_time_s} for each in operation.openings],
        "relay_answer": operation.relay_answer and asdict(operation.relay_answer),
        "reach_advice": [asdict(each) | {"set": each.assignment} for each in operation.reach_advice],
    }
