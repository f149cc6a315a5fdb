from dataclasses import replace

import pytest

from faultrec.circuits.binding import load_settings
from faultrec.errors import InputError
from faultrec.settings.model import ChannelGroup, Wiring
from tests.settings.support import make_circuit, make_record, settings_of, source_of, warned

NETWORK = """
[line]
z1_error_pct = 5
[zones]
delay2_s = 0.4

[[lines]]
name = "Harbour"
r1_ohm = 4
x1_ohm = 40
zones.reach1_pu = 0.85
[[lines.ends]]
station = "Eastfield"
recorder = "Relay 1"
channels.reversed = ["IAW"]
[[lines.ends]]
station = "Harbour"
zones.reach1_pu = 0.7

[[lines]]
name = "Mill"
r1_ohm = 2
x1_ohm = 20
ends = [{ recorder = "DFR", circuit = "IAW", channels.reversed = ["IBW"] }]

[[lines]]
name = "Quarry"
r1_ohm = 1
x1_ohm = 10
[[lines.ends]]
recorder = "DFR"
circuit = "Quarry"
channels = { currents = ["IAX", "IBX", "ICX"], voltages = ["VA", "VB", "VC"], ct_ratio = 80 }
"""


def test_two_ends_share_a_line_and_keep_their_own_values(tmp_path):
    near = settings_of(tmp_path, NETWORK)
    far = settings_of(tmp_path, station="  HARBOUR ")
    assert near.line == replace(far.line, end=near.line.end) and near.line.z1_error == 0.05
    assert near.line_name == far.line_name == "Harbour"
    assert (near.zones.reach_pu[0], far.zones.reach_pu[0], far.zones.delay_s[1]) == (0.85, 0.7, 0.4)
    assert (near.wiring.reversed, far.wiring.reversed) == (("IAW",), ())
    assert source_of(far, "zones.reach1").endswith("line 'Harbour', end 2")
    assert load_settings(make_record(tmp_path)).wiring == near.wiring


def test_a_station_recorder_has_a_line_for_each_circuit(tmp_path):
    (tmp_path / "faultrec.toml").write_text(NETWORK)
    record = make_record(tmp_path, recorder="DFR")
    catalogue = load_settings(record)
    assert catalogue.wiring == Wiring(reversed=("IBW",))
    assert catalogue.groups == (ChannelGroup("Quarry", (6, 7, 8), (0, 1, 2)),)
    mill = catalogue.for_circuit(make_circuit(record, name="W"))
    quarry = catalogue.for_circuit(make_circuit(record, (6, 7, 8), name="X"))
    assert (mill.line_name, mill.wiring) == ("Mill", catalogue.wiring)
    assert (quarry.line_name, quarry.wiring) == ("Quarry", Wiring(circuit="X", ct_ratio=80, reversed=("IBW",)))


def test_no_match_is_said_with_the_names_to_use(tmp_path):
    found = settings_of(tmp_path, NETWORK, station="Elsewhere")
    assert found.line is None and warned(found, "station 'Elsewhere', recorder 'Relay 1', circuit 'Harbour'")


def test_two_matches_are_said_and_neither_is_used(tmp_path):
    found = settings_of(tmp_path, NETWORK, station="Harbour", recorder="DFR")
    assert found.line is None and warned(found, "line 'Harbour', end 2 and line 'Mill', end 1")


def test_an_end_with_no_circuit_warns_in_a_record_of_several(tmp_path):
    assert warned(settings_of(tmp_path, NETWORK, circuit={"others": ("X",)}), "names no circuit")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[lines]\nname = 'A'", "double brackets"),
        ("[[lines]]\nname = 'A'", "needs a [[lines.ends]]"),
        ("[[lines]]\nstation = 'A'", "station belongs under [[lines.ends]]"),
        ("[[lines]]\nends = [{}]", "needs a station, recorder or circuit"),
        ("[[lines]]\nends = [{station = ' '}]", "station must be a name"),
        ("[[lines]]\nends = [{staton = 'A'}]", "did you mean station?"),
        ("[[lines]]\n[[lines.end]]\nstation = 'A'", "did you mean ends?"),
        ("[[lines]]\nends = [{station = 'A'}, {station = 'a'}]", "match the same records"),
        ("[line]\nlength_km = 1\n[[lines]]\nends = [{station = 'A'}]", "may hold only"),
        ("[[lines]]\nz1_ohm_secondary = 4\nz1_deg = 80\nends = [{station = 'A'}, {station = 'B'}]", "secondary ohms"),
    ],
)
def test_mistakes_among_many_lines(tmp_path, text, words):
    with pytest.raises(InputError) as caught:
        settings_of(tmp_path, text)
    assert words in str(caught.value)
