import re
from dataclasses import fields
from pathlib import Path

import pytest
from pytest import approx

from faultrec.circuits.binding import load_settings
from faultrec.errors import InputError
from faultrec.settings import check_settings_file, find_settings_file
from faultrec.settings.keys import IN_UNITS, KEYS, PLAIN
from faultrec.settings.model import Line, Scheme, Settings, Source, Thresholds, Wiring, Zones
from tests.settings.support import LINE, channels, make_circuit, make_record, settings_of, source_of, warned

EVERYTHING = """
format = 1
[line]
name = "Eastfield-Harbour"
length_mi = 50
r1_ohm = 4
x1_ohm = 40
r0_ohm = 20
x0_ohm = 120
b1_us = 250
b0_us = 125
z1_error_pct = 1
z0_error_pct = 0
series_capacitor = true
parallel_line = true
tapped = true
[far_source]
kind = "converter"
r1_ohm = 1
x1_ohm = 10
r0_ohm = 2
x0_ohm = 20
error_pct = 50
current_limit_a = 600
[zones]
reach1_pu = 0.85
reach2_pu = 1.3
reach3_pu = 2.5
delay1_s = 0.01
delay2_cycles = 20
delay3_s = 1.5
resistive_reach_ohm = 30
[elements]
start_voltage_pu = 0.05
start_current_pu = 0.3
directional_sectors = "paper"
directional_half_width_deg = 80
min_sequence_current = 0.2
min_sequence_voltage = 0.02
no_i2_ratio = 0.1
three_phase_ratio = 0.2
reverse_i2_a = 150
prefault_flow = "import"
[scheme]
pilot = false
prompt_trip_s = 0.05
timer_margin_s = 0.06
breaker_failure_s = 0.2
[channels]
voltages = ["VA", "VB", "VC"]
currents = ["IAW", "IBW", "ICW"]
circuit = "Harbour"
rotation = "acb"
frequency_hz = 50
ct_ratio = 200
vt_ratio = 2000
reversed = ["IAW"]
[digital]
trip = ["T1", "T2"]
"""


def refusal(folder, text):
    with pytest.raises(InputError) as caught:
        settings_of(folder, text)
    assert "faultrec.toml" in str(caught.value)
    return str(caught.value)


def test_every_field_of_the_model_can_be_set(tmp_path):
    found = settings_of(tmp_path, EVERYTHING, digital=["T1", "T2"])
    b1, b0 = approx(250e-6), approx(125e-6)
    assert found.line == Line(4 + 40j, 20 + 120j, b1, b0, approx(80.4672), "mi", 0.01, 0, True, True, True, True)
    assert found.line_name == "Eastfield-Harbour"
    assert found.far_source == Source("converter", 1 + 10j, 2 + 20j, 0.5, 600)
    assert found.zones == Zones((0.85, 1.3, 2.5), (0.01, 0.4, 1.5), 30)
    assert found.thresholds == Thresholds(0.05, 0.3, "paper", 80, 0.2, 0.02, 0.1, 0.2, 150, "import")
    assert found.scheme == Scheme(False, 0.05, 0.06, 0.2, {"trip": ("T1", "T2")})
    assert found.wiring == Wiring(("VA", "VB", "VC"), ("IAW", "IBW", "ICW"), "Harbour", "ACB", 50, 200, 2000, ("IAW",))
    assert {origin.source for origin in found.origins} == {str(tmp_path / "faultrec.toml")}
    assert found.files == (tmp_path / "faultrec.toml",)
    assert found.warnings == ()


def test_each_threshold_has_a_key():
    assert set(PLAIN["elements"]) == {field.name for field in fields(Thresholds)}


def test_the_manual_names_every_key():
    manual = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
    words = set(re.findall(r"\w+", manual))
    stems = {re.sub(r"(_per_km|_per_mi|_secondary)$", "", key) for keys in KEYS.values() for key in keys}
    assert stems <= words


