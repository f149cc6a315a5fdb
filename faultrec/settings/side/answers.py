"""What the readers of a relay's own answer share."""

import re

from faultrec.settings.model import RelayAnswer
from faultrec.settings.side.found import number
from faultrec.settings.stated import Layer, Stated
from faultrec.units import KM_PER_MILE

MOST_NAMES = 32  # targets or elements
_LONGEST = 60  # characters in one of them
_PHASES = {"A": "AG", "B": "BG", "C": "CG", "AB": "AB", "BC": "BC", "AC": "CA", "ABC": "ABC"}


def fault_type(words: str) -> str | None:
    """Our name for "CAG T", "ACG", "BN" or "A相接地"."""
    found = re.match(r"([ABC]{1,3})-?([GNE]?)\b", words.upper().replace("相", "").replace("接地", "G"))
    phases = _PHASES.get("".join(sorted(found[1]))) if found else None
    return f"{phases}G" if found and found[2] and phases in ("AB", "BC", "CA") else phases


def distance(text: str) -> tuple[float | None, str]:
    """The number and its unit, from "24.33(km)" or "32.85 kM". Dollar signs stand for none."""
    found = re.match(r"\s*([-+]?[\d.]{1,12})\s*\(?([a-z]*)", text.casefold())
    return (number(found[1], -1e4, 1e4), found[2]) if found else (None, "")


def answer(
    source: str,
    event: str,
    location: tuple[float | None, str] = (None, ""),
    line_length: float | None = None,
    targets: tuple[str, ...] = (),
    trip_elements: tuple[str, ...] = (),
) -> Layer:
    """`line_length` is the relay's own setting, in the location's unit."""
    value, unit = location if location[0] is not None else (None, "")
    km_per = {"km": 1, "mi": KM_PER_MILE}.get(unit)
    if not (event or value is not None or targets or trip_elements):
        return {}
    found = RelayAnswer(
        source=source,
        event=event[:_LONGEST] or None,
        fault_type=fault_type(event),
        location=value,
        location_unit="km" if unit == "km" else "mi" if unit == "mi" else "pu" if unit == "pu" else None,
        location_km=value * km_per if value is not None and km_per else None,
        location_pu=value / line_length if value is not None and line_length else None,
        targets=_names(targets),
        trip_elements=_names(trip_elements),
    )
    return {"relay.answer": Stated(found, source)}


def _names(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name[:_LONGEST] for name in dict.fromkeys(names))[:MOST_NAMES]
