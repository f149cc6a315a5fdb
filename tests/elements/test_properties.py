"""What must not change the answer.

Cases come from numbered seeds. Hypothesis also draws on constants in the source, so any edit could change its cases.
"""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from tests.network import TYPES, Network, Recorder

ROTATED = dict(zip(TYPES, ["BG", "CG", "AG", "BC", "CA", "AB", "BCG", "CAG", "ABG", "ABC"], strict=True))
MIRRORED = dict(zip(TYPES, ["AG", "CG", "BG", "CA", "BC", "AB", "CAG", "BCG", "ABG", "ABC"], strict=True))
FLAT_D = 0.02  # D is 0.6·cos³δ, so under this the current lies within 19° of the edge between forward and reverse


@pytest.fixture(params=range(25))
def random(request):
    return Random(f"{request.node.originalname} {request.param}")


def between(random, low, high):
    """Often one of the ends, where mistakes gather."""
    return random.choices([low, high, random.uniform(low, high)], [1, 1, 4])[0]


@pytest.fixture
def network(random):
    return Network(
        random.choice(TYPES),
        place=random.choice([-0.2, 0.1, 0.35, 0.6, 0.92]),
        ground_ohm=between(random, 0, 4),
        arc_ohm=between(random, 0.05, 0.5),
        load_angle_deg=random.choice([-9, 5, 12]),
    )


def verdicts(analysis, renamed=None):
    (fault,) = analysis.faults
    found = {name: result.verdict for name, result in fault.elements.items()}
    found |= {"type": fault.type, "direction": fault.direction, "zone1": fault.zone1}
    return {key: (renamed or {}).get(value, value) for key, value in found.items()}


def assert_same_place(one, other, of_interval=0.0):
    if location := one.faults[0].location:
        within = max(0.005, of_interval * (location.high_pu - location.low_pu))
        assert other.faults[0].location.pu == pytest.approx(location.pu, abs=within)


def test_rotating_the_phases_rotates_the_type(analysed, network):
    plain, rotated = analysed(network), analysed(np.roll(Recorder().waves(network), 1, axis=1))
    assert plain.faults[0].type == network.type
    assert verdicts(rotated) == verdicts(plain, ROTATED)
    assert_same_place(plain, rotated)


def test_acb_rotation_changes_only_the_names(analysed, network):
    plain, mirrored = analysed(network), analysed(Recorder().waves(network)[:, [0, 2, 1]])
    assert verdicts(mirrored) == verdicts(plain, MIRRORED)
    assert_same_place(plain, mirrored)


def test_scale_changes_nothing(analysed, network, random):
    scale = between(random, 0.3, 3)
    plain, scaled = analysed(network), analysed(replace(network, volts=network.volts * scale))
    assert verdicts(scaled) == verdicts(plain)
    assert_same_place(plain, scaled, 0.15)  # an arc's and a tower's likely ohms do not scale with the voltage


def test_sampling_rate_point_on_wave_and_frequency_change_nothing(analysed, network, random):
    rate_hz = round(800 * 25 ** between(random, 0, 1))
    recorder = Recorder(rate_hz=rate_hz, phase_deg=between(random, 0, 360), frequency_hz=between(random, 49, 51))
    plain, other = analysed(network), analysed(network, recorder)
    d = plain.faults[0].elements["current_only"].values["d"]
    on_the_edge = {"current_only": None} if abs(d) < FLAT_D else {}
    assert verdicts(other) | on_the_edge == verdicts(plain) | on_the_edge
    assert other.faults[0].inception_s == pytest.approx(0.08, abs=0.002)
    assert_same_place(plain, other)


def test_cutting_off_later_samples_leaves_the_earlier_trace(analysed, network, random):
    cut_s = between(random, 0.118, 0.175)
    recorder = Recorder(phase_deg=between(random, 0, 360), offset_decay_s=0.03, noise=0.001)
    waves = recorder.waves(network)
    whole, cut = (analysed(w, recorder).faults[0] for w in (waves, waves[..., : round(cut_s * recorder.rate_hz)]))
    count = len(cut.time_s)
    assert 30 < count < len(whole.time_s)
    for name, result in cut.elements.items():
        assert list(result.trace.verdicts) == list(whole.elements[name].trace.verdicts[:count])
        for key, series in result.trace.values.items():
            np.testing.assert_allclose(series, whole.elements[name].trace.values[key][:count], rtol=1e-6, atol=1e-6)


def test_no_later_sample_changes_what_a_scheme_did(analysed, network, random):
    """Cut the record off, or let another fault take over: a trip before that stays, and none appears."""
    change_s = between(random, 0.11, 0.15)
    recorder = Recorder(phase_deg=between(random, 0, 360), offset_decay_s=0.03, noise=0.001)
    other = replace(network, type=random.choice(TYPES), place=random.choice([-0.2, 0.1, 0.95]))
    waves, count = recorder.waves(network), round(change_s * recorder.rate_hz)
    altered = np.concatenate([waves[..., :count], recorder.waves(other)[..., count:]], axis=2)

    def early_trips(samples):
        fault = analysed(samples, recorder).faults[0]
        by_s = change_s - fault.inception_s - 0.002
        return {name: scheme for name, scheme in fault.schemes.items() if scheme.trip and scheme.time_s < by_s}

    whole = early_trips(waves)
    assert whole == early_trips(waves[..., :count]) == early_trips(altered)
    assert whole or not 0 < network.place < 0.8 or change_s < 0.115
