"""From an element's trace to the one verdict that it settles on."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from faultrec.arrays import Flags, Floats, Words, runs
from faultrec.elements.model import NOT_APPLICABLE, UNDECIDED, Element, ElementResult, Trace
from faultrec.settings.model import Thresholds
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import as_labelled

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
    return np.logical_or.accumulate(picked_up & lasts(fault.time_s, fault) | fault.steady)


def settle(element: Element, trace: Trace, fault: Trajectory, started: Flags) -> ElementResult:
    """The verdict that the element latched, or else the one that it held most through the fault's steady stage."""
    trace = replace(
        trace,
        verdicts=np.where(started, trace.verdicts, UNDECIDED),
        reasons=np.where(started, trace.reasons, "not yet started"),
    )
    if element.job == "phase selection":
        trace = _as_labelled(trace, fault.waveforms.rotation)
    start, shown = _held_most(trace.verdicts, fault.steady) if trace.latched_at is None else (trace.latched_at,) * 2
    verdict = str(trace.verdicts[shown])

    decided = verdict not in (UNDECIDED, NOT_APPLICABLE)
    values = {key: float(series[shown]) for key, series in trace.values.items()}
    settled_at = start if verdict == "zone1" else len(started)
    return ElementResult(
        element,
        verdict,
        time_s=float(fault.time_s[start]) if decided else None,
        reason=str(trace.reasons[shown]) or None,
        values={key: value if math.isfinite(value) else None for key, value in values.items()},
        zone1_pickup_s=_passing_pickup(trace, fault, settled_at) if element.job == "distance" else None,
        remark=None if trace.remarks is None else str(trace.remarks[shown]) or None,
        trace=trace,
    )


def _held_most(verdicts: Words, is_steady: Flags) -> tuple[int, int]:
    """Where that verdict's main run starts, and an instant that stands for it. Later instants count for more."""
    steady, words = is_steady.nonzero()[0].tolist(), verdicts.tolist()  # lists are faster at these lengths
    weights: dict[str, int] = {}
    for weight, at in enumerate(steady, 1):
        weights[words[at]] = weights.get(words[at], 0) + weight
    holds = verdicts == max(sorted(weights), key=weights.__getitem__)
    within = {
        start: steady[bisect_left(steady, start) : bisect_left(steady, stop)] for start, stop in runs(holds).tolist()
    }
    start, inside = max(within.items(), key=lambda run: len(run[1]))
    return start, inside[3 * len(inside) // 4]  # late enough for transients to fade, clear of the breaker's opening


def lasts(duration_s: Floats, fault: Trajectory, cycles: float = SECURITY_CYCLES) -> Flags:
    return duration_s * fault.waveforms.nominal_hz >= cycles - 5e-7  # or rounding error would decide


def first_lasting(picked_up: Flags, fault: Trajectory, cycles: float = SECURITY_CYCLES) -> tuple[int, int] | None:
    """The first pickup that lasts long enough to trip: the instant at which it starts, and at which it has lasted."""
    for start, stop in runs(picked_up).tolist():
        lasted = lasts(fault.time_s[start:stop] - fault.time_s[start], fault, cycles)
        if lasted[-1]:
            return start, start + int(lasted.argmax())
    return None


def _passing_pickup(trace: Trace, fault: Trajectory, before: int) -> float | None:
    """When it first picked up in zone 1 for long enough to trip, other than in the run that it settled on."""
    pickup = first_lasting(trace.verdicts[:before] == "zone1", fault)
    return None if pickup is None else float(fault.time_s[pickup[0]])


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
