"""Which voltages go with each set of currents, and what the circuit is called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from faultrec.circuits.cycle_phasors import CyclePhasors
from faultrec.circuits.names import ChannelSet, shared_words
from faultrec.circuits.vocabulary import fold, vocabulary
from faultrec.frozen import frozen
from faultrec.settings.model import ChannelGroup


@frozen(eq=False)
class Pair:
    """A circuit before its samples are read."""

    name: str
    currents: ChannelSet
    voltages: ChannelSet | None
    rivals: Sequence[ChannelSet] = ()  # other voltages that the labels fit as well


def pair_up(
    overview: CyclePhasors,
    currents: Sequence[ChannelSet],
    voltages: Sequence[ChannelSet],
    groups: Sequence[ChannelGroup],
) -> list[Pair]:
    grouped = {frozenset(group.currents): group for group in reversed(groups)}
    by_positions = {frozenset(channels.positions): channels for channels in voltages}
    fields = Counter(_circuit_field(overview, channels) for channels in currents)
    matcher = _Matcher(overview, currents, voltages) if len(currents) * len(voltages) > 1 else None
    pairs = []
    for index, channels in enumerate(currents):
        group = grouped.get(frozenset(channels.positions))
        name = group.name.strip() if group and group.name.strip() else _name(overview, channels, fields)
        stated = by_positions.get(frozenset(group.voltages)) if group else None
        if stated and (overview.waves(stated).live or not overview.waves(channels).live):
            pairs.append(Pair(name, channels, stated))
        else:
            best = matcher.best_for(index) if matcher else voltages
            pairs.append(Pair(name, channels, best[0] if best else None, best[1:]))
    repeats = Counter(pair.name for pair in pairs)
    return [
        replace(pair, name=f"{pair.name} ({number})") if repeats[pair.name] > 1 else pair
        for number, pair in enumerate(pairs, 1)
    ]


def _circuit_field(overview: CyclePhasors, channels: ChannelSet) -> str:
    fields = {overview.record.analog[position].circuit.strip() for position in channels.positions}
    return fields.pop() if len(fields) == 1 else ""


def _name(overview: CyclePhasors, channels: ChannelSet, fields: Counter[str]) -> str:
    """What the ids share, else a circuit field that is the set's own, else the ids themselves."""
    ids = overview.ids(channels)
    first, *others = (re.findall(r"[^\s_:]+", name) for name in ids)
    shared = [word for word in first if all(word in other for other in others)]
    while shared and not shared_words([fold(shared[0])]):
        del shared[0]
    while shared and not shared_words([fold(shared[-1])]):
        del shared[-1]
    if shared and not "".join(shared).isdigit():  # a bare number would be taken for its place in the list
        return " ".join(shared)
    field = _circuit_field(overview, channels)
    return field if field and fields[field] == 1 else "/".join(" ".join(name.split()) for name in ids)


class _Label:
    """What a set's names and circuit field say of where it is."""

    def __init__(self, overview: CyclePhasors, channels: ChannelSet) -> None:
        known = vocabulary()
        words = [*channels.words, *shared_words([fold(_circuit_field(overview, channels))])]
        self.terms = set(words)
        for word, number in pairwise(words):
            if number.isdigit() and len(number) == 1 and known.roles["bus"].found_in(word):
                self.terms.add(word + number)  # the 1 of "Bus 1" has nothing to do with the 1 of "Line 1"
                self.terms.discard(number)
        self.kilovolts = [float(word[:-2]) for word in words if re.fullmatch(r"[0-9]+kv", word)]
        self.side = next((side for side, names in known.sides.items() if names.found_in(" ".join(words))), None)

    def at_another_level(self, other: "_Label") -> bool:
        if self.kilovolts and other.kilovolts:  # 220 and 230 kV are one level
            return not any(abs(x - y) <= 0.15 * x for x in self.kilovolts for y in other.kilovolts)
        return bool(self.side and other.side and self.side != other.side)


class _Matcher:
    """Ranks the sets of voltages for a set of currents."""

    def __init__(self, overview: CyclePhasors, currents: Sequence[ChannelSet], voltages: Sequence[ChannelSet]) -> None:
        self._survey, self._currents, self._voltages = overview, currents, voltages
        self._labels = {channels: _Label(overview, channels) for channels in (*currents, *voltages)}
        self._waves = {channels: overview.waves(channels) for channels in voltages}
        self._holders = Counter(term for channels in voltages for term in self._labels[channels].terms)
        self._of_currents = {term for channels in currents for term in self._labels[channels].terms}

    def best_for(self, index: int) -> list[ChannelSet]:
        """The voltages that fit best, the likeliest first. Those of another voltage level never do."""
        currents = self._currents[index]
        label = self._labels[currents]
        fits = {v: self._fit(currents, v) for v in self._voltages if not label.at_another_level(self._labels[v])}
        top = max(fits.values(), default=None)
        tied = [voltages for voltages, fit in fits.items() if fit == top]
        if len(tied) < 2:
            return tied
        if len(self._currents) == len(self._voltages) and self._voltages[index] in tied:
            likeliest = self._voltages[index]  # the file lists a bay at a time, or two lists in step
        else:
            likeliest = self._most_disturbed(currents, tied)
        return [likeliest, *(voltages for voltages in tied if voltages is not likeliest)]

    def _fit(self, currents: ChannelSet, voltages: ChannelSet) -> tuple[float, ...]:
        """Reasons in order of weight."""
        own, theirs, waves = self._labels[currents].terms, self._labels[voltages].terms, self._waves[voltages]
        return (
            voltages.role != "remote" or currents.role == "remote",
            waves.live,
            voltages.role not in ("sync", "computed"),
            voltages.role == "bus" or self._of_currents.isdisjoint(theirs - own),  # not another line's own VTs
            round(sum(1 / self._holders[term] for term in own & theirs), 6),  # a rare word counts for more
            not voltages.line_to_line,
            waves.balanced,
            not own and not theirs,
        )

    def _most_disturbed(self, currents: ChannelSet, tied: Sequence[ChannelSet]) -> ChannelSet:
        """A fault pulls down its own bus most. Where the voltages change alike, the first is taken."""
        steps = np.abs(self._survey.waves(currents).steps).max(axis=0)
        if not steps.any():
            return tied[0]
        onset = int(np.argmax(steps >= 0.5 * steps.max()))
        sags = [self._waves[voltages].sags[onset] for voltages in tied]
        enough = 0.8 * max(sags) - 0.02  # VTs on one bus differ by less
        return next(voltages for voltages, sag in zip(tied, sags, strict=True) if sag >= enough)
