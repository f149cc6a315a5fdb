"""Whether each element agrees with the conclusion, and if it does not, why."""

import numpy as np

from faultrec.conclusion.model import Conclusion
from faultrec.elements.model import NOT_APPLICABLE, UNDECIDED, ElementResult
from faultrec.location.model import Location
from faultrec.settings.model import Settings
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import sequences

_ZONES = ["zone1", "zone2", "zone3", "beyond"]
_SLIGHT_RESISTANCE = 0.2  # of the line's impedance
_INSTRUMENTS = {
    "ct_saturation": "a saturating CT shrank the current and turned it ahead",
    "series_capacitor": "a series capacitor cancels reactance that it counts on",
}


def agrees(result: ElementResult, conclusion: Conclusion, settings: Settings) -> bool | None:
    """None when the conclusion is open, or the element has no business with this fault."""
    name, job, kind = result.element.name, result.element.job, conclusion.type or ""
    idle = (name == "zero_sequence" and not kind.endswith("G")) or (name == "negative_sequence" and kind in ("ABC", ""))
    if result.verdict == NOT_APPLICABLE or (idle and result.verdict == UNDECIDED):
        return None
    if job != "distance":
        answer = conclusion.type if job == "phase selection" else conclusion.direction
        return None if answer is None else result.verdict == answer
    if conclusion.direction == "reverse":
        return result.verdict in ("reverse", "beyond", UNDECIDED)  # it held back, which is all that is asked of it
    if conclusion.direction and result.verdict == "reverse":
        return False
    if location := conclusion.location:
        reach_pu = _reach_pu(location)
        first, last = (_zone_index(each, settings.zones.reach_pu) for each in reach_pu)
        allowed = _ZONES[first:] if reach_pu[1] > 1 else _ZONES[first : last + 1]
        return None if result.verdict in allowed and conclusion.zone1 is None else result.verdict in allowed
    return result.verdict != "zone1" if conclusion.on_line is False else None


def explain(result: ElementResult, conclusion: Conclusion, m: Measurement, settings: Settings) -> str:
    """Which of the element's assumptions this fault broke."""
    troubles = [_INSTRUMENTS[caution.kind] for caution in conclusion.cautions if caution.kind in _INSTRUMENTS]
    if result.verdict == UNDECIDED and result.reason and result.reason.startswith("needs"):
        cause = f"it {result.reason}"
    elif result.element.job == "distance":
        cause = troubles[0] if troubles else _distance(result, conclusion, settings)
    elif result.element.job == "direction":
        cause = _direction(result, conclusion, m, troubles)
    else:
        cause = _selection(result, conclusion, m, troubles)
    return f"{cause[0].upper()}{cause[1:]}."


def _zone_index(seen_pu: float, reaches_pu: tuple[float, ...]) -> int:
    return next((index for index, reach in enumerate(reaches_pu) if seen_pu <= reach), len(reaches_pu))


def _reach_pu(location: Location) -> tuple[float, float]:
    return location.reach_pu or (location.low_pu, location.high_pu)


def _source(conclusion: Conclusion, m: Measurement) -> str | None:
    """Who shaped the current, if not a machine."""
    if conclusion.terminal.kind == "weak_infeed":
        return "this weak infeed"
    if conclusion.terminal.kind == "converter":
        return "the converter"
    limited = conclusion.direction == "reverse" and abs(m.dv[1] * m.di[2] - m.dv[2] * m.di[1]) > 0.3 * abs(
        m.dv[2] * m.di[1]
    )
    return "a converter or weak source at the far end" if limited else None


def _selection(result: ElementResult, conclusion: Conclusion, m: Measurement, troubles: list[str]) -> str:
    ground, said_ground = (conclusion.type or "").endswith("G"), result.verdict.endswith("G")
    same_phases = result.verdict.rstrip("G") == (conclusion.type or "").rstrip("G")
    if result.element.name == "voltage_angles":
        if same_phases:
            return (
                "V0 is under its test for ground" if ground else "standing or instrument V0 passed its test for ground"
            )
        if abs(sequences(m.v)[1]) > 0.9 * m.levels.healthy_v:
            return "V1 hardly dipped, and its sectors are derived for V1 under 0.9 pu"
        return (
            troubles[0]
            if troubles
            else "fault resistance or an unusual source turned δ⁺ or δ⁰ out of the fault's sector"
        )
    if source := _source(conclusion, m):
        if abs(m.di[2]) < 0.15 * np.abs(m.di).max():
            return f"{source} passed almost no I2, which both of its angles need"
        return f"{source} sets the angles of I2 and ΔI1, which it expects the network to set"
    if same_phases and not said_ground:
        return "the ground current is too small beside the phase currents for its test"
    return (
        troubles[0]
        if troubles
        else "fault resistance or unlike sequence networks turned its angles out of their narrow sectors"
    )


