import numpy as np
import pytest

from tests.network import Network, Recorder

EXACT = "z1_error_pct = 0\nz0_error_pct = 0\n"
CONVERTER_A = 450 * np.exp(-0.6j)
FAR = (12 * np.exp(1j * np.radians(80)), 20 * np.exp(1j * np.radians(76)))


def cautions(fault):
    return [caution.kind for caution in fault.cautions]


def test_standing_unbalance_does_not_make_a_ground_fault(analysed):
    waves = Recorder().waves(Network("BC", arc_ohm=0.5))
    waves[0] += 0.02 * 186e3 * np.cos(2 * np.pi * 50 * Recorder().time_s)
    (fault,) = analysed(waves).faults
    assert (fault.type, fault.elements["voltage_angles"].verdict != "BC") == ("BC", True)
    assert "voltage_angles" in fault.disagreements


def test_a_current_reversal_is_timed(analysed):
    recorder, behind, ahead = Recorder(length_s=0.35), Network(place=-0.1), Network(place=1.05)
    healthy = behind.phasors(False)[0]
    stages = (0, healthy), (0.08, behind.phasors(True)[0]), (0.14, ahead.phasors(True)[0]), (0.22, healthy)
    (fault,) = analysed(recorder.stages(*stages), recorder).faults
    assert (fault.direction, fault.reversal_s) == ("reverse", pytest.approx(0.06, abs=0.004))


def test_a_saturating_ct_is_noticed_and_its_windows_avoided(analysed):
    recorder = Recorder(duration_s=0.12, offset_decay_s=0.02, phase_deg=-90)
    waves, time_s = recorder.waves(Network(place=0.3)), recorder.time_s
    collapsing = (time_s > 0.09) & (time_s < 0.135) & (waves[1, 0] > 0) & (np.gradient(waves[1, 0]) < 0)
    waves[1, 0, collapsing] *= 0.1
    (fault,) = analysed(waves, recorder, settings=EXACT).faults
    assert cautions(fault) == ["ct_saturation"]
    assert fault.location.pu == pytest.approx(0.3, abs=0.005)


def test_a_capacitive_voltage_transformers_transient_is_noticed(analysed):
    recorder = Recorder(phase_deg=90)
    waves, since_s = recorder.waves(Network(place=0.3)), recorder.time_s - 0.08
    assert cautions(analysed(waves, recorder).faults[0]) == []
    waves[0, 0] += 25e3 * np.exp(-np.maximum(since_s, 0) / 0.012) * (since_s >= 0)
    (fault,) = analysed(waves, recorder, settings=EXACT).faults
    assert cautions(fault) == ["cvt_transient"]
    assert fault.location.pu == pytest.approx(0.3, abs=0.003)


def test_a_reversed_ct_stops_every_conclusion(analysed):
    (fault,) = analysed(Recorder().waves(Network("BC")) * np.array([[1, 1, 1], [1, -1, 1]])[..., None]).faults
    assert (fault.type, fault.direction, fault.location) == (None, None, None)
    assert "wiring" in fault.unsettled[0]


def test_with_no_voltages_a_converters_balanced_current_is_not_called_three_phase(analysed):
    (fault,) = analysed(Network("BC", converter_a=800 * np.exp(-0.6j)), voltages=False).faults
    assert (fault.type, fault.direction) == (None, None)


def test_a_terminal_with_only_an_earthed_transformer_is_a_weak_infeed(analysed):
    fault = analysed(Network(near=(3000 + 3000j, 30j), load_angle_deg=-30, ground_ohm=1)).faults[0]
    assert (fault.type, fault.direction, fault.terminal.kind) == ("AG", "forward", "weak_infeed")


def test_each_element_that_disagrees_is_given_a_reason(analysed):
    (fault,) = analysed(Network("BC", 0.6, arc_ohm=2, converter_a=CONVERTER_A, far=FAR), settings=EXACT).faults
    assert set(fault.disagreements) == {name for name, agrees in fault.agreements.items() if agrees is False}
    assert "converter passed almost no I2" in fault.disagreements["current_angles"]
    assert (fault.agreements["voltage_angles"], fault.agreements["zero_sequence"]) == (True, None)


def test_with_no_voltages_a_converters_currents_give_no_type_however_large(analysed):
    network = Network("CAG", ground_ohm=1, load_angle_deg=1, converter_a=1000 * np.exp(-1.2j))
    (fault,) = analysed(network, voltages=False).faults
    assert fault.type is None
