"""One conclusion from all the evidence. Unlike the elements, it may look at the whole record, and the other ends'."""

from dataclasses import replace
from typing import cast

from faultrec.conclusion.cautions import instrument_cautions
from faultrec.conclusion.current_reversal import find_reversal_s
from faultrec.conclusion.differential import is_clear_of_ground
from faultrec.conclusion.fault_type import Finding
from faultrec.conclusion.joint_view import JointView
from faultrec.conclusion.line_cautions import line_cautions
from faultrec.conclusion.model import Conclusion, Direction, Position
from faultrec.conclusion.one_ended_position import from_one_end
from faultrec.conclusion.source_type import describe_terminal
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.conclusion.two_ended_position import from_several_ends
from faultrec.end import End
from faultrec.symmetrical import as_labelled

_UNMATCHED = "No other end's record shows this fault, so the answer is from this end alone."


def conclude(end: End, number: int, local: TerminalData, joint: JointView | None, remote_given: bool) -> Conclusion:
    fault, seen = end.trajectories[number], local.faults[number]
    kind = _type_from_all(seen, joint) if joint else seen.type
    reversal_s = find_reversal_s(fault, seen, local)
    cautions = [*instrument_cautions(seen, fault), *line_cautions(end, seen, joint, reversal_s)]

    if joint:
        position = from_several_ends(joint, kind.answer, {caution.kind for caution in cautions})
    else:
        position = Position(unsettled=(_UNMATCHED,) * remote_given)
    direction = _direction_from_all(seen, joint, position.on_line) if joint else seen.direction
    terminal = describe_terminal(
        seen, direction.answer, any(caution.kind == "series_capacitor" for caution in cautions)
    )
    if direction.answer == "reverse":
        position = replace(position, on_line=False)
    elif direction.answer and position.on_line is not False and not position.location:
        known = [*cautions, *position.cautions]
        converter = terminal.kind == "converter"
        alone = from_one_end(end, fault, replace(seen, type=kind), local, known, converter, remote_given)
        position = _merged(position, alone, bool(local.line and local.line.tapped))

    zone1, open_questions = _zone1(position, end.settings.zones.reach_pu[0], remote_given)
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


def _type_from_all(seen: TerminalFault, joint: JointView) -> Finding:
    """A slight ground current may show only at the end that feeds it, and a weak end may see one where none flows."""
    found = seen.type
    for theirs in (view.fault.type.answer for view in joint.remotes):
        if theirs and found.answer is None:
            found = Finding(theirs, "Another end's record gives the type.")
        elif theirs and found.answer and theirs != found.answer and theirs.rstrip("G") == found.answer.rstrip("G"):
            if is_clear_of_ground(joint.shared):
                found = Finding(theirs.rstrip("G"), "The ends' ground currents cancel, so none flowed into the fault.")
            elif theirs.endswith("G"):
                found = Finding(theirs, "Another end's record gives the type.")
    return found


def _direction_from_all(seen: TerminalFault, joint: JointView, on_line: bool | None) -> Finding:
    if on_line and seen.direction.answer != "forward":
        return Finding("forward", "A fault on the line is ahead of every end.")
    # Current that passes through leaves by one terminal.
    others = {view.fault.direction.answer for view in joint.remotes}
    far = "reverse" if "reverse" in others else None if None in others or joint.lacks_a_terminal else "forward"
    if far and far == seen.direction.answer and joint.line.parallel_line:
        return seen.direction  # a fault on the other circuit may look the same way from both ends
    if on_line is False and far and seen.direction.answer in (None, far):
        if seen.direction.answer:
            return Finding(
                None,
                "The current passed through the line, "
                "yet both ends see the fault the same way; check the polarity of the VTs.",
            )
        return Finding("reverse" if far == "forward" else "forward", "The far end's record gives the direction.")
    return seen.direction


def _merged(both: Position, alone: Position, tapped: bool) -> Position:
    """The two ends' currents have the last word on whether the fault is on the line. A spur may reach past 1 pu."""
    if both.on_line is None:
        return replace(
            alone, unsettled=both.unsettled + alone.unsettled, cautions=both.cautions, both_ends=both.both_ends
        )
    location = alone.location
    if location and not tapped:
        pu, low_pu, high_pu = (min(each, 1.0) for each in (location.pu, location.low_pu, location.high_pu))
        location = replace(location, pu=pu, low_pu=low_pu, high_pu=high_pu)
    conflict = ("From this end alone the fault looks past the far bus: check the line data.",) * (
        alone.on_line is False
    )
    return replace(both, location=location, unsettled=both.unsettled + alone.unsettled + conflict)


def _zone1(position: Position, reach_pu: float, remote_given: bool) -> tuple[bool | None, list[str]]:
    location = position.location
    if position.on_line is False and reach_pu < 1:
        return False, []
    if location is None:
        return None, []
    low_pu, high_pu = location.reach_pu or (location.low_pu, location.high_pu)  # in the relay's ohms
    zone1 = True if high_pu <= reach_pu else False if low_pu > reach_pu else None
    straddled = [
        name for name, answer in (("the zone-1 reach", zone1), ("the far bus", position.on_line)) if answer is None
    ]
    if not straddled:
        return zone1, []
    remedy = (
        "only better line data or a patrol would settle it"
        if remote_given
        else "the far end's record (--remote) would settle it, and [far_source] data may"
    )
    return zone1, [f"The interval straddles {' and '.join(straddled)}; {remedy}."]
