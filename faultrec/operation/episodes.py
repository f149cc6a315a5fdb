"""Cut a record into episodes: each a fault with the response to it, or a trip with no fault."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf, nextafter
from typing import NamedTuple

import numpy as np

from faultrec.conclusion.fault import Fault
from faultrec.end import End
from faultrec.operation.breaker_timing import Breaker
from faultrec.operation.digital_channels import TRIP_ROLES, Signal, read_signals
from faultrec.operation.relay import Relay, Trip

EARLY_CYCLES = 0.5  # a fast relay may trip before the inception that the waveforms give
LINGER_S = 0.1  # pickups and pilot signals outlast a fault, so a trip this long after it still answers it
ONE_TRIP_S = 0.5  # with no fault, trips this close together are one operation
CEASED = 0.2  # of the load's positive-sequence current; a fault only raises a machine's
SCAN_S = 0.004  # a quarter of a cycle, the slowest that relays sample their word bits
TOGETHER_S = 0.01  # within one relay, an output follows its cause in a few processing intervals


class Bay:
    """One end's record, ready to be questioned."""

    def __init__(self, end: End, far_saw_fault: bool | None) -> None:
        self.end, self.far_saw_fault, self.has_far_record = end, far_saw_fault, far_saw_fault is not None
        self.scheme, self.zones = end.settings.scheme, end.settings.zones
        self.breaker = Breaker(end.detection)
        self.cycle_s = 1 / end.detection.waveforms.nominal_hz
        self.last_s = float(end.detection.waveforms.time_s[-1])
        signals = read_signals(end.record, end.circuit, self.scheme.digital)
        self.unwired = Relay(signals).outputs if self._looks_unwired(signals) else []
        self.relay = Relay([] if self.unwired else signals)
        self.has_pilot = self.relay.used_pilot if self.scheme.pilot is None else self.scheme.pilot

    def knows(self, setting: str) -> bool:
        """Whether a setting of the zones, such as "delay2", was stated."""
        return setting not in self.zones.assumed

    def missing_s(self, start_s: float, stop_s: float) -> float | None:
        """The first time in this stretch at which samples are missing."""
        waveforms = self.end.detection.waveforms
        first, stop = waveforms.time_s.searchsorted([start_s, stop_s])
        first = max(first - 1, 0)  # a long hole is one sample, which may lie before the stretch
        holes = np.flatnonzero(~waveforms.usable[first:stop])
        return max(float(waveforms.time_s[first + holes[0]]), start_s) if holes.size else None

    def _looks_unwired(self, signals: Sequence[Signal]) -> bool:
        """Every input stays at 0, and either none could vouch for the trip's, or one should have been at 1."""
        if "trip" in self.scheme.digital or any(channel.values().any() for channel in self.end.record.digital):
            return False
        roles = {signal.role for signal in signals} - {*TRIP_ROLES, "reclose"}
        if not roles:
            return True
        first, last = (set(self.breaker.conducting(time_s)) for time_s in (0, self.last_s - 1.5 * self.cycle_s))
        return bool(first if "breaker_closed" in roles else first - last)


class Episode(NamedTuple):
    """Times count from the record's first sample."""

    stages: tuple[Fault, ...]  # one fault as it evolves; none for a trip with no fault
    start_s: float  # the inception, or else the trip
    stop_s: float  # when the next episode begins
    trip: Trip | None
    stopped_s: Mapping[str, float]  # by pole: when its current stopped
    others: Sequence[Signal]  # trips by other functions, up to this trip or opening
    unheeded: Trip | None = None  # an element that operated with no output and no opening after it
    follows_line_fault: bool = False  # a fault on reclosing, or a trip after a fault that may be on the line

    @property
    def faced(self) -> tuple[Fault, ...]:
        """The stages that began before the trip."""
        return (*self.stages[:1], *(f for f in self.stages[1:] if not self.trip or f.inception_s < self.trip.time_s))

    @property
    def fault(self) -> Fault:
        """The stage that the relay had to answer: the first on the line, or else the first that may be."""
        likeliest = min(self.faced, key=lambda stage: {True: 0, None: 1, False: 2}[stage.on_line])
        return (likeliest.on_line is False and self.second_fault) or likeliest

    @property
    def second_fault(self) -> Fault | None:
        """One on other phases that may be ahead, after one behind, whose current spoils its place."""
        first, *later = self.faced
        others = (stage for stage in later if stage.direction != "reverse" and stage.type != first.type)
        return next(others, None) if first.direction == "reverse" else None

    @property
    def decided_s(self) -> float:
        """By when the channels that led to the trip had risen, allowing for the recorder's own scan."""
        return self.trip.time_s + SCAN_S if self.trip else self.seen_until_s

    @property
    def timed(self) -> bool:
        """Whether `start_s` is an inception that the record shows."""
        return bool(self.stages) and self.stages[0].trajectory.span.onset != "unseen"

    @property
    def phases(self) -> str:
        return (self.fault.type or "").removesuffix("G") if self.stages else ""

    @property
    def cleared_s(self) -> float | None:
        return self.stages[-1].trajectory.span.end_s

    @property
    def seen_until_s(self) -> float:
        """The last instant at which the fault is known to have been there."""
        trajectory = self.stages[-1].trajectory
        return float(trajectory.waveforms.time_s[trajectory.span.last])

    @property
    def opened_s(self) -> float | None:
        """When the last of the faulted poles stopped conducting, or with none known, the last of any."""
        poles = self.phases or self.stopped_s
        return max(self.stopped_s[pole] for pole in poles) if poles and set(poles) <= set(self.stopped_s) else None


