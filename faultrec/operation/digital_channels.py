"""The digital channels that concern one circuit, each with its role and the times at which it changed."""

from collections.abc import Container, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from faultrec.circuits.model import Circuit
from faultrec.circuits.vocabulary import fold, words_of
from faultrec.operation.vocabulary import UNKNOWN, Meaning, meaning_of
from faultrec.records.model import DigitalChannel, Record

TRIP_ROLES = ("trip", "element_trip")
STATION_WIDE = {"bus", "breaker_failure"}  # these trip every bay of a bus, whichever bay they are named after
SHORTEST_PULSE_S = 0.001  # anything shorter is interference or contact bounce


class Signal(NamedTuple):
    """Times count from the record's first sample."""

    id: str
    role: str
    tags: frozenset[str]
    pole: str | None
    named_for_circuit: bool  # by its name, or by the settings
    starts_high: bool
    rises_s: tuple[float, ...]
    falls_s: tuple[float, ...]

    def rises_in(self, start_s: float, stop_s: float) -> list[float]:
        return [time_s for time_s in self.rises_s if start_s <= time_s < stop_s]

    def is_high(self, time_s: float) -> bool:
        return self.starts_high != sum(change_s <= time_s for change_s in (*self.rises_s, *self.falls_s)) % 2


def read_signals(record: Record, circuit: Circuit, given: Mapping[str, tuple[str, ...]]) -> list[Signal]:
    """`given` lists channel ids by role, and replaces what the names say of that role."""
    signals = [_signal(record, *found) for found in _meaningful(record, circuit, given)]
    if any(signal.named_for_circuit and signal.role in TRIP_ROLES for signal in signals) and "trip" not in given:
        # Where trips carry their bay's name, one without this bay's belongs to a bay with no analog channels.
        signals = [s for s in signals if s.named_for_circuit or s.tags & STATION_WIDE]
    # Without all three, "Trip A" and "Trip B" are two relays or two coils.
    by_pole = {role for role in {s.role for s in signals} if {s.pole for s in signals if s.role == role} >= set("ABC")}
    return [signal if signal.role in by_pole else signal._replace(pole=None) for signal in signals]


def unread_signals(record: Record) -> list[Signal]:
    """The channels whose names say nothing that is known."""
    meanings = ((channel, meaning_of(channel.id)) for channel in record.digital)
    return [
        _signal(record, channel, meaning, False)
        for channel, meaning in meanings
        if not meaning.role and UNKNOWN in meaning.tags and meaning.tags.isdisjoint(("idle", "start", "block"))
    ]


def signals_called(record: Record, ids: Container[str]) -> list[Signal]:
    return [_signal(record, channel, Meaning(""), False) for channel in record.digital if channel.id in ids]


def _meaningful(
    record: Record, circuit: Circuit, given: Mapping[str, tuple[str, ...]]
) -> Iterator[tuple[DigitalChannel, Meaning, bool]]:
    roles = {fold(name): role for role, names in given.items() for name in names}
    replaced = {*given, *(TRIP_ROLES if "trip" in given else ())}
    ours, theirs = _bay_marks(circuit)
    for channel in record.digital:
        meaning = meaning_of(channel.id)
        if role := roles and roles.get(fold(channel.id)):
            if role != "ignore":
                yield channel, meaning._replace(role=role, tags=meaning.tags - {UNKNOWN}), True
        elif meaning.role and meaning.role not in replaced:
            marks = _marks(channel.id) if circuit.others else set()
            if marks & ours or not marks & theirs or meaning.tags & STATION_WIDE:
                yield channel, meaning, bool(marks & ours)


def _bay_marks(circuit: Circuit) -> tuple[set[str], set[str]]:
    """What only this circuit's name holds, and what only the others' do."""
    ours = _marks(circuit.name)
    theirs = {mark for name in circuit.others for mark in _marks(name)}
    return ours - theirs, theirs - ours


def _marks(name: str) -> set[str]:
    """Words that may tell bays apart. A short number or a letter counts only with its neighbour, as in "line 2"."""
    words = words_of(fold(name))
    alone = {word for word in words if len(word) > (2 if word.isdigit() else 1) and not word.endswith("kv")}
    return alone | {first + second for first, second in pairwise(words)}


def _signal(record: Record, channel: DigitalChannel, meaning: Meaning, named_for_circuit: bool) -> Signal:
    states = channel.values()
    changes_s: list[float] = []
    for time_s in record.time_s[np.flatnonzero(states[1:] != states[:-1]) + 1].tolist():
        if changes_s and time_s - changes_s[-1] < SHORTEST_PULSE_S * 0.99:
            changes_s.pop()
        else:
            changes_s.append(time_s)
    # A trip wired through a normally closed contact rests at 1, and the record says so.
    inverted = meaning.role in TRIP_ROLES and channel.normal and bool(changes_s)
    high = bool(states[0]) and not inverted
    rises_s, falls_s = tuple(changes_s[high::2]), tuple(changes_s[not high :: 2])
    return Signal(channel.id, meaning.role, meaning.tags, meaning.pole, named_for_circuit, high, rises_s, falls_s)
