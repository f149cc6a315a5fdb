"""Whether the fault is on the line, by the terminals' currents and directions alone."""

from typing import NamedTuple

import numpy as np

from faultrec.arrays import Phasors
from faultrec.conclusion.joint_view import JointView
from faultrec.conclusion.model import Position

# The differential current over the sum of the ends' currents: the usual two slopes of a line differential relay.
THROUGH_FAULT, INTERNAL_FAULT, INTERNAL_DESPITE_SATURATION = 0.15, 0.35, 0.7
CT_RESIDUAL = 0.02  # of the phase current: what unequal CTs of class 5P leave of it in the residual
DESPITE_A_REVERSE = 0.01  # the chance that current left a faulted line at one terminal, or that a direction is wrong


class Differential(NamedTuple):
    position: Position
    internal: float  # the chance that the fault drew current which no record accounts for


def by_currents(joint: JointView, tap_suspected: bool) -> Differential:
    """An unrecorded tap's current is differential current too, so there only the voltages can settle it."""
    directions, turns = joint.directions, joint.ends.turns
    all_ahead, behind_one = directions == {"forward"}, "reverse" in directions
    may_be_beyond = joint.lacks_a_terminal
    if turns is None:
        if all_ahead and not may_be_beyond:
            return _settled(True, "Every end sees the fault ahead, so it is on the line.")
        if behind_one:
            return _settled(False, "One end sees the fault behind it, so it is off the line.")
        return _open(0.5, "With no pre-fault data at one end, the clocks cannot be aligned to compare the currents.")

    infeeds = joint.ends.infeeds(turns)
    share = _share(infeeds)
    saturated = any(view.fault.saturation for view in joint.views.values())
    figure = f"The differential current is {share:.0%} of the ends' currents"
    if (share < THROUGH_FAULT and not (may_be_beyond and all_ahead)) or (
        behind_one and saturated and share < INTERNAL_DESPITE_SATURATION
    ):
        elsewhere = ", as for a fault on the other circuit" * (joint.line.parallel_line and not behind_one)
        return _settled(False, f"{figure}, so the fault current passed through the line{elsewhere}.")
    if behind_one:
        return _open(DESPITE_A_REVERSE, f"{figure}, yet one end sees the fault behind it. Check the CT ratios.")
    if may_be_beyond or (tap_suspected and not all_ahead):
        chance = 1.0 if all_ahead and share > THROUGH_FAULT else 0.5
        return _open(chance, f"{figure}, which a terminal with no record may account for; its record would settle it.")
    if all_ahead or share > (INTERNAL_DESPITE_SATURATION if saturated else INTERNAL_FAULT):
        return _settled(True, f"{figure}, so the fault is on the line.")
    return _open(
        0.5, f"{figure}: too much for a through fault, and too little for one on the line. Check the CT ratios."
    )


def is_clear_of_ground(joint: JointView) -> bool:
    """Whether a fault on the line plainly sent no current to ground."""
    if joint.has_unrecorded_tap or joint.ends.turns is None:
        return False
    infeeds = joint.ends.infeeds(joint.ends.turns)
    return _share(infeeds) > INTERNAL_FAULT and abs(infeeds.sum()) < CT_RESIDUAL * np.abs(infeeds).sum(axis=0).max()


def _share(infeeds: Phasors) -> float:
    return float(np.abs(infeeds.sum(axis=0)).max() / np.abs(infeeds).sum(axis=0).max())


def _settled(on_line: bool, why: str) -> Differential:
    return Differential(Position(on_line, evidence=(why,)), float(on_line))


def _open(internal: float, why: str) -> Differential:
    return Differential(Position(unsettled=(why,)), internal)
