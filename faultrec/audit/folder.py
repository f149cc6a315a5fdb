"""The folder that `--out` names. Only files that an audit made are ever replaced or removed."""

import hashlib
import os
import re
import sqlite3
from collections.abc import Iterable
from pathlib import Path

from faultrec.audit.inputs import program_fingerprint
from faultrec.audit.state import State
from faultrec.errors import InputError

LINES, SHEET, INDEX, REPORTS = "results.jsonl", "results.csv", "index.html", "reports"
OWN = ".faultrec-audit"  # its presence says that the three files above are an audit's

_REPORT_NAME = re.compile(r"[\w-]+\.[0-9a-f]{12}\.html", re.ASCII)


def report_name(record: str) -> str:
    """Within the folder. It is the same on every run, and safe in a link and on any file system."""
    stem = re.sub(r"[^\w-]+", "_", Path(record).stem, flags=re.ASCII)[:60]
    return f"{REPORTS}/r-{stem}.{hashlib.sha256(os.fsencode(record)).hexdigest()[:12]}.html"


class OutFolder:
    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        self.path = path
        real_inputs = {os.path.realpath(each) for each in inputs}
        for output in (path / LINES, path / SHEET, path / INDEX):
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
        file = self.path / OWN / "state.sqlite"
        try:
            return State(file, program_fingerprint())
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(f"{self.path}: another audit is using this folder") from None
            raise

    def write(self, name: str, chunks: Iterable[bytes]) -> None:
        """A reader sees the old file or the new one, however the audit ends."""
        draft, path = self.path / OWN / "draft", self.path / name
        try:
            path.parent.mkdir(exist_ok=True)
            draft.unlink(missing_ok=True)
            with draft.open("xb") as stream:
                stream.writelines(chunks)
            draft.replace(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None

    def has(self, name: str) -> bool:
        return (self.path / name).is_file()

    def keep_reports(self, names: set[str]) -> None:
        for file in list((self.path / REPORTS).glob("r-*.html")):
            if _REPORT_NAME.fullmatch(file.name) and f"{REPORTS}/{file.name}" not in names:
                file.unlink()
