"""Where the fault is by the records of two or more terminals, in words."""

from collections.abc import Iterator, Set
from dataclasses import replace

import numpy as np

from faultrec.conclusion.differential import by_currents
from faultrec.conclusion.joint_view import JointView
from faultrec.conclusion.model import BothEnds, Caution, CautionKind, Position
from faultrec.location.interval import TAIL, location_of
from faultrec.location.model import ImpliedImpedance, Location
from faultrec.location.two_ended.accounts import Doubt
from faultrec.location.two_ended.estimator import FIT_ANYTHING, Weighing, weigh_accounts
from faultrec.location.two_ended.findings import implied_impedances, profiles
from faultrec.location.two_ended.fit import Fit
from faultrec.location.two_ended.terminals import clock_turn, ratio_errors, vt_gains
from faultrec.phrases import listed, three_figures
from faultrec.settings.layout import MAIN

NO_FIT_MISFIT = 16.0  # χ² for each degree of freedom: errors would have to be four times what is allowed for
SHOWN_WITHIN = 0.15  # an implied impedance less certain than this says nothing useful
WIDEST_PU = 0.9  # an interval that takes in nearly the whole line sends a crew nowhere
FAILING_VT = 0.03  # the limit of the loosest protection class, 3P
WORTH_NAMING = 0.1  # of the probability: an account that has less is left out of the caution
MOST_SATURATED = 0.7  # of the windows: beyond this, a CT that cannot be restored errs by too much to count as noise

_NO_FIT = (
    "The records fit no line, whatever its impedance, nor one with a tap, a series capacitor or a wrong ratio: "
    "check the channels, and that these are the ends of one line."
)


def from_several_ends(joint: JointView, fault_type: str | None, cautions: Set[CautionKind]) -> Position:
    currents = by_currents(joint, "tap" in cautions)
    position = currents.position
    if obstacle := _obstacle(joint, cautions):
        unsettled = (f"The records give no two-ended location: {obstacle}.",) * (position.on_line is not False)
        return replace(position, unsettled=position.unsettled + unsettled, both_ends=_both_ends(joint, None))

    line = joint.line  # what the records show counts as if it had been flagged
    line = replace(line, tapped=line.tapped or "tap" in cautions)
    line = replace(line, series_capacitor=line.series_capacitor or "series_capacitor" in cautions)
    weighing = weigh_accounts(joint.ends, line, fault_type, currents.internal)
    if weighing.best.misfit > NO_FIT_MISFIT:
        both_ends = replace(_both_ends(joint, None), fits=False)
        return replace(position, cautions=(Caution("line_data", _NO_FIT),) * joint.line_stated, both_ends=both_ends)

    if position.on_line is None:
        position = _by_voltages(weighing) or position
    position = replace(position, both_ends=_both_ends(joint, weighing))
    if not joint.line_stated:
        return position
    position = replace(position, cautions=(*_failing_vts(joint, weighing.best), *_doubts(joint, weighing)))
    return _located(position, joint, weighing) if position.on_line else position


def _obstacle(joint: JointView, cautions: Set[CautionKind]) -> str | None:
    saturations = [view.fault.saturation for view in joint.views.values()]
    if "wiring" in cautions:
        return "this end's measurement is in doubt"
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
            "A fault on a tap's spur looks like one at its junction, and may lie further away than the interval: "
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
        z0, z1 = (z if z.error <= SHOWN_WITHIN else None for z in implied_impedances(weighing.best))
    fits = weighing is None or weighing.strict_misfit <= NO_FIT_MISFIT
    return BothEnds(offsets_s.get(far.terminal.path), z1, z0, fits, offsets_s)


def _failing_vts(joint: JointView, found: Fit) -> Iterator[Caution]:
    for end, view in joint.views.items():
        gains = np.abs(vt_gains(joint.ends, found.unknowns, end)[0])
        if abs(error := max(np.sort(gains)[1] / gains - 1, key=abs)) > FAILING_VT:
            yield Caution(
                "line_data",
                f"One VT in {view.terminal.path} reads {abs(error):.0%} {'high' if error > 0 else 'low'} beside the "
                "other two and the other end's, which was allowed for: have it checked.",
            )


def _doubts(joint: JointView, weighing: Weighing) -> Iterator[Caution]:
    """Where the settings as they stand are less probable than not, each way in which they may be wrong."""
    if weighing.share(lambda each: bool(each.account.doubts & _KINDS.keys())) < 0.5:
        return
    opening = "The records do not fit the line as stated. They point to"
    for doubt, share in weighing.doubts.items():
        if doubt in _KINDS and share > WORTH_NAMING:
            found = next(each.fit for each in weighing.fits if doubt in each.fit.equations.account.doubts)
            yield Caution(_KINDS[doubt], f"{opening} {_account_words(doubt, found, joint)}.")
            opening = "The records may also point to"


_KINDS: dict[Doubt, CautionKind] = {
    "line_data": "line_data",
    "ratio": "line_data",
    "reactors": "line_data",
    "tap": "tap",
    "series_capacitor": "series_capacitor",
    "no_capacitor": "series_capacitor",
}


def _account_words(doubt: Doubt, found: Fit, joint: JointView) -> str:
    if doubt == "tap":
        return "a tap, which was allowed for: set tapped = true under [line], or describe it under [[line.taps]]"
    if doubt == "series_capacitor":
        return (
            "a series capacitor, which was allowed for: "
            "set series_capacitor = true under [line], or describe it under [[line.capacitors]]"
        )
    if doubt == "no_capacitor":
        return "a line whose series capacitor was bypassed, or lies behind the VTs, which was allowed for"
    if doubt == "reactors":
        return "shunt reactors inside the CTs, or another capacitance: see [[line.reactors]] and b1_us"
    if doubt == "ratio":
        ratios = [
            f"{joint.views[end].terminal.path} reading {1 / v.item():.2f} times this end's scale in voltage "
            f"and {1 / i.item():.2f} in current"
            for end in joint.ends.others
            for v, i in [ratio_errors(found.unknowns, end)]
        ]
        return f"a wrong ratio, with {listed(ratios)}, which was allowed for: check ct_ratio and vt_ratio"
    stated_ohm = np.sum([part.z_ohm * part.length_pu for part in joint.ends.stretches if part.branch == MAIN], axis=0)
    contradicted = [
        f"Z{n} = {_ohms(z.z_ohm)} (±{z.error:.0%}) where the settings say {_ohms(stated_ohm[n])}"
        for n, z in reversed(list(enumerate(implied_impedances(found))))
        if _contradicts(z, stated_ohm[n]) and (n or joint.line.z0_ohm)
    ]
    return f"{listed(contradicted) if contradicted else 'other line data'}, so the interval is wider"


def _contradicts(implied: ImpliedImpedance, stated_ohm: complex) -> bool:
    return implied.error < 2 * SHOWN_WITHIN and abs(implied.z_ohm / stated_ohm - 1) > implied.error


def _ohms(z_ohm: complex) -> str:
    return f"{three_figures(z_ohm.real)} + j{three_figures(z_ohm.imag)} Ω"
