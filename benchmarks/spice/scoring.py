"""Which records count for the conclusion and for each element, and what a right answer is."""

from .results import Result

TYPE_ELEMENTS = ["voltage_angles", "current_angles"]
DIRECTION_ELEMENTS = ["current_only", "incremental", "positive_sequence", "negative_sequence", "zero_sequence"]
DISTANCE_ELEMENTS = ["source_independent", "pure_fault", "additional_impedance", "mho", "quadrilateral"]
ELEMENTS = TYPE_ELEMENTS + DIRECTION_ELEMENTS + DISTANCE_ELEMENTS
QUESTIONS = ["type", "direction", "zone1", "on_line"]
GRADES = ["right", "undecided", "wrong"]


def grades(result: Result) -> dict[str, str]:
    """The conclusion's grade on each question that this record is scored on."""
    truths = {"type": result.type, "direction": result.truth["direction"], "on_line": result.on_line}
    if result.clear_of_reach:
        truths["zone1"] = result.in_zone1
    return {
        question: "undecided" if (said := result.fault.get(question)) is None else "right" if said == truth else "wrong"
        for question, truth in truths.items()
    }


def location_error(result: Result) -> float:
    return abs(float(result.location["pu"]) - result.place)


def covered(result: Result) -> bool:
    return bool(result.location["low_pu"] <= result.place <= result.location["high_pu"])


def scored(name: str, results: list[Result]) -> list[Result]:
    """The records to which an element applies. Reach is judged on forward faults clear of the zone's edge."""
    if name in DISTANCE_ELEMENTS:
        results = [result for result in results if result.place > 0 and result.clear_of_reach]
    elif name == "zero_sequence":
        results = [result for result in results if result.grounded]
    elif name == "negative_sequence":
        results = [result for result in results if result.type != "ABC"]
    return [result for result in results if result.element(name).get("verdict") != "not_applicable"]


def is_right(name: str, result: Result) -> bool:
    verdict = result.element(name).get("verdict")
    if name in DISTANCE_ELEMENTS:
        return verdict is not None and (verdict == "zone1") == result.in_zone1
    return bool(verdict == result.truth["fault_type" if name in TYPE_ELEMENTS else "direction"])


def decision_time_ms(name: str, result: Result) -> float | None:
    """Of a right verdict. A distance element is timed only where it should trip."""
    if not is_right(name, result) or (name in DISTANCE_ELEMENTS and not result.in_zone1):
        return None
    return round(1000 * float(result.element(name)["time_s"]), 3)


def decision_times_ms(name: str, results: list[Result]) -> list[float]:
    return [time_ms for result in results if (time_ms := decision_time_ms(name, result)) is not None]


def picks_up(name: str, result: Result) -> bool:
    element = result.element(name)
    return element.get("verdict") == "zone1" or element.get("zone1_pickup_s") is not None
