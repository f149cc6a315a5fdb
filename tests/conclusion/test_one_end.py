import numpy as np
import pytest

from tests.network import TYPES, Z0, Z1, Network, Recorder

EXACT = "z1_error_pct = 0\nz0_error_pct = 0\n"
CONVERTER_A = 450 * np.exp(-0.6j)
FAR = (12 * np.exp(1j * np.radians(80)), 20 * np.exp(1j * np.radians(76)))


def width(fault):
    return fault.location.high_pu - fault.location.low_pu


def cautions(fault):
    return [caution.kind for caution in fault.cautions]


@pytest.mark.parametrize("converter_a", [None, CONVERTER_A])
@pytest.mark.parametrize("kind", TYPES)
def test_every_type_is_named_and_placed(analysed, kind, converter_a):
    network = Network(kind, 0.37, ground_ohm=3, arc_ohm=0.2, converter_a=converter_a, far=FAR)
    (fault,) = analysed(network, settings=EXACT).faults
    assert (fault.type, fault.direction, fault.on_line, fault.zone1) == (kind, "forward", True, True)
    assert fault.location.low_pu < 0.37 < fault.location.high_pu
    assert fault.location.km == pytest.approx(37, abs=1)
    assert fault.terminal.kind == ("converter" if converter_a else "synchronous")


@pytest.mark.parametrize("converter_a", [None, CONVERTER_A])
@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
@pytest.mark.parametrize(("x", "direction"), [(-0.1, "reverse"), (1.3, "forward")])
def test_a_fault_off_the_line_has_no_location(analysed, kind, converter_a, x, direction):
    (fault,) = analysed(Network(kind, x, ground_ohm=1, arc_ohm=0.1, converter_a=converter_a)).faults
    assert (fault.type, fault.direction, fault.on_line, fault.zone1, fault.location) == (
        kind,
        direction,
        False,
        False,
        None,
    )


def test_the_interval_holds_the_true_place_on_networks_that_it_knows_nothing_about(analysed):
    random, held = np.random.default_rng(7), []
    for seed in range(60):

        def source(low_deg):
            return random.uniform(4, 40) * np.exp(1j * np.radians(random.uniform(low_deg, 88)))

        network = Network(
            random.choice(TYPES),
            random.uniform(0.05, 0.9),
            ground_ohm=random.uniform(0, 20),
            arc_ohm=random.uniform(0, 1),
            near=(source(75), source(70)),
            far=(source(75), source(70)),
            load_angle_deg=random.uniform(2, 12),
            converter_a=CONVERTER_A if seed % 2 else None,
            line=(Z1 * random.normal(1, 0.01), Z0 * random.normal(1, 0.05)),
        )
        waves = Recorder(noise=0.002, seed=seed).waves(network) * random.normal(1, 0.003, (2, 3, 1))
        fault = analysed(waves).faults[0]
        held.append(fault.location.low_pu <= network.place <= fault.location.high_pu)
        assert fault.zone1 in (None, network.place <= 0.8)
    assert np.mean(held) >= 0.93


def test_the_fault_resistance_is_found(analysed):
    fault = analysed(Network(place=0.2, ground_ohm=12, converter_a=CONVERTER_A, far=FAR), settings=EXACT).faults[0]
    assert fault.location.resistance_ohm == pytest.approx(12, rel=0.1)


def test_the_stated_error_in_the_line_data_widens_the_interval(analysed):
    exact, rough = (analysed(Network("BC", arc_ohm=0.1), settings=s).faults[0] for s in (EXACT, "z1_error_pct = 10\n"))
    assert width(exact) < 0.015
    assert width(rough) == pytest.approx(0.1, abs=0.015)


def test_known_source_data_narrows_the_interval(analysed):
    network = Network(place=0.6, ground_ohm=30, converter_a=CONVERTER_A, far=FAR)
    z1, z0 = FAR
    source = f"[far_source]\nr1_ohm = {z1.real}\nx1_ohm = {z1.imag}\nr0_ohm = {z0.real}\nx0_ohm = {z0.imag}\n"
    unknown, known = (analysed(network, settings=EXACT + extra).faults[0] for extra in ("", source))
    assert width(known) < 0.6 * width(unknown)
    assert known.location.pu == pytest.approx(0.6, abs=0.005)


@pytest.mark.parametrize(
    ("x", "open_question", "boundary"), [(0.8, "zone1", "zone-1 reach"), (0.995, "on_line", "far bus")]
)
def test_a_boundary_inside_the_interval_is_left_open(analysed, x, open_question, boundary):
    (fault,) = analysed(Network(place=x, ground_ohm=1)).faults
    assert getattr(fault, open_question) is None
    assert any(boundary in text and "--remote" in text for text in fault.unsettled)


def test_a_fault_on_the_far_bus_is_never_put_on_the_line(analysed):
    assert analysed(Network("BC", 1.0001, arc_ohm=1, converter_a=CONVERTER_A, far=FAR)).faults[0].on_line is not True


