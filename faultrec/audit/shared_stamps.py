"""Records with one time stamp, as a simulation study or a stopped clock writes them. Their clocks say nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice

from faultrec.audit.end_identity import (
    FEW,
    SAME_INSTANT_S,
    EndIdentity,
    gap_s,
    may_be_one_fault,
    may_face,
    same_current,
    same_recorder,
)

MOST_SORTED = 400  # records of one line under one stamp: each is held against every other
MOST_ALIKE = 6  # two recorders at each of three other terminals


class SharedStamps:
    def __init__(self, identities: Sequence[EndIdentity]) -> None:
        self._counts = Counter(stamp for identity in identities for stamp in set(_stamps(identity)))
        self._stamp_of = {
            identity.path: stamp
            for identity in identities
            for stamp in _stamps(identity)
            if self._counts[stamp] > FEW  # more recorders than agree to the microsecond by chance
        }
        self._lines: dict[tuple[float, str | None], list[EndIdentity]] = defaultdict(list)
        for identity in identities:
            if identity.shows == "fault" and identity.path in self._stamp_of:
                self._lines[self._stamp_of[identity.path], identity.line_name].append(identity)
        self.doubted: set[str] = set()  # the paths of those that `pairs` could not sort out

    def __contains__(self, identity: EndIdentity) -> bool:
        return identity.path in self._stamp_of

    def sharing(self, one: EndIdentity, other: EndIdentity) -> int:
        """How many records bear a stamp that these two have in common."""
        return max((self._counts[stamp] for stamp in _stamps(one) if stamp in _stamps(other)), default=0)

    def apart_from(self, identity: EndIdentity, others: Iterable[EndIdentity]) -> list[EndIdentity]:
        """Those others whose clocks say something of this record."""
        stamp = self._stamp_of.get(identity.path)
        return [it for it in others if it is not identity and (stamp is None or self._stamp_of.get(it.path) != stamp)]

    def pairs(self) -> Iterator[tuple[EndIdentity, EndIdentity]]:
        """Those worth comparing: where most of a line's records pair off by their loads and faulted phases.

        Unrelated records do so too, but hardly a fifth of them: the more that fit one, the more that fit two.
        """
        for records in self._lines.values():
            if len(records) > MOST_SORTED:
                self.doubted.update(each.path for each in records)
                continue
            alike = {each.path: list(islice(_facing(each, records), MOST_ALIKE + 1)) for each in records}
            clear = {each.path for each in records if _one_event(each, alike[each.path])}
            found = [(a, b) for a in records if a.path in clear for b in alike[a.path] if b.path in clear]
            paired = {one.path for one, _ in found}
            if 2 * len(paired) > len(records):
                yield from found
            else:
                paired.clear()
            self.doubted.update(path for path, others in alike.items() if others and path not in paired)


def _stamps(identity: EndIdentity) -> list[float]:
    return [stamp for stamp in (identity.trigger_s, identity.start_s) if stamp is not None]


def _facing(one: EndIdentity, records: Iterable[EndIdentity]) -> Iterator[EndIdentity]:
    alike = (it for it in records if may_be_one_fault(one, it) and may_face(one, it) and it is not one)
    # On a tapped line any two loads may face each other, so only another recorder's can be meant.
    return (it for it in alike if gap_s(one, it) <= SAME_INSTANT_S and not (one.tapped and same_recorder(one, it)))


def _one_event(one: EndIdentity, others: Sequence[EndIdentity]) -> bool:
    return len(others) <= MOST_ALIKE and all(
        not same_recorder(a, b) and (one.tapped or same_current(a, b)) for a, b in combinations(others, 2)
    )
