"""Conventional phase selection, from the angles between the sequence currents."""

import numpy as np

from faultrec.elements.inputs import degrees_from, need_prefault, need_zero_sequence, no_current
from faultrec.elements.model import UNDECIDED, Element, Quantity, Sector, Trace, trace
from faultrec.elements.selection import Selector
from faultrec.settings.model import Settings
from faultrec.signals.trajectory import Trajectory

SELECTOR = Selector(
    from_zero=(Sector("AG, BCG", -60, 60), Sector("BG, CAG", -180, -60), Sector("CG, ABG", 60, 180)),
    one_phase=(Sector("AG", -30, 30), Sector("BG", 90, 150), Sector("CG", -150, -90)),
    two_phases=(Sector("BC", 150, 210), Sector("CA", -90, -30), Sector("AB", 30, 90)),
)


def replay(fault: Trajectory, settings: Settings) -> Trace:
    need_prefault(fault)
    need_zero_sequence(has_i0=fault.waveforms.has_i0)
    i0, i1, i2 = fault.i
    thresholds = settings.thresholds
    from_change, from_zero = degrees_from(fault.di[1], i2), degrees_from(i0, i2)
    ground = np.abs(i0) > thresholds.min_sequence_current * np.maximum(np.abs(i2), np.abs(i1) / 2)
    balanced = np.abs(i2) < thresholds.three_phase_ratio * np.abs(fault.di[1])

    verdicts = np.where(balanced & ~ground, "ABC", SELECTOR.select(from_change, from_zero, ground))
    return trace(
        {"i2_from_di1_deg": from_change, "i2_from_i0_deg": np.where(ground, from_zero, np.nan)},
        verdicts,
        undecided=[
            no_current(fault),
            (balanced & ground, "I2 is too small beside I0"),
            (ground & (verdicts == UNDECIDED), "its two angles name different phases"),
        ],
        sectors={"i2_from_di1_deg": SELECTOR.one_phase + SELECTOR.two_phases, "i2_from_i0_deg": SELECTOR.from_zero},
    )


ELEMENT = Element(
    "current_angles",
    "phase selection",
    published=False,
    quantities=(Quantity("i2_from_di1_deg", "∠I2−∠ΔI1", "°"), Quantity("i2_from_i0_deg", "∠I2−∠I0", "°")),
    replay=replay,
)
