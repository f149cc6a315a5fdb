from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from faultrec.circuits import find_circuits
from faultrec.errors import InputError
from faultrec.settings.model import ChannelGroup, Wiring
from tests.circuits.build import FAULT_A, amperes, channels, choose, kinds, noise, record, relay, volts, warned


def bay(name, rows, quantity="I", **fields):
    return channels(
        ",".join(f"{name} {quantity}{phase}" for phase in "ABC"), {"I": "A", "V": "V"}[quantity], rows, **fields
    )


def station():
    return record(bay("Bus", volts(), "V"), bay("North", amperes(-FAULT_A / 2)), bay("Harbour", amperes()))


def test_fault_on_the_second_circuit():
    circuit = choose(station())
    assert (circuit.name, circuit.others) == ("Harbour", ("North",))
    assert [(each.name, each.chosen) for each in find_circuits(station(), Wiring())] == [
        ("North", False),
        ("Harbour", True),
    ]


def test_same_current_through_a_bus_goes_to_the_line_with_the_fault_ahead():
    assert choose(record(bay("Bus", volts(), "V"), bay("In", -amperes()), bay("Out", amperes()))).name == "Out"


def test_heavy_load_is_not_a_fault():
    assert choose(record(bay("Busy", amperes(0, load=5000)), bay("Faulted", amperes(FAULT_A / 5)))).name == "Faulted"


def test_circuits_are_compared_in_primary_amperes():
    small = bay("Small", amperes() / 100, primary=50, secondary=5, is_secondary=True)
    large = bay("Large", amperes() / 2000, primary=2000, secondary=1, is_secondary=True)
    assert choose(record(small, large)).name == "Large"


@pytest.mark.parametrize("other", ["REM1", "对侧", "REATOR", "Bus Coupler", "母联", "Trafo 1"])
def test_remote_reactor_coupler_and_transformer_currents_give_way(other):
    assert choose(record(bay(other, amperes(2 * FAULT_A)), bay("Harbour", amperes()))).name == "Harbour"


def test_remote_end_marked_by_one_letter():
    far = channels("IAR,IBR,ICR", "A", amperes(10 * FAULT_A)) + channels("VAR,VBR,VCR", "V", volts(2 * FAULT_A))
    circuit = choose(record(far, relay().analog))
    assert (circuit.currents.ids[0], circuit.voltages.ids[0]) == ("IA", "VA")


@pytest.mark.parametrize("rows", [noise(75e3), noise(1) + 75e3], ids=["noisy", "stuck"])
def test_unused_input_that_reads_75_ka(rows):
    circuit = choose(record(channels("IAX,IBX,ICX", "A", rows), channels("IAW,IBW,ICW", "A", amperes())))
    assert (circuit.currents.ids[0], circuit.doubts) == ("IAW", ())


def test_duplicate_ids():
    made = record(relay(i=amperes(0)).analog, relay().analog)
    for circuit in choose(made), choose(made, currents=("IA", "IB", "IC"), voltages=("VA", "VB", "VC")):
        assert (circuit.currents.positions, circuit.voltages.positions) == ((9, 10, 11), (6, 7, 8))
    assert choose(made, circuit="1").currents.positions == (3, 4, 5)


def test_both_line_ends_in_one_record_gives_the_first():
    near = bay("M", volts(), "V") + bay("M", amperes(FAULT_A / 4))
    far = bay("N", volts(FAULT_A / 5), "V") + bay("N", amperes())
    assert choose(record(near, far)).name == "M"


def test_line_side_voltages_by_name():
    made = record(
        bay("North", volts(), "V"),
        bay("Bus", volts(), "V"),
        bay("Harbour", volts(), "V"),
        station().analog[3:],
        bay("South", amperes(0)),
    )
    assert [each.voltages[0] for each in find_circuits(made, Wiring())] == ["North VA", "Harbour VA", "Bus VA"]


def test_voltages_by_circuit_field():
    first, second = channels("V1,V2,V3", "V", volts(), circuit="x"), channels("U1,U2,U3", "V", volts(), circuit="y")
    assert choose(record(first, second, channels("I1,I2,I3", "A", amperes(), circuit="y"))).voltages.ids[0] == "U1"


