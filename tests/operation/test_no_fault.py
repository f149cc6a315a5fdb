import numpy as np
import pytest

from tests.operation.support import HEALTHY, LOAD, OPEN, VOLTS, causes, judge

OPENS = {0.15: OPEN}
TRIP = {"TRIP": [0.1, 0.2]}


def test_a_trip_on_a_healthy_system_is_unnecessary(tmp_path):
    operation = judge(tmp_path, OPENS, TRIP)
    assert (operation.outcome, operation.trip_after_s) == ("unnecessary_trip", None)
    assert operation.trip_s == pytest.approx(0.2)
    assert operation.prc004_suggestion == "Unnecessary Trip – Other Than Fault"


def inrush(time_s):
    humps = np.maximum(np.cos(2 * np.pi * 50 * time_s - 2 * np.pi / 3 * np.arange(3)[:, None]) - 0.3, 0)
    return np.array([[4000], [-2000], [-1500]]) * humps * ((time_s >= 0) & (time_s < 0.15))


def test_a_trip_on_inrush(tmp_path):
    operation = judge(tmp_path, OPENS, TRIP, extra_a=inrush)
    assert (operation.outcome, causes(operation)) == ("unnecessary_trip", ["inrush"])


def test_a_differential_trip_in_inrush_may_have_found_a_fault(tmp_path):
    assert judge(tmp_path, OPENS, TRIP | {"Diff Trip": [0.1]}, extra_a=inrush).outcome == "undetermined"


@pytest.mark.parametrize("other", ["V>1 Trip", "DTT Receive", "Manual Trip", "Buchholz Trip", "51PT"])
def test_another_function_may_have_had_its_reason(tmp_path, other):
    assert judge(tmp_path, OPENS, TRIP | {other: [0.095]}).outcome == "undetermined"


@pytest.mark.parametrize(
    ("state", "words"),
    [((VOLTS, LOAD * [1.15, 1, 1]), "slight fault"), ((1.2 * VOLTS, LOAD), "voltage was high")],
)
def test_a_trip_on_an_abnormal_system_is_left_open(tmp_path, state, words):
    operation = judge(tmp_path, {0.2: state, 0.35: OPEN}, {"TRIP": [0.3]})
    assert operation.outcome == "undetermined"
    assert words in operation.summary


def test_a_fault_seen_only_from_the_far_end_withholds_the_accusation(tmp_path):
    assert judge(tmp_path, OPENS, TRIP, far=True).outcome == "undetermined"
    assert judge(tmp_path, OPENS, TRIP, far=False).outcome == "unnecessary_trip"


def test_a_trip_that_opens_nothing_is_left_open(tmp_path):
    assert judge(tmp_path, {}, TRIP).outcome == "undetermined"
    assert judge(tmp_path, {-1: (VOLTS, 0 * LOAD)}, TRIP).outcome == "undetermined"


@pytest.mark.parametrize(
    ("stretches", "digital", "outcome"),
    [
        ({0: HEALTHY}, {"TRIP": []}, "correct_restraint"),
        ({0: HEALTHY}, {}, "correct_restraint"),
        (OPENS, {"TRIP": [], "52A": [-1, 0.05]}, "correct_restraint"),
        (OPENS, {"TRIP": []}, "undetermined"),  # an operator's opening, or a trip that is not wired
        (OPENS, {}, "undetermined"),
    ],
)
def test_no_fault_and_no_trip(tmp_path, stretches, digital, outcome):
    assert judge(tmp_path, stretches, digital).outcome == outcome


STANDING = 0.5 * VOLTS, VOLTS / (4 + 40j)  # a three-phase fault at mid-line


@pytest.mark.parametrize(
    ("state", "digital", "words"), [(STANDING, {}, "in zone 2"), (HEALTHY, {"Z2P": [-1]}, "Z2P had picked up")]
)
def test_a_balanced_fault_from_before_the_record_neither_accuses_nor_clears(tmp_path, state, digital, words):
    tripped = judge(tmp_path, {-1: state, 0.25: OPEN}, {"TRIP": [0.2], **digital})
    silent = judge(tmp_path, {-1: state}, {"TRIP": [], "52A": [-1], **digital})
    for operation in (tripped, silent):
        assert operation.outcome == "undetermined"
        assert words in operation.summary


@pytest.mark.parametrize(("state", "outcome"), [(STANDING, "undetermined"), (HEALTHY, "unnecessary_trip")])
def test_with_no_line_data_the_currents_angle_tells_such_a_fault_from_load(tmp_path, state, outcome):
    assert judge(tmp_path, {-1: state, 0.25: OPEN}, {"TRIP": [0.2]}, line="").outcome == outcome
