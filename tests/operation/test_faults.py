"""The outcome for a fault, by its place and the time of the trip."""

import pytest

from faultrec.conclusion.model import BothEnds, Caution
from tests.operation.support import (
    A_OPEN,
    AHEAD,
    BEHIND,
    BEYOND,
    FAULT,
    HEALTHY,
    LINE_END,
    NEAR_FAR_BUS,
    ON_LINE,
    OPEN,
    REVERSE_FAULT,
    TWO_PHASE_FAULT,
    ZONE1,
    causes,
    judge,
    resistance,
    terminal,
    trip_at,
)

DELAY2 = "[zones]\ndelay2_s = 0.3\n"
SILENT = {"TRIP": [], "52A": [-1]}  # the closed contact shows that the recorder is wired


@pytest.mark.parametrize(
    ("place", "after_s", "settings", "outcome"),
    [
        (ZONE1, 0.02, "", "correct_trip"),
        (ZONE1, 0.32, "", "slow_trip"),
        (ZONE1, 0.22, "[zones]\ndelay1_s = 0.2\n", "correct_trip"),
        (ZONE1, 0.06, "[scheme]\nprompt_trip_s = 0.04\n", "slow_trip"),
        (LINE_END, 0.02, "", "correct_trip"),
        (LINE_END, 0.32, "", "correct_trip"),
        (LINE_END, 0.32, "[scheme]\npilot = true\n", "slow_trip"),
        (LINE_END, 0.52, "", "undetermined"),
        (LINE_END, 0.52, DELAY2, "slow_trip"),
        (LINE_END, 0.68, "", "slow_trip"),
        (ON_LINE, 0.02, "", "correct_trip"),
        (ON_LINE, 0.32, "", "undetermined"),
        (NEAR_FAR_BUS, 0.02, "", "undetermined"),
        (NEAR_FAR_BUS, 0.32, "", "correct_trip"),
        (BEYOND, 0.02, "", "unnecessary_trip"),
        (BEYOND, 0.15, "", "undetermined"),
        (BEYOND, 0.15, DELAY2, "unnecessary_trip"),
        (BEYOND, 0.32, "", "correct_trip"),
        (BEHIND, 0.02, "", "unnecessary_trip"),
    ],
)
def test_a_trip_is_judged_by_place_and_time(tmp_path, place, after_s, settings, outcome):
    operation = trip_at(tmp_path, after_s, place, settings=settings)
    assert operation.outcome == outcome
    assert operation.trip_after_s == pytest.approx(after_s, abs=0.002)
    assert operation.breaker_after_s == pytest.approx(after_s + 0.05, abs=0.003)
    assert bool(operation.would_settle) == (outcome == "undetermined")


@pytest.mark.parametrize(
    ("place", "stretches", "length_s", "outcome"),
    [
        (ZONE1, {0: FAULT}, 0.5, "failure_to_trip"),
        (ZONE1, {0: FAULT}, 0.25, "undetermined"),  # the record is too short
        (ZONE1, {0: FAULT, 0.45: OPEN}, 0.7, "failure_to_trip"),  # backup protection cleared it
        (ZONE1, {0: FAULT, 0.06: OPEN}, 0.5, "undetermined"),  # another relay was faster
        (ZONE1, {0: FAULT, 0.45: HEALTHY}, 0.7, "undetermined"),  # it cannot have been on the line
        (LINE_END, {0: FAULT, 0.1: HEALTHY}, 0.5, "correct_restraint"),
        (LINE_END, {0: FAULT}, 0.8, "failure_to_trip"),
        (NEAR_FAR_BUS, {0: FAULT}, 0.8, "undetermined"),
        (AHEAD, {0: FAULT, 0.08: HEALTHY}, 0.5, "correct_restraint"),
        (BEYOND, {0: FAULT}, 0.8, "correct_restraint"),
        (BEHIND, {0: REVERSE_FAULT, 0.08: HEALTHY}, 0.5, "correct_restraint"),
    ],
)
def test_no_trip_is_judged_by_place_and_how_long_the_fault_lasted(tmp_path, place, stretches, length_s, outcome):
    assert judge(tmp_path, stretches, SILENT, place, length_s=length_s).outcome == outcome


