import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from faultrec.errors import InputError
from faultrec.settings.layout import Capacitor, LineEnd, Reactor, Section, Tap
from tests.settings.side_texts import SEL_ASSIGNED
from tests.settings.support import LINE, settings_of, source_of, warned

BUILT = """
[[lines]]
name = "Harbour"
transposed = false
[[lines.sections]]
length_km = 30
r1_ohm = 3
x1_ohm = 12
r0_ohm = 9
x0_ohm = 36
b1_us = 90
[[lines.sections]]
kind = "cable"
length_km = 10
r1_ohm_per_km = 0.03
x1_ohm_per_km = 0.2
r0_ohm_per_km = 0.2
x0_ohm_per_km = 0.15
b1_us_per_km = 60
[lines.parallel]
r0m_ohm = 5
x0m_ohm = 20
[[lines.taps]]
name = "Plant"
kind = "converter"
at_km = 25
rating_mva = 200
source_x0_ohm = 28
sections = [
    { length_km = 4, r1_ohm = 0.4, x1_ohm = 1.6, k0 = 1, k0_deg = 0 },
    { kind = "cable", length_km = 1, r1_ohm = 0.03, x1_ohm = 0.2, r0_ohm = 0.2, x0_ohm = 0.15 },
]
[[lines.taps]]
name = "Quarry"
at_km = 5
[[lines.capacitors]]
at_km = 0
x_ohm = 6
protective_level_kv = 50
[[lines.reactors]]
at_km = 40
rating_mvar = 100
rated_kv = 400
neutral_x_ohm = 500
[[lines.ends]]
station = "Eastfield"
channels.parallel_residual = "IAX"
[[lines.ends]]
station = "Harbour"
[[lines.ends]]
station = "Wind farm"
tap = "plant"
"""
PLAIN = LINE + "length_km = 100\n"
TAP = '[[line.taps]]\nname = "Plant"\nat_km = 30\n'
SECTION = "[[line.sections]]\nlength_km = 10\nr1_ohm = 1\nx1_ohm = 4\n"
TAPPED = '[[lines]]\nlength_km = 100\nr1_ohm = 4\nx1_ohm = 40\ntaps = [{name = "Plant", at_km = 30}]\n'


def test_every_part_is_read(tmp_path):
    found = settings_of(tmp_path, BUILT)
    line, layout = found.line, found.line.layout
    assert layout.sections[0] == Section(30, 3 + 12j, 9 + 36j, approx(90e-6))
    assert layout.sections[1] == Section(10, approx(0.3 + 2j), approx(2 + 1.5j), approx(600e-6), kind="cable")
    assert layout.taps[0] == Tap("Quarry", 5)
    assert layout.taps[1] == Tap("Plant", 25, "converter", layout.taps[1].spur, 200, 28j)
    assert [(s.kind, s.z0_ohm) for s in layout.taps[1].spur] == [("overhead", 1.6 + 6.4j), ("cable", 0.2 + 0.15j)]
    assert (layout.capacitors, layout.reactors) == ((Capacitor(0, 6, 50e3),), (Reactor(40, 1600, 3100),))
    assert (line.z1_ohm, line.z0_ohm, line.b1_s, line.length_km) == approx((3.3 + 14j, 11 + 37.5j, 690e-6, 40))
    assert (line.z0m_ohm, line.transposed, found.wiring.parallel_residual) == (5 + 20j, False, "IAX")
    assert line.tapped and line.series_capacitor and line.parallel_line and not found.warnings
    assert source_of(found, "line.z1").endswith("the sum of the sections")
    assert source_of(found, "line.taps.1.sections.2.z1").endswith("line 'Harbour'")


def test_the_layout_is_the_same_from_every_end(tmp_path):
    lines = [settings_of(tmp_path, BUILT, station=name).line for name in ("Eastfield", "Harbour", "Wind farm")]
    assert [(line.end.side, line.end.tap) for line in lines] == [("first", None), ("second", None), ("tap", "Plant")]
    assert lines[0].layout == lines[1].layout == lines[2].layout and lines[0].z1_ohm == lines[1].z1_ohm


