"""Which record is each record's other end. Clocks propose, waveforms decide, and names of files say nothing."""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

DRIFT_S = 600  # a free-running clock gains or loses some minutes between visits
ZONE_STEP_S = 1800
ZONE_STEPS = 28  # no local time is more than 14 hours from UTC
ZONE_DRIFT_S = 120  # less than DRIFT_S, or most of the day would be near some half hour
SAME_INSTANT_S = 0.05  # two recorders on one clock time an inception within a few cycles
SAME_CURRENT = 0.1  # and two sets of CTs agree on its current within their accuracy class
CLEARLY_NEARER = 3
SAME_LINE = 1.5  # no two people's data for one line differ by such a factor
UNCHECKED_S = 5  # with no waveform to check, the clocks must agree within a backup trip's time
MOST_TRIED = 32  # of one record's candidates, which keeps the work linear
MOST_SCANNED = 200  # on either side in time, on any line: more recorders than one fault starts


@dataclass(frozen=True, slots=True)
class Clue:
    """What pairing keeps of a record that holds a fault, or a breaker opening without one."""

    path: str
    station: str
    recorder: str
    line_name: str | None
    z1_ohm: float | None  # its size, primary
    moment_s: float | None  # the first inception, or else the opening, by the recorder's clock
    fault_a: float  # in the most loaded phase
    has_fault: bool = True


class Job(NamedTuple):
    """A record, the other end to analyse it with, and any warning about that choice."""

    path: str
    remote: str | None = None
    warning: str | None = None


Pair = tuple[str, str]
Compare = Callable[[list[Pair]], Iterable[Pair]]  # gives those that are one event from opposite ends
Matches = Mapping[Clue, list[Clue]]


def pair_ends(clues: Sequence[Clue], compare: Compare) -> dict[str, Job]:
    """A job for each record that has a partner or deserves a warning. The order of `clues` does not matter."""
    faultless = [clue for clue in clues if not clue.has_fault]
    clues = [clue for clue in clues if clue.has_fault]
    search = _Search(clues)
    matches: dict[Clue, list[Clue]] = defaultdict(list)
    tried: set[Pair] = set()
    by_path = {clue.path: clue for clue in clues}
    for candidates in (search.near, search.far):
        alone = [clue for clue in clues if clue not in matches]
        wanted = {_ordered(clue, other) for clue in alone for other in candidates(clue)} - tried
        tried |= wanted
        for first, second in compare(sorted(wanted)):
            matches[by_path[first]].append(by_path[second])
            matches[by_path[second]].append(by_path[first])
    jobs = chain(
        (_choose(clue, matches, clue in search.crowded) for clue in clues),
        (_witness(clue, search.near(clue)) for clue in faultless),
    )
    return {job.path: job for job in jobs if job.remote or job.warning}


def _ordered(one: Clue, other: Clue) -> Pair:
    first, second = sorted((one, other), key=lambda clue: (clue.fault_a, clue.path))
    return first.path, second.path


class _Search:
    def __init__(self, clues: Sequence[Clue]) -> None:
        dated = sorted((clue.moment_s, clue.path, clue) for clue in clues if clue.moment_s is not None)
        self._moments = [moment for moment, _, _ in dated]
        self._dated = [clue for _, _, clue in dated]
        self._by_line: dict[str | None, list[Clue]] = defaultdict(list)
        for clue in clues:
            self._by_line[clue.line_name].append(clue)
        self.crowded: set[Clue] = set()  # those with more candidates than were tried

    def near(self, clue: Clue) -> list[Clue]:
        return [] if clue.moment_s is None else self._nearest(clue, self._around(clue.moment_s, DRIFT_S))

    def far(self, clue: Clue) -> list[Clue]:
        """With so little help from the clocks, a recorder of the same name is taken to be the same recorder."""
        found: Iterable[Clue] = ()
        if clue.moment_s is not None:
            moments = (clue.moment_s + ZONE_STEP_S * step for step in range(-ZONE_STEPS, ZONE_STEPS + 1) if step)
            found = (other for moment_s in moments for other in self._around(moment_s, ZONE_DRIFT_S))
        elif clue.line_name and len(self._by_line[clue.line_name]) > MOST_SCANNED:
            self.crowded.add(clue)
        elif clue.line_name:
            found = self._by_line[clue.line_name]
        return self._nearest(clue, (other for other in found if not _same_recorder(clue, other)))

    def _around(self, moment_s: float, reach_s: float) -> list[Clue]:
        start = bisect_left(self._moments, moment_s - reach_s)
        stop = bisect_left(self._moments, moment_s + reach_s, start)
        middle = bisect_left(self._moments, moment_s, start, stop)
        return self._dated[max(start, middle - MOST_SCANNED) : min(stop, middle + MOST_SCANNED)]

    def _nearest(self, clue: Clue, others: Iterable[Clue]) -> list[Clue]:
        found = [other for other in others if other is not clue and _may_share_line(clue, other)]
        if len(found) <= MOST_TRIED:
            return found
        self.crowded.add(clue)
        if clue.moment_s is None:
            return []
        found.sort(key=lambda other: (_named_apart(clue, other), _gap_s(clue, other), other.path))
        return found[:MOST_TRIED]


