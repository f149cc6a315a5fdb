"""`analyze` and `postmortem`: what goes in, what comes out, and where."""

import json
import os
from pathlib import Path

import pytest

from tests.cli.support import assert_refused, contents, run, run_json, trip_after, write_fault

BOTH = pytest.mark.parametrize("command", ["analyze", "postmortem"])


def test_table_then_plots_in_the_default_folder(record, quick_plots):
    done = run("analyze", record)
    assert done.exit_code == 0
    assert done.stdout.splitlines()[2].startswith("AG fault, forward, in zone 1 at ")
    assert done.stdout.splitlines()[-1] == f"Plots: {Path('faultrec-out', 'r')}"
    assert Path("faultrec-out", "r", "waveforms.png").is_file()


@pytest.mark.parametrize("arguments", [("analyze", "--json"), ("analyze", "--no-plots"), ("postmortem",)])
def test_no_file_is_written_unasked(record, tmp_path, arguments):
    before = contents(tmp_path)
    assert run(*arguments, record).exit_code == 0
    assert contents(tmp_path) == before


def test_json_with_plots_asked_for(tmp_path):
    record = write_fault(tmp_path, place=None)
    assert run_json("analyze", record, "--plots", "a/b", "--plot-format", "svg")["faults"] == []
    assert {plot.suffix for plot in Path("a/b").iterdir()} == {".svg"}


def test_show_opens_the_analysis(record, monkeypatch):
    shown = []
    monkeypatch.setattr("faultrec.report.plots.show_plots", lambda analysis, **_: shown.append(analysis))
    assert run("analyze", record, "--no-plots", "--show").exit_code == 0
    assert [analysis.record.path for analysis in shown] == [str(record)]


def test_report_in_a_new_folder(tmp_path):
    done = run("postmortem", write_fault(tmp_path, place=None), "--report", "new/r.html")
    assert done.stdout.splitlines()[-1] == f"Report: {Path('new/r.html')}"
    assert "Eastfield-Harbour 1" in Path("new/r.html").read_text(encoding="utf-8")


@BOTH
def test_line_data_from_options(tmp_path, command):
    record = write_fault(tmp_path, settings=None)
    result = run_json(command, record, "--z1", "5+j50", "--z0", "15+150j", "--length", "62mi")
    assert result["faults"][0]["location"]["mi"] == pytest.approx(31, abs=1)
    assert result["settings"]["line.z1"]["source"] == "--z1"


def test_named_settings_replace_the_nearest(record):
    Path("other.toml").write_text('[line]\nname = "Other"\nr1_ohm = 10\nx1_ohm = 100\nr0_ohm = 30\nx0_ohm = 300\n')
    result = run_json("analyze", record, "--settings", "other.toml")
    assert (result["line"], result["faults"][0]["location"]["pu"]) == ("Other", pytest.approx(0.25, abs=0.02))


def test_circuit_option(tmp_path):
    record = write_fault(tmp_path, prefixes=("North ", "South "))
    assert run_json("analyze", record)["channels"]["currents"][0] == "North IA"
    assert run_json("analyze", record, "--circuit", "South")["channels"]["currents"][0] == "South IA"


def test_encoding_option(tmp_path):
    record = write_fault(tmp_path, station="Южная", encoding="koi8-r")
    assert run_json("analyze", record, "--encoding", "koi8-r")["station"] == "Южная"


def test_postmortem_gives_the_outcome_first(tmp_path):
    record = write_fault(tmp_path, digital=trip_after(0.05))
    assert run("postmortem", record).stdout.splitlines()[2] == "Outcome: correct trip"
    assert run("analyze", record, "--no-plots").stdout.count("correct trip") == 1
    assert run_json("postmortem", record) == run_json("analyze", record)


@BOTH
def test_warnings_go_to_standard_error_with_json_too(record, command):
    data = record.with_suffix(".dat")
    data.write_bytes(data.read_bytes()[:-200])
    done = run(command, record, "--json")
    warnings = json.loads(done.stdout)["warnings"]
    assert warnings
    assert done.stderr.splitlines() == [f"Warning: {warning}" for warning in warnings]


@BOTH
@pytest.mark.parametrize("form", [(), ("--json",)])
def test_bad_input_is_one_message(record, command, form):
    assert_refused(run(command, "absent.cfg", *form), "absent.cfg", "no such file")
    assert_refused(run(command, record, "--settings", "absent.toml", *form), "absent.toml")
    assert_refused(run(command, record, "--remote", "far.cfg", *form), "far.cfg")
    assert_refused(run(command, record, "--z1", "big", *form), "--z1")
    record.with_name("faultrec.toml").write_text("[line]\nlenght_km = 3\n")
    assert_refused(run(command, record, *form), "faultrec.toml", "length_km")


@pytest.mark.parametrize("wrong", [("--plots", "p", "--no-plots"), ("--plot-format", "gif"), ("--nothing",)])
def test_wrong_usage_is_status_2(record, wrong):
    done = run("analyze", record, *wrong)
    assert (done.exit_code, done.stdout) == (2, "")


@BOTH
@pytest.mark.parametrize(
    "target",
    ["in/r.cfg", "in/r.dat", "in/r.hdr", "in/faultrec.toml", "far/n.dat", "far/faultrec.toml", "x/../in/r.dat"],
)
def test_report_never_replaces_an_input(tmp_path, command, target):
    record = write_fault(tmp_path / "in", place=None, side_files={".hdr": "Notes"})
    far = write_fault(tmp_path / "far", "n", station="Harbour", place=None)
    before = contents(tmp_path)
    assert_refused(run(command, record, "--remote", far, "--report", target), "input files")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_report_never_follows_a_link_to_an_input(record, link):
    try:
        link(Path("r.html"), record)
    except OSError:
        pytest.skip("links cannot be made here")
    assert_refused(run("analyze", record, "--report", "r.html"), "input files")


def test_report_never_takes_the_name_of_another_record(record, tmp_path):
    other = write_fault(tmp_path / "in", "other")
    assert_refused(run("analyze", "--report", other, record), ".html")


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_report_replaces_only_an_ordinary_file(record):
    os.mkfifo("pipe")
    assert_refused(run("analyze", record, "--report", "pipe"), "ordinary file")
    assert_refused(run("analyze", record, "--report", "in"), "folder")


def test_plots_never_replace_an_input(record, tmp_path):
    record.with_name("faultrec.toml").rename("waveforms.png")
    before = contents(tmp_path)
    assert_refused(run("analyze", record, "--json", "--settings", "waveforms.png", "--plots", "."), "waveforms.png")
    assert_refused(run("analyze", record, "--plots", record), "a file is in the way")
    assert contents(tmp_path) == before


def test_default_plots_that_cannot_be_written_are_a_warning(record):
    Path("faultrec-out").write_text("a file")
    done = run("analyze", record)
    assert done.exit_code == 0
    assert "--no-plots" in done.stderr
    assert "AG fault" in done.stdout
    assert "Plots:" not in done.stdout


def test_a_report_named_as_another_kind_of_file_is_warned_of(record, monkeypatch):
    monkeypatch.setattr("faultrec.report.html.write_report", lambda *_, **__: None)
    assert "will hold HTML" in run("postmortem", record, "--report", "r.pdf").stderr
    assert "will hold HTML" not in run("postmortem", record, "--report", "r.HTML").stderr
