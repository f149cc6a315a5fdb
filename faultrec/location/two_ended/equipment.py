"""What no record measures: the voltage across a series capacitor, and the current of an unrecorded terminal.

Arrays run over (during the fault and before it, trials, sequences).
"""

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.location.two_ended.unknowns import Unknowns
from faultrec.settings.layout import LineEnd, Tap
from faultrec.symmetrical import TO_PHASES, TO_SEQUENCES

# A bank's impedance over its reactance, and its standard deviation.
LINEAR_ERROR = 0.02
ANY_STATE, ANY_STATE_ERROR = 0.15 - 0.5j, 0.3  # between −j and 0, by way of 0.3 − 0.5j
OVER_SUBSYNCHRONOUS = 1.8  # the system's frequency over the one at which a compensated line rings

# The source at an unrecorded terminal. Sizes are logarithms, and angles radians.
GRID_A, TAP_A = 10_000.0, 2_000.0  # usual short-circuit currents
ANY_SOURCE = (1.2, 0.1)
STATED_SOURCE = (0.1, 0.05)
SOURCE_ANGLE = np.radians(85)
UNLIKE_SEQUENCES = 0.1  # a machine's Z1 and Z2 part as the fault goes on
CONVERTER_SPREAD = np.array([0.0, 0.7, 0.4])  # of its rated current, in each sequence
STANDING_UNBALANCE = 0.02  # of its load


def capacitor_drop(i: Phasors, drift: Phasors, x_ohm: Floats, free: Flags, errors: Phasors) -> Phasors:
    """`free` marks the phases whose varistor or gap may conduct, and `errors` are standard normals for each phase."""
    phase_i, phase_drift = i[0] @ TO_PHASES.T, drift @ TO_PHASES.T
    # The phasor of a current that is not steady hides a slower part, to which the capacitor offers more reactance.
    charging_i = phase_i - OVER_SUBSYNCHRONOUS * phase_drift
    z_pu, error = np.where(free, ANY_STATE, -1j), np.where(free, ANY_STATE_ERROR, LINEAR_ERROR)
    during = z_pu * charging_i + np.hypot(error * np.abs(phase_i), np.abs(z_pu * phase_drift)) * errors
    return np.asarray(x_ohm * np.array([during @ TO_SEQUENCES.T, -1j * i[1]]))


def unrecorded_current(
    ends: AlignedEnds, unknowns: Unknowns, end: LineEnd, tap: Tap | None, v: Phasors, leg_ohm: Phasors
) -> Phasors:
    """What a terminal feeds to a place whose voltage is `v`, through a leg of this impedance."""
    levels, kind = ends.near.levels, tap.kind if tap else None
    usual_a = max(levels.ct_rating_a / 2, *(m.load_a for m in ends.measurements.values()))
    rated_a = tap.rating_mva * 1e6 / (3 * levels.healthy_v) if tap and tap.rating_mva else usual_a
    usual_ohm = levels.healthy_v / (TAP_A if end.side == "tap" else GRID_A) * np.exp(1j * SOURCE_ANGLE)
    stated_ohm = tap.source_z0_ohm if tap else None
    z0_ohm = (stated_ohm or usual_ohm) * unknowns.factor(
        *(STATED_SOURCE if stated_ohm else ANY_SOURCE), "source", end, 0
    )
    z1_ohm = usual_ohm * unknowns.factor(*ANY_SOURCE, "source", end, 1)
    passive = (v[1] - v[0]) / (np.hstack([z0_ohm, z1_ohm, z1_ohm]) + leg_ohm)
    before = rated_a * np.array([STANDING_UNBALANCE, 1, STANDING_UNBALANCE]) * unknowns.phasors(3, "load", end)
    free = unknowns.phasors(3, "control", end)
    if kind == "converter":
        during = passive * [1, 0, 0] + rated_a * CONVERTER_SPREAD * free
    elif kind == "synchronous":
        during = before + passive * (1 + UNLIKE_SEQUENCES * free * [0, 1, 1])
    else:
        during = before + passive + rated_a * CONVERTER_SPREAD * free
    return np.array([during, before])