@pytest.mark.parametrize(
    ("digital", "settings", "outcome"),
    [
        ({}, "", "undetermined"),  # as a simulator exports it
        ({"AR CLOSE": [], "Spare": []}, "", "undetermined"),
        ({"52A": []}, "", "undetermined"),  # a wired contact would be closed
        ({"Z1G": []}, "", "failure_to_trip"),
        ({"Trigger": [0.01]}, "", "failure_to_trip"),
        ({}, '[digital]\ntrip = ["TRIP"]\n', "failure_to_trip"),
    ],
)
def test_a_silent_trip_channel_accuses_only_with_a_sign_of_a_relay_behind_it(tmp_path, digital, settings, outcome):
    assert judge(tmp_path, {0: FAULT}, {"TRIP": [], **digital}, ZONE1, settings=settings).outcome == outcome


@pytest.mark.parametrize(
    ("place", "stretches", "outcome"),
    [
        (ZONE1, {0: FAULT, 0.06: OPEN}, "correct_trip"),
        (ZONE1, {0: FAULT, 0.4: OPEN}, "undetermined"),
        (ZONE1, {0: FAULT}, "undetermined"),
        (BEHIND, {0: REVERSE_FAULT, 0.06: OPEN}, "undetermined"),
        (BEHIND, {0: REVERSE_FAULT, 0.06: HEALTHY}, "correct_restraint"),
    ],
)
@pytest.mark.parametrize("digital", [{}, {"TRIP": [-1]}], ids=["no channel", "high all along"])
def test_without_a_trip_channel_the_currents_may_clear_but_never_accuse(tmp_path, place, stretches, outcome, digital):
    operation = judge(tmp_path, stretches, digital, place)
    assert (operation.outcome, operation.trip_after_s) == (outcome, None)


@pytest.mark.parametrize("hard", [terminal("weak_infeed"), resistance(150)])
def test_a_fault_that_distance_protection_may_not_see_accuses_nobody(tmp_path, hard):
    assert judge(tmp_path, {0: FAULT}, SILENT, ZONE1 | hard).outcome == "undetermined"
    assert trip_at(tmp_path, 0.5, ZONE1 | hard).outcome == "undetermined"


def test_a_fault_already_there_cannot_be_timed(tmp_path):
    operation = judge(tmp_path, {-1: FAULT, 0.35: OPEN}, {"TRIP": [0.3]}, ZONE1)
    assert (operation.outcome, operation.trip_after_s, operation.breaker_after_s) == ("undetermined", None, None)
    assert (operation.trip_s, operation.breaker_s) == pytest.approx((0.4, 0.45), abs=0.003)
    assert not any("inception" in sentence for sentence in operation.evidence)


def test_an_opening_that_no_channel_noticed_shows_that_none_is_wired(tmp_path):
    dead = {"TRIP": [], "Z1G": [], "52B": []}
    assert judge(tmp_path, {0: FAULT, 0.06: OPEN}, dead, ZONE1).outcome == "correct_trip"
    assert judge(tmp_path, {0: FAULT, 0.45: OPEN}, dead, ZONE1).outcome == "undetermined"
    operation = judge(tmp_path, {0: REVERSE_FAULT, 0.06: OPEN}, dead, BEHIND)
    assert operation.outcome == "undetermined"
    assert "the silence of TRIP proves nothing" in operation.evidence[0]


def test_an_opening_past_the_relays_limit_is_said_to_include_the_breakers_time(tmp_path):
    summary = judge(tmp_path, {0: FAULT, 0.12: OPEN}, {}, ZONE1).summary
    assert summary.endswith("within the 100 ms allowed to the relay and 40 ms for the breaker.")


