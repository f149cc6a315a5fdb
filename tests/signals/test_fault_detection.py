"""Faults are found and timed, and what only resembles one is named."""

import numpy as np
import pytest

import faultrec
from tests.comtrade_writer import write_record
from tests.network import BALANCED, Network, Recorder

RECORDER = Recorder(length_s=0.8, noise=0.0005)
HEALTHY = Network().phasors(False)[0]
V, I = HEALTHY  # noqa: E741
DEAD = (0 * V, 0 * I)


def faulted(kind, **changes):
    return Network(kind, **changes).phasors(True)[0]


def story(analysis):
    return [(fault.type, fault.trajectory.span.onset) for fault in analysis.faults]


def looks(analysis):
    return [disturbance.kind for disturbance in analysis.disturbances]


@pytest.mark.parametrize("phase_deg", [0, 45, 90, 135])
def test_inception_and_end_come_from_the_waveforms_not_the_trigger(analysed, phase_deg):
    recorder = Recorder(phase_deg=phase_deg, offset_decay_s=0.03, noise=0.002)
    (fault,) = analysed(Network(ground_ohm=5), recorder, trigger_s=0.15).faults
    assert (fault.inception_s, fault.duration_s) == pytest.approx((0.08, 0.1), abs=0.002)


def test_a_fault_with_no_more_current_than_the_load_is_found(analysed):
    network = Network("BC", arc_ohm=1, converter_a=0.95 * abs(I[0]))
    assert np.abs(network.phasors(True)[0][1]).max() < np.abs(I).max()
    assert story(analysed(network)) == [("BC", "sudden")]


def test_a_resistive_fault_with_no_dip_is_found_by_its_unbalance(analysed):
    network = Network("CG", ground_ohm=400)
    assert np.abs(network.phasors(True)[0][0]).min() > 0.98 * np.abs(V).min()
    assert story(analysed(network)) == [("CG", "sudden")]


def test_a_fault_that_outlasts_the_record_has_no_duration(analysed):
    assert analysed(Network(), Recorder(duration_s=1)).faults[0].duration_s is None


def test_an_evolving_fault_is_two_entries(analysed):
    analysis = analysed(RECORDER.stages((0, HEALTHY), (0.1, faulted("AG")), (0.16, faulted("ABG")), (0.25, (V, 0 * I))))
    assert story(analysis) == [("AG", "sudden"), ("ABG", "evolved")]
    assert [fault.inception_s for fault in analysis.faults] == pytest.approx([0.1, 0.16], abs=0.002)
    assert [fault.location.pu for fault in analysis.faults] == pytest.approx([0.5, 0.5], abs=0.005)


def test_single_pole_trip_and_reclosing_onto_the_fault(analysed):
    pole_open = (V * [0.1, 1, 1], I * [0, 1, 1])
    stages = (0, HEALTHY), (0.1, faulted("AG")), (0.16, pole_open), (0.55, faulted("AG")), (0.62, DEAD)
    analysis = analysed(RECORDER.stages(*stages))
    assert story(analysis) == [("AG", "sudden"), ("AG", "switched_on")]
    assert [fault.duration_s for fault in analysis.faults] == pytest.approx([0.06, 0.07], abs=0.004)


def test_single_pole_trip_and_a_good_reclose_is_one_fault(analysed):
    stages = (0, HEALTHY), (0.1, faulted("AG")), (0.16, (V * [0.1, 1, 1], I * [0, 1, 1])), (0.55, HEALTHY)
    assert story(analysed(RECORDER.stages(*stages))) == [("AG", "sudden")]


@pytest.mark.parametrize("kind", ["BG", "CA", "ABC"])
def test_switching_onto_a_fault(analysed, kind):
    radial = faulted(kind, far=(1e6j, 1e6j), arc_ohm=0.1)
    analysis = analysed(Recorder(length_s=0.3).stages((0, DEAD), (0.1, radial), (0.19, DEAD)))
    assert story(analysis) == [(kind, "switched_on")]
    assert analysis.faults[0].direction == "forward"
    assert analysis.faults[0].location.pu == pytest.approx(0.5, abs=0.02)


def test_a_record_with_no_prefault_data(analysed):
    analysis = analysed(RECORDER.stages((0, faulted("BG")), (0.1, (V, 0 * I))))
    assert story(analysis) == [("BG", "unseen")]
    assert analysis.faults[0].location.pu == pytest.approx(0.5, abs=0.02)
    assert analysis.faults[0].elements["pure_fault"].verdict == "not_applicable"
    assert any("when the data began" in warning for warning in analysis.warnings)


