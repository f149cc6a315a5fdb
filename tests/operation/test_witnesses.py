"""What an accusation must rest on, and what clears a relay with no line data."""

import numpy as np
import pytest

from faultrec.conclusion.model import BothEnds
from tests.operation.support import (
    A_OPEN,
    AHEAD,
    BEHIND,
    BEYOND,
    BUS_LIVE,
    FAULT,
    HEALTHY,
    LOAD,
    OPEN,
    REVERSE_FAULT,
    TURNS,
    TWO_PHASE_FAULT,
    VOLTS,
    ZONE1,
    causes,
    hole,
    judge,
    trip_at,
)

TRIP = {"TRIP": [0.02, 0.1]}
CLEARED = {0: FAULT, 0.07: BUS_LIVE}


@pytest.mark.parametrize(
    ("stretches", "digital", "words"),
    [
        ({0: FAULT, 0.04: HEALTHY, 0.09: BUS_LIVE}, {}, "something else cleared it"),
        ({0: FAULT, 0.07: (FAULT[0], 0 * LOAD), 0.12: BUS_LIVE}, {}, "outlasted this breaker's opening"),
        (CLEARED, {"32GR": [0.01]}, "directional elements saw it behind (32GR)"),
    ],
)
def test_an_accusation_names_the_things_that_agree(tmp_path, stretches, digital, words):
    operation = judge(tmp_path, stretches, TRIP | digital, BEHIND)
    assert operation.outcome == "unnecessary_trip"
    concluded, second, response = operation.witnesses
    assert "This end's voltages and currents" in concluded
    assert words in second
    assert "the breaker obeying" in response


@pytest.mark.parametrize("place", [BEHIND, BEYOND])
@pytest.mark.parametrize(
    "stretches",
    [CLEARED, {0: FAULT, 0.07: OPEN}, {0: FAULT, 0.07: A_OPEN, 0.28: HEALTHY}],
    ids=["bus VTs", "line VTs", "line VTs and a reclose"],
)
def test_one_ends_word_alone_accuses_nobody(tmp_path, place, stretches):
    """Each is a fault on the line that reversed CTs, or wrong line data, put elsewhere."""
    operation = judge(tmp_path, stretches, TRIP, place)
    assert (operation.outcome, operation.witnesses) == ("undetermined", ())
    assert "polarity" in operation.summary


def test_two_ends_are_two_witnesses(tmp_path):
    operation = judge(tmp_path, CLEARED, TRIP, BEYOND | {"both_ends": BothEnds(None)}, far=True)
    assert operation.outcome == "unnecessary_trip"
    assert "separate instruments" in operation.witnesses[0]


@pytest.mark.parametrize(("source_ohm", "outcome"), [(5 + 60j, "unnecessary_trip"), (-90 + 60j, "undetermined")])
def test_a_bus_fault_is_fed_through_the_line_and_not_by_a_converter(tmp_path, source_ohm, outcome):
    bolted = 0.01 * VOLTS, LOAD - VOLTS / source_ohm
    assert judge(tmp_path, {0: bolted, 0.07: OPEN}, TRIP, BEHIND | {"type": "ABC"}).outcome == outcome


def test_a_fault_behind_and_then_one_ahead(tmp_path):
    stretches = {0: REVERSE_FAULT, 0.1: TWO_PHASE_FAULT, 0.17: BUS_LIVE}
    stages = BEHIND, BEYOND | {"type": "ABG"}  # the first fault spoils the second one's place
    assert judge(tmp_path, stretches, {"TRIP": [0.12], "32GR": [0.01]}, *stages).outcome == "undetermined"
    assert judge(tmp_path, stretches, {"TRIP": [0.12], "Z1G": [0.118]}, *stages).outcome == "correct_trip"


def ringing(time_s):
    return (time_s >= 0.07) * 170e3 * np.exp(-time_s / 3) * np.real(np.outer(TURNS, np.exp(2j * np.pi * 40 * time_s)))


@pytest.mark.parametrize(
    ("after", "digital", "options", "words"),
    [
        (OPEN, {}, {}, "dead from both ends"),
        (OPEN, {}, {"extra_v": ringing}, "dead from both ends"),
        (BUS_LIVE, {"87L": [0.018]}, {}, "differential"),
        (BUS_LIVE, {"PT": [0.018]}, {}, "both ends saw it ahead"),
        (BUS_LIVE, {"Z1G": [0.018]}, {}, "own zone 1"),
        (BUS_LIVE, {"21P_N": [0.018], "DTT Receive": [0.04]}, {}, "far end tripped"),
        (
            BUS_LIVE,
            {},
            {"side_files": {".hdr": "FID=SEL-421\nEvent: AG T\nTargets: INST ZONE_1\n"}},
            "targets show ZONE_1",
        ),
    ],
)
def test_a_forward_fault_is_taken_to_be_on_the_line(tmp_path, after, digital, options, words):
    operation = judge(tmp_path, {0: FAULT, 0.07: after}, TRIP | digital, AHEAD, line="", **options)
    assert operation.outcome == "correct_trip"
    assert any(words in sentence for sentence in operation.evidence)


