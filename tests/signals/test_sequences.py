"""Events with several steps, on a line that is stepped through time."""

from dataclasses import replace

import numpy as np
import pytest

from tests.network import Network, Recorder
from tests.switched_network import SwitchedNetwork

RECORDER = Recorder(rate_hz=1000, length_s=0.3, noise=0.0005, phase_deg=40)
LONG = replace(RECORDER, length_s=0.45)
STIFF = (0.4 + 4j, 0.5 + 5j)
either_vt = pytest.mark.parametrize("line_vts", [False, True])


def story(analysis):
    return [(fault.type, fault.direction) for fault in analysis.faults]


def opens(time_s, phases="ABC"):
    return [(time_s, "open M", phases), (time_s + 0.01, "open N", phases)]


@pytest.mark.parametrize("network", [SwitchedNetwork(), SwitchedNetwork(place=0.85, near=STIFF)])
def test_a_fault_ahead_during_one_behind_is_a_second_fault_and_not_off_the_line(analysed, network):
    script = [(0.07, "behind", "CG"), (0.12, "ahead", "AG"), (0.17, "clear", "ABC"), *opens(0.19)]
    analysis = analysed(network.waves(RECORDER, script), RECORDER)
    assert story(analysis) == [("CG", "reverse"), (None, "forward")]
    first, second = analysis.faults
    assert (first.reversal_s, second.on_line, second.terminal.kind) == (None, None, None)
    assert second.inception_s == pytest.approx(0.12, abs=0.003)


def test_a_fault_ahead_just_after_one_behind_has_its_own_time_and_type(analysed):
    script = [(0.07, "behind", "AG"), (0.13, "clear", "ABC"), (0.158, "ahead", "BC"), *opens(0.22)]
    analysis = analysed(SwitchedNetwork().waves(RECORDER, script), RECORDER)
    assert story(analysis) == [("AG", "reverse"), ("BC", "forward")]
    assert analysis.faults[1].inception_s == pytest.approx(0.158, abs=0.003)


def test_a_fault_that_spreads_is_followed_on_a_stiff_bus(analysed):
    script = [(0.07, "ahead", "BG"), (0.12, "ahead", "CG"), *opens(0.19)]
    waves = SwitchedNetwork(place=0.85, ground_ohm=12, near=STIFF).waves(RECORDER, script)
    assert story(analysed(waves, RECORDER)) == [("BG", "forward"), ("BCG", "forward")]


def test_a_fault_that_spreads_is_followed_at_a_converter(analysed):
    network, recorder = Network(ground_ohm=2, converter_a=300 * np.exp(-0.7j)), Recorder(length_s=0.3)
    one, two = (replace(network, type=kind).phasors(True)[0] for kind in ("CG", "CAG"))
    healthy = network.phasors(False)[0]
    waves = recorder.stages((0, healthy), (0.08, one), (0.13, two), (0.2, 0 * np.array(healthy)))
    assert story(analysed(waves, recorder)) == [("CG", "forward"), ("CAG", "forward")]


@either_vt
@pytest.mark.parametrize("ground_ohm", [1, 15])
def test_a_fault_while_a_pole_is_open(analysed, line_vts, ground_ohm):
    script = [(0.07, "ahead", "AG"), *opens(0.13, "A"), (0.28, "ahead", "BG"), *opens(0.35)]
    analysis = analysed(SwitchedNetwork(ground_ohm=ground_ohm, line_vts=line_vts).waves(LONG, script), LONG)
    assert story(analysis) == [("AG", "forward"), ("BG", "forward")]
    assert (analysis.faults[1].trajectory.span.open_poles, analysis.faults[1].terminal.kind) == ((0,), None)


@either_vt
@pytest.mark.parametrize("poles", ["B", "ABC"])
@pytest.mark.parametrize("far_first_s", [0.015, 0.038])
def test_a_reclose_after_the_far_ends_dates_from_this_closing(analysed, line_vts, poles, far_first_s):
    script = [(0.07, "ahead", "BG"), *opens(0.13, poles), (0.3 - far_first_s, "close N", poles)]
    script += [(0.3, "close M", poles), *opens(0.37)]
    analysis = analysed(SwitchedNetwork(place=0.1, line_vts=line_vts).waves(LONG, script), LONG)
    assert story(analysis) == [("BG", "forward")] * 2
    assert analysis.faults[1].inception_s == pytest.approx(0.3, abs=0.004)


