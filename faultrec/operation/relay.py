"""What the relay did, as its digital channels tell it. Times count from the record's first sample."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from faultrec.operation.digital_channels import TRIP_ROLES, Signal
from faultrec.operation.vocabulary import UNKNOWN

OUTPUT_LAG_S = 0.04  # from an element's operation to the trip output, through an auxiliary relay at worst
CONTACT_LAG_S = 0.1  # between an interruption and the auxiliary contacts, through interposing relays at worst
LINE_PROTECTION = {"zone1", "zone2", "distance", "differential"}


class Trip(NamedTuple):
    time_s: float
    signal: Signal  # the first to rise
    poles_s: Mapping[str, float]  # when each pole was ordered open; empty when the channels do not say
    sure: bool = True  # False when only a guess at a name, or the currents, make it the trip

    def covering(self, phases: str) -> float | None:
        """When the poles of all these phases had been ordered open."""
        if not self.poles_s or not phases:
            return self.time_s
        return max(self.poles_s[phase] for phase in phases) if set(phases) <= set(self.poles_s) else None


class Relay:
    def __init__(self, signals: Sequence[Signal]) -> None:
        self.signals = signals
        self.contacts = [signal for signal in signals if signal.role in ("breaker_open", "breaker_closed")]
        trips = [signal for signal in signals if signal.role in TRIP_ROLES]
        # One that is high from the start is an enable flag, an inverted input or the tail of an earlier trip.
        self.stuck = [signal for signal in trips if signal.starts_high]
        self.trips = [signal for signal in trips if not signal.starts_high]
        # The commands to the breaker: the plainest that there are, down to the line protection's element by element.
        self._commands = [signal for signal in self.trips if signal.role == "trip"]
        self.outputs = (
            [signal for signal in self._commands if UNKNOWN not in signal.tags]
            or self._commands
            or [signal for signal in self.trips if "trip" in signal.tags and signal.tags & LINE_PROTECTION]
        )

    @property
    def used_pilot(self) -> bool:
        """Relays list pilot channels whether or not a scheme is in service, so only a change counts."""
        return any(signal.rises_s for signal in self.signals if signal.role in ("pilot_send", "pilot_receive"))

    def rose(self, start_s: float, stop_s: float, *roles_or_tags: str) -> list[Signal]:
        """The channels with one of these roles or tags that rose in this time, earliest first."""
        wanted = (s for s in self.signals if s.role in roles_or_tags or not s.tags.isdisjoint(roles_or_tags))
        return [signal for _, signal in _rises(wanted, start_s, stop_s)]

    def output(self, start_s: float, stop_s: float) -> Trip | None:
        if not (rises := _rises(self.outputs, start_s, stop_s)):
            return None
        commands = _rises(self._commands or self.outputs, max(start_s, rises[0][0] - OUTPUT_LAG_S), stop_s)
        return Trip(*rises[0], {signal.pole: time_s for time_s, signal in reversed(commands) if signal.pole})

    def stand_ins(self, start_s: float, stop_s: float) -> list[Trip]:
        """Every other rise that may have been the trip: those of the surest names first, then the earliest."""
        trips = [
            Trip(time_s, signal, {}, not self.outputs and not signal.tags.isdisjoint({"trip", *LINE_PROTECTION}))
            for signal in self.trips
            if signal not in self.outputs
            for time_s in signal.rises_in(start_s, stop_s)
        ]
        return sorted(trips, key=lambda trip: (not trip.sure, trip.time_s, len(trip.signal.id)))

    def contacts_changed(self, start_s: float, stop_s: float, closing: bool) -> list[tuple[float, Signal]]:
        """When each of the breaker's contacts showed it opening, or closing."""
        changes = [
            (time_s, signal)
            for signal in self.contacts
            for time_s in (signal.rises_s if (signal.role == "breaker_closed") == closing else signal.falls_s)
        ]
        return sorted((change for change in changes if start_s <= change[0] < stop_s), key=lambda change: change[0])

    def stayed_closed(self, time_s: float) -> bool:
        """Whether contacts show that this breaker did not open, when a current stopped at this time."""
        wired = [signal for signal in self.contacts if signal.starts_high or signal.rises_s]
        closed = any(signal.is_high(time_s) == (signal.role == "breaker_closed") for signal in wired)
        return closed and not self.contacts_changed(time_s - CONTACT_LAG_S, time_s + CONTACT_LAG_S, closing=False)


def _rises(signals: Iterable[Signal], start_s: float, stop_s: float) -> list[tuple[float, Signal]]:
    firsts = [(times_s[0], signal) for signal in signals if (times_s := signal.rises_in(start_s, stop_s))]
    return sorted(firsts, key=lambda rise: (rise[0], len(rise[1].id)))
