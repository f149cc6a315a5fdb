from dataclasses import replace

import numpy as np
import pytest

import faultrec
from tests.network import TYPES, Z0, Z1, Network, Recorder

# Another rate, another first sample and a clock that is off by no whole number of cycles.
FAR = Recorder().far(rate_hz=1440, inception_s=0.0637, clock_error_s=0.3141)
CONVERTER_A = 450 * np.exp(-0.6j)


@pytest.mark.parametrize("converter_a", [None, CONVERTER_A])
@pytest.mark.parametrize("kind", TYPES)
def test_two_unsynchronised_ends_give_the_true_place(analysed, kind, converter_a):
    network = Network(kind, 0.73, ground_ohm=40, arc_ohm=3, converter_a=converter_a, far=(3 + 9j, 8 + 20j))
    (fault,) = analysed(network, far=FAR).faults
    assert (fault.type, fault.on_line, fault.zone1, fault.location.method) == (kind, True, True, "two_ended")
    assert fault.location.pu == pytest.approx(0.73, abs=5e-4)
    assert fault.location.high_pu - fault.location.low_pu < 0.05
    assert fault.both_ends.clock_offset_s == pytest.approx(0.3141, abs=2e-5)


@pytest.mark.parametrize(("kind", "ohm"), [("BG", 25), ("CAG", 25), ("BC", 4), ("ABC", 2)])
def test_two_ends_measure_the_fault_resistance(analysed, kind, ohm):
    network = Network(kind, ground_ohm=25, arc_ohm=0 if kind == "BG" else 2)
    assert analysed(network, far=FAR).faults[0].location.resistance_ohm == pytest.approx(ohm, rel=0.01)


def test_the_voltage_profiles_meet_at_the_fault(analysed):
    profiles = analysed(Network(place=0.3, ground_ohm=20), far=FAR).faults[0].location.profiles
    assert profiles.place_pu[np.abs(profiles.local_v - profiles.remote_v).argmin()] == pytest.approx(0.3)


@pytest.mark.parametrize("line", [(Z1, Z0), None])
@pytest.mark.parametrize(("x", "on_line"), [(-0.001, False), (0.01, True), (0.99, True), (1.001, False)])
def test_the_currents_settle_which_side_of_a_bus_the_fault_is(analysed, x, on_line, line):
    assert analysed(Network(place=x, ground_ohm=10), far=FAR, line=line).faults[0].on_line is on_line


@pytest.mark.parametrize("line", [(Z1, Z0), None])
def test_a_through_fault_shows_the_lines_impedance(analysed, line):
    both = analysed(Network(place=1.05), far=FAR, line=line).faults[0].both_ends
    assert both.z1.z_ohm == pytest.approx(Z1, rel=0.01)
    assert both.z0.z_ohm == pytest.approx(Z0, rel=0.01)


def test_wrong_line_data_is_exposed_and_does_not_move_the_fault(analysed):
    (fault,) = analysed(Network("BC", 0.3, arc_ohm=1), far=FAR, line=(0.8 * Z1, Z0)).faults
    assert [caution.kind for caution in fault.cautions] == ["line_data"]
    assert fault.both_ends.z1.z_ohm == pytest.approx(Z1, rel=0.01)
    assert fault.location.pu == pytest.approx(0.3, abs=0.002)


def test_the_far_end_shows_a_ground_current_too_slight_for_this_one(analysed):
    network = Network("BCG", 0.95, ground_ohm=150, arc_ohm=0.1, near=(0.5 * Z1, 0.02 * Z0), far=(0.4 * Z1, 0.2 * Z0))
    assert analysed(network).faults[0].type == "BC"
    assert analysed(network, far=FAR).faults[0].type == "BCG"


BASE = Network(ground_ohm=5)


@pytest.mark.parametrize(
    ("recorder", "other", "reason"),
    [
        (replace(FAR, end=0), BASE, "same end"),
        (FAR, replace(BASE, type="BG"), "different phases"),
        (FAR, replace(BASE, load_angle_deg=14), "do not cancel"),
        (FAR, replace(BASE, type=None), "no fault"),
        (FAR, replace(BASE, volts=76e3), "healthy voltages"),
        (replace(FAR, frequency_hz=49.8), BASE, "49.80 Hz"),
        (replace(FAR, clock_error_s=86400), replace(BASE, place=0.1, ground_ohm=40), "no line fits"),
    ],
)
def test_records_that_are_not_one_event_from_opposite_ends_are_refused(tmp_path, recorder, other, reason):
    local, remote = Recorder().write(tmp_path, BASE), recorder.write(tmp_path, other, "other")
    with pytest.raises(faultrec.InputError, match=reason):
        faultrec.analyze(local, remote=remote)


def test_all_three_cts_reversed_at_one_end_is_refused_not_read_as_a_fault_on_the_line(tmp_path):
    through = replace(BASE, place=1.05)
    remote = FAR.write(tmp_path, FAR.waves(through) * np.array([1, -1])[:, None, None])
    with pytest.raises(faultrec.InputError, match="reversed"):
        faultrec.analyze(Recorder().write(tmp_path, through), remote=remote)
