"""The one model of a line that every locator uses: its routes from one terminal to each of the others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.frozen import frozen
from faultrec.network.asymmetry import TRANSPOSED_SHARE
from faultrec.network.route import Junction, Part, Route, SeriesCapacitor, ShuntReactor, Stretch
from faultrec.settings.layout import MAIN, Layout, LineEnd, Section, Tap, Tower
from faultrec.settings.model import Line

WAVE_SPEED_KM_S = 293_000.0  # on an overhead line
SURGE_IMPEDANCE_OHM = 330.0  # overhead lines lie between about 250 and 400
B0_OVER_B1 = 0.65  # overhead; a cable's screens make the two equal
CABLE_FARAD_PER_KM = 0.2e-6  # XLPE cables lie between about 0.12 and 0.3 µF
GUESSED_B_ERROR = 0.2
STATED_B_ERROR = 0.03
GUESSED_Z0_ERROR = 0.5
# The other circuit's I0 acts through a mutual impedance of up to two thirds of Z0, and nobody measured it.
PARALLEL_Z0_ERROR = 0.3
USUAL_MUTUAL = 0.6  # of Z0 − Z1, the part that the earth carries: 0.8 on one tower, and half that across a corridor

FIRST, SECOND = LineEnd("first"), LineEnd("second")


@frozen(eq=False)
class LineModel:
    """Arrays hold sequences 0, 1 and 2. Errors are one standard deviation, as fractions."""

    routes: tuple[Route, ...]  # the first is 1 pu long, and leads to the far end that the relay's sums describe
    z_ohm: Phasors  # the first route's sums
    b_s: Floats
    z0m_ohm: complex | None  # to a parallel circuit, in all
    z1_error: float
    z0_error: float
    b_error: float
    asymmetry: float  # how much of `asymmetry.COUPLINGS` its overhead stretches may have
    series_capacitor: bool  # described or not
    length_km: float | None
    towers: tuple[Tower, ...]

    def mutual_ohm(self, stretch: Stretch) -> complex:
        """Z0m for each per unit. Overhead circuits share the earth; a cable's screens take its own current back."""
        main = [each for route in self.routes for each in route.stretches if each.branch == MAIN]
        coupled = {each.branch_km: each.length_pu for each in main if each.kind == "overhead"}
        coupled = coupled or {each.branch_km: each.length_pu for each in main}
        is_coupled = stretch.branch == MAIN and stretch.branch_km in coupled
        return (self.z0m_ohm or 0) * is_coupled / sum(coupled.values())

    def beside_unknown_circuit(self) -> "LineModel":
        """With a parallel circuit that nobody described. It may not even run between the same two buses."""
        z0m_ohm = complex(USUAL_MUTUAL * (self.z_ohm[0] - self.z_ohm[1]))
        return replace(self, z0m_ohm=z0m_ohm, z0_error=float(np.hypot(self.z0_error, PARALLEL_Z0_ERROR)))


@lru_cache(maxsize=64)
def model_line(line: Line, frequency_hz: float) -> LineModel:
    """From `line.end`. A missing Z0 gets a usual value, which only a fault clear of the ground may rely on."""
    layout = line.layout or _as_one_section(line)
    sections = [*layout.sections, *(section for tap in layout.taps for section in tap.spur)]
    routes = _Tree(layout, line.length_km or layout.length_km, frequency_hz).routes_from(
        LineEnd(line.end.side, line.end.tap)
    )
    b_stated = line.b1_s is not None if line.layout is None else all(each.b1_s is not None for each in sections)
    return LineModel(
        routes=routes,
        z_ohm=routes[0].z_ohm(routes[0].length_pu),
        b_s=np.sum([stretch.b_s * stretch.length_pu for stretch in routes[0].stretches], axis=0),
        z0m_ohm=line.z0m_ohm,
        z1_error=line.z1_error / 2,
        z0_error=line.z0_error / 2 if all(section.z0_ohm for section in sections) else GUESSED_Z0_ERROR,
        b_error=STATED_B_ERROR if b_stated else GUESSED_B_ERROR,
        asymmetry=_asymmetry(line),
        series_capacitor=line.series_capacitor,
        length_km=line.length_km,
        towers=layout.towers,
    )


def _asymmetry(line: Line) -> float:
    if line.z1_error == 0 and line.transposed is not False:
        return 0.0  # an exact line, as in a simulation
    return TRANSPOSED_SHARE if line.transposed else 1.0


def _as_one_section(line: Line) -> Layout:
    b1_s = line.b1_s
    if b1_s is None and not line.length_km:
        b1_s = line.z1_ohm.imag / SURGE_IMPEDANCE_OHM**2 if line.primary else 0.0
    return Layout((Section(line.length_km or 1.0, line.z1_ohm, line.z0_ohm, b1_s, line.b0_s),))


