"""Two and three ends of lines as they are built, against an exact network."""

import re
from dataclasses import replace

import numpy as np
import pytest

import faultrec
from faultrec.conclusion.same_event import mismatch
from faultrec.conclusion.terminal_data import terminal_data
from faultrec.end import open_end
from faultrec.settings import Overrides
from tests.built_line import BuiltLine, Section, Source, Tap
from tests.network import Recorder
from tests.random_lines import random_case

PLANT = Source(2 + 110j, 1 + 42j, 12.0, converter_a=400 * np.exp(-0.8j))
WEAK = Source(3 + 45j, 4 + 50j, 12.0)  # so that no fault's loop resonates with the capacitor, which has no varistor
PLAIN = BuiltLine()
CABLE = BuiltLine((Section(40.0), Section(12.0, "cable"), Section(28.0, "vertical")))
DOUBLE = BuiltLine((Section(80.0, "vertical"),), parallel=True)
TAPPED = BuiltLine(taps=(Tap(50.0, Section(20.0, "triangle"), PLANT),))
COMPENSATED = BuiltLine((Section(200.0),), capacitors={0.0: 30.0}, sources=(WEAK, replace(WEAK, angle_deg=0.0)))
LINES = {
    "plain": PLAIN,
    "cable": CABLE,
    "double circuit": DOUBLE,
    "tapped": TAPPED,
    "two taps": replace(TAPPED, taps=(*TAPPED.taps, Tap(15.0, name="Mill"))),
    "capacitor at this end": COMPENSATED,
    "capacitor at the far end": replace(COMPENSATED, capacitors={200.0: 30.0}),
    "capacitor halfway": replace(COMPENSATED, capacitors={100.0: 30.0}),
    "reactors": BuiltLine((Section(250.0),), reactors={0.0: 2000.0, 250.0: 2500.0}),
    "everything": replace(CABLE, taps=(Tap(60.0),), capacitors={0.0: 8.0}, reactors={80.0: 2500.0}, parallel=True),
}


@pytest.fixture
def analysed(tmp_path):
    """From the first of these terminals, with the others as remotes."""

    def analyse(line, terminals=None, **writing):
        own, *others = (line.write(tmp_path, n, **writing) for n in terminals or range(len(line.stations)))
        return faultrec.analyze(own, remote=others)

    return analyse


def sums(line, flags="", scale=1.0):
    """A plain line's settings, with nothing of its other parts."""
    keys = re.sub(r"_ohm = (.+)", lambda key: f"_ohm = {scale * float(key[1])}", line.sections[0].keys())
    return f"[line]\n{keys}{flags}\n"


def holds(location, km):
    return location.method == "two_ended" and location.low_km <= km <= location.high_km


def said(fault):
    return " ".join([*fault.unsettled, *(caution.message for caution in fault.cautions)])


@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
@pytest.mark.parametrize("name", LINES)
def test_every_end_places_the_fault(analysed, name, kind):
    line = LINES[name].faulted(kind, 31.0, ground_ohm=15)
    (fault,) = analysed(line).faults
    assert (fault.type, fault.on_line, fault.location.branch) == (kind, True, "main")
    assert holds(fault.location, 31.0)
    assert fault.location.km == pytest.approx(31.0, abs=0.01 * line.length_km)
    assert "line_data" not in [caution.kind for caution in fault.cautions]


@pytest.mark.parametrize("on", ["beyond", "behind"])
@pytest.mark.parametrize("name", LINES)
def test_a_fault_past_a_bus_is_off_the_line(analysed, name, on):
    (fault,) = analysed(LINES[name].faulted("BG", 2.0, on), terminals=(0, 1)).faults
    assert (fault.on_line, fault.zone1, fault.location) == (False, False, None)


@pytest.mark.parametrize(("km", "kind"), [(20.0, "overhead"), (46.0, "cable"), (70.0, "overhead")])
def test_it_says_whether_the_fault_is_in_the_cable(analysed, km, kind):
    location = analysed(CABLE.faulted("BG", km, ground_ohm=0.5)).faults[0].location
    assert (location.section_kind, holds(location, km)) == (kind, True)


