import csv
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from faultrec.audit import folder, tasks
from tests.audit.support import SETTINGS, audit, outputs, results, write_end, write_events

OUT = Path("out")
STATE = OUT / ".faultrec-audit/state.sqlite"

# The audit saves after every record, and is killed outright after the given number of results.
KILLED = """
import os, signal, sys
from faultrec.audit import state
from faultrec.cli import main
state._SAVE_EVERY_S, left, note = 0, int(sys.argv.pop(1)), state.State.note_result
def dying(self, result):
    global left
    note(self, result)
    left -= 1
    if not left:
        os.kill(os.getpid(), signal.SIGKILL)
state.State.note_result = dying
main()
"""


@pytest.fixture
def repeat(events, monkeypatch):
    """Audits once. Each call audits again, checks against a fresh audit, and names the records analysed anew."""
    audit(events, "--out", OUT)
    redone, row_of = [], tasks.row_of
    monkeypatch.setattr(tasks, "row_of", lambda analysis: redone.append(analysis.record.path) or row_of(analysis))

    def again(status=0):
        redone.clear()
        audit(events, "--out", OUT, status=status)
        names = {path.removeprefix("events/").removesuffix(".cfg") for path in redone}
        audit(events, "--out", "fresh", status=status)
        assert outputs(OUT) == outputs(Path("fresh"))
        shutil.rmtree("fresh")
        return names

    return again


def test_only_what_changed_is_redone(events, repeat):
    assert repeat() == set()
    (events / "m/1.dat").touch()
    assert repeat() == set()
    write_end(events / "m", "0", "m", place=0.25, recorder="Replaced")
    assert repeat() == {"m/0", "n/2"}
    (events / "m/1.hdr").write_text("A note.")
    assert repeat() == {"m/1", "n/1"}


def test_an_end_that_vanishes_or_arrives(events, repeat):
    shutil.move(events / "n/2.cfg", ".")
    shutil.move(events / "n/2.dat", ".")
    assert repeat() == {"m/0"}
    assert b"n/2.cfg" not in (OUT / "results.jsonl").read_bytes()
    shutil.move("2.cfg", events / "n")
    assert repeat(status=1) == set()
    shutil.move("2.dat", events / "n")
    assert repeat() == {"m/0", "n/2"}


def test_new_settings_or_a_new_release_redo_all(events, repeat, monkeypatch):
    (events / "faultrec.toml").write_text(SETTINGS.replace("100", "90"))
    assert len(repeat()) == 6
    monkeypatch.setattr(folder, "program_fingerprint", lambda: "later")
    assert len(repeat()) == 6


def test_a_changed_list_of_towers_redoes_its_records(events, repeat):
    (events / "faultrec.toml").write_text(SETTINGS + 'towers = "towers.csv"\n')
    for name in ("T", "Mast "):
        (events / "towers.csv").write_text("name,km\n" + "".join(f"{name}{km},{km}\n" for km in range(0, 101, 10)))
        assert len(repeat()) == 6
    assert repeat() == set()


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGKILL")
@pytest.mark.parametrize("results_before_kill", [6, 14])
def test_a_killed_audit_resumes_to_the_same_bytes(events, results_before_kill):
    write_events(events, 6)
    write_end(events / "n", "5", "n", place=0.25, offset_s=3600)  # this pair is settled last, as results 13 and 14
    command = [sys.executable, "-c", KILLED, str(results_before_kill), "audit", "events", "--out", "out", "--jobs", "2"]
    killed = subprocess.run(command, capture_output=True, timeout=120)  # it ends when the workers do, too
    assert killed.returncode == -signal.SIGKILL
    assert outputs(OUT) == {}
    resumed = audit(events, "--out", OUT, "--json")
    assert "unchanged since the last run" in resumed.stderr
    assert resumed.stdout == audit(events, "--out", "unbroken", "--json").stdout
    assert outputs(OUT) == outputs(Path("unbroken"))
    assert outputs(OUT)["results.jsonl"].decode() == resumed.stdout


