"""Which voltages go with each set of currents, and what the circuit is called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from faultrec.circuits.names import ChannelSet, shared_words
from faultrec.circuits.survey import Survey
from faultrec.circuits.vocabulary import fold, vocabulary
from faultrec.settings.model import ChannelGroup


@dataclass(frozen=True)
class Pair:
    """A circuit before its samples are read."""

    name: str
    currents: ChannelSet
    voltages: ChannelSet | None
    rivals: tuple[ChannelSet, ...] = ()  # other voltages that the labels fit as well


def pair_up(
    survey: Survey, currents: Sequence[ChannelSet], voltages: Sequence[ChannelSet], groups: Sequence[ChannelGroup]
) -> list[Pair]:
    grouped = {frozenset(group.currents): group for group in groups}
    by_positions = {frozenset(channels.positions): channels for channels in voltages}
    matcher = _Matcher(survey, currents, voltages) if len(voltages) > 1 else None
    pairs = []
    for channels in currents:
        group = grouped.get(frozenset(channels.positions))
        name = group.name.strip() if group and group.name.strip() else _name(survey, channels, currents)
        stated = by_positions.get(frozenset(group.voltages)) if group else None
        if stated and (survey.waves(stated).live or not survey.waves(channels).live):
            pairs.append(Pair(name, channels, stated))
        else:
            best = matcher.best_for(channels) if matcher else voltages
            pairs.append(Pair(name, channels, best[0] if best else None, tuple(best[1:])))
    repeats = Counter(pair.name for pair in pairs)
    return [
        replace(pair, name=f"{pair.name} ({number})") if repeats[pair.name] > 1 else pair
        for number, pair in enumerate(pairs, 1)
    ]


def _circuit_field(survey: Survey, channels: ChannelSet) -> str:
    fields = {survey.record.analog[position].circuit.strip() for position in channels.positions}
    return fields.pop() if len(fields) == 1 else ""


def _name(survey: Survey, channels: ChannelSet, currents: Sequence[ChannelSet]) -> str:
    """What the ids share, else the circuit field, else the ids themselves."""
    ids = survey.ids(channels)
    first, *others = (re.findall(r"[^\s_:]+", name) for name in ids)
    shared = [word for word in first if all(word in other for other in others)]
    while shared and not shared_words([fold(shared[0])]):
        del shared[0]
    while shared and not shared_words([fold(shared[-1])]):
        del shared[-1]
    if len("".join(shared)) > 1:
        return " ".join(shared)
    field = _circuit_field(survey, channels)
    if field and not any(_circuit_field(survey, other) == field for other in currents[:50] if other is not channels):
        return field
    return "/".join(" ".join(name.split()) for name in ids)


class _Matcher:
    """Ranks several sets of voltages for a set of currents."""

    def __init__(self, survey: Survey, currents: Sequence[ChannelSet], voltages: Sequence[ChannelSet]) -> None:
        self._survey, self._currents, self._voltages = survey, currents, voltages
        self._terms = {channels: self._terms_of(channels) for channels in (*currents, *voltages)}
        self._holders = Counter(term for channels in voltages for term in self._terms[channels])
        self._of_currents = {term for channels in currents for term in self._terms[channels]}
        self._levels = {channels: _levels(terms) for channels, terms in self._terms.items()}

    def best_for(self, currents: ChannelSet) -> list[ChannelSet]:
        """The voltages that fit best, the likeliest first."""
        fits = [self._fit(currents, voltages) for voltages in self._voltages]
        top = max(fits)
        tied = [voltages for voltages, fit in zip(self._voltages, fits, strict=True) if fit == top]
        if len(self._currents) == len(self._voltages):  # a bay at a time, or two lists in step
            in_step = self._voltages[self._currents.index(currents)]
            if in_step in tied:
                return [in_step, *(voltages for voltages in tied if voltages is not in_step)]
        if len(tied) == 1:
            return tied
        # A fault pulls down its own bus most. Voltages on one bus differ by less than a fifth in that.
        sags = [self._sag(currents, voltages) for voltages in tied]
        likeliest = next(voltages for voltages, sag in zip(tied, sags, strict=True) if sag >= 0.8 * max(sags))
        return [likeliest, *(voltages for voltages in tied if voltages is not likeliest)]

    def _fit(self, currents: ChannelSet, voltages: ChannelSet) -> tuple[float, ...]:
        """Reasons in order of weight."""
        own, theirs = self._terms[currents], self._terms[voltages]
        levels = self._levels[currents], self._levels[voltages]
        # A term counts for less the more voltages hold it, and against them if it names another circuit.
        likeness = sum(1 / self._holders[term] for term in sorted(own & theirs))
        foreign = voltages.role != "bus" and bool((theirs - own) & self._of_currents)
        return (
            voltages.role != "remote" or currents.role == "remote",
            self._survey.waves(voltages).live,
            voltages.role != "sync",
            not all(levels) or bool(levels[0] & levels[1]),
            not foreign,
            round(likeness, 6),
            not voltages.line_to_line,
            self._survey.waves(voltages).balanced,
            not own and not theirs,
        )

    def _terms_of(self, channels: ChannelSet) -> frozenset[str]:
        field = fold(_circuit_field(self._survey, channels))
        words = {*channels.words, *shared_words([field])}
        if channels.role == "bus" and channels.quantity == "voltage":
            # The 1 of "Bus 1" has nothing to do with the 1 of "Line 1".
            words = {word for word in words if not (word.isdigit() and len(word) == 1)} | _numbered_bus(channels)
        elif channels.quantity == "current":
            words |= _numbered_bus(channels)
        return frozenset(words)

    def _sag(self, currents: ChannelSet, voltages: ChannelSet) -> float:
        """The voltages' relative change as the currents first change."""
        amperes, volts = self._survey.waves(currents), self._survey.waves(voltages)
        steps = np.abs(amperes.change(volts.drift)).max(axis=0)
        if not steps.any() or not volts.level:
            return 0.0
        cycle = int(np.argmax(steps >= 0.5 * steps.max()))
        sag = float(np.abs(volts.change(volts.drift)[:, cycle]).max()) / volts.level
        return sag if sag > 0.02 else 0.0  # less is load and noise


def _numbered_bus(channels: ChannelSet) -> set[str]:
    words = channels.words
    bus = vocabulary().roles["bus"]
    return {word + number for word, number in pairwise(words) if number.isdigit() and bus.found_in(word)}


def _levels(terms: frozenset[str]) -> set[str]:
    return {term for term in terms if term.endswith("kv") and term[0].isdigit()}
