"""Which channel is this line's trip, and whether the breaker obeyed it."""

import numpy as np
import pytest

from tests.operation.support import A_OPEN, BEHIND, FAULT, HEALTHY, OPEN, ZONE1, causes, judge, trip_at

CLEARED = {0: FAULT, 0.07: OPEN}
POLES = {"TPA": [0.02], "TPB": [0.02], "TPC": [0.02]}


def test_settings_name_a_trip_and_replace_the_detected_one(tmp_path):
    digital = {"TRIP": [0.01], "OUT101": [0.03]}
    operation = judge(tmp_path, CLEARED, digital, ZONE1, settings='[digital]\ntrip = ["out101"]')
    assert operation.trip_after_s == pytest.approx(0.03, abs=0.002)


def test_settings_can_ignore_a_channel(tmp_path):
    operation = trip_at(tmp_path, 0.02, BEHIND, settings='[digital]\nignore = ["TRIP"]')
    assert (operation.outcome, operation.trip_after_s) == ("undetermined", None)


@pytest.mark.parametrize("stranger", ["Line 2 Trip", "Coupler Trip"])
def test_another_bays_trip_is_not_this_lines(tmp_path, stranger):
    digital = {"Line 1 Trip": [], stranger: [0.02]}
    operation = judge(tmp_path, {0: FAULT, 0.07: HEALTHY}, digital, BEHIND, bays=("Line 1", "Line 2"))
    assert (operation.outcome, operation.trip_after_s) == ("correct_restraint", None)


def test_an_inverted_inputs_return_is_not_a_late_trip(tmp_path):
    operation = judge(tmp_path, CLEARED, {"TRIP": [-1, 0.02, 0.15]}, ZONE1)
    assert (operation.outcome, operation.trip_after_s) == ("correct_trip", None)


def test_a_spike_is_not_a_trip(tmp_path):
    assert judge(tmp_path, {0: FAULT, 0.07: HEALTHY}, {"TRIP": [0.01, 0.0105]}, BEHIND).outcome == "correct_restraint"


def test_the_output_times_the_trip_rather_than_the_element(tmp_path):
    operation = trip_at(tmp_path, 0.03, ZONE1, digital={"Zone 1 Trip": [0.02]})
    assert operation.trip_after_s == pytest.approx(0.03, abs=0.002)


def test_an_element_stands_for_the_trip_only_if_the_current_then_stops(tmp_path):
    digital = {"NEUTRAL IOC1 OP": [0.01], "GND DIST Z2 OP": [0.32]}
    operation = judge(tmp_path, {0: FAULT, 0.37: OPEN}, digital, ZONE1)
    assert operation.trip_after_s == pytest.approx(0.32, abs=0.002)
    assert judge(tmp_path, {0: FAULT}, digital, ZONE1).outcome == "undetermined"


@pytest.mark.parametrize(
    ("contact", "cause"), [([-1], "stuck_breaker"), ([-1, 0.06], "no_interruption")], ids=["stuck", "moved"]
)
def test_fault_current_after_a_trip_is_a_breaker_failure(tmp_path, contact, cause):
    operation = judge(tmp_path, {0: FAULT, 0.3: OPEN}, {"TRIP": [0.02], "52A": contact}, ZONE1)
    assert (operation.outcome, causes(operation), operation.right_elements) == ("breaker_failure", [cause], ())


def test_the_breakers_time_is_a_setting(tmp_path):
    slow = "[scheme]\nbreaker_failure_s = 0.3"
    assert judge(tmp_path, {0: FAULT, 0.3: OPEN}, {"TRIP": [0.02]}, ZONE1, settings=slow).outcome == "correct_trip"


def test_a_record_that_ends_too_soon_shows_no_breaker_failure(tmp_path):
    operation = judge(tmp_path, {0: FAULT}, {"TRIP": [0.02]}, ZONE1, length_s=0.15)
    assert (operation.outcome, operation.breaker_after_s) == ("correct_trip", None)


def test_healthy_poles_may_stay_closed_only_if_they_were_not_tripped(tmp_path):
    stretches = {0: FAULT, 0.07: A_OPEN}
    assert judge(tmp_path, stretches, {"Any Trip": [0.02]}, ZONE1).outcome == "correct_trip"
    assert judge(tmp_path, stretches, POLES | {"TPB": [], "TPC": []}, ZONE1).outcome == "correct_trip"
    operation = judge(tmp_path, stretches, POLES, ZONE1)
    assert (operation.outcome, causes(operation)) == ("breaker_failure", ["stuck_pole"])
    assert "poles B and C" in operation.summary


def test_two_relays_named_a_and_b_are_not_poles(tmp_path):
    assert judge(tmp_path, {0: FAULT}, {"Main A Trip": [], "Main B Trip": [0.02]}, ZONE1).outcome == "breaker_failure"


def test_a_cts_tail_is_not_current(tmp_path):
    def tail(time_s):
        return np.outer([1, 0, 0], 600 * (time_s >= 0.07) * np.exp(-np.abs(time_s - 0.07) / 0.2))

    operation = judge(tmp_path, CLEARED, POLES, ZONE1, extra_a=tail)
    assert operation.outcome == "correct_trip"
    assert operation.breaker_after_s == pytest.approx(0.07, abs=0.003)


def test_a_trip_with_the_load_going_on_is_left_open(tmp_path):
    assert judge(tmp_path, {0: FAULT, 0.07: HEALTHY}, {"TRIP": [0.02]}, BEHIND).outcome == "undetermined"
