"""Which records could be one event, as far as their clocks and lines can tell."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from faultrec.audit.end_identity import EndIdentity, gap_s, named_apart, same_recorder

DRIFT_S = 600  # a free-running clock gains or loses some minutes between visits
ZONE_STEP_S = 1800
ZONE_STEPS = 28  # no local time is more than 14 hours from UTC
ZONE_DRIFT_S = 120  # less than DRIFT_S, or most of the day would be near some half hour
SAME_LINE = 1.5  # no two people's data for one line differ by such a factor
AGREEING_S = 5  # clocks set by SCADA or by hand, or one clock over a backup trip's delay
FEW = 4  # the shots of a reclosing cycle
MOST_TRIED = 32  # of one record's candidates, which keeps the work linear
MOST_SCANNED = 200  # on either side in time, on any line: more recorders than one fault starts


class Search:
    def __init__(self, identities: Sequence[EndIdentity]) -> None:
        dated = sorted(
            (identity.moment_s, identity.path, identity) for identity in identities if identity.moment_s is not None
        )
        self._moments = [moment for moment, _, _ in dated]
        self._dated = [identity for _, _, identity in dated]
        self._by_line: dict[str | None, list[EndIdentity]] = defaultdict(list)
        for identity in identities:
            self._by_line[identity.line_name].append(identity)
        self.crowded: set[EndIdentity] = set()  # those with more candidates than were tried

    def near(self, identity: EndIdentity) -> list[EndIdentity]:
        return [] if identity.moment_s is None else self._nearest(identity, self._around(identity.moment_s, DRIFT_S))

    def far(self, identity: EndIdentity) -> list[EndIdentity]:
        """With so little help from the clocks, a recorder of the same name is taken to be the same recorder."""
        found: Iterable[EndIdentity] = ()
        if identity.moment_s is not None:
            moments = (identity.moment_s + ZONE_STEP_S * step for step in range(-ZONE_STEPS, ZONE_STEPS + 1) if step)
            found = (other for moment_s in moments for other in self._around(moment_s, ZONE_DRIFT_S))
        elif identity.line_name and len(self._by_line[identity.line_name]) > MOST_SCANNED:
            self.crowded.add(identity)
        elif identity.line_name:
            found = self._by_line[identity.line_name]
        return self._nearest(identity, (other for other in found if not same_recorder(identity, other)))

    def _around(self, moment_s: float, reach_s: float) -> list[EndIdentity]:
        start = bisect_left(self._moments, moment_s - reach_s)
        stop = bisect_left(self._moments, moment_s + reach_s, start)
        middle = bisect_left(self._moments, moment_s, start, stop)
        return self._dated[max(start, middle - MOST_SCANNED) : min(stop, middle + MOST_SCANNED)]

    def _nearest(self, identity: EndIdentity, others: Iterable[EndIdentity]) -> list[EndIdentity]:
        found = [other for other in others if other is not identity and _may_share_line(identity, other)]
        if len(found) <= MOST_TRIED:
            return found
        self.crowded.add(identity)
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
                if one.moment_s is not None and other.moment_s is not None:
                    self._offsets_s[self._between(one, other)].append(other.moment_s - one.moment_s)
        for offsets_s in self._offsets_s.values():
            offsets_s.sort()

    def vouch_for(self, one: EndIdentity, other: EndIdentity) -> bool:
        """They agree, or two more events show them apart by the same time."""
        if one.moment_s is None or other.moment_s is None:
            return False
        offset_s, known = other.moment_s - one.moment_s, self._offsets_s[self._between(one, other)]
        alike = bisect_left(known, offset_s + AGREEING_S) - bisect_left(known, offset_s - AGREEING_S)
        return abs(offset_s) <= AGREEING_S or alike > 2

    @staticmethod
    def _between(one: EndIdentity, other: EndIdentity) -> tuple[str, ...]:
        return one.station, one.recorder, other.station, other.recorder


def among_few(one: EndIdentity, other: EndIdentity, candidates: Callable[[EndIdentity], list[EndIdentity]]) -> bool:
    """Of many faults on one line under like load, some two will fit by chance."""
    if one.moment_s is None or other.moment_s is None:
        return True  # there is no clock to ask, and the line's name has been required in its place
    return all(sum(same_recorder(b, each) for each in candidates(a)) <= FEW for a, b in ((one, other), (other, one)))


def _may_share_line(one: EndIdentity, other: EndIdentity) -> bool:
    if not (one.z1_ohm and other.z1_ohm) or (one.line_name and one.line_name == other.line_name):
        return True
    return 1 / SAME_LINE < one.z1_ohm / other.z1_ohm < SAME_LINE
