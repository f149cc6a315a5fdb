"""The two zone-1 schemes, on the exact network and on verdicts that are set outright."""

from dataclasses import replace

import numpy as np
import pytest

from faultrec.elements.schemes import PUBLISHED, replay_schemes
from tests.network import Network, Recorder

BOTH = ("conventional", "converter_aware")


def actions(analysis):
    return [(analysis.faults[0].schemes[name].trip, analysis.faults[0].schemes[name].poles) for name in BOTH]


@pytest.mark.parametrize(("kind", "poles"), [("BG", "B"), ("CA", "ABC"), ("ABG", "ABC"), ("ABC", "ABC")])
def test_both_trip_a_quarter_cycle_after_their_wait(analysed, kind, poles):
    analysis = analysed(Network(kind, 0.4, ground_ohm=2, arc_ohm=0.2))
    assert actions(analysis) == [(True, poles)] * 2
    assert [scheme.time_s for scheme in analysis.faults[0].schemes.values()] == pytest.approx([0.026] * 2, abs=0.002)


@pytest.mark.parametrize("place", [-0.2, 0.92, 1.3])
def test_neither_trips_outside_zone_1(analysed, place):
    analysis = analysed(Network("AG", place, ground_ohm=2))
    assert actions(analysis) == [(False, None)] * 2
    (fault,) = analysis.faults
    for zone1, agrees in ((False, True), (True, False), (None, None)):
        assert [replace(fault, zone1=zone1).scheme_agrees(name) for name in BOTH] == [agrees] * 2


def test_the_pole_is_named_as_an_acb_record_labels_it(analysed):
    assert actions(analysed(Recorder().waves(Network("BG", 0.4))[:, [0, 2, 1]])) == [(True, "C")] * 2


def test_closing_onto_a_fault_opens_three_poles(analysed):
    waves = Recorder().waves(Network("BG", 0.4, ground_ohm=2))
    waves[..., Recorder().time_s < Recorder().inception_s] = 0
    assert actions(analysed(waves)) == [(True, "ABC")] * 2


def test_a_converter_blinds_only_the_conventional_scheme(analysed):
    network = Network("AG", 0.5, ground_ohm=60, converter_a=300, near=(400j, 0.3 * (22 + 125j)))
    assert actions(analysed(network)) == [(False, None), (True, "A")]


@pytest.mark.parametrize(("shape", "trips"), [("quadrilateral", True), ("mho", False)])
def test_the_setting_chooses_the_conventional_characteristic(analysed, shape, trips):
    analysis = analysed(Network("AG", 0.6, ground_ohm=20), settings=f'[zones]\ncharacteristic = "{shape}"\n')
    assert analysis.faults[0].schemes["conventional"].trip is trips


def test_what_cannot_be_replayed_says_why(analysed):
    for scheme in analysed(Network(), line=None).faults[0].schemes.values():
        assert scheme.trip is None
        assert scheme.reason.endswith("needs line data")


@pytest.fixture(scope="module")
def aware(analysed):
    """The converter-aware scheme on a BCG fault in zone 1, with some verdicts replaced until `until_s`."""
    analysis = analysed(Network("BCG", 0.4, ground_ohm=2, arc_ohm=0.2))
    (fault,) = analysis.faults

    def replayed(until_s=1.0, **verdicts):
        elements = dict(fault.elements)
        for name, verdict in verdicts.items():
            trace = elements[name].trace
            trace = replace(trace, verdicts=np.where(fault.time_s < until_s, verdict, trace.verdicts))
            elements[name] = replace(elements[name], verdict=str(trace.verdicts[-1]), trace=trace)
        return replay_schemes(fault.trajectory, elements, analysis.settings)["converter_aware"]

    return replayed


@pytest.mark.parametrize("name", PUBLISHED)
def test_any_two_methods_trip_at_once(aware, name):
    assert aware(**{name: "undecided"}).time_s == pytest.approx(0.025, abs=0.002)


def test_only_the_independent_method_trips_alone_and_it_takes_a_cycle(aware):
    assert aware(source_independent="reverse", additional_impedance="reverse").time_s == pytest.approx(0.04, abs=0.002)
    alone = aware(pure_fault="undecided", additional_impedance="undecided")
    assert (alone.trip, alone.reason) == (False, "only source_independent settled on zone 1")


def test_the_loop_between_the_phases_blocks_the_two_that_follow_i0(aware):
    blocked = aware(pure_fault="zone2")
    assert (blocked.trip, blocked.reason) == (False, "pure_fault saw zone 2, and blocked the other two")


def test_the_positive_sequence_directs_only_when_the_zero_sequence_cannot(aware):
    assert aware(positive_sequence="reverse").trip
    assert aware(zero_sequence="undecided").trip
    assert "not forward" in aware(zero_sequence="reverse").reason
    assert aware(0.05, zero_sequence="undecided", positive_sequence="reverse").time_s == pytest.approx(0.055, abs=0.002)
