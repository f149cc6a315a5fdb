"""Which records there are, and which files make up each one. No record is parsed here."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

from faultrec.errors import InputError
from faultrec.records.storage import ARCHIVE_SUFFIXES, Archive, Container, File, Folder, open_archive, split_suffix
from faultrec.records.text import marked_encoding

_HEADER_SUFFIXES = (".cfg", ".cff", ".cev")  # and .inf, where it is PSCAD's
RECORD_SUFFIXES = (*_HEADER_SUFFIXES, ".dat", ".inf", ".out", *ARCHIVE_SUFFIXES)
SIDE_SUFFIXES = (".hdr", ".inf", ".dmf", ".xml", ".rio", ".xrio", ".txt")
PRINTED_REPORT = "this is SEL's printed event report; fetch the compressed one (the CEV command) or the COMTRADE"
_CEV_AS_TEXT = re.compile(r"(?:.*/)?C(?:4|8|12)_\d+\.TXT", re.IGNORECASE)  # as SEL-400 relays name the file
_CEV_HEAD_BYTES = 2**14  # enough to pass the longest summary
_NAMES_SHOWN = 10


class RecordFiles(NamedTuple):
    header: File  # a .cfg, a .cff, a .cev or a PSCAD .inf
    data: tuple[File, ...]  # empty when it is missing, or is part of the header's file
    side: dict[str, File]

    @property
    def on_disk(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(file.on_disk for file in (self.header, *self.data, *self.side.values())))


def find_records(paths: Iterable[str | os.PathLike[str]]) -> Iterator[str]:
    """One path for each record in these files, folders and zips, in sorted order within each.

    What should be a record but cannot be opened is yielded too, so that `read_record` says why.
    """
    visited: set[tuple[int, int]] = set()
    for path in (os.fspath(given) for given in paths):
        if os.path.isdir(path):  # noqa: PTH112 - unlike pathlib's, it never raises
            yield from _walk(path, visited)
        elif split_suffix(path)[1] in ARCHIVE_SUFFIXES:
            yield from _records_in_archive(path) or [path]
        else:
            yield path


def record_files(path: str | os.PathLike[str]) -> tuple[Path, ...]:
    """The files on disk behind a record's path, side files included; the path alone if it leads to no record."""
    try:
        return locate(Path(path)).on_disk
    except (InputError, OSError):
        return (Path(path),)


def locate(path: Path) -> RecordFiles:
    container, given = _resolve(path)
    header = _header_of(container, given)
    stem, suffix = split_suffix(header.name)
    data: tuple[File, ...] = ()
    if suffix == ".inf":
        data = tuple(_pscad_outputs(container, stem))
    elif suffix == ".cfg":
        found = given if given is not header else container.sibling(stem, ".dat", required=True)
        data = (found,) if found else ()
    side = {other: file for other in SIDE_SUFFIXES if other != suffix and (file := container.sibling(stem, other))}
    return RecordFiles(header, data, side)


def _resolve(path: Path) -> tuple[Container, File]:
    if "\0" in str(path):
        raise InputError("no such file")
    folder = Folder(path.parent)
    if file := folder.file(path.name):
        if split_suffix(path.name)[1] not in ARCHIVE_SUFFIXES:
            return folder, file
        archive = open_archive(path)
        return archive, _member(archive, _only_record(archive, path))
    for parent in path.parents:
        if parent.suffix.lower() in ARCHIVE_SUFFIXES and parent.is_file():
            archive = open_archive(parent)
            return archive, _member(archive, path.relative_to(parent).as_posix())
    if path.is_dir():
        os.scandir(path).close()  # raises the cause if an audit could not list it
        raise InputError("this is a folder; name one record in it, or audit the folder")
    if path.exists():
        raise InputError("this is not an ordinary file")
    for suffix in (*_HEADER_SUFFIXES, ".zip"):  # a pair of files is often spoken of by its stem
        if meant := folder.sibling(path.name, suffix):
            raise InputError(f"no such file; did you mean {meant.on_disk}?")
    raise InputError("no such file")


def _member(archive: Archive, name: str) -> File:
    file = archive.file(name)
    if file is None:
        raise InputError(f"the zip holds no {name}")
    if split_suffix(name)[1] in ARCHIVE_SUFFIXES:
        raise InputError(f"{name} is a zip inside a zip; unpack the outer one first")
    return file


