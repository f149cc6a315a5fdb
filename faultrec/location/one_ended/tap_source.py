"""What an unrecorded terminal other than the far end feeds into the line: a tap's plant, machine or load."""

from typing import NamedTuple

import numpy as np

from faultrec.arrays import Phasors
from faultrec.location.one_ended.remote_source import FULL_RESPONSE_PU, USUAL_SHORT_CIRCUIT_A
from faultrec.settings.layout import Tap

USUAL_RATING_A = 300.0  # a tap is smaller than the line that it hangs on
ERRORS = 4  # its output before the fault, and the change in each sequence


class _Habit(NamedTuple):
    """In per unit of the rating. Each error is one standard deviation."""

    output: float  # active current before the fault
    output_error: float
    admittance: complex  # to a change in V1 or V2
    admittance_error: float  # a fraction
    converter: float  # 1 where, in a deep dip, it gives up its active current for a reactive one


_HABITS = {
    "converter": _Habit(0.55, 0.25, 0, 0, 1),
    "synchronous": _Habit(0.6, 0.25, 1 / (0.02 + 0.33j), 0.25, 0),  # X″ near 0.2, behind a transformer of 0.12
    "load": _Habit(-0.5, 0.25, 0.5 - 0.3j, 1.0, 0),  # motors feed a fault for some cycles
    None: _Habit(0.0, 0.6, 1 / 0.7j, 1.0, 0.5),
}
TRANSFORMER_Z0 = 0.004 + 0.12j
REACTIVE, REACTIVE_ERROR, NEGATIVE_ERROR = 0.5, 0.35, 0.25  # grid codes differ, and older plants give no I2
STATED_Z0_ERROR, GUESSED_Z0_ERROR = 0.07, 0.8  # a transformer's tolerance and taps; it may not be earthed at all
UNSTATED_RATING_ERROR = 2.5  # widens the others


def admittance_s(tap: Tap | None, healthy_v: float) -> Phasors:
    """By state (before the fault, and the change) and by sequence. With no tap, it is an end of the main line."""
    if tap is None:
        zero_s = aerial_s = USUAL_SHORT_CIRCUIT_A / healthy_v * np.exp(-1j * np.radians(82))
    else:
        base_s = _rated_a(tap, healthy_v) / healthy_v
        zero_s = 1 / tap.source_z0_ohm if tap.source_z0_ohm else base_s / TRANSFORMER_Z0
        aerial_s = base_s * _HABITS[tap.kind].admittance
    return np.array([[zero_s, 0, aerial_s], [zero_s, aerial_s, aerial_s]])


def injection_a(tap: Tap | None, v: Phasors, healthy_v: float) -> Phasors:
    """What it sends into the line beside that, at the voltages `v` (states, places, sequences).

    The last axis has the expected value, then what each of its errors adds.
    """
    habit = _HABITS[tap.kind if tap else None]
    rated_a = _rated_a(tap, healthy_v)
    widened = 1.0 if tap and tap.rating_mva else UNSTATED_RATING_ERROR
    before, during = (np.exp(1j * np.angle(each[:, 1])) for each in (v[0], v[0] + v[1]))
    response = habit.converter * np.minimum(np.abs(v[1, :, 1:]).max(axis=1) / (FULL_RESPONSE_PU * healthy_v), 1)
    passive_a = np.abs(admittance_s(tap, healthy_v)[1] * v[1])

    found = np.zeros((*v.shape, 1 + ERRORS), complex)
    found[0, :, 1, 0], found[0, :, 1, 1] = habit.output * before, habit.output_error * widened * before
    found[1, :, 1] = -0.5 * response[:, None] * found[0, :, 1]
    found[1, :, 1, 0] -= 1j * REACTIVE * response * during
    found[1, :, 1, 3], found[1, :, 2, 4] = (error * widened * response for error in (REACTIVE_ERROR, NEGATIVE_ERROR))
    found *= rated_a
    found[1, :, 0, 2] = passive_a[:, 0] * (STATED_Z0_ERROR if tap and tap.source_z0_ohm else GUESSED_Z0_ERROR)
    for sequence in (1, 2):
        found[1, :, sequence, sequence + 2] += passive_a[:, sequence] * min(habit.admittance_error * widened, 1)
    return found


def _rated_a(tap: Tap | None, healthy_v: float) -> float:
    return tap.rating_mva * 1e6 / (3 * healthy_v) if tap and tap.rating_mva else USUAL_RATING_A