def test_zone_1_is_judged_in_ohms_not_in_km(analysed):
    line = BuiltLine((Section(40.0), Section(40.0, "cable"))).faulted("ABC", 61.0)
    (fault,) = analysed(line).faults
    assert fault.location.high_pu < 0.8 < fault.location.reach_pu[0]
    assert fault.zone1 is False


@pytest.mark.parametrize("recorded", [False, True])
@pytest.mark.parametrize("km", [5.0, 40.0, 75.0])
def test_a_fault_on_the_other_circuit_is_off_the_line(analysed, km, recorded):
    assert analysed(DOUBLE.faulted("AG", km, "parallel"), parallel_residual=recorded).faults[0].on_line is False


@pytest.mark.parametrize("terminals", [(0, 1), (1, 0)])
def test_the_other_circuits_recorded_current_fits_from_either_end(analysed, terminals):
    (fault,) = analysed(DOUBLE.faulted("CG", 62.0), terminals, parallel_residual=True).faults
    assert fault.location.km == pytest.approx((62.0, 18.0)[terminals[0]], abs=0.4)
    assert not fault.cautions


@pytest.mark.parametrize(("terminals", "km"), [((0, 1, 2), 62.0), ((1, 2, 0), 42.0), ((2, 1, 0), 8.0)])
def test_three_ends_find_the_spur_in_any_order(analysed, terminals, km):
    (fault,) = analysed(TAPPED.faulted("AG", 12.0, "Plant"), terminals).faults
    assert (fault.location.branch, fault.location.km) == ("Plant", pytest.approx(km, abs=0.4))


def test_every_remote_gets_its_clock_and_the_far_end_is_the_main_lines(analysed):
    analysis = analysed(TAPPED, (0, 2, 1))
    tap, far = analysis.remotes
    both = analysis.faults[0].both_ends
    assert analysis.remote == far
    assert both.clock_offsets_s == pytest.approx({far: 0.013, tap: 0.026}, abs=5e-5)
    assert both.clock_offset_s == both.clock_offsets_s[far]


def test_a_place_on_a_spur_is_on_the_line_beyond_one_per_unit(analysed):
    (fault,) = analysed(BuiltLine(taps=(Tap(70.0, Section(30.0)),)).faulted("BC", 25.0, "Plant")).faults
    assert (fault.on_line, fault.zone1, fault.location.pu) == (True, False, pytest.approx(95 / 80, abs=0.01))


def test_with_no_record_from_the_tap_the_main_line_is_still_sharp(analysed):
    location = analysed(TAPPED.faulted("AG", 20.0), (0, 1)).faults[0].location
    assert (location.branch, location.km) == ("main", pytest.approx(20.0, abs=0.5))


def test_where_two_records_cannot_tell_the_legs_apart_the_interval_covers_both(analysed):
    (fault,) = analysed(TAPPED.faulted("AG", 12.0, "Plant"), (0, 2)).faults
    assert (fault.location.branch, holds(fault.location, 62.0)) == ("Plant", True)
    # From the main line's two ends, the first km of the spur look like the junction.
    (fault,) = analysed(TAPPED.faulted("BC", 0.3, "Plant"), (0, 1)).faults
    assert (fault.location.branch, holds(fault.location, 50.3)) == (None, True)
    assert "cannot tell a fault on a spur" in said(fault)


def test_a_fault_past_an_unrecorded_bus_is_not_put_on_the_line(analysed):
    assert analysed(TAPPED.faulted("AG", 25.0, "beyond"), (0, 2)).faults[0].on_line is False


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("kind", ["AG", "BCG", "CA"])
@pytest.mark.parametrize(
    ("line", "flag"),
    [(TAPPED, "tapped"), (COMPENSATED, "series_capacitor"), (LINES["capacitor at the far end"], "series_capacitor")],
)
def test_a_part_that_is_only_flagged_or_not_stated_is_allowed_for(analysed, line, flag, kind, stated):
    line = line.faulted(kind, 0.8 * line.length_km)
    (fault,) = analysed(line, (0, 1), toml=sums(line, f"{flag} = true" * stated)).faults
    assert holds(fault.location, line.fault.km)
    assert fault.location.high_pu - fault.location.low_pu < 0.25
    assert (f"set {flag} = true" in said(fault)) is not stated


