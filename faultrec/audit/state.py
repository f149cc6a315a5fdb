"""What an audit knows so far, in SQLite: on disk so that memory stays flat, and in plain data so that it is safe."""

import json
import sqlite3
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from faultrec.audit.duplicates import Sketch
from faultrec.audit.end_identity import EndIdentity
from faultrec.audit.pairing import Job, Pair
from faultrec.audit.tasks import Examined, Page, Result, Waiting
from faultrec.errors import InputError
from faultrec.report.audit.rows import Row

FORMAT = 1
_SAVE_EVERY_S = 0.5
_LOCK_WAIT_S = 2
_PAGE = 64

# Paths are blobs, since a file's name need not be valid text.
_TABLES = (
    "CREATE TABLE program (fingerprint TEXT)",
    """CREATE TABLE records (
        path BLOB PRIMARY KEY, stamp TEXT, content TEXT, start_s REAL, size INTEGER,
        shape TEXT, rank INTEGER, outline BLOB, clue TEXT)""",
    """CREATE TABLE results (
        path BLOB PRIMARY KEY, remotes TEXT,
        warning TEXT, failed INTEGER, report INTEGER, viewer INTEGER, row TEXT)""",
    "CREATE TABLE partners (path BLOB, remote BLOB, PRIMARY KEY (path, remote))",
    "CREATE INDEX partners_by_remote ON partners (remote)",
    "CREATE TABLE lines (path BLOB PRIMARY KEY, line TEXT)",
    "CREATE TABLE comparisons (first BLOB, second BLOB, tap INTEGER, fits INTEGER, PRIMARY KEY (first, second, tap))",
    "CREATE INDEX comparisons_by_second ON comparisons (second)",
)
_LISTING = """CREATE TEMP TABLE listing (
    position INTEGER PRIMARY KEY, identity BLOB UNIQUE, path BLOB UNIQUE, stamp TEXT, original BLOB,
    event TEXT, fresh INTEGER DEFAULT 0)"""
_ENTRIES = """SELECT remotes, warning, row, original, event, report, viewer
    FROM listing CROSS JOIN results USING (path)"""


class Entry(NamedTuple):
    """One record of the finished audit."""

    job: Job
    row: Row
    duplicate_of: str | None
    event: str | None
    drawn: dict[Page, bool]


def _blob(path: str) -> bytes:
    return path.encode("utf-8", "surrogatepass")


def _path(blob: bytes) -> str:
    return blob.decode("utf-8", "surrogatepass")


def _key(pair: Pair) -> tuple[bytes, bytes, bool]:
    return _blob(pair.first), _blob(pair.second), pair.unstated_tap


