"""What a record's result depends on, and how to tell that it changed."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cache
from pathlib import Path

from faultrec.errors import InputError
from faultrec.records import decode_text, read_record, record_files
from faultrec.records.cfg import read_start
from faultrec.records.finding import RecordFiles, locate
from faultrec.records.limits import MAX_DATA_BYTES, MAX_TEXT_BYTES, check_size
from faultrec.records.storage import split_suffix
from faultrec.settings import settings_files
from faultrec.version import __version__

EPOCH = datetime(2000, 1, 1)

_PACKAGE = Path(__file__).parent.parent
_CODE_SUFFIXES = (".py", ".toml", ".html", ".css", ".js")
_CHUNK_BYTES = 2**20


@cache
def program_fingerprint() -> str:
    """The version, and a digest of the code, which changes between versions too."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(_PACKAGE).as_posix() for path in _PACKAGE.rglob("*")):
        if name.endswith(_CODE_SUFFIXES):
            digest.update(name.encode() + (_PACKAGE / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:12]}"


def identity(path: str) -> str:
    """Alike for two ways of naming one record, such as its .cfg and its .dat."""
    stem, suffix = split_suffix(os.path.abspath(path))  # noqa: PTH100 - pathlib's keeps ".."
    return stem if suffix in (".cfg", ".dat") else stem + suffix


def stamp(path: str, settings: Path | None) -> str:
    """Changes whenever a file behind the record may have, and costs no reading."""
    return _digest(map(_status, (*record_files(path), *settings_files(path, settings))))


def _status(file: Path) -> bytes:
    try:
        status = file.stat()
    except (OSError, ValueError):
        return b"unreadable"
    return os.fsencode(f"{file} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}\n")


def content(path: str, files: RecordFiles, settings: Path | None) -> str:
    """Changes only when the record's bytes or its settings do."""
    return _digest(_chunks(files, settings_files(path, settings)))


def _chunks(files: RecordFiles, settings: Iterable[Path]) -> Iterator[bytes]:
    for file in (files.header, *files.data, *files.side.values()):
        check_size(file.name, file.size, MAX_DATA_BYTES)
        yield os.fsencode(f"{file.name} {file.size}\n")
        with file.open() as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk
    for path in settings:
        yield os.fsencode(path)  # the result names it
        if path.is_file():  # or else the analysis says that it is missing
            with path.open("rb") as text:
                yield text.read(MAX_TEXT_BYTES)


def _digest(parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:32]


def seconds(moment: datetime | None) -> float | None:
    """On the recorder's own clock, whatever its time zone."""
    return None if moment is None else (moment.replace(tzinfo=None) - EPOCH).total_seconds()


def peek(path: str, settings: Path | None, with_content: bool) -> tuple[float | None, int, str | None]:
    """The record's start, size in bytes and content digest, as far as it can be read. Analysis says why not."""
    try:
        files = locate(Path(path))
        digest = content(path, files, settings) if with_content else None
        if split_suffix(files.header.name)[1] == ".cfg":
            start = read_start(decode_text(files.header.read(MAX_TEXT_BYTES)).text)
        else:
            start = read_record(path).start
    except (InputError, OSError):
        return None, 0, None
    return seconds(start), sum(file.size for file in (files.header, *files.data)), digest