@pytest.mark.parametrize("terminals", [(0, 1), (1, 0)])
def test_an_undescribed_spur_leads_away_from_both_ends(analysed, terminals):
    line = TAPPED.faulted("AG", 8.0, "Plant")
    location = analysed(line, terminals, toml=sums(line, "tapped = true")).faults[0].location
    assert (location.branch, holds(location, (58.0, 38.0)[terminals[0]])) == (None, True)


@pytest.mark.parametrize("described", [False, True])
def test_a_capacitor_behind_the_vts_leaves_a_plain_line(analysed, described):
    line = replace(COMPENSATED, capacitors={}).faulted("AG", 60.0)
    toml = COMPENSATED.toml() if described else sums(line, "series_capacitor = true")
    (fault,) = analysed(line, toml=toml).faults
    assert fault.location.km == pytest.approx(60.0, abs=1.0)
    assert ("behind the VTs" in said(fault)) is described


def test_wrong_line_data_widens_the_interval_and_is_named(analysed):
    right, wrong = (analysed(PLAIN, toml=sums(PLAIN, scale=scale)).faults[0] for scale in (1.0, 1.4))
    assert holds(wrong.location, 30.0)
    assert np.ptp(wrong.location.reach_pu) > 2 * np.ptp(right.location.reach_pu)
    assert "where the settings say" in said(wrong)


@pytest.mark.parametrize(
    ("gains", "words"), [([[1.06] * 3, [1] * 3], "a wrong ratio"), ([[0.93, 1, 1], [1] * 3], "reads 7% low")]
)
def test_a_wrong_instrument_is_named_and_does_not_move_the_fault(tmp_path, gains, words):
    (fault,) = faultrec.analyze(PLAIN.write(tmp_path), remote=PLAIN.write(tmp_path, 1, gains=np.array(gains))).faults
    assert holds(fault.location, 30.0)
    assert words in said(fault)


@pytest.mark.parametrize("name", ["plain", "cable", "tapped"])
def test_the_implied_impedance_is_the_main_lines_within_its_bound(analysed, name):
    line = LINES[name].faulted("AG", 3.0, "beyond")
    both = analysed(line, range(len(line.stations))[::-1]).faults[0].both_ends
    z = sum(section.per_km()[0] * section.length_km for section in line.sections)
    own, mutual = np.trace(z) / 3, (z.sum() - np.trace(z)) / 6
    for implied, true_ohm in ((both.z1, own - mutual), (both.z0, own + 2 * mutual)):
        assert abs(implied.z_ohm / true_ohm - 1) < implied.error
        assert 0 < implied.systematic < implied.error


def test_a_fault_that_was_already_drawing_power_does_not_part_a_true_pair(tmp_path):
    smouldering, flashover = (PLAIN.faulted("AG", 30.0, ground_ohm=ohm) for ohm in (1000.0, 5.0))
    vars(flashover).update(during=flashover.during, healthy=smouldering.during)
    (fault,) = faultrec.analyze(flashover.write(tmp_path), remote=flashover.write(tmp_path, 1)).faults
    assert holds(fault.location, 30.0)
    assert "tap" not in said(fault)


def test_the_strict_test_of_a_pair_takes_no_unstated_tap(tmp_path):
    paths = [TAPPED.write(tmp_path, n, toml=sums(TAPPED)) for n in (0, 1)]
    near, far = (terminal_data(open_end(faultrec.read(path), None, Overrides())) for path in paths)
    assert mismatch(near, far) is None
    assert "tapped = true" in mismatch(near, far, unstated_tap=False)


def test_a_remote_with_no_terminal_of_its_own_is_left_out_aloud(analysed):
    analysis = analysed(TAPPED, toml=sums(TAPPED, "tapped = true"))
    assert holds(analysis.faults[0].location, 30.0)
    assert any("Plant.cfg was not used" in warning for warning in analysis.warnings)


def test_remotes_that_no_list_names_are_taken_in_order_aloud(analysed):
    toml = TAPPED.toml().partition("[[lines.ends]]")[0].replace("[[lines]]", "[line]").replace("[[lines.", "[[line.")
    analysis = analysed(TAPPED.faulted("AG", 12.0, "Plant"), toml=toml)
    assert analysis.faults[0].location.branch == "Plant"
    assert any("Plant.cfg was taken to be from the tap Plant" in warning for warning in analysis.warnings)


