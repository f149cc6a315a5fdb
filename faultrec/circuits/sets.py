"""The record's three-phase sets: what the labels suggest and the waveforms bear out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from faultrec.arrays import percentile
from faultrec.circuits.cycle_phasors import CyclePhasors
from faultrec.circuits.names import ChannelSet, Labels, candidate_sets, shared_words
from faultrec.circuits.vocabulary import QUANTITIES, Quantity, fold, vocabulary


def find_sets(overview: CyclePhasors) -> list[ChannelSet]:
    """Sets of voltages and of currents in the file's order, no channel in two of them."""
    described = zip(overview.record.analog, overview.units, strict=True)
    candidates = candidate_sets(tuple(Labels(c.id, c.phase, c.circuit, unit.quantity) for c, unit in described))
    found: list[ChannelSet] = []
    for quantity in QUANTITIES:
        named = _disjoint(overview, [candidate for candidate in candidates if candidate.quantity == quantity])
        usable = [channels for channels in named if _is_measured(overview, channels)]
        if not any(overview.waves(channels).live for channels in usable):
            taken = {position for channels in named for position in channels.positions}
            usable += _unlabelled(overview, quantity, taken)
        found += usable
    return _with_inputs_marked(sorted(found, key=lambda channels: min(channels.positions)))


def _disjoint(overview: CyclePhasors, candidates: Sequence[ChannelSet]) -> list[ChannelSet]:
    """Balanced sets have first call on a channel; dead or faulted ones stand on their labels alone."""
    taken: set[int] = set()
    chosen = []
    for count, confirmed in ((3, True), (3, False), (2, True), (2, False)):
        for candidate in candidates:
            if len(candidate.positions) != count or not taken.isdisjoint(candidate.positions):
                continue
            if overview.waves(candidate).balanced if confirmed else candidate.evidence >= (1 if count == 3 else 2):
                chosen.append(candidate)
                taken.update(candidate.positions)
    return chosen


def _is_measured(overview: CyclePhasors, channels: ChannelSet) -> bool:
    if channels.role == "computed":  # balanced, it may be a line to a place that reads like "DIFF" or "REF"
        return overview.waves(channels).balanced
    return not _is_trend(overview, channels)


def _is_trend(overview: CyclePhasors, channels: ChannelSet) -> bool:
    """RMS values, phasors' parts or direct current, as against a dead input with a little offset."""
    waves = overview.waves(channels)
    if waves.balanced:
        return False
    if channels.role == "trend":
        return True
    if waves.live or not waves.mean.size or waves.mean.min() < 0:
        return False
    ripple = np.sqrt(percentile(waves.power, 50))
    return bool(waves.mean.max(axis=1).min() > 20 * ripple and np.ptp(waves.mean, axis=1).max() > 0)


def _unlabelled(overview: CyclePhasors, quantity: Quantity, taken: set[int]) -> Iterator[ChannelSet]:
    """Three channels in a row that are balanced, although nothing names their phases."""
    free = {at for at, unit in enumerate(overview.units) if unit.quantity == quantity} - taken
    for first in sorted(free):
        channels = ChannelSet(quantity, (first, first + 1, first + 2))
        if free.issuperset(channels.positions) and overview.waves(channels).balanced:
            free.difference_update(channels.positions)
            ids = overview.ids(channels)
            note = (
                f"Nothing names the phases of {', '.join(ids)}; they are taken as A, B, C in that order. "
                f"Set [channels] {quantity}s if that is wrong."
            )
            yield replace(channels, words=shared_words([fold(name) for name in ids]), note=note)


def _with_inputs_marked(sets: list[ChannelSet]) -> list[ChannelSet]:
    """Beside a relay's plain IA, an IAX or IAR is not the current that it protects with."""
    plain = {channels.quantity for channels in sets if not channels.words}
    return [
        replace(channels, role="remote")
        if channels.quantity in plain and " ".join(channels.words) in vocabulary().beside_plain
        else channels
        for channels in sets
    ]
