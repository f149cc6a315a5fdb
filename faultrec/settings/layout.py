"""The line as it is built. Places are in km from its first end, and impedances in primary ohms."""

from typing import Literal

from faultrec.frozen import frozen

MAIN = "main"  # the branch that is no tap's spur

SectionKind = Literal["overhead", "cable"]
TapKind = Literal["converter", "synchronous", "load"]


@frozen
class Section:
    """A stretch that is the same all along. The values are for the whole of it."""

    length_km: float
    z1_ohm: complex
    z0_ohm: complex | None = None
    b1_s: float | None = None
    b0_s: float | None = None
    kind: SectionKind = "overhead"


@frozen
class Tap:
    name: str
    at_km: float
    kind: TapKind | None = None
    spur: tuple[Section, ...] = ()  # outward from the junction; none for a plant right at it
    rating_mva: float | None = None
    source_z0_ohm: complex | None = None  # its transformer, as a source of zero sequence


@frozen
class Capacitor:
    """In series. At either end, it lies between that end's VT and the line."""

    at_km: float
    x_ohm: float
    protective_level_v: float | None = None  # the varistor's, peak


@frozen
class Reactor:
    """A shunt reactor inside the CTs."""

    at_km: float
    x1_ohm: float
    x0_ohm: float  # larger than X1 with a neutral reactor


@frozen
class Tower:
    name: str
    at_km: float  # on a spur, from its junction
    branch: str = MAIN


@frozen
class Layout:
    """The same from every end. Each kind of part is in order of place."""

    sections: tuple[Section, ...]  # the main line: at least one
    taps: tuple[Tap, ...] = ()
    capacitors: tuple[Capacitor, ...] = ()
    reactors: tuple[Reactor, ...] = ()
    towers: tuple[Tower, ...] = ()

    @property
    def length_km(self) -> float:
        return sum(section.length_km for section in self.sections)


@frozen
class LineEnd:
    """Which of the line's terminals a record comes from."""

    side: Literal["first", "second", "tap"] = "first"
    tap: str | None = None  # its name, at the end of a spur
    listed: bool = False  # by [[lines.ends]]; if not, the record's own end is merely taken to be the first
