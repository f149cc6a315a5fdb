"""After an overreach or an underreach: the reaches with which a replayed element would have been right."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from faultrec.conclusion.fault import Fault
from faultrec.elements.model import NOT_APPLICABLE, ElementResult
from faultrec.elements.settle import settle, stages_of
from faultrec.operation.model import ReachAdvice
from faultrec.operation.protection_zones import CONVENTIONAL_DISTANCE
from faultrec.settings.model import Settings

REACH1, REACH2, RESISTIVE = "zones.reach1_pu", "zones.reach2_pu", "zones.resistive_reach_ohm"
# The values worth trying, in the steps that relays are set in. A zone 1 must stop short of the far bus.
_STEPS: dict[str, Sequence[float]] = {
    REACH1: [step / 100 for step in range(10, 96)],
    REACH2: [step / 100 for step in range(100, 301)],
    RESISTIVE: range(5, 301),  # less would not cover an arc
}
TRIAL_MARGIN = 0.05  # inside the bound, so that the trial does not sit on the boundary


def reach_advice(fault: Fault, settings: Settings, relay_erred: bool) -> Iterator[ReachAdvice]:
    """For each conventional element that reached wrongly, or for both if the real relay did."""
    if fault.direction != "forward" or fault.on_line is None or (fault.on_line and fault.zone1 is None):
        return
    reach = REACH2 if fault.on_line and not fault.zone1 else REACH1
    for name in CONVENTIONAL_DISTANCE:
        if fault.elements[name].verdict == NOT_APPLICABLE:
            continue
        if _is_right(fault, fault.elements[name]) and not relay_erred:
            continue
        for key in (reach, RESISTIVE) if name == "quadrilateral" else (reach,):
            if advice := _advice(fault, name, key, settings):
                yield advice


def past_mending(fault: Fault, advice: Sequence[ReachAdvice]) -> list[str]:
    """The conventional elements that miss a fault in zone 1 with any reach worth setting."""
    missed = [name for name in CONVENTIONAL_DISTANCE if fault.zone1 and fault.agreements.get(name) is False]
    return [name for name in missed if all(each.element != name for each in advice)]


def _advice(fault: Fault, name: str, key: str, settings: Settings) -> ReachAdvice | None:
    """None if no value is right, or if every one is."""
    zones = settings.zones
    present, least, most = {
        REACH1: (zones.reach_pu[0], 0, zones.reach_pu[1]),
        REACH2: (zones.reach_pu[1], zones.reach_pu[0], zones.reach_pu[2]),
        RESISTIVE: (zones.resistive_reach_ohm, 0, np.inf),
    }[key]
    # A longer reach only ever sees more, so these run from wrong to right.
    values = sorted((value for value in _STEPS[key] if least < value < most), reverse=not fault.on_line)

    def right_with(value: float) -> bool:
        return _is_right(fault, _replayed(fault, name, _with(settings, key, value)))

    # Most often no value helps, which the last one shows.
    if not values or not right_with(values[-1]) or not (first := bisect_left(values[:-1], True, key=right_with)):
        return None
    bound = values[first]
    trial = next((value for value in values[first:] if abs(value / bound - 1) >= TRIAL_MARGIN), values[-1])
    unit: Literal["pu", "Ω"] = "Ω" if key == RESISTIVE else "pu"
    if fault.on_line:
        return ReachAdvice(name, "underreach", key, unit, present, bound, None, trial)
    return ReachAdvice(name, "overreach", key, unit, present, None, bound, trial)


def _with(settings: Settings, key: str, value: float) -> Settings:
    zones = settings.zones
    first, second, third = zones.reach_pu
    if key == RESISTIVE:
        return replace(settings, zones=replace(zones, resistive_reach_ohm=value))
    reach_pu = (value, second, third) if key == REACH1 else (first, value, third)
    return replace(settings, zones=replace(zones, reach_pu=reach_pu))


def _replayed(fault: Fault, name: str, settings: Settings) -> ElementResult:
    element, trajectory = fault.elements[name].element, fault.trajectory
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        trace = element.replay(trajectory, settings)
        return settle(element, trace, trajectory, stages_of(trajectory, settings.thresholds))


def _is_right(fault: Fault, result: ElementResult) -> bool:
    if not fault.on_line:
        return result.verdict != "zone1" and result.zone1_pickup_s is None
    return result.verdict in (("zone1",) if fault.zone1 else ("zone1", "zone2"))
