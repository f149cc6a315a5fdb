import pytest
from pytest import approx

import faultrec
from faultrec.errors import InputError
from faultrec.settings import Overrides
from tests.cli.support import assert_refused, run, run_json, write_fault
from tests.settings.support import LINE, settings_of, source_of
from tests.settings.test_layout import BUILT


def changed(folder, toml, *assignments, **options):
    return settings_of(folder, toml, {"assignments": assignments, **options})


def test_a_value_of_each_kind(tmp_path):
    found = changed(
        tmp_path,
        LINE + "[zones]\nreach1_ohm = 30\n",
        *("zones.reach1_pu=0.9", " zones.reach1_pu = .7", "zones.characteristic=MHO", "line.transposed=True"),
        *("line.name='A=B'", 'channels.reversed=["VA", VB]'),
    )
    assert (found.zones.reach_pu[0], source_of(found, "zones.reach1")) == (0.7, "--set")
    assert (found.zones.characteristic, found.line.transposed, found.line_name) == ("mho", True, "A=B")
    assert found.wiring.reversed == ("VA", "VB")


@pytest.mark.parametrize(
    ("assignment", "z1"), [("line.x1_ohm=50", 4 + 50j), ("line.r1_ohm=0", 40j), ("line.z1_deg=90", 1j * abs(4 + 40j))]
)
def test_half_an_impedance_keeps_the_other_half(tmp_path, assignment, z1):
    assert changed(tmp_path, LINE, assignment).line.z1_ohm == approx(z1)


def test_parts_are_numbered_as_in_the_file(tmp_path):
    line = changed(tmp_path, BUILT, "lines.taps.2.at_km=7", "line.sections.1.x1_ohm=13").line
    assert (line.layout.taps[0].name, line.layout.taps[0].at_km, line.z1_ohm.imag) == ("Quarry", 7, 15)


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("zones.reach1_pu", "write KEY=VALUE"),
        ("reach1_pu=0.7", "did you mean zones.reach1_pu"),
        ("zones.reach1=0.7", "did you mean reach1_pu"),
        ("zones.reach1_pu=0,7", "with a point"),
        ("zones.reach1_pu=70%", "must be a number"),
        ("zones.reach1_pu=nan", "must be from"),
        ("far_source.x1_ohm=4", "needs r1_ohm"),
        ("line.taps.at_km=4", "numbered from 1"),
        ("line.taps.3.x1_ohm=4", "no such tap; the settings describe 2"),
        ("line.taps.1.at_km=41", "past the end"),
        ("line.taps.1.name=Mill", "change that in the file"),
        ("line.length_km=50", "change one of them"),
    ],
)
def test_a_mistake_gets_one_error_that_blames_the_option(tmp_path, assignment, words):
    with pytest.raises(InputError, match=rf"^--set[^\n]*{words}[^\n]*$"):
        changed(tmp_path, BUILT, assignment)


def test_two_options_for_one_value_are_refused(tmp_path):
    with pytest.raises(InputError, match="--length and --set"):
        changed(tmp_path, LINE, "line.length_km=5", length="6")


def test_the_other_end_shares_only_the_line():
    typed = Overrides(circuit="A", assignments=("line.x1_ohm=5", "zones.reach1_pu=0.7", "channels.ct_ratio=5"))
    assert typed.for_other_end() == Overrides(assignments=("line.x1_ohm=5",), borrowed=True)


@pytest.mark.parametrize("command", ["analyze", "postmortem"])
def test_a_shorter_reach_leaves_the_fault_out_of_zone_1(tmp_path, command):
    record = write_fault(tmp_path, place=0.6)
    for more, trips in (((), True), (("--set", "zones.reach1_pu=0.5"), False)):
        assert run_json(command, record, *more)["faults"][0]["schemes"]["conventional"]["trip"] is trips


def test_each_command_names_a_mistake(tmp_path):
    arguments = (write_fault(tmp_path), "--set", "zones.reach=1")
    for command in (["analyze"], ["postmortem"], ["export", "--out", tmp_path / "out.csv"]):
        assert_refused(run(*command, *arguments), "--set", "did you mean")
    assert "did you mean" in run("view", *arguments, "--out", tmp_path / "out.html").stderr


@pytest.mark.parametrize("given", [{"zones.reach1_pu": 0.7}, ["zones.reach1_pu=0.7"], "zones.reach1_pu=0.7"])
def test_python_takes_a_mapping_or_texts(tmp_path, given):
    assert faultrec.analyze(write_fault(tmp_path), set=given).settings.zones.reach_pu[0] == 0.7
