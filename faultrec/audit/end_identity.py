"""What grouping knows of a record without opening it, and how two such records stand to each other."""

import math
import re
from typing import Literal, NamedTuple

SAME_INSTANT_S = 0.05  # two recorders on one clock time an inception within a few cycles
AGREEING_S = 5  # clocks set by SCADA or by hand, or one clock over a backup trip's delay
SAME_CURRENT = 0.1  # two sets of CTs agree on a fault current within their accuracy class
SAME_VOLTAGE = 0.2  # more than the drop along any line
SAME_FREQUENCY_HZ = 0.1  # more than two noisy cycles err by
SAME_SAG_PU = 0.1  # two recorders time their windows differently
FEW = 4  # the shots of a reclosing cycle


class EndIdentity(NamedTuple):
    """Plain data, so that it can be stored as JSON. Times count from 2000, on the recorder's own clock."""

    path: str
    station: str
    recorder: str
    line_name: str | None
    z1_ohm: float | None  # its size, primary; None too on a tapped line, whose ends each have their own
    moment_s: float | None  # the first inception, or else the opening, or else the trigger
    fault_a: float  # in the most loaded phase
    shows: Literal["fault", "opening", "nothing"] = "fault"
    circuit: str = ""
    start_s: float | None = None
    trigger_s: float | None = None
    utc_offset_s: float | None = None  # how far the clock is ahead of UTC, where the record says
    tapped: bool = False
    terminal: str | None = None  # of a line whose taps are described: "first", "second" or "tap NAME"
    phases: str | None = None  # the first fault's, without G
    # Before that moment, in primary values:
    healthy_v: float | None = None
    frequency_hz: float | None = None
    flow_w: float | None = None  # into the line
    flow_error_w: float = 0.0
    digest: str = ""  # of the recording, whatever its path
    samples: int = 0
    sagged_pu: float | None = None  # the lowest phase voltage in the first fault, over `healthy_v`
    several_faults: bool = False
    filtered: bool = False
    closed_onto_fault: bool = False  # no current flowed before it


def offset_s(one: EndIdentity, other: EndIdentity) -> float:
    """How much later `other` is. A time code is often left at its default, so it counts only if it helps."""
    if one.moment_s is None or other.moment_s is None:
        return math.inf
    as_read_s = other.moment_s - one.moment_s
    if one.utc_offset_s is None or other.utc_offset_s is None:
        return as_read_s
    return min(as_read_s, as_read_s - other.utc_offset_s + one.utc_offset_s, key=abs)


def gap_s(one: EndIdentity, other: EndIdentity) -> float:
    return abs(offset_s(one, other))


def same_recorder(one: EndIdentity, other: EndIdentity) -> bool:
    return (one.station, one.recorder) == (other.station, other.recorder)


def same_station(one: EndIdentity, other: EndIdentity) -> bool:
    return bool(one.station) and one.station == other.station


def stated_apart(one: EndIdentity, other: EndIdentity) -> bool:
    """The settings put them at different terminals of a tapped line."""
    return bool(one.terminal and other.terminal) and one.terminal != other.terminal


def named_alike(one: EndIdentity, other: EndIdentity) -> bool:
    return bool(one.line_name) and one.line_name == other.line_name


def named_apart(one: EndIdentity, other: EndIdentity) -> bool:
    return bool(one.line_name and other.line_name) and one.line_name != other.line_name


def numbered_apart(one: EndIdentity, other: EndIdentity) -> bool:
    """Each end may call a line after the other, but both give a circuit the same number or letter."""
    if not named_apart(one, other):
        return False
    mine, theirs = (set(re.findall(r"\d+|\b(?:[a-z]|i{2,3})\b", end.line_name or "")) for end in (one, other))
    return not (mine <= theirs or theirs <= mine)


def same_current(one: EndIdentity, other: EndIdentity) -> bool:
    return math.isclose(one.fault_a, other.fault_a, rel_tol=SAME_CURRENT)


def may_be_one_fault(one: EndIdentity, other: EndIdentity) -> bool:
    """By its phases and the system's frequency, which are the same wherever they are seen from."""
    if one.phases and other.phases and one.phases != other.phases:
        return False
    return not (one.frequency_hz and other.frequency_hz) or (
        abs(one.frequency_hz - other.frequency_hz) <= SAME_FREQUENCY_HZ
    )


def may_face(one: EndIdentity, other: EndIdentity) -> bool:
    """The load that went in at one came out at the other, as far as that is known."""
    return _flows_match(one, other, -1) if not (one.tapped or other.tapped) else _same_voltage(one, other)


def may_share_terminal(one: EndIdentity, other: EndIdentity) -> bool:
    return same_current(one, other) and _flows_match(one, other, 1)


def may_share_bus(one: EndIdentity, other: EndIdentity) -> bool:
    """Of two records from one station. A bus of another voltage may sag by any amount."""
    if one.sagged_pu is None or other.sagged_pu is None or not _same_voltage(one, other):
        return True
    return abs(one.sagged_pu - other.sagged_pu) <= SAME_SAG_PU


def _flows_match(one: EndIdentity, other: EndIdentity, sign: int) -> bool:
    if one.flow_w is None or other.flow_w is None:
        return True
    return abs(one.flow_w - sign * other.flow_w) <= one.flow_error_w + other.flow_error_w and _same_voltage(one, other)


def _same_voltage(one: EndIdentity, other: EndIdentity) -> bool:
    return not (one.healthy_v and other.healthy_v) or math.isclose(one.healthy_v, other.healthy_v, rel_tol=SAME_VOLTAGE)
