import csv
import shutil
import sys
from dataclasses import replace
from datetime import datetime

import comtrade
import numpy as np
import pytest
from click.testing import CliRunner

import faultrec
from benchmarks import decision_times
from benchmarks.spice import __main__ as command
from benchmarks.spice import checks, converters, network, papers, plants, recorder, scoring, systems
from benchmarks.spice.generate import generate
from benchmarks.spice.network import Case, Fault, simulate
from benchmarks.spice.results import Result
from benchmarks.spice.wind import DoublyFed

needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """The first case of each system."""
    out = tmp_path_factory.mktemp("spice")
    assert generate(out, seed=1, every=1000)
    return out


def printed(monkeypatch, main, *arguments):
    monkeypatch.setenv("FAULTREC", f'"{sys.executable}" -m faultrec')
    done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    return done.exit_code, done.output


def replayed(folder, case):
    """The elements at M, with ideal instruments and the line's own impedances."""
    recording = recorder.record(simulate(case), "m", np.random.default_rng(0), instrument_errors=False)
    recorder.write_comtrade(folder / "m.cfg", "M", recording, datetime(2025, 1, 1))
    wire, km = case.system.conductor, case.system.length_km
    return faultrec.analyze(folder / "m.cfg", z1=wire.z1 * km, z0=wire.z0 * km).faults[0].elements


@needs_ngspice
@pytest.mark.parametrize(("kind", "place"), [("BG", 0.3), ("CA", 1.2), ("ABG", -0.1), ("ABC", 0.9)])
def test_the_control_agrees_with_the_hand_calculation_of_that_fault_only(kind, place):
    case = Case(systems.synchronous(np.random.default_rng(0), 0), Fault(kind, place, 5, 1, 40))
    run = simulate(case)
    assert checks.hand_error(run) < checks.HAND_TOLERANCE
    elsewhere = replace(case, fault=replace(case.fault, place=place + 0.03))
    assert checks.hand_error(replace(run, case=elsewhere)) > checks.HAND_TOLERANCE


@needs_ngspice
@pytest.mark.parametrize("speed", [0.7, 1.2])
def test_a_crowbarred_machine_feeds_the_fault_at_its_rotor_speed(speed):
    system = replace(systems.wind(np.random.default_rng(0), 0), plants={"p": DoublyFed(200, speed, 0.02)})
    run = simulate(Case(system, Fault("ABC", 0.05, 0, 0, 0)))
    late = run.times > run.case.inception_s + 0.02
    current = run.nodes["plantp_is_a"][late] + 1j * run.nodes["plantp_is_b"][late]
    # Differencing takes out the stator's offset, which does not turn.
    turning = np.polyfit(run.times[late][1:], np.unwrap(np.angle(np.diff(current))), 1)[0]
    assert run.nodes["plantp_crowbar"][-1] == pytest.approx(1, abs=1e-3)
    assert turning / (2 * np.pi) == pytest.approx(50 * speed, rel=0.03)


@needs_ngspice
def test_the_checks_catch_a_converter_with_no_limiter(monkeypatch):
    case, check = Case(systems.line_138("grid-code-k6", 100), Fault("BC", 0.5, 0, 1, 0)), "converter peak / limit"
    assert checks.sanity(simulate(case))[check] < checks.BOUNDS[check]
    monkeypatch.setattr(converters, "share_within", lambda *_: "1")
    monkeypatch.setattr(converters, "CLAMP_R", 0.0)
    assert checks.sanity(simulate(case))[check] > checks.BOUNDS[check]


