import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tests.cli.support import assert_refused, run, run_json, trip_after, write_fault
from tests.comtrade_writer import write_record


@pytest.fixture
def trend(tmp_path):
    """Readable, with nothing to analyse."""
    return write_record(tmp_path, "trend", 10, [("Oil", "degC", np.array([20.0, -40.0, 40.0]))], kind="FLOAT32")


def test_info_json(tmp_path):
    info = run_json("info", write_fault(tmp_path, digital=trip_after(0.03), side_files={".hdr": "Notes"}))
    assert (info["station"], info["start"]) == ("Eastfield", "2024-03-04T10:11:12.000000")
    assert (info["samples"], info["duration_s"], info["frequency_hz"]) == (640, 639 / 1600, 50)
    assert info["analog"][1] == {"id": "VB", "unit": "V", "max_abs": pytest.approx(127e3 * 2**0.5, rel=0.01)}
    assert info["digital"] == [{"id": "TRIP", "changes": 2}, {"id": "SPARE", "changes": 0}]
    assert (info["side_files"], info["error"], info["detected"]) == ([".hdr"], None, None)


def test_info_detects_circuits_and_settings(tmp_path):
    record = write_fault(tmp_path, prefixes=("North ", "South "))
    detected = run_json("info", record, "--detect")["detected"]
    assert [(each["name"], each["chosen"]) for each in detected["circuits"]] == [("North", True), ("South", False)]
    assert detected["settings"]["line.length"]["value"] == "100 km"
    assert run_json("info", record, "--circuit", "2")["detected"]["circuits"][1]["chosen"]
    assert "* 1  North" in run("info", record).stdout


def test_info_with_no_circuit(trend):
    done = run("info", trend)
    assert done.exit_code == 0
    assert "Oil 40 degC" in " ".join(done.stdout.split())
    assert done.stderr.count("Warning:") == 1


def test_info_with_bad_settings(record):
    record.with_name("faultrec.toml").write_text("[line]\nlenght_km = 3\n")
    info = run_json("info", record, "--detect")
    assert "length_km" in " ".join(info["warnings"])
    assert info["detected"]["circuits"][0]["currents"] == ["IA", "IB", "IC"]


@pytest.mark.parametrize("arguments", [("info",), ("info", "--json"), ("init",)])
def test_unreadable_record(arguments):
    Path("r.cfg").write_text("not a record")
    assert_refused(run(*arguments, "r.cfg"), "r.cfg")
    assert not Path("faultrec.toml").exists()


def test_init_writes_settings_that_change_nothing(tmp_path):
    record = write_fault(tmp_path / "in", settings=None, station="变电站")
    before = run_json("analyze", record)
    assert run("init", record).exit_code == 0
    assert "变电站" in record.with_name("faultrec.toml").read_text(encoding="utf-8")
    assert run_json("analyze", record) == before


def test_init_never_overwrites(record):
    before = record.with_name("faultrec.toml").read_bytes()
    assert_refused(run("init", record), "faultrec.toml", "never overwrites")
    assert record.with_name("faultrec.toml").read_bytes() == before


def test_init_says_what_it_hides_and_keeps_its_values(record):
    below = write_fault(record.parent / "below", settings=None)
    assert f"hides {record.with_name('faultrec.toml')}" in run("init", below).stderr
    assert tomllib.loads(below.with_name("faultrec.toml").read_text(encoding="utf-8"))["line"]["x1_ohm"] == 50


def test_init_writes_beside_a_zip(record):
    with zipfile.ZipFile("events.zip", "w") as archive:
        for name in ("r.cfg", "r.dat"):
            archive.write(record.with_name(name), f"march/{name}")
    assert run("init", "events.zip/march/r.cfg").exit_code == 0
    assert Path("faultrec.toml").is_file()


def test_init_with_no_circuit(trend):
    assert_refused(run("init", trend, "--circuit", "North"), "trend.cfg")
    assert run("init", trend).exit_code == 0
