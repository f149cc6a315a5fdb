"""Which records are each record's other ends. Clocks propose, waveforms decide, and names of files say nothing."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from faultrec.audit.candidates import Clocks, Search, among_few
from faultrec.audit.end_identity import (
    AGREEING_S,
    FEW,
    SAME_INSTANT_S,
    EndIdentity,
    gap_s,
    may_be_one_fault,
    may_face,
    named_alike,
    named_apart,
    numbered_apart,
    same_current,
    same_recorder,
    same_station,
    stated_apart,
)
from faultrec.audit.shared_stamps import SharedStamps

CLEARLY_NEARER = 3

_SHARED_STAMP = "many records share its time stamp, so the clocks cannot show which belong together"


class Job(NamedTuple):
    """A record, the other ends to analyse it with, and any warning about that choice."""

    path: str
    remotes: tuple[str, ...] = ()  # one for each terminal, those of the main line first
    warning: str | None = None


class Pair(NamedTuple):
    """Two records to compare. To allow for a tap that nobody stated is a weaker test, and a slower one."""

    first: str
    second: str
    unstated_tap: bool = False


Compare = Callable[[list[Pair]], Iterable[Pair]]  # gives those that are one event from different ends
Candidates = Callable[[EndIdentity], list[EndIdentity]]


def pair_ends(identities: Sequence[EndIdentity], compare: Compare) -> dict[str, Job]:
    """A job for each record that has a partner or deserves a warning. The order of `identities` does not matter."""
    pairing = _Pairing(identities, compare)
    jobs = (pairing.choose(each) if each.shows == "fault" else pairing.witness(each) for each in identities)
    return {job.path: job for job in jobs if job.remotes or job.warning}


class _Pairing:
    def __init__(self, identities: Sequence[EndIdentity], compare: Compare) -> None:
        faulted = [identity for identity in identities if identity.shows == "fault"]
        self._compare, self._by_path = compare, {identity.path: identity for identity in faulted}
        self._stamps = SharedStamps(identities)
        self._search = Search(faulted, self._stamps)
        self._matches: dict[str, list[EndIdentity]] = defaultdict(list)
        self._doubts: dict[str, str] = {}  # by path: why a record that fits was not taken
        self._tried: set[Pair] = set()
        near, far = self._search.near, self._search.far
        self._try(self._stamps.pairs(), near)
        self._try(((each, other) for each in faulted for other in near(each)), near)
        self._try(((each, other) for each in faulted if self._is_alone(each) for other in far(each)), far)
        left = ((each, other) for each in faulted if self._is_alone(each) for other in near(each))
        self._try((pair for pair in left if self._may_hide_a_tap(*pair)), near, unstated_tap=True)

    def _is_alone(self, identity: EndIdentity) -> bool:
        return identity.path not in self._matches

    def _may_hide_a_tap(self, one: EndIdentity, other: EndIdentity) -> bool:
        """The waveforms then say little, so the clocks must say much."""
        clocks_tell = one not in self._stamps and other not in self._stamps and gap_s(one, other) <= AGREEING_S
        return clocks_tell and self._is_alone(other) and not (one.tapped or other.tapped or same_station(one, other))

    def _try(
        self, pairs: Iterable[tuple[EndIdentity, EndIdentity]], candidates: Candidates, unstated_tap: bool = False
    ) -> None:
        likely = ((a, b) for a, b in pairs if a.several_faults or b.several_faults or may_be_one_fault(a, b))
        wanted = {Pair(*_ordered(*pair), unstated_tap) for pair in likely} - self._tried
        self._tried |= wanted
        # In order of time, so that a record is still open when its next pair comes.
        in_order = sorted(wanted, key=lambda pair: (self._by_path[pair.first].moment_s or 0, pair))
        fitting = [(self._by_path[pair.first], self._by_path[pair.second]) for pair in self._compare(in_order)]
        clocks = Clocks(fitting)
        for one, other in fitting:
            vouched, stamped = clocks.vouch_for(one, other), one in self._stamps or other in self._stamps
            doubt = None
            if same_recorder(one, other) and gap_s(one, other) > SAME_INSTANT_S:
                doubt = "it has the same station and recorder names, and may be this relay's record of another fault"
            elif same_station(one, other) and not vouched:
                doubt = "it has the same station name, and the clocks are apart"
            elif (stamped or not vouched) and not among_few(one, other, candidates):
                doubt = "among so many and with the clocks in doubt that may be chance"
            for a, b in ((one, other), (other, one)):
                if doubt:
                    self._doubts[a.path] = f"{b.path} fits as the other end, but {doubt}"
                else:
                    self._matches[a.path].append(b)

    def choose(self, identity: EndIdentity) -> Job:
        sound, doubtful, misnamed = [], [], []
        for other in self._matches.get(identity.path, ()):
            if numbered_apart(identity, other):
                misnamed.append(other.path)
                continue
            own_gap_s = gap_s(identity, other)
            rivals = [*self._rivals(identity, other), *self._rivals(other, identity)]
            rival_gap_s, rival = min(rivals, default=(math.inf, None))
            if rival is None or _clearly_nearer(own_gap_s, rival_gap_s):
                sound.append(other)
            elif not _clearly_nearer(rival_gap_s, own_gap_s):
                doubtful.append((other.path, rival))
        if sound:
            return Job(identity.path, self._one_for_each_terminal(identity, sound))
        if doubtful:
            other_path, rival = min(doubtful)
            return _alone(identity, f"{other_path} fits as the other end, but the clocks cannot rule out {rival}")
        if misnamed:
            why = f"{min(misnamed)} fits as the other end, but its line's name is that of a parallel line"
            return _alone(identity, why)
        if identity.path in self._stamps.doubted:
            return _alone(identity, _SHARED_STAMP)
        if identity.path in self._doubts:
            return _alone(identity, self._doubts[identity.path])
        if identity.path in self._search.crowded:
            return _alone(identity, "too many records could be its other end for all to be tried")
        return Job(identity.path)

    def witness(self, identity: EndIdentity) -> Job:
        """A weak end may trip, rightly, for a fault that only the far end can see. The far end is analysed without it.

        No waveform can confirm this, so it takes clocks that can be believed.
        """
        if identity.shows != "opening":
            return Job(identity.path)
        near = self._search.within(identity, AGREEING_S)
        seen = [other for other in near if named_alike(identity, other) and other.station != identity.station]
        believed = [
            other
            for other in seen
            if sum(same_recorder(other, each) for each in seen) <= FEW
            and (not (sharing := self._stamps.sharing(identity, other)) or (sharing == 2 and may_face(identity, other)))
        ]
        if believed:
            return Job(identity.path, (_best(identity, believed).path,))
        if seen:
            return _alone(identity, f"{_best(identity, seen).path} shows a fault then, but the clocks are in doubt")
        return _alone(identity, _SHARED_STAMP) if identity in self._stamps else Job(identity.path)

    def _rivals(self, identity: EndIdentity, partner: EndIdentity) -> Iterator[tuple[float, str]]:
        """The gap and path of each other match that cannot be true together with `partner`."""
        for other in self._matches[identity.path]:
            misnamed = named_apart(identity, other) and named_alike(identity, partner)
            if other is partner or misnamed or numbered_apart(identity, other) or self._two_terminals(partner, other):
                continue
            if named_apart(partner, other) and named_alike(identity, other):
                yield -math.inf, other.path  # a parallel line's record fits too, and only the names tell them apart
            elif named_apart(partner, other) or (same_recorder(partner, other) and not _saved_twice(partner, other)):
                yield gap_s(identity, other), other.path

    def _one_for_each_terminal(self, identity: EndIdentity, partners: list[EndIdentity]) -> tuple[str, ...]:
        chosen = []
        while partners:
            chosen.append(best := _best(identity, partners))
            partners = [other for other in partners if self._two_terminals(best, other)]
        chosen.sort(key=lambda each: (each.terminal or "").startswith("tap"))
        return tuple(each.path for each in chosen)

    def _two_terminals(self, one: EndIdentity, other: EndIdentity) -> bool:
        """Of one line, as the settings say or else the waveforms."""
        if named_alike(one, other) and stated_apart(one, other):
            return True
        return other in self._matches[one.path] and one.station != other.station and not numbered_apart(one, other)


def _alone(identity: EndIdentity, why: str) -> Job:
    return Job(identity.path, (), f"Analysed alone, since {why}. Name the right one with analyze --remote.")


def _ordered(one: EndIdentity, other: EndIdentity) -> tuple[str, str]:
    first, second = sorted((one, other), key=lambda identity: (identity.fault_a, identity.path))
    return first.path, second.path


def _best(identity: EndIdentity, partners: list[EndIdentity]) -> EndIdentity:
    """The nearest in time. Of several on one clock, the one most like this recorder, whose filters will match."""
    nearest_s = min(gap_s(identity, other) for other in partners)

    def unlike(it: EndIdentity) -> tuple[bool, bool, bool, float, str]:
        names = it.recorder != identity.recorder, it.station != identity.station
        return it.filtered != identity.filtered, *names, gap_s(identity, it), it.path

    return min((other for other in partners if gap_s(identity, other) <= nearest_s + SAME_INSTANT_S), key=unlike)


def _clearly_nearer(own_gap_s: float, than_s: float) -> bool:
    return CLEARLY_NEARER * own_gap_s + SAME_INSTANT_S < than_s


def _saved_twice(one: EndIdentity, other: EndIdentity) -> bool:
    """Of two records from one recorder."""
    return gap_s(one, other) <= SAME_INSTANT_S and same_current(one, other)
