"""From a path to a `Record`, by way of the reader for its format."""

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from faultrec.errors import InputError
from faultrec.records.finding import RecordFiles, locate
from faultrec.records.limits import MAX_TEXT_BYTES
from faultrec.records.model import Record
from faultrec.records.storage import split_suffix
from faultrec.records.text import decode_side_text

# The module whose `read` takes each kind of header. It is imported only when needed, to keep start-up short.
_READERS = {".cfg": "comtrade_pair", ".cff": "cff", ".cev": "cev", ".txt": "cev", ".inf": "pscad"}


def read_record(path: str | os.PathLike[str], encoding: str | None = None) -> Record:
    """Read a .cfg or its .dat, a .cff, a SEL .cev, a PSCAD .inf, a zip of one record, or `events.zip/name.cfg`.

    `encoding` names the header's text encoding, which is otherwise detected. Only `InputError` is raised.
    """
    name = os.fspath(path)
    if not name:  # as from a shell variable that was never set
        raise InputError("the record's path is empty")
    try:
        files = locate(Path(name))
        reader = import_module(f"faultrec.records.{_READERS[split_suffix(files.header.name)[1]]}")
        record: Record = reader.read(files, encoding)
        return replace(_with_side_files(record, files), path=name, files=files.on_disk)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: cannot read {error.filename or 'it'}: {error.strerror or error}") from None
    except MemoryError:
        raise InputError(f"{name}: there is not enough memory to read this record") from None


def _with_side_files(record: Record, files: RecordFiles) -> Record:
    texts, warnings = dict(record.side_files), list(record.warnings)
    for suffix, file in files.side.items():
        try:
            texts.setdefault(suffix, decode_side_text(file.read(MAX_TEXT_BYTES), record.encoding))
        except (InputError, OSError) as error:
            warnings.append(f"The side file {file.name} is left out: {error}.")
    return replace(record, side_files=texts, warnings=tuple(warnings))
