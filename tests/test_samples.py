"""The samples give what their README says, and the simulations' own truth."""

from pathlib import Path

import pytest

import faultrec

SAMPLES = Path(__file__).parents[1] / "sample_records"


def analysed(name, remote=None):
    return faultrec.analyze(SAMPLES / f"{name}.cfg", remote=remote and SAMPLES / f"{remote}.cfg")


@pytest.mark.parametrize(
    ("name", "kind", "place_pu"),
    [
        ("138kv/converter-fed", "CG", 0.282),
        ("138kv/converter-fed-far-end", "CG", 0.718),
        ("138kv/correct-trip", "CAG", 0.601),
        ("220kv/saturated-ct", "ABC", 0.131),
        ("230kv/slow-trip", "CG", 0.489),
        ("230kv/slow-trip-far-end", "CG", 0.511),
    ],
)
def test_the_interval_holds_the_true_place(name, kind, place_pu):
    (fault,) = analysed(name).faults
    assert (fault.type, fault.direction, fault.zone1) == (kind, "forward", True)
    assert fault.location.low_pu <= place_pu <= fault.location.high_pu


def test_only_conventional_elements_misjudge_the_converter_fed_fault():
    (fault,) = analysed("138kv/converter-fed").faults
    assert set(fault.disagreements) == {"current_angles", "negative_sequence", "mho"}
    assert fault.terminal.kind == "converter"


def test_the_far_end_narrows_the_location():
    location = analysed("138kv/converter-fed", "138kv/converter-fed-far-end").faults[0].location
    assert (location.method, location.pu) == ("two_ended", pytest.approx(0.282, abs=0.002))


def test_the_saturated_ct_is_named():
    assert [caution.kind for caution in analysed("220kv/saturated-ct").faults[0].cautions] == ["ct_saturation"]


def test_the_undecided_fault_says_what_would_settle_it():
    (fault,) = analysed("220kv/undecided").faults
    assert (fault.type, fault.direction, fault.zone1) == ("BC", "forward", None)
    assert "--remote" in fault.unsettled[0]


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("138kv/correct-trip", "correct_trip"),
        ("solar-farm/overreach", "unnecessary_trip"),
        ("230kv/slow-trip", "slow_trip"),
        ("230kv/trip-for-a-fault-behind", "unnecessary_trip"),
    ],
)
def test_the_outcome(name, outcome):
    assert analysed(name).operation.outcome == outcome


def test_three_ends_put_the_fault_on_the_wind_farms_spur():
    folder = SAMPLES / "tapped-wind-farm"
    others = [folder / "harbour.cfg", folder / "wind-farm.cfg"]
    location = faultrec.analyze(folder / "eastfield.cfg", remote=others).faults[0].location
    assert location.branch == "Wind farm" and location.low_km < 26.85 < location.high_km