class _Tree:
    """The main line's parts from its first end, with a junction for each tap."""

    def __init__(self, layout: Layout, base_km: float, frequency_hz: float) -> None:
        self._base_km, self._omega = base_km, 2 * np.pi * frequency_hz
        self._taps = {LineEnd("tap", tap.name): tap for tap in layout.taps}
        # At one place, a capacitor is the nearest to the terminal that is nearer.
        fittings: list[tuple[float, int, Part]] = [
            *(
                (
                    c.at_km,
                    -1 if c.at_km < layout.length_km / 2 else 1,
                    SeriesCapacitor(0, c.x_ohm, c.protective_level_v),
                )
                for c in layout.capacitors
            ),
            *((r.at_km, 0, ShuntReactor(0, np.array([r.x0_ohm, r.x1_ohm, r.x1_ohm]))) for r in layout.reactors),
            *((tap.at_km, 0, Junction(0, _route(self._spur(tap), end, tap))) for end, tap in self._taps.items()),
        ]
        stretches = self._stretches(layout.sections, MAIN, [at_km for at_km, _, _ in fittings])
        placed = [*fittings, *((sum(stretch.branch_km) / 2, 0, stretch) for stretch in stretches)]
        self._main = [part for _, _, part in sorted(placed, key=lambda each: each[:2])]

    def routes_from(self, start: LineEnd) -> tuple[Route, ...]:
        ends = [end for end in (SECOND, FIRST) if end != start]
        if start.side == "tap":
            ends.sort(key=lambda end: abs(self._between(start, end).length_pu - 1))
        first, *others = (self._between(start, end) for end in (*ends, *self._taps) if end != start)
        return replace(first, own_from_pu=0.0), *others

    def _between(self, start: LineEnd, end: LineEnd) -> Route:
        here, there = self._index(start), self._index(end)
        main = self._main if here < there else _turned_round(self._main)
        behind, ahead = (FIRST, SECOND) if here < there else (SECOND, FIRST)
        if here > there:
            here, there = len(main) - 1 - here, len(main) - 1 - there
        parts, own_from_pu = list(main[here + 1 : there]), 0.0
        if tap := self._taps.get(start):
            spur = _turned_round(self._spur(tap))
            parts = [*spur, Junction(0, _route(_turned_round(main[:here]), behind)), *parts]
            own_from_pu = _route(spur, end).length_pu
        if tap := self._taps.get(end):
            own_from_pu = _route(parts, end).length_pu
            parts += [Junction(0, _route(main[there + 1 :], ahead)), *self._spur(tap)]
        return replace(_route(parts, end, tap), own_from_pu=own_from_pu)

    def _index(self, end: LineEnd) -> int:
        """Of the junction at which this terminal leaves the main line's parts."""
        if end.side != "tap":
            return -1 if end.side == "first" else len(self._main)
        return next(n for n, part in enumerate(self._main) if isinstance(part, Junction) and part.side.end == end)

    def _spur(self, tap: Tap) -> list[Part]:
        return list(self._stretches(tap.spur, tap.name, []))

    def _stretches(self, sections: Sequence[Section], branch: str, cuts_km: Sequence[float]) -> Iterator[Stretch]:
        start_km = 0.0
        for section in sections:
            end_km, per_pu = start_km + section.length_km, self._base_km / section.length_km
            z_ohm = np.array([section.z0_ohm or 3 * section.z1_ohm, section.z1_ohm, section.z1_ohm], complex)
            b_s = self._susceptances(section)
            inner = sorted({km for km in cuts_km if start_km + 1e-9 < km < end_km - 1e-9})
            for span_km in pairwise([start_km, *inner, end_km]):
                length_pu = (span_km[1] - span_km[0]) / self._base_km
                yield Stretch(0, length_pu, z_ohm * per_pu, b_s * per_pu, section.kind, branch, span_km)
            start_km = end_km

    def _susceptances(self, section: Section) -> Floats:
        cable, b1_s = section.kind == "cable", section.b1_s
        if b1_s is None and cable:
            b1_s = self._omega * CABLE_FARAD_PER_KM * section.length_km
        elif b1_s is None:
            b1_s = (self._omega * section.length_km / WAVE_SPEED_KM_S) ** 2 / section.z1_ohm.imag
        b0_s = (1.0 if cable else B0_OVER_B1) * b1_s if section.b0_s is None else section.b0_s
        return np.array([b0_s, b1_s, b1_s])


def _route(parts: Sequence[Part], end: LineEnd, tap: Tap | None = None) -> Route:
    """With each part put in its place."""
    placed, at_pu = [], 0.0
    for part in parts:
        placed.append(replace(part, at_pu=round(at_pu, 9)))
        at_pu += part.length_pu if isinstance(part, Stretch) else 0.0
    return Route(tuple(placed), end, tap)


def _turned_round(parts: Sequence[Part]) -> list[Part]:
    return [
        replace(part, branch_km=(part.branch_km[1], part.branch_km[0])) if isinstance(part, Stretch) else part
        for part in reversed(parts)
    ]