def test_a_fault_goes_on_when_the_far_end_opens_and_islands_a_converter(analysed):
    island = (np.array([2, -1, -1]) * V[0], np.array([0, 1, -1]) * I[0])
    network = Network("BC", converter_a=400)
    stages = (0, HEALTHY), (0.1, network.phasors(True)[0]), (0.17, island), (0.45, DEAD)
    assert analysed(RECORDER.stages(*stages)).faults[0].duration_s == pytest.approx(0.35, abs=0.012)


@pytest.mark.parametrize(
    ("after", "look"),
    [
        ((V, 0 * I), "breaker_opening"),
        (DEAD, "breaker_opening"),
        ((V * [1, 0.05, 1], I * [1, 0, 1]), "open_pole"),
        ((V * 0.98, I * 1.8), "switching"),
    ],
)
def test_switching_is_not_a_fault(analysed, after, look):
    analysis = analysed(RECORDER.stages((0, HEALTHY), (0.2, after)))
    assert (story(analysis), looks(analysis)) == ([], [look])


def test_energising_a_healthy_line_is_not_a_fault(analysed):
    analysis = analysed(Recorder(length_s=0.4).stages((0, DEAD), (0.1, HEALTHY)))
    assert (story(analysis), looks(analysis)) == ([], ["energising"])


def test_a_simulations_start_up_ramp_is_not_a_fault(analysed):
    recorder = Recorder(length_s=0.6, inception_s=0.4)
    analysis = analysed(recorder.waves(Network()) * np.minimum(recorder.time_s / 0.1, 1), recorder)
    assert (story(analysis), looks(analysis)) == ([("AG", "sudden")], ["start_up"])
    assert analysis.faults[0].inception_s == pytest.approx(0.4, abs=0.001)


def test_inrush_is_not_a_fault(analysed):
    waves, time_s = RECORDER.stages((0, (V, 0.05 * I))), RECORDER.time_s
    flux = (BALANCED[:, None] * np.exp(2j * np.pi * 50 * time_s)).imag * np.array([[1], [-1], [1]])
    waves[1] += np.array([[3000], [-1800], [900]]) * np.maximum(flux - 0.4, 0) * np.exp(-time_s / 0.5) * (time_s > 0.11)
    analysis = analysed(waves, RECORDER)
    assert (story(analysis), looks(analysis)[0]) == ([], "inrush")


def test_a_power_swing_is_not_a_fault(analysed):
    recorder = Recorder(length_s=2.5, rate_hz=1000)
    angles_deg = 50 - 42 * np.cos(2 * np.pi * 0.8 * recorder.time_s)
    phasors = np.array([Network(load_angle_deg=deg).phasors(False)[0] for deg in angles_deg]).transpose(1, 2, 0)
    analysis = analysed(np.sqrt(2) * (phasors * np.exp(2j * np.pi * 50 * recorder.time_s)).real, recorder)
    assert (story(analysis), looks(analysis)) == ([], ["power_swing"])


def test_a_standing_unbalance_is_not_a_fault(analysed):
    assert story(analysed(RECORDER.stages((0, (V * [1, 0.98, 1.01], I * [1.4, 1, 0.9]))))) == []


def test_a_slow_section_of_rms_values_is_left_out(tmp_path):
    fast = Recorder(length_s=0.26).waves(Network()).reshape(6, -1)
    rms = np.abs(np.concatenate(HEALTHY))[:, None] * np.ones(100)
    analog = [
        (name, "V" if name[0] == "V" else "A", np.append(a, b))
        for name, a, b in zip(["VA", "VB", "VC", "IA", "IB", "IC"], fast, rms, strict=True)
    ]
    analysis = faultrec.analyze(write_record(tmp_path, "r", [(2000, 520), (200, 620)], analog))
    assert story(analysis) == [("AG", "sudden")]
    assert any("Only 0.000 to 0.26" in warning for warning in analysis.warnings)


def test_short_holes_are_bridged_and_said_so(analysed):
    waves = Recorder().waves(Network())
    waves[1, 0, [50, 250, 251]] = np.nan
    analysis = analysed(waves, kind="BINARY")
    assert analysis.faults[0].location.pu == pytest.approx(0.5, abs=0.002)
    assert any("3 samples" in warning and "interpolated" in warning for warning in analysis.warnings)


@pytest.mark.parametrize(
    ("recorder", "cause"),
    [(Recorder(length_s=0.02), "too short"), (Recorder(rate_hz=120, length_s=1), "three samples")],
)
def test_a_record_that_cannot_give_phasors_is_refused(analysed, recorder, cause):
    with pytest.raises(faultrec.InputError, match=cause):
        analysed(Network(None), recorder)
