"""Put the records of a line's ends on one scale."""

from collections.abc import Sequence
from dataclasses import replace
from math import sqrt

import numpy as np

from faultrec.end import End, detected

_VOLTAGE_SPREAD = 0.1  # the ends of one line lie within this of each other in service
_POWER_BALANCE = 0.2  # losses and the instruments' errors stay under this share of the power
_NO_LOAD = 0.01  # of the fault's apparent power: too little for the CTs to measure


def on_one_scale(ends: Sequence[End]) -> list[End]:
    """Raise an end whose samples are divided by √2, as a SEL report's stay when some programs convert it.

    Its voltage must be that much under the others', and the load must balance once it is raised. The first
    end, whose result is being made, gets the warning.
    """
    before = [end.detection.faults[0].prefault if end.detection.faults else None for end in ends]
    highest_v = max(end.detection.levels.healthy_v for end in ends)
    low = [abs(sqrt(2) * end.detection.levels.healthy_v - highest_v) < _VOLTAGE_SPREAD * highest_v for end in ends]
    if not any(low) or None in before or not all(end.circuit.primary for end in ends):
        return list(ends)
    watts = [
        (1 + lower) * (state.v * state.i.conj()).real.sum() for state, lower in zip(before, low, strict=True) if state
    ]
    fault_va = highest_v * max(np.abs(end.trajectories[0].track.i).max() for end in ends)
    if abs(sum(watts)) > max(_POWER_BALANCE * max(map(abs, watts)), _NO_LOAD * fault_va):
        return list(ends)
    note = (
        f"The voltages and currents in {ends[low.index(True)].record.path} are 1/√2 of what the other end shows, as "
        "when a SEL report is converted with its RMS scale left in. Its samples are multiplied by √2."
    )
    own, *others = (_raised(end) if lower else end for end, lower in zip(ends, low, strict=True))
    return [replace(own, circuit=replace(own.circuit, warnings=(*own.circuit.warnings, note))), *others]


def _raised(end: End) -> End:
    circuit = end.circuit
    assert circuit.voltages
    circuit = replace(
        circuit,
        currents=replace(circuit.currents, values=sqrt(2) * circuit.currents.values),
        voltages=replace(circuit.voltages, values=sqrt(2) * circuit.voltages.values),
        parallel_residual=None if circuit.parallel_residual is None else sqrt(2) * circuit.parallel_residual,
    )
    return detected(end.record, circuit, end.settings)
