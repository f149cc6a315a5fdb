"""A plant whose current is set outright, stage by stage, so that every measurement has a known answer."""

import numpy as np
import pytest

import faultrec
from faultrec.report.measurements import plant_sentences
from faultrec.symmetrical import TO_PHASES
from tests.network import Z0, Z1, Network, Recorder

VOLTS, LOAD_A, INCEPTION_S, CLEARED_S = 132e3, 400.0, 0.08, 0.2
TRANSFORMER_OHM = 30j
CEASED = 0.0


def healthy(share=1.0):
    return TO_PHASES @ [0, VOLTS, 0], TO_PHASES @ [0, share * LOAD_A, 0]


def faulted(i1_a, i2_a=0.0, place=1.4):
    """A bolted AG fault. The grid holds the sequence voltages at the fault, and the transformer gives I0."""
    v0, v1, v2 = VOLTS * np.array([-0.3, 0.65, -0.35])
    i0 = -v0 / (TRANSFORMER_OHM + place * Z0)
    currents = np.array([i0, i1_a, i2_a])
    return TO_PHASES @ ([v0, v1, v2] + place * np.array([Z0, Z1, Z1]) * currents), TO_PHASES @ currents


def fault_of(tmp_path, *stages, length_s=0.6, turn=1, line=(Z1, Z0), **header):
    recorder = Recorder(length_s=length_s, noise=0.001)
    waves = recorder.stages((0, healthy()), *stages) * np.array([1, turn])[:, None, None]
    return faultrec.analyze(recorder.write(tmp_path, waves, line=line, **header)).faults[0]


def ramp(start_s, duration_s, low=0.0, high=1.0):
    return [(start_s + duration_s * step, healthy(low + (high - low) * step)) for step in np.linspace(0, 1, 101)]


def test_active_and_reactive_current_and_i2(tmp_path):
    v, i = during = faulted(200 - 350j, 80 + 60j)
    (_, v1, v2), (_, i1, i2) = (np.linalg.solve(TO_PHASES, phases) for phases in (v, i))
    fault = fault_of(tmp_path, (INCEPTION_S, during), (CLEARED_S, healthy()))
    plant, lag = fault.plant, np.angle(v1 / i1)
    assert (plant.v1_pu, plant.v2_pu) == pytest.approx((abs(v1) / VOLTS, abs(v2) / VOLTS), abs=0.005)
    assert (plant.active_before_a, plant.reactive_before_a) == pytest.approx((LOAD_A, 0), abs=2)
    assert (plant.active_a, plant.reactive_a) == pytest.approx(abs(i1) * np.array([np.cos(lag), np.sin(lag)]), abs=3)
    assert (plant.i2_a, plant.i2_angle_deg) == pytest.approx((100, np.angle(i2 / v2, deg=True)), abs=2)
    assert plant.power_before_w == pytest.approx(3 * VOLTS * LOAD_A, rel=0.005)
    assert (plant.ceased_s, plant.recovered, fault.plant_dropped_out) == (None, True, False)


@pytest.mark.parametrize("delay_s", [0.01, 0.04])
def test_time_to_respond(tmp_path, delay_s):
    stages = (INCEPTION_S, faulted(LOAD_A)), (INCEPTION_S + delay_s, faulted(200 - 350j)), (CLEARED_S, healthy())
    assert delay_s <= fault_of(tmp_path, *stages).plant.response_s <= delay_s + 0.01


@pytest.mark.parametrize("line", [(Z1, Z0), None])
def test_cessation_for_a_fault_elsewhere_and_a_ramp_back(tmp_path, line):
    stages = (INCEPTION_S, faulted(LOAD_A)), (INCEPTION_S + 0.012, faulted(CEASED)), (CLEARED_S, healthy(0))
    fault = fault_of(tmp_path, *stages, *ramp(0.3, 0.4), length_s=0.9, line=line)
    plant = fault.plant
    assert (plant.ceased_s, plant.resumed_s) == pytest.approx((0.012, 0.5 - INCEPTION_S), abs=0.006)
    assert plant.recovery_s == pytest.approx(0.66 - CLEARED_S, abs=0.015)
    assert fault.plant_dropped_out
    assert "It ceased to give current after 1" in " ".join(plant_sentences(plant))


