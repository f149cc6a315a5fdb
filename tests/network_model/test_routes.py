"""The line model against a network that is solved in phase quantities."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from faultrec.location.interval import Density, location_of
from faultrec.network.asymmetry import COUPLINGS
from faultrec.network.line import model_line
from faultrec.settings.layout import Layout, LineEnd, Reactor, Section, Tap, Tower
from faultrec.settings.model import Line
from faultrec.symmetrical import TO_PHASES, TO_SEQUENCES, sequences
from tests import built_line


def stated(section):
    (z0, z1), (y0, y1) = (np.diag(TO_SEQUENCES @ m @ TO_PHASES)[:2] * section.length_km for m in section.per_km())
    return Section(section.length_km, z1, z0, y1.imag, y0.imag, "cable" if section.tower == "cable" else "overhead")


def overhead(km):
    return Section(km, 0.4j * km, 1.2j * km)


TAPPED = Layout(
    (overhead(60), replace(overhead(40), z1_ohm=6j, kind="cable")),
    taps=(Tap("Farm", 30, spur=(overhead(10),)), Tap("Mine", 50, spur=(overhead(5),))),
    towers=(*(Tower(f"T{km}", km) for km in range(61)), *(Tower(f"F{km}", km, "Farm") for km in range(1, 11))),
)


def tapped(side="first", tap=None, length_km=100):
    return model_line(Line(30j, length_km=length_km, layout=TAPPED, end=LineEnd(side, tap)), 50)


@pytest.mark.parametrize("cut_pu", [0.0, 0.3, 0.75, 1.0])
@pytest.mark.parametrize("reactor_km", [0, 60, 200])
def test_phasors_travel_through_sections_and_reactors(reactor_km, cut_pu):
    sections = built_line.Section(150, transposed=True), built_line.Section(50, "cable")
    built = built_line.BuiltLine(sections, built_line.Fault(on="beyond"), reactors={reactor_km: 900})
    layout = Layout(tuple(map(stated, sections)), reactors=(Reactor(reactor_km, 900, 900),))
    route = model_line(Line(1j, length_km=200, layout=layout), 50).routes[0]
    near, far = ([sequences(phases) for phases in end] for end in built.during)
    (v, i), (far_v, far_i) = route.two_port(0, cut_pu).carry(*near), route.two_port(cut_pu, 1).reversed().carry(*far)
    assert v == approx(far_v, abs=1) and i == approx(-far_i, abs=0.1)


def test_routes_lead_from_any_terminal_to_each_other():
    def routes(model):
        return [
            (r.end.tap or r.end.side, *np.round([r.own_from_pu, r.length_pu] * np.array(model.length_km)))
            for r in model.routes
        ]

    assert routes(tapped()) == [("second", 0, 100), ("Farm", 30, 40), ("Mine", 50, 55)]
    assert routes(tapped("second")) == [("first", 0, 100), ("Farm", 70, 80), ("Mine", 50, 55)]
    assert routes(tapped("tap", "Farm", 40)) == [("first", 0, 40), ("second", 10, 80), ("Mine", 30, 35)]


def bell(route, at_pu, weight=1.0):
    place_pu = np.linspace(route.own_from_pu, route.length_pu, 2001)
    return Density(route, place_pu, weight * np.exp(-(((place_pu - at_pu) / 0.004) ** 2) / 2))


@pytest.mark.parametrize(
    ("side", "peaks", "kind", "branch", "towers"),
    [
        ("first", {0: 0.105}, "overhead", "main", ("T9", "T12")),
        ("second", {0: 0.895}, "overhead", "main", ("T12", "T9")),
        ("first", {0: 0.8}, "cable", "main", None),
        ("first", {0: 0.6}, None, "main", None),
        ("first", {1: 0.355}, "overhead", "Farm", ("F4", "F7")),
        ("first", {0: 0.355, 1: 0.355}, "overhead", None, None),
    ],
)
def test_the_section_the_leg_and_the_span_are_named_only_when_the_whole_interval_agrees(
    side, peaks, kind, branch, towers
):
    model = tapped(side)
    found = location_of(model, [bell(model.routes[n], at_pu) for n, at_pu in peaks.items()], "two_ended")
    assert (found.section_kind, found.branch, found.towers) == (kind, branch, towers)


def test_zones_count_ohms_and_not_distance():
    model = tapped()
    assert np.mean(location_of(model, [bell(model.routes[0], 0.8)], "one_ended").reach_pu) == approx(27 / 30, abs=1e-3)


@pytest.mark.parametrize("roll", range(3))
@pytest.mark.parametrize("tower", built_line.TOWERS)
def test_the_couplings_span_ordinary_towers_within_two_standard_deviations(tower, roll):
    z = TO_SEQUENCES @ built_line.Section(1, tower, roll).per_km()[0] @ TO_PHASES
    coupling = (z - np.diag(np.diag(z))).ravel() / z[1, 1].imag
    normals = np.linalg.lstsq(COUPLINGS.reshape(4, -1).T, coupling)[0]
    assert normals @ COUPLINGS.reshape(4, -1) == approx(coupling, abs=1e-9)
    assert normals.imag == approx(0, abs=1e-9) and 0 < np.abs(normals).max() < 2
