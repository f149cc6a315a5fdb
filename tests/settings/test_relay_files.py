import math
import re

import pytest
from pytest import approx

from faultrec.circuits.binding import load_settings
from faultrec.errors import InputError
from faultrec.settings import Overrides, settings_files
from tests.settings import relay_texts as texts
from tests.settings.relay_texts import DELAYS, REACHES, SEL_TEXT, SIEMENS_RIO, WITH_THE_LINE, WITH_ZONES_ALONE, xrio
from tests.settings.support import LINE, make_circuit, make_record, settings_of, source_of, warned

Z1, Z0 = approx(8.682409 + 49.240388j), approx(38.822857 + 144.888874j, rel=2e-3)
OWN_LINE = "[line]\nz1_ohm = 50\nz1_deg = 80\n[channels]\nct_ratio = 200\nvt_ratio = 2000\n"


def beside(folder, suffix, text, toml=None):
    return settings_of(folder, toml, side_files={suffix: text})


def named(folder, name, text, overrides=None, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    record = make_record(folder)
    return load_settings(record, folder / name, overrides or Overrides()).for_circuit(make_circuit(record))


def assert_is_the_line(found):
    assert (found.line.z1_ohm, found.line.z0_ohm) == (Z1, Z0)
    assert (found.zones.reach_pu, found.zones.delay_s) == (approx(REACHES), approx(DELAYS))
    assert not found.warnings and not found.zones.unread


@pytest.mark.parametrize("relay", WITH_THE_LINE)
def test_each_vendors_file_gives_the_same_line(tmp_path, relay):
    found = beside(tmp_path, *WITH_THE_LINE[relay])
    assert_is_the_line(found)
    assert found.line.length_km == (None if relay == "standard part" else 120)


@pytest.mark.parametrize("relay", WITH_ZONES_ALONE)
def test_a_file_with_no_line_gives_the_zones_and_the_earth_factor(tmp_path, relay):
    assert_is_the_line(beside(tmp_path, *WITH_ZONES_ALONE[relay], OWN_LINE))


@pytest.mark.parametrize(
    ("relay", "shape"), [("abb", "mho"), ("abb quadrilaterals", "quadrilateral"), ("p543", "mho"), ("sel text", "mho")]
)
def test_the_characteristic_is_the_relays(tmp_path, relay, shape):
    assert beside(tmp_path, *WITH_THE_LINE[relay]).zones.characteristic == shape


def test_the_test_sets_defaults_are_not_the_relays_ratios(tmp_path):
    wiring = beside(tmp_path, ".xrio", xrio(texts.ABB)).wiring
    assert (wiring.side_ct_ratio, wiring.side_vt_ratio) == (200, 2000)
    assert beside(tmp_path, ".xrio", xrio({})).wiring.side_ct_ratio is None


def test_abbs_locator_gives_the_far_source_and_the_mutual(tmp_path):
    found = beside(tmp_path, ".xrio", xrio(texts.ABB | {"LMBRFLO: 1": texts.ABB_LOCATOR | {"R0M": 9, "X0M": 60}}))
    assert (found.far_source.z1_ohm, found.line.z0m_ohm, found.line.parallel_line) == (3 + 25j, 9 + 60j, True)


def test_another_frequency_casts_doubt_on_the_file(tmp_path):
    assert warned(beside(tmp_path, ".xrio", xrio(texts.ABB).replace("50Hz", "60Hz")), "another relay's")


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".rio", SIEMENS_RIO.replace("0.45", str(texts.NEVER))),
        (".xrio", xrio(texts.SIPROTEC).replace(">0.45<", ">oo<")),
        (".xrio", xrio(texts.ABB_LINE | {"ZMFPDIS: 1": texts.ABB_ZONES | {"TimerModeZ2": "Disable all"}})),
    ],
    ids=["rio", "siprotec", "abb"],
)
def test_a_zone_timed_never_does_not_trip(tmp_path, suffix, text):
    assert beside(tmp_path, suffix, text, OWN_LINE).zones.delay_s == (0, math.inf, 0.9)


def test_zones_with_no_names_stay_apart(tmp_path):
    text = re.sub(r"NAME .*\n", "", SIEMENS_RIO)
    assert beside(tmp_path, ".rio", text, OWN_LINE).zones.reach_pu == approx(REACHES)


@pytest.mark.parametrize("arc", ["ARC 2.1, 80, 360", "ARC 2.1, 260, 360", "ARC 0.3, 2, 180"])
def test_an_arc_of_unsure_meaning_leaves_the_polygons(tmp_path, arc):
    found = beside(tmp_path, ".rio", re.sub(r"ARC .*, 360", arc, SIEMENS_RIO), OWN_LINE)
    assert found.zones.reach_pu == approx(REACHES) and warned(found, "phase zones are left out")


