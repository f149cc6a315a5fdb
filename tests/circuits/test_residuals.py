"""A residual current in place of one phase's, or of all three."""

import numpy as np
import pytest

from tests.circuits.build import ABC, FAULT_A, LOAD_A, amperes, channels, choose, record, volts, warned, waves

CURRENTS = amperes()
RESIDUAL = CURRENTS.sum(axis=0)


def relay(ids, rows, *more, **fields):
    return record(channels("VA,VB,VC", "V", volts()), channels(ids, "A", rows, **fields), *more)


@pytest.mark.parametrize("absent", range(3))
@pytest.mark.parametrize(
    "names",
    ["IA,IB,IC,IN", "IL1,IL2,IL3,3I0", "IR,IS,IT,IE", "Bay3 I_R,Bay3 I_S,Bay3 I_T,Bay3 I_N", "Ia,Ib,Ic,Current N"],
)
def test_the_third_phase_is_the_residual_less_the_other_two(names, absent):
    kept = [k for k in range(4) if k != absent]
    circuit = choose(relay(",".join(names.split(",")[k] for k in kept), np.array([*CURRENTS, RESIDUAL])[kept]))
    np.testing.assert_allclose(circuit.currents.values, CURRENTS, atol=1e-6)
    assert circuit.currents.has_zero_sequence
    assert warned(circuit, f"Phase {'ABC'[absent]}'s current is not recorded")
    assert not circuit.doubts


@pytest.mark.parametrize("gain", [-1, 3, -3])
def test_a_fault_on_a_recorded_phase_shows_the_residuals_sign_and_size(gain):
    circuit = choose(relay("IA,IC,I0", [CURRENTS[0], CURRENTS[2], RESIDUAL / gain]))
    np.testing.assert_allclose(circuit.currents.values, CURRENTS, atol=1e-6)
    assert warned(circuit, f"multiplied by {gain}")


def test_the_residual_has_a_ratio_of_its_own():
    phases = channels("IA,IC", "A", CURRENTS[[0, 2]] / 400, primary=2000, secondary=5, is_secondary=True)
    circuit = choose(relay("IN", [RESIDUAL / 100], phases, primary=100, secondary=1, is_secondary=True))
    np.testing.assert_allclose(circuit.currents.values, CURRENTS, atol=1e-6)


def test_sequence_currents_are_no_second_circuit():
    third = FAULT_A[0] / 3
    parts = waves(np.array([LOAD_A, 0, 0]), third + 0 * ABC)
    circuit = choose(relay("I1,I2,I0", parts, channels("IA,IB,IC", "A", CURRENTS)))
    assert (circuit.currents.ids, circuit.others) == (("IA", "IB", "IC"), ())


@pytest.mark.parametrize(("name", "wiring"), [("IN", {}), ("3Io", {}), ("I4", {"currents": ("I4",)})])
def test_the_residual_alone_gives_the_zero_sequence(name, wiring):
    circuit = choose(relay(name, [RESIDUAL]), **wiring)
    assert circuit.currents.residual_only
    np.testing.assert_allclose(circuit.currents.values, [RESIDUAL / 3] * 3, atol=1e-6)
    assert warned(circuit, f"{name} is the only current")
