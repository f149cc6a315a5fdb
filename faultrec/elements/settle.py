"""From an element's trace to the one verdict that it settles on."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors, Words, runs
from faultrec.elements.model import NOT_APPLICABLE, UNDECIDED, Element, ElementResult, Trace, overruled
from faultrec.settings.model import Thresholds
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import as_labelled

SECURITY_CYCLES = 0.25  # a relay acts only on a pickup that lasts about this long


class Stages(NamedTuple):
    """Instants of a trajectory."""

    started: int  # when the relay's starter releases its elements. Until then their windows hold little but load
    steady: range


class Spell(NamedTuple):
    """Instants through which an element holds one verdict."""

    verdict: str
    start: int
    stop: int


def stages_of(fault: Trajectory, thresholds: Thresholds) -> Stages:
    picked_up = lasts(fault.time_s, fault)
    if before := fault.prefault:
        by_voltage = _changed(fault.track.v, before.v, thresholds.start_voltage_pu)
        picked_up &= by_voltage | _changed(fault.track.i, before.i, thresholds.start_current_pu)
    return Stages(int((picked_up | fault.steady).argmax()), range(*runs(fault.steady)[0]))


def _changed(now: Phasors, was: Phasors, least_pu: float) -> Flags:
    return np.asarray(np.abs(now - was[:, None]).max(axis=0) > least_pu * np.abs(was).max())


def settle(element: Element, trace: Trace, fault: Trajectory, stages: Stages) -> ElementResult:
    """The verdict that the element latched, or else the one that it held most through the fault's steady stage."""
    waiting = slice(stages.started)
    verdicts = overruled(trace.verdicts, waiting, UNDECIDED)
    reasons = overruled(trace.reasons, waiting, "not yet started")
    trace = Trace(trace.values, verdicts, reasons, trace.sectors, trace.remarks, trace.latched_at)
    if element.job == "phase selection":
        trace = _as_labelled(trace, fault.waveforms.rotation)
    spells = _spells(trace.verdicts)
    start, shown = _held_most(spells, stages.steady) if trace.latched_at is None else (trace.latched_at,) * 2
    verdict = trace.verdicts.item(shown)

    decided = verdict not in (UNDECIDED, NOT_APPLICABLE)
    values = {key: float(series[shown]) for key, series in trace.values.items()}
    passing = [spell for spell in spells if spell.verdict == "zone1" and (verdict != "zone1" or spell.stop <= start)]
    return ElementResult(
        element,
        verdict,
        time_s=float(fault.time_s[start]) if decided else None,
        reason=reasons.item(shown) or None,
        values={key: value if math.isfinite(value) else None for key, value in values.items()},
        zone1_pickup_s=_first_to_trip_s(passing, fault) if passing else None,
        remark=None if trace.remarks is None else trace.remarks.item(shown) or None,
        trace=trace,
    )


def _spells(verdicts: Words) -> list[Spell]:
    changes = ((verdicts[1:] != verdicts[:-1]).nonzero()[0] + 1).tolist()
    return [Spell(verdicts.item(start), start, stop) for start, stop in pairwise([0, *changes, len(verdicts)])]


def _held_most(spells: list[Spell], steady: range) -> tuple[int, int]:
    """Where that verdict's main spell starts, and an instant that stands for it. Later instants count for more."""
    weights: dict[str, int] = {}
    longest: dict[str, tuple[int, range]] = {}
    for verdict, start, stop in spells:
        if inside := range(max(start, steady.start), min(stop, steady.stop)):
            weights[verdict] = weights.get(verdict, 0) + sum(inside) - len(inside) * (steady.start - 1)
            if verdict not in longest or len(inside) > len(longest[verdict][1]):
                longest[verdict] = start, inside
    start, inside = longest[max(sorted(weights), key=weights.__getitem__)]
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


def _first_to_trip_s(pickups: list[Spell], fault: Trajectory) -> float | None:
    """When the first of them began that lasted long enough to trip."""
    time_s = fault.time_s
    return next((float(time_s[at]) for _, at, stop in pickups if lasts(time_s[stop - 1] - time_s[at], fault)), None)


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
