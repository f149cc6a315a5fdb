"""Which record is each record's other end. Clocks propose, waveforms decide, and names of files say nothing."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from faultrec.audit.candidates import AGREEING_S, Clocks, Search, among_few
from faultrec.audit.end_identity import EndIdentity, gap_s, named_alike, named_apart, numbered_apart, same_recorder

SAME_INSTANT_S = 0.05  # two recorders on one clock time an inception within a few cycles
SAME_CURRENT = 0.1  # and two sets of CTs agree on its current within their accuracy class
CLEARLY_NEARER = 3


class Job(NamedTuple):
    """A record, the other end to analyse it with, and any warning about that choice."""

    path: str
    remote: str | None = None
    warning: str | None = None


Pair = tuple[str, str]
Compare = Callable[[list[Pair]], Iterable[Pair]]  # gives those that are one event from opposite ends
Matches = Mapping[EndIdentity, list[EndIdentity]]


def pair_ends(identities: Sequence[EndIdentity], compare: Compare) -> dict[str, Job]:
    """A job for each record that has a partner or deserves a warning. The order of `identities` does not matter."""
    faultless = [identity for identity in identities if not identity.has_fault]
    identities = [identity for identity in identities if identity.has_fault]
    search = Search(identities)
    matches: dict[EndIdentity, list[EndIdentity]] = defaultdict(list)
    tried: set[Pair] = set()
    by_path = {identity.path: identity for identity in identities}
    by_chance: dict[EndIdentity, str] = {}
    for candidates in (search.near, search.far):
        alone = [identity for identity in identities if identity not in matches]
        wanted = {_ordered(identity, other) for identity in alone for other in candidates(identity)} - tried
        tried |= wanted
        fitting = [(by_path[first], by_path[second]) for first, second in compare(sorted(wanted))]
        clocks = Clocks(fitting)
        for one, other in fitting:
            if clocks.vouch_for(one, other) or among_few(one, other, candidates):
                matches[one].append(other)
                matches[other].append(one)
            else:
                by_chance |= {one: other.path, other: one.path}
    jobs = chain(
        (_choose(identity, matches, by_chance.get(identity), identity in search.crowded) for identity in identities),
        (_witness(identity, search.near(identity)) for identity in faultless),
    )
    return {job.path: job for job in jobs if job.remote or job.warning}


def _ordered(one: EndIdentity, other: EndIdentity) -> Pair:
    first, second = sorted((one, other), key=lambda identity: (identity.fault_a, identity.path))
    return first.path, second.path


def _choose(identity: EndIdentity, matches: Matches, by_chance: str | None, crowded: bool) -> Job:
    sound, doubtful, misnamed = [], [], []
    for other in matches.get(identity, ()):
        if numbered_apart(identity, other):
            misnamed.append(other.path)
            continue
        own_gap_s = gap_s(identity, other)
        rivals = [*_rivals(identity, other, matches), *_rivals(other, identity, matches)]
        rival_gap_s, rival = min(rivals, default=(math.inf, None))
        if rival is None or _clearly_nearer(own_gap_s, rival_gap_s):
            sound.append(other)
        elif not _clearly_nearer(rival_gap_s, own_gap_s):
            doubtful.append((other.path, rival))
    if sound:
        return Job(identity.path, _best(identity, sound).path)
    if doubtful:
        other_path, rival = min(doubtful)
        why = f"{other_path} fits as the other end, but the clocks cannot rule out {rival}"
    elif misnamed:
        why = f"{min(misnamed)} fits as the other end, but its line's name is that of a parallel line"
    elif by_chance:
        why = f"{by_chance} fits as the other end, but among so many and with the clocks apart that may be chance"
    elif crowded:
        why = "too many records could be its other end for all to be tried"
    else:
        return Job(identity.path)
    return Job(identity.path, None, f"Analysed alone, since {why}. Name the right one with analyze --remote.")


def _witness(identity: EndIdentity, candidates: list[EndIdentity]) -> Job:
    """A weak end may trip, rightly, for a fault that only the far end can see. The far end is analysed without it."""
    elsewhere = (other for other in candidates if named_alike(identity, other) and other.station != identity.station)
    seen = [other for other in elsewhere if gap_s(identity, other) <= AGREEING_S]
    return Job(identity.path, _best(identity, seen).path if seen else None)


def _rivals(identity: EndIdentity, partner: EndIdentity, matches: Matches) -> Iterator[tuple[float, str]]:
    """The gap and path of each other match that cannot be true together with `partner`."""
    for other in matches[identity]:
        ruled_out = numbered_apart(identity, other) or (named_apart(identity, other) and named_alike(identity, partner))
        if other is partner or ruled_out:
            continue
        if named_apart(partner, other) and named_alike(identity, other):
            yield -math.inf, other.path  # a parallel line's record fits too, and only the names tell them apart
        elif named_apart(partner, other) or (same_recorder(partner, other) and not _same_event(partner, other)):
            yield gap_s(identity, other), other.path


def _best(identity: EndIdentity, partners: list[EndIdentity]) -> EndIdentity:
    """The nearest in time. Of several on one clock, the one most like this recorder, whose filters will match."""
    nearest_s = min(gap_s(identity, other) for other in partners)
    return min(
        (other for other in partners if gap_s(identity, other) <= nearest_s + SAME_INSTANT_S),
        key=lambda it: (it.recorder != identity.recorder, it.station != identity.station, gap_s(identity, it), it.path),
    )


def _clearly_nearer(own_gap_s: float, than_s: float) -> bool:
    return CLEARLY_NEARER * own_gap_s + SAME_INSTANT_S < than_s


def _same_event(one: EndIdentity, other: EndIdentity) -> bool:
    """Of two records from one end."""
    return gap_s(one, other) <= SAME_INSTANT_S and math.isclose(one.fault_a, other.fault_a, rel_tol=SAME_CURRENT)
