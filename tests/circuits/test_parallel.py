from dataclasses import replace

import numpy as np
import pytest

from faultrec.circuits import choose_circuit
from faultrec.errors import InputError
from faultrec.settings.model import Wiring
from faultrec.signals.waveforms import even_waveforms
from tests.circuits.build import FAULT_A, LOAD_A, amperes, channels, choose, noise, record, volts, warned

SISTER = amperes(-0.3 * FAULT_A)
RESIDUAL = SISTER.sum(axis=0)


def relay_with(name, values=RESIDUAL, unit="A", **fields):
    own = channels("IA,IB,IC,IN", "A", [*amperes(), amperes().sum(axis=0)])
    return record(channels("VA,VB,VC", "V", volts()), own, channels(name, unit, [values], **fields))


def station(**currents):
    bays = (channels(f"{name} IA,{name} IB,{name} IC", "A", rows) for name, rows in currents.items())
    return record(channels("Bus VA,Bus VB,Bus VC", "V", volts()), *bays)


def unaided(record):
    return choose_circuit(record, Wiring(), double_circuit=True)


def test_a_named_channel_is_scaled_by_its_own_ratio_and_may_be_reversed():
    written = relay_with("I4", -RESIDUAL / 400, primary=2000, secondary=5, is_secondary=True)
    circuit = choose(written, parallel_residual="I4", reversed=("I4",))
    np.testing.assert_allclose(circuit.parallel_residual, RESIDUAL, atol=1e-6)
    assert not circuit.warnings


@pytest.mark.parametrize("name", ["IA", "VB", "IX"])
def test_a_named_channel_must_be_another_current(name):
    with pytest.raises(InputError, match="parallel_residual names"):
        choose(relay_with("I4"), parallel_residual=name)


@pytest.mark.parametrize("name", ["IN_PAR", "IM", "I Mutual", "3I0п", "IN//", "INpar", "邻线零序电流"])
def test_a_channel_called_parallel_is_found_on_a_double_circuit_only(name):
    circuit = unaided(relay_with(name, RESIDUAL / 1000, "kA"))
    np.testing.assert_allclose(circuit.parallel_residual, RESIDUAL, atol=1e-6)
    assert warned(circuit, f"{name} is taken as the parallel")
    assert choose(relay_with(name)).parallel_residual is None


@pytest.mark.parametrize(
    ("name", "values"), [("IM", noise(2)[0]), ("IM", amperes().sum(axis=0)), ("IP", RESIDUAL), ("IN2", RESIDUAL)]
)
def test_an_idle_input_and_other_residuals_are_not_taken(name, values):
    assert unaided(relay_with(name, values)).parallel_residual is None


def test_the_sister_circuit_has_the_same_name_and_load():
    circuit = unaided(station(Quarry1=amperes(-0.5 * FAULT_A), Harbour1=amperes(), Harbour2=SISTER))
    np.testing.assert_allclose(circuit.parallel_residual, RESIDUAL, atol=1e-6)
    assert warned(circuit, "Harbour2 IA + Harbour2 IB + Harbour2 IC")


@pytest.mark.parametrize(
    "others",
    [
        {"Line2": amperes(-0.3 * FAULT_A, load=0.6 * LOAD_A)},
        {"Line2": 1.01 * amperes()},
        {"Quarry": SISTER},
        {"Line2": SISTER, "Line3": SISTER},
    ],
    ids=["another load", "a second CT", "another name", "two that fit"],
)
def test_no_other_feeder_is_taken_for_the_sister(others):
    assert unaided(station(Line1=amperes(), **others)).parallel_residual is None


@pytest.mark.parametrize(
    ("name", "is_taken"), [("Harbour 2 IN", True), ("Harbour 1 IN", False), ("Quarry 2 IN", False)]
)
def test_a_sister_may_have_only_its_residual_recorded(name, is_taken):
    written = station(**{"Harbour 1": amperes()})
    circuit = unaided(replace(written, analog=(*written.analog, *channels(name, "A", [RESIDUAL]))))
    assert (circuit.parallel_residual is not None) == is_taken


def test_it_follows_the_currents_onto_their_grid_unless_it_has_a_hole():
    circuit = unaided(relay_with("IM"))
    late = replace(circuit, voltages=replace(circuit.voltages, skew_s=(1e-4, 1e-4, 1e-4)))
    np.testing.assert_allclose(even_waveforms(late, "r").parallel_residual, RESIDUAL, atol=1e-6)
    holed = np.where((circuit.time_s > 0.12) & (circuit.time_s < 0.14), np.nan, RESIDUAL)
    waveforms = even_waveforms(replace(circuit, parallel_residual=holed), "r")
    assert waveforms.parallel_residual is None
    assert waveforms.usable.all()
