"""Two whole zone-1 schemes, which combine the elements as a relay does. The combination is ours, and no paper's.

Each is causal: it trips at the first instant at which its logic holds, whatever the elements say later.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Flags, Words
from faultrec.elements.model import NOT_APPLICABLE, UNDECIDED, ElementResult
from faultrec.elements.settle import SECURITY_CYCLES, first_lasting, lasts
from faultrec.frozen import frozen
from faultrec.phrases import listed
from faultrec.settings.model import Settings
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import FAMILIES

WAIT_CYCLES = 1.0  # until then, a relay's one-cycle window mixes the load with the fault
ALONE_CYCLES = 1.0  # a transient that sweeps a loop through the zone turns with the wave, and is out within a cycle
PUBLISHED = ("source_independent", "pure_fault", "additional_impedance")

Verdicts = Mapping[str, Words]  # by element, at each instant


@frozen
class SchemeResult:
    """What a scheme's zone 1 would have done."""

    trip: bool | None  # None when it cannot be replayed
    time_s: float | None = None  # from inception
    poles: str | None = None  # "A", "B", "C" or "ABC", as the record labels them
    reason: str = ""  # what tripped it, what held it back, or what it lacks


class Pickup(NamedTuple):
    """One way to trip."""

    where: Flags
    cycles: float  # for which it must last


class Logic(NamedTuple):
    distance: tuple[str, ...]
    votes: int  # how many of those it cannot do without
    pickups: tuple[Pickup, ...]
    direction: tuple[str, str]  # the first of these that decides has the word
    selector: str


def conventional(verdicts: Verdicts, settings: Settings) -> Logic:
    shape = settings.zones.characteristic
    pickup = Pickup(verdicts[shape] == "zone1", SECURITY_CYCLES)
    return Logic((shape,), 1, (pickup,), ("negative_sequence", "positive_sequence"), "current_angles")


def converter_aware(verdicts: Verdicts) -> Logic:
    """Two of the three methods, with direction from I0, which a plant's transformer gives whatever its controls do.

    For a ground fault, the other two methods both take the fault current's angle from I0, and so err together.
    `pure_fault` is the only second opinion, and that earns it two rights. With two phases to ground it measures
    between them, clear of the ground's resistance, so it may block the others by seeing zone 2. And it may trip
    alone, with a longer pickup in place of a second vote.
    """
    two_agree = np.sum([verdicts[name] == "zone1" for name in PUBLISHED], axis=0) >= 2
    blocked = verdicts["pure_fault"] == "zone2"
    if blocked.any():
        blocked &= np.isin(verdicts["voltage_angles"], FAMILIES["BCG"])
    pickups = Pickup(two_agree & ~blocked, SECURITY_CYCLES), Pickup(verdicts["pure_fault"] == "zone1", ALONE_CYCLES)
    return Logic(PUBLISHED, 2, pickups, ("zero_sequence", "positive_sequence"), "voltage_angles")


def replay_schemes(
    fault: Trajectory, elements: Mapping[str, ElementResult], settings: Settings
) -> dict[str, SchemeResult]:
    absent = np.full(len(fault.time_s), NOT_APPLICABLE)
    verdicts = {name: result.trace.verdicts if result.trace else absent for name, result in elements.items()}
    schemes = {"conventional": conventional(verdicts, settings), "converter_aware": converter_aware(verdicts)}
    return {name: _trip(logic, verdicts, fault) or _no_trip(logic, elements, fault) for name, logic in schemes.items()}


def _trip(logic: Logic, verdicts: Verdicts, fault: Trajectory) -> SchemeResult | None:
    first, second = (verdicts[name] for name in logic.direction)
    at = _first_trip(logic, (first == "forward") | (first != "reverse") & (second == "forward"), fault)
    if at is None:
        return None
    selected = str(verdicts[logic.selector][at])
    voters = [name for name in logic.distance if verdicts[name][at] == "zone1"]
    reason = f"{listed(voters)} picked up" if len(voters) < len(PUBLISHED) else "all three methods picked up"
    if fault.span.onset == "switched_on":  # relays open every pole on closing onto a fault, whatever its type
        selected, reason = "ABC", f"{reason}, on closing onto the fault"
    elif selected in (UNDECIDED, NOT_APPLICABLE):
        reason += f", and {logic.selector} named no phase"
    return SchemeResult(True, float(fault.time_s[at]), selected[0] if selected in FAMILIES["AG"] else "ABC", reason)


def _first_trip(logic: Logic, permitted: Flags | bool, fault: Trajectory) -> int | None:
    ready = lasts(fault.time_s, fault, WAIT_CYCLES)
    lasting = (first_lasting(where & permitted & ready, fault, cycles) for where, cycles in logic.pickups)
    return min((pickup[1] for pickup in lasting if pickup), default=None)


def _no_trip(logic: Logic, elements: Mapping[str, ElementResult], fault: Trajectory) -> SchemeResult:
    lacking = [name for name in logic.distance if elements[name].verdict == NOT_APPLICABLE]
    if len(logic.distance) - len(lacking) < logic.votes:
        # The element's own row says how to give what is missing.
        return SchemeResult(None, reason=f"{lacking[0]} {elements[lacking[0]].reason}".partition(":")[0])
    if _first_trip(logic, True, fault) is not None:
        return SchemeResult(False, reason="zone 1 picked up, but the direction was not forward")
    holds_cycles = [pickup.cycles for pickup in logic.pickups]
    if fault.span.end_s is None and not lasts(fault.time_s, fault, WAIT_CYCLES + max(holds_cycles))[-1]:
        return SchemeResult(None, reason="the record ends before it could decide")
    if not lasts(fault.time_s, fault, WAIT_CYCLES + min(holds_cycles))[-1]:
        return SchemeResult(False, reason="the fault ended before it could decide")
    if settled := [name for name in logic.distance if elements[name].verdict == "zone1"]:
        if len(settled) < logic.votes:
            return SchemeResult(False, reason=f"only {settled[0]} settled on zone 1")
        if "pure_fault" in logic.distance and elements["pure_fault"].verdict == "zone2":
            return SchemeResult(False, reason="pure_fault saw zone 2, and blocked the other two")
        return SchemeResult(False, reason="no zone-1 pickup lasted long enough")
    nobody = f"{logic.distance[0]} did not settle" if len(logic.distance) == 1 else "no method settled"
    return SchemeResult(False, reason=f"{nobody} on zone 1")
