"""A relay's settings under the name that its own software gave them, beside the only record in a folder."""

import os
import re
from dataclasses import replace
from pathlib import Path

from faultrec.records.model import Record
from faultrec.records.text import decode_text
from faultrec.settings.reading import MAX_BYTES, read_limited

_RELAY_FILE = re.compile(r"[^.].*\.xrio|set_s?\d\.txt")
_RECORD_SUFFIXES = (".cfg", ".cff", ".cev", ".zip")


def find_lone_file(record_path: str | Path) -> Path | None:
    """None beside another record or another such file: nothing then shows whose settings they are."""
    record, found = Path(record_path), []
    try:
        with os.scandir(record.parent) as entries:
            for entry in entries:
                name = entry.name.casefold()
                if name.rpartition(".")[0] == record.stem.casefold():
                    continue
                if name.endswith(_RECORD_SUFFIXES):
                    return None
                if _RELAY_FILE.fullmatch(name) and entry.is_file():
                    found.append(record.with_name(entry.name))
    except (OSError, ValueError):  # as in a zip
        return None
    return found[0] if len(found) == 1 else None


def with_side_file(record: Record, path: Path) -> Record:
    """Raises InputError if it cannot be read."""
    text = decode_text(read_limited(path, MAX_BYTES, "settings")).text
    return replace(record, side_files={**record.side_files, path.suffix.lower(): text}, files=(*record.files, path))
