"""The residual current of the other circuit of a double line, which couples into this one."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.circuits.cycle_phasors import CyclePhasors
from faultrec.circuits.named_channels import positions_of
from faultrec.circuits.names import THREE_PHASES, ChannelSet
from faultrec.circuits.residuals import residual_channels
from faultrec.circuits.scaling import Scale, factor_beside
from faultrec.circuits.vocabulary import fold, vocabulary, words_of
from faultrec.circuits.voltage_matching import Pair
from faultrec.errors import InputError

_SAME_SOURCE = 0.03  # two CTs on one conductor, or two VTs on one bus, agree within this
_SHARED_LOAD = 0.1  # two circuits on one tower share their load within this, in size and angle
_CROSSTALK = 0.005  # an input that is not connected picks up less than this share of its neighbours


class _Candidate(NamedTuple):
    positions: tuple[int, ...]  # one residual channel, or three phases
    factors: list[float]
    phasors: Phasors  # (channels, cycles), scaled like this circuit's currents


def parallel_residual(
    overview: CyclePhasors, pair: Pair, pairs: Sequence[Pair], amperes: Scale, named: str | None, warnings: list[str]
) -> Floats | None:
    """From the channel that is `named`, or else the only one that the labels and the waveforms both point to."""
    record, first = overview.record, pair.currents.positions[0]

    def candidate(positions: tuple[int, ...]) -> _Candidate:
        factors = [factor_beside(overview, at, pair.currents, amperes) for at in positions]
        scaled = [overview.single(at).phasors[0] / overview.units[at].size for at in positions]
        return _Candidate(positions, factors, np.array(scaled) * np.array(factors)[:, None])

    if named:
        position = positions_of(record, named, "parallel_residual")[0]
        if position in pair.currents.positions or overview.units[position].quantity == "voltage":
            raise InputError(
                f'{record.path}: [channels] parallel_residual names "{named}", which is not another circuit\'s current.'
            )
        found = candidate((position,))
    else:
        own = overview.waves(pair.currents).phasors * amperes.factors[0] / overview.units[first].size
        labelled = [each for each in map(candidate, _labelled(overview, pair, pairs)) if _is_another(each, own)]
        sisters = (candidate(other.currents.positions) for other in pairs if _may_be_sister(overview, pair, other))
        fitting = labelled or [each for each in sisters if _is_another(each, own) and _shares_load(each, own)]
        lone = (candidate(each.positions) for each in _sisters_residuals(overview, pair, pairs))
        fitting = fitting or [each for each in lone if _is_another(each, own)]
        if len(fitting) != 1:
            return None
        (found,) = fitting
        warnings.append(
            f"{' + '.join(record.analog[at].id for at in found.positions)} is taken as the parallel circuit's residual "
            "current, positive from the bus into it. Set [channels] parallel_residual to confirm or correct it."
        )
    terms = zip(found.positions, found.factors, strict=True)
    return np.asarray(np.sum([overview.values_like(at, first) * factor for at, factor in terms], axis=0))


def _labelled(overview: CyclePhasors, pair: Pair, pairs: Sequence[Pair]) -> Iterator[tuple[int, ...]]:
    """Currents whose names say "parallel". A line to a place called "Par" has that word in its own."""

    def says_so(position: int) -> bool:
        name = fold(overview.record.analog[position].id)
        words = " ".join(words_of(name))
        is_trend = vocabulary().roles["trend"].found_in(words)
        return ("//" in name or vocabulary().parallel.found_in(words)) and not is_trend

    if says_so(pair.currents.positions[0]):
        return
    phases = {at for other in pairs for at in other.currents.positions}
    currents = (at for at, unit in enumerate(overview.units) if unit.quantity == "current" and at not in phases)
    if residuals := [(at,) for at in currents if says_so(at) and overview.single(at).live]:
        yield from residuals
    else:
        sets = (other.currents for other in pairs if other.currents.terminals == THREE_PHASES)
        yield from (channels.positions for channels in sets if says_so(channels.positions[0]))


def _may_be_sister(overview: CyclePhasors, pair: Pair, other: Pair) -> bool:
    """Another line on the same bus, whose name differs by its number alone."""
    if other.name == pair.name or other.currents.role or other.currents.terminals != THREE_PHASES:
        return False
    if not (pair.voltages and other.voltages) or _without_number(pair.name) != _without_number(other.name):
        return False
    own, theirs = overview.waves(pair.voltages), overview.waves(other.voltages)
    # Line-side VTs part once a breaker opens, so only the start of the record counts.
    return bool(np.abs(own.phasors - theirs.phasors)[:, :1].max(initial=0.0) <= _SAME_SOURCE * own.level)


def _sisters_residuals(overview: CyclePhasors, pair: Pair, pairs: Sequence[Pair]) -> Iterator[ChannelSet]:
    """Named like this line but for its number, with no phases of their own: the coupling is why they are recorded."""
    name = _without_number(" ".join(pair.currents.words))
    known = {other.currents.words for other in pairs}
    for residual in residual_channels(overview, {at for other in pairs for at in other.currents.positions}):
        if name and residual.words not in known and _without_number(" ".join(residual.words)) == name:
            yield residual


def _without_number(name: str) -> list[str]:
    return vocabulary().circuit_marks.removed_from(re.sub(r"\d", " ", " ".join(words_of(fold(name))))).split()


def _is_another(candidate: _Candidate, own: Phasors) -> bool:
    """Whether it is connected, and is not this circuit's current from a second CT, either way round."""
    if np.abs(candidate.phasors).max(initial=0.0) <= _CROSSTALK * np.abs(own.sum(axis=0)).max(initial=0.0):
        return False
    own = own if len(candidate.positions) == 3 else own.sum(axis=0)
    return all(np.abs(own - sign * candidate.phasors).max() > _SAME_SOURCE * np.abs(own).max() for sign in (1, -1))


def _shares_load(candidate: _Candidate, own: Phasors) -> bool:
    return bool(np.linalg.norm(candidate.phasors[:, 0] - own[:, 0]) < _SHARED_LOAD * np.linalg.norm(own[:, 0]))
