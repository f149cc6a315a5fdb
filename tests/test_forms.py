"""One fault, in each form that a recorder may leave it, from the file to the answer."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import faultrec
from faultrec.errors import InputError
from tests.cev_writer import cosine_filtered, write_cev
from tests.cli.support import run, run_json
from tests.comtrade_writer import write_record
from tests.network import BALANCED, Z0, Z1, Network, Recorder
from tests.records.support import change_data

RECORDER = Recorder(rate_hz=1600, phase_deg=30, offset_decay_s=0.03, noise=0.001, length_s=0.3)
TIME_S = RECORDER.time_s
SETTINGS = f"""CTR = 200   PTR = 2000
Z1MAG = {abs(Z1) / 10:.3f}   Z1ANG = {np.angle(Z1, deg=True):.2f}
Z0MAG = {abs(Z0) / 10:.3f}   Z0ANG = {np.angle(Z0, deg=True):.2f}"""


def sel_event(folder, network, per_cycle=4, filtered=True):
    waves, every = RECORDER.waves(network), 32 // per_cycle
    volts, amperes = (cosine_filtered(waves, 32) if filtered else waves)[..., ::every]
    analog = {f"I{p}": amperes[k] for k, p in enumerate("ABC")}
    analog |= {f"V{p}(kV)": volts[k] / 1000 for k, p in enumerate("ABC")}
    time_s = TIME_S[::every]
    digital = {"Z1G": time_s > 0.1, "TRIP": time_s > 0.105, "52A": time_s < 0.185}
    form = {"per_cycle": per_cycle, "trigger": 5 * per_cycle, "settings": SETTINGS, "decimals": 1}
    return write_cev(folder / "r.cev", analog, digital, **form)


def with_currents(folder, network, names):
    """A record of the voltages, and of these currents alone."""
    volts, amperes = RECORDER.waves(network)
    known = dict(zip(("IA", "IB", "IC", "IN"), (*amperes, amperes.sum(axis=0)), strict=True))
    path = RECORDER.write(folder, network)
    analog = [(f"V{p}", "V", volts[k]) for k, p in enumerate("ABC")] + [(name, "A", known[name]) for name in names]
    return write_record(folder, path.stem, 1600, analog)


def only_fault(path):
    (fault,) = run_json("analyze", path)["faults"]
    return fault


@pytest.mark.parametrize("per_cycle", [4, 16])
@pytest.mark.parametrize(("fault_type", "place"), [("AG", 0.3), ("BC", 0.7), ("CAG", 0.5), ("ABC", 0.2), ("BG", -0.3)])
def test_a_filtered_sel_event_gives_type_direction_and_place(tmp_path, per_cycle, fault_type, place):
    fault = only_fault(sel_event(tmp_path, Network(fault_type, place), per_cycle))
    assert (fault["type"], fault["direction"]) == (fault_type, "forward" if place > 0 else "reverse")
    assert fault["inception_s"] == pytest.approx(RECORDER.inception_s, abs=0.01)
    assert place < 0 or fault["location"]["pu"] == pytest.approx(place, abs=0.02)
    assert "needs raw samples" in fault["elements"]["current_only"]["reason"]


def test_a_raw_sel_event_is_as_good_as_any_record(tmp_path):
    fault = only_fault(sel_event(tmp_path, Network("AG", 0.3), 32, filtered=False))
    assert fault["inception_s"] == pytest.approx(RECORDER.inception_s, abs=0.002)
    assert fault["elements"]["current_only"]["verdict"] != "not_applicable"
    assert fault["measured"]["current_a"][0] == pytest.approx(abs(Network("AG", 0.3).phasors(True)[0][1][0]), rel=0.02)


def test_every_command_takes_a_sel_event(tmp_path):
    path = sel_event(tmp_path / "events", Network("AG", 0.3))
    assert [channel["id"] for channel in run_json("info", path)["digital"]] == ["Z1G", "TRIP", "52A"]
    assert run_json("postmortem", path)["operation"]["outcome"] == "correct_trip"
    assert run("view", path, "--out", tmp_path / "r.html").exit_code == 0
    assert json.dumps("Z1G") in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert run("audit", path.parent, "--out", tmp_path / "audit").exit_code == 0
    (row,) = csv.DictReader((tmp_path / "audit/results.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {"AG", "forward"} <= set(row.values())


@pytest.mark.parametrize("fault_type", ["AG", "BG", "ABG", "BC"])
def test_two_phases_and_the_residual_give_the_whole_answer(tmp_path, fault_type):
    fault = only_fault(with_currents(tmp_path, Network(fault_type, 0.6), ["IA", "IC", "IN"]))
    assert (fault["type"], fault["direction"]) == (fault_type, "forward")
    assert fault["location"]["pu"] == pytest.approx(0.6, abs=0.01)


@pytest.mark.parametrize(("place", "direction"), [(0.6, "forward"), (-0.2, "reverse")])
def test_the_residual_alone_gives_a_ground_faults_type_and_direction(tmp_path, place, direction):
    fault = only_fault(with_currents(tmp_path, Network("CG", place), ["IN"]))
    assert (fault["type"], fault["direction"]) == ("CG", direction)
    assert fault["elements"]["source_independent"]["verdict"] == "not_applicable"


@pytest.mark.parametrize("start_s", [0.07, 0.09, 0.12, 0.17])
def test_missing_samples_are_not_taken_for_no_current(tmp_path, start_s):
    waves = RECORDER.waves(Network("AG", 0.3))
    waves[1, 0, (start_s <= TIME_S) & (start_s + 0.02 > TIME_S)] = np.nan
    result = run_json("analyze", RECORDER.write(tmp_path, waves, digital={"TRIP": TIME_S > 0.105}))
    assert [fault["type"] for fault in result["faults"]] == ["AG"]
    assert result["operation"]["outcome"] in ("correct_trip", "undetermined")
    assert "carried no" not in result["operation"]["summary"]


def test_a_voltage_missing_through_the_fault_leaves_the_currents(tmp_path):
    waves = RECORDER.waves(Network("BG", 0.5))
    waves[0, 1, (TIME_S > 0.075) & (TIME_S < 0.19)] = np.nan
    fault = only_fault(RECORDER.write(tmp_path, waves))
    assert (fault["type"], fault["location"]) == ("BG", None)


def test_a_current_missing_through_the_fault_rules_none_out(tmp_path):
    waves = RECORDER.waves(Network("BG", -0.5))
    waves[1, 0, (TIME_S > 0.075) & (TIME_S < 0.19)] = np.nan
    result = run_json("analyze", RECORDER.write(tmp_path, waves))
    assert result["faults"] == []
    assert "missing" in result["no_fault_doubt"]


def two_buses(folder):
    """The busier circuit is healthy. On the other bus, whose neutral is isolated, phase C goes to earth."""
    load = Network(None).phasors(False)[0]
    feeder = 6400 * BALANCED, 60 * BALANCED
    earthed = feeder[0] - feeder[0][2], feeder[1]
    bays = {"Main": RECORDER.stages((0, load)), "Feeder": RECORDER.stages((0, feeder), (0.08, earthed))}
    analog = [
        (f"{bay} {symbol}{p}", unit, waves[n, k])
        for bay, waves in bays.items()
        for n, (symbol, unit) in enumerate(("UV", "IA"))
        for k, p in enumerate("ABC")
    ]
    return write_record(folder, "r", 1600, analog)


def test_an_earth_fault_on_the_other_bus_is_found(tmp_path):
    result = run_json("analyze", path := two_buses(tmp_path))
    assert [fault["type"] for fault in result["faults"]] == ["CG"]
    assert result["channels"]["currents"][0] == "Feeder IA"
    assert "* 2  Feeder" in run("info", path).stdout


def test_a_healthy_circuit_that_was_asked_for_points_to_the_faulted_one(tmp_path):
    result = run_json("analyze", two_buses(tmp_path), "--circuit", "Main")
    assert result["faults"] == []
    assert '"Feeder"' in result["no_fault_doubt"]


def test_a_cut_download_is_named_first_and_denies_no_fault(tmp_path):
    recorder, row_bytes = replace(RECORDER, inception_s=0.15), 32
    path = change_data(recorder.write(tmp_path, Network()), lambda data: data[: 200 * row_bytes])
    assert "cut short" in run_json("analyze", path)["no_fault_doubt"]
    with pytest.raises(InputError, match=r"cfg: the data is cut short.*declares 480 samples but the data has 20"):
        faultrec.analyze(change_data(path, lambda data: data[: 20 * row_bytes]))
