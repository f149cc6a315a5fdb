"""What the viewer's scripts are given. Times are seconds from the first end's first sample, unless named otherwise."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np

from faultrec.arrays import Phasors
from faultrec.elements.model import ElementResult
from faultrec.errors import InputError
from faultrec.oscillography.model import Group, Oscillogram, RecordedEnd
from faultrec.report import facts, words
from faultrec.report.selection import leading_fault, trips_s
from faultrec.report.viewer.packing import Arrays
from faultrec.report.zone_shapes import circle, quadrilateral
from faultrec.result import Analysis, Fault
from faultrec.signals import phasors, waveforms

Data = dict[str, Any]

MAX_DIGITAL_CHANGES = 1_000_000  # of one record
_CIRCLE_STRIDE = 2


def page_data(oscillogram: Oscillogram, arrays: Arrays) -> Data:
    analysis, first = oscillogram.analysis, oscillogram.ends[0]
    zero_s, zero = facts.timeline_zero(analysis) if analysis else (0.0, "the first sample")
    data = {
        "heading": " · ".join(filter(None, (_name(first), words.clock(first.record, 0.0)))),
        "answers": [],
        "faults": [],
        "timeline": [],
        "warnings": list(oscillogram.warnings),
        "zero_s": zero_s,
        "zero": zero,
        "trigger_s": first.record.trigger_s,
        "trip_s": None,
        "trips_s": [],
        "clock": first.record.start and first.record.start.time().isoformat("microseconds"),
        "ends": [_end(end, label, analysis if end is first else None, arrays) for end, label in _labelled(oscillogram)],
        "fit": {
            "offset_decay_cycles": phasors.OFFSET_DECAY_CYCLES,
            "highest_harmonic": phasors.HIGHEST_HARMONIC,
            "fewest_per_cycle": waveforms.FEWEST_PER_CYCLE,
            "enough_per_cycle": waveforms.ENOUGH_PER_CYCLE,
        },
    }
    printable: Data = _printable(data | (_findings(analysis, arrays) if analysis else {}))
    return printable


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_printable(each) for each in value]
    return words.printable(value) if isinstance(value, str) else value


def _name(end: RecordedEnd) -> str:
    return end.record.station.strip() or PurePath(end.record.path).stem


def _labelled(oscillogram: Oscillogram) -> Iterator[tuple[RecordedEnd, str]]:
    """Short enough to go before each channel's name."""
    local, *remotes = oscillogram.ends
    yield local, "Local"
    yield from ((end, f"Remote {number}" if remotes[1:] else "Remote") for number, end in enumerate(remotes, 1))


def _end(end: RecordedEnd, label: str, analysis: Analysis | None, arrays: Arrays) -> Data:
    return {
        "label": label,
        "name": _name(end),
        "file": PurePath(end.record.path).name,
        "shift_s": end.shift_s,
        "alignment": end.alignment,
        "nominal_hz": end.nominal_hz,
        "filtered": end.filtered,
        "window_cycles": phasors.FILTERED_FIT_CYCLES if end.filtered else phasors.WINDOW_CYCLES,
        "times": arrays.add(end.record.time_s, "f8"),
        "groups": [_group(group, arrays) for group in end.groups],
        "digital": list(_digital(end, analysis, arrays)),
        "line": _line(end),
    }


def _group(group: Group, arrays: Arrays) -> Data:
    channels = [
        {"name": each.name, "skew_s": each.skew_s, "samples": arrays.add_samples(each.values()), **vars(each.scale)}
        for each in group.channels
    ]
    return vars(group) | {"channels": channels}


def _digital(end: RecordedEnd, analysis: Analysis | None, arrays: Arrays) -> Iterator[Data]:
    roles, count = analysis.operation.roles if analysis else {}, 0
    telling = analysis.operation.channels if analysis else ()
    for channel in end.record.digital:
        states = channel.values()
        changes = np.flatnonzero(states[1:] != states[:-1]) + 1
        if (count := count + len(changes)) > MAX_DIGITAL_CHANGES:
            limit = f"the viewer's limit of {MAX_DIGITAL_CHANGES:,} times"
            raise InputError(f"{end.record.path}: the digital channels change more often than {limit}")
        yield {
            "name": channel.id,
            "role": roles.get(channel.id, "").replace("_", " "),
            "rank": telling.index(channel.id) if channel.id in telling else len(telling),
            "first": int(states[:1].any()),
            "changes": arrays.add(changes, "u4") if len(changes) else None,
        }


