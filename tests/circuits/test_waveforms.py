import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultrec.circuits import find_circuits
from faultrec.errors import InputError
from faultrec.settings.model import Wiring
from tests.circuits.build import (
    ABC,
    FAULT_A,
    TIME_S,
    VOLTS,
    amperes,
    channels,
    choose,
    kinds,
    noise,
    record,
    relay,
    volts,
    warned,
    waves,
)

LONG_S = np.arange(2000) / 2000
FLIP_B = np.array([[1], [-1], [1]])
BC_FAULT_A = np.array([0, -1j, 1j]) * FAULT_A[0]


def at(hz, time_s=LONG_S, **fields):
    return relay(volts(hz=hz, time_s=time_s), amperes(hz=hz, time_s=time_s), time_s=time_s, **fields)


@pytest.mark.parametrize("declared", [None, 50.0, 60.0])
@pytest.mark.parametrize(("actual", "nominal"), [(16.7, 16.7), (25, 25), (48.5, 50), (60.4, 60)])
def test_wrongly_declared_or_missing_frequency(actual, nominal, declared):
    circuit = choose(at(actual, frequency_hz=declared))
    assert circuit.nominal_hz == nominal
    assert warned(circuit, "[channels] frequency_hz") == (declared != nominal)


def test_opened_line_rings_at_another_frequency():
    ringing = np.where(LONG_S < 0.2, volts(hz=60, time_s=LONG_S), volts(0, hz=50, time_s=LONG_S))
    circuit = choose(relay(ringing, amperes(hz=60, time_s=LONG_S), time_s=LONG_S, frequency_hz=60))
    assert (circuit.nominal_hz, circuit.warnings) == (60, ())


def test_users_frequency_is_kept_with_a_warning():
    circuit = choose(relay(), frequency_hz=60)
    assert circuit.nominal_hz == 60
    assert warned(circuit, "waveforms are at 50 Hz")


def test_slow_sections_and_gaps():
    time_s = np.concatenate([TIME_S, np.arange(0.3, 1, 0.005), np.arange(1, 5, 0.02), 60 + TIME_S])
    circuit = choose(at(50, time_s))
    assert (circuit.nominal_hz, circuit.doubts, circuit.warnings) == (50, (), ())


def test_record_shorter_than_a_cycle():
    assert choose(at(50, TIME_S[:8])).currents.values.shape == (3, 8)


def test_acb_rotation_keeps_label_order():
    circuit = choose(relay(volts()[[0, 2, 1]], amperes()[[0, 2, 1]]))
    assert (circuit.rotation, circuit.doubts) == ("ACB", ())
    np.testing.assert_array_equal(circuit.currents.values, amperes()[[0, 2, 1]])
    assert choose(record(channels("IA,IC,IB", "A", amperes()))).rotation == "ACB"


def test_acb_rotation_with_no_prefault_data():
    faulted = waves(VOLTS * ABC * [0.1, 1, 1])[[0, 2, 1]]
    assert choose(relay(faulted, waves(FAULT_A))).rotation == "ACB"


def test_users_rotation_against_the_waveforms():
    circuit = choose(relay(), rotation="ACB")
    assert (circuit.rotation, kinds(circuit)) == ("ACB", ["phasing"])


@pytest.mark.parametrize(("made", "name"), [(relay(i=amperes() * FLIP_B), "IB"), (relay(v=volts() * FLIP_B), "VB")])
def test_reversed_ct_or_vt_is_reported_and_not_corrected(made, name):
    circuit = choose(made)
    assert (kinds(circuit), circuit.rotation) == (["polarity"], "ABC")
    assert f'reversed = ["{name}"]' in circuit.doubts[0].message
    np.testing.assert_array_equal(circuit.currents.values[1], made.analog[4].values())
    mended = choose(made, reversed=(name,))
    assert not mended.doubts
    np.testing.assert_array_equal([mended.voltages.values, mended.currents.values], [volts(), amperes()])


def test_one_of_two_cts_reversed():
    assert kinds(choose(record(channels("Ia,Ic", "A", amperes(0)[::2] * [[1], [-1]])))) == ["polarity"]


def test_swapped_current_phases():
    assert kinds(choose(relay(i=amperes()[[0, 2, 1]]))) == ["phasing"]


@pytest.mark.parametrize("fault", [FAULT_A, BC_FAULT_A], ids=["ground", "phase"])
def test_rolled_current_phases(fault):
    made = relay(volts(fault), amperes(fault)[[1, 2, 0]])
    assert kinds(choose(made)) == ["phasing"]
    assert 'currents = ["IC", "IA", "IB"]' in choose(made).doubts[0].message
    assert not choose(made, currents=("IC", "IA", "IB")).doubts


