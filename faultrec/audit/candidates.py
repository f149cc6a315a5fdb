"""Which records could be one event, as far as their clocks and lines can tell."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from faultrec.audit.end_identity import (
    AGREEING_S,
    FEW,
    EndIdentity,
    gap_s,
    named_alike,
    named_apart,
    offset_s,
    same_recorder,
)
from faultrec.audit.shared_stamps import SharedStamps

DRIFT_S = 600  # a free-running clock gains or loses some minutes between visits
ZONE_STEP_S = 1800
ZONE_STEPS = 28  # no local time is more than 14 hours from UTC
ZONE_DRIFT_S = 120  # less than DRIFT_S, or most of the day would be near some half hour
SAME_LINE = 1.5  # no two people's data for one line differ by such a factor
MOST_TRIED = 32  # of one record's candidates, which keeps the work linear
MOST_SCANNED = 200  # on either side in time, on any line: more recorders than one fault starts


class _Timeline:
    def __init__(self, timed: Iterable[tuple[float, EndIdentity]]) -> None:
        ordered = sorted(timed, key=lambda each: (each[0], each[1].path))
        self._moments = [moment_s for moment_s, _ in ordered]
        self._identities = [identity for _, identity in ordered]

    def around(self, moment_s: float, reach_s: float) -> list[EndIdentity]:
        start = bisect_left(self._moments, moment_s - reach_s)
        stop = bisect_left(self._moments, moment_s + reach_s, start)
        if stop - start > MOST_SCANNED:
            middle = bisect_left(self._moments, moment_s, start, stop)
            start, stop = max(start, middle - MOST_SCANNED), min(stop, middle + MOST_SCANNED)
        return self._identities[start:stop]


class Search:
    """Clocks propose nothing among records that share a stamp: `SharedStamps` does."""

    def __init__(self, identities: Sequence[EndIdentity], stamps: SharedStamps) -> None:
        self._stamps = stamps
        dated = [(each.moment_s, each) for each in identities if each.moment_s is not None]
        self._as_read = _Timeline(dated)
        self._in_utc = _Timeline((at - each.utc_offset_s, each) for at, each in dated if each.utc_offset_s is not None)
        self._by_line: dict[str | None, list[EndIdentity]] = defaultdict(list)
        for identity in identities:
            self._by_line[identity.line_name].append(identity)
        self.crowded: set[str] = set()  # the paths of those with more candidates than were tried

    def within(self, identity: EndIdentity, reach_s: float) -> list[EndIdentity]:
        """On any line."""
        if identity.moment_s is None:
            return []
        found = self._as_read.around(identity.moment_s, reach_s)
        if identity.utc_offset_s is not None:
            found += self._in_utc.around(identity.moment_s - identity.utc_offset_s, reach_s)
            found = list({other.path: other for other in found}.values())
        return self._stamps.apart_from(identity, found)

    def near(self, identity: EndIdentity) -> list[EndIdentity]:
        """A recorder of the same name is the same recorder, unless both were recording at about one time."""
        found = self.within(identity, DRIFT_S)
        others = (it for it in found if not same_recorder(identity, it) or gap_s(identity, it) <= AGREEING_S)
        return self._nearest(identity, others)

    def far(self, identity: EndIdentity) -> list[EndIdentity]:
        found: Iterable[EndIdentity] = ()
        if identity.moment_s is not None:
            moments = (identity.moment_s + ZONE_STEP_S * step for step in range(-ZONE_STEPS, ZONE_STEPS + 1) if step)
            found = (other for moment_s in moments for other in self._as_read.around(moment_s, ZONE_DRIFT_S))
        elif identity.line_name and len(self._by_line[identity.line_name]) > MOST_SCANNED:
            self.crowded.add(identity.path)
        elif identity.line_name:
            found = self._by_line[identity.line_name]
        return self._nearest(identity, (other for other in found if not same_recorder(identity, other)))

    def _nearest(self, identity: EndIdentity, others: Iterable[EndIdentity]) -> list[EndIdentity]:
        found = [other for other in others if _may_share_line(identity, other)]
        if len(found) <= MOST_TRIED:
            return found
        self.crowded.add(identity.path)
        if identity.moment_s is None:
            return []
        found.sort(key=lambda other: (named_apart(identity, other), gap_s(identity, other), other.path))
        return found[:MOST_TRIED]


class Clocks:
    """How far apart each two recorders' clocks would be, by each pair of their records that fit."""

    def __init__(self, fitting: Iterable[tuple[EndIdentity, EndIdentity]]) -> None:
        self._offsets_s: dict[tuple[str, ...], list[float]] = defaultdict(list)
        for pair in fitting:
            for one, other in (pair, pair[::-1]):
                self._offsets_s[self._between(one, other)].append(offset_s(one, other))
        for offsets_s in self._offsets_s.values():
            offsets_s.sort()

    def vouch_for(self, one: EndIdentity, other: EndIdentity) -> bool:
        """They agree, or two more events show them apart by the same time."""
        apart_s, known = offset_s(one, other), self._offsets_s[self._between(one, other)]
        alike = bisect_left(known, apart_s + AGREEING_S) - bisect_left(known, apart_s - AGREEING_S)
        return abs(apart_s) <= AGREEING_S or alike > 2

    @staticmethod
    def _between(one: EndIdentity, other: EndIdentity) -> tuple[str, ...]:
        return one.station, one.recorder, other.station, other.recorder


def among_few(one: EndIdentity, other: EndIdentity, candidates: Callable[[EndIdentity], list[EndIdentity]]) -> bool:
    """Of many faults on one line under like load, some two will fit by chance."""
    if one.moment_s is None or other.moment_s is None:
        return True  # there is no clock to ask, and the line's name has been required in its place
    return all(
        sum(same_recorder(b, each) and b.circuit == each.circuit for each in candidates(a)) <= FEW
        for a, b in ((one, other), (other, one))
    )


def _may_share_line(one: EndIdentity, other: EndIdentity) -> bool:
    if named_alike(one, other):
        return True
    if one.tapped or other.tapped:  # its currents need not add up, so the waveforms would let another line's pass
        return not named_apart(one, other) or gap_s(one, other) <= DRIFT_S
    return not (one.z1_ohm and other.z1_ohm) or 1 / SAME_LINE < one.z1_ohm / other.z1_ohm < SAME_LINE
