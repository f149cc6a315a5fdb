"""One end's record, on the exact network of `tests.built_line`."""

from dataclasses import replace

import numpy as np
import pytest

import faultrec
from tests.built_line import BuiltLine, Section, Source, Tap
from tests.network import Recorder
from tests.random_lines import FAMILIES, random_case

EVEN = Section(80.0, transposed=True)
CABLED = BuiltLine((Section(30.0), Section(12.0, "cable"), Section(20.0)))
TAPPED = BuiltLine(taps=(Tap(30.0),))
DOUBLE = BuiltLine((Section(80.0, "vertical"),), parallel=True)
COMPENSATED = BuiltLine((Section(200.0),), capacitors={0.0: 35.0})
PLANT = Source(2 + 60j, 1 + 25j, 12.0, converter_a=400 * np.exp(-0.8j))


@pytest.fixture
def seen(tmp_path):
    return lambda line, terminal=0, **options: faultrec.analyze(line.write(tmp_path, terminal, **options)).faults[0]


def holds(fault, km):
    return fault.location.low_km <= km <= fault.location.high_km


def width_km(fault):
    return fault.location.high_km - fault.location.low_km


@pytest.mark.parametrize("tower", ["flat", "triangle", "vertical"])
@pytest.mark.parametrize("kind", ["AG", "BG", "AB", "BC", "CA", "CAG", "ABC"])
def test_each_loop_of_an_untransposed_line_is_inside_the_interval(seen, tower, kind):
    assert holds(seen(BuiltLine((Section(80.0, tower),)).faulted(kind, 56.0)), 56)


def test_a_line_stated_to_be_transposed_has_a_narrower_interval(seen):
    line = BuiltLine((EVEN,)).faulted("BC", 56.0)
    unknown, stated = (seen(line, toml=line.toml(keys)) for keys in ("", "transposed = true"))
    assert holds(stated, 56) and width_km(stated) < 0.5 * width_km(unknown)


@pytest.mark.parametrize(("km", "kind"), [(12.0, "overhead"), (56.0, "overhead"), (29.8, None)])
def test_the_place_runs_along_the_route_through_a_cable(seen, km, kind):
    fault = seen(CABLED.faulted("AG", km, ground_ohm=0.5))
    assert fault.location.km == pytest.approx(km, abs=1.5)
    assert holds(fault, km) and fault.location.section_kind == kind


def test_a_fault_in_a_cable_near_this_end_is_put_in_the_cable(seen):
    line = BuiltLine((Section(12.0, "cable"), Section(40.0))).faulted("AG", 6.0, ground_ohm=0.1, arc_ohm=0.05)
    assert seen(line).location.section_kind == "cable"


@pytest.mark.parametrize("recorded", [False, True])
@pytest.mark.parametrize("km", [20.0, 64.0])
def test_the_other_circuits_coupling_is_allowed_for(seen, recorded, km):
    fault = seen(DOUBLE.faulted("AG", km), parallel_residual=recorded)
    assert holds(fault, km) and fault.location.km == pytest.approx(km, abs=2)


@pytest.mark.parametrize("flag_only", [False, True])
@pytest.mark.parametrize("km", [10.0, 40.0, 74.0])
def test_a_fault_on_the_other_circuit_is_never_put_on_this_one(seen, km, flag_only):
    toml = f"[line]\nparallel_line = true\n{DOUBLE.sections[0].keys()}" if flag_only else None
    assert seen(DOUBLE.faulted("AG", km, "parallel"), toml=toml).on_line is not True


@pytest.mark.parametrize("source", [Tap(0).source, PLANT])
def test_a_taps_infeed_is_allowed_for(seen, source):
    fault = seen(replace(TAPPED, taps=(Tap(30.0, source=source),)).faulted("AG", 68.0, ground_ohm=1))
    assert holds(fault, 68) and fault.location.km == pytest.approx(68, abs=4)


def test_short_of_the_tap_the_fault_is_on_the_main_line(seen):
    assert seen(TAPPED.faulted("AG", 15.0)).location.branch == "main"


def test_one_end_cannot_tell_a_spur_from_the_main_line_and_says_so(seen):
    fault = seen(TAPPED.faulted("AG", 5.0, "Plant", ground_ohm=1))
    assert holds(fault, 35) and fault.location.branch is None
    assert any("spur" in text for text in fault.unsettled)


