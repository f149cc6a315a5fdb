"""The places where a fault may be: on each leg of the line, past a terminal with no record, or off the line."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from faultrec.location.two_ended.accounts import Account
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.network.route import Fitting, Route

# The chances of a fault that is not on a described leg, against 1 for each per unit of those.
ON_UNDESCRIBED_SPUR = 0.2
PAST_A_BUS, PAST_A_TAP = 0.5, 0.02  # beyond a tap's terminal lies only its plant


class Leg(NamedTuple):
    """A part of a route with no fitting in it. A through fault is on no leg, and borrows the first."""

    route: Route
    start_pu: float
    end_pu: float
    kind: Literal["line", "undescribed_spur", "beyond", "through"] = "line"
    prior: float = 1.0


def legs_of(ends: AlignedEnds, account: Account) -> Iterator[Leg]:
    """Everywhere that a fault could draw current which no record accounts for."""
    for route in ends.line.routes:
        yield from (leg for leg in legs_along(route) if leg.start_pu >= route.own_from_pu - 1e-9)
    for route in ends.unrecorded:
        yield Leg(route, route.length_pu, route.length_pu + 1, "beyond", PAST_A_TAP if route.tap else PAST_A_BUS)
    if account.tap:
        for leg in legs_along(ends.line.routes[0]):
            yield leg._replace(kind="undescribed_spur", prior=ON_UNDESCRIBED_SPUR)


def legs_along(route: Route) -> list[Leg]:
    edges = sorted({0.0, route.length_pu, *(part.at_pu for part in route.parts if isinstance(part, Fitting))})
    return [Leg(route, start, end) for start, end in pairwise(edges)]


def through(ends: AlignedEnds) -> Leg:
    return legs_along(ends.line.routes[0])[0]._replace(kind="through")
