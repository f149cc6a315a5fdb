"""Sets of channels whose names or phase fields differ by phase alone. The waveforms have no say here."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import combinations, permutations
from typing import NamedTuple

from faultrec.circuits.vocabulary import Quantity, fold, vocabulary, words_of
from faultrec.frozen import frozen

Terminals = tuple[tuple[int, ...], ...]
"""What each channel measures: (0,) is phase A, (0, 1) is A less B, and (0, 1, 2) is the sum of all three."""

THREE_PHASES: Terminals = ((0,), (1,), (2,))
OUTER_PHASES: Terminals = ((0,), (2,))  # where two CTs sit; I1 and I2 alone are more likely sequence currents
RESIDUAL = (0, 1, 2)

_TWO_CONDUCTORS = re.compile(r"(?<=l[123])[ _-]?l(?=[123])|(?<=[abc])-(?=[abc]\b)")
_PHASE_FIELD = re.compile(r"(?:phase|fase|ph|[iuv](?=[^vwu]))? ?l?(.+?)(?:-?[nge]|相)?")
_BY_FIELD, _BY_SYMBOL = "\1", "\2"  # stand for the rest of the name where that is ignored


@frozen(eq=False)
class ChannelSet:
    """The channels that give the three phases of one quantity, or as much of them as was recorded."""

    quantity: Quantity
    positions: tuple[int, ...]
    terminals: Terminals = THREE_PHASES
    words: tuple[str, ...] = ()  # what the names share, less quantity and phase
    role: str | None = None  # a key of the vocabulary's roles
    evidence: int = 0  # how strongly the labels say that these are phases; 0 needs the waveforms' word
    note: str | None = None  # what was assumed
    residual_gain: float = 1.0  # what turns a residual channel into the sum of the phases

    @property
    def has_zero_sequence(self) -> bool:
        return self.terminals == THREE_PHASES or RESIDUAL in self.terminals

    @property
    def line_to_line(self) -> bool:
        return len(self.terminals[0]) == 2


class Labels(NamedTuple):
    """What a header says of one channel."""

    id: str
    phase: str
    circuit: str
    quantity: Quantity | None


class _Reading(NamedTuple):
    """One way to see a phase in a channel's labels."""

    position: int
    rest: str  # the name without the phase
    evidence: int


@lru_cache(maxsize=32)  # an audit meets the same labels in each of a recorder's files
def candidate_sets(channels: tuple[Labels, ...]) -> tuple[ChannelSet, ...]:
    """Every set that the labels allow, best first. A channel may be in several."""
    families: dict[tuple[Quantity, str], dict[str, list[_Reading]]] = defaultdict(lambda: defaultdict(list))
    for position, channel in enumerate(channels):
        if channel.quantity:
            for pattern, mark, rest, evidence in _readings(channel):
                families[channel.quantity, pattern][mark].append(_Reading(position, rest, evidence))
    best: dict[frozenset[int], tuple[tuple[int, ...], Quantity, Terminals, Sequence[_Reading]]] = {}
    for (quantity, pattern), by_mark in families.items():
        for terminals, members in _sets_in(by_mark, quantity) if len(by_mark) > 1 else ():
            positions = frozenset(member.position for member in members)
            adjacent = max(positions) - min(positions) < len(positions)
            by_name = pattern[0] not in (_BY_FIELD, _BY_SYMBOL)
            if len(positions) < len(members) or (pattern in (_BY_FIELD, _BY_SYMBOL) and not adjacent):
                continue
            rank = (len(members), by_name, min(member.evidence for member in members), adjacent)
            if positions not in best or rank > best[positions][0]:
                best[positions] = (rank, quantity, terminals, members)
    ranked = sorted(best.values(), key=lambda entry: entry[0], reverse=True)
    return tuple(_described(quantity, terminals, members) for _, quantity, terminals, members in ranked)


def shared_words(names: Sequence[str]) -> tuple[str, ...]:
    """The words in every one of these folded names that may tell one circuit from another."""
    first, *others = (words_of(name) for name in names)
    shared = " ".join(word for word in first if all(word in other for other in others))
    return tuple(vocabulary().filler.removed_from(shared).split())


def _described(quantity: Quantity, terminals: Terminals, members: Sequence[_Reading]) -> ChannelSet:
    words = shared_words([member.rest for member in members])
    role = next((role for role, known in vocabulary().roles.items() if known.found_in(" ".join(words))), None)
    positions = tuple(member.position for member in members)
    return ChannelSet(quantity, positions, terminals, words, role, min(member.evidence for member in members))