def test_it_says_why_the_answer_is_still_one_ended(tmp_path):
    late = PLAIN.write(tmp_path, 1, Recorder(inception_s=0.005))
    (fault,) = faultrec.analyze(PLAIN.write(tmp_path), remote=late).faults
    assert fault.location.method == "one_ended"
    assert "no two-ended location: one of them has no pre-fault data" in said(fault)


def test_clocks_in_two_time_zones_are_no_doubt(tmp_path):
    remote = PLAIN.write(tmp_path, 1, Recorder(clock_error_s=5.75 * 3600), gains=np.array([[1.06], [1]]))
    assert "5.75 h apart, as in two time zones" in " ".join(
        faultrec.analyze(PLAIN.write(tmp_path), remote=remote).warnings
    )


def test_a_far_end_may_miss_a_fault_that_hardly_moves_the_voltage(tmp_path):
    line = PLAIN.faulted("AG", 3.0, ground_ohm=500)
    quiet = line.faulted("AG", 3.0, ground_ohm=1e6).write(tmp_path, 1)
    analysis = faultrec.analyze(line.write(tmp_path), remote=quiet)
    assert "No other end's record shows this fault" in said(analysis.faults[0])


def test_a_through_fault_on_unlike_circuits_implies_no_false_z0(analysed):
    section = Section(60.0, "triangle")
    for kind in ("AG", "BG", "CG"):
        implied = analysed(BuiltLine((section,), parallel=True).faulted(kind, 10.0, "beyond")).faults[0].both_ends.z0
        true_ohm = section.per_km()[0].sum() / 3 * section.length_km
        assert implied is None or abs(implied.z_ohm / true_ohm - 1) < implied.error


def test_a_third_record_that_cannot_be_aligned_does_not_spoil_the_other_two(tmp_path):
    remotes = [TAPPED.write(tmp_path, 1), TAPPED.write(tmp_path, 2, Recorder(inception_s=0.005))]
    analysis = faultrec.analyze(TAPPED.write(tmp_path), remote=remotes)
    assert holds(analysis.faults[0].location, 30.0)
    assert any("Plant.cfg lacks voltages or pre-fault data" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("recorded", [False, True])
def test_a_capacitor_on_one_of_two_circuits_does_not_move_the_fault(analysed, recorded):
    line = replace(COMPENSATED, parallel=True).faulted("CG", 77.0, ground_ohm=1)
    assert holds(analysed(line, parallel_residual=recorded).faults[0].location, 77.0)


def test_a_tap_may_feed_a_fault_on_the_other_circuit_through_both_ends(analysed):
    (fault,) = analysed(random_case("combined", 320).line).faults
    assert (fault.direction, fault.on_line) == ("reverse", False)


def faults_on_the_main_line(family):
    cases = (random_case(family, seed) for seed in range(100, 120))
    return [case.line for case in cases if case.line.fault.on == "main"][:2]


SEEDED = [
    line for family in ("untransposed", "double circuit", "tapped", "cable") for line in faults_on_the_main_line(family)
]


@pytest.mark.parametrize("line", SEEDED)
def test_splitting_a_section_changes_nothing(analysed, line):
    first, *rest = line.sections
    halves = (replace(first, length_km=share * first.length_km) for share in (0.3, 0.7))
    whole, split = (
        analysed(line, toml=each.toml()).faults[0].location for each in (line, replace(line, sections=(*halves, *rest)))
    )
    assert (split.low_pu, split.pu, split.high_pu) == pytest.approx((whole.low_pu, whole.pu, whole.high_pu), abs=2e-4)


@pytest.mark.parametrize("line", SEEDED)
def test_the_two_ends_places_add_up_to_the_length(analysed, line):
    taps = range(2, len(line.stations))
    from_m, from_n = (analysed(line, (*ends, *taps)).faults[0].location for ends in ((0, 1), (1, 0)))
    assert from_m.km + from_n.km == pytest.approx(line.length_km, rel=0.002)
    assert from_m.low_km + from_n.high_km == pytest.approx(line.length_km, rel=0.002)