def _may_share_line(one: Clue, other: Clue) -> bool:
    if not (one.z1_ohm and other.z1_ohm) or (one.line_name and one.line_name == other.line_name):
        return True
    return 1 / SAME_LINE < one.z1_ohm / other.z1_ohm < SAME_LINE


def _choose(clue: Clue, matches: Matches, crowded: bool) -> Job:
    sound, doubtful, misnamed = [], [], []
    for other in matches.get(clue, ()):
        if _numbered_apart(clue, other):
            misnamed.append(other.path)
            continue
        gap_s = _gap_s(clue, other)
        rivals = [*_rivals(clue, other, matches), *_rivals(other, clue, matches)]
        rival_gap_s, rival = min(rivals, default=(math.inf, None))
        if rival is None or _clearly_nearer(gap_s, rival_gap_s):
            sound.append(other)
        elif not _clearly_nearer(rival_gap_s, gap_s):
            doubtful.append((other.path, rival))
    if sound:
        return Job(clue.path, _best(clue, sound).path)
    if doubtful:
        other_path, rival = min(doubtful)
        why = f"{other_path} fits as the other end, but the clocks cannot rule out {rival}"
    elif misnamed:
        why = f"{min(misnamed)} fits as the other end, but its line's name is that of a parallel line"
    elif crowded:
        why = "too many records could be its other end for all to be tried"
    else:
        return Job(clue.path)
    return Job(clue.path, None, f"Analysed alone, since {why}. Name the right one with analyze --remote.")


def _witness(clue: Clue, candidates: list[Clue]) -> Job:
    """A weak end may trip, rightly, for a fault that only the far end can see. The far end is analysed without it."""
    elsewhere = (other for other in candidates if _named_alike(clue, other) and other.station != clue.station)
    seen = [other for other in elsewhere if _gap_s(clue, other) <= UNCHECKED_S]
    return Job(clue.path, _best(clue, seen).path if seen else None)


def _rivals(clue: Clue, partner: Clue, matches: Matches) -> Iterator[tuple[float, str]]:
    """The gap and path of each other match that cannot be true together with `partner`."""
    for other in matches[clue]:
        ruled_out = _numbered_apart(clue, other) or (_named_apart(clue, other) and _named_alike(clue, partner))
        if other is partner or ruled_out:
            continue
        if _named_apart(partner, other) and _named_alike(clue, other):
            yield -math.inf, other.path  # a parallel line's record fits too, and only the names tell them apart
        elif _named_apart(partner, other) or (_same_recorder(partner, other) and not _same_event(partner, other)):
            yield _gap_s(clue, other), other.path


def _best(clue: Clue, partners: list[Clue]) -> Clue:
    """The nearest in time. Of several on one clock, the one most like this recorder, whose filters will match."""
    nearest_s = min(_gap_s(clue, other) for other in partners)
    return min(
        (other for other in partners if _gap_s(clue, other) <= nearest_s + SAME_INSTANT_S),
        key=lambda it: (it.recorder != clue.recorder, it.station != clue.station, _gap_s(clue, it), it.path),
    )


def _gap_s(one: Clue, other: Clue) -> float:
    return math.inf if one.moment_s is None or other.moment_s is None else abs(one.moment_s - other.moment_s)


def _clearly_nearer(gap_s: float, than_s: float) -> bool:
    return CLEARLY_NEARER * gap_s + SAME_INSTANT_S < than_s


def _same_recorder(one: Clue, other: Clue) -> bool:
    return (one.station, one.recorder) == (other.station, other.recorder)


def _same_event(one: Clue, other: Clue) -> bool:
    """Of two records from one end."""
    return _gap_s(one, other) <= SAME_INSTANT_S and math.isclose(one.fault_a, other.fault_a, rel_tol=SAME_CURRENT)


def _named_alike(one: Clue, other: Clue) -> bool:
    return bool(one.line_name) and one.line_name == other.line_name


def _named_apart(one: Clue, other: Clue) -> bool:
    return bool(one.line_name and other.line_name) and one.line_name != other.line_name


def _numbered_apart(one: Clue, other: Clue) -> bool:
    """Each end may call a line after the other, but both give a circuit the same number or letter."""
    mine, theirs = (set(re.findall(r"\d+|\b(?:[a-z]|i{2,3})\b", clue.line_name or "")) for clue in (one, other))
    return not (mine <= theirs or theirs <= mine)