@pytest.mark.parametrize(
    ("suffix", "text", "toml"),
    [
        (".rio", SIEMENS_RIO[:300], OWN_LINE),
        (".rio", SIEMENS_RIO.replace("LINE 8, -2", "LINE 8"), OWN_LINE),
        (".rio", SIEMENS_RIO, LINE),
        (".xrio", xrio({"Distance protection": {"Reach one": 4}}), LINE),
        (".xrio", xrio(texts.ABB | {"SETGRPS: 1": {}}), LINE),
        (".xrio", xrio(texts.P543 | {"CONFIGURATION": {"Active Settings": "Group 1"}}), LINE),
        (".txt", SEL_TEXT.replace("Z1P", "ZP1"), LINE),
    ],
    ids=["cut short", "a number lost", "no ratios", "unknown names", "no active group", "no side", "unknown element"],
)
def test_zones_that_cannot_be_read_are_marked(tmp_path, suffix, text, toml):
    found = beside(tmp_path, suffix, text, toml)
    assert "reach1" in found.zones.unread and found.warnings


def test_zones_that_the_user_states_are_no_longer_unread(tmp_path):
    zones = "".join(f"reach{n}_pu = {pu}\ndelay{n}_s = {s}\n" for n, pu, s in texts.ZONES)
    assert not beside(tmp_path, ".rio", SIEMENS_RIO[:300], f"{LINE}[zones]\n{zones}").zones.unread


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [("SET_1.TXT", SEL_TEXT, "ascii"), ("a.xrio", xrio(texts.ABB), "utf-8"), ("a.xml", xrio(texts.P543), "utf-16-le")],
    ids=["sel", "xrio", "by content"],
)
def test_a_named_file_comes_before_the_nearest_toml(tmp_path, name, text, encoding):
    (tmp_path / "faultrec.toml").write_text("[zones]\ndelay2_s = 0.2\n[scheme]\npilot = true\n")
    found = named(tmp_path, name, text, encoding=encoding)
    assert_is_the_line(found)
    assert found.scheme.pilot and name in source_of(found, "zones.delay2")
    assert found.files == settings_files(tmp_path / "r.cfg", tmp_path / name)


@pytest.mark.parametrize(
    ("name", "text"), [("SET_S1.TXT", SEL_TEXT), ("Bay 4.xrio", xrio(texts.ABB))], ids=["sel", "xrio"]
)
@pytest.mark.parametrize("another", ["far end.cfg", "SET_2.TXT"])
def test_a_file_of_its_own_name_is_read_only_if_alone_with_the_record(tmp_path, name, text, another):
    (tmp_path / "R.CFG").touch()
    (tmp_path / name).write_bytes(text.encode())
    found = settings_of(tmp_path)
    assert_is_the_line(found)
    assert found.files == settings_files(tmp_path / "r.cfg") == (tmp_path / name,)
    assert source_of(found, "line.z1").startswith(name)
    (tmp_path / another).touch()
    assert settings_of(tmp_path).line is None


def test_a_named_file_is_not_the_other_ends(tmp_path):
    assert named(tmp_path, "SET_1.TXT", SEL_TEXT, Overrides().for_other_end()).line is None


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.rio", SIEMENS_RIO[:300], "cut short"),
        ("a.xrio", xrio({})[:90], "not well-formed"),
        ("a.xrio", '<!DOCTYPE a [<!ENTITY b "c">]><XRio>&b;</XRio>', "DOCTYPE"),
        ("a.xrio", "<XRio>" + "<a/>" * 300_000, "too many"),
        ("a.xrio", "<XRio>" + " " * 2**24, "over 16 MB"),
        ("a.xrio", xrio({}), "no line data"),
        ("SET_P1.TXT", '[INFO]\nRELAYTYPE=SEL-311C\n[P1]\nSPEED,"9600"', "no line data"),
        ("SET_ALL.TXT", SEL_TEXT + '[2]\nCTR,"1"', "which was active"),
    ],
    ids=lambda text: text[:12],
)
def test_a_named_file_that_cannot_be_used_is_refused(tmp_path, name, text, words):
    with pytest.raises(InputError, match=f"{name}: .*{words}"):
        named(tmp_path, name, text)


@pytest.mark.parametrize("kind", texts.ANSWERS)
def test_the_relays_own_answer(tmp_path, kind):
    answer = settings_of(tmp_path, side_files=texts.ANSWERS[kind]).relay_answer
    assert (answer.fault_type, answer.location_km) == ("CAG", 30)
    assert answer.targets == (("ZONE1", "A", "C", "G") if kind in ("sel header", "cev") else ())
    assert answer.trip_elements == (("接地距离Ⅰ段动作",) if kind == "relay" else ())


@pytest.mark.parametrize("kind", ["recorder", "rpv"])
def test_a_recorders_answer_is_for_one_circuit(tmp_path, kind):
    assert not settings_of(tmp_path, circuit={"currents": (6, 7, 8)}, side_files=texts.ANSWERS[kind]).relay_answer


@pytest.mark.parametrize(
    ("old", "new", "km"),
    [("30.00", "$$$$$$", None), ("= km", "= mi", 48.28032), ("= 120", "= 100", 0.3 * 80), ("LLUNIT", "X", 0.25 * 80)],
)
def test_sel_locates_in_the_unit_of_its_line_length(tmp_path, old, new, km):
    text = (texts.SEL_SUMMARY + texts.CEV_SETTINGS).replace(old, new)
    assert beside(tmp_path, ".hdr", text, "[line]\nlength_km = 80").relay_answer.location_km == approx(km)


def test_sel_trip_equation_names_what_can_trip(tmp_path):
    assert beside(tmp_path, ".txt", SEL_TEXT).scheme.trip_elements == ("M1P", "M2PT", "67G1T")
