"""One fault as several terminals saw it, over the same moments and nearly on one clock."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import groupby

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.frozen import frozen
from faultrec.location.two_ended.readings import Readings, readings_of
from faultrec.network.line import LineModel
from faultrec.network.route import Part, Route, SeriesCapacitor, ShuntReactor, Stretch
from faultrec.settings.layout import LineEnd
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import TO_PHASES, sequences

LARGEST_LOAD_ANGLE_DEG = 35.0  # lines are run well inside their stability limit
CLEAR_LOAD = 5.0  # times the noise: a current whose angle is good to about 10°


@frozen(eq=False)
class AlignedEnds:
    """The measurements are at one frequency. Each of the others still has its own clock's angle in it."""

    here: LineEnd
    measurements: Mapping[LineEnd, Measurement]  # this end's first
    line: LineModel  # as this end sees it
    line_stated: bool  # if not, `line` is only a starting point

    @property
    def near(self) -> Measurement:
        return self.measurements[self.here]

    @property
    def others(self) -> list[LineEnd]:
        return [end for end in self.measurements if end != self.here]

    @property
    def unrecorded(self) -> list[Route]:
        return [route for route in self.line.routes if route.end not in self.measurements]

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """Of every leg, each once."""
        return tuple(_all_parts(self.line.routes[0]))

    @property
    def stretches(self) -> list[Stretch]:
        return [part for part in self.parts if isinstance(part, Stretch)]

    @property
    def has_capacitor(self) -> bool:
        return any(isinstance(part, SeriesCapacitor) for part in self.parts)

    @cached_property
    def runs(self) -> dict[tuple[str, float], int]:
        """By each stretch's branch and first km, its run of one kind. Each run may have towers of its own."""
        in_order = sorted((part.branch, min(part.branch_km), part.kind) for part in self.stretches)
        runs = groupby(in_order, key=lambda each: (each[0], each[2]))
        return {(branch, km): number for number, (_, run) in enumerate(runs) for branch, km, _ in run}

    @cached_property
    def b_s(self) -> Floats:
        """The capacitance of all the legs."""
        return np.asarray(sum(part.b_s * part.length_pu for part in self.stretches))

    @cached_property
    def turns(self) -> dict[LineEnd, complex] | None:
        """A first estimate of what takes each terminal's phasors to this end's clock; None with no pre-fault data."""
        turns = {self.here: 1 + 0j}
        for route in self.line.routes:
            if route.end in self.measurements:
                if (turn := self._turn(route)) is None:
                    return None
                turns[route.end] = turn
        return turns

    @cached_property
    def readings(self) -> dict[LineEnd, Readings]:
        return {end: readings_of(m) for end, m in self.measurements.items()}

    def infeeds(self, turns: Mapping[LineEnd, complex]) -> Phasors:
        """(terminals, phases): the change in the current that each brings, less its share of the charging current."""
        shunt_s = self.b_s - sum(1 / part.x_ohm for part in self.parts if isinstance(part, ShuntReactor))
        each_s = 1j * shunt_s * self.line_stated / len(self.measurements)
        return np.array([TO_PHASES @ (m.di - each_s * m.dv) * turns[end] for end, m in self.measurements.items()])

    def _turn(self, route: Route) -> complex | None:
        near, far = self.near, self.measurements[route.end]
        if near.prefault is None or far.prefault is None:
            return None
        (v, i), (far_v, far_i) = ((sequences(m.before.v), sequences(m.before.i)) for m in (near, far))
        if not (v[1] and far_v[1]):
            loaded = min(near.load_a, far.load_a) > CLEAR_LOAD * near.levels.least_a
            return complex(np.exp(1j * np.angle(-i[1] / far_i[1]))) if loaded else None
        if self.line_stated:
            # Each end's own current flows as far as the first junction.
            meeting_pu = route.junctions[0].at_pu if route.junctions else route.length_pu / 2
            from_here = route.two_port(0, meeting_pu).carry(v, i)[0]
            from_there = route.two_port(meeting_pu, route.length_pu).reversed().carry(far_v, far_i)[0]
            return complex(np.exp(1j * np.angle(from_here[1] / from_there[1])))
        # With no line data, take the load angle at which the current that passes through agrees best.
        turns = np.exp(1j * (np.angle(v[1] / far_v[1]) + np.radians(np.linspace(-1, 1, 71) * LARGEST_LOAD_ANGLE_DEG)))
        near_di, far_di = TO_PHASES @ near.di, TO_PHASES @ far.di
        return complex(turns[np.abs(near_di[:, None] + far_di[:, None] * turns).sum(axis=0).argmin()])


def _all_parts(route: Route) -> Iterator[Part]:
    yield from route.parts
    for junction in route.junctions:
        yield from _all_parts(junction.side)