@pytest.mark.parametrize("seed", range(8))
def test_noise_does_not_choose_the_order_of_two_shorted_phases(seed):
    rolled = amperes(BC_FAULT_A)[[1, 2, 0]]
    made = relay(volts(BC_FAULT_A), rolled + np.random.default_rng(seed).standard_normal(rolled.shape))
    assert 'currents = ["IC", "IA", "IB"]' in choose(made).doubts[0].message


def test_voltage_and_current_names_exchanged():
    made = relay(amperes(), volts())
    assert "exchanged" in choose(made).doubts[0].message
    mended = choose(made, voltages=("IA", "IB", "IC"), currents=("VA", "VB", "VC"))
    np.testing.assert_array_equal(mended.currents.values, amperes())
    assert not mended.doubts


def test_clipping():
    circuit = choose(relay(i=amperes().clip(-3000, 3000).round()))
    assert kinds(circuit) == ["clipping"]
    assert "peaks of IA are" in circuit.doubts[0].message


@pytest.mark.parametrize(
    ("made", "kind"),
    [
        (relay(i=amperes() * [[1], [0], [1]]), "dead_channel"),
        (relay(v=volts() * [[1], [0], [1]]), "dead_channel"),
        (relay(v=noise(1)), "no_voltages"),
        (relay(i=amperes() * [[1], [0.5], [1]]), "unequal_channel"),
        (relay(i=amperes() * [[1], [1], [1.5]]), "unequal_channel"),
        (relay(v=volts() * [[3**-0.5], [1], [1]]), "unequal_channel"),
    ],
)
def test_dead_or_unequal_channel(made, kind):
    assert kinds(choose(made)) == [kind]


def test_phases_as_unequal_as_a_line_makes_them_raise_no_doubt():
    assert kinds(choose(relay(i=amperes() * [[1], [0.9], [1]], v=volts() * [[1.03], [1], [1]]))) == []


SOUND = {
    "no load": relay(i=amperes(load=0) + noise(1)),
    "phase fault with no load": relay(volts(BC_FAULT_A), amperes(BC_FAULT_A, load=0)),
    "importing": relay(i=amperes(load=-300)),
    "charging current only": relay(i=amperes(load=40j)),
    "fault behind": relay(i=-amperes()),
    "weak infeed": relay(i=amperes(np.full(3, FAULT_A[0] / 5))),
    "current-limited converter": relay(i=amperes(100j * ABC)),
    "uneven load": relay(i=amperes() * [[1.3], [0.7], [1]]),
    "isolated earth fault throughout": relay(waves(VOLTS * (ABC - 1)), amperes(0)),
    "solid earth fault throughout": relay(waves(VOLTS * ABC * [0, 1, 1]), waves(300 * ABC + FAULT_A)),
    "pole opens": relay(i=amperes() * np.where(TIME_S < 0.2, 1, [[0], [1], [1]])),
    "coarse steps": relay(i=(amperes(0) / 50).round() * 50),
    "held samples": relay(i=amperes()[:, ::4].repeat(4, axis=1)),
}


@pytest.mark.parametrize("made", SOUND.values(), ids=SOUND)
def test_sound_record_raises_no_doubt(made):
    circuit = choose(made)
    assert (circuit.doubts, circuit.rotation, circuit.nominal_hz) == ((), "ABC", 50)


NAMES = st.sampled_from(["IA", "IB", "IC", "VA", "VB", "VC", "VAB", "VBC", "I1", "I3", "", "Iв", "²kV"]) | st.text(
    max_size=8
)
ROWS = st.sampled_from([*volts(), *amperes(), *noise(1), TIME_S * 0, TIME_S * np.nan, volts()[0] * 1e30])


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(
    st.lists(st.tuples(NAMES, st.sampled_from(["V", "A", "kA", "", "pu"]), ROWS), max_size=6),
    st.lists(ROWS, min_size=6, max_size=6),
    st.sampled_from([1, 2, 5, 45, 85, 125, 600]),
)
def test_listing_and_choice_agree_on_any_channels(extras, rows, samples):
    listed = [*extras, *zip(["VA", "VB", "VC", "IA", "IB", "IC"], "VVVAAA", rows, strict=True)]
    sets = [channels(name.replace(",", ""), unit, [row[:samples]]) for name, unit, row in listed]
    made = record(*sets, time_s=TIME_S[:samples])
    chosen = [each for each in find_circuits(made, Wiring()) if each.chosen]
    if chosen:
        circuit = choose(made)
        assert (circuit.currents.ids, circuit.currents.values.shape) == (chosen[0].currents, (3, samples))
    else:
        with pytest.raises(InputError):
            choose(made)
