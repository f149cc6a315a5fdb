"""Files in a folder or in a zip, behind one interface. Nothing is ever unpacked to disk."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache, partial
from io import BufferedIOBase
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

from faultrec.errors import InputError
from faultrec.records.limits import check_size

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

ARCHIVE_SUFFIXES = (".zip", ".zic")


class File(NamedTuple):
    name: str  # within its container
    size: int  # unpacked
    on_disk: Path  # itself, or the zip that holds it
    open: Callable[[], AbstractContextManager[BufferedIOBase]]

    def read(self, limit: int) -> bytes:
        check_size(self.name, self.size, limit)
        with self.open() as stream:
            return stream.read(self.size)


class Container(Protocol):
    def file(self, name: str) -> File | None:
        """The file of exactly this name."""

    def sibling(self, stem: str, suffix: str, *, required: bool = False) -> File | None:
        """The file of this name in any letter case. More effort goes into one that is `required`."""


def split_suffix(name: str) -> tuple[str, str]:
    """The stem, and the suffix in lower case."""
    stem, dot, suffix = name.rpartition(".")
    return (stem, dot + suffix.lower()) if dot else (name, "")


class Folder:
    def __init__(self, path: Path) -> None:
        self._path, self._prefix = path, f"{path}/"

    def file(self, name: str) -> File | None:
        if not os.access(self._prefix + name, os.F_OK):  # most look-ups miss, and an exception triples their cost
            return None
        path = self._path / name
        try:
            status = path.stat()
        except OSError:
            return None
        if not stat.S_ISREG(status.st_mode):
            return None
        return File(name, status.st_size, path, lambda: path.open("rb"))

    def sibling(self, stem: str, suffix: str, *, required: bool = False) -> File | None:
        # The usual spellings come first, so that a folder of thousands is not listed for each record.
        name = stem + suffix
        for spelling in dict.fromkeys([name, stem + suffix.upper(), stem + suffix.title(), name.upper(), name.lower()]):
            if found := self.file(spelling):
                return found
        if not required:
            return None
        matches = [other for other in os.listdir(self._path) if other.casefold() == name.casefold()]  # noqa: PTH208
        return self.file(min(matches)) if matches else None


class Archive:
    def __init__(self, path: Path) -> None:
        import zipfile

        self._path = path
        with _zip_errors("the zip"):
            if not zipfile.is_zipfile(path):
                with path.open("rb") as stream:
                    if stream.read(2) == b"PK":  # its index comes last
                        raise InputError("the zip is damaged: it is cut short, as by a download that stopped early")
            self._zip: ZipFile = zipfile.ZipFile(path)
        members = [member for member in self._zip.infolist() if not member.filename.endswith(("/", "\\"))]
        self._members = {_plain_name(member.filename): member for member in members}
        self.names = sorted(self._members)
        self._by_folded_name = {name.casefold(): name for name in self.names}

    def file(self, name: str) -> File | None:
        member = self._members.get(name)
        return File(name, member.file_size, self._path, partial(self._open, member)) if member else None

    def sibling(self, stem: str, suffix: str, *, required: bool = False) -> File | None:
        name = stem + suffix
        return self.file(name) or self.file(self._by_folded_name.get(name.casefold(), name))

    @contextmanager
    def _open(self, member: "ZipInfo") -> Iterator[BufferedIOBase]:
        import zipfile

        if member.flag_bits & 1:
            raise InputError(f"{member.filename} is protected by a password; unpack the zip first")
        # With any other method, zipfile inflates a whole block at once, however large it turns out.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{member.filename} is packed by a method other than Deflate; unpack the zip first")
        with _zip_errors(f"{member.filename} in the zip"), self._zip.open(member) as stream:
            yield cast(BufferedIOBase, stream)


def open_archive(path: Path) -> Archive:
    """The last archive stays open while it is unchanged, so that one of many records is indexed once."""
    status = path.stat()
    return _open_archive(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns, os.getpid()))


@lru_cache(maxsize=1)
def _open_archive(path: Path, _version: tuple[int, ...]) -> Archive:
    return Archive(path)


def _plain_name(name: str) -> str:
    """A member's name in a form that survives being joined to the zip's path, and cannot lead out of it."""
    return "/".join(part for part in name.replace("\\", "/").split("/") if part not in ("", ".", ".."))


@contextmanager
def _zip_errors(what: str) -> Iterator[None]:
    import zipfile
    import zlib

    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError) as error:
        raise InputError(f"{what} is damaged: {error}") from None
