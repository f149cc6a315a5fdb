"""The five systems, and the faults that are put on each."""

import cmath
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from numpy.random import Generator

from .converters import CONTROLS, GridFollowing, GridForming
from .network import TRANSFORMER_Z, Case, Conductor, Fault, Source, System
from .papers import ALPHA_OHMS, ALPHA_PLACES, ALPHA_TYPES, ALPHAS, ANGLES
from .wind import DoublyFed

PHASE_SELECTION, LINE_138, WIND, CONVERTERS_ONLY, SYNCHRONOUS = (
    "phase-selection-230kv",
    "additional-impedance-138kv",
    "type3-wind",
    "converters-only",
    "synchronous",
)
TYPES = ["AG", "BC", "CAG", "ABC", "BG", "CA", "ABG", "CG", "AB", "BCG", "ABC"]


def polar(size: float, degrees: float) -> complex:
    return cmath.rect(size, math.radians(degrees))


def phase_selection(control: str, mva: float) -> System:
    """The paper's buses 2 and 5 are m and n; its buses 1, 3 and 4 are q, r and s."""
    return System(
        PHASE_SELECTION,
        kv=230,
        frequency_hz=60,
        conductor=Conductor(0.0895 + 0.508j, 0.1791 + 1.015j, 3.3, 2.3),
        lines_km={"mn": 100, "nq": 155, "nr": 110, "ns": 120},
        sources={
            "q": Source(1, polar(12.66, 83), polar(11.1, 83)),
            "r": Source(1, polar(7.76, 81), polar(5, 81)),
            "s": Source(1, polar(12.7, 84), polar(11.2, 84)),
        },
        plants={"m": GridFollowing(mva, 1.0, control, limit=1.5, senses_beyond=TRANSFORMER_Z)},
    )


def line_138(control: str, mva: float) -> System:
    """The paper gives the line alone. Two sources, about 1,300 MVA at n together, stand in for its 14 buses."""
    return System(
        LINE_138,
        kv=138,
        frequency_hz=50,
        conductor=Conductor(0.0178 + 0.314j, 0.158 + 1.58j, 3.6, 1.8),
        lines_km={"mn": 40, "nq": 30},
        sources={"n": Source(1, polar(30, 85), polar(35, 83)), "q": Source(1, polar(20, 85), polar(25, 83))},
        plants={"m": GridFollowing(mva, 1.0, control, senses_beyond=TRANSFORMER_Z)},
    )


def wind(rng: Generator, number: int) -> System:
    speed = rng.uniform(1.1, 1.25) if number % 2 else rng.uniform(0.7, 0.9)
    grid_ohm = rng.uniform(15, 45)
    return System(
        WIND,
        kv=220,
        frequency_hz=50,
        conductor=Conductor(0.06 + 0.41j, 0.26 + 1.25j, 2.8, 1.9),
        lines_km={"pm": 15, "mn": 70, "nq": 50},
        sources={
            "n": Source(1.01, polar(2 * grid_ohm, 84), polar(2.4 * grid_ohm, 80)),
            "q": Source(1.01, polar(grid_ohm, 86), polar(grid_ohm, 82)),
        },
        plants={"p": DoublyFed(200, round(speed, 2), crowbar_r=float(rng.choice([0.02, 0.05, 0.1])))},
    )


def converters_only(rng: Generator, number: int) -> System:
    near: list[GridFollowing | GridForming] = [
        GridFollowing(100, rng.uniform(0.4, 0.9), "grid-code-k2"),
        GridFollowing(100, rng.uniform(0.4, 0.9), "balanced-k2"),
        GridForming(150, polar(1.04, rng.uniform(3, 12))),
    ]
    return System(
        CONVERTERS_ONLY,
        kv=230,
        frequency_hz=60,
        conductor=Conductor(0.05 + 0.48j, 0.3 + 1.4j, 3.4, 2.2),
        lines_km={"pm": 15, "mn": 80, "nq": 40},
        plants={"p": near[number % 3], "q": GridForming(250, 1.04)},
        loads_mva={"m": 20 + 5j, "n": rng.uniform(120, 180) * (1 + 0.25j)},
    )


