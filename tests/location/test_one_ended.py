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
        held.append(bool(fault.location) and fault.location.low_pu <= network.place <= fault.location.high_pu)
        assert fault.zone1 in (None, network.place <= 0.8)
    assert np.mean(held) >= 0.93


def test_the_fault_resistance_is_found(analysed):
    fault = analysed(Network(place=0.2, ground_ohm=12, converter_a=CONVERTER_A, far=FAR), settings=EXACT).faults[0]
    assert fault.location.resistance_ohm == pytest.approx(12, rel=0.1)


def test_the_stated_error_in_the_line_data_widens_the_interval(analysed):
    settings = EXACT, "z1_error_pct = 10\ntransposed = true\n"
    exact, rough = (analysed(Network("BC", arc_ohm=0.1), settings=s).faults[0] for s in settings)
    assert width(exact) < 0.015
    assert width(rough) == pytest.approx(0.1, abs=0.015)


def test_a_z0_that_is_far_off_is_inside_the_interval_and_a_right_one_keeps_the_place_sharp(analysed):
    right, far_off = (analysed(Network(ground_ohm=1, line=(Z1, Z0 * by))).faults[0].location for by in (1, 0.85))
    assert right.pu == pytest.approx(0.5, abs=0.004)
    assert far_off.pu < 0.46 and far_off.high_pu > 0.5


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
    assert width(beside) > 1.8 * width(alone)
