"""Which of a record's circuits the fault concerns."""

from collections.abc import Sequence

import numpy as np

from faultrec.arrays import Floats
from faultrec.circuits.cycle_phasors import CyclePhasors, Waves
from faultrec.circuits.names import ChannelSet
from faultrec.circuits.scaling import to_primary
from faultrec.circuits.voltage_matching import Pair
from faultrec.symmetrical import sequences

# A faulted line carries the sum of what the bus feeds it, so the largest change marks it. A coupler or a
# transformer may carry as much, and is the answer only when no line comes near.
_WEIGHT_BY_ROLE = {"coupler": 0.3, "transformer": 0.3, "shunt": 0.2}
_LAST_RESORTS = ("remote", "fault_branch", "computed")
_PLAIN_WEIGHT = 3.0  # a bare IA, IB, IC is what the relay itself protects
_REVERSE_WEIGHT = 0.5  # of two lines that carry the same current through a bus, one has the fault ahead
_AS_GOOD = 0.9  # two CTs on one current agree within this; the first in the file is then taken
_DISTURBED = 0.2  # a smaller share of the current is a change of load
_QUIET_V = 0.02  # of the usual voltage: the unbalance that grid codes allow, and under what starts a relay
_FAULTED_V = 0.15  # as sensitive as a neutral displacement relay is set
_SOURCE_ANGLE = np.exp(1j * np.radians(75))


def most_concerned(overview: CyclePhasors, pairs: Sequence[Pair]) -> Pair:
    if len(pairs) == 1:
        return pairs[0]
    own = [pair for pair in pairs if pair.currents.role not in _LAST_RESORTS] or pairs
    live = [_Disturbance(overview, pair) for pair in own if overview.waves(pair.currents).live]
    if not any(each.is_event for each in live):
        return max([each.pair for each in live] or own, key=_weight)
    by_power = all(each.primary_volts > 1000 for each in live)  # else some are unknown, and amperes must do
    scores = [
        each.primary_amperes
        * (each.primary_volts if by_power else 1.0)
        * (_REVERSE_WEIGHT if each.direction(each.onset) < 0 else 1.0)
        * _weight(each.pair)
        for each in live
    ]
    best = next(each for each, score in zip(live, scores, strict=True) if score >= _AS_GOOD * max(scores))
    return live[0].pair if len(live) == 2 and _two_ends(live[0], best) else best.pair


def suspects(overview: CyclePhasors, pairs: Sequence[Pair]) -> list[Pair]:
    """The circuits in which anything happens or is amiss, most of all first. The rest plainly hold no fault."""

    def upset(pair: Pair) -> tuple[float, float]:
        amperes = overview.waves(pair.currents)
        volts = overview.waves(pair.voltages) if pair.voltages and overview.waves(pair.voltages).live else None
        step_a = np.abs(amperes.change((volts or amperes).drift)).max(initial=0.0) * amperes.live
        if volts is None:
            return 0.0, step_a * (step_a > _DISTURBED * amperes.peak)
        moved = max(volts.sags.max(initial=0.0), _unbalance(volts).max(initial=0.0))
        # Circuits on one bus tie, and the faulted one among them carries the most.
        stirred = moved > _QUIET_V or step_a > _DISTURBED * amperes.peak
        return round(moved, 1) * stirred, step_a * _ratio(overview, pair.currents) * _weight(pair) * stirred

    upsets = {pair: upset(pair) for pair in pairs if pair.currents.role not in _LAST_RESORTS}
    return sorted((pair for pair in upsets if any(upsets[pair])), key=upsets.__getitem__, reverse=True)


def shows_fault(overview: CyclePhasors, voltages: ChannelSet) -> bool:
    """Whether a bus's own voltages are far out of balance for two cycles or more."""
    volts = overview.waves(voltages)
    is_bus = voltages.role in (None, "bus") and volts.live
    return is_bus and int(np.count_nonzero((_unbalance(volts) > _FAULTED_V) & volts.all_clean)) >= 2


def _unbalance(volts: Waves) -> Floats:
    """In each cycle, over the usual size, whichever way the phases rotate."""
    zero, positive, negative = np.abs(sequences(volts.phasors))
    return np.asarray(np.maximum(zero, np.minimum(positive, negative)) / (volts.level or np.inf))


def _weight(pair: Pair) -> float:
    return _WEIGHT_BY_ROLE.get(pair.currents.role or "", 1.0 if pair.currents.words else _PLAIN_WEIGHT)


class _Disturbance:
    """The largest step in a circuit's currents."""

    def __init__(self, overview: CyclePhasors, pair: Pair) -> None:
        self.pair = pair
        amperes = overview.waves(pair.currents)
        self.volts = overview.waves(pair.voltages) if pair.voltages and overview.waves(pair.voltages).live else None
        self._change = amperes.change((self.volts or amperes).drift)
        steps = np.abs(self._change).max(axis=0)
        largest = float(steps.max(initial=0.0))
        self.is_event = largest > _DISTURBED * amperes.peak
        self.onset = int(np.argmax(steps >= 0.5 * largest)) if largest else 0
        self.primary_amperes = largest * _ratio(overview, pair.currents)
        self.primary_volts = self.volts.level * _ratio(overview, pair.voltages) if self.volts and pair.voltages else 0.0

    def direction(self, cycle: int) -> float:
        """1 if the step at this cycle came from ahead, -1 from behind, 0 if unknown."""
        if self.volts is None:
            return 0.0
        return -float(np.sign(np.vdot(self._change[:, cycle] * _SOURCE_ANGLE, self.volts.steps[:, cycle]).real))


def _ratio(overview: CyclePhasors, channels: ChannelSet) -> float:
    return to_primary(overview.record.analog[channels.positions[0]], overview.units[channels.positions[0]])


def _two_ends(first: _Disturbance, best: _Disturbance) -> bool:
    """Whether a study recorded both ends of one line: two buses of one voltage class, each with the fault ahead."""
    if first.volts is None or best.volts is None or _weight(first.pair) != _weight(best.pair):
        return False
    sags = [np.abs(volts.steps[:, best.onset]).max() / volts.level for volts in (first.volts, best.volts)]
    return bool(
        first.is_event
        and 0.8 < first.primary_volts / best.primary_volts < 1.25
        and abs(sags[0] - sags[1]) > 0.05
        and first.direction(best.onset) > 0 < best.direction(best.onset)
    )
