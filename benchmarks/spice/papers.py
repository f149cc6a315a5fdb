"""Published results that the simulations repeat. docs/elements.md cites the papers."""

from typing import NamedTuple


class Claim(NamedTuple):
    """A paper that gives no rate of success shows only cases that succeed, which counts as 100%."""

    right_pct: float = 100
    time: str = "none"
    cycles: float | None = None
    ground_ms: float | None = None
    phase_ms: float | None = None


CLAIMS = {
    "voltage_angles": Claim(time="half a cycle", cycles=0.5),
    "current_only": Claim(),
    "source_independent": Claim(99.3, "a cycle", cycles=1),
    "pure_fault": Claim(),
    "additional_impedance": Claim(time="30 ms to ground, else 40", ground_ms=30, phase_ms=40),
}


class Angles(NamedTuple):
    """δ⁺ and δ⁰ at the relay, from the phase-selection paper."""

    table: str
    control: str
    type: str
    r_ground_ohm: float
    r_phase_ohm: float
    place: float
    delta_plus_deg: float
    delta_zero_deg: float | None
    mva: float = 100

    @property
    def name(self) -> str:
        fault = f"{self.type} {self.r_ground_ohm:g}/{self.r_phase_ohm:g} ohm at {self.place:g}"
        return f"{self.table} {self.control} {self.mva:g} MVA {fault}"


class Alpha(NamedTuple):
    """The location and the zone-1 trip time through 100 Ω, from the additional-impedance paper's Table III."""

    mva: float
    type: str
    place: float
    location_pu: float
    trip_ms: float

    @property
    def name(self) -> str:
        return f"III {self.mva:g} MW {self.type} at {self.place:g}"


def _column(
    table: str, control: str, place: float, types: str, arc_ohm: float, plus: list[float], zero: list[float]
) -> list[Angles]:
    """Every table has the same seven rows. The last two have no ground, so no δ⁰."""
    single, pair = types.split()
    faults = [(single, 0, 0), (single, 50, 0), (pair + "G", 0, 0), (pair + "G", 0, arc_ohm), (pair + "G", 50, 0)]
    faults += [(pair, 0, 0), (pair, 0, arc_ohm)]
    return [
        Angles(table, control, kind, r_ground, r_phase, place, delta_plus, delta_zero)
        for (kind, r_ground, r_phase), delta_plus, delta_zero in zip(faults, plus, [*zero, None, None], strict=True)
    ]


# fmt: off
ANGLES = [
    *_column("VI", "active", 0.5, "AG BC", 40,
             [173.3, -130.9, -14.7, 55.5, -9, -8.6, 50.1], [0, 0.4, 0, -6.5, -66]),
    *_column("VI", "active", 1, "AG BC", 40,
             [167.8, -126.3, -24.9, 64.3, -17.9, -17.4, 58.6], [0, 0.5, -0.1, 6.2, -69]),
    *_column("VII", "reactive", 0.1, "BG CA", 40,
             [-59.8, -8.5, 120.8, 169.6, 120.3, 120.3, 168.1], [-120, -120, -120, -148, 167]),
    *_column("VII", "reactive", 0.5, "BG CA", 40,
             [-59, -8.5, 122.3, -178, 121.5, 121.4, 176.1], [-120, -120, -120, -127, 174]),
    *_column("VIII", "grid-code-k6", 0.5, "CG AB", 20,
             [63.5, 116.6, -116, -64.6, -117, -117, -74.2], [123.7, 123.7, 121.7, 123.5, 55.4]),
    *_column("VIII", "grid-code-k6", 1, "CG AB", 20,
             [64.8, 120.7, -113.8, -51.9, -115.1, -115.2, -60.6], [124, 125, 123, 133, 53.9]),
    *_column("IX", "grid-code-k2", 0.1, "BG CA", 20,
             [-59.4, -4, 120.8, 161.1, 120.4, 120.3, 152], [-118, -118, -120, -141, 168]),
    *_column("IX", "grid-code-k2", 0.5, "BG CA", 20,
             [-61.1, -8.2, 122.3, 166, 121.5, 121.4, 157.3], [-118, -118, -119, -121, 174.5]),
    *_column("X", "active-flat-p", 1, "AG BC", 40,
             [160.9, -132.5, -24.6, 53, -18.5, -18.2, 47], [-11.9, -10.5, -11.7, -3.5, -77.8]),
    *_column("X", "active-flat-q", 1, "AG BC", 40,
             [182.4, -116, 0, 73.9, 0, 0, 67.4], [12.6, 10.7, 13.7, 17, -58.9]),
    *_column("XI", "reactive-flat-p", 1, "CG AB", 40,
             [63.7, 104.9, -115.6, -45.3, -116.4, -116.7, -52.8], [121.9, 121.5, 121.5, 128.4, 52.3]),
    *_column("XI", "reactive-flat-q", 1, "CG AB", 40,
             [59.6, 100.3, -119.9, -51, -119.9, -120, -57.3], [117.8, 117.8, 117.7, 122.3, 63.5]),
]
# fmt: on
# The text rates the converter at 50 MVA, but its analysis puts 1.5 pu through a 0.1 pu line, which is a 100 MVA base.
# The column that depends most on the rating is run both ways.
ANGLES += [row._replace(mva=50) for row in ANGLES if row.table == "VI" and row.place == 1]

ALPHA_TYPES, ALPHA_PLACES, ALPHA_OHMS = ("AB", "ABG", "AG"), (0.5, 0.75), (1, 10, 100)  # its faults at 100 MW
ALPHAS = [
    Alpha(50, "AB", 0.5, 0.502, 40),
    Alpha(50, "AB", 0.75, 0.752, 31),
    Alpha(50, "ABG", 0.5, 0.525, 29),
    Alpha(50, "ABG", 0.75, 0.761, 29),
    Alpha(50, "AG", 0.5, 0.518, 27),
    Alpha(50, "AG", 0.75, 0.767, 27),
    Alpha(25, "AB", 0.5, 0.512, 40),
    Alpha(25, "AB", 0.75, 0.758, 31),
    Alpha(25, "ABG", 0.5, 0.547, 29),
    Alpha(25, "ABG", 0.75, 0.769, 29),
    Alpha(25, "AG", 0.5, 0.538, 27),
    Alpha(25, "AG", 0.75, 0.762, 27),
]

MID_LINE_RATIO = (0.57, 0.64)  # D1/D2 in the source-independent paper's Table I