def _readings(channel: Labels) -> Iterator[tuple[str, str, str, int]]:
    """Each (pattern, mark, rest of the name, evidence). The channels of a set share a pattern."""
    known = vocabulary()
    name = _TWO_CONDUCTORS.sub("", fold(channel.id))
    stated = _PHASE_FIELD.fullmatch(_TWO_CONDUCTORS.sub("", fold(channel.phase)))
    field = stated[1] if stated else ""
    word_ends = defaultdict(list)
    for start, mark in _marks_in(name):
        before, after = name[:start], name[start + len(mark) :]
        lead = known.before_mark.search(before)
        ends_word = not after[:1].isalnum()
        whole_word = ends_word and not before[-1:].isalnum()
        if lead and _only_looks_like_one(lead[0], mark, after):
            lead = None
        marked = bool(lead or known.after_mark.match(after) or (whole_word and len(mark) > 2))
        if mark.isdigit() and (before[-1:].isdigit() or after[:1].isdigit()):
            continue
        rest = f"{before[: lead.start()] if lead else before} {after}"
        evidence = 2 * marked + 2 * (mark == field) + (ends_word and mark in ("a", "b", "c"))
        yield f"{before}\0{after}", mark, rest, evidence
        if marked:  # the rest may hold a slot number, or be mistyped
            yield _BY_SYMBOL, mark, rest, evidence
        if ends_word and len(mark) == 1:
            word_ends[mark].append(start)
    for mark, starts in word_ends.items():  # a branch named after its two nodes: "BUSA -LINEA"
        for first, second in combinations(starts[:6], 2):
            parts = name[:first], name[first + 1 : second], name[second + 1 :]
            yield "\0".join(parts), mark, " ".join(parts), 2 * (mark == field) + (mark in "abc")
    if field in known.marks or field in known.pair_marks:
        evidence = 0 if field.isdigit() and channel.phase.strip().isdigit() else 2  # bare numbers may be inputs
        yield _BY_FIELD, field, name, evidence
        if channel.circuit.strip():
            yield _BY_FIELD + channel.circuit.strip(), field, name, evidence


def _only_looks_like_one(lead: str, mark: str, after: str) -> bool:
    """The T of "LT" and the R of "I_REACTOR" are no phases."""
    return (lead == "l" and not mark.isdigit()) or (lead[-1] in " _-" and len(after) > 1 and after[:2].isalpha())


@cache
def _marks_by_initial() -> Mapping[str, Sequence[str]]:
    marks = defaultdict(list)
    for mark in sorted(vocabulary().marks | vocabulary().pair_marks):
        marks[mark[0]].append(mark)
    return marks


def _marks_in(name: str) -> list[tuple[int, str]]:
    marks = _marks_by_initial()
    return [(at, mark) for at, c in enumerate(name) for mark in marks.get(c, ()) if name.startswith(mark, at)]


def _sets_in(
    by_mark: Mapping[str, Sequence[_Reading]], quantity: Quantity
) -> Iterator[tuple[Terminals, Sequence[_Reading]]]:
    for alphabet in vocabulary().alphabets:
        spelling = {mark: (phase,) for phase, mark in enumerate(alphabet) if mark in by_mark}
        if len(spelling) == 3 or (len(spelling) == 2 and quantity == "current"):
            yield from ((tuple(spelling.values()), row) for row in _rows([by_mark[mark] for mark in spelling]))
        if quantity == "voltage" and len(pairs := _pairs_spelt(alphabet, by_mark)) > 1:
            yield from ((tuple(pairs.values()), row) for row in _rows([by_mark[mark] for mark in pairs]))


def _pairs_spelt(alphabet: Sequence[str], by_mark: Mapping[str, object]) -> dict[str, tuple[int, ...]]:
    """The line-to-line marks that are present, in the order AB, BC, CA."""
    pairs: dict[str, tuple[int, ...]] = {}
    for sides in ((0, 1), (1, 2), (2, 0)):
        for x, y in permutations(sides):
            if alphabet[x] + alphabet[y] in by_mark:
                pairs[alphabet[x] + alphabet[y]] = (x, y)
                break
    if all(mark in vocabulary().backward_pairs for mark in pairs):
        return {mark: sides[::-1] for mark, sides in pairs.items()}
    return pairs


def _rows(columns: Sequence[Sequence[_Reading]]) -> Iterator[Sequence[_Reading]]:
    """One reading of each phase at a time. Where names repeat, the order in the file pairs them."""
    if len({len(column) for column in columns}) == 1:
        yield from zip(*columns, strict=True)
        return
    row: dict[int, _Reading] = {}
    for reading, phase in sorted((reading, phase) for phase, column in enumerate(columns) for reading in column):
        if phase in row:
            row = {}
        row[phase] = reading
        if len(row) == len(columns):
            yield [row[phase] for phase in sorted(row)]
            row = {}
