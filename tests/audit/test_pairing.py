"""The choice of partners, with the waveforms' verdict supplied by the test."""

import random

import pytest

from faultrec.audit.candidates import MOST_TRIED
from faultrec.audit.end_identity import EndIdentity
from faultrec.audit.pairing import pair_ends

HOUR = 3600


def clue(path, moment_s, line="L1", z1=50.0, fault_a=1000.0, recorder=None, **more):
    """The first letter of `path` is the station."""
    return EndIdentity(path, path[0], recorder or "relay", line, z1, moment_s, fault_a, **more)


def opposite(pairs):
    return [pair for pair in pairs if pair.first[0] != pair.second[0]]


def partners(*clues, compare=opposite):
    return {path: " ".join(job.remotes) for path, job in pair_ends(clues, compare).items() if job.remotes}


def warned(*clues):
    return {path for path, job in pair_ends(clues, opposite).items() if job.warning}


@pytest.mark.parametrize("offset_s", [0, 0.4, -16, 540, HOUR, -3 * HOUR + 20, 5.5 * HOUR - 90, 14 * HOUR])
def test_clocks_may_drift_or_keep_another_time_zone(offset_s):
    assert partners(clue("m", 0), clue("n", offset_s)) == {"m": "n", "n": "m"}


@pytest.mark.parametrize("offset_s", [900, HOUR + 600, 15 * HOUR, 24 * HOUR])
def test_other_gaps_are_other_events(offset_s):
    assert partners(clue("m", 0), clue("n", offset_s)) == {}


def test_the_waveforms_have_the_last_word():
    assert partners(clue("m", 0), clue("n", 0), compare=lambda pairs: []) == {}


@pytest.mark.parametrize("several", [False, True])
def test_first_faults_on_other_phases_are_compared_only_if_more_follow(several):
    assert bool(partners(clue("m", 0, phases="A"), clue("n", 0, phases="BC", several_faults=several))) == several


def test_one_recorder_does_not_change_time_zone():
    assert partners(clue("m1", 0), clue("m2", HOUR), compare=list) == {}


def test_lines_of_unlike_impedance_are_not_compared():
    assert partners(clue("m", 0, None, 50), clue("n", 0, None, 20)) == {}
    assert partners(clue("m", 0, None, 50), clue("n", 0, None, None)) == {"m": "n", "n": "m"}


def test_repeated_faults_pair_with_the_nearest():
    found = partners(clue("m1", 0), clue("n1", 2), clue("m2", 30), clue("n2", 32))
    assert found == {"m1": "n1", "n1": "m1", "m2": "n2", "n2": "m2"}


def test_a_partner_with_a_nearer_match_is_taken():
    clues = clue("m1", 0), clue("n1", 0.3), clue("m2", 30)
    assert partners(*clues) == {"m1": "n1", "n1": "m1"}
    assert warned(*clues) == set()


def test_ambiguity_pairs_nothing_and_warns():
    clues = clue("m", 0), clue("n1", -10), clue("n2", 14)
    assert partners(*clues) == {}
    assert warned(*clues) == {"m", "n1", "n2"}


def test_different_faults_under_one_time_stamp_are_ambiguous():
    assert partners(clue("m", 0), clue("n1", 0.001), clue("n2", 0.01, fault_a=3000)) == {}


@pytest.mark.parametrize(("recorder", "moment_s"), [("backup", 0.001), ("backup", -200), ("backup", HOUR)])
def test_a_third_recorder_gets_the_far_end_too(recorder, moment_s):
    found = partners(clue("m1", 0), clue("m2", moment_s, recorder=recorder), clue("n", 0.004))
    assert found == {"m1": "n", "m2": "n", "n": "m1"}


def test_one_recorder_may_save_an_event_twice():
    assert partners(clue("m1", 0), clue("m2", -0.002), clue("n", 1)) == {"m1": "n", "m2": "n", "n": "m1"}


def test_parallel_lines_are_told_apart_by_name():
    found = partners(clue("m1", 0, "L1"), clue("n1", 0.02, "L1"), clue("m2", 0.02, "L2"), clue("n2", 0, "L2"))
    assert found == {"m1": "n1", "n1": "m1", "m2": "n2", "n2": "m2"}
    assert partners(clue("m1", 0, "L1"), clue("n1", 5, "L1"), clue("m2", 5, "L2")) == {"m1": "n1", "n1": "m1"}


@pytest.mark.parametrize(
    ("here", "there", "one_line"),
    [
        ("harbour 1", "eastfield 1", True),
        ("220 kv harbour 1", "eastfield 1", True),
        ("a-b", "b-a", True),
        ("harbour 1", "eastfield 2", False),
        ("line a", "line b", False),
    ],
)
def test_ends_may_name_a_line_differently_but_not_number_it_differently(here, there, one_line):
    clues = clue("m", 0, here), clue("n", 0, there)
    assert (len(partners(*clues)), len(warned(*clues))) == ((2, 0) if one_line else (0, 2))


def test_an_opening_with_no_fault_takes_only_a_fault_on_its_named_line_at_that_time():
    opening = clue("m", 0, shows="opening")
    assert partners(opening, clue("n", -0.1)) == {"m": "n"}
    for other in (clue("n", 60), clue("n", 0, None), clue("m2", 0), clue("n", 0, shows="opening")):
        assert partners(opening, other) == {}


@pytest.mark.parametrize(("fitting", "offset_s", "paired"), [("3", 1, 2), ("3", 25, 0), ("134", 25, 6)])
def test_in_a_burst_of_faults_the_clocks_must_bear_a_match_out(fitting, offset_s, paired):
    clues = [clue(f"{end}{n}", 60 * n + (offset_s if end == "n" else 0)) for end in "mn" for n in range(8)]
    jobs = pair_ends(clues, lambda pairs: [it for it in opposite(pairs) if it.first[1] == it.second[1] in fitting])
    assert sum(len(job.remotes) for job in jobs.values()) == paired
    assert paired or "may be chance" in jobs["m3"].warning