def test_a_reversal_of_the_negative_sequence_alone_is_timed(analysed):
    recorder, behind = Recorder(length_s=0.35), Network(place=-0.1)
    healthy, first = (np.array(behind.phasors(faulted)[0]) for faulted in (False, True))
    change = (first - healthy) / 3
    zero = change[1].mean()  # which the other circuit's coupling keeps as it was
    later = healthy + np.array([change[0], 2 * zero - change[1]])
    (fault,) = analysed(recorder.stages((0, healthy), (0.08, first), (0.14, later), (0.22, healthy)), recorder).faults
    assert (fault.direction, fault.reversal_s) == ("reverse", pytest.approx(0.06, abs=0.004))


def test_a_fault_that_flashes_over_is_one_fault(analysed):
    recorder, healthy = Recorder(length_s=0.45), Network().phasors(False)[0]
    slight, heavy = (Network("CG", ground_ohm=ohm).phasors(True)[0] for ohm in (300, 2))
    analysis = analysed(recorder.stages((0, healthy), (0.08, slight), (0.25, heavy), (0.33, healthy)), recorder)
    (fault,) = analysis.faults
    assert (fault.type, fault.direction, fault.inception_s) == ("CG", "forward", pytest.approx(0.25, abs=0.002))
    assert [each.kind for each in analysis.disturbances] == ["leakage"]
    plain = analysed(Network("CG", ground_ohm=2)).faults[0]
    assert fault.terminal.current_over_load == pytest.approx(plain.terminal.current_over_load, rel=0.02)


@pytest.mark.parametrize("kind", ["AG", "BC", "ABC"])
def test_a_fault_ends_when_cleared_though_motors_then_recover(analysed, kind):
    recorder = Recorder(length_s=0.6)
    waves, since_s = recorder.waves(Network(kind, -0.1, 1, 0.1)), recorder.time_s - 0.18
    load = recorder.waves(Network(None))
    waves += np.array([-0.08, 4])[:, None, None] * load * (since_s >= 0) * np.exp(-np.abs(since_s) / 0.1)
    (fault,) = analysed(waves, recorder).faults
    assert (fault.duration_s, fault.reversal_s, fault.cautions) == (pytest.approx(0.1, abs=0.01), None, ())


def test_a_fault_on_a_parallel_circuit_ends_though_the_load_stays_doubled(analysed):
    recorder, (v, i) = Recorder(length_s=0.225), Network().phasors(False)[0]
    waves = recorder.stages((0, (v, i)), (0.08, Network("AG", 1.3, 20).phasors(True)[0]), (0.18, (v, 2.5 * i)))
    (fault,) = analysed(waves, recorder).faults
    assert (fault.duration_s, fault.reversal_s) == (pytest.approx(0.1, abs=0.01), None)


def test_a_restrike_does_not_lengthen_the_fault(analysed):
    recorder, healthy = Recorder(length_s=0.3, noise=0.0005), np.array(Network().phasors(False)[0])
    waves = recorder.stages((0, healthy), (0.08, Network("CG").phasors(True)[0]), (0.18, 0 * healthy))
    for sign, start_s in ((1, 0.19), (-1, 0.202), (1, 0.215)):
        waves[1, 1, (recorder.time_s > start_s) & (recorder.time_s < start_s + 0.002)] = sign * 2500
    (fault,) = analysed(waves, recorder).faults
    assert fault.duration_s == pytest.approx(0.1, abs=0.004)


def test_a_fault_goes_on_when_a_converter_ceases(analysed):
    recorder, (v, i) = Recorder(length_s=0.3), Network().phasors(False)[0]
    waves = recorder.stages((0, (v, i)), (0.08, (0.25 * v, i)), (0.2, (v, i)))
    during = (recorder.time_s >= 0.08) & (recorder.time_s < 0.2)
    waves[1][:, during] *= np.exp(-(recorder.time_s[during] - 0.08) / 0.006)
    (fault,) = analysed(waves, recorder).faults
    assert (fault.type, fault.duration_s) == ("ABC", pytest.approx(0.12, abs=0.01))
