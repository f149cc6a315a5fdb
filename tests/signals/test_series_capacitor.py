"""A radial line through a series capacitor, stepped through time with its varistor and its gap."""

import numpy as np
import pytest

import faultrec
from tests.network import BALANCED, Recorder

SOURCE_OHM, LINE_OHM, CAPACITOR_OHM, LOAD_OHM, EMF_V = 1 + 15j, 6 + 80j, 32.0, 400.0, 187e3
STEPS_PER_SAMPLE = 20


def three_phase_fault(recorder, place, level_v, gap_s=np.inf):
    omega, step_s = 2 * np.pi * recorder.frequency_hz, 1 / (recorder.rate_hz * STEPS_PER_SAMPLE)
    load_a = EMF_V * BALANCED / (SOURCE_OHM + LINE_OHM + LOAD_OHM - 1j * CAPACITOR_OHM)
    waves = np.zeros((2, 3, len(recorder.time_s)))
    for step in range(waves.shape[-1] * STEPS_PER_SAMPLE):
        since_s = step * step_s - recorder.inception_s
        turn = np.exp(1j * omega * since_s)
        emf_v = (EMF_V * BALANCED * turn).real
        if since_s < 0:
            current_a, capacitor_v = (load_a * turn).real, (-1j * CAPACITOR_OHM * load_a * turn).real
            slope = (1j * omega * load_a * turn).real
        else:
            loop_ohm = SOURCE_OHM + place * LINE_OHM + 1
            slope = (emf_v - loop_ohm.real * current_a - capacitor_v) * omega / loop_ohm.imag
            capacitor_v = capacitor_v + (current_a + slope * step_s / 2) * CAPACITOR_OHM * omega * step_s
            capacitor_v = np.clip(capacitor_v, -level_v, level_v) * (since_s < gap_s)
        if step % STEPS_PER_SAMPLE == 0:
            bus_v = emf_v - SOURCE_OHM.real * current_a - SOURCE_OHM.imag * slope / omega
            waves[..., step // STEPS_PER_SAMPLE] = bus_v, current_a
        current_a = current_a + slope * step_s
    return waves


@pytest.mark.parametrize("level_is_stated", [True, False])
@pytest.mark.parametrize(("level_kv", "gap_s"), [(400, np.inf), (70, np.inf), (70, 0.012)])
def test_the_place_is_right_whether_the_varistor_conducts_or_the_gap_fires(tmp_path, level_kv, gap_s, level_is_stated):
    recorder = Recorder(length_s=0.16)
    waves = three_phase_fault(recorder, 0.7, 1000 * level_kv, gap_s)
    capacitor = f"transposed = true\n[[line.capacitors]]\nat_km = 0\nx_ohm = {CAPACITOR_OHM}\n"
    capacitor += f"protective_level_kv = {level_kv}\n" * level_is_stated
    path = recorder.write(tmp_path, waves, line=(LINE_OHM, LINE_OHM), settings=capacitor)  # its phases are uncoupled
    location = faultrec.analyze(path).faults[0].location
    assert location.low_pu < 0.7 < location.high_pu
    assert location.pu == pytest.approx(0.7, abs=0.025)
