"""The record's three-phase sets: what the labels suggest and the waveforms bear out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from faultrec.circuits.cycle_phasors import CyclePhasors
from faultrec.circuits.names import OUTER_PHASES, ChannelSet, Labels, candidate_sets, shared_words
from faultrec.circuits.residuals import completed, residual_channels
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
    if found and all(channels.quantity == "voltage" for channels in found):
        found += [each for each in residual_channels(overview, set()) if not overview.waves(each).is_trend]
    return _with_inputs_marked(sorted(found, key=lambda channels: min(channels.positions)))


def _disjoint(overview: CyclePhasors, candidates: Sequence[ChannelSet]) -> list[ChannelSet]:
    """Balanced sets have first call on a channel; dead or faulted ones stand on their labels alone."""
    taken: set[int] = set()

    def take(count: int, confirmed: bool) -> Iterator[ChannelSet]:
        for candidate in candidates:
            if len(candidate.positions) != count or not taken.isdisjoint(candidate.positions):
                continue
            if count == 2 and candidate.quantity == "current" and candidate.terminals != OUTER_PHASES:
                continue
            if overview.waves(candidate).balanced if confirmed else candidate.evidence >= (1 if count == 3 else 2):
                taken.update(candidate.positions)
                yield candidate

    chosen = [*take(3, True), *take(3, False)]
    free = [each for each in candidates if each.quantity == "current" and taken.isdisjoint(each.positions)]
    if two_phases := [each for each in free if len(each.positions) == 2 and each.evidence]:
        chosen = [*chosen, *completed(overview, two_phases, chosen)]
        taken.update(position for channels in chosen for position in channels.positions)
    return [*chosen, *take(2, True), *take(2, False)]


def _is_measured(overview: CyclePhasors, channels: ChannelSet) -> bool:
    """Balanced, it may be a line to a place that reads like "DIFF", "REF" or "MAG"."""
    waves = overview.waves(channels)
    return waves.balanced or not (channels.role in ("computed", "trend") or waves.is_trend)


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
