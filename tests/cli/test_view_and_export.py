"""`view` and `export`: what they write, where, and what they refuse. The page itself is tested in tests/browser."""

import csv
from pathlib import Path

import numpy as np
import pytest

import faultrec
from faultrec.oscillography.gather import of_analysis
from faultrec.report.viewer import write_viewer
from faultrec.report.viewer.packing import Arrays
from tests.cli.support import assert_refused, contents, run, trip_after, write_fault
from tests.comtrade_writer import write_record


def exported(record):
    assert run("export", record, "--out", "r.csv").exit_code == 0
    with Path("r.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_browser_opens_unless_a_file_is_named(record, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    assert run("view", record, "--out", "v.html").stdout == "Viewer: v.html\n"
    assert opened == []
    assert "No browser" in run("view", record).stderr
    assert opened == [Path("faultrec-out/r/viewer.html").resolve().as_uri()]


def test_an_analysis_gives_the_same_page_as_the_command(record):
    run("view", record, "--out", "a.html")
    write_viewer(faultrec.analyze(record), Path("b.html"))
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()


def test_settings_that_fail_are_a_warning(record):
    record.with_name("faultrec.toml").write_text("[line]\nlenght_km = 3\n")
    done = run("view", record, "--out", "v.html")
    assert done.exit_code == 0 and "Not analysed" in done.stderr and "length_km" in done.stderr


@pytest.mark.parametrize("command", ["view", "export"])
@pytest.mark.parametrize("target", ["in/r.dat", "in/faultrec.toml", "line.cnf", "other.cev", "other.xrio", "relay.txt"])
def test_no_input_is_replaced(record, tmp_path, command, target):
    Path("line.cnf").write_text("")
    Path("relay.txt").write_text("Z1MAG := 7.80")
    before = contents(tmp_path)
    assert_refused(run(command, record, "--settings", "line.cnf", "--out", target), str(Path(target)))
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "limit",
    [
        "oscillography.gather.MAX_ANALOG_SAMPLES",
        "oscillography.gather.MAX_DIGITAL_SAMPLES",
        "oscillography.gather.MAX_CHANNELS",
        "report.viewer.data.MAX_DIGITAL_CHANGES",
    ],
)
def test_a_record_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(f"faultrec.{limit}", 1)
    assert_refused(run("view", write_fault(tmp_path, digital=trip_after(0.03)), "--out", "v.html"), "limit of 1")
    assert not Path("v.html").exists()


def test_only_whole_steps_are_packed_in_two_bytes():
    counts = np.array([-32767, 5, 6, np.nan, 32767])
    assert Arrays().add_samples(0.37 * counts + 3)["step"] == pytest.approx(0.37)
    assert Arrays().add_samples(np.array([0, 1, 2.4]))["kind"] == "f4"
    assert Arrays().add_samples(np.array([0, 1, 1e6]))["kind"] == "f4"


def test_the_export_covers_the_record_and_holds_the_elements_during_the_fault(record):
    rows, fault = exported(record), faultrec.analyze(record).faults[0]
    time_s = np.array([float(row["time_s"]) for row in rows])
    assert time_s[0] < 0.025 and time_s[-1] > 0.39 and 0 < np.diff(time_s).min() <= np.diff(time_s).max() < 0.002
    assert (float(rows[0]["v1_v"]), rows[0]["mho.verdict"]) == (pytest.approx(127e3, rel=0.01), "")
    during = [row for row in rows if row["fault"] == "1"]
    assert [row["mho.verdict"] for row in during] == fault.elements["mho"].trace.verdicts.tolist()
    shown = [float(row["ia_a"]) * np.exp(1j * np.radians(float(row["ia_deg"]))) for row in during]
    assert shown == pytest.approx(fault.trajectory.track.i[0], rel=1e-5)
    assert float(during[40]["mho.x_ohm"]) == pytest.approx(25, abs=0.3)


def test_the_export_keeps_the_records_labels_and_leaves_out_what_was_not_measured(record, tmp_path):
    a, b, c = (channel.values() for channel in faultrec.read(record).analog[3:])
    rows = exported(write_record(tmp_path, "acb", 1600, [("IA", "A", b), ("IB", "A", a), ("IC", "A", c)]))
    row = [row for row in rows if row["fault"]][40]
    assert float(row["ib_a"]) > 10 * float(row["ic_a"])
    assert (row["va_v"], row["mho.verdict"], row["mho.x_ohm"]) == ("", "not_applicable", "")


def test_a_residual_alone_is_not_passed_off_as_phase_currents(record, tmp_path):
    analog = [(channel.id, channel.unit, channel.values()) for channel in faultrec.read(record).analog]
    residual = sum(values for _, _, values in analog[3:])
    alone = write_record(tmp_path, "alone", 1600, [*analog[:3], ("IN", "A", residual)])
    row = [row for row in exported(alone) if row["fault"]][40]
    assert (row["ia_a"], row["i1_a"]) == ("", "")
    assert 3 * float(row["i0_a"]) == pytest.approx(residual.max() / np.sqrt(2), rel=0.01)
    (end,) = of_analysis(faultrec.analyze(alone)).ends
    assert [[channel.name for channel in group.channels] for group in end.groups] == [["VA", "VB", "VC"], ["IN"]]
