import re
from dataclasses import asdict, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from faultrec.report.starter_settings import starter_text
from faultrec.settings import Settings
from tests.settings import side_texts
from tests.settings.support import LINE, analog, make_circuit, make_record, settings_of
from tests.settings.test_file import EVERYTHING
from tests.settings.test_layout import BUILT


def flat(value):
    if isinstance(value, frozenset):  # of what is assumed or unread, which a TOML file does not carry
        return []
    if isinstance(value, dict):
        value = tuple(value.values())
    return [leaf for item in value for leaf in flat(item)] if isinstance(value, tuple) else [value]


def assert_same(one, other):
    assert (one.line is None) == (other.line is None)
    for part in ("far_source", "thresholds", "zones", *(["line"] if one.line else [])):
        assert flat(asdict(getattr(one, part))) == approx(flat(asdict(getattr(other, part))))
    assert (one.line_name, replace(one.scheme, trip_elements=())) == (other.line_name, other.scheme)


@pytest.mark.parametrize(
    "text", ["", EVERYTHING, "[line]\nz1_ohm_secondary = 5\nz1_deg = 80\n[zones]\nresistive_reach_ohm_secondary = 3"]
)
def test_a_starter_loads_back_the_same(tmp_path, text):
    record = make_record(tmp_path)
    first = settings_of(tmp_path, text)
    again = settings_of(tmp_path, starter_text(record, make_circuit(record), first))
    assert_same(first, again)
    assert first.wiring == again.wiring


@pytest.mark.parametrize(("suffix", "text"), side_texts.ALL, ids=range(len(side_texts.ALL)))
def test_a_starter_holds_all_that_the_side_files_gave(tmp_path, suffix, text):
    record = make_record(tmp_path)
    first = settings_of(tmp_path, side_files={suffix: text})
    assert_same(first, settings_of(tmp_path, starter_text(record, make_circuit(record), first)))


@pytest.mark.parametrize("station", ["Eastfield", "Harbour", "Wind farm"])
def test_a_line_as_built_loads_back_from_any_end(tmp_path, station):
    (tmp_path / "towers.csv").write_text("name,km\nT1,0\nT2,40\n")
    (tmp_path / "faultrec.toml").write_text(BUILT.replace("transposed", 'towers = "towers.csv"\ntransposed'))
    folder = tmp_path / "events"
    folder.mkdir()
    record, first = make_record(folder, station=station), settings_of(folder, station=station)
    again = settings_of(folder, starter_text(record, make_circuit(record), first), station=station)
    assert again.line.layout.towers and not again.warnings
    assert_same(first, replace(again, line=replace(again.line, end=replace(again.line.end, listed=True))))


@pytest.mark.parametrize("in_sections", [False, True])
def test_every_commented_key_can_be_switched_on(tmp_path, in_sections):
    (tmp_path / "towers.csv").write_text("name,km\nT1,0\nT2,100\n")
    text = re.sub(r"(?m)^# (?=\w+ = |\[)", "", starter_text(make_record(tmp_path), None, Settings()))
    totals, sections = r"(?s)\nlength_km = 100.*?(?=\nz1_error)", r"(?s)\[\[line.sections.*?\n\n"
    found = settings_of(tmp_path, re.sub(totals if in_sections else sections, "", text))
    layout = found.line.layout
    assert len(layout.sections) == 1 + in_sections and layout.length_km == 100 and not found.warnings
    assert layout.taps and layout.capacitors and layout.reactors and layout.towers and found.line.z0m_ohm
    assert replace(found.thresholds, reverse_i2_a=None, prefault_flow=None) == Settings().thresholds


def test_line_data_is_tied_to_its_circuit_among_several(tmp_path):
    record = make_record(tmp_path)
    text = starter_text(record, make_circuit(record, others=("X",)), settings_of(tmp_path, LINE))
    assert settings_of(tmp_path, text).wiring.circuit == "Harbour"


@settings(derandomize=True, deadline=None, max_examples=60)
@given(name=st.text(st.characters(codec="utf-8") | st.sampled_from("\"\\\n\r\0\x7f\x1a\u2028#'")))
def test_any_names_load_back(tmp_path_factory, name):
    folder = tmp_path_factory.mktemp("names")
    record = make_record(folder, digital=[name], station=name, analog=analog([name + n for n in "123456"], "A"))
    first = settings_of(folder, LINE + 'name = "x"\n[channels]\nreversed = ["x"]')
    first = replace(first, line_name=name, wiring=replace(first.wiring, reversed=(name,)))
    again = settings_of(folder, starter_text(record, make_circuit(record, name=name, others=(name,)), first))
    assert (again.line_name, again.wiring.circuit, again.wiring.reversed) == (name, name, (name,))