def test_standing_unbalance_does_not_make_a_ground_fault(analysed):
    waves = Recorder().waves(Network("BC", arc_ohm=0.5))
    waves[0] += 0.02 * 186e3 * np.cos(2 * np.pi * 50 * Recorder().time_s)
    (fault,) = analysed(waves).faults
    assert (fault.type, fault.elements["voltage_angles"].verdict != "BC") == ("BC", True)
    assert "voltage_angles" in fault.disagreements


@pytest.mark.parametrize(("key", "kind"), [("series_capacitor", "series_capacitor"), ("tapped", "tap")])
def test_a_series_capacitor_or_a_tap_withholds_the_location(analysed, key, kind):
    (fault,) = analysed(Network(), settings=f"{key} = true\n").faults
    assert (fault.direction, fault.location, fault.zone1, cautions(fault)) == ("forward", None, None, [kind])


def test_a_capacitive_source_reveals_a_series_capacitor(analysed):
    (fault,) = analysed(Network(near=(2 - 6j, 2 - 8j), load_angle_deg=2)).faults
    assert (fault.location, cautions(fault)) == (None, ["series_capacitor"])


def test_a_parallel_line_widens_a_ground_faults_interval(analysed):
    alone, beside = (analysed(Network(), settings=s).faults[0] for s in ("", "parallel_line = true\n"))
    assert cautions(beside) == ["parallel_line"]
    assert width(beside) > 3 * width(alone)


def test_a_current_reversal_is_timed(analysed):
    recorder, behind, ahead = Recorder(length_s=0.35), Network(place=-0.1), Network(place=1.05)
    healthy = behind.phasors(False)[0]
    stages = (0, healthy), (0.08, behind.phasors(True)[0]), (0.14, ahead.phasors(True)[0]), (0.22, healthy)
    (fault,) = analysed(recorder.stages(*stages), recorder).faults
    assert (fault.direction, fault.reversal_s) == ("reverse", pytest.approx(0.06, abs=0.004))


def test_a_saturating_ct_is_noticed_and_its_windows_avoided(analysed):
    recorder = Recorder(duration_s=0.12, offset_decay_s=0.02, phase_deg=-90)
    waves, time_s = recorder.waves(Network(place=0.3)), recorder.time_s
    collapsing = (time_s > 0.09) & (time_s < 0.135) & (waves[1, 0] > 0) & (np.gradient(waves[1, 0]) < 0)
    waves[1, 0, collapsing] *= 0.1
    (fault,) = analysed(waves, recorder, settings=EXACT).faults
    assert cautions(fault) == ["ct_saturation"]
    assert fault.location.pu == pytest.approx(0.3, abs=0.005)


def test_a_capacitive_voltage_transformers_transient_is_noticed(analysed):
    recorder = Recorder(phase_deg=90)
    waves, since_s = recorder.waves(Network(place=0.3)), recorder.time_s - 0.08
    assert cautions(analysed(waves, recorder).faults[0]) == []
    waves[0, 0] += 25e3 * np.exp(-np.maximum(since_s, 0) / 0.012) * (since_s >= 0)
    (fault,) = analysed(waves, recorder, settings=EXACT).faults
    assert cautions(fault) == ["cvt_transient"]
    assert fault.location.pu == pytest.approx(0.3, abs=0.003)


def test_a_reversed_ct_stops_every_conclusion(analysed):
    (fault,) = analysed(Recorder().waves(Network("BC")) * np.array([[1, 1, 1], [1, -1, 1]])[..., None]).faults
    assert (fault.type, fault.direction, fault.location) == (None, None, None)
    assert "wiring" in fault.unsettled[0]


def test_with_no_voltages_a_converters_balanced_current_is_not_called_three_phase(analysed):
    (fault,) = analysed(Network("BC", converter_a=800 * np.exp(-0.6j)), voltages=False).faults
    assert (fault.type, fault.direction) == (None, None)


def test_a_terminal_with_only_an_earthed_transformer_is_a_weak_infeed(analysed):
    fault = analysed(Network(near=(3000 + 3000j, 30j), load_angle_deg=-30, ground_ohm=1)).faults[0]
    assert (fault.type, fault.direction, fault.terminal.kind) == ("AG", "forward", "weak_infeed")


def test_each_element_that_disagrees_is_given_a_reason(analysed):
    (fault,) = analysed(Network("BC", 0.6, arc_ohm=2, converter_a=CONVERTER_A, far=FAR), settings=EXACT).faults
    assert set(fault.disagreements) == {name for name, agrees in fault.agreements.items() if agrees is False}
    assert "converter passed almost no I2" in fault.disagreements["current_angles"]
    assert (fault.agreements["voltage_angles"], fault.agreements["zero_sequence"]) == (True, None)


def test_with_no_voltages_a_converters_currents_give_no_type_however_large(analysed):
    network = Network("CAG", ground_ohm=1, load_angle_deg=1, converter_a=1000 * np.exp(-1.2j))
    (fault,) = analysed(network, voltages=False).faults
    assert fault.type is None
