"""What the terminals' records together show to be wrong with the settings or the instruments, in words."""

from collections.abc import Iterator

import numpy as np

from faultrec.conclusion.joint_view import JointView
from faultrec.conclusion.model import Caution, CautionKind
from faultrec.location.model import ImpliedImpedance
from faultrec.location.two_ended.accounts import Doubt
from faultrec.location.two_ended.estimator import Weighing
from faultrec.location.two_ended.findings import implied_impedances
from faultrec.location.two_ended.fit import Fit
from faultrec.location.two_ended.terminals import ratio_errors, vt_gains
from faultrec.phrases import listed, three_figures
from faultrec.settings.layout import MAIN

FAILING_VT = 0.03  # the limit of the loosest protection class, 3P
WORTH_NAMING = 0.2  # of the probability: an account that has less is left out of the caution
QUOTED_WITHIN = 0.3  # an implied impedance less certain than this contradicts nothing

_KINDS: dict[Doubt, CautionKind] = {
    "line_data": "line_data",
    "ratio": "line_data",
    "reactors": "line_data",
    "tap": "tap",
    "series_capacitor": "series_capacitor",
    "no_capacitor": "series_capacitor",
}


def doubts_of_settings(joint: JointView, weighing: Weighing) -> tuple[Caution, ...]:
    return (*_failing_vts(joint, weighing.best), *_doubts(joint, weighing))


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
            f"{joint.views[end].terminal.path} reads {1 / v.item():.2f} times the voltage "
            f"and {1 / i.item():.2f} times the current"
            for end in joint.ends.others
            for v, i in [ratio_errors(found.unknowns, end)]
        ]
        return (
            f"a wrong ratio, which was allowed for: {listed(ratios)} that {joint.local.terminal.path} would. "
            "Check ct_ratio and vt_ratio at each end"
        )
    stated_ohm = np.sum([part.z_ohm * part.length_pu for part in joint.ends.stretches if part.branch == MAIN], axis=0)
    contradicted = [
        f"Z{n} = {_ohms(z.z_ohm)} (±{z.error:.0%}) where the settings say {_ohms(stated_ohm[n])}"
        for n, z in reversed(list(enumerate(implied_impedances(found))))
        if z and _contradicts(z, stated_ohm[n]) and (n or joint.line.z0_ohm)
    ]
    return f"{listed(contradicted) if contradicted else 'other line data'}, so the interval is wider"


def _contradicts(implied: ImpliedImpedance, stated_ohm: complex) -> bool:
    return implied.error < QUOTED_WITHIN and abs(implied.z_ohm / stated_ohm - 1) > implied.error


def _ohms(z_ohm: complex) -> str:
    return f"{three_figures(z_ohm.real)} + j{three_figures(z_ohm.imag)} Ω"
