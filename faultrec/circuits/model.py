"""A circuit: three currents and, where the record has them, the three voltages that go with them."""

from dataclasses import field
from typing import Literal, NamedTuple

from faultrec.arrays import Floats
from faultrec.frozen import frozen


@frozen(eq=False)
class Phases:
    """Instantaneous volts to ground or amperes, in the order of the labels A, B, C. NaN where missing."""

    ids: tuple[str, ...]
    values: Floats = field(repr=False)  # (3, samples), on the record's time axis
    skew_s: tuple[float, float, float] = (0.0, 0.0, 0.0)
    has_zero_sequence: bool = True  # False when rebuilt from line-to-line voltages or from two CTs
    positions: tuple[int, ...] = ()  # of `ids` in `Record.analog`

    @property
    def residual_only(self) -> bool:
        """Each row then holds the zero sequence."""
        return len(self.ids) == 1


class Doubt(NamedTuple):
    """Something in the measurement that may make an answer wrong."""

    kind: Literal["polarity", "phasing", "clipping", "ratio", "dead_channel", "unequal_channel", "no_voltages"]
    message: str


@frozen(eq=False)
class Circuit:
    """Current is positive from the bus into the line."""

    name: str
    time_s: Floats = field(repr=False)
    currents: Phases
    voltages: Phases | None
    nominal_hz: float  # confirmed by the waveforms
    rotation: Literal["ABC", "ACB"] = "ABC"
    primary: bool = True  # False for secondary values whose ratios nobody gave
    others: tuple[str, ...] = ()  # the record's other circuits, by name
    doubts: tuple[Doubt, ...] = ()
    warnings: tuple[str, ...] = ()  # what was assumed; the doubts' messages are not repeated here
    parallel_residual: Floats | None = field(repr=False, default=None)  # a parallel circuit's 3I0, as `currents`

    @property
    def miswired(self) -> bool:
        """Whether a wrong channel turns the load into unbalance, which spoils the type as well as the direction."""
        return any(doubt.kind not in ("clipping", "ratio", "no_voltages") for doubt in self.doubts)


class CircuitSummary(NamedTuple):
    """One circuit of a record, without its samples."""

    name: str
    currents: tuple[str, ...]
    voltages: tuple[str, ...]  # empty when it has none
    chosen: bool