def _only_record(archive: Archive, path: Path) -> str:
    names = list(_record_names(archive, archive.names))
    # A stray data file or inner zip does not make the choice ambiguous.
    names = [name for name in names if split_suffix(name)[1] not in (".dat", *ARCHIVE_SUFFIXES)] or names
    if not names:
        raise InputError("the zip holds no record: no .cfg, .cff, .cev or PSCAD .inf file")
    if len(names) > 1:
        listed = ", ".join(names[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
        raise InputError(f"the zip holds {len(names)} records ({listed}); choose one, as in {path}/{names[0]}")
    return names[0]


def _header_of(container: Container, given: File) -> File:
    stem, suffix = split_suffix(given.name)
    if suffix in _HEADER_SUFFIXES or (suffix == ".inf" and _is_pscad(given)):
        return given
    if suffix == ".txt" and (_CEV_AS_TEXT.fullmatch(given.name) or '"TRIG"' in _head(given, _CEV_HEAD_BYTES)):
        return given
    if suffix == ".eve":
        raise InputError(PRINTED_REPORT)
    if suffix == ".dat":
        header_suffix = ".cfg"
    elif suffix == ".out":
        stem, header_suffix = re.sub(r"_\d+$", "", stem), ".inf"
    else:
        raise InputError(
            "this is not a record; open a COMTRADE .cfg, .dat or .cff, a SEL .cev, a .zip, or a PSCAD .inf"
        )
    header = container.sibling(stem, header_suffix, required=True)
    if header is None:
        raise InputError(f"{stem}{header_suffix}, which describes this data, is missing")
    return header


def _pscad_outputs(container: Container, stem: str) -> Iterator[File]:
    for number in count(1):
        file = container.sibling(f"{stem}_{number:02}", ".out", required=number == 1)
        if file is None:
            return
        yield file


def _is_pscad(file: File) -> bool:
    """COMTRADE has an unrelated .inf, made of [sections]."""
    return "PGB(" in _head(file, 1024)


def _head(file: File, size: int) -> str:
    with file.open() as stream:
        head = stream.read(size)
    return head.decode(marked_encoding(head) or "ascii", "ignore")


def _walk(top: str, visited: set[tuple[int, int]]) -> Iterator[str]:
    pending = [top]
    while pending:
        path = pending.pop()
        try:
            status = Path(path).stat()
            if status.st_ino and (status.st_dev, status.st_ino) in visited:
                continue
            visited.add((status.st_dev, status.st_ino))
            with os.scandir(path) as listing:
                entries = {entry.name: entry for entry in listing}
        except OSError:
            yield path
            continue
        folders = {name for name, entry in entries.items() if _is_folder(entry)}
        for name in _record_names(Folder(Path(path)), sorted(entries.keys() - folders)):
            is_archive = split_suffix(name)[1] in ARCHIVE_SUFFIXES
            yield from _records_in_archive(entries[name].path) if is_archive else [entries[name].path]
        pending += [entries[name].path for name in sorted(folders, reverse=True)]


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a link that leads back to itself
        return False


def _records_in_archive(path: str) -> list[str]:
    try:
        archive = open_archive(Path(path)) if Path(path).is_file() else None
    except (InputError, OSError):
        archive = None
    return [f"{path}/{name}" for name in _record_names(archive, archive.names)] if archive else [path]


def _record_names(container: Container, names: list[str]) -> Iterator[str]:
    present = {name.casefold() for name in names}
    for name in names:
        stem, suffix = split_suffix(name)
        if name.rpartition("/")[2].startswith("._"):  # what macOS leaves beside each file that it copies
            continue
        described = f"{stem}.cfg".casefold() in present
        if (
            suffix in (".cfg", ".cff", *ARCHIVE_SUFFIXES)
            # SEL's software saves one event in both forms, and the COMTRADE has the raw samples.
            or (suffix in (".dat", ".cev") and not described)
            or (suffix == ".txt" and _CEV_AS_TEXT.fullmatch(name))
            or (suffix == ".inf" and _may_be_pscad(container.file(name), described))
        ):
            yield name


def _may_be_pscad(file: File | None, beside_cfg: bool) -> bool:
    try:
        return file is not None and _is_pscad(file)
    except (InputError, OSError):
        return not beside_cfg