@pytest.mark.parametrize(
    ("after", "length_s", "recovered"),
    [
        ([(CLEARED_S, healthy(0.5))], 0.6, False),
        ([(CLEARED_S, healthy(0.5))], 0.3, None),
        (ramp(CLEARED_S, 0.8, low=0.5), 0.6, None),
        (ramp(CLEARED_S, 8.0, low=0.5), 0.6, False),
    ],
    ids=["stays low", "too soon to say", "on its way", "too slow a ramp"],
)
def test_power_that_is_not_back(tmp_path, after, length_s, recovered):
    fault = fault_of(tmp_path, (INCEPTION_S, faulted(200 - 350j)), *after, length_s=length_s)
    assert (fault.plant.recovered, fault.plant_dropped_out) == (recovered, recovered is False)
    assert 0.49 < fault.plant.power_after_w / fault.plant.power_before_w < 0.8


@pytest.mark.parametrize("line", [(Z1, Z0), None])
def test_its_own_line_opening_is_no_cessation(tmp_path, line):
    fault = fault_of(tmp_path, (INCEPTION_S, faulted(200 - 350j, place=0.4)), (0.15, healthy(0)), line=line)
    assert (fault.plant.ceased_s, fault.plant.recovered, fault.plant_dropped_out) == (None, None, False)


def test_a_trip_for_a_fault_elsewhere_is_not_laid_on_the_plant(tmp_path):
    trip = [("TRIP", Recorder(length_s=0.6).time_s >= 0.11)]
    fault = fault_of(tmp_path, (INCEPTION_S, faulted(200 - 350j)), (0.15, healthy(0)), digital=trip)
    assert (fault.on_line, fault.plant.ceased_s, fault.plant_dropped_out) == (False, None, False)


def test_a_plant_at_the_far_end_is_seen_through_the_line(tmp_path):
    fault = fault_of(tmp_path, (INCEPTION_S, faulted(400 - 200j)), (CLEARED_S, healthy(0.4)), turn=-1, line=None)
    assert (fault.direction, fault.plant.at_far_end, fault.plant_dropped_out) == ("reverse", True, True)
    assert fault.plant.reactive_a > 150


@pytest.mark.parametrize("charging", [0, 0.08j, 0.3j])
def test_the_far_breakers_opening_is_not_laid_on_the_plant_there(tmp_path, charging):
    quiet = [("TRIP", np.zeros(len(Recorder(length_s=0.6).time_s), bool))]
    stages = (INCEPTION_S, faulted(400 - 200j)), (CLEARED_S, healthy()), (0.26, healthy(charging))
    fault = fault_of(tmp_path, *stages, turn=-1, line=None, digital=quiet)
    assert (fault.plant.at_far_end, fault.plant.ceased_s, fault.plant_dropped_out) == (True, None, False)


def test_a_current_that_swings_on_is_not_timed(tmp_path):
    swings = [(INCEPTION_S + t, faulted(300 - 300j + 150 * np.exp(100j * t))) for t in np.arange(0, 0.12, 0.001)]
    fault = fault_of(tmp_path, *swings, (CLEARED_S, healthy()))
    assert (fault.plant.settled, fault.plant.response_s) == (False, None)


def test_machines_are_no_plant(analysed):
    assert analysed(Network("AG", 1.3)).faults[0].plant is None


@pytest.mark.parametrize("has_trip_channel", [True, False])
def test_a_late_stop_is_the_plants_only_if_the_record_shows_that_nothing_tripped(tmp_path, has_trip_channel):
    never = Recorder(length_s=0.6).time_s < 0
    digital = [("TRIP", never), ("52A", ~never)] * has_trip_channel
    fault = fault_of(tmp_path, (INCEPTION_S, faulted(200 - 350j)), (0.15, healthy(0)), digital=digital)
    assert (fault.on_line, fault.plant_dropped_out) == (False, has_trip_channel)
