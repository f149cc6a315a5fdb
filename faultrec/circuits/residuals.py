"""Circuits that have a residual current in place of one phase's, or of all three."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from faultrec.circuits.cycle_phasors import CyclePhasors
from faultrec.circuits.names import RESIDUAL, ChannelSet, shared_words
from faultrec.circuits.vocabulary import fold, vocabulary, words_of

_PHASE_FIELDS = ("n", "g", "e", "0", "3i0", "res")
_GAINS = (-1.0, 3.0, -3.0)  # wired the other way round, or I0 in place of 3I0
_HEALTHY = 0.6  # of the largest step in voltage: a phase that moves by less is not in the fault


def residual_channels(overview: CyclePhasors, taken: set[int]) -> list[ChannelSet]:
    """Each free current that is labelled as a residual, as a set of its own. Sensitive inputs clip, so come last."""
    known, found = vocabulary(), []
    for position, (channel, unit) in enumerate(zip(overview.record.analog, overview.units, strict=True)):
        if unit.quantity != "current" or position in taken:
            continue
        name = " ".join(words_of(fold(channel.id)))
        if known.residual.found_in(name) or fold(channel.phase) in _PHASE_FIELDS:
            unfit = known.parallel, known.roles["trend"], known.roles["computed"], known.roles["remote"]
            if not any(words.found_in(name) for words in unfit):
                words = shared_words([known.residual.removed_from(name)])
                found.append(ChannelSet("current", (position,), (RESIDUAL,), words))
    return sorted(found, key=lambda channels: known.sensitive.found_in(" ".join(channels.words)))


def completed(
    overview: CyclePhasors, two_phases: Sequence[ChannelSet], whole: Sequence[ChannelSet]
) -> Iterator[ChannelSet]:
    """Two phases with the residual of their own name, or else the one that follows them in the file.

    Beside a `whole` set of the same name, I1, I2 and I0 are its sequence currents, which are never balanced.
    """
    taken = {position for channels in whole for position in channels.positions}
    residuals, named = residual_channels(overview, taken), {channels.words for channels in whole}
    for phases in two_phases:
        others = [each for each in residuals if each.positions[0] not in phases.positions]  # IR may be a phase
        own = (each for each in others if each.words == phases.words)
        beside = (each for each in others if each.positions[0] == max(phases.positions) + 1)
        residual = next(own, None) or next(beside, None)
        if residual is None:
            continue
        positions = (*phases.positions, *residual.positions)
        channels = replace(phases, positions=positions, terminals=(*phases.terminals, RESIDUAL))
        plausible = (phases.evidence >= 2 and phases.words not in named) or overview.waves(channels).balanced
        if plausible and len(set(positions) - taken) == 3:
            taken.update(positions)
            yield channels


def with_gain(overview: CyclePhasors, currents: ChannelSet, voltages: ChannelSet | None) -> ChannelSet:
    """The residual's sign and size as a ground fault shows them: a wrong one puts a false current in a healthy phase.

    A fault on the rebuilt phase itself fits any gain, and leaves the label's word standing.
    """
    if voltages is None or len(currents.positions) != 3 or RESIDUAL not in currents.terminals:
        return currents
    volts, phase = overview.waves(voltages), _rebuilt_phase(currents)
    if not volts.live or not volts.sags.any():
        return currents
    cycle = int(np.argmax(volts.sags >= 0.5 * volts.sags.max()))
    if abs(volts.steps[phase, cycle]) > _HEALTHY * np.abs(volts.steps[:, cycle]).max():
        return currents

    def step_a(channels: ChannelSet) -> float:
        return float(abs(overview.waves(channels).change(volts.drift)[phase, cycle]))

    best = min((replace(currents, residual_gain=gain) for gain in _GAINS), key=step_a)
    return best if step_a(best) < step_a(currents) / 2 else currents


def _rebuilt_phase(currents: ChannelSet) -> int:
    return 3 - sum(terminal[0] for terminal in currents.terminals[:2])


def residual_note(overview: CyclePhasors, currents: ChannelSet) -> str:
    *phases, residual = overview.ids(currents)
    if not phases:
        what = f"{residual} is the only current, so only ground faults' type and direction can be found. It"
    else:
        absent = "ABC"[_rebuilt_phase(currents)]
        what = f"Phase {absent}'s current is not recorded, and is rebuilt from {' and '.join(phases)}. {residual}"
    if currents.residual_gain != 1:
        gain = f"{currents.residual_gain:g}"
        return f"{what} is multiplied by {gain} to give 3I0, or that healthy phase would carry the fault."
    return (
        f"{what} is taken as 3I0, positive into the line. If it is wired the other way, a ground fault's direction "
        f'may be wrong: set [channels] reversed = ["{residual}"].'
    )