@needs_ngspice
def test_another_reader_finds_rated_voltage_and_then_the_labelled_fault(generated):
    rows = list(csv.DictReader((generated / "truth.csv").read_text().splitlines()))
    assert len(rows) == 2 * len(systems.CASES)
    for row, kv in zip(rows, np.repeat([400, 230, 138, 220, 230], 2), strict=True):
        record = comtrade.load(str(generated / row["record"]))
        volts, rate = np.array(record.analog[:3]), record.cfg.sample_rates[0][0]
        cycle = round(rate / record.frequency)
        assert np.sqrt(3 * np.mean(volts[:, :cycle] ** 2)) == pytest.approx(kv, rel=0.07)
        moved = np.abs(volts[:, cycle:] - volts[:, :-cycle]).max(axis=0) > 0.01 * kv
        assert 0 <= (np.argmax(moved) + cycle) / rate - float(row["inception_s"]) < 0.004


@needs_ngspice
def test_the_report_sets_measurements_beside_the_papers(generated, monkeypatch):
    status, text = printed(monkeypatch, command.main, "report", generated, "--misses", "--cases")
    assert status == 0
    assert "error against the hand calculation" in text
    assert "| `voltage_angles` | its own cases | 100% | 100.0% of 1 | half a cycle |" in text
    assert f"| {papers.ANGLES[0].name} | 173.3 | 17" in text
    assert "| AB | 0.5 | 0." in text


@needs_ngspice
def test_decision_times_measures_one_line_and_names_the_lines_there_are(generated, monkeypatch):
    status, text = printed(monkeypatch, decision_times.main, generated, "--line", systems.PHASE_SELECTION)
    median = next(line for line in text.splitlines() if line.startswith("| all |")).split(" / ")[1]
    assert (status, float(median)) == (0, pytest.approx(0.625, abs=0.01))
    assert "| `source_independent` | converter terminals | 99.3% | 100.0% of 1 | a cycle |" in text
    status, text = printed(monkeypatch, decision_times.main, generated, "--line", "other")
    assert status == 1
    assert systems.WIND in text


@needs_ngspice
def test_the_transformers_angle_is_what_parts_delta_zero_from_its_paper(tmp_path, monkeypatch):
    row = papers.ANGLES[0]
    case = Case(systems.phase_selection(row.control, row.mva), Fault(row.type, row.place, 0, 0, 40))
    assert replayed(tmp_path, case)["voltage_angles"].values["delta_zero_deg"] < row.delta_zero_deg - 5
    monkeypatch.setattr(network, "TRANSFORMER_Z", systems.polar(0.1, 80))  # the line's angle
    found = replayed(tmp_path, case)["voltage_angles"].values["delta_zero_deg"]
    assert found == pytest.approx(row.delta_zero_deg, abs=0.5)


@needs_ngspice
def test_the_transformers_angle_is_what_parts_alpha_from_its_paper(tmp_path, monkeypatch):
    case = Case(systems.line_138("active", 50), Fault("AG", 0.5, 100, 0, 40))
    assert replayed(tmp_path, case)["additional_impedance"].values["location_pu"] > 0.65
    monkeypatch.setattr(network, "TRANSFORMER_Z", systems.polar(0.1, 84))  # the line's zero-sequence angle
    assert replayed(tmp_path, case)["additional_impedance"].values["location_pu"] == pytest.approx(0.5, abs=0.05)


@needs_ngspice
@pytest.mark.parametrize(("number", "key"), [(4, "reactive, pu"), (10, "ceases, ms")])
def test_a_plants_measured_response_is_its_controllers_and_no_other(number, key):
    run = simulate(plants.CASES[number])
    true, found = plants.from_controller(run), plants.from_record(run)
    assert plants.differing(true, found) == []
    assert plants.differing(true | {key: true[key] + 2 * plants.TOLERANCES[key]}, found) == [key]


def test_grades_tell_undecided_from_wrong_and_pass_over_the_edge_of_the_zone():
    truth = {"fault_type": "AG", "direction": "forward", "location_pu": "1.1"}
    answer = {"faults": [{"type": "AG", "direction": None, "on_line": False, "zone1": True}]}
    expected = {"type": "right", "direction": "undecided", "on_line": "right", "zone1": "wrong"}
    assert scoring.grades(Result(truth, answer)) == expected
    assert "zone1" not in scoring.grades(Result(truth | {"location_pu": "0.82"}, answer))