def test_only_pilot_channels_that_change_show_a_pilot_scheme(tmp_path):
    assert trip_at(tmp_path, 0.32, LINE_END, digital={"KEY": [], "PT": []}).outcome == "correct_trip"
    keyed = {"KEY": [0.015], "PT": []}
    operation = trip_at(tmp_path, 0.32, LINE_END, digital=keyed)
    assert (operation.outcome, causes(operation)) == ("slow_trip", ["pilot_channel"])
    assert trip_at(tmp_path, 0.32, LINE_END, digital=keyed, settings="[scheme]\npilot=false").outcome == "correct_trip"


@pytest.mark.parametrize("other", ["87B Trip", "DTT Receive", "CB Fail Trip"])
def test_a_trip_ordered_by_another_function_is_not_laid_on_this_relay(tmp_path, other):
    assert trip_at(tmp_path, 0.02, BEHIND, digital={other: [0.018]}).outcome == "undetermined"
    assert trip_at(tmp_path, 0.02, BEHIND, digital={other: [0.06]}).outcome == "unnecessary_trip"


@pytest.mark.parametrize(
    ("concluded", "digital"),
    [
        ({"cautions": (Caution("wiring", "A CT is reversed."),)}, {}),
        ({"cautions": (Caution("series_capacitor", "It is compensated."),)}, {}),
        ({}, {"87L": [0.018]}),
        ({}, {"32GF": [0.01], "32GR": []}),
    ],
)
def test_a_doubt_about_the_direction_withholds_the_accusation(tmp_path, concluded, digital):
    operation = trip_at(tmp_path, 0.02, BEHIND | concluded, digital=digital)
    assert (operation.outcome, operation.prc004_suggestion) == ("undetermined", None)
    assert causes(operation) in (["wiring"], ["series_capacitor"])


def test_the_far_end_settles_a_doubt_about_polarity(tmp_path):
    concluded = BEHIND | {"both_ends": BothEnds(None)}
    assert trip_at(tmp_path, 0.02, concluded, digital={"87L": [0.018]}, far=True).outcome == "unnecessary_trip"


@pytest.mark.parametrize(
    ("concluded", "digital"), [({"reversal_s": 0.1}, {}), ({}, {"32GR": [0.01, 0.1], "32GF": [0.11, 0.15]})]
)
def test_a_trip_on_a_current_reversal(tmp_path, concluded, digital):
    digital = {"TRIP": [0.12], "PT": [0.02, 0.14], **digital}
    operation = judge(tmp_path, {0: REVERSE_FAULT, 0.13: HEALTHY, 0.18: OPEN}, digital, BEHIND | concluded)
    assert (operation.outcome, causes(operation)) == ("unnecessary_trip", ["current_reversal"])
    assert operation.breaker_after_s == pytest.approx(0.18, abs=0.003)
    # If only this breaker ended it, the fault may have spread onto the line.
    assert judge(tmp_path, {0: REVERSE_FAULT, 0.18: OPEN}, digital, BEHIND | concluded).outcome == "undetermined"


def test_a_fault_that_spreads_onto_the_line_is_timed_from_then(tmp_path):
    stretches = {0: REVERSE_FAULT, 0.15: TWO_PHASE_FAULT, 0.23: OPEN}
    operation = judge(tmp_path, stretches, {"TRIP": [0.18]}, BEHIND, ZONE1 | {"type": "ABG"})
    assert operation.outcome == "correct_trip"
    assert operation.trip_after_s == pytest.approx(0.18, abs=0.002)


