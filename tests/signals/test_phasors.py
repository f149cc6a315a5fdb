import numpy as np
import pytest

from faultrec.signals.phasors import measure_frequency, track_phasors
from faultrec.signals.waveforms import Waveforms
from tests.network import BALANCED

PHASORS = 100 * np.exp(0.7j) * BALANCED


def waveforms(rate_hz, frequency_hz=50, extra=lambda time_s: 0):
    time_s = np.arange(round(0.15 * rate_hz)) / rate_hz
    samples = np.sqrt(2) * (PHASORS[:, None] * np.exp(2j * np.pi * frequency_hz * time_s)).real + extra(time_s)
    return Waveforms(time_s, samples, samples, np.ones(len(time_s), bool), 1 / rate_hz, 50, True)


def worst_error(found, frequency_hz=50):
    return np.abs(track_phasors(found, np.arange(len(found.time_s)), frequency_hz).i - PHASORS[:, None]).max() / 100


@pytest.mark.parametrize("rate_hz", [400, 960, 1000, 1234.5, 4800])
def test_a_sinusoid_is_exact_at_any_rate(rate_hz):
    assert worst_error(waveforms(rate_hz)) < 1e-6


@pytest.mark.parametrize("rate_hz", [960, 4000])
@pytest.mark.parametrize(("decay_s", "bound"), [(0.01, 0.06), (0.02, 0.012), (0.04, 0.005), (0.2, 0.003)])
def test_a_full_decaying_offset_hardly_leaks(rate_hz, decay_s, bound):
    # A plain one-cycle DFT errs by 26, 20, 12 and 3% on these.
    assert worst_error(waveforms(rate_hz, extra=lambda t: 141 * np.exp(-t / decay_s))) < bound


@pytest.mark.parametrize("order", [2, 3, 5, 7])
def test_harmonics_do_not_leak_with_no_whole_number_of_samples_a_cycle(order):
    assert worst_error(waveforms(1234.5, extra=lambda t: 30 * np.cos(2 * np.pi * 50 * order * t + 1))) < 1e-5


@pytest.mark.parametrize("frequency_hz", [47.0, 49.9, 50.0, 52.5])
def test_the_frequency_is_tracked(frequency_hz):
    found = waveforms(1600, frequency_hz)
    assert measure_frequency(found, 0, 80) == pytest.approx(frequency_hz, abs=1e-3)
    assert worst_error(found, frequency_hz) < 1e-6


def test_noise_has_no_frequency():
    noisy = waveforms(1600, extra=lambda t: 1e4 * np.random.default_rng(1).standard_normal((3, len(t))))
    assert measure_frequency(noisy, 0, 80) is None
