import pytest
from pytest import approx

from faultrec.circuits.binding import load_settings
from faultrec.settings.model import ChannelGroup, Wiring
from tests.settings.side_texts import DMF, FAULT_REPORT, RIO_BORDERED, RIO_OUTLINED, SEL_ASSIGNED, SEL_LISTED
from tests.settings.support import LINE, channels, make_record, settings_of, source_of, warned

Z1, Z0 = approx(8.682409 + 49.240388j), approx(38.822857 + 144.888874j)
INPUT_X = {"currents": (6, 7, 8)}
RATIOS = "[channels]\nct_ratio = 200\nvt_ratio = 2000"


def test_sel_settings_several_to_a_line(tmp_path):
    found = settings_of(tmp_path, side_files={".hdr": SEL_ASSIGNED}, files=(tmp_path / "R.HDR",))
    assert (found.line.z1_ohm, found.line.z0_ohm) == (Z1, Z0)
    assert found.wiring == Wiring(rotation="ACB", side_ct_ratio=200, side_vt_ratio=2000)
    assert found.scheme.pilot and not found.warnings
    assert source_of(found, "line.z1") == "R.HDR: Z1MAG, Z1ANG"


def test_sel_zones_skip_the_reverse_one_and_count_cycles(tmp_path):
    zones = settings_of(tmp_path, side_files={".hdr": SEL_ASSIGNED}).zones
    assert zones.reach_pu == approx((0.75, 1.3, 2.2)) and zones.delay_s == approx((0, 0.5, 1.2))


@pytest.mark.parametrize(("setting", "seconds"), [("NFREQ = 50", 0.5), ("", 25 / 60)])
def test_sel_cycles_are_the_relays_or_else_the_records(tmp_path, setting, seconds):
    text = SEL_ASSIGNED.replace("NFREQ = 50", setting)
    assert settings_of(tmp_path, circuit={"nominal_hz": 60}, side_files={".hdr": text}).zones.delay_s[1] == seconds


def test_sel_common_timer_counts_when_it_trips(tmp_path):
    found = settings_of(tmp_path, side_files={".hdr": SEL_ASSIGNED.replace("M2PT + Z2GT", "Z2T")})
    assert found.zones.delay_s[1] == approx(0.3)


def test_sel_length_with_no_unit_is_not_used(tmp_path):
    assert settings_of(tmp_path, side_files={".hdr": SEL_ASSIGNED}).line.length_km is None


def test_sel_length_of_100_is_per_cent(tmp_path):
    assert settings_of(tmp_path, side_files={".hdr": SEL_LISTED.replace("77.00", "100.00")}).line.length_km is None


def test_sel_active_group_and_line_input(tmp_path):
    found = settings_of(tmp_path, circuit=INPUT_X, side_files={".hdr": SEL_LISTED})
    assert (found.line.z1_ohm, found.line.length_km, found.line.shown_in) == (Z1, approx(123.919488), "mi")
    assert found.zones.reach_pu == approx((0.85, 1.2, 2))  # the others are set but not enabled
    assert not found.line.series_capacitor and found.scheme.pilot is None and not found.warnings


def test_sel_other_input_warns(tmp_path):
    assert warned(settings_of(tmp_path, side_files={".hdr": SEL_LISTED}), "input W is analysed")


def test_sel_summed_inputs_take_the_higher_ratio(tmp_path):
    found = settings_of(tmp_path, side_files={".hdr": SEL_LISTED.replace(",IX", ",COMB")})
    assert found.wiring.side_ct_ratio == 400 and warned(found, "the sum of inputs")


@pytest.mark.parametrize(
    ("setting", "feature"),
    [('"ESERCMP",Y', "series_capacitor"), ('EXTSC,"Y"', "series_capacitor"), ('"Z1TTMAG",2', "tapped")],
)
def test_sel_line_features(tmp_path, setting, feature):
    found = settings_of(tmp_path, side_files={".hdr": SEL_LISTED.replace('"ESERCMP",N', setting)})
    assert getattr(found.line, feature)


def test_sel_factory_impedance_warns(tmp_path):
    text = "Z1MAG = 7.80  Z1ANG = 84.00  Z0MAG = 24.80  Z0ANG = 81.50"
    assert warned(settings_of(tmp_path, side_files={".hdr": text}), "factory setting")


def test_the_file_comes_before_a_side_file_and_a_difference_is_said(tmp_path):
    found = settings_of(tmp_path, LINE, side_files={".hdr": SEL_ASSIGNED})
    assert (found.line.z1_ohm, found.line.z0_ohm) == (4 + 40j, Z0)
    assert found.zones.reach_pu[0] == approx(37.5 / abs(4 + 40j))  # the relay reaches as many ohms as before
    assert warned(found, "which is used")


@pytest.mark.parametrize(("is_secondary", "ohms"), [(True, 100), (False, 50)])
def test_ratios_that_differ_follow_the_samples(tmp_path, is_secondary, ohms):
    analog = channels(ct=(500, 5), vt=(220000, 110), is_secondary=is_secondary)
    found = settings_of(tmp_path, side_files={".hdr": SEL_ASSIGNED}, analog=analog)
    assert abs(found.line.z1_ohm) == approx(ohms) and warned(found, "CT ratio of")


