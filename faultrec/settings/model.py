"""Settings as the analysis uses them: whole-line ohms, siemens, seconds and per unit of the line."""

from collections.abc import Mapping
from dataclasses import field
from pathlib import Path
from typing import Literal, NamedTuple

from faultrec.frozen import frozen
from faultrec.settings.layout import Layout, LineEnd


@frozen
class Line:
    """The protected line. Its sums are a relay's: the main line's or, from a tap, to the nearer of its two ends.

    A flag is set for a part that is described, and for one of which nothing more is known.
    """

    z1_ohm: complex
    z0_ohm: complex | None = None
    b1_s: float | None = None
    b0_s: float | None = None
    length_km: float | None = None
    shown_in: Literal["km", "mi"] = "km"
    z1_error: float = 0.02  # how far off the data may be, as a fraction; taken as a 95% bound
    z0_error: float = 0.20
    primary: bool = True  # False for secondary ohms whose ratios nobody gave
    series_capacitor: bool = False
    parallel_line: bool = False
    tapped: bool = False
    transposed: bool | None = None
    z0m_ohm: complex | None = None  # the zero-sequence mutual impedance to a parallel circuit, whole line
    layout: Layout | None = None  # None when only the sums are known
    end: LineEnd = field(default_factory=LineEnd)


@frozen
class Source:
    """What the user knows of the network beyond the far bus, in primary ohms."""

    kind: Literal["synchronous", "converter", "none"] | None = None
    z1_ohm: complex | None = None
    z0_ohm: complex | None = None
    error: float = 0.20  # a 95% bound, as a fraction: switching changes a source from day to day
    current_limit_a: float | None = None  # a converter's


@frozen
class Zones:
    """Zones 1, 2 and 3. One that never trips has an infinite delay."""

    reach_pu: tuple[float, float, float] = (0.8, 1.2, 2.0)
    delay_s: tuple[float, float, float] = (0.0, 0.3, 1.0)
    resistive_reach_ohm: float = 60.0
    characteristic: Literal["mho", "quadrilateral"] = "quadrilateral"  # of the conventional scheme's zone 1
    assumed: frozenset[str] = frozenset()  # those that nobody stated, such as "reach1", "delay2" or "resistive_reach"
    unread: frozenset[str] = frozenset()  # those of them that the relay is known to have, in a form that was not read


@frozen
class Thresholds:
    """Sectors and thresholds of the fault detector and the elements."""

    start_voltage_pu: float = 0.03  # change of voltage, over the pre-fault voltage, that starts the elements
    start_current_pu: float = 0.2  # change of current, over the pre-fault current, that starts them
    directional_sectors: Literal["relay", "paper"] = "relay"
    directional_half_width_deg: float = 90.0
    min_sequence_current: float = 0.1  # |I2| or |I0| over |I1| that a sequence element needs
    min_sequence_voltage: float = 0.01  # |V2| or |V0| over the pre-fault voltage that it needs
    no_i2_ratio: float = 0.15  # a terminal with |I2| under this share of |I1| passes no I2
    three_phase_ratio: float = 0.15  # |V2| under this share of |ΔV1| means three phases
    reverse_i2_a: float | None = None  # `additional_impedance` says reverse above this |I2|
    prefault_flow: Literal["export", "import"] | None = None  # for `current_only` when there are no voltages


@frozen
class Scheme:
    """What the protection at this terminal is meant to do, and what its digital channels mean."""

    pilot: bool | None = None  # None: judge from the digital channels
    prompt_trip_s: float = 0.1  # the latest that a trip with no intended delay may come
    timer_margin_s: float = 0.1  # allowed either side of a zone's delay
    breaker_failure_s: float = 0.15  # current this long after a trip is a breaker failure
    digital: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # channel ids by role
    trip_elements: tuple[str, ...] = ()  # the names that can assert the relay's trip equations, where those are known


@frozen
class Wiring:
    """The user's word on the analog channels. None leaves it to detection."""

    voltages: tuple[str, ...] | None = None
    currents: tuple[str, ...] | None = None
    circuit: str | None = None
    rotation: Literal["ABC", "ACB"] | None = None
    frequency_hz: float | None = None
    ct_ratio: float | None = None
    vt_ratio: float | None = None
    reversed: tuple[str, ...] = ()  # ids of channels whose sign is to be flipped
    side_ct_ratio: float | None = None  # from side files: only for secondary values whose record states no ratio
    side_vt_ratio: float | None = None
    parallel_residual: str | None = None  # the id of the parallel circuit's 3I0, positive from the bus into it


@frozen
class RelayAnswer:
    """What the relay itself reported of the event."""

    source: str  # the file's name
    event: str | None = None  # in its own words, such as "CAG T" or "TRIP"
    fault_type: str | None = None  # as in `Conclusion.type`, where those words name one
    location: float | None = None  # as reported, in `location_unit`; negative behind the relay
    location_unit: Literal["km", "mi", "pu"] | None = None  # None where the file does not tell
    location_km: float | None = None  # where the unit, or the line's length, allows it
    location_pu: float | None = None  # of the line that the relay is set to
    targets: tuple[str, ...] = ()
    trip_elements: tuple[str, ...] = ()  # those that it says operated, the first one first


class ChannelGroup(NamedTuple):
    """Channels that a side file says belong together, as positions in `Record.analog`, in the order A, B, C."""

    name: str
    currents: tuple[int, ...]
    voltages: tuple[int, ...]  # empty when the side file names none


class Overrides(NamedTuple):
    """The command options, as typed."""

    z1: str | None = None  # primary ohms, whole line: "8.95+50.8j", "8.95+j50.8" or "51.6@80"
    z0: str | None = None
    length: str | None = None  # "100", "100km" or "62mi"
    circuit: str | None = None
    assignments: tuple[str, ...] = ()  # from --set, such as "zones.reach1_pu=0.7"
    borrowed: bool = False  # typed for another end, so an assignment that does not fit this one is no error

    def for_other_end(self) -> "Overrides":
        """The line is the same there, but the relay and the recorder are not."""
        of_line = tuple(text for text in self.assignments if text.lstrip().startswith("line"))
        return self._replace(circuit=None, assignments=of_line, borrowed=True)


class Origin(NamedTuple):
    """Where one value came from, in words fit to print."""

    key: str
    value: str
    source: str


@frozen
class Settings:
    """Everything that applies to one circuit of one record."""

    line: Line | None = None
    line_name: str | None = None
    far_source: Source = Source()
    zones: Zones = Zones()
    thresholds: Thresholds = Thresholds()
    scheme: Scheme = field(default_factory=Scheme)
    wiring: Wiring = Wiring()
    origins: tuple[Origin, ...] = ()
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    relay_answer: RelayAnswer | None = None
