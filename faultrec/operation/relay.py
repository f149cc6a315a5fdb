"""What the relay did, as its digital channels tell it. Times count from the record's first sample."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from faultrec.operation.digital_channels import TRIP_ROLES, Signal

OUTPUT_LAG_S = 0.04  # from an element's operation to the trip output, through an auxiliary relay at worst
LINE_PROTECTION = {"zone1", "zone2", "distance", "differential"}


class Trip(NamedTuple):
    time_s: float
    signal: Signal  # the first to rise
    poles_s: Mapping[str, float]  # when each pole was ordered open; empty when the channels do not say

    def covering(self, phases: str) -> float | None:
        """When the poles of all these phases had been ordered open."""
        if not self.poles_s or not phases:
            return self.time_s
        return max(self.poles_s[phase] for phase in phases) if set(phases) <= set(self.poles_s) else None


class Relay:
    def __init__(self, signals: Sequence[Signal]) -> None:
        self.signals = signals
        trips = [signal for signal in signals if signal.role in TRIP_ROLES]
        # One that is high from the start is an enable flag, an inverted input or the tail of an earlier trip.
        self.stuck = [signal for signal in trips if signal.starts_high]
        self.trips = [signal for signal in trips if not signal.starts_high]
        # The commands to the breaker. A record with none may have the line protection's trips element by element.
        self.outputs = [signal for signal in self.trips if signal.role == "trip"] or [
            signal for signal in self.trips if "trip" in signal.tags and signal.tags & LINE_PROTECTION
        ]

    @property
    def used_pilot(self) -> bool:
        """Relays list pilot channels whether or not a scheme is in service, so only a change counts."""
        return any(signal.rises_s for signal in self.signals if signal.role in ("pilot_send", "pilot_receive"))

    def rose(self, start_s: float, stop_s: float, *roles_or_tags: str) -> list[Signal]:
        """The channels with one of these roles or tags that rose in this time, earliest first."""
        wanted = (s for s in self.signals if s.role in roles_or_tags or not s.tags.isdisjoint(roles_or_tags))
        return [signal for _, signal in _rises(wanted, start_s, stop_s)]

    def first_trip(self, start_s: float, stop_s: float) -> Trip | None:
        """An element's operation stands for the trip only where no output follows it at once."""
        rises = _rises(self.trips, start_s, stop_s)
        if not rises:
            return None
        outputs = _rises(self.outputs, start_s, stop_s)
        if not outputs or outputs[0][0] > rises[0][0] + OUTPUT_LAG_S:
            return Trip(*rises[0], {})
        return Trip(*outputs[0], {signal.pole: time_s for time_s, signal in reversed(outputs) if signal.pole})


def _rises(signals: Iterable[Signal], start_s: float, stop_s: float) -> list[tuple[float, Signal]]:
    firsts = [(times_s[0], signal) for signal in signals if (times_s := signal.rises_in(start_s, stop_s))]
    return sorted(firsts, key=lambda rise: (rise[0], len(rise[1].id)))