def stored_paths(file: Path) -> list[str]:
    """Of the records in a state of any release, which opening it as a `State` might rebuild."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(file, timeout=0)) as db:
        return [_path(path) for (path,) in db.execute("SELECT path FROM records")]
    return []


class State:
    """With no file, it lives in a temporary one that the system removes however the process ends."""

    def __init__(self, file: Path | None = None, program: str = "") -> None:
        self._db = sqlite3.connect(file or "", timeout=_LOCK_WAIT_S, isolation_level=None)
        self._saved = time.monotonic()
        try:
            self._db.execute("BEGIN EXCLUSIVE")
            self._db.execute("PRAGMA locking_mode = EXCLUSIVE")  # the lock then lasts exactly as long as the process
            self._prepare(file, program)
            self.save()
        except (sqlite3.Error, InputError):
            self._db.close()
            raise

    def _prepare(self, file: Path | None, program: str) -> None:
        run = self._db.execute
        stored = run("PRAGMA user_version").fetchone()[0]
        if stored > FORMAT:
            raise InputError(f"{file}: a later release of faultrec wrote this; upgrade, or choose another folder")
        if stored < FORMAT or run("SELECT fingerprint FROM program").fetchone() != (program,):
            for (name,) in run("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
                run('DROP TABLE "{}"'.format(name.replace('"', '""')))
            for statement in _TABLES:
                run(statement)
            run("INSERT INTO program VALUES (?)", (program,))
            run(f"PRAGMA user_version = {FORMAT}")
        run(_LISTING)
        run("CREATE INDEX temp.listing_by_event ON listing (event, position)")

    def save(self) -> None:
        self._db.execute("COMMIT")
        self._db.execute("BEGIN")
        self._saved = time.monotonic()

    def checkpoint(self) -> None:
        """Call this only between whole changes. Whatever follows the last one is dropped on closing."""
        if time.monotonic() - self._saved > _SAVE_EVERY_S:
            self.save()

    def close(self) -> None:
        self._db.close()

    def list_records(self, records: Iterable[tuple[str, str, str]]) -> list[str]:
        """Take each record's identity, path and stamp. Forget any that gave an error, and name those that are gone."""
        self._db.executemany(
            "INSERT OR IGNORE INTO listing (identity, path, stamp) VALUES (?, ?, ?)",
            ((_blob(identity), _blob(path), stamp) for identity, path, stamp in records),
        )
        query = "SELECT path FROM records WHERE path NOT IN (SELECT path FROM listing) ORDER BY path"
        gone = [path for (path,) in self._db.execute(query)]
        for path in gone:
            self._forget(path)
        self._db.execute("DELETE FROM results WHERE failed")
        return [*map(_path, gone)]

    def record_count(self) -> int:
        return self._one("SELECT count(*) FROM listing")

    def _forget(self, path: bytes) -> None:
        for rows in (
            "records WHERE path = :it",
            "lines WHERE path = :it",
            "results WHERE path = :it OR path IN (SELECT path FROM partners WHERE remote = :it)",
            "partners WHERE path = :it OR remote = :it",
            "comparisons WHERE first = :it OR second = :it",
        ):
            self._db.execute(f"DELETE FROM {rows}", {"it": path})

    def touched(self) -> tuple[int, Iterator[str]]:
        """The records that are new, or whose files may have changed."""
        count, rows = self._queue(
            "SELECT path FROM listing LEFT JOIN records USING (path) "
            "WHERE records.stamp IS NOT listing.stamp OR content IS NULL ORDER BY position"
        )
        return count, (_path(path) for (path,) in rows)

    def note_files(self, path: str, start_s: float | None, size: int, content: str | None) -> None:
        key = _blob(path)
        known = self._db.execute("SELECT content FROM records WHERE path = ?", (key,)).fetchone()
        if known and (content is None or known != (content,)):
            self._forget(key)
        self._db.execute(
            "INSERT INTO records (path, stamp, content, start_s, size) SELECT path, stamp, ?, ?, ? FROM listing "
            "WHERE path = ? ON CONFLICT (path) DO UPDATE SET stamp = excluded.stamp",
            (content, start_s, size, key),
        )

    def unexamined(self) -> tuple[int, Iterator[Waiting]]:
        count, rows = self._queue("SELECT path, start_s, size FROM records WHERE shape IS NULL ORDER BY start_s, path")
        return count, (Waiting(_path(path), start_s, size) for path, start_s, size in rows)

    def note_examined(self, examined: Examined) -> None:
        result, sketch, identity, compared = examined
        if sketch:
            self._db.execute(
                "UPDATE records SET shape = ?, rank = ?, outline = ?, clue = ? WHERE path = ?",
                (*sketch[1:], identity and json.dumps(identity[1:]), _blob(sketch.path)),
            )
        for pair, fits in compared:
            self.note_comparison(pair, fits)
        self.note_result(result)

    def note_result(self, result: Result) -> None:
        path, remotes, line, row = _blob(result.path), *result[1:]
        self._db.execute("DELETE FROM partners WHERE path = ?", (path,))
        self._db.executemany("INSERT INTO partners VALUES (?, ?)", [(path, _blob(remote)) for remote in remotes])
        self._db.execute(
            "REPLACE INTO results VALUES (?, ?, 'null', ?, 0, 0, ?)",
            (path, json.dumps(remotes), row.error is not None, json.dumps(row)),
        )
        self._db.execute("REPLACE INTO lines VALUES (?, ?)", (path, line))
        self._db.execute("UPDATE listing SET fresh = 1 WHERE path = ?", (path,))

    def sketches(self) -> Iterator[Sketch]:
        rows = self._db.execute("SELECT path, shape, rank, outline FROM records WHERE shape IS NOT NULL ORDER BY shape")
        return (Sketch(_path(path), *rest) for path, *rest in rows)

    def note_copies(self, copies: Iterable[tuple[str, str]]) -> None:
        for path, original in copies:
            self._db.execute("UPDATE listing SET original = ? WHERE path = ?", (_blob(original), _blob(path)))

    def identities(self) -> list[EndIdentity]:
        """Of the records that are no duplicates."""
        rows = self._db.execute(
            "SELECT path, clue FROM listing JOIN records USING (path) WHERE clue IS NOT NULL AND original IS NULL"
        )
        return [EndIdentity(_path(path), *map(_shared, json.loads(text))) for path, text in rows]

    def comparison(self, pair: Pair) -> bool | None:
        query = "SELECT fits FROM comparisons WHERE first = ? AND second = ? AND tap = ?"
        found = self._db.execute(query, _key(pair)).fetchone()
        return bool(found[0]) if found else None

    def note_comparison(self, pair: Pair, fits: bool) -> None:
        self._db.execute("REPLACE INTO comparisons VALUES (?, ?, ?, ?)", (*_key(pair), fits))

    def unsettled(self, jobs: Mapping[str, Job]) -> list[Job]:
        """The jobs that no stored result answers, in order of time so that an event's ends come together."""
        return [job for job, remotes, _ in self._wanted(jobs) if json.dumps(job.remotes) != remotes]

    def note_warnings(self, jobs: Mapping[str, Job]) -> None:
        """They are kept beside the results, since a doubt about the partner changes nothing in the analysis."""
        changed = [job for job, _, warning in self._wanted(jobs) if json.dumps(job.warning) != warning]
        self._db.executemany(
            "UPDATE results SET warning = ?, report = 0, viewer = 0 WHERE path = ? AND NOT failed",
            ((json.dumps(job.warning), _blob(job.path)) for job in changed),
        )

    def _wanted(self, jobs: Mapping[str, Job]) -> Iterator[tuple[Job, str | None, str | None]]:
        """Each record's job, with the remotes and the warning that are stored. A duplicate takes its original's."""
        rows = self._db.execute(
            "SELECT path, coalesce(original, path), remotes, warning FROM listing JOIN records USING (path) "
            "LEFT JOIN results USING (path) WHERE shape IS NOT NULL ORDER BY start_s, position"
        )
        for path, original, remotes, warning in rows:
            yield jobs.get(_path(original), Job(""))._replace(path=_path(path)), remotes, warning

    def note_events(self, ids: Iterable[tuple[str, str]]) -> None:
        """By the paths of the originals. A record that gave an error belongs to no event."""
        run = self._db.execute
        self._db.executemany("UPDATE listing SET event = ? WHERE path = ?", ((it, _blob(path)) for path, it in ids))
        of_original = "SELECT event FROM listing AS other WHERE other.path = listing.original"
        run(f"UPDATE listing SET event = ({of_original}) WHERE original IS NOT NULL")
        run("UPDATE listing SET event = NULL WHERE path IN (SELECT path FROM results WHERE failed)")

    def note_drawn(self, path: str, page: Page, drawn: bool) -> None:
        self._db.execute(f"UPDATE results SET {page} = ? WHERE path = ?", (drawn, _blob(path)))

    def fresh_count(self) -> int:
        return self._one("SELECT count(*) FROM listing WHERE fresh")

    def lines(self) -> Iterator[str]:
        """The JSON of each record, in the order found."""
        rows = self._db.execute(
            "SELECT line, warning, original, event FROM listing CROSS JOIN lines USING (path) "
            "CROSS JOIN results USING (path) ORDER BY position"
        )
        for line, warning, original, event in rows:
            if warning != "null":
                result = json.loads(line)
                line = json.dumps(result | {"warnings": [*result["warnings"], json.loads(warning)]})
            yield f"{line[:-1]}, {json.dumps({'duplicate_of': original and _path(original), 'event': event})[1:]}"

    def entries(self) -> Iterator[Entry]:
        """In the order found."""
        return map(_entry, self._db.execute(f"{_ENTRIES} ORDER BY position"))

    def events(self) -> list[str]:
        """Their ids, and so in order of time."""
        return [it for (it,) in self._db.execute("SELECT DISTINCT event FROM listing WHERE event > '' ORDER BY event")]

    def entries_of(self, event: str | None) -> Iterator[Entry]:
        return map(_entry, self._db.execute(f"{_ENTRIES} WHERE event IS ? ORDER BY position", (event,)))

    def _queue(self, query: str) -> tuple[int, Iterator[Any]]:
        """A query's rows as they are now, to be read while its tables change. There is one queue at a time."""
        self._db.execute("DROP TABLE IF EXISTS temp.queue")
        self._db.execute(f"CREATE TEMP TABLE queue AS {query}")
        count = self._one("SELECT count(*) FROM queue")
        page = f"SELECT * FROM queue WHERE rowid > ? ORDER BY rowid LIMIT {_PAGE}"
        return count, (row for start in range(0, count, _PAGE) for row in self._db.execute(page, (start,)).fetchall())

    def _one(self, query: str) -> int:
        return int(self._db.execute(query).fetchone()[0])


def _entry(stored: tuple[Any, ...]) -> Entry:
    remotes, warning, text, original, event, report, viewer = stored
    row = Row.from_json(json.loads(text))
    job = Job(row.record, tuple(json.loads(remotes)), json.loads(warning))
    row = row._replace(warnings=row.warnings + bool(job.warning))
    return Entry(job, row, original and _path(original), event, {"report": bool(report), "viewer": bool(viewer)})


def _shared(value: Any) -> Any:
    """Thousands of records repeat a few names."""
    return sys.intern(value) if isinstance(value, str) else value
