"""The folder that `--out` names. Only files that an audit made are ever replaced or removed."""

import hashlib
import json
import os
import re
import shutil
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from faultrec.audit.inputs import program_fingerprint
from faultrec.audit.state import State, stored_paths
from faultrec.audit.tasks import Page
from faultrec.errors import InputError

JSON_LINES, SHEET, INDEX, REPORTS = "results.jsonl", "results.csv", "index.html", "reports"
LINE_SHEET = "lines.csv"  # the first release wrote none, so a user may have put one in an audit's folder
OWN = ".faultrec-audit"  # its presence says that the three files above are an audit's

_PAGE_NAME = re.compile(r"[rv]-[\w-]*\.[0-9a-f]{12}\.html", re.ASCII)


def page_name(record: str, kind: Page) -> str:
    """Within the folder. It is the same on every run, and safe in a link and on any file system."""
    stem = re.sub(r"[^\w-]+", "_", Path(record).stem, flags=re.ASCII)[:60]
    return f"{REPORTS}/{kind[0]}-{stem}.{hashlib.sha256(os.fsencode(record)).hexdigest()[:12]}.html"


class OutFolder:
    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        self.path = path
        self._state_file, self._staged, self._replaced = (path / OWN / n for n in ("state.sqlite", "new", "old"))
        real_inputs = {os.path.realpath(each) for each in inputs}
        for output in (path / JSON_LINES, path / SHEET, path / INDEX):
            if os.path.realpath(output) in real_inputs:
                raise InputError(f"{output}: this is an input, and --out would replace it; choose another folder")
            if os.path.lexists(output) and not (path / OWN).is_dir():
                raise InputError(f"{output}: no audit made this, and --out would replace it; choose another folder")
        try:
            (path / OWN).mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError):
            raise InputError(f"{path}: cannot make this folder, because a file is in the way") from None
        except OSError as error:
            raise InputError(f"{path}: cannot write in this folder: {error.strerror}") from None

    def open_state(self) -> State:
        """No other audit can use the folder until the state is closed."""
        try:
            return State(self._state_file, program_fingerprint())
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(f"{self.path}: another audit is using this folder") from None
            raise

    def earlier_records(self) -> list[str]:
        """The paths in the audit that is here, finished or not, whichever release wrote it."""
        try:
            with (self.path / JSON_LINES).open("rb") as lines:
                return [json.loads(line)["record"] for line in lines]
        except (OSError, ValueError, LookupError, TypeError):
            return stored_paths(self._state_file)

    def stage(self, name: str, chunks: Iterable[bytes]) -> None:
        """Write a file aside, where it waits for `publish`, in a later run if need be."""
        draft, staged = self.path / OWN / "draft", self._staged / name
        try:
            staged.parent.mkdir(parents=True, exist_ok=True)
            draft.unlink(missing_ok=True)
            with draft.open("xb") as stream:
                stream.writelines(chunks)
            draft.replace(staged)
        except OSError as error:
            raise InputError(f"{self.path / name}: cannot be written: {error.strerror}") from None

    def may_write(self, name: str, own_start: bytes) -> bool:
        """Unless a file is there that does not begin as the audit's own does."""
        try:
            with (self.path / name).open("rb") as file:
                return file.read(len(own_start)) == own_start
        except OSError:
            return not os.path.isdir(self.path / name)  # noqa: PTH112 - pathlib's can raise

    def has(self, name: str) -> bool:
        return (self._staged / name).is_file() or (self.path / name).is_file()

    def publish(self, sheets: Iterable[str], pages: set[str]) -> None:
        """Move all that is staged into place, or none of it, and remove the audit's pages other than these."""
        moved: list[str] = []
        # The sheets go first, as the likeliest to be held open, and the index last, as it links to the rest.
        for name in (*sheets, *sorted(page for page in pages if (self._staged / page).is_file()), INDEX):
            try:
                self._move_in(name)
            except OSError as error:
                for done in moved:
                    self._move_back(done)
                hint = " If a program such as Excel has it open, close it there." * isinstance(error, PermissionError)
                raise InputError(
                    f"{self.path / name}: cannot be replaced: {error.strerror}.{hint} The folder is left as it was, "
                    "and the analysis is kept: run the same command again."
                ) from None
            moved.append(name)
        for leftovers in (self._staged, self._replaced):
            shutil.rmtree(leftovers, ignore_errors=True)
        for file in list((self.path / REPORTS).glob("*.html")):
            if _PAGE_NAME.fullmatch(file.name) and f"{REPORTS}/{file.name}" not in pages:
                with suppress(OSError):  # nothing links to it now, and the next run tries again
                    file.unlink()

    def _move_in(self, name: str) -> None:
        """A reader sees the old file or the new one, however the audit ends."""
        path, backup = self.path / name, self._replaced / name
        path.parent.mkdir(exist_ok=True)
        backup.parent.mkdir(parents=True, exist_ok=True)
        backup.unlink(missing_ok=True)
        if path.is_file():
            shutil.copy2(path, backup)
        (self._staged / name).replace(path)

    def _move_back(self, name: str) -> None:
        (self.path / name).replace(self._staged / name)
        with suppress(FileNotFoundError):
            (self._replaced / name).replace(self.path / name)
