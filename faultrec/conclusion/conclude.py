"""One conclusion from all the evidence. Unlike the elements, it may look at the whole record, and the far end's."""

from dataclasses import replace
from typing import cast

from faultrec.conclusion.cautions import instrument_cautions, shows_series_capacitor
from faultrec.conclusion.direction import find_direction
from faultrec.conclusion.fault_type import Finding
from faultrec.conclusion.model import Caution, Conclusion, Direction, Position
from faultrec.conclusion.one_ended_position import from_one_end
from faultrec.conclusion.same_event import Pair
from faultrec.conclusion.source_type import describe_terminal
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.conclusion.two_ended_position import from_both_ends
from faultrec.end import End
from faultrec.network.line import model_line
from faultrec.signals.measurement import measure, windows_of
from faultrec.signals.phasors import window_length
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import as_labelled

_NO_LOCATION = {
    "series_capacitor": "a series capacitor",
    "tap": "a tap",
    "wiring": "the measurement in doubt",
    "line_data": "the line data in doubt",
}


def conclude(end: End, number: int, local: TerminalData, remote: TerminalData | None, pair: Pair | None) -> Conclusion:
    fault, seen = end.trajectories[number], local.faults[number]
    kind = _type_from_both(seen, pair) if pair else seen.type
    reversal_s = _reversal_s(fault, seen, local)
    cautions = [*instrument_cautions(seen, fault), *_line_cautions(end, seen, remote, pair, reversal_s)]
    trustworthy = not any(caution.kind in _NO_LOCATION for caution in cautions)

    position = from_both_ends(seen, pair, kind.answer, local, remote, trustworthy) if pair and remote else Position()
    direction = _direction_from_both(seen, pair, position.on_line) if pair else seen.direction
    terminal = describe_terminal(
        seen, direction.answer, any(caution.kind == "series_capacitor" for caution in cautions)
    )
    if direction.answer == "reverse":
        position = replace(position, on_line=False)
    elif direction.answer and position.on_line is not False and not position.location:
        obstacle = _obstacle(end, local, kind, [*cautions, *position.cautions])
        alone = (
            Position(unsettled=(obstacle,))
            if obstacle
            else _alone(end, fault, replace(seen, type=kind), local, cautions, terminal.kind == "converter")
        )
        position = _merged(position, alone)

    zone1, open_questions = _zone1(position, end.settings.zones.reach_pu[0], pair is not None)
    findings = (kind, direction)
    return Conclusion(
        type=kind.answer and as_labelled(kind.answer, end.circuit.rotation),
        direction=cast(Direction | None, direction.answer),
        on_line=position.on_line,
        zone1=zone1,
        location=position.location,
        terminal=terminal,
        evidence=(*(finding.reason for finding in findings if finding.answer), *position.evidence),
        unsettled=tuple(
            dict.fromkeys((*(f.reason for f in findings if not f.answer), *position.unsettled, *open_questions))
        ),
        cautions=(*cautions, *position.cautions),
        reversal_s=reversal_s,
        both_ends=position.both_ends,
    )


def _type_from_both(seen: TerminalFault, pair: Pair) -> Finding:
    """A slight ground current may show only at the end that feeds it."""
    mine, theirs = seen.type, pair.remote_fault.type
    if theirs.answer and (mine.answer is None or theirs.answer == f"{mine.answer}G"):
        return Finding(theirs.answer, "The far end's record gives the type.")
    return mine


def _direction_from_both(seen: TerminalFault, pair: Pair, on_line: bool | None) -> Finding:
    far = pair.remote_fault.direction.answer
    if on_line and seen.direction.answer != "forward":
        return Finding("forward", "A fault on the line is ahead of both ends.")
    if on_line is False and far and seen.direction.answer in (None, far):
        if seen.direction.answer:
            return Finding(
                None,
                "The current passed through the line, "
                "yet both ends see the fault the same way; check the polarity of the VTs.",
            )
        return Finding("reverse" if far == "forward" else "forward", "The far end's record gives the direction.")
    return seen.direction


def _obstacle(end: End, local: TerminalData, kind: Finding, cautions: list[Caution]) -> str | None:
    """What rules out a location from this end alone."""
    waveforms = end.detection.waveforms
    if troubles := [_NO_LOCATION[caution.kind] for caution in cautions if caution.kind in _NO_LOCATION]:
        return f"The location is withheld: with {troubles[0]} it could be far off."
    if local.line is None:
        if end.settings.line:
            return (
                "The location needs the record and the line in the same ohms: "
                "give ct_ratio and vt_ratio under [channels]."
            )
        return "The location needs line data: give [line] in faultrec.toml (see faultrec init), or --z1 and --z0."
    if kind.answer is None or not waveforms.has_voltages:
        return "The location needs the fault's type and this end's voltages."
    if kind.answer.endswith("G") and local.line.z0_ohm is None:
        return "The location of a ground fault needs Z0: give r0_ohm and x0_ohm under [line], or --z0."
    if kind.answer.endswith("G") and not (waveforms.has_v0 and waveforms.has_i0):
        return "The location of a ground fault needs three currents and three voltages to ground."
    return None


