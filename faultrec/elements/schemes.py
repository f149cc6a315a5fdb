"""Two whole zone-1 schemes, which combine the elements as a relay does. The combination is ours, and no paper's.

Each is causal: it trips at the first instant at which its logic holds, whatever the elements say later.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from faultrec.arrays import Flags, Words
from faultrec.elements.model import NOT_APPLICABLE, UNDECIDED, ElementResult
from faultrec.elements.settle import SECURITY_CYCLES, first_lasting
from faultrec.phrases import listed
from faultrec.settings.model import Settings
from faultrec.signals.trajectory import Trajectory

WAIT_CYCLES = 1.0  # until then, a relay's one-cycle window mixes the load with the fault


@dataclass(frozen=True)
class Logic:
    """A scheme, by the names of its elements."""

    distance: tuple[str, ...]
    votes: int  # how many of them must be in zone 1
    direction: tuple[str, ...]  # the first that decides has the word
    selector: str


@dataclass(frozen=True)
class SchemeResult:
    """What a scheme's zone 1 would have done."""

    trip: bool | None  # None when it cannot be replayed
    time_s: float | None = None  # from inception
    poles: str | None = None  # "A", "B", "C" or "ABC", as the record labels them
    reason: str = ""  # what tripped it, what held it back, or what it lacks


def replay_schemes(
    fault: Trajectory, elements: Mapping[str, ElementResult], settings: Settings
) -> dict[str, SchemeResult]:
    published = ("source_independent", "pure_fault", "additional_impedance")
    schemes = {
        "conventional": Logic(("quadrilateral",), 1, ("negative_sequence", "positive_sequence"), "current_angles"),
        "converter_aware": Logic(published, 2, ("zero_sequence", "positive_sequence"), "voltage_angles"),
    }
    return {name: _replay(logic, fault, elements) for name, logic in schemes.items()}


def _replay(logic: Logic, fault: Trajectory, elements: Mapping[str, ElementResult]) -> SchemeResult:
    def verdicts(name: str) -> Words:
        trace = elements[name].trace
        return trace.verdicts if trace else np.full(len(fault.time_s), NOT_APPLICABLE)

    ready = np.round(fault.time_s * fault.waveforms.nominal_hz, 6) >= WAIT_CYCLES
    in_zone = {name: verdicts(name) == "zone1" for name in logic.distance}
    picked_up: Flags = ready & (np.sum([*in_zone.values()], axis=0) >= logic.votes)
    direction = np.full(len(ready), UNDECIDED)
    for name in logic.direction:
        direction = np.where(np.isin(direction, ("forward", "reverse")), direction, verdicts(name))

    if held := first_lasting(picked_up & (direction == "forward"), fault):
        at = held[1]
        selected = str(verdicts(logic.selector)[at])
        poles = selected[0] if selected in ("AG", "BG", "CG") else "ABC"
        voters = listed(name for name, where in in_zone.items() if where[at])
        return SchemeResult(True, float(fault.time_s[at]), poles, f"{voters} picked up")
    able = [name for name in logic.distance if elements[name].verdict != NOT_APPLICABLE]
    if len(able) < logic.votes:
        lacking = next(name for name in logic.distance if name not in able)
        return SchemeResult(None, reason=f"{lacking} {elements[lacking].reason}".partition(":")[0])
    if fault.span.end_s is None and fault.time_s[-1] * fault.waveforms.nominal_hz < WAIT_CYCLES + SECURITY_CYCLES:
        return SchemeResult(None, reason="the record ends too soon")
    return SchemeResult(False)
