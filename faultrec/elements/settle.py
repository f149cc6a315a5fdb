"""From an element's trace to the one verdict that it settles on."""

import math
from dataclasses import replace

import numpy as np

from faultrec.arrays import Flags
from faultrec.elements.model import NOT_APPLICABLE, UNDECIDED, Element, ElementResult, Trace
from faultrec.settings.model import Thresholds
from faultrec.signals.sequence import as_labelled
from faultrec.signals.trajectory import Trajectory
from faultrec.signals.waveforms import runs

SECURITY_CYCLES = 0.25  # a relay acts only on a pickup that lasts about this long


def has_started(fault: Trajectory, thresholds: Thresholds) -> Flags:
    """From when the relay's starter releases its elements. Until then their windows hold little but load."""
    picked_up = np.ones(len(fault.time_s), dtype=bool)
    if before := fault.prefault:
        changes = (
            (fault.track.v, before.v, thresholds.start_voltage_pu),
            (fault.track.i, before.i, thresholds.start_current_pu),
        )
        picked_up = np.any(
            [np.abs(now - was[:, None]).max(axis=0) > least * np.abs(was).max() for now, was, least in changes], axis=0
        )
    secure = fault.time_s >= SECURITY_CYCLES / fault.waveforms.nominal_hz
    return np.logical_or.accumulate(picked_up & secure | fault.steady)


def settle(element: Element, trace: Trace, fault: Trajectory, started: Flags) -> ElementResult:
    """The verdict held most through the fault's steady stage, with the later instants counting for more."""
    trace = replace(
        trace,
        verdicts=np.where(started, trace.verdicts, UNDECIDED),
        reasons=np.where(started, trace.reasons, "not yet started"),
    )
    if element.job == "phase selection":
        trace = _as_labelled(trace, fault.waveforms.rotation)
    steady = np.flatnonzero(fault.steady)
    names, which = np.unique(trace.verdicts[steady], return_inverse=True)
    verdict = str(names[np.bincount(which, weights=np.arange(1, len(steady) + 1)).argmax()])
    holds = trace.verdicts == verdict
    start, stop = max(runs(holds), key=lambda run: np.count_nonzero(fault.steady[run[0] : run[1]]))
    inside = steady[(steady >= start) & (steady < stop)]
    shown = inside[3 * len(inside) // 4]  # late enough for transients to fade, clear of the breaker's opening
    shown = shown if trace.latched_at is None else trace.latched_at

    decided = verdict not in (UNDECIDED, NOT_APPLICABLE)
    values = {key: float(series[shown]) for key, series in trace.values.items()}
    return ElementResult(
        element,
        verdict,
        time_s=float(fault.time_s[start]) if decided else None,
        reason=str(trace.reasons[shown]) or None,
        values={key: value if math.isfinite(value) else None for key, value in values.items()},
        zone1_pickup_s=_passing_pickup(trace, fault, start)
        if verdict == "zone1"
        else _passing_pickup(trace, fault, len(holds)),
        remark=None if trace.remarks is None else str(trace.remarks[shown]) or None,
        trace=trace,
    )


def _passing_pickup(trace: Trace, fault: Trajectory, before: int) -> float | None:
    """When it first picked up in zone 1 for long enough to trip, other than in the run that it settled on."""
    least_s = SECURITY_CYCLES / fault.waveforms.nominal_hz
    for start, stop in runs(trace.verdicts[:before] == "zone1"):
        if fault.time_s[stop - 1] - fault.time_s[start] >= least_s:
            return float(fault.time_s[start])
    return None


def _as_labelled(trace: Trace, rotation: str) -> Trace:
    if rotation == "ABC":
        return trace
    sectors = {
        key: tuple(
            replace(s, label=", ".join(as_labelled(name, rotation) for name in s.label.split(", "))) for s in group
        )
        for key, group in trace.sectors.items()
    }
    return replace(trace, verdicts=np.array([as_labelled(name, rotation) for name in trace.verdicts]), sectors=sectors)
