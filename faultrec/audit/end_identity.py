"""What pairing knows of a record without opening it, and how two such records stand to each other."""

import math
import re
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class EndIdentity:
    """What pairing keeps of a record that holds a fault, or a breaker opening without one."""

    path: str
    station: str
    recorder: str
    line_name: str | None
    z1_ohm: float | None  # its size, primary
    moment_s: float | None  # the first inception, or else the opening, by the recorder's clock
    fault_a: float  # in the most loaded phase
    has_fault: bool = True


def gap_s(one: EndIdentity, other: EndIdentity) -> float:
    return math.inf if one.moment_s is None or other.moment_s is None else abs(one.moment_s - other.moment_s)


def same_recorder(one: EndIdentity, other: EndIdentity) -> bool:
    return (one.station, one.recorder) == (other.station, other.recorder)


def named_alike(one: EndIdentity, other: EndIdentity) -> bool:
    return bool(one.line_name) and one.line_name == other.line_name


def named_apart(one: EndIdentity, other: EndIdentity) -> bool:
    return bool(one.line_name and other.line_name) and one.line_name != other.line_name


def numbered_apart(one: EndIdentity, other: EndIdentity) -> bool:
    """Each end may call a line after the other, but both give a circuit the same number or letter."""
    mine, theirs = (set(re.findall(r"\d+|\b(?:[a-z]|i{2,3})\b", end.line_name or "")) for end in (one, other))
    return not (mine <= theirs or theirs <= mine)
