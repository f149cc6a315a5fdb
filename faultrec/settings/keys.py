"""Every key of `faultrec.toml`, and the values that it takes."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from faultrec.settings.stated import Unit
from faultrec.units import KM_PER_MILE


class Number(NamedTuple):
    low: float
    high: float
    or_never: bool = False  # a time, which may be `inf`


class Choice(NamedTuple):
    words: tuple[str, ...]


class Ids(NamedTuple):
    """A list of channel ids."""

    counts: tuple[int, ...] = ()  # empty for any number


Kind = Number | Choice | Ids | type[str] | type[bool]
Forms = Mapping[str, tuple[Unit, float]]  # by a key's ending: the unit that it states, and the factor to that unit
Pairs = Mapping[tuple[str, str], tuple[Unit, float]]  # the same, by the two keys that give one impedance

OHMS: Forms = {"_ohm": ("", 1), "_ohm_secondary": ("secondary", 1)}
LINE_OHMS: Forms = {**OHMS, "_ohm_per_km": ("per_km", 1), "_ohm_per_mi": ("per_km", 1 / KM_PER_MILE)}
SOURCE_OHMS: Forms = {"_ohm": ("", 1)}
SIEMENS: Forms = {"_us": ("", 1e-6), "_us_per_km": ("per_km", 1e-6), "_us_per_mi": ("per_km", 1e-6 / KM_PER_MILE)}
LENGTHS: Forms = {"_km": ("", 1), "_mi": ("mi", 1)}
REACHES: Forms = {"_pu": ("pu", 1), **OHMS}
DELAYS: Forms = {"_s": ("", 1), "_cycles": ("cycles", 1)}
KILOVOLTS: Forms = {"_kv": ("", 1000)}
PERCENT: Forms = {"_pct": ("", 0.01)}

POSITIVE = Number(1e-6, 1e6)
NOT_NEGATIVE = Number(0, 1e6)
FRACTION = Number(0, 1)
SECONDS = Number(0, 100)

ROLES = (
    *("trip", "zone1", "zone2", "zone3", "forward", "reverse", "pilot_send", "pilot_receive", "reclose"),
    *("breaker_open", "breaker_closed", "ignore"),
)

SECTIONS = ("line", "far_source", "zones", "elements", "scheme", "channels", "digital")  # the file's own tables
PARTS = ("sections", "parallel", "taps", "capacitors", "reactors")  # the tables within a line

_STRETCH = {
    "length": (LENGTHS, Number(0.001, 5000)),
    "b1": (SIEMENS, NOT_NEGATIVE),
    "b0": (SIEMENS, NOT_NEGATIVE),
}
_PLACE = {"at": (LENGTHS, Number(0, 5000))}

# Values that may be given in one of several units.
IN_UNITS: dict[str, dict[str, tuple[Forms, Number]]] = {
    "line": {**_STRETCH, "z1_error": (PERCENT, Number(0, 100)), "z0_error": (PERCENT, Number(0, 100))},
    "sections": _STRETCH,
    "taps": _PLACE | _STRETCH,
    "capacitors": {**_PLACE, "x": (OHMS, POSITIVE), "protective_level": (KILOVOLTS, Number(0.1, 3000))},
    "reactors": {**_PLACE, "x1": (OHMS, POSITIVE), "x0": (OHMS, POSITIVE), "neutral_x": (OHMS, NOT_NEGATIVE)},
    "far_source": {"error": (PERCENT, Number(0, 100))},
    "zones": {
        **{f"reach{n}": (REACHES, POSITIVE) for n in "123"},
        **{f"delay{n}": (DELAYS, Number(0, 16000, or_never=True)) for n in "123"},
        "resistive_reach": (OHMS, POSITIVE),
    },
}


def _pairs(n: str, forms: Forms, before: str = "") -> dict[tuple[str, str], tuple[Unit, float]]:
    """R with X, or the magnitude with the angle."""
    rectangular = {(f"{before}r{n}{ending}", f"{before}x{n}{ending}"): form for ending, form in forms.items()}
    return rectangular | {(f"{before}z{n}{ending}", f"{before}z{n}_deg"): form for ending, form in forms.items()}


_SERIES: dict[str, Pairs] = {
    "z1": _pairs("1", LINE_OHMS),
    "z0": _pairs("0", LINE_OHMS) | {("k0", "k0_deg"): ("k0", 1), ("re_rl", "xe_xl"): ("re_xe", 1)},
}
IMPEDANCES: dict[str, dict[str, Pairs]] = {
    "line": _SERIES,
    "sections": _SERIES,
    "parallel": {"z0m": _pairs("0m", LINE_OHMS) | {("k0m", "k0m_deg"): ("k0", 1), ("rm_rl", "xm_xl"): ("re_xe", 1)}},
    "taps": _SERIES | {"source_z0": _pairs("0", OHMS, "source_")},
    "far_source": {"z1": _pairs("1", SOURCE_OHMS), "z0": _pairs("0", SOURCE_OHMS)},
}
_FACTOR_RANGES = {"k0": (Number(0, 20), Number(-180, 180)), "re_xe": (Number(-1, 50), Number(-1, 50))}

# Values that go into the field of the same name as they are.
PLAIN: dict[str, dict[str, Kind]] = {
    "line": {
        "name": str,
        "towers": str,
        **dict.fromkeys(("series_capacitor", "parallel_line", "tapped", "transposed"), bool),
    },
    "sections": {"kind": Choice(("overhead", "cable"))},
    "parallel": {},
    "taps": {"name": str, "kind": Choice(("converter", "synchronous", "load")), "rating_mva": Number(0.001, 1e5)},
    "capacitors": {},
    "reactors": {"rating_mvar": Number(0.01, 5000), "rated_kv": Number(1, 1500)},
    "far_source": {"kind": Choice(("synchronous", "converter", "none")), "current_limit_a": POSITIVE},
    "zones": {"characteristic": Choice(("mho", "quadrilateral"))},
    "elements": {
        "start_voltage_pu": Number(0.001, 1),
        "start_current_pu": Number(0.001, 100),
        "directional_sectors": Choice(("relay", "paper")),
        "directional_half_width_deg": Number(1, 90),
        "min_sequence_current": FRACTION,
        "min_sequence_voltage": FRACTION,
        "no_i2_ratio": FRACTION,
        "three_phase_ratio": FRACTION,
        "reverse_i2_a": POSITIVE,
        "prefault_flow": Choice(("export", "import")),
    },
    "scheme": {"pilot": bool, "prompt_trip_s": SECONDS, "timer_margin_s": SECONDS, "breaker_failure_s": SECONDS},
    "channels": {
        "voltages": Ids((0, 2, 3)),
        "currents": Ids((1, 2, 3)),
        "circuit": str,
        "rotation": Choice(("ABC", "ACB")),
        "frequency_hz": Number(10, 1000),
        "ct_ratio": POSITIVE,
        "vt_ratio": POSITIVE,
        "reversed": Ids(),
        "parallel_residual": str,
    },
    "digital": dict.fromkeys(ROLES, Ids()),
}


def _keys_of(section: str) -> dict[str, Kind]:
    keys = dict(PLAIN[section])
    for pairs in IMPEDANCES.get(section, {}).values():
        for pair, (unit, _) in pairs.items():
            ohms = (POSITIVE, Number(1, 90)) if pair[1].endswith("_deg") else (NOT_NEGATIVE, POSITIVE)
            keys.update(zip(pair, _FACTOR_RANGES.get(unit, ohms), strict=True))
    for name, (forms, kind) in IN_UNITS.get(section, {}).items():
        keys |= {name + ending: kind for ending in forms}
    return keys


KEYS = {section: _keys_of(section) for section in PLAIN}


def checked(value: object, kind: Kind) -> Any:
    """The value as the model holds it. Raises ValueError with what it must be."""
    if isinstance(kind, Number):
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError("a number, with no quotes or unit")
        if not (kind.low <= value <= kind.high or (kind.or_never and value == math.inf)):
            raise ValueError(f"from {_plain(kind.low)} to {_plain(kind.high)}")
        return float(value)
    if isinstance(kind, Choice):
        for word in kind.words:
            if isinstance(value, str) and value.strip().casefold() == word.casefold():
                return word
        raise ValueError(" or ".join(f'"{word}"' for word in kind.words))
    if isinstance(kind, Ids):
        if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
            raise ValueError('a list of channel ids in quotes, such as ["IA", "IB", "IC"]')
        if kind.counts and len(value) not in kind.counts:
            raise ValueError("three channel ids in the order A, B, C (or fewer, where fewer were recorded)")
        return tuple(value)
    if not isinstance(value, kind):
        raise ValueError("true or false, with no quotes" if kind is bool else "text in quotes")
    return value


def _plain(number: float) -> str:
    return f"{number:f}".rstrip("0").rstrip(".")


def nearest(key: str, known: Iterable[str]) -> str | None:
    """The known key that `key` was most likely meant to be."""
    from difflib import get_close_matches

    key, known = key.casefold()[:100], list(known)
    unit_left_off = [name for name in known if name == key or name.startswith(key + "_")]
    return next(iter(unit_left_off or get_close_matches(key, known, n=1, cutoff=0.55)), None)