def test_a_taps_relay_sees_the_spur_and_the_nearer_leg(tmp_path):
    line = settings_of(tmp_path, BUILT, station="Wind farm", side_files={".hdr": SEL_ASSIGNED}).line
    assert (line.length_km, line.z1_ohm) == approx((5 + 5 + 10, 0.43 + 1.8j + 0.5 + 2j + 0.3 + 2j))


def test_sums_alone_give_no_layout(tmp_path):
    line = settings_of(tmp_path, PLAIN + "tapped = true\n[line.parallel]\nk0m = 0.5\nk0m_deg = 0").line
    assert (line.layout, line.end, line.z0m_ohm) == (None, LineEnd(), 6 + 60j)


def test_miles_and_secondary_ohms(tmp_path):
    text = "[[line.sections]]\nlength_mi = 10\nr1_ohm_secondary = 0.1\nx1_ohm_secondary = 0.6\n"
    text += "[[line.capacitors]]\nat_mi = 10.01\nx_ohm_secondary = 0.2\n[channels]\nct_ratio = 200\nvt_ratio = 2000"
    line = settings_of(tmp_path, text).line
    assert (line.shown_in, line.z1_ohm) == ("mi", approx(1 + 6j))
    assert line.layout.capacitors == (Capacitor(line.length_km, approx(2)),)


@pytest.mark.parametrize(
    ("ends", "sides"),
    [
        ("{station='A', recorder='1'}, {station='B'}, {station='a', recorder='2'}", "first second first"),
        ("{station='T', tap='Plant', recorder='1'}, {station='A'}, {station='T', recorder='2'}", "tap first tap"),
        ("{recorder='1'}, {recorder='2', side='first'}, {recorder='3', side='first'}", "second first first"),
    ],
)
def test_entries_at_one_station_are_one_terminal(tmp_path, ends, sides):
    text, found = f"{TAPPED}ends = [{ends}]", []
    for entry in re.findall(r"{(.*?)}", ends):
        names = {"station": "?", "recorder": "?"} | dict(re.findall(r"(station|recorder)='(\w+)'", entry))
        found.append(settings_of(tmp_path, text, **names).line.end.side)
    assert found == sides.split()


def test_three_stations_need_no_tap_on_a_line_of_sums(tmp_path):
    text = "[[lines]]\nr1_ohm = 4\nx1_ohm = 40\nends = [{station = 'A'}, {station = 'B'}, {station = 'Eastfield'}]"
    found = settings_of(tmp_path, text)
    assert (found.line.z1_ohm, found.line.end, found.warnings) == (4 + 40j, LineEnd(), ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN + SECTION, "length and z1 cannot be given beside them"),
        (PLAIN + TAP.replace("30", "101"), "tap 1 lies at 101 km, past the end of the line at 100 km"),
        (SECTION + "[[line.reactors]]\nat_mi = 7\nx1_ohm = 900", "past the end"),
        (PLAIN + TAP + TAP, "tap 2 has the name of an earlier tap"),
        (PLAIN + TAP.replace("Plant", "Main"), "stands for the main line"),
        (PLAIN + "[[line.taps]]\nat_km = 3", "tap 1 needs a name"),
        (PLAIN + "[[line.taps]]\nname = 'A'", "tap 1 needs at_km"),
        (PLAIN + TAP + "length_km = 5", "tap 1 needs r1_ohm and x1_ohm"),
        (PLAIN + TAP + "length_km = 5\n" + SECTION.replace("line.", "line.taps."), "tap 1: the sections add up"),
        (PLAIN + "tapped = false\n" + TAP, "tapped is false"),
        (PLAIN + "parallel_line = false\n[line.parallel]", "parallel_line is false"),
        (PLAIN + "parallel = true", "the flag is parallel_line"),
        (PLAIN + "[[line.capacitors]]\nat_km = 0", "series_capacitor = true"),
        (PLAIN + "[[line.reactors]]\nat_km = 0\nrating_mvar = 50", "rating_mvar with rated_kv"),
        (PLAIN + "[[line.reactors]]\nat_km = 0\nx1_ohm = 9\nx0_ohm = 9\nneutral_x_ohm = 1", "keep one"),
        (PLAIN + TAP.replace("at_km", "at_kms"), "did you mean at_km?"),
        (PLAIN + TAP.replace("taps", "tap"), "did you mean taps?"),
        (PLAIN + "[line.taps]\nname = 'A'", "[[line.taps]], with double brackets"),
        (PLAIN + TAP.replace("line.", ""), "taps is part of a line"),
        (PLAIN + TAP.replace("line.", "lines."), "line.taps"),
        (LINE + TAP, "needs the line's length"),
        (PLAIN.replace("_ohm", "_ohm_secondary") + TAP, "ct_ratio"),
        (SECTION.replace("_ohm", "_ohm_secondary"), "ct_ratio"),
        ("[[line.sections]]\nr1_ohm = 1\nx1_ohm = 4", "section 1 needs length_km"),
        (SECTION * 201, "the limit is 200"),
        (TAPPED + "ends = [{station = 'A', tap = 'Plan'}]", "which has 'Plant'"),
        (TAPPED + "ends = [{station = 'A', tap = 'Plant', side = 'first'}]", "keep one"),
        (TAPPED + "ends = [{station = 'A', side = 2}]", '"first" or "second"'),
        (TAPPED + "ends = [{station = 'A'}, {station = 'B'}, {station = 'C'}]", "more than two places"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_contradiction_gets_one_error(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        settings_of(tmp_path, text)
    assert words in str(caught.value) and "faultrec.toml" in str(caught.value) and "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN + "r0_ohm = 9\nx0_ohm = 90\n[line.parallel]\nr0m_ohm = 5\nx0m_ohm = 95", "cannot share more"),
        (SECTION + "k0 = 1\nk0_deg = 0\n" + SECTION, "section 2 has no Z0"),
        (SECTION + SECTION.replace("x1_ohm = 4", "x1_ohm = 40"), "line.sections.2.z1"),
        (PLAIN + "[[line.capacitors]]\nat_km = 0\nx_ohm = 60", "more than the line's own"),
        (TAP, "without the line's Z1"),
    ],
)
def test_odd_parts_warn(tmp_path, text, words):
    assert warned(settings_of(tmp_path, text), words)


