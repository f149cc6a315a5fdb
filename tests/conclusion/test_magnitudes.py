"""The currents and voltages of a fault, against the exact network's phasors."""

import numpy as np
import pytest

import faultrec
from faultrec.report.measurements import magnitude_notes, magnitude_rows
from faultrec.symmetrical import TO_PHASES
from tests.comtrade_writer import write_record
from tests.network import Network, Recorder

NETWORK = Network("BG", 0.3, ground_ohm=5)
(HEALTHY_V, HEALTHY_I), (V, I) = NETWORK.phasors(False)[0], NETWORK.phasors(True)[0]  # noqa: E741


def near(values):
    return pytest.approx(np.abs(values), rel=0.004)


@pytest.mark.parametrize("order", [[0, 1, 2], [0, 2, 1]], ids=["ABC", "ACB"])
def test_phases_keep_the_records_labels_and_sequences_follow_the_rotation(analysed, order):
    recorder = Recorder(offset_decay_s=0.03, phase_deg=20)
    waves = recorder.waves(NETWORK)[:, order]
    measured = analysed(waves, recorder).faults[0].measured
    assert (measured.current_a, measured.voltage_v) == (near(I[order]), near(V[order]))
    assert measured.line_voltage_v == near(V[order] - np.roll(V[order], -1))
    assert (measured.i0_a, measured.i1_a, measured.i2_a) == near(np.linalg.solve(TO_PHASES, I))
    assert (measured.v0_v, measured.v1_v, measured.v2_v) == near(np.linalg.solve(TO_PHASES, V))
    assert (measured.residual_a, measured.residual_v) == near([I.sum(), V.sum()])
    assert (measured.before.current_a, measured.before.voltage_v) == (near(HEALTHY_I), near(HEALTHY_V))
    assert measured.sag_pu == near(1 - abs(V[1] / HEALTHY_V[1]))
    assert measured.peak_a == near(np.abs(waves[1]).max())
    assert (measured.primary, measured.doubts) == (True, ())


def test_no_voltages_give_none_and_not_zero(analysed):
    measured = analysed(NETWORK, voltages=False).faults[0].measured
    assert (measured.voltage_v, measured.line_voltage_v, measured.v1_v, measured.sag_pu) == (None,) * 4
    assert [row[0] for row in magnitude_rows(measured)[1:]] == ["current before, A", "current during, A"]


def recorded(folder, voltages, currents):
    analog = [(name, "V", values) for name, values in voltages.items()]
    analog += [(f"I{phase}", "A", values) for phase, values in zip("ABC", currents, strict=True)]
    return faultrec.analyze(write_record(folder, "r", Recorder().rate_hz, analog, frequency_hz=50)).faults[0].measured


def test_voltages_between_phases_give_none_to_ground(tmp_path):
    (a, b, c), currents = Recorder().waves(NETWORK)
    measured = recorded(tmp_path, {"VAB": a - b, "VBC": b - c, "VCA": c - a}, currents)
    assert (measured.voltage_v, measured.v0_v) == (None, None)
    assert measured.line_voltage_v == near(V - np.roll(V, -1))
    assert "AB, BC and CA" in " ".join(magnitude_notes(measured))


def test_secondary_values_with_no_ratio_are_not_called_primary(tmp_path):
    voltages, currents = Recorder().waves(NETWORK)
    measured = recorded(tmp_path, dict(zip(("VA", "VB", "VC"), voltages / 2000, strict=True)), currents / 1000)
    assert (measured.primary, measured.current_a) == (False, near(I / 1000))
    assert magnitude_rows(measured)[0][0] == "RMS, as recorded"


def test_a_current_to_earth_before_the_fault_is_not_passed_off_as_load(analysed):
    recorder, leaking = Recorder(), HEALTHY_I + np.array([0, 0.15 * I[1], 0])
    waves = recorder.stages((0, (HEALTHY_V, leaking)), (recorder.inception_s, (V, I)))
    assert any("already unbalanced" in doubt for doubt in analysed(waves).faults[-1].measured.doubts)


def test_a_current_that_falls_away_is_called_unsteady(analysed):
    recorder = Recorder()
    waves = recorder.waves(NETWORK)
    waves[1] *= np.exp(-np.maximum(recorder.time_s - recorder.inception_s, 0) / 0.12)
    assert any("not steady" in doubt for doubt in analysed(waves).faults[0].measured.doubts)


def test_saturation_is_named():
    (doubt,) = faultrec.analyze("sample_records/220kv/saturated-ct.cfg").faults[0].measured.doubts
    assert "saturated" in doubt
