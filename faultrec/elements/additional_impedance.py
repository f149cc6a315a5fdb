"""Distance from the location α in Zm = α·Z1 + Zadd, with the angle of Zadd computed locally.

C. Chao, X. Zheng, Y. Weng, Y. Liu, P. Gao, N. Tai, "Adaptive Distance Protection Based on Analytical Model of
Additional Impedance for Inverter-Interfaced Renewable Power Plant During Asymmetrical Faults".
"""

import numpy as np

from faultrec.arrays import Flags, Floats
from faultrec.elements.inputs import no_current
from faultrec.elements.loops import Loops, faulted_loops, project, zone_of
from faultrec.elements.model import Element, Quantity, Trace, trace
from faultrec.settings.model import Settings
from faultrec.signals.trajectory import Trajectory

STEADY_PU_PER_S = 100.0  # the paper's 0.1 pu/ms
STEADY_SAMPLES = 5
LEAST_HEALTHY_CHANGE = 0.02  # of the phase's current: under this, ΔIA is CT error and noise


def replay(fault: Trajectory, settings: Settings) -> Trace:
    loops = faulted_loops(fault, settings)
    (v0, v1, v2), (i0, i1, i2) = loops.v, loops.i
    one_phase, between = loops.holds["AG"], loops.holds["BC"]
    # VB + VC is 2·V0 − V1 − V2, and likewise for the currents.
    vr = np.where(one_phase, v0 + v1 + v2, 2 * v0 - v1 - v2)
    ir = np.where(one_phase, i0 + i1 + i2 + loops.k0 * i0, 2 * i0 - i1 - i2 + 2 * loops.k0 * i0)
    to_ground = project(vr, ir, i0, loops.z1_ohm, settings.zones.reach_pu[0])
    covered = ~loops.holds["ABC"] & ~(between & loops.passes_i2(settings))
    alpha = np.where(covered, to_ground.location_pu, np.nan)
    if (between & covered).any():
        alpha = np.where(between & covered, phase_to_phase_alpha(loops), alpha)

    # The paper's direction test comes first, and only a setting can say what I2 the plant never exceeds.
    ahead = np.abs(i2) <= (settings.thresholds.reverse_i2_a or np.inf)
    zones = zone_of(last_five(alpha).max(axis=0), settings.zones)  # a zone picks up when all are under its reach
    not_applicable = [
        (loops.holds["ABC"], "the paper does not cover three-phase faults"),
        (~covered, "its phase-to-phase form holds only at a terminal that suppresses I2"),
        (between & (fault.prefault is None), "its phase-to-phase form needs a healthy cycle before the fault"),
        loops.missing_z0("AG", "BCG"),
    ]
    undecided = [
        no_current(fault),
        loops.no_type,
        (
            between & (np.abs(loops.di.sum(axis=0)) < LEAST_HEALTHY_CHANGE * np.abs(i1)),
            "the healthy phase's current changed too little",
        ),
        (between & np.isnan(alpha), "its quadratic has no admissible root"),
        (~between & to_ground.ill_conditioned[0], "the result is ill-conditioned"),
        (~held_steady(alpha, fault.time_s), "the location α does not hold steady"),
    ]
    return trace(
        {"location_pu": alpha},
        np.where(ahead, zones, "reverse"),
        undecided=[(where & ahead, why) for where, why in undecided],
        not_applicable=[(where & ahead, why) for where, why in not_applicable],
    )


def phase_to_phase_alpha(loops: Loops) -> Floats:
    """The smaller root of Im P(α) = 0 with α > 0 and Re P > 0, where P = (Zm − α·Z1)·(Zs + (1 − α)·Z1)·conj(V2/I1)."""
    (_, v1, v2), (_, i1, i2), z1 = loops.v, loops.i, loops.z1_ohm
    measured = (v1 - v2) / (i1 - i2)
    to_grid = loops.dv.sum(axis=0) / loops.di.sum(axis=0)  # Zs + Z1, from the healthy phase
    a, b, c = (
        np.array([np.full_like(measured, z1**2), -z1 * (measured + to_grid), measured * to_grid]) * (v2 / i1).conj()
    )
    # The form that stays exact when Im a passes through zero.
    q = -(b.imag + np.copysign(np.sqrt(b.imag**2 - 4 * a.imag * c.imag), b.imag)) / 2
    roots = np.array([q / a.imag, c.imag / q])
    admissible = (roots > 0) & ((a * roots**2 + b * roots + c).real > 0)
    return np.asarray(np.fmin(*np.where(admissible, roots, np.nan)))


def held_steady(alpha: Floats, time_s: Floats) -> Flags:
    """Where α has moved slowly, and kept its sign, on five samples in a row."""
    speeds = last_five(np.append(np.nan, np.abs(np.diff(alpha)) / np.diff(time_s)))
    ahead = last_five(alpha) > 0
    return np.asarray((speeds < STEADY_PU_PER_S).all(axis=0) & (ahead.all(axis=0) | ~ahead.any(axis=0)))


def last_five(series: Floats) -> Floats:
    """A column for each instant, the latest value first; NaN before the series began."""
    rows = np.full((STEADY_SAMPLES, len(series)), np.nan)
    for age, row in enumerate(rows):
        row[age:] = series[: max(len(series) - age, 0)]
    return rows


ELEMENT = Element(
    "additional_impedance",
    "distance",
    published=True,
    quantities=(Quantity("location_pu", "location α", "pu"),),
    replay=replay,
)