def test_a_missing_date_needs_the_same_named_line():
    assert partners(clue("m", None), clue("n", 5)) == {"m": "n", "n": "m"}
    assert partners(clue("m", None, None), clue("n", 5, None)) == {}
    assert partners(clue("m", None), clue("n", 5, "L2")) == {}
    assert partners(clue("m", None), clue("n1", 5), clue("n2", 9 * HOUR)) == {}


def test_the_order_of_the_records_does_not_matter():
    dice = random.Random(1)
    clues = [
        clue(f"{dice.choice('mn')}{n}", dice.uniform(0, 20 * HOUR), recorder=dice.choice("ab")) for n in range(200)
    ]
    first = pair_ends(clues, opposite)
    dice.shuffle(clues)
    assert len(first) > 100
    assert pair_ends(clues, opposite) == first


@pytest.mark.parametrize("moment_s", [0, None])
def test_a_crowd_costs_linear_work_and_warns(moment_s):
    asked = []
    clues = [clue(f"m{n}", moment_s) for n in range(600)]
    jobs = pair_ends(clues, lambda pairs: asked.extend(pairs) or [])
    assert len(asked) <= MOST_TRIED * len(clues)
    assert all("too many" in jobs[each.path].warning for each in clues)


def test_a_relay_is_never_paired_with_its_own_other_record():
    for moment_s in (1, 30, 300, HOUR):
        assert partners(clue("m1", 0), clue("m2", moment_s), compare=list) == {}
    assert "this relay's record" in pair_ends([clue("m1", 0), clue("m2", 1)], list)["m1"].warning


def test_two_ends_of_one_name_pair_on_one_clock():
    assert partners(clue("m1", 0), clue("m2", 0.013), compare=list) == {"m1": "m2", "m2": "m1"}


def test_two_recorders_of_one_station_minutes_apart_are_not_its_two_ends():
    assert partners(clue("m1", 0), clue("m2", 300, recorder="backup"), compare=list) == {}


@pytest.mark.parametrize(
    ("here", "there", "apart_h", "paired"),
    [(0, 5.75, 5.75, True), (None, 5.75, 0, True), (0, 5.75, 0, True), (0, 0, 3, True), (0, None, 5.75, False)],
)
def test_a_time_code_counts_where_it_helps(here, there, apart_h, paired):
    m, n = (code and code * HOUR for code in (here, there))
    assert bool(partners(clue("m", 0, utc_offset_s=m), clue("n", apart_h * HOUR + 1, utc_offset_s=n))) == paired


def test_three_terminals_get_one_record_from_each_other():
    clues = clue("m", 0), clue("n1", 0.3), clue("n2", 9, recorder="backup"), clue("t", 0.1)
    assert partners(*clues) == {"m": "t n1", "n1": "t m", "n2": "t m", "t": "m n1"}


def test_stated_terminals_need_not_be_compared_and_the_main_line_comes_first():
    terminals = {"m": (0, "first"), "n": (0.3, "second"), "t": (HOUR, "tap A"), "u": (0.1, "tap B")}
    clues = [clue(path, at, tapped=True, terminal=terminal) for path, (at, terminal) in terminals.items()]
    found = partners(*clues, compare=lambda pairs: [pair for pair in pairs if "m" in pair])
    assert found == {"m": "n u t", "n": "m", "t": "m", "u": "m"}


@pytest.mark.parametrize(
    ("others", "found"),
    [
        ([clue("n", 0.3)], {"m": "n", "n": "m"}),
        ([clue("n", 90)], {}),
        ([clue("n", 0.3), clue("p", 2)], {"m": "p", "p": "m"}),
    ],
)
def test_an_unstated_tap_is_a_last_resort_and_needs_clocks_that_agree(others, found):
    def compare(pairs):
        return [pair for pair in pairs if pair.unstated_tap or {pair.first, pair.second} == {"m", "p"}]

    assert partners(clue("m", 0), *others, compare=compare) == found


def study(end, loads_mw):
    """One time stamp, and a load flow for each case."""
    sign = 1e6 if end == "m" else -1e6
    return [clue(f"{end}{n}", 0.1, start_s=0, flow_w=sign * mw, flow_error_w=1e5) for n, mw in enumerate(loads_mw)]


def test_a_study_pairs_off_by_its_load_flows():
    found = partners(*study("m", range(50)), *study("n", range(50)))
    assert found == {f"{a}{n}": f"{b}{n}" for a, b in ("mn", "nm") for n in range(50)}


@pytest.mark.parametrize("far_loads_mw", [[7, *range(100, 149)], [7] * 50])
def test_unrelated_records_with_one_stamp_are_not_even_compared(far_loads_mw):
    asked = []
    jobs = pair_ends([*study("m", range(50)), *study("n", far_loads_mw)], lambda pairs: asked.extend(pairs) or pairs)
    assert asked == []
    assert not any(job.remotes for job in jobs.values())
    assert "share its time stamp" in jobs["m7"].warning


@pytest.mark.parametrize(("loads_mw", "excused"), [([5], True), ([9], False), ([5, 6], False), (range(50), False)])
def test_a_fault_under_the_same_stamp_excuses_an_opening_only_if_nothing_else_could_be_meant(loads_mw, excused):
    opening = study("m", [5])[0]._replace(shows="opening")
    job = pair_ends([opening, *study("n", loads_mw)], opposite)["m0"]
    assert (bool(job.remotes), bool(job.warning)) == (excused, not excused)