def test_reports_follow_the_flagged_records(events):
    write_end(events, "stuck", "m", day=9, stuck=True)
    audit(events, "--out", OUT)
    (report,) = (OUT / "reports").iterdir()
    page, written = report.read_bytes(), report.stat().st_mtime_ns
    assert b"breaker failure" in page.lower()
    audit(events, "--out", OUT)
    assert report.stat().st_mtime_ns == written
    report.unlink()
    audit(events, "--out", OUT)
    assert report.read_bytes() == page
    (OUT / "reports/r-notes.html").write_text("mine")
    write_end(events, "stuck", "m", day=9)
    audit(events, "--out", OUT)
    assert [file.name for file in (OUT / "reports").iterdir()] == ["r-notes.html"]


def test_the_sheet_is_safe_for_a_spreadsheet(events):
    names = ["=1+1", "@SUM(A1)", "-2+3", "a;=1", 'Süd "1"']
    for day, name in enumerate(names, 10):
        write_end(events / "z", str(day), "m", day=day, station=name)
    audit(events, "--out", OUT)
    data = (OUT / "results.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbfstation,time,")
    rows = list(csv.DictReader(data.decode("utf-8-sig").split("\r\n")))
    assert [row["station"] for row in rows[6:]] == ["'=1+1", "'@SUM(A1)", "'-2+3", "a;'=1", 'Süd "1"']
    assert (rows[0]["time"], rows[0]["outcome"]) == ("2024-03-04 10:11:12", "correct_trip")
    assert rows[0]["conclusion"].startswith("ABC fault, forward")
    assert float(rows[0]["location_km"]) == pytest.approx(25, abs=0.5)


def test_the_out_folder_is_not_audited_unless_it_holds_the_inputs(events):
    write_end(events / "out", "stray", "m", day=9)
    assert "left out there: 1" in audit(events, "--out", events / "out").stderr
    assert len(results(events, "--out", events / "out")) == 6
    assert len(results(events, "--out", ".")) == 7


@pytest.mark.parametrize("name", ["index.html", "results.csv", "results.jsonl"])
def test_a_strangers_file_is_never_replaced(events, name):
    OUT.mkdir()
    (OUT / name).write_text("mine")
    assert "no audit made this" in audit(events, "--out", OUT, status=1).stderr
    assert [(file.name, file.read_text()) for file in OUT.iterdir()] == [(name, "mine")]


def test_an_input_is_never_replaced(events):
    audit(events, "--out", OUT)
    (OUT / "results.csv").write_text(SETTINGS)
    assert "is an input" in audit(events, "--out", OUT, "--settings", OUT / "results.csv", status=1).stderr
    assert "a file is in the way" in audit(events, "--out", events / "m/0.cfg", status=1).stderr


def test_a_second_audit_keeps_out(events, monkeypatch):
    monkeypatch.setattr("faultrec.audit.state._LOCK_WAIT_S", 0)
    with closing(folder.OutFolder(OUT, []).open_state()):
        assert "another audit is using" in audit(events, "--out", OUT, status=1).stderr
    audit(events, "--out", OUT)


def test_state_of_another_format(events, repeat):
    with closing(sqlite3.connect(STATE)) as state:
        state.executescript("DROP TABLE lines; PRAGMA user_version = 0")
    assert len(repeat()) == 6
    with closing(sqlite3.connect(STATE)) as state:
        state.execute("PRAGMA user_version = 99")
    assert "a later release" in audit(events, "--out", OUT, status=1).stderr


def test_damaged_state_says_what_to_do(events, repeat):
    STATE.write_bytes(b"garbage" * 1000)
    assert "delete state.sqlite" in audit(events, "--out", OUT, status=1).stderr
    STATE.unlink()
    assert len(repeat()) == 6
