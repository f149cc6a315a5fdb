"""Each element on a network where the right answer is known exactly."""

from dataclasses import replace

import numpy as np
import pytest

from faultrec.elements.additional_impedance import held_steady
from tests.network import BALANCED, TYPES, Z0, Z1, Network, Recorder

DIRECTIONAL = ["current_only", "incremental", "positive_sequence", "negative_sequence", "zero_sequence"]
DISTANCE = ["source_independent", "pure_fault", "additional_impedance", "mho", "quadrilateral"]
CONVERTER_A = 450 * np.exp(-0.6j)


def place(analysis, name):
    return analysis.faults[0].elements[name].values["location_pu"]


@pytest.mark.parametrize("x", [0.15, 0.7, 0.95])
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        *((name, {"type": kind, "ground_ohm": 30}) for name in DISTANCE[:3] for kind in ("AG", "BG", "CG")),
        *((name, {"type": kind, "arc_ohm": 4}) for name in DISTANCE[:2] for kind in ("AB", "BC", "CA")),
        *((name, {"type": kind, "ground_ohm": 15}) for name in DISTANCE[:3] for kind in ("ABG", "BCG", "CAG")),
        ("source_independent", {"type": "ABC"}),
        ("pure_fault", {"type": "ABC", "arc_ohm": 4}),
        ("pure_fault", {"type": "BCG", "ground_ohm": 15, "arc_ohm": 3}),
    ],
)
def test_a_distance_method_gives_the_true_place_on_a_homogeneous_network(analysed, name, fault, x):
    assert place(analysed(Network(place=x, **fault)), name) == pytest.approx(x, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        *((name, {"type": "BG", "ground_ohm": 20}) for name in DISTANCE[:3]),
        *((name, {"type": "CA", "arc_ohm": 3}) for name in DISTANCE[:3]),
        *((name, {"type": "ABG", "ground_ohm": 10}) for name in DISTANCE[:3]),
    ],
)
def test_a_distance_method_gives_the_true_place_behind_a_converter(analysed, name, fault):
    strong = {"far": (1e-3 * Z1, 1e-3 * Z0)} if name == "pure_fault" else {}  # as its paper assumes
    analysis = analysed(Network(place=0.6, converter_a=CONVERTER_A, **fault, **strong))
    assert place(analysis, name) == pytest.approx(0.6, abs=2e-3)
    assert analysis.faults[0].elements[name].verdict == "zone1"


def test_a_mid_line_fault_gives_d1_over_d2_of_five_eighths(analysed):
    elements = analysed(Network(ground_ohm=10)).faults[0].elements
    assert elements["source_independent"].values["ratio"] == pytest.approx(0.625, abs=1e-3)
    assert elements["pure_fault"].values["ratio"] == pytest.approx(0.625, abs=1e-3)


def test_source_independent_keeps_its_papers_error_for_an_arc_in_two_phases_to_ground(analysed):
    network = Network("BCG", 0.5, ground_ohm=20, arc_ohm=5)
    assert abs(place(analysed(network), "source_independent") - 0.5) > 0.02


@pytest.mark.parametrize("kind", TYPES)
def test_both_phase_selectors_name_the_type_at_a_synchronous_terminal(analysed, kind):
    elements = analysed(Network(kind, ground_ohm=2, arc_ohm=0.5)).faults[0].elements
    assert (elements["voltage_angles"].verdict, elements["current_angles"].verdict) == (kind, kind)


def test_only_the_voltages_name_the_type_behind_a_converter(analysed):
    elements = analysed(Network("BC", arc_ohm=1, converter_a=CONVERTER_A)).faults[0].elements
    assert (elements["voltage_angles"].verdict, elements["current_angles"].verdict) == ("BC", "ABC")
    assert (elements["negative_sequence"].verdict, elements["negative_sequence"].reason) == (
        "undecided",
        "I2 is too small",
    )


@pytest.mark.parametrize("load_angle_deg", [8, -8])
@pytest.mark.parametrize(("x", "direction"), [(0.4, "forward"), (-0.1, "reverse")])
def test_every_directional_element_gives_the_direction(analysed, x, direction, load_angle_deg):
    elements = analysed(Network("BG", x, load_angle_deg=load_angle_deg)).faults[0].elements
    assert {name: elements[name].verdict for name in DIRECTIONAL} == dict.fromkeys(DIRECTIONAL, direction)