def test_the_manuals_examples_load(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert examples
    for example in examples:
        found = settings_of(tmp_path, example)
        assert (found.line or found.wiring.currents) and not found.warnings


def test_no_settings_give_the_defaults(tmp_path):
    found = settings_of(tmp_path)
    assert found == Settings(origins=found.origins, zones=Zones(assumed=frozenset(IN_UNITS["zones"])))
    assert source_of(found, "zones.reach1") == "default"


@pytest.mark.parametrize(
    "keys",
    [
        "r1_ohm = 30\nx1_ohm = 40",
        "z1_ohm = 50\nz1_deg = 53.130102",
        "r1_ohm_per_km = 0.3\nx1_ohm_per_km = 0.4\nlength_km = 100",
        "r1_ohm_per_km = 0.3\nx1_ohm_per_km = 0.4\nlength_mi = 62.137119",
        "z1_ohm_per_mi = 1\nz1_deg = 53.130102\nlength_km = 80.4672",
        "r1_ohm_secondary = 3\nx1_ohm_secondary = 4\n[channels]\nct_ratio = 200\nvt_ratio = 2000",
    ],
)
def test_forms_of_one_impedance(tmp_path, keys):
    assert settings_of(tmp_path, f"[line]\n{keys}").line.z1_ohm == approx(30 + 40j)


@pytest.mark.parametrize(
    ("keys", "z0"),
    [("k0 = 1\nk0_deg = 0", 16 + 160j), ("k0 = 0.5\nk0_deg = -90", 64 + 34j), ("re_rl = 2\nxe_xl = 1", 28 + 160j)],
)
def test_earth_factors(tmp_path, keys, z0):
    assert settings_of(tmp_path, LINE + keys).line.z0_ohm == approx(z0)


def test_susceptance_per_mile(tmp_path):
    assert settings_of(tmp_path, LINE + "length_mi = 50\nb1_us_per_mi = 5").line.b1_s == approx(250e-6)


def test_reach_in_ohms_is_a_share_of_the_line(tmp_path):
    text = "[line]\nz1_ohm = 50\nz1_deg = 80\n[zones]\nreach1_ohm = 35\nreach2_ohm_secondary = 6.5"
    found = settings_of(tmp_path, text, analog=channels(ct=(1000, 5), vt=(220000, 110)))
    assert found.zones.reach_pu == approx((0.7, 1.3, 2))


def test_a_default_zone_stays_outside_a_stated_one(tmp_path):
    zones = settings_of(tmp_path, "[zones]\nreach2_pu = 2.4\ndelay2_s = 1.2").zones
    assert (zones.reach_pu, zones.delay_s) == ((0.8, 2.4, 2.4), (0, 1.2, 1.2))


SECONDARY = "[line]\nr1_ohm_secondary = 0.4\nx1_ohm_secondary = 4\n"


@pytest.mark.parametrize("vt", [(220000, 110), (220, 0.11), (220, 110)])
def test_secondary_ohms_take_the_channels_ratios(tmp_path, vt):
    found = settings_of(tmp_path, SECONDARY, analog=channels(ct=(1000, 5), vt=vt))
    assert found.line.primary and found.line.z1_ohm == approx(4 + 40j)
    assert "IAW" in source_of(found, "channels.ct_ratio")


def test_secondary_ohms_with_no_ratios_stay_secondary(tmp_path):
    found = settings_of(tmp_path, SECONDARY, analog=channels(ct=(1, 1), vt=(1, 1)))
    assert not found.line.primary and found.line.z1_ohm == 0.4 + 4j
    assert warned(found, "ct_ratio")


def test_primary_and_secondary_ohms_are_never_mixed(tmp_path):
    found = settings_of(tmp_path, LINE + "r0_ohm_secondary = 1\nx0_ohm_secondary = 12")
    assert found.line.z0_ohm is None and warned(found, "line.z0")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[line]\nr1_ohm = 4\nx1_ohms = 40", "did you mean x1_ohm?"),
        ("[line]\nR1_OHM = 4\nx1_ohm = 40", "did you mean r1_ohm?"),
        ("[line]\nlength = 4", "did you mean length_km?"),
        ("[lnie]", "did you mean line?"),
        ("length_km = 4", "belongs under [line]"),
        ("[line]\nct_ratio = 4", "belongs under [channels]"),
        ("[line]\nr1_ohm = 4", "r1_ohm needs x1_ohm"),
        ("[line]\nk0 = 0.7", "k0 needs k0_deg"),
        ("[line]\nr1_ohm = 4\nx1_ohm_secondary = 4", "mix ways to give Z1"),
        (LINE + "z1_deg = 80", "mix ways to give Z1"),
        (LINE + "r0_ohm = 1\nx0_ohm = 90\nk0 = 1\nk0_deg = 0", "mix ways to give Z0"),
        (LINE + "length_km = 1\nlength_mi = 1", "keep one"),
        ("[line]\nr1_ohm_per_km = 0.1\nx1_ohm_per_km = 0.4", "needs length_km or length_mi"),
        ("[line]\nr1_ohm = nan\nx1_ohm = 4", "r1_ohm must be from 0"),
        ("[line]\nr1_ohm = 1\nx1_ohm = inf", "x1_ohm must be from"),
        ("[line]\nr1_ohm = 1\nx1_ohm = 0", "x1_ohm must be from"),
        ("[line]\nlength_km = true", "must be a number"),
        ('[line]\nlength_km = "100"', "must be a number"),
        ("[line]\nlength_km = 0x" + "f" * 5000, "a huge number"),
        ("[line]\nlength_km = " + "9" * 5000, "too long"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("[line]\ntapped = 1", "true or false"),
        ("[line]\nlength_km = 8,95", "decimals with a point"),
        ("[line]\nlength_km = 100 km", "the number alone"),
        ("[line]\nname = “A”", "straight quotes"),
        ("[line]\nname = Harbour", "text in quotes"),
        ("[[line]]", "many lines go under [[lines]]"),
        ('[channels]\nvoltages = ["VA"]', "three channel ids"),
        ('[channels]\nrotation = "CBA"', '"ABC" or "ACB"'),
        ('[digital]\ntrip = "T"', "a list of channel ids"),
        ('[digital]\ntrip = ["T"]\nignore = ["T"]', "both trip and ignore"),
        ("format = 2\n[new]", "needs a newer faultrec"),
        ("format = true", "format must be 1"),
    ],
    ids=lambda text: text[:40],
)
def test_one_mistake_gets_one_message(tmp_path, text, words):
    message = refusal(tmp_path, text)
    assert words in message and "\n" not in message


