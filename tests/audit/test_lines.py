"""Each line's history: its faults along the route, its breakers, its protection and its impedances."""

import re
import tomllib
from pathlib import Path

import pytest

from tests.audit.support import LINE_OHM, SETTINGS, audit, results, sheet, write_end
from tests.built_line import BuiltLine, Tap
from tests.network import Recorder

OUT = Path("out")


def summary(*arguments):
    return " ".join(audit(*arguments).stdout.split())


def test_faults_count_from_one_end_and_a_repeat_stands_out(events):
    write_end(events / "n", "alone", "n", day=9, place=0.25)
    text = summary(events)
    assert "Harbour 1: 4 events, 4 faults on the line faults from Eastfield" in text
    assert text.count("! repeat") == 1
    low_km, high_km = map(float, re.search(r"2 faults \(ABC\) may be at one place, (\S+) to (\S+) km", text).groups())
    assert 20 < low_km < 25 < high_km < 30


def test_ends_that_nothing_ties_together_keep_their_own_distances(events):
    for day, end in enumerate("mn"):
        write_end(events / "apart", end, end, day=day)
    text = summary(events / "apart")
    assert "faults from Eastfield" in text
    assert "faults from Harbour" in text


def test_a_line_that_each_end_names_after_the_other_is_one_line(events):
    (events / "n/faultrec.toml").write_text(SETTINGS.replace("Harbour 1", "Eastfield 1"))
    audit(events, "--out", OUT)
    assert [(row["line"], row["events"]) for row in sheet(OUT / "lines.csv")] == [("Harbour 1", "3")]


@pytest.mark.parametrize("terminals", [(0, 1, 2), (1, 2), (0, 2)])
def test_the_records_of_a_tapped_line_are_grouped_unaided(tmp_path, terminals):
    line = BuiltLine(taps=(Tap(30.0),)).faulted("AG", 7.0, "Plant")
    paths = [str(line.write(tmp_path, terminal)) for terminal in terminals]
    found = results(tmp_path)
    assert {path: sorted(each["remotes"]) for path, each in found.items()} == {
        path: sorted(set(paths) - {path}) for path in paths
    }
    km = re.search(r"\| 80.0 km (\S+) km \(.+\) down the spur to Plant", summary(tmp_path))[1]
    assert float(km) == pytest.approx(7, abs=1)


def test_a_taps_own_record_places_a_fault_from_the_junction(tmp_path):
    line = BuiltLine(taps=(Tap(30.0),)).faulted("AB", 9.0, "Plant")
    for day in range(2):
        line.write(tmp_path / str(day), 2, Recorder(clock_error_s=day * 10**6))
    km = re.search(r"from the first end .+ km (\S+) km \(.+\) down the spur to Plant", summary(tmp_path))[1]
    assert float(km) == pytest.approx(9, abs=1)


def test_a_fault_seen_only_from_the_second_end_counts_from_the_first(tmp_path):
    line = BuiltLine().faulted("AG", 20.0)
    line.write(tmp_path, 0)
    line.write(tmp_path, 1, Recorder(clock_error_s=10**6))
    text = summary(tmp_path)
    assert "faults from N" not in text
    assert [float(km) for km in re.findall(r"(\S+) km \(", text)] == pytest.approx([20, 20], abs=3)


def test_a_pole_that_has_slowed_is_named(events):
    assert "! breaker" not in summary(events)
    write_end(events / "m", "late", "m", day=9, late_s=0.03)
    text = summary(events)
    assert re.search(r"! breaker Eastfield: Pole B last took (89|9[01]) ms, against its usual (59|6[01]) ms", text)
    assert text.count("! breaker") == 1


def test_the_relay_and_the_schemes_are_counted_once_for_each_event(events):
    write_end(events / "m", "spare", "m", place=0.25, offset_s=-1, recorder="Recorder")
    write_end(events / "m", "stuck", "m", day=9, stuck=True)
    table = summary(events).partition("trips at Eastfield")[2]
    assert re.search(r"^[\w ]+ the real relay 4/4 - - 2[01] ms conventional 4/4 - - ", table)
    assert "! relay Eastfield: breaker failure: 1." in summary(events)


def test_wrong_line_data_is_measured_and_never_applied(events):
    wrong = SETTINGS.replace("x1_ohm = 50", "x1_ohm = 56")
    (events / "faultrec.toml").write_text(wrong)
    text = audit(events, "--out", OUT).stdout
    (line,) = sheet(OUT / "lines.csv")
    assert abs(complex(float(line["r1_ohm"]), float(line["x1_ohm"])) - LINE_OHM) < float(line["z1_bound_ohm"]) < 5
    assert (line["z1_events"], line["x0_ohm"]) == ("3", "")  # three-phase faults show nothing of Z0
    assert "OUTSIDE" in text
    suggested = tomllib.loads(text.partition("suggests")[2].partition("\n\n")[0])
    assert suggested["x1_ohm"] == pytest.approx(50, abs=1)
    assert (events / "faultrec.toml").read_text() == wrong


def test_a_users_own_list_of_lines_is_left_alone(events):
    audit(events, "--out", OUT)
    (OUT / "lines.csv").write_text("mine")
    assert "lines.csv is not the audit's own" in audit(events, "--out", OUT).stderr
    assert (OUT / "lines.csv").read_text() == "mine"
