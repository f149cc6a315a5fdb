"""The twelve protection elements. Each is causal: at time t it has seen only the samples up to t."""

import numpy as np

from faultrec.elements import (
    additional_impedance,
    current_angles,
    current_only,
    directional,
    impedance,
    pure_fault,
    source_independent,
    voltage_angles,
)
from faultrec.elements.model import NOT_APPLICABLE, ElementResult, NotApplicable
from faultrec.elements.settle import settle, stages_of
from faultrec.settings.model import Settings
from faultrec.signals.trajectory import Trajectory

ELEMENTS = (
    voltage_angles.ELEMENT,
    current_angles.ELEMENT,
    current_only.ELEMENT,
    directional.INCREMENTAL,
    directional.POSITIVE,
    directional.NEGATIVE,
    directional.ZERO,
    source_independent.ELEMENT,
    pure_fault.ELEMENT,
    additional_impedance.ELEMENT,
    impedance.MHO,
    impedance.QUADRILATERAL,
)


def replay_elements(fault: Trajectory, settings: Settings) -> dict[str, ElementResult]:
    results, stages = {}, stages_of(fault, settings.thresholds)
    # A quantity with no meaning comes out as NaN, and each element blocks its verdict there.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for element in ELEMENTS:
            try:
                results[element.name] = settle(element, element.replay(fault, settings), fault, stages)
            except NotApplicable as missing:
                results[element.name] = ElementResult(element, NOT_APPLICABLE, reason=str(missing))
    return results
