"""A CT stepped through time, with remanence and a sharp knee where the restoration assumes a smooth one."""

import numpy as np
import pytest

from tests.network import Network, Recorder
from tests.transient_network import transient_waves

EXACT = "z1_error_pct = 0\nz0_error_pct = 0\n"
RECORDER = Recorder(rate_hz=3200, length_s=0.16, phase_deg=-90)


def through_a_ct(current, knee, remanence, burden_deg):
    """The knee's flux is in units of what the steady fault current would need."""
    angle_step, peak_a = 2 * np.pi * 50 / RECORDER.rate_hz, np.ptp(current[-64:]) / 2
    resistance, reactance = np.cos(np.radians(burden_deg)) * angle_step, np.sin(np.radians(burden_deg))
    flux, last, delivered = remanence * knee, current[0] / peak_a, []
    for primary in current / peak_a:
        unsaturated = flux + resistance * (primary + last) / 2 + reactance * (primary - last)
        lost = np.sign(unsaturated) * max(abs(unsaturated) - knee, 0) / (0.05 + resistance / 2 + reactance)
        flux, last = unsaturated - (resistance / 2 + reactance) * lost, primary - lost
        delivered.append(last * peak_a)
    return delivered


def saturated(network, *ct):
    waves = transient_waves(network, RECORDER)
    waves[1, 0] = through_a_ct(waves[1, 0], *ct)
    return waves


@pytest.mark.parametrize("burden_deg", [0, 10, 30])
@pytest.mark.parametrize(("knee", "remanence"), [(0.8, 0), (2, 0), (3, 0.5)])
@pytest.mark.parametrize("kind", ["AG", "AB"])
def test_the_interval_holds_the_true_place(analysed, kind, knee, remanence, burden_deg):
    waves = saturated(Network(kind, 0.4, 1, 0.2), knee, remanence, burden_deg)
    (fault,) = analysed(waves, RECORDER, settings=EXACT).faults
    assert fault.type == kind
    assert fault.location.low_pu < 0.4 < fault.location.high_pu


@pytest.mark.parametrize("burden_deg", [0, 13, 34])
def test_the_lost_current_is_put_back(analysed, burden_deg):
    (fault,) = analysed(saturated(Network("AG", 0.4, 1), 2, 0, burden_deg), RECORDER, settings=EXACT).faults
    assert "puts back the lost current" in fault.cautions[0].message
    assert fault.location.pu == pytest.approx(0.4, abs=0.005)
    assert fault.zone1
