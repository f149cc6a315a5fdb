"""Filtered samples and holes, on their way to the even grid."""

from pathlib import Path

import numpy as np
import pytest

import faultrec
from faultrec.signals.waveforms import even_waveforms
from tests.cev_writer import cosine_filtered
from tests.circuits.build import TIME_S, amperes, choose, relay, volts
from tests.network import Network, Recorder


def evened(*waves, **fields):
    return even_waveforms(choose(relay(*waves, **fields)), "r")


@pytest.mark.parametrize("per_cycle", [8, 16, 32])
@pytest.mark.parametrize("fault_type", ["AG", "BC", "ABC"])
@pytest.mark.parametrize("offset_decay_s", [None, 0.04])
def test_filtered_samples_are_told_from_raw_ones(per_cycle, fault_type, offset_decay_s):
    recorder = Recorder(rate_hz=1600, phase_deg=40, offset_decay_s=offset_decay_s, noise=0.001)
    raw, every = recorder.waves(Network(fault_type)), 32 // per_cycle
    assert not evened(*raw[..., ::every], time_s=recorder.time_s[::every]).filtered
    filtered = evened(*cosine_filtered(raw, 32)[..., ::every], time_s=recorder.time_s[::every])
    assert filtered.filtered
    assert "one-cycle filter" in filtered.warnings[0]


def test_a_smooth_raw_record_is_not_taken_for_filtered():
    record = faultrec.read(Path(__file__).parents[2] / "sample_records/230kv/slow-trip.cfg")
    assert not even_waveforms(choose(record), "r").filtered


def test_four_samples_a_cycle_are_raised_to_the_sinusoid_through_them():
    waveforms = evened(volts()[:, ::10], amperes()[:, ::10], time_s=TIME_S[::10])
    assert (waveforms.filtered, waveforms.per_cycle) == (True, 16)
    steady = waveforms.time_s < 0.09
    np.testing.assert_allclose(waveforms.currents[:, steady], amperes(time_s=waveforms.time_s)[:, steady], atol=1e-6)


def with_hole(start_s, end_s):
    currents = amperes()
    currents[0, (start_s <= TIME_S) & (end_s > TIME_S)] = np.nan
    return evened(volts(), currents)


def test_a_cycle_is_filled_where_the_wave_goes_on_unchanged():
    waveforms = with_hole(0.14, 0.16)
    assert waveforms.gaps_s == ()
    np.testing.assert_allclose(waveforms.currents, amperes(), atol=1)
    assert "missing" in waveforms.warnings[0]


@pytest.mark.parametrize("hole_s", [(0.09, 0.11), (0.13, 0.17)], ids=["over a step", "too long"])
def test_other_holes_are_left_out_and_listed(hole_s):
    waveforms = with_hole(*hole_s)
    np.testing.assert_allclose(waveforms.gaps_s, [hole_s], atol=0.001)
    kept_s = waveforms.time_s[waveforms.usable]
    assert not ((kept_s > hole_s[0]) & (kept_s < hole_s[1] - 0.001)).any()
