"""What side files give, and the checks that their readers share."""

from collections.abc import Sequence
from typing import NamedTuple

from faultrec.records.model import Record
from faultrec.settings.model import ChannelGroup
from faultrec.settings.stated import REMARK, UNREAD, Layer, Stated, is_line_impedance, polar


class UnusableError(Exception):
    """A side file cannot be understood. The message completes "its settings are left out, since ..."."""


class Bay(NamedTuple):
    """What holds only for the circuit with these currents."""

    currents: tuple[int, ...]  # positions in `Record.analog`
    layer: Layer
    warnings: tuple[str, ...] = ()


class Found:
    def __init__(self) -> None:
        self.common: Layer = {}
        self.bays: list[Bay] = []
        self.groups: list[ChannelGroup] = []
        self.warnings: list[str] = []

    def add(self, other: "Found") -> None:
        """Lay `other` over what is here."""
        for bay in self.bays:
            for key in other.common:
                bay.layer.pop(key, None)
        self.common |= other.common
        self.bays += other.bays
        self.groups += other.groups
        self.warnings += other.warnings

    def for_currents(self, positions: Sequence[int]) -> tuple[Layer, list[str]]:
        layer, warnings = dict(self.common), list(self.warnings)
        for bay in self.bays:
            if positions and set(positions) <= set(bay.currents):
                layer |= bay.layer
                warnings += bay.warnings
        return layer, warnings


class Zone(NamedTuple):
    """A forward zone for one kind of fault loop."""

    reach: Stated
    delay: Stated | None
    characteristic: str | None = None


def number(text: str | None, low: float = -1e6, high: float = 1e6) -> float | None:
    """None for what is absent, out of range, or a word such as OFF."""
    try:
        value = float(text or "")
    except ValueError:
        return None
    return value if low <= value <= high else None


def positive(text: str | None) -> float | None:
    return number(text, low=1e-6)


def impedance(magnitude: str | None, angle_deg: str | None) -> complex | None:
    size, angle = positive(magnitude), number(angle_deg, 1, 90)
    return z if size and angle and is_line_impedance(z := polar(size, angle)) else None


def frequency(text: str, source: str) -> Layer:
    """The record's own frequency is used. The relay's tells whether these can be its settings."""
    hertz = number(text.casefold().removesuffix("hz"), 10, 1000)
    if not hertz:
        return {}
    remark = Stated(f"{hertz:g} in the relay", source)
    return {"relay.frequency_hz": Stated(hertz, source), f"{REMARK}channels.frequency_hz": remark}


def positions_by_number(record: Record) -> dict[float | None, int]:
    """Positions in `Record.analog`, by the channels' numbers in the header."""
    numbers = [channel.number for channel in record.analog]
    if None in numbers or len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(numbers) + 1))
    return {n: position for position, n in enumerate(numbers)}


def unread_zones(source: str) -> Layer:
    return {f"{UNREAD}{name}{n}": Stated(True, source) for name in ("reach", "delay") for n in "123"}


def zone_layer(zones: Sequence[Sequence[Zone]]) -> Layer:
    """Zones 1, 2 and 3 from the relay's forward zones, each given as its phase and ground elements.

    Where the elements differ, take the shorter reach and the longer delay: the relay is then never blamed for
    missing a fault that one of them was not set to clear. Zone 3 is the next zone that reaches as far as zone 2.
    """
    layer: Layer = {}
    slot, last = 1, 0.0
    for elements in zones:
        reach = min((element.reach for element in elements), key=lambda stated: stated.value, default=None)
        if slot == 3 and (reach is None or reach.value < last):
            continue
        if reach and slot <= 3:
            layer[f"zones.reach{slot}"], last = reach, reach.value
            if delays := [element.delay for element in elements if element.delay]:
                layer[f"zones.delay{slot}"] = max(delays, key=lambda stated: stated.value)
            elif slot > 1:  # zone 1 often has no timer at all
                layer[f"{UNREAD}delay{slot}"] = Stated(True, reach.source)
            if slot == 1 and (shapes := [element.characteristic for element in elements if element.characteristic]):
                layer["zones.characteristic"] = Stated(max(shapes), reach.source)  # a quadrilateral, if there is one
        slot += 1
    return layer
