import numpy as np
import pytest

from faultrec.circuits import find_circuits
from faultrec.errors import InputError
from faultrec.settings.model import Wiring
from tests.circuits.build import TIME_S, amperes, channels, choose, noise, record, relay, volts, warned

STYLES = {
    "input letter last": ("VAY,VBY,VCY", "IAW,IBW,ICW"),
    "winding letter last": ("VAV,VBV,VCV", "IAS,IBS,ICS"),
    "slot changes with phase": ("F5-VA,F6-VB,F7-VC", "F1-IA,F2-IB,F3-IC"),
    "slot that looks like a phase": ("A1: VA,A2: VB,A3: VC", "A4: IA,A5: IB,A6: IC"),
    "line called A": ("LINE_UL1,LINE_UL2,LINE_UL3", "LINE_A_IL1,LINE_A_IL2,LINE_A_IL3"),
    "terminal called A": ("V L1-N (TT A),V L2-N (TT A),V L3-N (TT A)", "I L1 (TC A),I L2 (TC A),I L3 (TC A)"),
    "to earth": ("V L1E,V L2E,V L3E", "I L1,I L2,I L3"),
    "dash g": ("Va-g,Vb-g,Vc-g", "Ia,Ib,Ic"),
    "numbers": ("U1,U2,U3", "I1,I2,I3"),
    "rst": ("HV Bus VR,HV Bus VS,HV Bus VT", "HV IR,HV IS,HV IT"),
    "ryb": ("VR,VY,VB", "IR,IY,IB"),
    "rwb": ("V_RN,V_WN,V_BN", "I_R,I_W,I_B"),
    "uvw": ("U_U,U_V,U_W", "I_U,I_V,I_W"),
    "colour words": ("Red Ph Volts,White Ph Volts,Blue Ph Volts", "Red Ph Curr,White Ph Curr,Blue Ph Curr"),
    "portuguese": ("Tensão Fase A,Tensão Fase B,Tensão Fase V", "Corrente Fase A,Corrente Fase B,Corrente Fase V"),
    "spanish": ("Tensión Va,Tensión Vb,Tensión Vc", "Intensidad fase A,Intensidad fase B,Intensidad fase C"),
    "german": ("Spannung L1,Spannung L2,Spannung L3", "Leiterstrom L1,Leiterstrom L2,Leiterstrom L3"),
    "french clock hours": ("Tension V0,Tension V4,Tension V8", "Courant I0,Courant I4,Courant I8"),
    "cyrillic lookalikes": ("Uа,Uв,Uс", "Ia,Iв,Ic"),
    "russian words": ("Напряжение ф.А,Напряжение ф.В,Напряжение ф.С", "Ток фазы А,Ток фазы В,Ток фазы С"),
    "chinese words": ("母线A相电压,母线B相电压,母线C相电压", "线路A相电流,线路B相电流,线路C相电流"),
    "chinese symbols": ("母线Ⅰ_Ua,母线Ⅰ_Ub,母线Ⅰ_Uc", "212开关_Ia,212开关_Ib,212开关_Ic"),
    "array elements": ("Vbus:1,Vbus:2,Vbus:3", "Iline:1,Iline:2,Iline:3"),
    "mistyped": ("VA Bus,VB Bus,VC Bus", "IA Harbour,IB Harbor,IC Harbour"),
}


@pytest.mark.parametrize("units", [("V", "A"), ("", "")], ids=["units", "no units"])
@pytest.mark.parametrize(("voltages", "currents"), STYLES.values(), ids=STYLES)
def test_naming_style_listed_out_of_order(voltages, currents, units):
    v, i = channels(voltages, units[0], volts()), channels(currents, units[1], amperes())
    circuit = choose(record([i[0], i[2], i[1], v[2], v[0], v[1]]))
    assert (",".join(circuit.voltages.ids), ",".join(circuit.currents.ids)) == (voltages, currents)
    assert (circuit.currents.positions, circuit.voltages.positions) == ((0, 2, 1), (4, 5, 3))
    assert (circuit.rotation, circuit.doubts, circuit.others) == ("ABC", (), ())
    np.testing.assert_allclose(circuit.currents.values, amperes())


def test_phase_is_the_last_letter_of_two_node_names():
    v = channels("BUSA,BUSB,BUSC", "V", volts())
    i = channels("BUSA -LINA,BUSB -LINB,BUSC -LINC", "A", amperes())
    branch = channels("FAULTA,FAULTB,FAULTC", "A", 3 * amperes(load=0))
    assert choose(record(v, branch, i)).currents.positions == (6, 7, 8)


def test_phase_only_in_the_phase_field():
    circuit = choose(record(channels("Harbour,Harbour,Harbour", "A", amperes()[::-1], "T,S,R")))
    assert circuit.currents.positions == (2, 1, 0)