def test_voltages_of_another_level_are_not_paired():
    made = record(bay("220kV Bus", volts(), "V"), bay("230 kV North", amperes(0)), bay("35kV Feeder", amperes()))
    assert [each.voltages[:1] for each in find_circuits(made, Wiring())] == [("220kV Bus VA",), ()]


def test_dead_voltage_input_is_passed_over():
    made = record(channels("VAY,VBY,VCY", "V", noise(5)), channels("VAZ,VBZ,VCZ", "V", volts()), bay("L", amperes()))
    assert choose(made).voltages.ids[0] == "VAZ"


def test_split_bus_is_told_by_the_sag_with_a_warning():
    circuit = choose(record(bay("Bus 1", volts(0), "V"), bay("Bus 2", volts(), "V"), bay("Line 1", amperes())))
    assert circuit.voltages.ids[0] == "Bus 2 VA"
    assert warned(circuit, "[channels] voltages")


def test_side_file_pairs_and_names_a_circuit():
    made = record(bay("Bus 1", volts(), "V"), bay("Bus 2", volts(), "V"), channels("p,q,k", "A", amperes()))
    circuit = choose(made, [ChannelGroup("Harbour", (6, 7, 8), (3, 4, 5)), ChannelGroup("Stale", (0, 1, 99), ())])
    assert (circuit.name, circuit.voltages.positions, circuit.others) == ("Harbour", (3, 4, 5), ())
    assert not circuit.warnings


@pytest.mark.parametrize("wanted", ["North", "north", "1", "North IB", "nor"])
def test_circuit_by_name_number_or_current(wanted):
    assert choose(station(), circuit=wanted).name == "North"


@pytest.mark.parametrize(
    ("wiring", "message"),
    [
        ({"circuit": "Harbor"}, 'nearest is "Harbour"'),
        ({"circuit": "r"}, "several circuits"),
        ({"currents": ("Nort IA", "North IB", "North IC")}, 'currents names "Nort IA".*nearest is "North IA"'),
        ({"reversed": ("Bus_VC",)}, 'reversed names "Bus_VC".*nearest is "Bus VC"'),
        ({"currents": ("North IA", "North IA", "North IC")}, "twice"),
        ({"voltages": ("Bus VA", "Bus VB")}, "two line-to-line"),
        ({"currents": ("North IA", "North IB", "North IC"), "circuit": "Harbour"}, "only one of the two"),
    ],
)
def test_wrong_wiring_says_what_is_right(wiring, message):
    with pytest.raises(InputError, match=message):
        choose(station(), **wiring)


def test_named_channels_override_detection():
    circuit = choose(station(), currents=("North IB", "North IC", "north ia"), voltages=())
    assert (circuit.currents.positions, circuit.voltages, circuit.others) == ((4, 5, 3), None, ("Harbour",))


def test_line_between_two_breakers():
    first = channels("IAW,IBW,ICW", "A", 0.6 * amperes())
    made = record(bay("Bus", volts(), "V"), first, channels("IAX,IBX,ICX", "kA", -0.4e-3 * amperes()))
    assert kinds(choose(made)) == ["ratio"]
    assert '["IAW+IAX", "IBW+IBX", "ICW+ICX"]' in choose(made).doubts[0].message
    summed = choose(made, currents=("IAW+IAX", "IBW+IBX", "ICW+ICX"), reversed=("IAX", "IBX", "ICX"))
    np.testing.assert_allclose(summed.currents.values, amperes(), atol=1e-6)
    assert (summed.currents.positions, summed.doubts) == ((3, 4, 5), ())


def test_listing_decodes_each_channel_at_most_once():
    calls = Counter()

    def counted(channel):
        return replace(channel, values=lambda: calls.update([channel.id]) or channel.values())

    find_circuits(record([counted(channel) for channel in station().analog]), Wiring())
    assert set(calls.values()) == {1}


def test_short_fault_late_in_a_long_record():
    time_s = np.arange(0, 100, 0.004)
    sets = bay("North", amperes(0, time_s=time_s - 80)), bay("Harbour", amperes(time_s=time_s - 80))
    assert choose(record(*sets, time_s=time_s, trigger_s=80.1)).name == "Harbour"
