"""From how probable each place is to a location: its interval, and what a patrol needs to know of it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from faultrec.arrays import Floats, distinct
from faultrec.location.model import Location
from faultrec.network.line import LineModel
from faultrec.network.route import Route
from faultrec.settings.layout import SectionKind

TAIL = 0.025  # on each side of a 95% interval
LONGEST_SPAN_KM = 0.6  # but for river crossings

Label = TypeVar("Label")


class Density(NamedTuple):
    """Probability for each per unit along one route, on a scale that all routes share. Past its end is off the line."""

    route: Route
    place_pu: Floats
    density: Floats

    def mass(self, start_pu: float = -np.inf, end_pu: float = np.inf) -> float:
        start, end = np.interp([start_pu, end_pu], self.place_pu, _cumulative(self.place_pu, self.density))
        return float(end - start)


def location_of(line: LineModel, densities: Sequence[Density], method: Literal["one_ended", "two_ended"]) -> Location:
    """Places on different legs at the same distance count together, so the interval covers every leg that fits."""
    place_pu, density = by_distance(densities)
    low, middle, high = (float(place) for place in quantiles(place_pu, density, np.array([TAIL, 0.5, 1 - TAIL])))
    total = sum(each.mass() for each in densities)
    kinds: dict[SectionKind, float] = defaultdict(float)
    branches: dict[str, float] = defaultdict(float)
    for each in densities:
        for stretch in each.route.stretches:
            share = each.mass(stretch.at_pu, stretch.at_pu + stretch.length_pu)
            kinds[stretch.kind] += share
            branches[stretch.branch] += share
    # The routes on whose own legs the fault may be. Up to where a route leaves the first, the two are one.
    likely = [each.route for each in densities if each.mass(each.route.own_from_pu) > TAIL * total]
    first = line.routes[0]
    fork_pu = min((route.own_from_pu for route in likely if route is not first), default=0.0)
    if not likely or sum(each.mass(fork_pu) for each in densities if each.route is first) <= TAIL * total:
        likely = [route for route in likely if route is not first] or [first]
    reaches = [_reach_pu(line, route, np.array([low, high])) for route in likely]
    return Location(
        middle,
        low,
        high,
        method,
        length_km=line.length_km,
        place_pu=place_pu,
        density=density,
        section_kind=_agreed(kinds),
        branch=_agreed(branches),
        towers=_span(line, likely[0], low, high) if len(set(likely)) == 1 else None,
        route=likely[0],
        reach_pu=(float(np.min(reaches)), float(np.max(reaches))),
    )


def share_on_line(densities: Sequence[Density]) -> float:
    return sum(each.mass(0, each.route.length_pu) for each in densities) / sum(each.mass() for each in densities)


def by_distance(densities: Sequence[Density]) -> tuple[Floats, Floats]:
    """The places, and the probability for each per unit of a fault that far away on any leg."""
    edges = [each.place_pu[[0, -1]] + [-1e-9, 1e-9] for each in densities if len(densities) > 1]
    place_pu = distinct(np.maximum(np.concatenate([*(each.place_pu for each in densities), *edges]), 0))
    density = np.sum([np.interp(place_pu, each.place_pu, each.density, 0, 0) for each in densities], axis=0)
    return place_pu, density / np.trapezoid(density, place_pu)


def quantiles(place_pu: Floats, density: Floats, shares: Floats) -> Floats:
    mass = _cumulative(place_pu, density)
    return np.asarray(np.interp(shares * mass[-1], mass, place_pu))


def _cumulative(place_pu: Floats, density: Floats) -> Floats:
    return np.concatenate([[0], np.cumsum(np.diff(place_pu) * (density[1:] + density[:-1]) / 2)])


def _agreed(shares: Mapping[Label, float]) -> Label | None:
    """Among the places on the line."""
    return next((label for label, share in shares.items() if share > (1 - TAIL) * sum(shares.values())), None)


def _reach_pu(line: LineModel, route: Route, place_pu: Floats) -> Floats:
    """By reactance. Past the route's end, the next line is taken to be like this one."""
    on_route = route.z_ohm(place_pu)[:, 1].imag / line.z_ohm[1].imag
    return np.asarray(on_route + np.maximum(place_pu - route.length_pu, 0))


def _span(line: LineModel, route: Route, low_pu: float, high_pu: float) -> tuple[str, str] | None:
    """The last structure before the interval and the first after it; None where the list does not reach that far."""
    towers = sorted(
        (stretch.at_pu + stretch.length_pu * (tower.at_km - start_km) / (end_km - start_km), tower.name)
        for stretch in route.stretches
        for start_km, end_km in [stretch.branch_km]
        for tower in line.towers
        if tower.branch == stretch.branch
        and min(start_km, end_km) - 1e-6 <= tower.at_km <= max(start_km, end_km) + 1e-6
    )
    if not towers:
        return None
    # A list seldom has the gantries, so its outermost structures stand for the last span too.
    last_span_pu = LONGEST_SPAN_KM / (line.length_km or np.inf)
    if low_pu < towers[0][0] - last_span_pu or min(high_pu, route.length_pu) > towers[-1][0] + last_span_pu:
        return None
    before = [name for at_pu, name in towers if at_pu <= low_pu] or [towers[0][1]]
    after = [name for at_pu, name in towers if at_pu >= high_pu] or [towers[-1][1]]
    return before[-1], after[0]
