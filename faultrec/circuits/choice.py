"""Which of a record's circuits the fault concerns."""

from collections.abc import Sequence

import numpy as np

from faultrec.circuits.pairing import Pair
from faultrec.circuits.scaling import stated_ratio
from faultrec.circuits.survey import Survey

# A faulted line carries the sum of what the bus feeds it, so the largest change marks it. A coupler or a
# transformer may carry as much, and is the answer only when no line comes near.
_WEIGHT_BY_ROLE = {"coupler": 0.3, "transformer": 0.3, "shunt": 0.2}
_LAST_RESORTS = ("remote", "fault_branch", "computed")
_PLAIN_WEIGHT = 3.0  # a bare IA, IB, IC is what the relay itself protects
_REVERSE_WEIGHT = 0.5  # of two lines that carry the same current through a bus, one has the fault ahead
_AS_GOOD = 0.9  # two CTs on one current agree within this; the first in the file is then taken
_DISTURBED = 0.1  # a smaller share of the current is a change of load
_SOURCE_ANGLE = np.exp(1j * np.radians(75))


def most_concerned(survey: Survey, pairs: Sequence[Pair]) -> Pair:
    if len(pairs) == 1:
        return pairs[0]
    own = [pair for pair in pairs if pair.currents.role not in _LAST_RESORTS] or pairs
    live = [pair for pair in own if survey.waves(pair.currents).live] or own
    levels = [_primary_volts(survey, pair) for pair in live]
    if min(levels) < 1000:  # not all known, so amperes are compared in place of power
        levels = [1.0] * len(live)
    scores = [_disturbance(survey, pair) * level * _weight(pair) for pair, level in zip(live, levels, strict=True)]
    if not any(scores):
        scores = [_weight(pair) for pair in live]
    return next(pair for pair, score in zip(live, scores, strict=True) if score >= _AS_GOOD * max(scores))


def _weight(pair: Pair) -> float:
    return _WEIGHT_BY_ROLE.get(pair.currents.role or "", 1.0 if pair.currents.words else _PLAIN_WEIGHT)


def _primary_volts(survey: Survey, pair: Pair) -> float:
    if pair.voltages is None or not survey.waves(pair.voltages).live:
        return 0.0
    return survey.waves(pair.voltages).level * _to_primary(survey, pair.voltages.positions[0])


def _to_primary(survey: Survey, position: int) -> float:
    channel = survey.record.analog[position]
    return (stated_ratio(channel, survey.units[position]) or 1.0) if channel.is_secondary else 1.0


def _disturbance(survey: Survey, pair: Pair) -> float:
    """The largest step in primary amperes, less for a fault behind."""
    amperes = survey.waves(pair.currents)
    volts = survey.waves(pair.voltages) if pair.voltages and survey.waves(pair.voltages).live else None
    drift = (volts or amperes).drift
    change = amperes.change(drift)
    steps = np.abs(change).max(axis=0)
    largest = float(steps.max(initial=0.0))
    if largest <= _DISTURBED * amperes.peak:
        return 0.0
    if volts:
        cycle = int(np.argmax(steps >= 0.5 * largest))
        if np.vdot(change[:, cycle] * _SOURCE_ANGLE, volts.change(drift)[:, cycle]).real > 0:
            largest *= _REVERSE_WEIGHT
    return largest * _to_primary(survey, pair.currents.positions[0])