def synchronous(rng: Generator, number: int) -> System:
    def source(degrees: float) -> Source:
        ohm = rng.uniform(10, 60)
        return Source(polar(1.02, degrees), polar(ohm, rng.uniform(80, 87)), polar(1.3 * ohm, rng.uniform(76, 85)))

    return System(
        SYNCHRONOUS,
        kv=400,
        frequency_hz=50,
        conductor=Conductor(0.03 + 0.32j, 0.25 + 1.0j, 3.6, 2.4),
        lines_km={"pm": 30, "mn": 150, "nq": 50},
        sources={"p": source(rng.uniform(5, 20) * (-1) ** number), "q": source(0)},
    )


def sweep(rng: Generator, count: int, build: Callable[[Generator, int], System]) -> Iterator[Case]:
    """Types, places and variants take turns, in cycles whose lengths share no factor, so that they mix."""
    for number in range(count):
        system, kind = build(rng, number), TYPES[number % len(TYPES)]
        behind = -rng.uniform(0.2, 0.8) * system.lines_km.get("pm", 0) / system.length_km
        beyond = 1 + rng.uniform(0.15, 0.8) * min(system.lines_km["nq"] / system.length_km, 0.7)
        places = [rng.uniform(0.03, 0.4), 0.5, beyond, rng.uniform(0.55, 0.75), behind, rng.uniform(0.85, 0.97), 0.5]
        ground = rng.choice([0.5, 5, 20, 60]) * rng.uniform(0.5, 1.5) if "G" in kind else 0
        arc = rng.choice([0.2, 1, 5]) * rng.uniform(0.5, 1.5) if kind[1] != "G" else 0
        place = round(places[number % len(places)], 3) + 0.0  # adding zero turns -0.0 into 0.0
        yield Case(system, Fault(kind, place, round(float(ground), 2), round(float(arc), 2), _point_on_wave(rng)))


def _point_on_wave(rng: Generator) -> float:
    return float(rng.integers(360))


def _phase_selection_cases(rng: Generator) -> Iterator[Case]:
    for row in ANGLES:
        fault = Fault(row.type, row.place, row.r_ground_ohm, row.r_phase_ohm, _point_on_wave(rng))
        yield Case(phase_selection(row.control, row.mva), fault, row.name)
    controls = list(CONTROLS)
    yield from sweep(rng, 27, lambda _, number: phase_selection(controls[number % len(controls)], 50))


def line_138_legs(kind: str, ohm: float) -> tuple[float, float]:
    """Ground and phase ohms. The paper's resistance is the whole path of an AB fault, but each leg's with ground."""
    return {"AB": (0, ohm / 2), "ABG": (ohm, ohm), "AG": (ohm, 0)}[kind]


def _line_138_cases(rng: Generator) -> Iterator[Case]:
    def case(mva: float, kind: str, place: float, ohm: float) -> Case:
        return Case(line_138("active", mva), Fault(kind, place, *line_138_legs(kind, ohm), _point_on_wave(rng)))

    for kind, place, ohm in itertools.product(ALPHA_TYPES, ALPHA_PLACES, ALPHA_OHMS):
        yield case(100, kind, place, ohm)
    for row in ALPHAS:
        yield replace(case(row.mva, row.type, row.place, 100), paper_case=row.name)
    yield from sweep(rng, 33, lambda _, number: line_138(("active", "balanced-k2")[number % 2], 100))


CASES: dict[str, Callable[[Generator], Iterator[Case]]] = {
    SYNCHRONOUS: lambda rng: sweep(rng, 44, synchronous),
    PHASE_SELECTION: _phase_selection_cases,
    LINE_138: _line_138_cases,
    WIND: lambda rng: sweep(rng, 77, wind),
    CONVERTERS_ONLY: lambda rng: sweep(rng, 77, converters_only),
}
