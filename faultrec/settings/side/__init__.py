"""What a relay or a recorder wrote of its settings and of the event. The readers are imported on demand."""

import re
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path, PurePath
from typing import NamedTuple

from faultrec.errors import InputError
from faultrec.records.model import Record
from faultrec.settings.side.found import Found, UnusableError, unread_zones
from faultrec.settings.side.lone_file import with_side_file

Reader = Callable[[str, str, Record | None], Found]  # from the text, the file's name and the record

# Each comes before those above it: what a relay wrote at the time of the event is the surest.
_SUFFIXES = (".rio", ".xrio", ".txt", ".xml", ".dmf", ".hdr", ".cev")
_RELAYS_SETTINGS = ("rio", "xrio", "sel", "fault_report", "abb_header")  # the readers of what may hold zones
_NAMED_FILES = {  # by how they begin, or by a line that only they have
    "xrio": r"\A\s*<(?:\?xml[^>]{0,200}>\s*<)?(?:!--|xrio)",
    "rio": r"^[ \t]*BEGIN[ \t]+(?:PROTECTIONDEVICE|TESTOBJECT)",
    "sel": r'\b(?:Z1MAG|RELAYTYPE)"?[ \t]{0,16}[,:=]|FID=SEL-',
}


class RelayFile(NamedTuple):
    """A relay's settings that the user named."""

    reader: str
    text: str
    name: str

    def for_record(self, record: Record | None) -> Found:
        try:
            found = _reader(self.reader)(self.text, self.name, record)
        except UnusableError as why:
            raise InputError(f"{self.name}: its settings cannot be used, since {why}") from None
        if not found.common:
            raise InputError(f"{self.name}: it holds no line data, zones or ratios that faultrec can read")
        return found


def read_relay_file(text: str, name: str) -> RelayFile | None:
    """None if it is no relay's. Raises InputError if it is one's, and cannot be used."""
    for reader, pattern in _NAMED_FILES.items():
        if re.search(pattern, text, re.IGNORECASE | re.MULTILINE) or name.lower().endswith(f".{reader}"):
            file = RelayFile(reader, text, name)
            file.for_record(None)
            return file
    return None


def read_side_files(record: Record, lone: Path | None = None) -> Found:
    """One that cannot be understood warns and is left out."""
    found = Found()
    if lone and lone.suffix.lower() not in record.side_files:
        try:
            record = with_side_file(record, lone)
        except InputError as error:
            found.warnings.append(str(error))
            found.common |= unread_zones(lone.name)
    for suffix in _SUFFIXES:
        text = record.side_files.get(suffix, "")
        if suffix == ".cev":
            text = f"{record.side_files.get('.summary', '')}\n{text}"
        for reader in _readers(suffix, text) if text.strip() else ():
            name = _name(record, suffix)
            try:
                found.add(_reader(reader)(text, name, record))
            except UnusableError as why:
                what = "report is" if reader == "recorder_report" else "settings are"
                found.warnings.append(f"{name}: its {what} left out, since {why}")
                found.common |= unread_zones(name) if reader in _RELAYS_SETTINGS else {}
    return found


def _name(record: Record, suffix: str) -> str:
    on_disk = (file.name for file in record.files if file.suffix.lower() == suffix)
    return next(on_disk, f"the {suffix} in {PurePath(record.path).name}")


def _readers(suffix: str, text: str) -> Iterator[str]:
    """A header or a text file is free text as a rule, and XML may be anything."""
    if suffix in (".rio", ".xrio", ".dmf"):
        yield suffix[1:]
    elif "<RecorderReport" in text:
        yield "recorder_report"
    elif suffix == ".xml":
        return
    elif "<SettingValue" in text or "<FaultReport" in text:
        yield "fault_report"
    elif "<DisturbanceRecording" in text:
        yield from ["abb_header"] if "LMBRFLO" in text or "PDIS" in text else []
    elif "Fault location" in text and "RPV" in text:
        yield "rpv_report"
    else:
        if "Z1MAG" in text or ("CTR" in text and "SEL-" in text):
            yield "sel"
        if suffix != ".txt" and (suffix == ".cev" or "SEL-" in text or "Shot 1P" in text):
            yield "sel_report"


def _reader(name: str) -> Reader:
    read: Reader = import_module(f"{__name__}.{name}").read
    return read
