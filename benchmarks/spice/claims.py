"""What each paper reports, beside what is measured on the nearest system."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping

from . import papers
from .papers import ALPHAS, ANGLES, CLAIMS, MID_LINE_RATIO, Angles
from .results import REACH, Result
from .scoring import decision_time_ms, decision_times_ms, is_right, scored
from .systems import CONVERTERS_ONLY, LINE_138, line_138_legs
from .tables import number, quantiles, share, table

Trial = tuple[str, str, list[Result]]  # an element, and the records that it is measured on, in words and as such

LOW_GROUND_OHM, LOW_PHASE_OHM = 10, 1  # a tower's footing, and an arc
MID_LINE_BAND_PU = 0.05


def claims(trials: Iterable[Trial]) -> None:
    rows = []
    for name, where, results in trials:
        claim, records = CLAIMS[name], scored(name, results)
        right = [is_right(name, result) for result in records]
        in_time = [
            time_ms <= limit_ms
            for result in records
            if (time_ms := decision_time_ms(name, result)) is not None and (limit_ms := _limit_ms(claim, result))
        ]
        times = quantiles(decision_times_ms(name, records), (0.5, 0.95), 0)
        accuracy = [f"{claim.right_pct:g}%", _judged(right, claim.right_pct)]
        rows.append([f"`{name}`", where, *accuracy, claim.time, times, _judged(in_time, 100)])
    header = ["element", "measured on", "claimed", "right", "claimed time", "ms: median / p95", "in that time"]
    table("The papers' claims (bold: not met)", header, rows)


def _limit_ms(claim: papers.Claim, result: Result) -> float | None:
    if claim.cycles:
        return round(1000 * claim.cycles / float(result.answer["frequency_hz"]), 3)
    return claim.ground_ms if result.grounded else claim.phase_ms


def _judged(outcomes: list[bool], claimed_pct: float) -> str:
    return share(outcomes) if 100 * sum(outcomes) >= claimed_pct * len(outcomes) else f"**{share(outcomes)}**"


def trials(results: list[Result]) -> Iterator[Trial]:
    """The papers all speak of a converter plant's end of the line."""
    plants = [result for result in results if result.at_converter]
    low = [r for r in plants if r.ohms[0] <= LOW_GROUND_OHM and r.ohms[1] <= LOW_PHASE_OHM]
    own_line = [result for result in plants if result.system == LINE_138]
    yield "voltage_angles", "its own cases", [r for r in plants if r.truth["paper_case"] in {a.name for a in ANGLES}]
    yield "voltage_angles", "all plants", plants
    yield "current_only", "all plants", plants
    yield "source_independent", CONVERTERS_ONLY, [result for result in plants if result.system == CONVERTERS_ONLY]
    for name in ("source_independent", "pure_fault", "additional_impedance"):
        yield name, "all plants", plants
        yield name, "all plants, low resistance", low
    yield "additional_impedance", "its own line, ground faults", [r for r in own_line if r.grounded]
    yield "additional_impedance", "its own line, phase faults", [r for r in own_line if not r.grounded]


def printed_index(results: list[Result]) -> None:
    indices = ((result.value("current_only", "d_printed"), result.place) for result in results)
    right = share((d > 0) == (place > 0) for d, place in indices if d is not None)
    print(f"With D as its paper prints it, `current_only` is right on {right} records.\n")


def _repeats(results: list[Result]) -> dict[str, Result]:
    return {result.truth["paper_case"]: result for result in results if result.truth["paper_case"]}


def _beside(ours: float | None, published: float) -> float:
    """Our angle, on the turn nearest to the published one."""
    return math.inf if ours is None else published + (ours - published + 180) % 360 - 180


