"""What a viewer shows."""

from collections.abc import Callable
from dataclasses import field
from typing import Literal

from faultrec.arrays import Floats
from faultrec.circuits.model import Circuit
from faultrec.frozen import frozen
from faultrec.records.model import Record
from faultrec.result import Analysis
from faultrec.settings.model import Settings

Side = Literal["primary", "secondary", "as recorded"]
Alignment = Literal["phase", "inception", "clock", "trigger"]  # what put an end on the time axis, the best first


@frozen
class Scale:
    """From a channel's samples to `unit`."""

    unit: str
    factor: float = 1.0  # to primary values wherever the ratio is known
    side: Side = "as recorded"
    secondary_factor: float | None = None


@frozen(eq=False)
class Channel:
    name: str
    scale: Scale
    values: Callable[[], Floats] = field(repr=False)
    skew_s: float = 0.0


@frozen(eq=False)
class Group:
    """Channels that share an axis: phases A, B and C, or one channel."""

    channels: tuple[Channel, ...]
    quantity: str | None  # "voltage" or "current"
    rotation: str = "ABC"
    analysed: bool = False
    has_zero_sequence: bool = True


@frozen(eq=False)
class RecordedEnd:
    record: Record
    groups: tuple[Group, ...]  # the analysed circuit's first
    nominal_hz: float
    circuit: Circuit | None
    settings: Settings
    filtered: bool = False  # by the relay, which leaves only the fundamental
    shift_s: float = 0.0  # added to the record's times, it gives those of the first end
    alignment: Alignment | None = None  # None for the first end


@frozen(eq=False)
class Oscillogram:
    ends: tuple[RecordedEnd, ...]
    analysis: Analysis | None  # of the first end
    warnings: tuple[str, ...]