def test_unlabelled_phases_are_taken_in_order_with_a_warning():
    circuit = choose(record(channels("CH7,CH8,CH9", "A", amperes())))
    assert circuit.currents.ids == ("CH7", "CH8", "CH9")
    assert warned(circuit, "Nothing names the phases")


@pytest.mark.parametrize("ids", ["IA1,IA2,IA3,IB1,IB2,IB3,IC1,IC2,IC3", "I1A,I2A,I3A,I1B,I2B,I3B,I1C,I2C,I3C"])
def test_circuit_numbers_are_not_phases(ids):
    rows = np.stack([amperes(0), amperes(), amperes(0)], axis=1).reshape(9, -1)
    assert choose(record(channels(ids, "A", rows))).currents.positions == (1, 4, 7)


def test_extra_channels_are_not_circuits():
    flat = np.full((3, len(TIME_S)), 125.0) + noise(0.1)
    found = find_circuits(
        record(
            channels("IN101,IN102,IN103", "V", flat),
            channels("IA Mag,IB Mag,IC Mag", "A", flat),
            channels("IA Ang,IB Ang,IC Ang", "deg", flat),
            channels("IDL1,IDL2,IDL3", "A", amperes(load=0)),
            channels("DVA,DVB,DVC", "V", volts()),
            channels("IN I_RET,IN_REAT_LT,3I0", "A", noise(1)),
            relay().analog,
        ),
        Wiring(),
    )
    assert [(each.currents, each.voltages, each.chosen) for each in found] == [
        (("IA", "IB", "IC"), ("VA", "VB", "VC"), True)
    ]


def test_line_named_like_a_computed_channel():
    assert choose(record(channels("MAG IA,MAG IB,MAG IC", "A", amperes()))).name == "MAG"
    assert choose(record(channels("REF IA,REF IB,REF IC", "A", amperes()))).name == "REF"


@pytest.mark.parametrize(
    ("ids", "mix"),
    [
        ("VAB,VBC,VCA", [[1, -1, 0], [0, 1, -1], [-1, 0, 1]]),
        ("U L1-L2,U L2-L3,U L3-L1", [[1, -1, 0], [0, 1, -1], [-1, 0, 1]]),
        ("VAB,VCB", [[1, -1, 0], [0, -1, 1]]),
        ("U21,U32", [[1, -1, 0], [0, 1, -1]]),
        ("U12,U32", [[1, -1, 0], [0, -1, 1]]),
    ],
)
@pytest.mark.parametrize("named", [False, True])
def test_line_to_line_voltages_only(ids, mix, named):
    made = record(channels(ids, "V", mix @ volts()), channels("I1,I2,I3", "A", amperes()))
    circuit = choose(made, voltages=tuple(ids.split(",")) if named else None)
    np.testing.assert_allclose(circuit.voltages.values, volts() - volts().mean(axis=0), atol=1e-6)
    assert not circuit.voltages.has_zero_sequence
    assert warned(circuit, "line-to-line")
    assert not circuit.doubts


def test_phase_voltages_are_preferred_to_line_to_line():
    between = channels("VAB,VBC,VCA", "V", volts() - np.roll(volts(), -1, axis=0))
    assert choose(record(between, relay().analog)).voltages.ids == ("VA", "VB", "VC")


def test_two_cts_only():
    currents = amperes(np.array([0, 2000, -2000]))
    circuit = choose(record(channels("Ia,Ic", "A", currents[::2])))
    np.testing.assert_allclose(circuit.currents.values, currents, atol=1e-6)
    assert not circuit.currents.has_zero_sequence
    assert circuit.voltages is None
    assert warned(circuit, "Only two phase currents")


@pytest.mark.parametrize("rows", [noise(0), noise(0.01), noise(0.01) + 0.03], ids=["zero", "noise", "offset"])
def test_currents_that_are_only_noise_still_give_a_circuit(rows):
    circuit = choose(relay(v=volts(0), i=rows))
    assert (circuit.currents.ids, circuit.doubts) == (("IA", "IB", "IC"), ())


TREND = np.linspace(200, 300, len(TIME_S)) * np.ones((3, 1))


@pytest.mark.parametrize(
    ("made", "cause"),
    [
        (record(), "no analog channels"),
        (record(channels("VA,VB,VC", "V", volts())), "none of the analog channels"),
        (record(channels("IARMS,IBRMS,ICRMS", "A", TREND)), "RMS trends"),
        (record(channels("IA,IB,IC", "A", TREND)), "RMS trends"),
        (record(channels("IA,IB,IC", "A", TREND), time_s=TIME_S * 2000), "under three samples a cycle"),
        (record(channels("IDC1,IDC2,IDC3", "A", TREND)), "direct currents"),
    ],
    ids=["status only", "voltages only", "rms by name", "rms by shape", "slow trend", "hvdc"],
)
def test_no_usable_currents(made, cause):
    with pytest.raises(InputError, match=cause) as error:
        choose(made)
    assert all(word in str(error.value) for word in ("r.cfg", "current", "analog"))
    assert find_circuits(made, Wiring()) == ()
