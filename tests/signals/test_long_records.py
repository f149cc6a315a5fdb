"""A long record is worked through in pieces, which must show neither in the answer nor in memory."""

import tracemalloc

import numpy as np
import pytest

import faultrec
from faultrec.arrays import chunks
from faultrec.circuits import Circuit, Phases
from faultrec.end import open_end
from faultrec.settings import Overrides
from faultrec.signals.waveforms import even_waveforms
from tests.network import BALANCED, Network, Recorder

SEAM = next(chunks(10**6)).stop


@pytest.mark.parametrize("past_seam", [-30, -1, 0, 1, 30])
def test_a_fault_at_the_seam_of_two_pieces_is_timed_like_any_other(analysed, past_seam):
    def timing(inception_s):
        recorder = Recorder(rate_hz=2000, length_s=inception_s + 0.3, inception_s=inception_s)
        (fault,) = analysed(Network(), recorder, kind="BINARY").faults
        return fault.inception_s - inception_s, fault.duration_s

    at_seam_s = (SEAM + past_seam - 0.5) / 2000
    assert timing(at_seam_s) == pytest.approx(timing(at_seam_s % 1 + 1), abs=1e-6)


def test_resampling_is_as_exact_at_a_seam_as_elsewhere():
    time_s, skews_s = np.arange(SEAM + 500) / 2000, (0.0, 1e-4, 2e-4)

    def waves(at_s):
        return (BALANCED[:, None] * np.exp(2j * np.pi * 50 * at_s)).real

    skewed = Phases(("IA", "IB", "IC"), waves(time_s + np.array(skews_s)[:, None]), skews_s)
    even = even_waveforms(Circuit("line", time_s, skewed, None, 50), "r")
    assert np.abs(even.currents - waves(even.time_s))[:, 10:-10].max() < 2e-6
    assert not np.signbit(even.time_s[0])  # or a message would say -0.000 s


def test_finding_the_faults_takes_under_six_times_the_binary_size(tmp_path):
    path = Recorder(rate_hz=4800, length_s=100).write(tmp_path, Network(), kind="BINARY")
    tracemalloc.start()
    try:
        end = open_end(faultrec.read(path), None, Overrides())
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert len(end.trajectories) == 1
    assert peak_bytes < 6 * path.with_suffix(".dat").stat().st_size


def test_wild_multipliers_do_not_overflow_what_is_kept_in_single_precision(analysed):
    waves = Recorder().waves(Network()) * 1e36
    assert [fault.type for fault in analysed(waves, kind="BINARY").faults] == ["AG"]
