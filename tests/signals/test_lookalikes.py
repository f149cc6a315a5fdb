"""What resembles a fault and is none, and faults that hardly resemble one."""

import numpy as np
import pytest

from tests.network import Z0, Z1, Network, Recorder
from tests.switched_network import SwitchedNetwork

RECORDER = Recorder(length_s=0.5, noise=0.0005)
HEALTHY = np.array(Network().phasors(False)[0])
V, I = HEALTHY  # noqa: E741


def looks(analysis):
    return [disturbance.kind for disturbance in analysis.disturbances]


@pytest.mark.parametrize("left", [[0, 1, 1], [1, 0.4, 0.4], [0, 0, 0]])
def test_a_blown_vt_fuse_is_named(analysed, left):
    analysis = analysed(RECORDER.stages((0, HEALTHY), (0.1, (V * left, I))), RECORDER)
    assert (analysis.faults, looks(analysis)) == ((), ["vt_failure"])


def test_a_fault_after_a_blown_fuse_is_judged_by_its_currents(analysed):
    blown = np.array([[1, 0, 1], [1, 1, 1]])
    stages = (0, HEALTHY), (0.1, HEALTHY * blown), (0.25, Network("AG").phasors(True)[0] * blown)
    (fault,) = analysed(RECORDER.stages(*stages), RECORDER).faults
    assert (fault.type, fault.direction, fault.location) == ("AG", None, None)
    assert any("VT had failed" in text for text in fault.unsettled)


def test_noise_on_a_dead_line_is_no_second_fault(analysed):
    waves = RECORDER.stages((0, HEALTHY), (0.08, Network().phasors(True)[0]), (0.16, 0 * HEALTHY))
    late = RECORDER.time_s > 0.3
    waves[..., late] += np.random.default_rng(1).normal(size=(2, 3, late.sum())) * [[[1500]], [[15]]]
    assert [fault.type for fault in analysed(waves, RECORDER).faults] == ["AG"]


@pytest.mark.parametrize(("length_s", "doubted"), [(2.5, False), (0.4, True)])
def test_a_motors_start_is_no_fault_once_it_is_seen_to_run_up(analysed, length_s, doubted):
    recorder, v = Recorder(rate_hz=1000, length_s=length_s, noise=0.0005), V / 20
    load = 60 * v / abs(v) * np.exp(-0.4j)
    starting = (recorder.time_s > 0.08) * (1 - 0.8 / (1 + np.exp(-(recorder.time_s - 1.2) / 0.12)))
    waves = recorder.stages((0, (v, load))) + recorder.stages((0, (-0.14 * v, 6 * load * np.exp(-0.9j)))) * starting
    analysis = analysed(waves, recorder, line=None)
    assert (analysis.faults, looks(analysis), bool(analysis.no_fault_doubt)) == ((), ["motor_start"], doubted)


@pytest.mark.parametrize("stages", [[(0, HEALTHY), (0.1, 1.3 * HEALTHY)], [(0, HEALTHY * [[0.6], [1]])]])
def test_the_end_of_a_swell_or_a_dip_is_no_fault(analysed, stages):
    assert analysed(RECORDER.stages(*stages, (0.3, HEALTHY)), RECORDER).faults == ()


def test_poles_that_move_in_turn_are_no_fault(analysed):
    stages = (0, HEALTHY), (0.1, (V, I * [-0.4, 1, 1])), (0.112, (V, -0.4 * I))
    assert analysed(RECORDER.stages(*stages), RECORDER).faults == ()


@pytest.mark.parametrize("load_angle_deg", [0.3, 8])
@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
def test_a_fault_on_a_stiff_bus_is_found_with_no_dip(analysed, kind, load_angle_deg):
    network = Network(kind, 0.3, 1, 0.2, near=(Z1 / 500, Z0 / 500), load_angle_deg=load_angle_deg)
    assert np.abs(network.phasors(True)[0][0]).min() > 0.99 * network.volts
    (fault,) = analysed(network, Recorder(noise=0.0005)).faults
    assert (fault.type, fault.terminal.kind != "converter") == (kind, True)


def test_a_deep_dip_with_little_current_is_a_fault(analysed):
    (fault,) = analysed(RECORDER.stages((0, HEALTHY), (0.1, HEALTHY * [[0.3], [0.05]])), RECORDER).faults
    assert (fault.type, fault.inception_s) == ("ABC", pytest.approx(0.1, abs=0.002))


def test_a_hole_that_could_hide_a_fault_leaves_the_answer_open(analysed):
    waves = RECORDER.waves(Network())
    waves[1, 0, (RECORDER.time_s > 0.075) & (RECORDER.time_s < 0.3)] = np.nan
    waves[..., RECORDER.time_s >= 0.3] = RECORDER.waves(Network(None))[..., RECORDER.time_s >= 0.3]
    analysis = analysed(waves, RECORDER, kind="BINARY")
    assert (analysis.faults, analysis.no_fault_doubt) == ((), "samples are missing for long enough to hide one")


def test_a_far_pole_that_opens_on_a_lightly_loaded_line_is_no_fault(analysed):
    recorder = Recorder(rate_hz=1000, length_s=0.2, noise=0.0005)
    waves = SwitchedNetwork(near=(1.5 * Z1, Z0), load_angle_deg=-1.6).waves(recorder, [(0.07, "open N", "C")])
    analysis = analysed(waves, recorder)
    assert (analysis.faults, looks(analysis)) == ((), ["open_pole"])


def test_closing_a_stiff_source_onto_a_distant_fault_is_no_energising(analysed):
    state = Network("CAG", 0.9, 4, near=(Z1 / 20, Z0 / 20), far=(1e6j, 1e6j)).phasors(True)[0]
    (fault,) = analysed(RECORDER.stages((0, 0 * HEALTHY), (0.1, state)), RECORDER).faults
    assert (fault.trajectory.span.onset, fault.type in (None, "CAG")) == ("switched_on", True)