def test_what_is_only_likely_never_accuses(tmp_path):
    assert judge(tmp_path, CLEARED, TRIP, AHEAD, line="").outcome == "undetermined"
    assert judge(tmp_path, {0: FAULT, 0.75: OPEN}, {"TRIP": [0.7]}, AHEAD, length_s=1.2).outcome == "undetermined"


def test_zones_that_could_not_be_read_do_not_make_a_trip_slow(tmp_path):
    unreadable = {".rio": "BEGIN PROTECTIONDEVICE\nBEGIN ZONE\nNAME Z1\nTIME1 soon\nEND ZONE\nEND PROTECTIONDEVICE\n"}
    assert trip_at(tmp_path, 0.32, ZONE1).outcome == "slow_trip"
    operation = trip_at(tmp_path, 0.32, ZONE1, side_files=unreadable)
    assert operation.outcome == "undetermined"
    assert "could not be read" in operation.summary
    stated = "[zones]\nreach1_pu = 0.8\ndelay1_s = 0\n"
    assert trip_at(tmp_path, 0.32, ZONE1, side_files=unreadable, settings=stated).outcome == "slow_trip"


def test_a_slow_trip_says_what_was_assumed_and_when_it_counts(tmp_path):
    operation = trip_at(tmp_path, 0.32, ZONE1)
    assert "Zone 1 is taken to reach 0.8 pu, the default." in operation.evidence
    assert "another element's protection" in operation.prc004_note


@pytest.mark.parametrize("start_s", [0.05, 0.075, 0.101])
def test_missing_samples_are_not_a_line_with_no_current(tmp_path, start_s):
    operation = judge(tmp_path, {0.15: OPEN}, {"TRIP": [0.1]}, extra_a=hole(start_s, start_s + 0.04))
    assert operation.outcome == "undetermined"
    assert "no samples missing" in operation.would_settle[0]


def test_a_blown_fuse_is_named_as_the_cause_of_a_trip(tmp_path):
    blown = VOLTS * [1, 0.03, 1]
    operation = judge(tmp_path, {0: (blown, LOAD), 0.07: (blown, 0 * LOAD)}, TRIP | {"Z1G": [0.018]})
    assert (operation.outcome, causes(operation)) == ("unnecessary_trip", ["vt_failure"])
    assert operation.prc004_suggestion == "Unnecessary Trip – Other Than Fault"


@pytest.mark.parametrize("name", ["SRC1 50DD OP", "Virt Op 1 On", "FlexElement 1 OP", "TRIP CIRCUIT", "Pre-trip"])
def test_a_guessed_name_outranks_neither_the_trip_nor_the_currents(tmp_path, name):
    late = judge(tmp_path, {0: FAULT, 0.37: OPEN}, {"TRIP": [0.32], name: [0.005]}, ZONE1)
    assert (late.outcome, late.trip_after_s) == ("slow_trip", pytest.approx(0.32, abs=0.002))
    silent = judge(tmp_path, {0: FAULT, 0.07: HEALTHY}, {"TRIP": [], name: [0.005]}, BEHIND)
    assert silent.outcome == "correct_restraint"


@pytest.mark.parametrize("name", ["Control Trip", "DT RECEIVED", "LBB TRIP", "101 TRIP", "Zorblat 7"])
def test_an_order_that_came_with_the_trip_withholds_the_accusation(tmp_path, name):
    assert judge(tmp_path, {0.15: OPEN}, {"TRIP": [0.1, 0.2], name: [0.1, 0.2]}).outcome == "undetermined"


def test_a_breaker_failure_needs_more_than_one_current(tmp_path):
    stiff = {0: (VOLTS * [0.98, 1, 1], FAULT[1] * [4, 1, 1])}
    assert judge(tmp_path, stiff, TRIP, ZONE1).outcome == "undetermined"
    assert judge(tmp_path, stiff, TRIP | {"52A": [-1]}, ZONE1).outcome == "breaker_failure"
    assert "sag going on" in judge(tmp_path, {0: FAULT}, TRIP, ZONE1).witnesses[1]


@pytest.mark.parametrize(("pickup", "outcome"), [([], "correct_restraint"), ([0.02], "undetermined")])
def test_a_lasting_fault_that_the_relay_saw_ahead_does_not_clear_it(tmp_path, pickup, outcome):
    assert judge(tmp_path, {0: REVERSE_FAULT}, {"TRIP": [], "Z2G": pickup, "52A": [-1]}, BEHIND).outcome == outcome
