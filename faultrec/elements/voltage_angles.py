"""Phase selection from the angles between the sequence voltages.

A. A. Aboelnaga, M. A. Azzouz, "Reliable Phase Selection Method for Transmission Systems Based on Relative
Angles Between Sequence Voltages", doi:10.35833/MPCE.2023.000616.
"""

from functools import lru_cache

import numpy as np

from faultrec.arrays import Flags, Floats, Words
from faultrec.elements.inputs import degrees_from, healthy_volts, need_voltages, need_zero_sequence
from faultrec.elements.model import UNDECIDED, Element, Quantity, Sector, Trace, pick, trace
from faultrec.settings.model import Settings, Thresholds
from faultrec.signals.trajectory import Trajectory

# Each in the order of the phase singled out: A, B, C.
DELTA_ZERO = (Sector("AG, BCG", -95, 25), Sector("BG, CAG", -215, -95), Sector("CG, ABG", 25, 145))
ONE_PHASE = (Sector("AG", -210, -90), Sector("BG", -90, 30), Sector("CG", 30, 150))
TWO_PHASES = (Sector("BC", -40, 80), Sector("CA", 80, 200), Sector("AB", -160, -40))
STANDING_UNBALANCE = 0.03  # the 2% that grid codes allow, and the VTs' mismatch


def select_phases(delta_plus_deg: Floats, delta_zero_deg: Floats, ground: Flags) -> Words:
    """The type of an unbalanced fault: δ⁰ leaves two candidates, and δ⁺ picks between them."""
    choices = []
    for zero, one, two in zip(DELTA_ZERO, ONE_PHASE, TWO_PHASES, strict=True):
        candidate, pair = ground & zero.holds(delta_zero_deg), two.holds(delta_plus_deg)
        choices += [(candidate & one.holds(delta_plus_deg), one.label), (candidate & pair, two.label + "G")]
        choices += [(~ground & pair, two.label)]
    return pick(choices, UNDECIDED)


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
        np.where(three_phase, "ABC", select_phases(delta_plus, delta_zero, ground)),
        sectors={"delta_plus_deg": ONE_PHASE + TWO_PHASES, "delta_zero_deg": DELTA_ZERO},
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