def test_the_printed_index_d_follows_the_point_on_the_wave_and_ours_does_not(analysed):
    results = [analysed(Network(), Recorder(phase_deg=deg)).faults[0].elements["current_only"] for deg in (30, 210)]
    assert [result.values["d"] > 0 for result in results] == [True, True]
    assert results[0].values["d_printed"] == pytest.approx(-results[1].values["d_printed"], abs=1e-4)
    assert abs(results[0].values["d_printed"]) > 0.1
    assert results[0].time_s == pytest.approx(0.025)


@pytest.mark.parametrize("lag_deg", [60, 115, 155, 200])
@pytest.mark.parametrize(("rate_hz", "frequency_hz"), [(800, 49), (830, 51), (2000, 49)])
@pytest.mark.parametrize("phase_deg", [0, 50, 100, 150])
def test_the_index_d_depends_only_on_the_angle_from_the_load(analysed, lag_deg, rate_hz, frequency_hz, phase_deg):
    recorder = Recorder(rate_hz=rate_hz, frequency_hz=frequency_hz, phase_deg=phase_deg)
    v, i = 132e3 * BALANCED, 400 * BALANCED
    waves = recorder.stages((0, (v, i)), (0.08, (0.5 * v, 5 * i * np.exp(-1j * np.radians(lag_deg)))))
    result = analysed(waves, recorder).faults[0].elements["current_only"]
    exact = 4 * np.sqrt(2) / (3 * np.pi) * np.cos(np.radians(lag_deg - 45)) ** 3
    assert result.values["d"] == pytest.approx(exact, abs=0.035 if rate_hz < 1000 else 0.01)
    assert result.verdict == ("forward" if exact > 0 else "reverse")


@pytest.mark.parametrize("duration_s", [0.02, 0.028, 0.032])
def test_the_index_d_decides_once_it_has_had_its_cycle(analysed, duration_s):
    result = analysed(Network(), Recorder(duration_s=duration_s)).faults[0].elements["current_only"]
    expected = ("forward", None) if duration_s > 0.025 else ("undecided", "needs 1.25 cycles of the fault")
    assert (result.verdict, result.reason) == expected


@pytest.mark.parametrize("seed", range(4))
def test_no_element_decides_on_currents_that_are_only_noise(analysed, seed):
    waves = Recorder().waves(Network())
    waves[1] = np.random.default_rng(seed).standard_normal(waves[1].shape)
    elements = analysed(waves).faults[0].elements
    assert [name for name, result in elements.items() if result.reason is None] == ["voltage_angles"]
    assert elements["source_independent"].reason == elements["mho"].reason == "no current flows"


@pytest.mark.parametrize(
    "network", [Network("AG", 0.7, ground_ohm=40), Network("CA", 0.7, arc_ohm=4), Network("ABC", 0.7)]
)
def test_with_no_prefault_data_the_voltages_still_name_the_type(analysed, network):
    recorder, dead = Recorder(length_s=0.3), np.zeros((2, 3))
    radial = replace(network, far=(1e6j, 1e6j)).phasors(True)[0]
    elements = analysed(recorder.stages((0, dead), (0.1, radial), (0.19, dead)), recorder).faults[0].elements
    assert (elements["voltage_angles"].verdict, elements["source_independent"].verdict) == (network.type, "zone1")


def test_with_no_prefault_data_the_mho_does_not_depend_on_the_point_on_the_wave(analysed):
    recorder, dead = Recorder(length_s=0.3), np.zeros((2, 3))
    radial = Network("AG", 0.5, ground_ohm=5, far=(1e6j, 1e6j)).phasors(True)[0]
    seen_pu = []
    for turn in np.exp(1j * np.radians([0, 45, 90])):
        fault = analysed(recorder.stages((0, dead), (0.1, np.array(radial) * turn), (0.19, dead)), recorder).faults[0]
        seen_pu.append(fault.elements["mho"].values["reach_pu"])
    assert seen_pu == pytest.approx([seen_pu[0]] * 3, rel=1e-3)


@pytest.mark.parametrize("name", ["mho", "quadrilateral"])
@pytest.mark.parametrize("kind", ["AG", "CA", "BCG", "ABC"])
@pytest.mark.parametrize(("x", "zone"), [(0.0, "zone1"), (0.78, "zone1"), (0.82, "zone2"), (-0.1, "reverse")])
def test_a_conventional_distance_element_puts_a_solid_fault_in_its_zone(analysed, name, kind, x, zone):
    assert analysed(Network(kind, x, arc_ohm=0.01)).faults[0].elements[name].verdict == zone