def test_all_problems_are_reported_at_once(tmp_path):
    message = refusal(tmp_path, "[line]\nlenght_km = 1\nr1_ohm = -1\n[zones]\nreach1_pu = 'a'\n[sceme]")
    assert all(words in message for words in ("5 problems", "length_km", "-1", "x1_ohm", "reach1_pu", "scheme"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LINE + "r0_ohm = 4\nx0_ohm = 30", "below X1"),
        (LINE + "r0_ohm = 4\nx0_ohm = 900", "times X1"),
        (LINE + "length_km = 4", "10 ohm/km"),
        (LINE + "length_km = 100\nb1_us = 3", "uS/km"),
        (LINE + "k0 = 1\nk0_deg = 180", "which no line has"),
        ("[line]\nr1_ohm_per_km = 1\nx1_ohm_per_km = 1e6\nlength_km = 9", "which no line has"),
        ("[line]\nr1_ohm = 0\nx1_ohm = 1e-6\n[zones]\nreach2_ohm = 60", "which no line has"),
        ("[line]\nr1_ohm = 40\nx1_ohm = 4", "swapped"),
        ("[line]\nr0_ohm = 4\nx0_ohm = 40", "without the line's Z1"),
        ("[zones]\nreach1_pu = 80", "past the far bus"),
        ("[zones]\nreach2_pu = 1.5\nreach3_pu = 1.2", "shorter than zone 2"),
        ("[zones]\ndelay2_s = 300", "milliseconds"),
        ('[digital]\ntrip = ["T9"]', "'T9', which the record lacks"),
    ],
)
def test_odd_data_warns(tmp_path, text, words):
    assert warned(settings_of(tmp_path, text), words)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "Süd"),
        ("utf-16", "Süd"),
        ("utf-16-be", "Süd"),
        ("cp1252", "Subestação São João"),
        ("cp1251", "Линия Южная"),
        ("gbk", "东营线路"),
    ],
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, name, newline):
    (tmp_path / "faultrec.toml").write_bytes(f'{LINE}name = "{name}"\n'.replace("\n", newline).encode(encoding))
    found = settings_of(tmp_path)
    assert (found.line_name, found.line.z1_ohm) == (name, 4 + 40j)
    assert warned(found, "save it as UTF-8") == (not encoding.startswith("utf"))


