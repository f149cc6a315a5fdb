"""A folder that commit 1a855c0 wrote opens and updates.

`released_folder/` holds what it wrote for the records below, with its state as SQL and without its two pages.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.audit.support import SETTINGS, audit, outputs, sheet, write_end

RELEASED = Path(__file__).with_name("released_folder")


def write_records(folder):
    write_end(folder, "m", "m", stuck=True)
    write_end(folder, "n", "n")
    (folder / "faultrec.toml").write_text(SETTINGS)


def released_folder(out):
    shutil.copytree(RELEASED, out, ignore=shutil.ignore_patterns("*.sql"))
    for page in ("index.html", sheet(out / "results.csv")[0]["report"]):
        (out / page).parent.mkdir(exist_ok=True)
        (out / page).write_text("as it was")
    (out / ".faultrec-audit").mkdir()
    with closing(sqlite3.connect(out / ".faultrec-audit/state.sqlite")) as state:
        state.executescript((RELEASED / "state.sql").read_text(encoding="utf-8"))
    return out


def keys(value, within=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, within)}
    parts = value.items() if isinstance(value, dict) else ()
    return {within} | {key for name, item in parts for key in keys(item, f"{within}/{name}")}


def test_it_updates_to_what_a_fresh_audit_gives_and_keeps_every_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_records(Path("events"))
    write_end(Path("events"), "new", "m", day=3)
    out = released_folder(Path("out"))
    (out / "notes.txt").write_text("mine")
    before = outputs(out)
    audit("evnets", "--out", out, status=1)
    assert outputs(out) == before

    audit("events", "--out", out)
    audit("events", "--out", "fresh")
    assert outputs(out) == outputs(Path("fresh")) | {"notes.txt": b"mine"}
    assert outputs(out).keys() >= before.keys()
    old, new = (sheet(folder / "results.csv")[0] for folder in (RELEASED, out))
    assert [*new][: len(old)] == [*old]
    assert [new[name] for name in ("outcome", "remote", "report")] == ["breaker_failure", "events/n.cfg", old["report"]]
    old, new = (json.loads((folder / "results.jsonl").read_bytes().splitlines()[0]) for folder in (RELEASED, out))
    assert keys(old) <= keys(new)
