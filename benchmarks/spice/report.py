"""The accuracy tables, in Markdown."""

from collections import Counter
from pathlib import Path

from . import claims, scoring
from .results import VISIBLE_PU, Result, audit
from .tables import number, quantiles, share, table


def report(out: Path, misses: bool, cases: bool) -> None:
    every, paired = audit(out, "m") + audit(out, "n"), [result for result in audit(out, "mn") if result.visible]
    alone = [result for result in every if result.visible]
    print(f"{len(alone)} of {len(every)} records are scored: the rest move no voltage by {VISIBLE_PU} pu.\n")
    for title, results in (("one end", alone), ("two ends", paired)):
        _conclusion(title, results)
        _location(title, results)
        if misses:
            _misses(title, results)
    _elements("converter terminals", [result for result in alone if result.at_converter])
    _elements("synchronous terminals", [result for result in alone if not result.at_converter])
    _false_pickups(alone)
    claims.claims(alone)
    claims.angles(every, cases)
    claims.alphas(every)
    claims.mid_line_ratios(_by_system(alone))


def _by_system(results: list[Result]) -> dict[str, list[Result]]:
    systems: dict[str, list[Result]] = {}
    for result in results:
        systems.setdefault(result.system, []).append(result)
    return systems


def _conclusion(title: str, results: list[Result]) -> None:
    rows = []
    for system, records in (_by_system(results) | {"all": results}).items():
        counts = Counter(pair for result in records for pair in scoring.grades(result).items())
        cells = [" / ".join(str(counts[question, grade]) for grade in scoring.GRADES) for question in scoring.QUESTIONS]
        rows.append([system, share(len(result.answer["faults"]) == 1 for result in records), *cells])
    header = ["system", "exactly one fault found", *scoring.QUESTIONS]
    table(f"The conclusion from {title}: right / undecided / confidently wrong", header, rows)


def _location(title: str, results: list[Result]) -> None:
    rows = []
    for system, records in (_by_system(results) | {"all": results}).items():
        on_line = [result for result in records if result.on_line]
        located = [result for result in on_line if result.location]
        widths = ((result.location["high_pu"] - result.location["low_pu"]) / 2 for result in located)
        errors = quantiles(map(scoring.location_error, located), (0.5, 0.9, 1), 4)
        given = share(bool(result.location) for result in on_line)
        rows.append([system, given, errors, share(map(scoring.covered, located)), quantiles(widths, (0.5,), 3)])
    header = ["system", "located", "error: median / p90 / worst", "interval holds the place", "median half-width"]
    table(f"Location from {title}, pu, faults on the line", header, rows)


def _misses(title: str, results: list[Result]) -> None:
    rows = []
    for result in results:
        notes = [
            f"**{question} {result.fault[question]}**" if grade == "wrong" else f"{question}?"
            for question, grade in scoring.grades(result).items()
            if grade != "right"
        ]
        if result.on_line and result.location and not scoring.covered(result):
            notes.append("**interval**")
        if len(result.answer["faults"]) != 1:
            notes.append(result.answer["error"] or f"{len(result.answer['faults'])} faults")
        if notes:
            truth = result.truth
            fault = f"{truth['fault_type']} {truth['r_ground_ohm']}/{truth['r_phase_ohm']} Ω at {result.place:g}"
            said = " ".join(number(result.location.get(key), 3) for key in ("low_pu", "pu", "high_pu"))
            rows.append([truth["record"], fault, truth["control"], said, ", ".join(notes)])
    table(f"Misses from {title} (bold: confidently wrong)", ["record", "fault", "control", "location", "miss"], rows)


def _elements(title: str, results: list[Result]) -> None:
    systems = _by_system(results)

    def cell(name: str, records: list[Result]) -> str:
        records = scoring.scored(name, records)
        times = quantiles(scoring.decision_times_ms(name, records), (0.5, 0.95), 0)
        return f"{share(scoring.is_right(name, result) for result in records)}; {times}" if records else "-"

    names = scoring.TYPE_ELEMENTS + scoring.DIRECTION_ELEMENTS + scoring.DISTANCE_ELEMENTS
    rows = [[f"`{name}`", *(cell(name, records) for records in systems.values())] for name in names]
    table(f"Elements at {title}: right where they apply; median / p95 ms", ["element", *systems], rows)


def _false_pickups(results: list[Result]) -> None:
    systems = _by_system([result for result in results if result.clear_of_reach and not result.in_zone1])
    rows = [
        [f"`{name}`", *(share(scoring.picks_up(name, result) for result in records) for records in systems.values())]
        for name in scoring.DISTANCE_ELEMENTS
    ]
    table("Zone-1 pickups, passing or lasting, on faults beyond the reach or behind", ["element", *systems], rows)
