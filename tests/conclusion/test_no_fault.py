"""A record that cannot rule out a fault never says that there was none."""

import numpy as np
import pytest

import faultrec
from faultrec.report.words import no_fault_sentence
from tests.network import Network, Recorder

HEALTHY = Network().phasors(False)[0]
CONVERTER_A = 450 * np.exp(-0.6j)


def test_a_quiet_record_rules_a_fault_out(analysed):
    analysis = analysed(Network(None), Recorder(noise=0.002))
    assert (analysis.faults, analysis.no_fault_doubt) == ((), None)


def test_a_change_of_load_rules_a_fault_out(analysed):
    more = Network(load_angle_deg=14).phasors(False)[0]
    analysis = analysed(Recorder(noise=0.001).stages((0, HEALTHY), (0.1, more)))
    assert (analysis.faults, analysis.no_fault_doubt) == ((), None)


@pytest.mark.parametrize(
    ("network", "recorder", "reason"),
    [
        (Network(), Recorder(length_s=0.095), "too near the edge"),
        (Network(place=1.3), Recorder(duration_s=0.01), "over within a cycle"),
        (Network(), Recorder(duration_s=0.01), "over within a cycle"),
        (Network("ABC"), Recorder(inception_s=0, duration_s=1), "zone 2"),
        (Network("ABC", place=-0.1), Recorder(inception_s=0, duration_s=1), "zone 2"),
        (Network("ABC", place=1.5), Recorder(inception_s=0), "from the start ends at 0.100 s"),
    ],
)
def test_a_fault_that_cannot_be_followed_leaves_the_answer_open(analysed, network, recorder, reason):
    analysis = analysed(network, recorder)
    assert not analysis.faults
    assert reason in analysis.no_fault_doubt
    assert no_fault_sentence(analysis).startswith("Undecided whether")
    assert analysis.operation.outcome == "undetermined"


def test_wrong_wiring_leaves_the_answer_open(analysed):
    waves = Recorder().waves(Network(None))
    waves[1, 1] *= -1
    assert analysed(waves).no_fault_doubt == "the wiring is in doubt"


def test_without_voltages_a_converters_fault_is_not_called_switching(tmp_path):
    network = Network("ABC", arc_ohm=1, converter_a=CONVERTER_A)
    analysis = faultrec.analyze(Recorder().write(tmp_path, network, voltages=False))
    assert "without voltages" in analysis.no_fault_doubt


@pytest.mark.parametrize("inception_s", [0, 0.01, 0.02, 0.023, 0.03])
@pytest.mark.parametrize("converter_a", [None, CONVERTER_A])
@pytest.mark.parametrize("kind", ["AG", "BC"])
def test_a_fault_is_found_however_little_comes_before_it(analysed, kind, converter_a, inception_s):
    network = Network(kind, ground_ohm=1, arc_ohm=0.2, converter_a=converter_a)
    assert [fault.type for fault in analysed(network, Recorder(inception_s=inception_s)).faults] == [kind]


@pytest.mark.parametrize("kind", ["AG", "ABC"])
def test_a_fault_shorter_than_a_window_gets_only_a_direction(analysed, kind):
    (fault,) = analysed(Network(kind, 0.3), Recorder(duration_s=0.02)).faults
    assert (fault.type, fault.direction, fault.location) == (None, "forward", None)


@pytest.mark.parametrize("quantity", [0, 1])
def test_one_wrong_ratio_gives_no_answer_rather_than_a_wrong_one(analysed, quantity):
    waves = Recorder().waves(Network("BC", 0.9))
    waves[quantity, 1] *= 0.5
    analysis = analysed(waves)
    assert [(fault.type, fault.zone1, fault.location) for fault in analysis.faults] == [(None, None, None)]
    assert any("0.50 times the other two" in warning for warning in analysis.warnings)


@pytest.mark.parametrize(("polarity", "said"), [(1, True), (-1, False)])
def test_the_timeline_says_no_fault_only_when_one_is_ruled_out(analysed, polarity, said):
    recorder = Recorder()
    waves = recorder.waves(Network(None))
    waves[1, 1] *= polarity
    timeline = analysed(waves, digital={"TRIP": recorder.time_s > 0.1}).operation.timeline
    assert any(moment.what == "No fault calls for a trip" for moment in timeline) is said
