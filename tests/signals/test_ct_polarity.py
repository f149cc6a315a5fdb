"""Three reversed CTs are caught by facts that do not rest on them, and sound ones are never turned round."""

import numpy as np
import pytest

from tests.network import Z0, Z1, Network, Recorder
from tests.switched_network import SwitchedNetwork

RECORDER = Recorder(rate_hz=1000, length_s=0.22, noise=0.0005, phase_deg=40)
BACKWARDS = np.array([1, -1])[:, None, None]
WEAK = (1.4 * Z1, 1.2 * Z0)
TRIP = [(0.13, "open M", "ABC"), (0.14, "open N", "ABC")]


def turned(analysis):
    return [warning for warning in analysis.warnings if "CTs are reversed" in warning]


@pytest.mark.parametrize("kind", ["AG", "CA", "ABC"])
def test_a_dead_line_that_is_closed_onto_a_fault_has_it_ahead(analysed, kind):
    network = SwitchedNetwork(near=WEAK, line_vts=True, open_at_first="MN")
    analysis = analysed(
        network.waves(RECORDER, [(0, "ahead", kind), (0.06, "close M", "ABC"), *TRIP]) * BACKWARDS, RECORDER
    )
    (fault,), (warning,) = analysis.faults, turned(analysis)
    assert (fault.type, fault.direction, fault.location.pu) == (kind, "forward", pytest.approx(0.4, abs=0.03))
    assert "dead line was closed and it ended when this breaker opened" in warning


@pytest.mark.parametrize("line_vts", [False, True])
@pytest.mark.parametrize("kind", ["BG", "AB", "ABC"])
def test_a_source_nearer_than_the_lines_end_is_not_beyond_it(analysed, kind, line_vts):
    waves = SwitchedNetwork(line_vts=line_vts).waves(RECORDER, [(0.06, "ahead", kind), *TRIP])
    analysis = analysed(waves * BACKWARDS, RECORDER)
    assert (analysis.faults[0].direction, analysis.faults[0].zone1) == ("forward", True)
    assert 'reversed = ["IA", "IB", "IC"]' in turned(analysis)[0]
    assert not turned(analysed(waves, RECORDER))


@pytest.mark.parametrize(
    ("network", "script", "fact"),
    [(SwitchedNetwork(near=WEAK), TRIP, "ended when this breaker opened"), (SwitchedNetwork(), [], "lies nearer")],
)
def test_one_fact_alone_leaves_the_direction_open(analysed, network, script, fact):
    analysis = analysed(network.waves(RECORDER, [(0.06, "ahead", "BC"), *script]) * BACKWARDS, RECORDER)
    assert (analysis.faults[0].direction, turned(analysis)) == (None, [])
    assert any(fact in text and "may be reversed" in text for text in analysis.faults[0].unsettled)


@pytest.mark.parametrize(
    ("network", "script"),
    [
        (SwitchedNetwork(), [(0.11, "clear", "ABC"), (0.15, "open M", "ABC")]),
        (SwitchedNetwork(), [(0.11, "open M", "ABC"), (0.16, "clear", "ABC")]),
        (SwitchedNetwork(behind=0.001, line_vts=True), [(0.12, "open M", "ABC"), (0.12, "clear", "ABC")]),
    ],
)
def test_a_fault_behind_stays_behind_though_this_breaker_opens(analysed, network, script):
    analysis = analysed(network.waves(RECORDER, [(0.06, "behind", "AG"), *script]), RECORDER)
    assert (analysis.faults[0].direction, turned(analysis)) == ("reverse", [])


def test_an_idle_line_is_not_a_dead_one(analysed):
    assert not turned(analysed(Network(place=-0.2, load_angle_deg=0), Recorder(noise=0.0005)))


def test_a_stated_polarity_stands(analysed):
    waves = SwitchedNetwork().waves(RECORDER, [(0.06, "ahead", "AG"), *TRIP]) * BACKWARDS
    denied, confirmed = (
        analysed(waves, RECORDER, settings=f"[channels]\nreversed = [{ids}]\n") for ids in ("", '"IA", "IB", "IC"')
    )
    assert (turned(denied), turned(confirmed), confirmed.faults[0].direction) == ([], [], "forward")
    assert denied.faults[0].direction != "forward"
