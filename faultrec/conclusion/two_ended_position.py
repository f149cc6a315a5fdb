"""Where the fault is by the records of two or more terminals, in words."""

from collections.abc import Iterator, Set
from dataclasses import replace
from functools import lru_cache

from faultrec.conclusion.differential import by_currents
from faultrec.conclusion.joint_view import JointView
from faultrec.conclusion.model import BothEnds, Caution, CautionKind, Position
from faultrec.conclusion.settings_doubts import doubts_of_settings
from faultrec.location.interval import TAIL, Density, location_of
from faultrec.location.model import Location, Profiles
from faultrec.location.two_ended.estimator import FIT_ANYTHING, Weighing, weigh_accounts
from faultrec.location.two_ended.findings import implied_impedances, profiles
from faultrec.location.two_ended.terminals import clock_turn
from faultrec.settings.layout import MAIN

NO_FIT_MISFIT = 16.0  # χ² for each degree of freedom: errors would have to be four times what is allowed for
SHOWN_WITHIN = 0.15  # an implied impedance less certain than this says nothing useful
WIDEST_PU = 0.9  # an interval that takes in nearly the whole line sends a crew nowhere
MOST_SATURATED = 0.7  # of the windows: beyond this, a CT that cannot be restored errs by too much to count as noise

_NO_FIT = (
    "The records fit no line, whatever its impedance, nor one with a tap, a series capacitor or a wrong ratio: "
    "check the channels, and that these are the ends of one line."
)


def from_several_ends(joint: JointView, fault_type: str | None, cautions: Set[CautionKind]) -> Position:
    shared, doubts = joint.shared, frozenset(cautions & {"wiring", "tap", "series_capacitor"})
    position = _position(shared, fault_type, doubts)
    if shared is joint:
        return position
    if position.location and position.location.branch != MAIN:  # a spur leads away from both ends
        return _position(joint, fault_type, doubts)
    return _from_the_other_end(position, joint)


def _from_the_other_end(position: Position, joint: JointView) -> Position:
    both_ends, there = position.both_ends, position.location
    if both_ends and (offset_s := both_ends.clock_offset_s) is not None:
        offsets_s = {joint.remotes[0].terminal.path: -offset_s}
        position = replace(position, both_ends=replace(both_ends, clock_offset_s=-offset_s, clock_offsets_s=offsets_s))
    if there is None or there.place_pu is None or there.density is None:
        return position
    density = Density(joint.model.routes[0], 1 - there.place_pu[::-1], there.density[::-1])
    meeting = there.profiles
    return replace(
        position,
        location=replace(
            location_of(joint.model, [density], "two_ended"),
            resistance_ohm=there.resistance_ohm,
            profiles=meeting
            and Profiles(meeting.sequence, 1 - meeting.place_pu[::-1], meeting.remote_v[::-1], meeting.local_v[::-1]),
        ),
    )


@lru_cache(maxsize=8)  # an audit asks for the other end's answer next
def _position(joint: JointView, fault_type: str | None, cautions: Set[CautionKind]) -> Position:
    currents = by_currents(joint, "tap" in cautions)
    position = currents.position
    if obstacle := _obstacle(joint, cautions):
        unsettled = (f"The records give no two-ended location: {obstacle}.",) * (position.on_line is not False)
        return replace(position, unsettled=position.unsettled + unsettled, both_ends=_both_ends(joint, None))

    line = replace(joint.line, series_capacitor="series_capacitor" in cautions)  # flagged, or shown by one record
    weighing = weigh_accounts(joint.ends, line, fault_type, currents.internal)
    if weighing.best.misfit > NO_FIT_MISFIT:
        both_ends = replace(_both_ends(joint, None), fits=False)
        return replace(position, cautions=(Caution("line_data", _NO_FIT),) * joint.line_stated, both_ends=both_ends)

    if position.on_line is None:
        position = _by_voltages(weighing) or position
    position = replace(position, both_ends=_both_ends(joint, weighing))
    if not joint.line_stated:
        return position
    doubts = doubts_of_settings(joint, weighing)
    position = replace(position, cautions=tuple(each for each in doubts if each.kind != "tap" or "tap" not in cautions))
    return _located(position, joint, weighing) if position.on_line else position


def _obstacle(joint: JointView, cautions: Set[CautionKind]) -> str | None:
    saturations = [view.fault.saturation for view in joint.views.values()]
    if "wiring" in cautions:
        return "the measurement is in doubt"
    if any(each and not each.restored and each.share > MOST_SATURATED for each in saturations):
        return "a CT stayed saturated, and its current could not be restored"
    if not all(m.levels.healthy_v for m in joint.ends.measurements.values()):
        return "one of them has no voltages"
    if joint.ends.turns is None:
        return "one of them has no pre-fault data, by which to align the clocks"
    return None


def _by_voltages(weighing: Weighing) -> Position | None:
    on_line = weighing.share(lambda each: each.leg.kind in ("line", "undescribed_spur"))
    if on_line > 1 - TAIL:
        return Position(True, evidence=("Only a fault on the line explains the ends' voltages and currents together.",))
    if on_line < TAIL:
        return Position(False, evidence=("No fault on the line explains the ends' voltages and currents together.",))
    return None


def _located(position: Position, joint: JointView, weighing: Weighing) -> Position:
    best = next(each.fit for each in weighing.fits if each.fit.equations.leg.kind != "through")
    location = location_of(joint.ends.line, weighing.densities, "two_ended")
    if location.high_pu - location.low_pu > WIDEST_PU:
        reason = "The records give no two-ended location: nearly every place on the line fits them."
        return replace(position, unsettled=(reason,))
    location = replace(
        location,
        resistance_ohm=best.equations.resistance_ohm(best.unknowns, best.place_pu),
        profiles=profiles(best),
    )
    if weighing.share(lambda each: each.leg.kind == "undescribed_spur") > TAIL:
        location = replace(location, branch=None, section_kind=None, towers=None)
    return replace(position, location=location, unsettled=tuple(_which_leg(location, joint)))


def _which_leg(location: Location, joint: JointView) -> Iterator[str]:
    if location.branch is not None:
        return
    if len(joint.ends.line.routes) == 1:
        yield (
            "The fault may be on the tap's spur, and the interval allows only for a short one: "
            "describe the tap under [[line.taps]]."
        )
    elif joint.ends.unrecorded:
        yield (
            "These records cannot tell a fault on a spur from one on the main line, so the interval covers both; "
            "the record of every terminal (--remote) would."
        )
    else:
        yield "The fault is too close to a junction to tell which leg it is on."


def _both_ends(joint: JointView, weighing: Weighing | None) -> BothEnds:
    ends, best = joint.ends, weighing and weighing.best
    offsets_s = {}
    for end in ends.others:
        turn = complex(clock_turn(ends, best.unknowns, end)[0, 0]) if best else ends.turns and ends.turns[end]
        if (offset_s := joint.clock_offset_s(end, turn if turn and joint.line_stated else None)) is not None:
            offsets_s[joint.views[end].terminal.path] = offset_s
    far = joint.views.get(ends.line.routes[0].end, joint.remotes[0])
    z0 = z1 = None
    # Whatever else may be wrong would pass into the impedances.
    if weighing and weighing.share(lambda each: bool(each.account.doubts & FIT_ANYTHING)) < 0.5:
        z0, z1 = (z if z and z.error <= SHOWN_WITHIN else None for z in implied_impedances(weighing.best))
    fits = weighing is None or weighing.strict_misfit <= NO_FIT_MISFIT
    return BothEnds(offsets_s.get(far.terminal.path), z1, z0, fits, offsets_s)
