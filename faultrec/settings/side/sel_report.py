"""An SEL relay's summary of the event, in any of the forms that a `.hdr` or a `.cev` has it."""

import re

from faultrec.records.model import Record
from faultrec.settings.side.answers import answer, distance
from faultrec.settings.side.found import Found, UnusableError, positive
from faultrec.settings.side.sel import NO_LENGTH, active_settings

_SUMMARY_CHARS = 20_000  # it comes first, and a setting further down may have the same name


def read(text: str, name: str, record: Record | None) -> Found:
    summary = text[:_SUMMARY_CHARS]
    try:
        settings = active_settings(text)
    except UnusableError:  # said where the settings are read
        settings = {}
    length = positive(settings.get("LL")) or positive(settings.get("LLR"))
    value, unit = distance(_field(summary, "TW.Location"))
    if value is not None:  # by travelling waves, over a length of their own
        length = positive(settings.get("TWLL"))
    else:
        value, unit = distance(_field(summary, "Fault_Location|Z.Based.Location|Location"))
        if value is not None and length in NO_LENGTH:
            value, unit, length = value / length, "pu", 1
        elif unit not in ("km", "mi"):  # "(ME)" is the method
            unit = settings.get("LLUNIT", "").lower()
    found = Found()
    targets = tuple(_field(summary, "Targets").split())
    found.common |= answer(name, _field(summary, "Event_Type|Event"), (value, unit), length, targets)
    return found


def _field(summary: str, names: str) -> str:
    """From `Event: AG T   Location: 3.2`, `EVENT = AG T` or `Event_Type,"AG T"`."""
    found = re.search(
        rf'(?:^|(?<=\) )|(?<=  ))(?:{names}) ?[:=,][ \t"]{{0,12}}([^\r\n"]{{0,400}})', summary, re.I | re.M
    )
    return re.split(r" {2,}(?=[A-Z](?:[\w-]| (?! )){0,20}:)", f"  {found[1]}  ")[0].strip() if found else ""