@pytest.mark.parametrize("text", ["Tripped at noon, CTR = 5", "<?xml version='1.0'?><a>", " "])
def test_a_header_of_free_text_is_passed_over(tmp_path, text):
    assert settings_of(tmp_path, side_files={".hdr": text}) == settings_of(tmp_path)


def test_fault_report(tmp_path):
    found = settings_of(tmp_path, side_files={".hdr": FAULT_REPORT})
    assert (found.line.z1_ohm, found.line.z0_ohm, found.line.length_km) == (Z1, Z0, 120)
    assert found.zones.reach_pu == approx((0.7, 1.4, 2)) and found.zones.delay_s == (0, 0.5, 1)


def test_dmf_groups_and_ratios(tmp_path):
    catalogue = load_settings(make_record(tmp_path, side_files={".dmf": DMF}))
    assert catalogue.groups == (ChannelGroup("东线", (3, 4, 5), (0, 1, 2)), ChannelGroup("T1", (6, 7, 8), ()))
    assert catalogue.wiring == Wiring(side_vt_ratio=2000)


def test_dmf_gives_each_circuit_its_own_line(tmp_path):
    found = settings_of(tmp_path, side_files={".dmf": DMF})
    assert (found.line.z1_ohm, found.line.z0_ohm) == (approx(4 + 40j), approx(20 + 120j))
    assert found.line_name == "东线" and found.line.parallel_line and not found.warnings
    other = settings_of(tmp_path, circuit=INPUT_X, side_files={".dmf": DMF})
    assert other.line is None and warned(other, "left as recorded")


def test_rio_polygons_need_the_lines_impedance(tmp_path):
    alone = settings_of(tmp_path, side_files={".rio": RIO_OUTLINED})
    assert alone.line is None and warned(alone, "--z1")
    found = settings_of(tmp_path, RATIOS, {"z1": "50@80"}, side_files={".rio": RIO_OUTLINED})
    assert found.line.z0_ohm == approx(7 * 8.682409 + 4j * 49.240388) and not found.line.parallel_line
    assert found.zones.reach_pu == approx((4 / 4.9240388, 6 / 4.9240388, 2))
    assert found.zones.delay_s == (0, 0.4, 1)


def test_rio_mutual_factor_shows_a_parallel_line(tmp_path):
    text = RIO_OUTLINED.replace("XM/XL 0.0", "XM/XL 0.6")
    assert settings_of(tmp_path, LINE, side_files={".rio": text}).line.parallel_line


def test_rio_half_planes_and_circles(tmp_path):
    found = settings_of(tmp_path, side_files={".rio": RIO_BORDERED})
    assert found.line.z1_ohm == Z1 and found.line.z0_ohm == approx(4 * found.line.z1_ohm)
    assert found.zones.reach_pu == approx((0.75, 1.3, 2)) and found.zones.delay_s == (0, 0.35, 1)
    assert found.zones.resistive_reach_ohm == approx(30) and not found.warnings


@pytest.mark.parametrize("earth", ["Z0Z1 4, 0", "RERL_XEXL 1, 1"])
def test_rio_in_primary_ohms_with_other_earth_factors(tmp_path, earth):
    text = RIO_BORDERED.replace("IMPPRIM NO", "IMPPRIM YES").replace("KL 1, 0", earth)
    line = settings_of(tmp_path, side_files={".rio": text}).line
    assert abs(line.z1_ohm) == approx(5) and line.z0_ohm == approx(4 * line.z1_ohm)


def test_rio_zone_that_cannot_be_read_does_not_renumber_the_others(tmp_path):
    found = settings_of(tmp_path, side_files={".rio": RIO_BORDERED.replace("REACH 4", "REACH x")})
    assert found.zones.reach_pu == (0.8, 1.2, 2) and warned(found, "zones are left out")


@pytest.mark.parametrize(
    ("suffix", "text", "words"),
    [
        (".hdr", SEL_LISTED.replace("Group: 2", "Group: 3"), "group 3 was active"),
        (".hdr", SEL_LISTED.replace("Group: 2", ""), "which was active"),
        (".hdr", SEL_ASSIGNED.replace("Z1MAG = 5.00", "Z1MAG = nan"), "no line's impedance"),
        (".dmf", DMF[:400], "not well-formed"),
        (".dmf", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        (".dmf", "<a>" * 100, "too deeply"),
        (".dmf", DMF.replace('ia_idx="4"', 'ia_idx="40"'), "do not fit"),
        (".dmf", DMF.replace('ia_idx="4"', 'ia_idx="1"'), "do not fit"),
        (".dmf", DMF.replace('"7" ib_idx="8" ic_idx="9"', '"4" ib_idx="5" ic_idx="6"'), "the same currents"),
        (".dmf", DMF.replace('LinLen="100"', 'LinLen="0"'), "no length"),
        (".rio", RIO_BORDERED.replace("END TESTOBJECT", ""), "cut short"),
        (".rio", RIO_BORDERED.replace("LINELENGTH 5", "LINELENGTH 1"), "LINELENGTH is left out"),
        (".rio", "BEGIN A\n" * 100, "too deeply"),
        (".rio", "hello", "neither"),
    ],
    ids=lambda text: text[:24],
)
def test_a_side_file_that_is_not_understood_warns(tmp_path, suffix, text, words):
    found = settings_of(tmp_path, side_files={suffix: text})
    assert found.line is None and warned(found, words)
