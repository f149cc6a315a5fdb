"""The far end's decaying offset, on a circuit that is stepped through time."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lsim

from tests.network import Z0, Z1, Network, Recorder
from tests.transient_network import transient_waves

EXACT = "z1_error_pct = 0\nz0_error_pct = 0\n"
WEAK = (200 * np.exp(1.45j), 60 * np.exp(1.5j))
FAR = (10 * np.exp(1j * np.radians(76)), 14 * np.exp(1j * np.radians(74)))
RECORDER = Recorder(rate_hz=3200, length_s=0.17, phase_deg=80)


def weak_end(kind="AG", place=0.6, ground_ohm=25):
    return Network(kind, place, ground_ohm, 0.5, WEAK, FAR, load_angle_deg=15)


def located(analysed, waves):
    fault = analysed(waves, RECORDER, settings=EXACT).faults[0]
    return fault.location, any("decaying offset" in sentence for sentence in fault.evidence)


def test_the_circuit_settles_to_its_phasors():
    recorder = Recorder(rate_hz=3200, length_s=0.5, duration_s=1)
    stepped, steady = transient_waves(weak_end(), recorder), recorder.waves(weak_end())
    assert np.abs((stepped - steady)[..., -64:] / np.abs(steady).max(axis=(1, 2), keepdims=True)).max() < 0.002


@pytest.mark.parametrize("kind", ["AG", "BG", "CG"])
def test_the_offset_narrows_what_the_phasors_leave_open(analysed, kind):
    by_phasors, used = located(analysed, RECORDER.waves(weak_end(kind)))
    assert not used  # a record that jumps from phasor to phasor has no offset to fit
    place, used = located(analysed, transient_waves(weak_end(kind), RECORDER))
    assert used
    assert place.low_pu < 0.6 < place.high_pu
    assert place.high_pu - place.low_pu < 0.7 * (by_phasors.high_pu - by_phasors.low_pu)
    assert place.pu == pytest.approx(0.6, abs=0.02)


@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
@pytest.mark.parametrize("x", [0.3, 0.7, 0.9])
def test_an_arc_that_is_no_resistance_stays_within_the_interval(analysed, kind, x):
    place, _ = located(analysed, transient_waves(weak_end(kind, x, 10), RECORDER, arc_v=4000))
    assert place.low_pu < x < place.high_pu


def test_a_capacitive_voltage_transformer_is_allowed_for(analysed):
    fast, omega, q = replace(RECORDER, rate_hz=4 * RECORDER.rate_hz), 100 * np.pi, 0.15
    waves, healthy = transient_waves(weak_end(), fast), fast.waves(weak_end(kind=None))
    tuned = ([omega, 0], [q, omega, q * omega**2])  # a series resonance at 50 Hz, into its burden
    waves[0] = healthy[0] + [lsim(tuned, change, fast.time_s)[1] for change in waves[0] - healthy[0]]
    place, used = located(analysed, waves[..., ::4])
    assert used
    assert place.low_pu < 0.6 < place.high_pu


def test_a_transient_that_the_model_cannot_explain_is_left_out(analysed):
    waves = transient_waves(weak_end(), RECORDER)
    since_s = np.maximum(RECORDER.time_s - RECORDER.inception_s, 0)
    waves[0, 1] += 2000 * np.sin(2 * np.pi * 80 * since_s)  # as a converter's control might ring
    place, used = located(analysed, waves)
    assert not used
    assert place.low_pu < 0.6 < place.high_pu


def test_wrong_line_data_within_its_stated_error_stays_within_the_interval(analysed):
    network = Network("AG", 0.6, 25, 0.5, WEAK, FAR, load_angle_deg=15, line=(1.015 * Z1, 0.93 * Z0))
    place = analysed(transient_waves(network, RECORDER), RECORDER).faults[0].location
    assert place.low_pu < 0.6 < place.high_pu
