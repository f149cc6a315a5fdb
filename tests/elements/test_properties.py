"""What must not change the answer."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.network import TYPES, Network, Recorder

networks = st.builds(
    Network,
    type=st.sampled_from(TYPES),
    place=st.sampled_from([-0.2, 0.1, 0.35, 0.6, 0.92]),
    ground_ohm=st.floats(0, 4),
    arc_ohm=st.floats(0.05, 0.5),
    load_angle_deg=st.sampled_from([-9, 5, 12]),
)
ROTATED = dict(zip(TYPES, ["BG", "CG", "AG", "BC", "CA", "AB", "BCG", "CAG", "ABG", "ABC"], strict=True))
MIRRORED = dict(zip(TYPES, ["AG", "CG", "BG", "CA", "BC", "AB", "CAG", "BCG", "ABG", "ABC"], strict=True))
few = settings(max_examples=25)


def verdicts(analysis, renamed=None):
    (fault,) = analysis.faults
    found = {name: result.verdict for name, result in fault.elements.items()}
    found |= {"type": fault.type, "direction": fault.direction, "zone1": fault.zone1}
    return {key: (renamed or {}).get(value, value) for key, value in found.items()}


def assert_same_place(one, other):
    if location := one.faults[0].location:
        assert other.faults[0].location.pu == pytest.approx(location.pu, abs=0.005)


@few
@given(networks)
def test_rotating_the_phases_rotates_the_type(analysed, network):
    plain, rotated = analysed(network), analysed(np.roll(Recorder().waves(network), 1, axis=1))
    assert plain.faults[0].type == network.type
    assert verdicts(rotated) == verdicts(plain, ROTATED)
    assert_same_place(plain, rotated)


@few
@given(networks)
def test_acb_rotation_changes_only_the_names(analysed, network):
    plain, mirrored = analysed(network), analysed(Recorder().waves(network)[:, [0, 2, 1]])
    assert verdicts(mirrored) == verdicts(plain, MIRRORED)
    assert_same_place(plain, mirrored)


@few
@given(networks, st.floats(0.3, 3))
def test_scale_changes_nothing(analysed, network, scale):
    plain, scaled = analysed(network), analysed(replace(network, volts=network.volts * scale))
    assert verdicts(scaled) == verdicts(plain)
    assert_same_place(plain, scaled)


@few
@given(networks, st.floats(800, 20000), st.floats(0, 360), st.floats(49, 51))
def test_sampling_rate_point_on_wave_and_frequency_change_nothing(analysed, network, rate_hz, phase_deg, frequency_hz):
    recorder = Recorder(rate_hz=round(rate_hz), phase_deg=phase_deg, frequency_hz=frequency_hz)
    plain, other = analysed(network), analysed(network, recorder)
    assert verdicts(other) == verdicts(plain)
    assert other.faults[0].inception_s == pytest.approx(0.08, abs=0.002)
    assert_same_place(plain, other)


@few
@given(networks, st.floats(0.118, 0.175), st.floats(0, 360))
def test_cutting_off_later_samples_leaves_the_earlier_trace(analysed, network, cut_s, phase_deg):
    recorder = Recorder(phase_deg=phase_deg, offset_decay_s=0.03, noise=0.001)
    waves = recorder.waves(network)
    whole, cut = (analysed(w, recorder).faults[0] for w in (waves, waves[..., : round(cut_s * recorder.rate_hz)]))
    count = len(cut.time_s)
    assert 30 < count < len(whole.time_s)
    for name, result in cut.elements.items():
        assert list(result.trace.verdicts) == list(whole.elements[name].trace.verdicts[:count])
        for key, series in result.trace.values.items():
            np.testing.assert_allclose(series, whole.elements[name].trace.values[key][:count], rtol=1e-6, atol=1e-6)
