"""Settings that a recorder leaves beside its record. One that cannot be understood warns and is left out."""

from collections.abc import Callable
from pathlib import PurePath

from faultrec.records.model import Record
from faultrec.settings.side.found import Found, UnusableError


def read_side_files(record: Record) -> Found:
    """Where two files give the same value, a `.hdr` comes before a `.dmf`, and that before a `.rio`."""
    found = Found()
    for suffix in (".rio", ".dmf", ".hdr"):
        text = record.side_files.get(suffix, "")
        if not text or text.isspace():
            continue
        name = _name(record, suffix)
        try:
            found.add(_reader(suffix, text)(text, name, record))
        except UnusableError as why:
            found.warnings.append(f"{name}: its settings are left out, since {why}")
    return found


def _name(record: Record, suffix: str) -> str:
    on_disk = (file.name for file in record.files if file.suffix.lower() == suffix)
    return next(on_disk, f"the {suffix} in {PurePath(record.path).name}")


def _reader(suffix: str, text: str) -> Callable[[str, str, Record], Found]:
    """Imported on demand: most records have no side file."""
    if suffix == ".rio":
        from faultrec.settings.side.rio import read
    elif suffix == ".dmf":
        from faultrec.settings.side.dmf import read
    elif "<SettingValue" in text:
        from faultrec.settings.side.fault_report import read
    else:
        from faultrec.settings.side.sel import read
    return read
