"""What an audit's rows are called, and a short scoreboard."""

import io

import pytest

from faultrec.report.audit.rows import Listed, Row
from faultrec.report.audit.summary import draw_summary
from faultrec.report.audit.tally import Tally
from faultrec.report.screen import Screen


@pytest.mark.parametrize(
    ("row", "verdict", "flagged"),
    [
        (Row("r", tripped=True), "undetermined trip", True),
        (Row("r", on_line=True), "undetermined line fault", True),
        (Row("r"), "undetermined", False),
        (Row("r", on_line=True, tripped=True, outcome="correct_trip"), "correct trip", False),
    ],
)
def test_doubt_is_flagged_where_the_line_tripped_or_should_have(row, verdict, flagged):
    assert (row.verdict, row.flagged) == (verdict, flagged)


@pytest.mark.parametrize(
    ("agreements", "words"),
    [
        ({"mho": [2, 2], "pure_fault": [1, 1]}, "2 elements always agreed"),
        ({"mho": [1, 2], "pure_fault": [2, 2]}, "mho 1/2; 1 other always agreed"),
        ({"mho": [0, 2], "pure_fault": [0, 0]}, "mho 0/2"),
        ({"mho": [0, 0]}, "no element could be judged"),
    ],
)
def test_a_line_with_few_faults_names_the_elements_that_missed(agreements, words):
    screen = Screen(stream := io.StringIO(), 80)
    draw_summary(screen, Tally([Listed(Row("r", station="East", faults=2, agreements=agreements))]), None)
    screen.write()
    assert stream.getvalue().endswith(f"East, 2 faults: {words}\n")