def find_episodes(bay: Bay, faults: Sequence[Fault]) -> list[Episode]:
    chains = list(_chains(faults))
    starts_s = [chain[0].inception_s - EARLY_CYCLES * bay.cycle_s for chain in chains] + [inf]
    episodes = list(_lone_trips(bay, -inf, starts_s[0]))
    for chain, start_s, stop_s in zip(chains, starts_s, starts_s[1:], strict=False):
        cleared_s = chain[-1].trajectory.span.end_s
        over_s = stop_s if cleared_s is None else min(cleared_s + LINGER_S, stop_s)
        episode = _episode(bay, chain, start_s, over_s, stop_s)
        if episodes and _recloses(bay, episodes[-1], episode):
            episode = episode._replace(follows_line_fault=True)
        later = _lone_trips(bay, over_s + (ONE_TRIP_S if episode.trip else 0), stop_s)
        episodes += [episode, *(e._replace(follows_line_fault=episode.fault.on_line is not False) for e in later)]
    return episodes


def _recloses(bay: Bay, earlier: Episode, later: Episode) -> bool:
    """Whether the later fault came as the poles that cleared one on the line closed again."""
    if not (earlier.stages and earlier.stopped_s and (earlier.fault.on_line or earlier.follows_line_fault)):
        return False
    return not set(earlier.stopped_s) & set(bay.breaker.conducting(later.start_s - LINGER_S))


def _chains(faults: Sequence[Fault]) -> Iterator[tuple[Fault, ...]]:
    chain: list[Fault] = []
    for fault in faults:
        chain.append(fault)
        if not fault.trajectory.span.evolves or fault is faults[-1]:
            yield tuple(chain)
            chain = []


def _lone_trips(bay: Bay, start_s: float, stop_s: float) -> Iterator[Episode]:
    rises_s = sorted(time_s for signal in bay.relay.trips for time_s in signal.rises_in(start_s, stop_s))
    for time_s in rises_s:
        if time_s < start_s:
            continue
        episode = _episode(bay, (), time_s, min(time_s + ONE_TRIP_S, stop_s), stop_s)
        if episode.trip and episode.trip.time_s > time_s:  # something that tripped nothing came first
            episode = _episode(bay, (), episode.trip.time_s, min(episode.trip.time_s + ONE_TRIP_S, stop_s), stop_s)
        start_s = episode.start_s + ONE_TRIP_S
        if episode.trip:
            yield episode


def _episode(bay: Bay, stages: tuple[Fault, ...], from_s: float, over_s: float, stop_s: float) -> Episode:
    start_s = stages[0].inception_s if stages else from_s
    until_s = min(over_s + bay.scheme.breaker_failure_s, stop_s)
    stopped_s = bay.breaker.interruptions(start_s, start_s + bay.cycle_s / 2, until_s)
    commanded = bay.relay.output(from_s, over_s) or bay.relay.contacts_changed(from_s, until_s, closing=False)
    if stages and not commanded and _ceased(stages[0]):
        stopped_s = {}
    trip, unheeded = _trip(bay, from_s, over_s, stopped_s)
    # Another function's contact may reach the recorder a little after the trip that it caused.
    acted_s = trip.time_s + TOGETHER_S if trip else min(stopped_s.values(), default=over_s)
    others = [
        signal
        for signal in bay.relay.rose(from_s - (0 if stages else ONE_TRIP_S), acted_s, "other_trip")
        if not _may_only_supervise(signal) or (trip and pulsed_with(signal, trip))
    ]
    return Episode(stages, start_s, stop_s, trip, stopped_s, others, unheeded)


def _trip(bay: Bay, from_s: float, over_s: float, stopped_s: Mapping[str, float]) -> tuple[Trip | None, Trip | None]:
    """The trip, and with none, an element that operated in vain.

    An element may operate with its trip not in use, so it needs the currents' word. It outranks an output only if
    the breaker had opened before that output could have done it.
    """
    output, stand_ins = bay.relay.output(from_s, over_s), bay.relay.stand_ins(from_s, over_s)
    limit_s, output_s = bay.scheme.breaker_failure_s, output.time_s if output else inf
    opened_s = [time_s for time_s in stopped_s.values() if time_s < output_s and not bay.relay.stayed_closed(time_s)]
    heeded = (each for each in stand_ins if any(0 < time_s - each.time_s <= limit_s for time_s in opened_s))
    trip = next(heeded, output)
    return trip, None if trip else next(iter(stand_ins), None)


def _ceased(fault: Fault) -> bool:
    """A converter that stops its load current in a fault leaves no current after it, with its breaker closed."""
    trajectory = fault.trajectory
    i1, change = trajectory.i[1, trajectory.steady], trajectory.di[1, trajectory.steady]
    return bool(np.abs(i1).min() < CEASED * np.abs(i1 - change).min())


def _may_only_supervise(signal: Signal) -> bool:
    """Voltage and swing elements operate in many a disturbance, and are seldom set to trip."""
    return "trip" not in signal.tags and not signal.tags.isdisjoint(("voltage", "swing"))


def pulsed_with(signal: Signal, trip: Trip) -> bool:
    """Whether it acted as the order behind this trip would: it came no later, and unlike an alarm it went again."""
    rose = signal.rises_in(trip.time_s - TOGETHER_S, nextafter(trip.time_s, inf))
    return bool(rose) and any(time_s > rose[0] for time_s in signal.falls_s)
