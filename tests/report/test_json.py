"""The JSON that scripts depend on."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import faultrec
from faultrec.circuits import CircuitSummary
from faultrec.conclusion.model import BothEnds, Caution, Terminal
from faultrec.location.model import ImpliedImpedance
from faultrec.operation.model import Cause, Moment, Opening, Pole, ReachAdvice, RelayAnswer
from faultrec.report.data import analysis_json, detected_json, dumps, error_json, record_json
from faultrec.signals.fault_detection import Disturbance
from tests.cli.support import DURATION_S, INCEPTION_S, run, trip_after, write_fault

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    return faultrec.analyze(write_fault(tmp_path_factory.mktemp("json"), digital=trip_after(0.03)))


def test_result(analysis):
    result = json.loads(dumps(analysis_json(analysis)))
    assert (result["schema"], result["remote"], result["error"]) == (1, None, None)
    assert result["channels"] == {"voltages": ["VA", "VB", "VC"], "currents": ["IA", "IB", "IC"]}
    assert result["operation"]["trip_after_s"] == pytest.approx(0.03, abs=0.002)
    (fault,) = result["faults"]
    assert (fault["type"], fault["direction"], fault["on_line"], fault["zone1"]) == ("AG", "forward", True, True)
    assert (fault["inception_s"], fault["duration_s"]) == pytest.approx((INCEPTION_S, DURATION_S), abs=0.005)
    assert (fault["location"]["km"], fault["location"]["mi"]) == (pytest.approx(50, abs=1), None)
    assert len(fault["elements"]) == 12
    element = fault["elements"]["source_independent"]
    assert (element["verdict"], element["agrees"], element["disagreement"]) == ("zone1", True, None)
    assert element["values"]["location_pu"] == pytest.approx(0.5, abs=0.01)


def test_keys_stay_when_there_is_nothing_to_put_in_them(analysis, tmp_path):
    full = analysis_json(analysis)
    bare = analysis_json(faultrec.analyze(write_fault(tmp_path, settings=None, voltages=False)))
    quiet = analysis_json(faultrec.analyze(write_fault(tmp_path, place=None)))
    failed = error_json("r.cfg", "r.cfg: no such file")
    assert list(full) == list(bare) == list(quiet) == list(failed)
    assert list(full["operation"]) == list(failed["operation"])
    assert (failed["error"], failed["faults"], quiet["faults"]) == ("r.cfg: no such file", [], [])
    assert bare["faults"][0]["location"] is None
    assert bare["faults"][0]["elements"]["mho"]["values"] == {"r_ohm": None, "x_ohm": None, "reach_pu": None}


def test_never_nan_or_infinity():
    numbers = [float("nan"), np.float64("inf"), np.float32("-inf"), np.True_, np.int64(3), -0.0]
    assert dumps({"a": numbers}) == '{"a": [null, null, null, true, 3, 0.0]}'


def test_ascii_whatever_the_names():
    data = {"station": "变电站\udc81\x1b"}
    assert dumps(data).isascii()
    assert json.loads(dumps(data)) == data


def test_rounding_keeps_microseconds_and_small_values():
    assert json.loads(dumps({"a": [3600.00000125, 1.23456789e-9, 0.1 + 0.2]}))["a"] == [3600.000001, 1.234568e-9, 0.3]


def keys_of(data):
    if isinstance(data, list):
        return {key for item in data for key in keys_of(item)}
    return set(data).union(*map(keys_of, data.values())) if isinstance(data, dict) else set()


def test_every_key_is_in_the_manual(analysis):
    fault = replace(
        analysis.faults[0],
        terminal=Terminal("synchronous", "", z2_ohm=20j),
        cautions=(Caution("tap", ""),),
        both_ends=BothEnds(0.0, ImpliedImpedance(50j, 0.01), clock_offsets_s={"n.cfg": 0.0}),
        plant=faultrec.analyze(ROOT / "sample_records" / "138kv" / "converter-fed.cfg").faults[0].plant,
    )
    operation = replace(
        analysis.operation,
        causes=(Cause("", ""),),
        timeline=(Moment(0.0, "relay", ""),),
        openings=(Opening((Pole("A", 0.1),)),),
        relay_answer=RelayAnswer(),
        reach_advice=(ReachAdvice("mho", "overreach", "zones.reach1_pu", "pu", 0.8, None, 0.7, 0.65),),
    )
    whole = replace(analysis, faults=(fault,), operation=operation, disturbances=(Disturbance("inrush", 0.0),))
    detected = detected_json([CircuitSummary("", (), (), True)], analysis.circuit, analysis.settings)
    keys = keys_of([analysis_json(whole), record_json(analysis.record), detected])
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert {key for key in keys if "." not in key} - set(re.findall(r"`(\w+)`", manual)) == set()


@pytest.mark.parametrize("name", ["analyze", "postmortem", "view", "export", "info", "init"])
def test_every_option_is_in_the_manual(name):
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^  (--[\w-]+)", run(name, "--help").stdout, re.M)) <= set(re.findall(r"--[\w-]+", manual))