def test_a_single_pole_trip_and_reclosing_onto_the_fault(tmp_path):
    stretches = {0: FAULT, 0.06: A_OPEN, 0.6: FAULT, 0.67: OPEN}
    digital = {"TPA": [0.02, 0.1, 0.62], "TPB": [0.62], "TPC": [0.62], "AR Close": [0.55, 0.65]}
    operation = judge(tmp_path, stretches, digital, ZONE1, AHEAD, length_s=1.0)
    assert (operation.outcome, operation.fault_index) == ("correct_trip", 0)
    relay = [moment.what for moment in operation.timeline if moment.actor == "relay"]
    assert relay == ["Trip of pole A (TPA)", "Reclosing (AR Close)", "Trip of poles A, B and C (TPA, TPB and TPC)"]


def test_a_failure_after_reclosing_outranks_the_first_trip(tmp_path):
    stretches = {0: FAULT, 0.06: A_OPEN, 0.6: FAULT}
    operation = judge(tmp_path, stretches, {"TRIP": [0.02, 0.1]}, ZONE1, ZONE1, length_s=1.2)
    assert (operation.outcome, operation.fault_index) == ("failure_to_trip", 1)


def test_tripping_the_wrong_pole_first_is_a_slow_trip(tmp_path):
    digital = {"TPA": [0.32], "TPB": [0.02], "TPC": [0.32]}
    operation = judge(tmp_path, {0: FAULT, 0.07: (FAULT[0], FAULT[1] * [1, 0, 1]), 0.37: OPEN}, digital, ZONE1)
    assert (operation.outcome, causes(operation)) == ("slow_trip", ["phase_selection"])
    assert "voltage_angles" in operation.right_elements


@pytest.mark.parametrize(
    ("concluded", "kinds"),
    [
        ({}, ["relay_settings"]),
        ({**terminal("converter"), "agreements": {"mho": False}}, ["converter"]),
        ({**resistance(30), "agreements": {"mho": False}}, ["fault_resistance"]),
        ({"cautions": (Caution("ct_saturation", "A saturates."),)}, ["ct_saturation"]),
        ({"cautions": (Caution("cvt_transient", "It rings."),)}, ["relay_settings"]),  # too brief to explain it
    ],
)
def test_the_causes_of_a_slow_trip(tmp_path, concluded, kinds):
    operation = trip_at(tmp_path, 0.32, ZONE1 | concluded)
    assert causes(operation) == kinds
    assert ("mho" in operation.right_elements) == ("agreements" not in concluded)
    assert operation.prc004_suggestion == "Slow Trip – During Fault"


def test_one_timeline_holds_every_actor_in_order(tmp_path):
    timeline = trip_at(tmp_path, 0.32, ZONE1, digital={"Z2G": [0.02], "52A": [-1, 0.36]}).timeline
    assert [moment.time_s for moment in timeline] == sorted(moment.time_s for moment in timeline)
    assert any(moment.actor == "element" for moment in timeline)
    told = {moment.what: moment.time_s for moment in timeline if moment.actor != "element"}
    assert told["AG fault begins"] == pytest.approx(0.1, abs=0.002)
    assert told["Zone 2 picks up (Z2G)"] == pytest.approx(0.12)
    assert told["Latest trip for a fault in zone 1"] == pytest.approx(0.2, abs=0.002)
    assert told["Contacts show open (52A)"] == pytest.approx(0.46)


def test_a_permissive_signal_casts_doubt_on_a_fault_placed_past_the_far_bus(tmp_path):
    operation = trip_at(tmp_path, 0.03, BEYOND, digital={"PT": [0.025]})
    assert (operation.outcome, causes(operation)) == ("undetermined", ["line_data"])


@pytest.mark.parametrize(("pickup", "outcome"), [([0.02], "undetermined"), ([], "failure_to_trip")])
def test_a_longer_zone_2_delay_excuses_only_a_zone_2_that_picked_up(tmp_path, pickup, outcome):
    assert judge(tmp_path, {0: FAULT}, SILENT | {"Z2G": pickup}, LINE_END, length_s=0.5).outcome == outcome
