from dataclasses import replace

import numpy as np
import pytest

from tests.circuits.build import amperes, channels, choose, kinds, record, relay, volts, warned


def scaled(v_unit="V", v_by=1, i_unit="A", i_by=1, vt=(None, None), ct=(None, None), secondary=False, ids="VA,VB,VC"):
    return record(
        channels(ids, v_unit, volts() / v_by, primary=vt[0], secondary=vt[1], is_secondary=secondary),
        channels("IA,IB,IC", i_unit, amperes() / i_by, primary=ct[0], secondary=ct[1], is_secondary=secondary),
    )


def assert_primary(circuit):
    np.testing.assert_allclose(circuit.voltages.values, volts())
    np.testing.assert_allclose(circuit.currents.values, amperes())
    assert circuit.primary


SECONDARY = {"v_by": 2200, "i_by": 240}
RATED = {"vt": (220e3, 100), "ct": (1200, 5), "secondary": True}
FORMS = {
    "kilo": {"v_unit": "kV", "v_by": 1e3, "i_unit": "KA", "i_by": 1e3},
    "spelt out": {"v_unit": "volt", "i_unit": "ampere"},
    "cyrillic": {"v_unit": "кВ", "v_by": 1e3, "i_unit": "А"},
    "qualified": {"v_unit": "kV peak", "v_by": 1e3, "i_unit": "[A]"},
    "unit in brackets in the name": {"v_unit": "", "v_by": 1e3, "ids": "VA(kV),VB(kV),VC(kV)"},
    "unit after the name": {"v_unit": "", "v_by": 1e3, "ids": "VA_kV,VB_kV,VC_kV"},
    "level in the name is no unit": {"v_unit": "", "ids": "VA 220 kV,VB 220 kV,VC 220 kV"},
    "primary with ratings": {**RATED, "secondary": False},
    "secondary with ratings": {**SECONDARY, **RATED},
    "milliamperes": {**SECONDARY, **RATED, "i_unit": "mA", "i_by": 0.24},
    "rating in kV against V": {**SECONDARY, **RATED, "vt": (220, 100)},
    "unit for each side": {**SECONDARY, **RATED, "vt": (220, 100), "v_unit": "В/кВ"},
    "rating in kA against A": {**SECONDARY, **RATED, "ct": (1.2, 5)},
    "primary flagged secondary at 1:1": {"vt": (1, 1), "ct": (1, 1), "secondary": True},
    "primary flagged secondary with ratings": RATED,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_form_gives_primary_values(form):
    circuit = choose(scaled(**form))
    assert_primary(circuit)
    assert not circuit.doubts


def test_wrong_secondary_flag_is_reported():
    assert warned(choose(scaled(**RATED)), "flagged secondary")


def test_secondary_flagged_primary_is_doubted():
    circuit = choose(scaled(**SECONDARY, **{**RATED, "secondary": False}))
    assert_primary(circuit)
    assert set(kinds(circuit)) == {"ratio"}


def test_simulator_without_units_gives_kilovolts_and_kiloamperes():
    circuit = choose(replace(scaled("", 1e3, "", 1e3), format="PSCAD"))
    assert_primary(circuit)
    assert warned(circuit, "kV is assumed")


def test_secondary_values_with_no_ratio():
    circuit = choose(scaled(**SECONDARY))
    np.testing.assert_allclose(circuit.voltages.values, volts() / 2200)
    assert (circuit.primary, circuit.doubts) == (False, ())
    assert warned(circuit, "[channels] vt_ratio")
    assert warned(circuit, "[channels] ct_ratio")


def test_per_unit_values_need_a_base():
    made = scaled("pu", 127e3, "pu", 1000)
    assert not choose(made).primary
    assert_primary(choose(made, vt_ratio=127e3, ct_ratio=1000))


def test_only_one_ratio_is_doubted():
    circuit = choose(scaled(**SECONDARY), vt_ratio=2200)
    assert (circuit.primary, kinds(circuit)) == (False, ["ratio"])


def test_users_ratio_overrides_the_records():
    assert_primary(choose(scaled(**SECONDARY, **{**RATED, "ct": (600, 5)}), ct_ratio=240))


@pytest.mark.parametrize("unit", ["A", ""])
def test_users_ratio_leaves_primary_values_alone(unit):
    circuit = choose(scaled(i_unit=unit), ct_ratio=240, vt_ratio=2200)
    assert_primary(circuit)
    assert warned(circuit, "ct_ratio is ignored")


def test_side_files_ratio_is_the_last_resort():
    assert_primary(choose(scaled(**SECONDARY), side_ct_ratio=240, side_vt_ratio=2200))
    assert_primary(choose(scaled(**SECONDARY, **RATED), side_ct_ratio=7, side_vt_ratio=7))
    assert_primary(choose(scaled(), side_ct_ratio=7, side_vt_ratio=7))


def test_volts_labelled_kilovolts_are_doubted():
    assert kinds(choose(scaled(v_unit="kV"))) == ["ratio"]


def test_unequal_ratios_in_one_set_are_doubted():
    made = scaled(**SECONDARY, **RATED)
    circuit = choose(record(made.analog[:5], [replace(made.analog[5], primary=600)]))
    assert kinds(circuit) == ["ratio"]
    assert "240, 240, 120" in circuit.doubts[0].message


def test_skew_and_missing_values_are_passed_on():
    currents = amperes()
    currents[1, 50:55] = np.nan
    made = relay(i=currents)
    circuit = choose(record([replace(channel, skew_s=1e-5 * at) for at, channel in enumerate(made.analog)]))
    np.testing.assert_array_equal(circuit.currents.values, currents)
    assert circuit.currents.skew_s == pytest.approx((3e-5, 4e-5, 5e-5))
    assert not circuit.doubts
