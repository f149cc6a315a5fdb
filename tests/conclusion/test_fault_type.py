"""Types that are easily mistaken are right, or are left open with the reason."""

import numpy as np
import pytest

import faultrec
from tests.built_line import BuiltLine, Section, Source
from tests.network import BALANCED, Z1, Network, Recorder
from tests.random_lines import random_case

RECORDER = Recorder(noise=0.0005)
HEALTHY = np.array(Network().phasors(False)[0])


def recorded(state):
    return RECORDER.stages((0, HEALTHY), (0.08, state), (0.18, HEALTHY))


def faulted(*args, **changes):
    return np.array(Network(*args, **changes).phasors(True)[0])


@pytest.mark.parametrize("kind", ["AB", "BC", "CA"])
@pytest.mark.parametrize("tower", ["flat", "vertical"])
def test_the_zero_sequence_that_a_line_induces_is_no_path_to_ground(tmp_path, tower, kind):
    plant = Source(1 + 90j, 0.5 + 15j, 10.0, 200 * np.exp(-0.8j))
    line = BuiltLine((Section(120.0, tower),), sources=(plant, Source())).faulted(kind, 10.0)
    assert faultrec.analyze(line.write(tmp_path)).faults[0].type in (kind, None)


@pytest.mark.parametrize("kind", ["ABG", "BCG", "CAG"])
def test_a_slight_path_to_ground_is_known_by_its_angle(analysed, kind):
    assert analysed(Network(kind, 0.1, ground_ohm=130, arc_ohm=0.1), RECORDER).faults[0].type == kind


@pytest.mark.parametrize(("kind", "reason"), [("BG", "delta-star"), ("BCG", "BC and BCG")])
def test_a_ground_fault_whose_zero_sequence_does_not_arrive_is_left_open(analysed, kind, reason):
    state = faulted(kind, 0.1)
    (fault,) = analysed(recorded(state - state.mean(axis=1, keepdims=True)), RECORDER).faults
    assert fault.type is None
    assert any(reason in text for text in fault.unsettled)


@pytest.mark.parametrize("kind", ["AG", "CG", "BCG"])
def test_an_end_with_no_earth_gets_type_and_direction_from_the_negative_sequence(analysed, kind):
    (fault,) = analysed(Network(kind, 0.8, 2, 0.1, near=(0.1 * Z1, 1e5j)), RECORDER).faults
    assert (fault.type, fault.direction) == (kind, "forward")


@pytest.mark.parametrize("turn_deg", [-35, 0, 35])
@pytest.mark.parametrize("phase", [0, 1, 2])
def test_on_an_unearthed_system_the_neutral_moves_away_from_the_faulted_phase(analysed, phase, turn_deg):
    turn = np.radians(turn_deg)
    state = HEALTHY[0] - HEALTHY[0, phase] * np.cos(turn) * np.exp(1j * turn), HEALTHY[1]
    (fault,) = analysed(recorded(state), RECORDER).faults
    assert (fault.type, fault.direction) == ("ABC"[phase] + "G", None)


def ringing(recorder, source_ohm, line_ohm, capacitor_ohm, load_a=400):
    """A three-phase fault beyond a series capacitor: the loop's steady current and its two natural modes."""
    omega, loop_ohm = 2 * np.pi * recorder.frequency_hz, source_ohm + line_ohm
    rates = np.append(1j * omega, np.roots([loop_ohm.imag / omega, loop_ohm.real, capacitor_ohm * omega]))
    fault_a = 132e3 / (loop_ohm - 1j * capacitor_ohm)
    # The current, and the capacitor's charge, carry on from the load's.
    modes_a = np.linalg.solve([[1, 1], 1 / rates[1:]], (load_a - fault_a) * np.array([1, 1 / rates[0]]))
    since_s = recorder.time_s - recorder.inception_s
    during = (since_s >= 0) & (since_s < recorder.duration_s)
    parts_a = np.where(during, np.append(fault_a, modes_a)[:, None], [[load_a], [0], [0]])
    parts_a = parts_a * np.exp(rates[:, None] * since_s)
    v = 132e3 * np.exp(1j * omega * since_s) - (source_ohm.real + source_ohm.imag * rates / omega) @ parts_a
    return np.sqrt(2) * (np.array([v, parts_a.sum(axis=0)])[:, None] * BALANCED[:, None]).real


@pytest.mark.parametrize("duration_s", [0.035, 0.06, 0.1])
@pytest.mark.parametrize("capacitor_ohm", [10, 20, 30, 40])
def test_a_capacitors_subsynchronous_current_leaves_a_three_phase_fault_one(analysed, capacitor_ohm, duration_s):
    recorder = Recorder(duration_s=duration_s)
    waves = ringing(recorder, 1 + 15j, 3 + 40j, capacitor_ohm)
    assert [fault.type for fault in analysed(waves, recorder).faults] == ["ABC"]


def test_a_weak_network_is_not_called_a_converter(analysed):
    (fault,) = analysed(Network("BC", near=(8 * Z1, 8 * Z1), load_angle_deg=45), RECORDER).faults
    assert (fault.terminal.kind, "converter" in fault.terminal.evidence) == (None, False)


def test_a_terminal_that_takes_power_is_not_called_a_converter(analysed):
    network = Network("ABC", arc_ohm=2, load_angle_deg=-8, converter_a=400 * np.exp(-0.9j))
    terminal = analysed(network, RECORDER).faults[0].terminal
    assert (terminal.kind, "motors" in terminal.evidence) == (None, True)


@pytest.mark.parametrize(("family", "seed"), [("tapped", 126), ("cable", 123)])
def test_a_converter_that_lifts_the_voltage_does_not_add_a_phase(tmp_path, family, seed):
    case = random_case(family, seed)
    assert {faultrec.analyze(path).faults[0].type for path in case.write(tmp_path)[:2]} == {case.line.fault.type}
