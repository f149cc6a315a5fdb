"""Each opening of the breaker: its poles, restrikes and reclose, and whether anything explains it."""

import numpy as np
import pytest

from faultrec.conclusion.model import BothEnds
from faultrec.report.operation_words import breaker_sentences
from tests.operation.support import (
    A_OPEN,
    AHEAD,
    BEHIND,
    BEYOND,
    BUS_LIVE,
    FAULT,
    HEALTHY,
    INCEPTION_S,
    LOAD,
    OPEN,
    REVERSE_FAULT,
    VOLTS,
    ZONE1,
    hole,
    judge,
)

TRIP = {"TRIP": [0.02, 0.1]}
POLES = {"TPA": [0.02], "TPB": [0.02], "TPC": [0.02]}


def stops_s(opening):
    return {pole.phase: pole.stopped_s - INCEPTION_S for pole in opening.poles}


def test_each_pole_has_its_own_time(tmp_path):
    stretches = {0: FAULT, 0.06: A_OPEN, 0.068: (VOLTS, LOAD * [0, 1, 0]), 0.078: BUS_LIVE}
    (opening,) = judge(tmp_path, stretches, TRIP, ZONE1).openings
    assert stops_s(opening) == pytest.approx({"A": 0.06, "B": 0.078, "C": 0.068}, abs=0.003)
    assert (opening.reclose, opening.dead_time_s, opening.explained) == (None, None, True)
    assert not any(pole.restrikes for pole in opening.poles)


def test_a_light_load_beside_a_heavy_fault_is_timed_too(tmp_path):
    light = LOAD / 8
    stretches = {-1: (VOLTS, light), 0: (FAULT[0], np.array([2 * FAULT[1][0], *light[1:]])), 0.07: BUS_LIVE}
    (opening,) = judge(tmp_path, stretches, TRIP, ZONE1).openings
    assert stops_s(opening) == pytest.approx(dict.fromkeys("ABC", 0.07), abs=0.003)


def test_a_restrike_is_the_breakers_and_does_not_lengthen_the_fault(tmp_path):
    def restrike(time_s):
        return np.outer([0, 900, 0], (time_s >= 0.09) & (time_s < 0.0915))

    operation = judge(tmp_path, {0: FAULT, 0.07: OPEN}, TRIP, ZONE1, extra_a=restrike)
    a, b, c = operation.openings[0].poles
    assert (a.restrikes, c.restrikes) == ((), ())
    assert b.restrikes == (pytest.approx((0.17, 0.19), abs=0.003),)
    assert "Pole B restruck" in breaker_sentences(operation)[0]
    (ended_s,) = (moment.time_s for moment in operation.timeline if "fault ends" in moment.what)
    assert ended_s == pytest.approx(0.17, abs=0.005)


@pytest.mark.parametrize(
    ("later", "length_s", "reclose"),
    [
        ({0.56: HEALTHY}, 1.0, "held"),
        ({0.56: HEALTHY}, 0.62, "unproven"),
        ({0.56: FAULT, 0.62: OPEN}, 1.0, "failed"),
        ({0.56: FAULT}, 0.64, "failed"),
    ],
)
def test_the_dead_time_and_whether_the_reclose_held(tmp_path, later, length_s, reclose):
    faults = [ZONE1] * (1 + (later[0.56] is FAULT))
    first = judge(tmp_path, {0: FAULT, 0.06: A_OPEN, **later}, TRIP, *faults, length_s=length_s).openings[0]
    assert (first.reclose, first.dead_time_s) == (reclose, pytest.approx(0.5, abs=0.005))


def test_no_pole_is_timed_across_missing_samples(tmp_path):
    operation = judge(tmp_path, {0: FAULT, 0.09: OPEN}, POLES, ZONE1, extra_a=hole(0.07, 0.11))
    assert (operation.openings, operation.breaker_after_s) == ((), None)


def test_a_tripped_pole_that_goes_on_is_named(tmp_path):
    operation = judge(tmp_path, {0: FAULT, 0.07: (VOLTS, LOAD * [0, 0, 1])}, POLES, ZONE1)
    assert "pole C too" in breaker_sentences(operation)[0]


def test_the_end_of_a_fault_on_an_unloaded_line_is_no_opening(tmp_path):
    stretches = {-1: BUS_LIVE, 0: (FAULT[0], FAULT[1] * [1, 0, 0]), 0.07: BUS_LIVE}
    operation = judge(tmp_path, stretches, {}, AHEAD)
    assert operation.openings == ()
    assert operation.summary.startswith("The current stopped")
    assert len(judge(tmp_path, stretches, {"52A": [-1, 0.06]}, AHEAD).openings) == 1


@pytest.mark.parametrize(
    ("digital", "unexplained"),
    [
        ({}, 1),
        ({"TRIP": [], "52A": [-1, 0.14]}, 1),
        ({"TRIP": [0.1]}, 0),
        ({"SCADA Open": [0.1]}, 0),
        ({"52A": [-1]}, 0),  # the far end opened
    ],
)
def test_an_opening_with_no_fault(tmp_path, digital, unexplained):
    assert len(judge(tmp_path, {0.15: BUS_LIVE}, digital).unexplained_openings) == unexplained


def test_an_opening_in_a_swing_names_the_zone_that_picked_up(tmp_path):
    def swing(time_s):
        slipping = np.outer(VOLTS / 127e3, np.exp(2j * np.pi * 51.5 * time_s) - np.exp(2j * np.pi * 50 * time_s))
        return 700 * slipping.imag * ((time_s > 0) & (time_s < 0.95))

    operation = judge(tmp_path, {0.95: BUS_LIVE}, {"Z1P": [0.9, 0.96]}, extra_a=swing, length_s=1.3)
    (opening,) = operation.unexplained_openings
    assert (operation.outcome, opening.pickups) == ("undetermined", ("Z1P",))


def test_a_fault_behind_does_not_explain_an_opening(tmp_path):
    assert judge(tmp_path, {0: REVERSE_FAULT, 0.07: OPEN}, {}, BEHIND).unexplained_openings
    assert not judge(tmp_path, {0: FAULT, 0.07: OPEN}, {}, AHEAD).unexplained_openings


def test_the_far_breaker_may_stop_the_current_for_a_fault_past_it(tmp_path):
    stretches, beyond = {0: FAULT, 0.07: BUS_LIVE}, BEYOND | {"both_ends": BothEnds(None)}
    assert not judge(tmp_path, stretches, {}, beyond, far=True).unexplained_openings
    assert judge(tmp_path, stretches, {"52A": [-1, 0.06]}, beyond, far=True).unexplained_openings


def test_a_current_that_stopped_before_the_trip_does_not_time_this_breaker(tmp_path):
    stretches = {0: FAULT, 0.06: (FAULT[0], FAULT[1] * [1, 0, 0]), 0.37: OPEN}
    (opening,) = judge(tmp_path, stretches, {"TRIP": [0.32]}, ZONE1).openings
    assert stops_s(opening) == pytest.approx({"A": 0.37}, abs=0.003)