def test_from_the_taps_own_end_the_route_starts_on_the_spur(seen):
    fault = seen(TAPPED.faulted("BC", 7.0, "Plant", arc_ohm=0.02), terminal=2)
    assert holds(fault, 5) and fault.location.branch == "Plant"


def test_from_the_taps_own_end_the_way_along_the_main_line_is_left_open(seen):
    fault = seen(TAPPED.faulted("BC", 48.0, arc_ohm=0.02), terminal=2)
    assert holds(fault, 30) and fault.location.branch == "main"
    assert any("either end" in text for text in fault.unsettled)


@pytest.mark.parametrize(("terminal", "km"), [(0, 140.0), (1, 60.0)])
def test_a_described_series_capacitor_is_allowed_for(seen, terminal, km):
    fault = seen(COMPENSATED.faulted("AG", 140.0, ground_ohm=1), terminal)
    assert holds(fault, km) and fault.location.km == pytest.approx(km, abs=5)


def test_a_stepped_record_leaves_both_sides_of_a_capacitor_open(seen):
    fault = seen(replace(COMPENSATED, capacitors={100.0: 25.0}).faulted("BC", 140.0))
    assert holds(fault, 140) and fault.location.low_km < 100


@pytest.mark.parametrize(("swing", "located"), [(0.0, True), (0.2, False)])
def test_a_current_that_rings_below_the_power_frequency_withholds_the_place(analysed, swing, located):
    line, recorder = BuiltLine().faulted("AG", 30.0), Recorder(offset_decay_s=0.03)
    waves = recorder.stages((0, line.healthy[0]), (0.08, line.during[0]), (0.18, line.healthy[0]))
    since_s = np.maximum(recorder.time_s - 0.08, 0) * (recorder.time_s < 0.18)
    waves[1, 0] += swing * np.abs(waves[1]).max() * np.sin(2 * np.pi * 22 * since_s) * np.exp(-since_s / 0.08)
    fault = analysed(waves, recorder).faults[0]
    assert (fault.location is not None) == located
    assert any("rings" in text for text in fault.unsettled) != located


def test_shunt_reactors_inside_the_cts_are_allowed_for(seen):
    line = BuiltLine((replace(EVEN, length_km=300.0),), reactors={0.0: 600.0}).faulted("ABC", 240.0)
    stated = line.toml("z1_error_pct = 0\nz0_error_pct = 0")
    assert seen(line, toml=stated).location.km == pytest.approx(240, abs=1)
    assert abs(seen(line, toml=stated.replace("x1_ohm = 600.0", "x1_ohm = 9000.0")).location.km - 240) > 10


def test_the_location_says_what_kind_of_line_it_assumed(seen):
    line = BuiltLine()
    plain = seen(line, toml=f"[line]\n{line.sections[0].keys()}")
    assert plain.location.assumed == "no tap, cable, series capacitor or parallel circuit"
    assert seen(CABLED).location.assumed == "the line as described"


@pytest.mark.parametrize("family", FAMILIES)
def test_splitting_a_section_changes_nothing(seen, family):
    line = replace(random_case(family, 0).line).faulted("AG", 17.3)
    first, *others = line.sections
    halves = (replace(first, length_km=first.length_km * share) for share in (0.375, 0.625))
    whole = seen(line).location
    split = seen(line, toml=replace(line, sections=(*halves, *others)).toml()).location
    assert (split.pu, split.low_pu, split.high_pu) == pytest.approx((whole.pu, whole.low_pu, whole.high_pu), abs=0.002)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_intervals_hold_on_random_lines_with_real_errors(tmp_path, family):
    misses_pu = []
    for seed in range(100, 108):
        case = random_case(family, seed)
        for terminal, path in enumerate(case.write(tmp_path)[:2]):
            fault, km = faultrec.analyze(path).faults[0], case.km_from(terminal)
            assert fault.on_line in (None, km is not None)
            if km and (place := fault.location):
                misses_pu.append(max(place.low_km - km, km - place.high_km, 0) / case.line.length_km)
    assert len(misses_pu) >= 6 and np.count_nonzero(misses_pu) <= 2