def _alone(
    end: End, fault: Trajectory, seen: TerminalFault, local: TerminalData, cautions: list[Caution], converter_here: bool
) -> Position:
    assert local.line
    model = model_line(
        local.line, local.nominal_hz, parallel=any(caution.kind == "parallel_line" for caution in cautions)
    )
    return from_one_end(seen, fault, local.line, model, end.settings, converter_here)


def _merged(both: Position, alone: Position) -> Position:
    """The two ends' currents have the last word on whether the fault is on the line."""
    if both.on_line is None:
        return replace(
            alone, unsettled=both.unsettled + alone.unsettled, cautions=both.cautions, both_ends=both.both_ends
        )
    location = alone.location and replace(
        alone.location, pu=min(alone.location.pu, 1.0), high_pu=min(alone.location.high_pu, 1.0)
    )
    conflict = ("From this end alone the fault looks past the far bus: check the line data.",) * (
        alone.on_line is False
    )
    return replace(both, location=location, unsettled=alone.unsettled + conflict)


def _zone1(position: Position, reach_pu: float, two_ended: bool) -> tuple[bool | None, list[str]]:
    location = position.location
    if position.on_line is False and reach_pu < 1:
        return False, []
    if location is None:
        return None, []
    zone1 = True if location.high_pu <= reach_pu else False if location.low_pu > reach_pu else None
    straddled = [
        name for name, answer in (("the zone-1 reach", zone1), ("the far bus", position.on_line)) if answer is None
    ]
    if not straddled:
        return zone1, []
    remedy = (
        "only better line data or a patrol would settle it"
        if two_ended
        else "the far end's record (--remote) would settle it, and [far_source] data may"
    )
    return zone1, [f"The interval straddles {' and '.join(straddled)}; {remedy}."]


def _line_cautions(
    end: End, seen: TerminalFault, remote: TerminalData | None, pair: Pair | None, reversal_s: float | None
) -> list[Caution]:
    lines = [line for line in (end.settings.line, remote and remote.line) if line]
    cautions = [Caution("wiring", doubt.message) for doubt in end.circuit.doubts]
    if any(line.series_capacitor for line in lines):
        cautions.append(
            Caution(
                "series_capacitor",
                "The line has a series capacitor, whose reactance changes as its protection conducts.",
            )
        )
    elif any(shows_series_capacitor(view) for view in (seen, pair and pair.remote_fault) if view):
        cautions.append(
            Caution(
                "series_capacitor",
                "A source that is not inductive points to a series capacitor, "
                "whose reactance changes as its protection conducts.",
            )
        )
    if any(line.tapped for line in lines):
        cautions.append(Caution("tap", "The line has a tap, whose current nobody measured."))
    elif pair and pair.loses_load:
        cautions.append(
            Caution("tap", "Not all the load that entered at one end left at the other, which points to a tap.")
        )
    sign = (
        "The settings give a parallel line"
        if any(line.parallel_line for line in lines)
        else "The fault current turned round, as it does beside a parallel line"
        if reversal_s is not None
        else None
    )
    if sign:
        cautions.append(
            Caution("parallel_line", f"{sign}: its coupling is unknown, so a ground fault's interval is wider.")
        )
    return cautions


def _reversal_s(fault: Trajectory, seen: TerminalFault, local: TerminalData) -> float | None:
    """When a breaker elsewhere opened and the fault, still burning, drew its current the other way."""
    waveforms, span, m = fault.waveforms, fault.span, seen.measurement
    later = fault.track.ends > span.last_steady + window_length(waveforms) + waveforms.cycles(0.25)
    if seen.direction.answer is None or not later.any():
        return None
    after = measure(windows_of(fault, later), fault.prefault, m.levels)
    line = model_line(local.line, local.nominal_hz) if local.line else None
    turned = find_direction(after, line, waveforms.has_v0 and waveforms.has_i0).answer not in (
        None,
        seen.direction.answer,
    )
    closed = abs(after.i).min() > 2 * m.levels.least_a  # an open pole here looks like a fault too
    return float(waveforms.time_s[span.last_steady]) - span.inception_s if turned and closed else None
