"""A record as its files state it, whatever their format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from faultrec.arrays import Flags, Floats
from faultrec.frozen import frozen


@frozen(eq=False)
class AnalogChannel:
    """One sampled quantity. `values()` gives `a·x + b` in the file's own unit and side, NaN where missing.

    Values are decoded on each call and not kept, so that a record of many channels stays small.
    """

    id: str
    unit: str
    values: Callable[[], Floats] = field(repr=False)
    phase: str = ""
    circuit: str = ""
    skew_s: float = 0.0  # how much later than `Record.time_s` this channel was sampled
    primary: float | None = None  # the instrument transformer's ratings, where stated
    secondary: float | None = None
    is_secondary: bool = False
    number: int | None = None  # the index that the file gives it, by which side files refer to it
    max_abs: float | None = None  # the largest size in `values()`, where the reader has found it already


@frozen(eq=False)
class DigitalChannel:
    """One status signal. `values()` gives its state at each sample."""

    id: str
    values: Callable[[], Flags] = field(repr=False)
    normal: bool = False
    number: int | None = None  # the index that the file gives it, by which side files refer to it


@dataclass(frozen=True, eq=False)
class Record:
    """Sampled channels on one time axis, with what the recorder said about them."""

    path: str  # as the user gave it or the audit found it
    time_s: Floats = field(repr=False)  # from the first sample, strictly rising, not always evenly
    analog: tuple[AnalogChannel, ...] = field(repr=False)
    digital: tuple[DigitalChannel, ...] = field(repr=False, default=())
    station: str = ""
    recorder: str = ""
    start: datetime | None = None  # the recorder's clock at the first sample
    trigger_s: float | None = None
    frequency_hz: float | None = None  # as declared, which may be wrong
    format: str = ""
    side_files: Mapping[str, str] = field(repr=False, default_factory=dict)  # text by lower-case suffix: ".hdr"
    files: tuple[Path, ...] = ()  # every file on disk that was read
    warnings: tuple[str, ...] = ()
    encoding: str = ""  # of the header's text, as named, marked or guessed
    utc_offset_s: float | None = None  # how far the recorder's clock is ahead of UTC, where the record states it
    cut_short: str | None = None  # how the data falls short of what was declared, if its end is lost
