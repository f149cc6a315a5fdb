"""Phase selection from the angles between the sequence voltages.

A. A. Aboelnaga, M. A. Azzouz, "Reliable Phase Selection Method for Transmission Systems Based on Relative
Angles Between Sequence Voltages", doi:10.35833/MPCE.2023.000616.
"""

from functools import lru_cache

import numpy as np

from faultrec.arrays import Floats
from faultrec.elements.inputs import degrees_from, healthy_volts, need_voltages, need_zero_sequence
from faultrec.elements.model import Element, Quantity, Sector, Trace, trace
from faultrec.elements.selection import Selector
from faultrec.settings.model import Settings, Thresholds
from faultrec.signals.trajectory import Trajectory

SELECTOR = Selector(
    from_zero=(Sector("AG, BCG", -95, 25), Sector("BG, CAG", -215, -95), Sector("CG, ABG", 25, 145)),
    one_phase=(Sector("AG", -210, -90), Sector("BG", -90, 30), Sector("CG", 30, 150)),
    two_phases=(Sector("BC", -40, 80), Sector("CA", 80, 200), Sector("AB", -160, -40)),
)
STANDING_UNBALANCE = 0.03  # the 2% that grid codes allow, and the VTs' mismatch


def replay(fault: Trajectory, settings: Settings) -> Trace:
    need_voltages(fault)
    need_zero_sequence(has_v0=fault.waveforms.has_v0)
    return _trace(fault, settings.thresholds)


@lru_cache(maxsize=1)  # the three published distance methods take their loop from it
def _trace(fault: Trajectory, thresholds: Thresholds) -> Trace:
    v0, v1, v2 = fault.v
    healthy_v = healthy_volts(fault)
    delta_plus, delta_zero = degrees_from(v1, v2), degrees_from(v0, v2)
    # The paper has no test for three phases or for ground. The last term is the VTs' own mismatch.
    three_phase = np.abs(v2) < _balanced_below(fault, thresholds)
    ground = np.abs(v0) > 0.02 * np.abs(v2) + 0.003 * healthy_v
    return trace(
        {
            "delta_plus_deg": np.where(three_phase, np.nan, delta_plus),
            "delta_zero_deg": np.where(three_phase | ~ground, np.nan, delta_zero),
            "v2_pu": np.abs(v2) / healthy_v,
        },
        np.where(three_phase, "ABC", SELECTOR.select(delta_plus, delta_zero, ground)),
        sectors={"delta_plus_deg": SELECTOR.one_phase + SELECTOR.two_phases, "delta_zero_deg": SELECTOR.from_zero},
    )


def _balanced_below(fault: Trajectory, thresholds: Thresholds) -> Floats:
    """The most V2 that a three-phase fault shows. With no ΔV1 to go by, that is standing unbalance or noise."""
    if fault.prefault:
        return np.asarray(thresholds.three_phase_ratio * np.abs(fault.dv[1]))
    return np.asarray(np.maximum(STANDING_UNBALANCE * healthy_volts(fault), fault.track.v_misfit.max(axis=0)))


ELEMENT = Element(
    "voltage_angles",
    "phase selection",
    published=True,
    quantities=(
        Quantity("delta_plus_deg", "δ⁺", "°"),
        Quantity("delta_zero_deg", "δ⁰", "°"),
        Quantity("v2_pu", "V2", "pu"),
    ),
    replay=replay,
)
