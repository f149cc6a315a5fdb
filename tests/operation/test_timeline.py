"""What the timeline lists."""

import numpy as np
import pytest

from tests.operation.support import BEHIND, FAULT, HEALTHY, OPEN, REVERSE_FAULT, ZONE1, judge, trip_at


def times_s(operation, words):
    return [moment.time_s for moment in operation.timeline if words in moment.what]


def test_chatter_in_one_fault_does_not_hide_the_next_ones_entries(tmp_path):
    stretches = {0: FAULT, 0.07: HEALTHY, 0.9: FAULT, 0.97: OPEN}
    digital = {"TRIP": [0.92], "KEY": [*np.arange(20) * 0.03, 0.91]}
    sent_s = times_s(judge(tmp_path, stretches, digital, BEHIND, ZONE1, length_s=1.2), "Sends")
    assert len(sent_s) == 7
    assert sent_s[-1] == pytest.approx(1.01, abs=0.002)


def test_an_element_that_turns_forward_before_a_trip_is_listed(tmp_path):
    operation = judge(tmp_path, {0: REVERSE_FAULT, 0.08: FAULT, 0.17: OPEN}, {"TRIP": [0.12]}, BEHIND)
    (turned_s,) = times_s(operation, "zero_sequence: turns forward")
    assert 0.18 < turned_s < 0.21


def test_only_a_current_that_flows_is_overdue(tmp_path):
    assert times_s(judge(tmp_path, {}, {"TRIP": [0.1]}), "should have stopped") == pytest.approx([0.35], abs=0.002)
    assert times_s(judge(tmp_path, {0: OPEN}, {"TRIP": [0.2]}), "should have stopped") == []


def test_a_trip_with_no_fault_gives_its_time_when_the_record_has_more(tmp_path):
    operation = judge(tmp_path, {0.7: FAULT, 0.77: OPEN}, {"TRIP": [0, 0.05, 0.72]}, ZONE1, length_s=1.0)
    assert operation.summary.startswith("At 0.10")


def test_the_schemes_stand_beside_the_real_trip(tmp_path):
    inside = judge(tmp_path, {0: FAULT, 0.37: OPEN}, {"TRIP": [0.32]}, ZONE1)
    assert times_s(inside, "conventional: would trip")[0] < 0.15 < times_s(inside, "(TRIP)")[0]
    behind = trip_at(tmp_path, 0.05, BEHIND, fault=REVERSE_FAULT)
    assert times_s(behind, "would not trip") == pytest.approx([0.15, 0.15])