def angles(results: list[Result], each_case: bool) -> None:
    repeats = _repeats(results)
    groups: dict[tuple[str, str, str], list[Angles]] = {}
    for row in (row for row in ANGLES if row.name in repeats):
        groups.setdefault((row.table, row.control, f"{row.mva:g}"), []).append(row)

    def pairs(row: Angles) -> list[tuple[float, float] | None]:
        published = {"delta_plus_deg": row.delta_plus_deg, "delta_zero_deg": row.delta_zero_deg}
        return [
            None if paper is None else (paper, _beside(repeats[row.name].value("voltage_angles", key), paper))
            for key, paper in published.items()
        ]

    rows = []
    for group, members in groups.items():
        gaps = [
            [abs(pair[1] - pair[0]) for pair in column if pair] for column in zip(*map(pairs, members), strict=True)
        ]
        right = share(is_right("voltage_angles", repeats[row.name]) for row in members)
        rows.append([*group, right, *(quantiles(column, (0.5, 1), 1) for column in gaps)])
    header = ["table", "control", "MVA", "type right", "δ⁺ gap: median / worst", "δ⁰ gap: median / worst"]
    table("δ⁺ and δ⁰ against the phase-selection paper, degrees", header, rows)
    if each_case:
        cases = [
            [row.name, *(number(angle, 1) for pair in pairs(row) for angle in pair or (None, None))]
            for members in groups.values()
            for row in members
        ]
        table("Each case (ground/phase ohms)", ["case", "δ⁺ paper", "δ⁺ ours", "δ⁰ paper", "δ⁰ ours"], cases)


def alphas(results: list[Result]) -> None:
    at_plant = [result for result in results if result.system == LINE_138 and result.at_converter]

    def measured(mva: float, kind: str, place: float, ohm: float) -> str:
        wanted = (mva, kind, place, line_138_legs(kind, ohm))
        found = (r for r in at_plant if (float(r.truth["plant_mva"]), r.type, r.place, r.ohms) == wanted)
        return next(map(_alpha, found), "-")

    faults = list(itertools.product(papers.ALPHA_TYPES, papers.ALPHA_PLACES))
    rows = [[*fault, *(measured(100, *fault, ohm) for ohm in papers.ALPHA_OHMS)] for fault in faults]
    header = ["type", "place", *(f"{ohm} Ω" for ohm in papers.ALPHA_OHMS)]
    table("The location α and its time to zone 1, on its paper's line with 100 MW", header, rows)

    cells: dict[tuple[str, float], list[str]] = {fault: [] for fault in faults}
    for row in ALPHAS:
        ours = measured(row.mva, row.type, row.place, 100)
        cells[row.type, row.place] += [f"{row.location_pu}, {row.trip_ms} ms", ours]
    sizes = dict.fromkeys(row.mva for row in ALPHAS)
    header = ["type", "place", *(f"{mva} MW, {whose}" for mva in sizes for whose in ("paper", "ours"))]
    table("The same through 100 Ω, against that paper's Table III", header, [[*f, *row] for f, row in cells.items()])


def _alpha(result: Result) -> str:
    name = "additional_impedance"
    verdict, time_ms = result.element(name).get("verdict", "no fault"), decision_time_ms(name, result)
    alpha = "" if verdict == "undecided" else f"{number(result.value(name, 'location_pu'), 3)}, "
    return f"**{alpha}{verdict}**" if time_ms is None else f"{alpha}{time_ms:.0f} ms"


def mid_line_ratios(groups: Mapping[str, list[Result]]) -> None:
    """Faults near mid-line count too, each ratio less what its true distance from 0.5 accounts for."""
    low, high = MID_LINE_RATIO
    names, rows = ("source_independent", "pure_fault"), []
    for label, results in groups.items():
        middle = [result for result in results if round(abs(result.place - 0.5), 6) <= MID_LINE_BAND_PU]
        columns = [[_referred_ratio(name, result) for result in middle] for name in names]
        inside = share(low <= round(ratio, 2) <= high for ratio in columns[0])
        rows.append([label, *(quantiles(ratios, (0.1, 0.5, 0.9), 3) for ratios in columns), inside])
    header = ["terminal", *(f"`{name}`" for name in names), f"the first in its paper's {low} to {high}"]
    table(f"D1/D2 at mid-line: p10 / median / p90 (exact: {0.5 / REACH})", header, rows)


def _referred_ratio(name: str, result: Result) -> float:
    ratio = result.value(name, "ratio")
    return math.inf if ratio is None else ratio - (result.place - 0.5) / REACH