def test_the_nearest_file_is_found_even_through_a_zip(tmp_path):
    near = tmp_path / "a" / "faultrec.toml"
    (tmp_path / "a" / "b").mkdir(parents=True)
    for file in (near, tmp_path / "faultrec.toml", tmp_path / "a" / "b" / "events.zip"):
        file.touch()
    assert find_settings_file(tmp_path / "a" / "b" / "events.zip" / "inner" / "r.cfg") == near
    assert find_settings_file(tmp_path / "a" / ".." / "r.cfg") == tmp_path / "faultrec.toml"


def test_a_named_file_replaces_the_nearest(tmp_path):
    (tmp_path / "faultrec.toml").write_text("broken")
    (tmp_path / "other.toml").write_text(LINE)
    record = make_record(tmp_path)
    assert load_settings(record, tmp_path / "other.toml").for_circuit(make_circuit(record)).line.z1_ohm == 4 + 40j


@pytest.mark.parametrize("name", ["absent.toml", "."])
def test_a_file_that_cannot_be_read_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot read the settings"):
        check_settings_file(tmp_path / name)


def test_an_edit_is_seen_at_once(tmp_path):
    assert [settings_of(tmp_path, LINE.replace("40", x)).line.z1_ohm.imag for x in ("40", "41")] == [40, 41]


@pytest.mark.parametrize("text", ["30+40j", "30+j40", " 30 + J 40 ", "3e1+40i", "50@53.130102", "50∠53.130102°"])
def test_impedance_options(tmp_path, text):
    assert settings_of(tmp_path, options={"z1": text}).line.z1_ohm == approx(30 + 40j)


@pytest.mark.parametrize(("text", "km", "unit"), [("100", 100, "km"), ("9 KM", 9, "km"), ("50mi", 80.4672, "mi")])
def test_length_option(tmp_path, text, km, unit):
    line = settings_of(tmp_path, LINE, {"length": text}).line
    assert (line.length_km, line.shown_in) == (approx(km), unit)


@pytest.mark.parametrize("text", ["", "50", "8,95+50j", "1-5j", "nan+nanj", "1+1e999j", "0+0j", "50@440", "50@0"])
def test_bad_options_are_all_named(tmp_path, text):
    with pytest.raises(InputError, match=r"(?s)--z1.*--length"):
        settings_of(tmp_path, options={"z1": text, "length": "100m"})


def test_options_replace_the_file_value_by_value(tmp_path):
    found = settings_of(tmp_path, LINE + "k0 = 1\nk0_deg = 0\nlength_km = 100", {"z1": "3+30j"})
    assert (found.line.z1_ohm, found.line.z0_ohm, found.line.length_km) == (3 + 30j, 12 + 120j, 100)
    assert source_of(found, "line.z1") == "--z1" and source_of(found, "line.z0").endswith("faultrec.toml")


def test_the_circuit_option_replaces_the_files_channels(tmp_path):
    text = LINE + '[channels]\ncurrents = ["IAW", "IBW", "ICW"]'
    found = settings_of(tmp_path, text, {"circuit": "X"}, {"currents": (6, 7, 8), "name": "X"})
    assert found.wiring == Wiring(circuit="X") and warned(found, "written for other channels")


def test_an_empty_file_is_warned_of(tmp_path):
    assert warned(settings_of(tmp_path, "\n"), "is empty, so it sets nothing")
