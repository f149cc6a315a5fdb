"""What an audit's rows and events are called."""

import pytest

from faultrec.report.audit.event import Event
from faultrec.report.audit.rows import Listed, Row


@pytest.mark.parametrize(
    ("row", "verdict", "flagged"),
    [
        (Row("r", tripped=True), "undetermined trip", True),
        (Row("r", on_line=True), "undetermined line fault", True),
        (Row("r"), "undetermined", False),
        (Row("r", on_line=True, tripped=True, outcome="correct_trip"), "correct trip", False),
        (Row("r", outcome="correct_restraint", remarks={"plant ceased": ""}), "plant ceased", True),
        (Row("r", outcome="slow_trip", remarks={"plant ceased": ""}), "slow trip", True),
    ],
)
def test_what_is_flagged(row, verdict, flagged):
    assert (row.verdict, row.flagged) == (verdict, flagged)


@pytest.mark.parametrize(
    ("station", "outcome", "verdict"),
    [
        ("East", "correct_trip", "correct trip"),
        ("West", "correct_trip", "undetermined trip"),
        ("East", "correct_restraint", "undetermined trip"),
        ("West", "slow_trip", "slow trip"),
    ],
)
def test_only_its_own_terminals_correct_trip_settles_a_recorders_doubt(station, outcome, verdict):
    rows = Row("a", station="East", tripped=True), Row("b", station=station, recorder="other", outcome=outcome)
    assert Event("id", tuple(map(Listed, rows))).verdict == verdict


def test_the_conclusion_is_that_of_the_faulted_line():
    behind = Row(
        "a", station="East", line="L2", faults=1, on_line=False, conclusion="behind", outcome="unnecessary_trip"
    )
    ahead = Row("b", station="East", line="L1", faults=1, on_line=True, conclusion="ahead", outcome="correct_trip")
    event = Event("id", (Listed(behind), Listed(ahead)))
    assert (event.conclusion, event.verdict, event.lines) == ("From East, L1: ahead", "unnecessary trip", ["L1", "L2"])
