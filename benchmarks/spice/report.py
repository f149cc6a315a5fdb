"""The accuracy tables, in Markdown."""

from collections import Counter
from pathlib import Path

from . import claims, scoring
from .generate import CHECKS_FILE
from .results import VISIBLE_PU, Result, audit, by_system, each_end_alone, grouped
from .systems import CONVERTERS_ONLY, WIND
from .tables import number, quantiles, share, table


def report(out: Path, misses: bool, cases: bool) -> None:
    every, paired = each_end_alone(out), [result for result in audit(out, "mn") if result.visible]
    alone = [result for result in every if result.visible]
    print(f"{len(alone)} of {len(every)} records move a voltage by {VISIBLE_PU} pu or more, and are scored.\n")
    if (checks := out / CHECKS_FILE).exists():
        print(checks.read_text(encoding="utf-8"))
    for title, results in (("one end", alone), ("two ends", paired)):
        _conclusion(title, results)
        _location(title, results)
        if misses:
            _misses(title, results)
    plants = [result for result in alone if result.at_converter]
    _elements("converter terminals", by_system(plants))
    _elements("synchronous terminals", by_system(result for result in alone if not result.at_converter))
    _elements("the type III farm", grouped((result for result in plants if result.system == WIND), _wind_state))
    converters = (result for result in plants if result.system == CONVERTERS_ONLY)
    _elements("the converters-only network", grouped(converters, lambda result: result.truth["control"]))
    _false_pickups(alone)
    claims.claims(claims.trials(alone))
    claims.printed_index(alone)
    claims.angles(every, cases)
    claims.alphas(every)
    claims.mid_line_ratios(grouped(alone, lambda result: f"{result.system}, {result.truth['terminal']}"))


def _wind_state(result: Result) -> str:
    speed = "above" if float(result.truth["speed_pu"]) > 1 else "below"
    return f"{speed} synchronous, {'crowbar' if result.truth['crowbar'] == 'True' else 'no crowbar'}"


def _conclusion(title: str, results: list[Result]) -> None:
    rows = []
    for system, records in (by_system(results) | {"all": results}).items():
        counts = Counter(pair for result in records for pair in scoring.grades(result).items())
        cells = [" / ".join(str(counts[question, grade]) for grade in scoring.GRADES) for question in scoring.QUESTIONS]
        rows.append([system, share(len(result.answer["faults"]) == 1 for result in records), *cells])
    header = ["system", "exactly one fault found", *scoring.QUESTIONS]
    table(f"The conclusion from {title}: right / undecided / confidently wrong", header, rows)


def _location(title: str, results: list[Result]) -> None:
    rows = []
    for system, records in (by_system(results) | {"all": results}).items():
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
            fault = f"{result.type} {result.ohms[0]:g}/{result.ohms[1]:g} Ω at {result.place:g}"
            said = " ".join(number(result.location.get(key), 3) for key in ("low_pu", "pu", "high_pu"))
            rows.append([result.truth["record"], fault, result.truth["control"], said, ", ".join(notes)])
    table(f"Misses from {title} (bold: confidently wrong)", ["record", "fault", "control", "location", "miss"], rows)


def _elements(title: str, groups: dict[str, list[Result]]) -> None:
    def cell(name: str, records: list[Result]) -> str:
        records = scoring.scored(name, records)
        times = quantiles(scoring.decision_times_ms(name, records), (0.5, 0.95), 0)
        return f"{share(scoring.is_right(name, result) for result in records)}; {times}" if records else "-"

    labels = sorted(groups)
    rows = [[f"`{name}`", *(cell(name, groups[label]) for label in labels)] for name in scoring.ELEMENTS]
    table(f"Elements at {title}: right where they apply; median / p95 ms", ["element", *labels], rows)


def _false_pickups(results: list[Result]) -> None:
    places = {
        "beyond the reach": [r for r in results if r.place > 0 and r.clear_of_reach and not r.in_zone1],
        "on the relay's own bus": [result for result in results if result.place == 0],
        "further behind": [result for result in results if result.place < 0],
    }
    rows = [
        [f"`{name}`", *(share(scoring.picks_up(name, result) for result in records) for records in places.values())]
        for name in scoring.DISTANCE_ELEMENTS
    ]
    table("Wrong zone-1 pickups, passing or lasting", ["element", *places], rows)
