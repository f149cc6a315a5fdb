"""The channels and the circuit that the user or a side file names."""

from collections.abc import Sequence
from dataclasses import replace

from faultrec.circuits.cycle_phasors import CyclePhasors
from faultrec.circuits.names import RESIDUAL, THREE_PHASES, ChannelSet, shared_words
from faultrec.circuits.vocabulary import Quantity, fold
from faultrec.circuits.voltage_matching import Pair
from faultrec.errors import InputError
from faultrec.records.model import Record
from faultrec.settings.model import ChannelGroup, Wiring


def positions_of(record: Record, name: str, key: str) -> list[int]:
    """Every channel with this id; letter case and spacing count only where they tell two apart."""
    ids = [channel.id for channel in record.analog]
    found = [at for at, known in enumerate(ids) if known == name]
    found = found or [at for at, known in enumerate(ids) if fold(known) == fold(name)]
    if not found:
        hint = f'The nearest is "{_nearest(name, ids)}".'
        raise InputError(f'{record.path}: [channels] {key} names "{name}", which is not an analog channel. {hint}')
    return found


def flipped_positions(record: Record, wiring: Wiring) -> frozenset[int]:
    return frozenset(at for name in wiring.reversed for at in positions_of(record, name, "reversed"))


def named_sets(
    overview: CyclePhasors, quantity: Quantity, ids: Sequence[str], found: Sequence[ChannelSet]
) -> list[ChannelSet]:
    """The sets with these ids: more than one only where ids repeat."""
    record, key = overview.record, f"{quantity}s"
    options = [positions_of(record, name, key) for name in ids]
    if len(ids) == 1 and quantity == "current":
        return [ChannelSet(quantity, (options[0][0],), (RESIDUAL,))]
    if len(ids) not in (2, 3):
        raise InputError(f"{record.path}: [channels] {key} needs three channels, for A, B and C; it has {len(ids)}.")
    sets = []
    for channels in found:
        positions = tuple(at for option in options for at in option if at in channels.positions)
        if channels.quantity != quantity or sorted(positions) != sorted(channels.positions):
            continue
        if channels.line_to_line and len(positions) == 3:  # in the user's order, each with its own sign
            signs = [
                (b - a) % 3 == 1 for a, b in (channels.terminals[channels.positions.index(at)] for at in positions)
            ]
            sides = [(k, (k + 1) % 3) if forward else ((k + 1) % 3, k) for k, forward in enumerate(signs)]
            sets.append(replace(channels, positions=positions, terminals=tuple(sides)))
        elif channels.terminals == THREE_PHASES:
            sets.append(replace(channels, positions=positions, note=None))
        else:
            sets.append(channels)
    return sets or [_as_listed(overview, quantity, options, found)]


def _as_listed(
    overview: CyclePhasors, quantity: Quantity, options: Sequence[Sequence[int]], found: Sequence[ChannelSet]
) -> ChannelSet:
    positions: list[int] = []
    for option in options:
        free = [at for at in option if at not in positions]
        if not free:
            name = overview.record.analog[option[0]].id
            raise InputError(f'{overview.record.path}: [channels] {quantity}s names "{name}" twice.')
        positions.append(free[0])
    terminals = THREE_PHASES
    if len(positions) == 2:
        known = {at: terminal for s in found for at, terminal in zip(s.positions, s.terminals, strict=True)}
        usual = ((0,), (2,)) if quantity == "current" else ((0, 1), (1, 2))
        terminals = tuple(known.get(at, default) for at, default in zip(positions, usual, strict=True))
        if {len(terminal) for terminal in terminals} != {len(usual[0])} or set(terminals[0]) == set(terminals[1]):
            two = "CTs on different phases" if quantity == "current" else "line-to-line voltages"
            raise InputError(f"{overview.record.path}: [channels] {quantity}s needs three phases, or two {two}.")
    channels = ChannelSet(quantity, tuple(positions), terminals)
    return replace(channels, words=shared_words([fold(name) for name in overview.ids(channels)]))


def with_groups(
    overview: CyclePhasors, found: Sequence[ChannelSet], groups: Sequence[ChannelGroup]
) -> list[ChannelSet]:
    """Add the sets that only a side file knows. One that contradicts the labels or the units is out of date."""
    known = {frozenset(positions) for group in groups for positions in (group.currents, group.voltages)}
    sets = [channels for channels in found if not (channels.note and frozenset(channels.positions) in known)]
    taken = {position for channels in sets for position in channels.positions}
    for group in groups:
        listed: dict[Quantity, tuple[int, ...]] = {"current": group.currents, "voltage": group.voltages}
        for quantity, positions in listed.items():
            fitting = {at for at in positions if 0 <= at < len(overview.units) and at not in taken}
            if len(positions) == 3 == sum(overview.units[at].quantity in (quantity, None) for at in fitting):
                sets.append(ChannelSet(quantity, positions, words=shared_words([fold(group.name)])))
                taken.update(positions)
    return sorted(sets, key=lambda channels: min(channels.positions))


def named_circuit(overview: CyclePhasors, pairs: Sequence[Pair], wanted: str) -> Pair:
    """By its name, a current's id, its number from 1, or a part of its name."""
    text = fold(wanted).replace("_", " ")
    names = [fold(pair.name).replace("_", " ") for pair in pairs]
    ids = [[fold(name).replace("_", " ") for name in overview.ids(pair.currents)] for pair in pairs]
    fields = [fold(overview.record.analog[pair.currents.positions[0]].circuit).replace("_", " ") for pair in pairs]
    listing = "; ".join(f"{number}: {pair.name}" for number, pair in enumerate(pairs[:40], 1))
    for matches in (
        [text == name for name in names],
        [text in own for own in ids],
        [text == str(number) for number in range(1, len(pairs) + 1)],
        [text == field for field in fields],
        [text in name for name in names],
    ):
        if sum(matches) == 1:
            return pairs[matches.index(True)]
        if any(matches):
            raise InputError(f'{overview.record.path}: "{wanted}" fits several circuits. Give its number ({listing}).')
    nearest = _nearest(wanted, [pair.name for pair in pairs])
    raise InputError(
        f'{overview.record.path}: no circuit is called "{wanted}". The nearest is "{nearest}" ({listing}).'
    )


def _nearest(name: str, known: Sequence[str]) -> str:
    from difflib import SequenceMatcher

    return max(known, key=lambda other: SequenceMatcher(None, fold(name), fold(other)).ratio())
