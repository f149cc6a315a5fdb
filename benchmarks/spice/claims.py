"""What each paper reports, beside what is measured on the nearest system."""

import math
from collections.abc import Iterator

from .papers import ALPHAS, ANGLES, MID_LINE_RATIO, Angles
from .results import Result
from .scoring import decision_times_ms, is_right, scored
from .systems import CONVERTERS_ONLY, LINE_138, PHASE_SELECTION, WIND
from .tables import number, quantiles, share, table

CYCLE_MS = {PHASE_SELECTION: 1000 / 60, CONVERTERS_ONLY: 1000 / 60, LINE_138: 20.0, WIND: 20.0}


def claims(results: list[Result]) -> None:
    header = ["element", "measured on", "claimed accuracy", "right", "claimed time", "ms: median / p95", "in that time"]
    rows = []
    for name, where, records, accuracy, time, limit_ms in _claims(results):
        records = scored(name, records)
        times = decision_times_ms(name, records)
        in_time = share(each <= limit_ms for each in times) if limit_ms else "-"
        right = share(is_right(name, result) for result in records)
        rows.append([f"`{name}`", where, accuracy, right, time, quantiles(times, (0.5, 0.95), 0), in_time])
    table("The papers' claims", header, rows)


def _claims(results: list[Result]) -> Iterator[tuple[str, str, list[Result], str, str, float | None]]:
    plant = {system: [r for r in results if r.system == system and r.at_converter] for system in CYCLE_MS}
    tabled = [r for r in plant[PHASE_SELECTION] if r.truth["paper_case"]]
    yield "voltage_angles", "its own cases", tabled, "every case", "half a cycle", CYCLE_MS[PHASE_SELECTION] / 2
    for system, records in plant.items():
        yield "source_independent", f"{system}, plant", records, "99.3%", "a cycle", CYCLE_MS[system]
    for system in (PHASE_SELECTION, LINE_138):
        yield "pure_fault", f"{system}, plant", plant[system], "every case", "not stated", None
    for label, grounded, limit_ms in (("phase faults", False, 40), ("ground faults", True, 30)):
        records = [r for r in plant[LINE_138] if ("G" in r.truth["fault_type"]) == grounded]
        yield "additional_impedance", f"its own line, {label}", records, "every case", f"{limit_ms} ms", limit_ms
    both_ends = [r for r in results if r.system == PHASE_SELECTION]
    yield "current_only", f"{PHASE_SELECTION}, both ends", both_ends, "every case", "not stated", None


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
    name, repeats = "additional_impedance", _repeats(results)
    rows = []
    for row in (row for row in ALPHAS if row.name in repeats):
        result = repeats[row.name]
        ours, verdict = number(result.value(name, "location_pu"), 3), result.element(name).get("verdict")
        time = quantiles(decision_times_ms(name, [result]), (0.5,), 0)
        rows.append([f"{row.mva:g}", row.type, row.place, row.location_pu, ours, verdict, row.trip_ms, time])
    header = ["plant MW", "type", "place", "α paper", "α ours", "verdict", "ms paper", "ms ours"]
    table("The location α through 100 Ω, against the additional-impedance paper's Table III", header, rows)


def mid_line_ratios(systems: dict[str, list[Result]]) -> None:
    low, high = MID_LINE_RATIO
    rows = []
    for system, results in systems.items():
        for terminal in sorted({result.truth["terminal"] for result in results}):
            middle = [r for r in results if r.place == 0.5 and r.truth["terminal"] == terminal]
            ratios = [r.value("source_independent", "ratio") for r in middle]
            spread = quantiles((ratio for ratio in ratios if ratio is not None), (0.1, 0.5, 0.9), 3)
            inside = share(ratio is not None and low <= round(ratio, 2) <= high for ratio in ratios)
            rows.append([system, terminal, spread, inside])
    header = ["system", "terminal", "p10 / median / p90", f"in the paper's {low} to {high}"]
    table("D1/D2 of `source_independent` at mid-line (exact: 0.625)", header, rows)