def test_a_cables_sums_may_have_x0_below_x1(tmp_path):
    text = "[line]\nlength_km = 10\nr1_ohm = 0.3\nx1_ohm = 2\nr0_ohm = 2\nx0_ohm = 1.5\nb1_us = 600"
    assert not settings_of(tmp_path, text).warnings


def test_options_change_a_plain_line_but_not_one_in_sections(tmp_path):
    layout = settings_of(tmp_path, PLAIN + TAP, {"z1": "3+30j", "length": "80"}).line.layout
    assert (layout.sections, layout.taps[0].at_km) == ((Section(80, 3 + 30j),), 30)
    with pytest.raises(InputError, match="past the end"):
        settings_of(tmp_path, options={"length": "20"})
    with pytest.raises(InputError, match=r"in place of --z1.*--set line\.sections\.1\."):
        settings_of(tmp_path, SECTION, {"z1": "3+30j"})


def test_sections_replace_a_side_files_sums_and_keep_its_zones(tmp_path):
    found = settings_of(tmp_path, SECTION, side_files={".hdr": SEL_ASSIGNED})
    assert (found.line.z1_ohm, found.line.z0_ohm) == (1 + 4j, None)
    assert found.zones.reach_pu[0] == approx(37.5 / abs(1 + 4j)) and warned(found, "which is used")


@settings(derandomize=True, deadline=None, max_examples=25)
@given(cuts=st.sets(st.integers(1, 99), max_size=4), at_km=st.integers(1, 99))
def test_splitting_a_section_changes_no_ends_sums(tmp_path_factory, cuts, at_km):
    folder, places = tmp_path_factory.mktemp("split"), [0, *sorted(cuts), 100]
    per_km = "r1_ohm_per_km = 0.04, x1_ohm_per_km = 0.4, k0 = 1, k0_deg = 0"
    sections = ", ".join(f"{{length_km = {b - a}, {per_km}}}" for a, b in pairwise(places))
    text = f"[[lines]]\nsections = [{sections}]\ntaps = [{{name = 'T', at_km = {at_km}}}]\n"
    text += "ends = [{station = 'A'}, {station = 'T', tap = 'T'}]"
    for station, km in (("A", 100), ("T", min(at_km, 100 - at_km))):
        line = settings_of(folder, text, station=station).line
        assert (line.length_km, line.z1_ohm, line.z0_ohm) == approx((km, km * (0.04 + 0.4j), km * (0.16 + 1.6j)))
