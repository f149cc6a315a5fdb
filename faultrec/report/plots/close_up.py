"""Which stretches of a record the close-up of its waveforms shows."""

from faultrec.report.selection import stages_of
from faultrec.result import Analysis, Fault

Span = tuple[float, float]  # seconds from the first sample

MOST_CYCLES = 36  # more than this across a page blur into a band
_BEFORE_CYCLES, _AFTER_CYCLES, _NO_FAULT_CYCLES = 3, 5, 16


def event_spans(analysis: Analysis, fault: Fault | None) -> list[Span]:
    """The whole event or, if it is too long for that, the cycles round its start, its trip and its clearing."""
    cycle_s, last_s = 1 / analysis.circuit.nominal_hz, float(analysis.circuit.time_s[-1])
    instants_s = _of_fault(analysis, fault) if fault else _of_no_fault(analysis, cycle_s)
    spans = [
        (max(time_s - _BEFORE_CYCLES * cycle_s, 0.0), min(time_s + _AFTER_CYCLES * cycle_s, last_s))
        for time_s in sorted(min(max(time_s, 0.0), last_s) for time_s in instants_s)
    ]
    if spans[-1][1] - spans[0][0] <= MOST_CYCLES * cycle_s:
        return [(spans[0][0], spans[-1][1])]
    joined = spans[:1]
    for start_s, stop_s in spans[1:]:
        if start_s <= joined[-1][1] + _AFTER_CYCLES * cycle_s:
            start_s = joined.pop()[0]
        joined.append((start_s, stop_s))
    return joined


def shows_most(analysis: Analysis) -> bool:
    """Whether the one close-up leaves so little out that a plot of the whole record would add nothing."""
    if analysis.faults[1:]:
        return False
    (start_s, stop_s), *more = event_spans(analysis, analysis.faults[0] if analysis.faults else None)
    return not more and stop_s - start_s > analysis.circuit.time_s[-1] / 3


def _of_fault(analysis: Analysis, fault: Fault) -> list[float]:
    operation, stages = analysis.operation, stages_of(analysis, fault)
    end_s = analysis.faults[stages[-1]].trajectory.span.end_s
    instants_s: list[float | None] = [analysis.faults[stages[0]].inception_s, fault.inception_s]
    instants_s.append(float(analysis.circuit.time_s[-1]) if end_s is None else end_s)
    if operation.fault_index in stages:
        instants_s += [operation.trip_s, operation.breaker_s]
    if opening := next((each for each in operation.openings if each.fault_index in stages), None):
        instants_s += [opening.trip_s, opening.stopped_s]
    return [time_s for time_s in instants_s if time_s is not None]


def _of_no_fault(analysis: Analysis, cycle_s: float) -> list[float]:
    """The trip, what led to it and the opening; else the first disturbance, or the trigger."""
    operation = analysis.operation
    events_s = [each.time_s for each in analysis.disturbances if each.kind != "start_up"]
    ends_s = [opening.stopped_s for opening in operation.openings[:1]]
    if (trip_s := operation.trip_s) is not None:
        events_s = [min([trip_s, *(s for s in events_s if s > trip_s - _NO_FAULT_CYCLES / 2 * cycle_s)])]
        ends_s = [trip_s, *(each.stopped_s for each in operation.openings if each.trip_s == trip_s)]
    start_s = events_s[0] if events_s else analysis.record.trigger_s or 0.0
    return [start_s, start_s + (_NO_FAULT_CYCLES - _AFTER_CYCLES) * cycle_s * (not ends_s), *ends_s]