def _direction(result: ElementResult, conclusion: Conclusion, m: Measurement, troubles: list[str]) -> str:
    name, source = result.element.name, _source(conclusion, m)
    if result.verdict == UNDECIDED and result.reason and "too small" in result.reason:
        starved = source and name in ("negative_sequence", "positive_sequence", "incremental") and "I" in result.reason
        return f"{result.reason}: {source} passed almost none" if starved else f"{result.reason} for its supervision"
    if name == "current_only":
        if abs(m.di[1]) < m.load_a and not source:
            return "the fault changed the current less than the load, so the load set the sign of D"
        return (
            "its reference is the load current, whose angle lay too far from the voltage's or from the fault current's"
        )
    if troubles:
        return troubles[0]
    if name == "positive_sequence":
        return f"{source} set the angle of I1" if source else "the load outweighs the fault in I1"
    if name == "zero_sequence":
        return "V0 and I0 do not show an inductive, earthed source: look for mutual coupling or an unearthed neutral"
    quantity = "I2" if name == "negative_sequence" else "ΔI1"
    return (
        f"{source} sets the angle of {quantity}, so it does not look like an inductive source"
        if source
        else f"the source does not look inductive to {quantity}"
    )


def _as_built(conclusion: Conclusion, settings: Settings, seen_pu: float | None) -> str | None:
    """A part of the line that the relay's sums leave out, unless a large resistance is the likelier cause."""
    location, line = conclusion.location, settings.line
    if not (location and line and seen_pu) or (location.resistance_ohm or 0) > _SLIGHT_RESISTANCE * abs(line.z1_ohm):
        return None
    route, to_ground = location.route, (conclusion.type or "")[1:] == "G"
    if route and seen_pu > _reach_pu(location)[0] and any(each.at_pu < location.low_pu for each in route.junctions):
        return "the current that a tap feeds in on the way makes the fault look farther"
    if to_ground and line.parallel_line:
        return "it leaves out the voltage that the other circuit's zero-sequence current induces"
    if to_ground and route and len({stretch.kind for stretch in route.stretches}) > 1:
        return "one residual factor cannot suit both the cable and the overhead line"
    return None


def _distance(result: ElementResult, conclusion: Conclusion, settings: Settings) -> str:
    name, location, kind = result.element.name, conclusion.location, conclusion.type or ""
    converter = conclusion.terminal.kind in ("converter", "weak_infeed")
    if result.verdict == UNDECIDED:
        return result.reason or "it reached no verdict"
    if conclusion.direction == "reverse":
        return "it has no directional supervision, and for a fault behind the relay its loop equation does not hold"
    seen_pu = result.values.get("location_pu") or result.values.get("reach_pu")
    if location and seen_pu and abs(seen_pu - np.mean(_reach_pu(location))) < 0.05:
        return f"it measures {seen_pu:.2f} pu, just across a zone's boundary"
    resistance = (
        f"{location.resistance_ohm:.2g} Ω of fault resistance"
        if location and location.resistance_ohm and location.resistance_ohm < 100
        else "the fault's resistance"
    )
    if built := _as_built(conclusion, settings, seen_pu):
        return built
    if name in ("mho", "quadrilateral"):
        if name == "quadrilateral" and seen_pu is None and result.verdict == "beyond":
            return f"far-end infeed magnified {resistance} until it lay outside the blinders or directional lines"
        if (
            name == "mho"
            and result.values.get("r_ohm")
            and abs(result.values["r_ohm"] or 0) > abs(result.values["x_ohm"] or 0) / 2
        ):
            return f"far-end infeed magnified {resistance} until it lay outside the circle"
        if converter:
            return (
                "the far end's current dwarfs this end's and is out of phase with it, "
                f"so {resistance} reads as reactance"
            )
        return f"{resistance}, magnified by far-end infeed, " + (
            "moved it against the circle" if name == "mho" else "read as reactance under load"
        )
    if name == "pure_fault":
        return (
            f"it assumes a strong far grid at the line's angle, and {resistance} magnifies the error in its deviation α"
        )
    if kind == "ABC":
        return (
            "it takes the fault current to be in phase with this end's, "
            f"which {resistance} and far-end infeed make untrue"
        )
    if not kind.endswith("G"):
        return "it takes the fault current's angle from I2 or V2" + (
            ", which this converter does not leave inductive"
            if converter
            else f", and {resistance} magnifies the error"
        )
    if len(kind) == 3 and name == "source_independent":
        return "its loop leaves out the arc between the two phases"
    return f"it takes the fault current to be in phase with I0 here, and {resistance} magnifies the difference"
