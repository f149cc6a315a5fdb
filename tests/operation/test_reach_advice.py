"""The reach with which a replayed element would have been right, checked by replaying with it."""

import pytest

from faultrec.api import analyze
from faultrec.report.operation_words import advice_sentence
from tests.built_line import BuiltLine, Source
from tests.operation.support import LOAD, VOLTS, ZONE1, trip_at

EXPORTING = BuiltLine(sources=(Source(angle_deg=25.0), Source(1.5 + 20j, 3 + 25j)))
CASES = {
    "underreach": (BuiltLine().faulted("AG", 50, ground_ohm=40), "[zones]\nresistive_reach_ohm = 20\n"),
    "overreach": (EXPORTING.faulted("BC", 3, "beyond", arc_ohm=4), "[zones]\nreach1_pu = 0.95\n"),
}


def analysed(folder, line, zones, **options):
    near, far = (line.write(folder / name, terminal, toml=zones + line.toml()) for terminal, name in enumerate("mn"))
    return analyze(near, remote=far, **options)


def trips(analysis, element):
    result = analysis.faults[0].elements[element]
    return result.verdict == "zone1" or result.zone1_pickup_s is not None


@pytest.mark.parametrize("error", CASES)
def test_the_range_ends_where_the_element_turns_right(tmp_path, error):
    line, zones = CASES[error]
    advices = analysed(tmp_path, line, zones).operation.reach_advice
    assert advices
    for advice in advices:
        assert advice.error == error
        assert f"--set {advice.assignment}" in advice_sentence(advice)
        step = 1 if advice.unit == "Ω" else 0.01
        bound, past = (advice.low, advice.low - step) if error == "underreach" else (advice.high, advice.high + step)
        for value, right in ((advice.trial, True), (bound, True), (past, False)):
            what_if = analysed(tmp_path, line, zones, set=[f"{advice.key}={value:g}"])
            assert (trips(what_if, advice.element) == (error == "underreach")) == right


def test_elements_that_are_right_get_no_advice(tmp_path):
    assert analysed(tmp_path, BuiltLine(), "").operation.reach_advice == ()


def test_a_miss_that_no_reach_would_mend_is_said_to_be_one(tmp_path):
    resistive = VOLTS * [0.8, 1, 1], LOAD * [2.5, 1, 1]
    operation = trip_at(tmp_path, 0.32, ZONE1 | {"agreements": {"mho": False}}, fault=resistive)
    assert any("No one change of reach" in sentence and "mho" in sentence for sentence in operation.evidence)
