"""The grounds for a fault's type and direction, in sentences."""

from faultrec.conclusion.direction import DirectionReason, DirectionVote, Polarisation
from faultrec.conclusion.fault_type import Finding, PhaseSelection, TypeReason
from faultrec.conclusion.model import Direction
from faultrec.phrases import listed
from faultrec.signals.ct_polarity import Fact, in_words
from faultrec.symmetrical import as_labelled

TOO_BRIEF = Finding(None, "The fault lasted less than a phasor window, too briefly to show its type or its place.")
VT_FAILED = Finding(None, "A VT had failed before the fault, and the direction needs voltages.")
TWO_FAULTS = Finding(
    None, "A second fault began on the relay's other side before the first had gone, so no one type fits."
)
MISWIRED = Finding(None, "Nothing is concluded while the wiring is in doubt: the warning says what to correct.")

_TYPE: dict[TypeReason, str] = {
    "no_zero_sequence": "The type needs the zero sequence, which neither the voltages nor the currents carry.",
    "balanced": "The {source} changed alike on all three phases.",
    "balanced_currents": "The currents are balanced, but a converter's are in any fault; "
    "voltages would settle the type.",
    "converter_currents": "The currents may be a converter's, which hide the faulted phases; "
    "voltages would settle the type.",
    "tie": "The sequence angles fit {rivals} about equally; the far end's record may settle it.",
    "angles": "The angles between the sequence {source} give the type, {ground} zero sequence.",
    "heaviest_phase": "I2 and I0 agree on the phase that carries the most current.",
    "like_load": "With no pre-fault data and no dip in the voltage, the fault cannot be told from the load.",
    "open_pole": "One pole was open, and the changes in the other two phases give the type.",
    "open_pole_tie": "One pole was open, and the changes in the other two phases fit {rivals} about equally.",
    "residual_only": "The residual current alone does not show the faulted phases; voltages would.",
    "nearly_balanced": "The fault is too unbalanced for three phases and too balanced for two, "
    "as when a series capacitor rings or the arcs are unequal; the far end's record may settle it.",
    "no_ground_current": "One phase dips as for {rivals}, but with no zero sequence: either none of it gets here, "
    "or the fault is between phases beyond a delta-star transformer.",
    "slight_ground": "Too little zero sequence gets here to rule the ground in or out, "
    "so {rivals} fit equally; the far end's record may settle it.",
}
_ASSUMES_MACHINES = " With no voltages, that assumes that machines fed the fault: a converter's currents can mislead."

_DIRECTION: dict[DirectionReason, str] = {
    "no_voltages": "The direction needs voltages.",
    "no_current": "No current flowed here to show a direction; the far end's record would.",
    "not_solidly_earthed": "The system is not solidly earthed, "
    "so the direction of an earth fault depends on how its neutral is treated.",
    "votes": "The direction is {answer} by {agreeing}{despite}.",
    "conflict": "The direction is unsettled, with {agreeing} against {against}; the far end's record would settle it.",
    "too_slight": "The currents changed too little to show a direction; the far end's record would settle it.",
}
_POLARISATION: dict[Polarisation, str] = {
    "zero_sequence": "the zero sequence",
    "negative_sequence": "the negative sequence",
    "incremental": "the change in positive sequence",
    "power": "the flow of power",
    "first_wave": "the first wave",
}


def type_finding(found: PhaseSelection, has_voltages: bool, rotation: str) -> Finding:
    rivals = listed(as_labelled(name, rotation) for name in found.rivals)
    source = listed(word for word, used in (("voltages", found.by_voltage), ("currents", found.by_current)) if used)
    ground = "with" if "G" in (found.answer or "") else "with no"
    sentence = _TYPE[found.reason].format(source=source, ground=ground, rivals=rivals)
    return Finding(found.answer, sentence + _ASSUMES_MACHINES * (found.reason == "angles" and not has_voltages))


def direction_finding(vote: DirectionVote) -> Finding:
    agreeing, against = (listed(_POLARISATION[name] for name in names) for names in (vote.agreeing, vote.against))
    despite = f", against {against}" if against else ""
    sentence = _DIRECTION[vote.reason].format(answer=vote.answer, agreeing=agreeing, against=against, despite=despite)
    return Finding(vote.answer, sentence)


def change_finding(side: Direction) -> Finding:
    return Finding(side, f"The direction is {side} by the change that it made to the state just before it.")


def polarity_finding(facts: tuple[Fact, ...]) -> Finding:
    return Finding(
        None,
        f"The fault reads as reverse, yet {in_words(facts)}, as for a fault ahead: the CTs may be reversed. "
        "The far end's record would settle it. So would [channels] reversed, with the currents' ids or as [].",
    )