@pytest.mark.parametrize(("x", "zone"), [(1.4, "zone3"), (2.3, "beyond")])
def test_with_no_infeed_the_outer_zones_measure_the_true_distance(analysed, x, zone):
    elements = analysed(Network("AG", x, far=(60 * Z1, 60 * Z0))).faults[0].elements
    assert {name: elements[name].verdict for name in DISTANCE} == dict.fromkeys(DISTANCE, zone)


def test_the_reach_is_a_setting(analysed):
    elements = analysed(Network(place=0.7), settings="[zones]\nreach1_pu = 0.6\n").faults[0].elements
    assert {name: elements[name].verdict for name in DISTANCE} == dict.fromkeys(DISTANCE, "zone2")


def test_the_resistive_reach_bounds_the_quadrilateral(analysed):
    network = Network(place=0.3, ground_ohm=15, load_angle_deg=1)
    assert analysed(network).faults[0].elements["quadrilateral"].verdict == "zone1"
    narrow = analysed(network, settings="[zones]\nresistive_reach_ohm = 5\n")
    assert narrow.faults[0].elements["quadrilateral"].verdict == "beyond"


@pytest.mark.parametrize(("kind", "why"), [("ABC", "three-phase"), ("BC", "suppresses I2")])
def test_additional_impedance_says_where_its_paper_does_not_reach(analysed, kind, why):
    result = analysed(Network(kind)).faults[0].elements["additional_impedance"]
    assert result.verdict == "not_applicable"
    assert why in result.reason


def test_additional_impedance_runs_its_direction_test_when_given_a_threshold(analysed):
    settings = "[elements]\nreverse_i2_a = 100\n"
    behind, ahead = (Network("BC", x, arc_ohm=1, converter_a=CONVERTER_A) for x in (-0.05, 0.5))
    assert analysed(behind, settings=settings).faults[0].elements["additional_impedance"].verdict == "reverse"
    assert analysed(ahead, settings=settings).faults[0].elements["additional_impedance"].verdict == "zone1"


def test_additional_impedance_picks_up_in_zone_2_while_it_hovers_about_the_reach(analysed):
    recorder = Recorder()
    waves = recorder.waves(Network(place=0.8))
    waves[0] *= 1 + 0.02 * np.sin(2 * np.pi * 275 * recorder.time_s)
    fault = analysed(waves).faults[0]
    trace, steady = fault.elements["additional_impedance"].trace, (fault.time_s > 0.03) & (fault.time_s < 0.08)
    assert trace.values["location_pu"][steady].min() < 0.8 < trace.values["location_pu"][steady].max()
    assert "undecided" not in trace.verdicts[steady]
    assert fault.elements["additional_impedance"].verdict == "zone2"


def test_additional_impedance_waits_for_five_slow_samples():
    alpha = np.array([2, 1, 0.6, 0.55, 0.5, 0.5, 0.5, 0.5, 0.5, 0.7])
    assert list(np.flatnonzero(held_steady(alpha, np.arange(10) / 1000))) == [7, 8]


def test_a_passing_zone_1_pickup_is_reported(analysed):
    recorder, near, far = Recorder(length_s=0.3), Network(place=0.5), Network(place=0.95)
    healthy = near.phasors(False)[0]
    waves = recorder.stages((0, healthy), (0.08, near.phasors(True)[0]), (0.105, far.phasors(True)[0]))
    result = analysed(waves, recorder).faults[0].elements["mho"]
    assert result.verdict == "zone2"
    assert 0.005 < result.zone1_pickup_s < 0.025


def test_no_element_decides_on_a_window_of_load(analysed):
    times_s = [result.time_s for result in analysed(Network()).faults[0].elements.values()]
    assert min(times_s) >= 0.005 - 1e-9


def test_with_no_line_data_only_the_distance_elements_stand_down(analysed):
    elements = analysed(Network(), line=None).faults[0].elements
    assert [name for name, result in elements.items() if result.verdict == "not_applicable"] == DISTANCE
    assert "--z1" in elements["mho"].reason


def test_with_no_voltages_the_index_d_needs_the_flow_from_the_settings(analysed):
    elements = analysed(Network("CG"), voltages=False).faults[0].elements
    assert [name for name, result in elements.items() if result.verdict != "not_applicable"] == ["current_angles"]
    assert "prefault_flow" in elements["current_only"].reason
    told = analysed(Network("CG"), voltages=False, settings='[elements]\nprefault_flow = "export"\n')
    assert told.faults[0].elements["current_only"].verdict == "forward"
