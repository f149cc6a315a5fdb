"""Which records are one event: a line's paired ends, and whatever else recorded that moment beside them."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta

from faultrec.audit.candidates import Search
from faultrec.audit.end_identity import (
    AGREEING_S,
    SAME_INSTANT_S,
    EndIdentity,
    gap_s,
    may_be_one_fault,
    may_face,
    may_share_bus,
    may_share_terminal,
    named_alike,
    offset_s,
    same_recorder,
    same_station,
)
from faultrec.audit.inputs import EPOCH
from faultrec.audit.pairing import Job
from faultrec.audit.shared_stamps import SharedStamps
from faultrec.report.audit.groups import group

RECLOSE_S = 60  # delayed recloses come within this


def event_ids(identities: Sequence[EndIdentity], jobs: Mapping[str, Job]) -> Iterator[tuple[str, str]]:
    """Each record's path and its event's id, which follows from the event's earliest record and from no path."""
    order = sorted(identities, key=lambda it: (it.shows != "fault", it.moment_s or math.inf, it.digest, it.path))
    paired = [(job.path, remote, False) for job in jobs.values() for remote in job.remotes]
    firsts = group((each.path for each in order), [*paired, *_beside(order, jobs)])
    ids, taken = {}, Counter[str]()
    for each in order:
        first = firsts[each.path][0]
        if first == each.path:
            taken[name := _name(each)] += 1
            ids[first] = name if taken[name] == 1 else f"{name}-{taken[name]}"
        yield each.path, ids[first]


def _beside(identities: Sequence[EndIdentity], jobs: Mapping[str, Job]) -> Iterator[tuple[str, str, bool]]:
    """Links that only the clocks vouch for. They put records in one row, and change no analysis."""
    stamps = SharedStamps(identities)
    search = Search(identities, stamps)
    for one in identities:
        near = [] if one in stamps else [other for other in search.within(one, AGREEING_S) if other not in stamps]
        if one.shows == "fault":
            yield from ((one.path, it.path, False) for it in near if it.shows == "fault" and _one_fault(one, it))
            if one.closed_onto_fault and one not in stamps:
                earlier = (it for it in search.within(one, RECLOSE_S) if offset_s(it, one) > SAME_INSTANT_S)
                if shots := [it for it in earlier if it.shows == "fault" and _same_source(one, it)]:
                    yield one.path, min(shots, key=lambda it: (gap_s(one, it), it.path)).path, False
        elif not (one.path in jobs and jobs[one.path].remotes):
            # It joins only the nearest, so that it cannot tie two faults together.
            near = [it for it in near if (same_station(one, it) or named_alike(one, it)) and not _same_source(one, it)]
            if near:
                yield one.path, min(near, key=lambda it: (it.shows != "fault", gap_s(one, it), it.path)).path, False


def _one_fault(one: EndIdentity, other: EndIdentity) -> bool:
    at_once = gap_s(one, other) <= SAME_INSTANT_S
    if not may_be_one_fault(one, other):
        return False
    if _same_source(one, other):  # saved twice, as SEL relays do raw and filtered; of one length, they would be copies
        return at_once and one.samples != other.samples and may_share_terminal(one, other)
    if same_station(one, other) or same_recorder(one, other):
        two_recorders = not same_recorder(one, other) and may_share_terminal(one, other)
        return may_share_bus(one, other) and (at_once or two_recorders)
    return at_once and named_alike(one, other) and may_face(one, other)  # ends that could not be analysed together


def _same_source(one: EndIdentity, other: EndIdentity) -> bool:
    return same_recorder(one, other) and one.circuit == other.circuit


def _name(first: EndIdentity) -> str:
    when = "undated"
    with suppress(OverflowError):
        if first.moment_s is not None:
            moment = EPOCH + timedelta(seconds=first.moment_s)
            when = f"{moment.year:04}{moment:%m%d-%H%M%S}"
    return f"{when}-{first.digest}"