def _line(end: RecordedEnd) -> Data | None:
    """In the ohms of the analysed circuit."""
    line, zones = end.settings.line, end.settings.zones
    if line is None or end.circuit is None or line.primary != end.circuit.primary:
        return None
    z1 = line.z1_ohm
    k0 = None if line.z0_ohm is None else (line.z0_ohm / z1 - 1) / 3
    return {
        "z1": [z1.real, z1.imag],
        "k0": None if k0 is None else [k0.real, k0.imag],
        "mho": [_outline(circle(0, reach * z1)[::_CIRCLE_STRIDE]) for reach in zones.reach_pu],
        "quadrilateral": [_outline(quadrilateral(z1, reach, zones.resistive_reach_ohm)) for reach in zones.reach_pu],
    }


def _outline(points_ohm: Phasors) -> Data:
    return {"r": points_ohm.real.round(4).tolist(), "x": points_ohm.imag.round(4).tolist()}


def _findings(analysis: Analysis, arrays: Arrays) -> Data:
    operation = analysis.operation
    faults = [_fault(analysis, number, fault, arrays) for number, fault in enumerate(analysis.faults, 1)]
    lead = leading_fault(analysis) if faults else 0
    outcome = f"Outcome: {words.outcome_words(operation.outcome)}. {operation.summary}"
    judged = faults[lead]["sentence"] if faults else f"{words.no_fault_sentence(analysis)}."
    return {
        "heading": words.heading(analysis),
        "answers": [each for each in (judged, outcome, facts.what_if(analysis)) if each],
        "faults": faults,
        "judged": lead,
        "trip_s": operation.trip_s,
        "trips_s": trips_s(analysis),
        "timeline": [{"time_s": each.time_s, "actor": each.actor, "what": each.what} for each in operation.timeline],
    }


def _fault(analysis: Analysis, number: int, fault: Fault, arrays: Arrays) -> Data:
    trajectory, count = fault.trajectory, len(analysis.faults)
    steady_s = trajectory.track.time_s[trajectory.steady]
    which = f"Fault {number} of {count}: " if count > 1 else ""
    return {
        "sentence": f"{which}{words.conclusion_sentence(fault, analysis.settings)}.",
        "type": fault.type,
        "inception_s": fault.inception_s,
        "end_s": trajectory.span.end_s,
        "steady_s": float(steady_s[len(steady_s) // 2]),
        "frequency_hz": trajectory.span.frequency_hz,
        "times": arrays.add(trajectory.track.time_s, "f8"),
        "schemes": [row._asdict() for row in facts.scheme_rows(analysis, fault)],
        "elements": [_element(fault, result, arrays) for result in fault.elements.values()],
    }


def _element(fault: Fault, result: ElementResult, arrays: Arrays) -> Data:
    element, trace = result.element, result.trace
    verdicts, quantities = [[0, words.verdict_words(result.verdict), result.reason or ""]], []
    if trace is not None:
        changed = (trace.verdicts[1:] != trace.verdicts[:-1]) | (trace.reasons[1:] != trace.reasons[:-1])
        starts = [0, *(np.flatnonzero(changed) + 1).tolist()]
        verdicts = [[at, words.verdict_words(str(trace.verdicts[at])), str(trace.reasons[at])] for at in starts]
        quantities = [
            {"symbol": each.symbol, "unit": each.unit, "values": arrays.add(trace.values[each.key], "f4")}
            for each in element.quantities
            if each.key in trace.values
        ]
    return {
        "name": element.name,
        "job": element.job,
        "settled": words.verdict_words(result.verdict),
        "differs": facts.differs(fault, element.name),
        "verdicts": verdicts,  # from which instant, the verdict, and why there is none
        "quantities": quantities,
    }
