import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from faultrec.audit import tasks
from faultrec.cli import main
from tests.audit.support import SETTINGS, audit, results, write_end

PAIRS = {f"events/{a}/{n}.cfg": f"events/{b}/{2 - n}.cfg" for a, b in ("mn", "nm") for n in range(3)}


def remotes(found):
    return {path: result["remote"] for path, result in found.items()}


def test_ends_are_paired_and_no_file_is_written(events):
    before = sorted(Path().rglob("*"))
    found = results(events)
    assert list(remotes(found).items()) == list(PAIRS.items())
    location = found["events/m/0.cfg"]["faults"][0]["location"]
    assert location["method"] == "two_ended"
    assert location["pu"] == pytest.approx(0.25, abs=0.005)
    assert sorted(Path().rglob("*")) == before


def test_a_line_is_what_postmortem_gives(events):
    arguments = ["postmortem", "events/m/0.cfg", "--remote", "events/n/2.cfg", "--json"]
    alone = json.loads(CliRunner().invoke(main, arguments).stdout)
    audited = results(events)["events/m/0.cfg"]
    assert audited == alone | {"duplicate_of": None, "event": audited["event"]}


def test_each_record_is_read_and_analysed_once(events, monkeypatch):
    calls = []
    for name in ("read_record", "analyse"):
        work = getattr(tasks, name)
        monkeypatch.setattr(tasks, name, lambda *given, name=name, work=work: calls.append(name) or work(*given))
    assert remotes(results(events)) == PAIRS
    assert sorted(calls) == ["analyse"] * 6 + ["read_record"] * 6


def test_workers_give_the_same_bytes(events):
    assert audit(events, "--json", "--jobs", "2").stdout == audit(events, "--json").stdout


def test_a_clock_in_another_time_zone(events):
    write_end(events / "n", "2", "n", place=0.25, offset_s=-5.5 * 3600 + 40)
    assert remotes(results(events)) == PAIRS


def test_two_recorders_at_one_end_are_no_pair(events):
    write_end(events / "m", "spare", "m", place=0.25, offset_s=-1, recorder="Recorder")
    assert set(remotes(results(events / "m")).values()) == {None}
    assert remotes(results(events)) == PAIRS | {"events/m/spare.cfg": "events/n/2.cfg"}


def test_another_event_at_the_same_time_is_no_partner(events):
    write_end(events / "n", "2", "n", place=0.25, load_deg=-8)
    assert results(events)["events/m/0.cfg"]["remote"] is None


def test_a_trip_for_a_fault_that_only_the_far_end_saw_is_not_accused(events):
    write_end(events / "m", "0", "m", blind=True)
    assert results(events / "m")["events/m/0.cfg"]["operation"]["outcome"] == "unnecessary_trip"
    found = results(events)
    assert found["events/m/0.cfg"]["operation"]["outcome"] == "undetermined"
    assert (found["events/m/0.cfg"]["remote"], found["events/n/2.cfg"]["remote"]) == ("events/n/2.cfg", None)


def test_ambiguity_is_warned_of(events):
    write_end(events / "n", "again", "n", place=0.25, offset_s=-4)
    found = results(events)["events/m/0.cfg"]
    assert found["remote"] is None
    assert "events/n/again.cfg" in found["warnings"][-1]
    assert found["warnings"][-1] in audit(events).stderr


def test_duplicates_count_once_and_share_a_partner(events):
    with zipfile.ZipFile(events / "backup.zip", "w") as archive:
        for suffix in (".cfg", ".dat"):
            archive.write(events / f"m/0{suffix}", f"x{suffix}")
            shutil.copyfile(events / f"m/0{suffix}", events / f"m/0 - Copy{suffix}")
    write_end(events / "m", "text", "m", place=0.25, kind="ASCII", revision="2013", single_file=True)
    copies = ["events/backup.zip/x.cfg", "events/m/0 - Copy.cfg", "events/m/text.cff"]
    found = results(events)
    assert {path: each["duplicate_of"] for path, each in found.items() if each["duplicate_of"]} == dict.fromkeys(
        copies, "events/m/0.cfg"
    )
    assert remotes(found) == PAIRS | dict.fromkeys(copies, "events/n/2.cfg")
    summary = audit(events).stdout
    assert "3 duplicates" in summary
    assert "3  correct trip" in summary


def test_a_similar_fault_under_the_same_time_stamp_is_no_duplicate(events):
    write_end(events / "m", "near", "m", place=0.27)
    assert not any(each["duplicate_of"] for each in results(events).values())


def test_a_record_named_twice_is_audited_once(events):
    assert list(results(events, "events/m/0.dat", "./events/m/1.cfg", events / "n")) == list(PAIRS)


def test_bad_records_cost_only_themselves(events):
    (events / "lonely.dat").write_bytes(b"1,2,3")
    (events / "broken.zip").write_bytes(b"PK")
    (events / "m/1.cfg").write_text("nonsense")
    found = results(events, "missing.cfg", status=1)
    errors = {path: each["error"] for path, each in found.items() if each["error"]}
    assert list(errors) == ["events/broken.zip", "events/lonely.dat", "events/m/1.cfg", "missing.cfg"]
    assert found["events/m/0.cfg"]["remote"] == "events/n/2.cfg"
    assert found["events/n/1.cfg"]["faults"][0]["location"]["method"] == "one_ended"
    told = audit(events, "missing.cfg", status=1).stderr
    assert all(error in told for error in errors.values())


@pytest.mark.skipif(sys.platform != "linux", reason="only forked workers inherit the sabotage")
@pytest.mark.parametrize(("jobs", "harm", "why"), [("1", lambda: 1 / 0, "ZeroDiv"), ("2", lambda: os._exit(9), "died")])
def test_a_crash_costs_only_its_record(events, monkeypatch, jobs, harm, why):
    read = tasks.read_record
    monkeypatch.setattr(tasks, "read_record", lambda path: harm() if path == "events/m/1.cfg" else read(path))
    found = results(events, "--jobs", jobs, status=1)
    assert why in found.pop("events/m/1.cfg")["error"]
    assert found.pop("events/n/1.cfg")["faults"]
    assert remotes(found) == {path: PAIRS[path] for path in found}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_name_that_is_no_text(events):
    name = os.fsdecode(b"caf\xe9")
    write_end(events, name, "m", day=9)
    assert results(events, "--out", "out")[f"events/{name}.cfg"]["error"] is None


def test_a_misoperation_comes_first_and_can_set_the_status(events):
    audit(events, "--fail-on-misoperation")
    write_end(events / "n", "z", "n", day=9, stuck=True, station="[red]$x$\x1b[2J")
    summary = audit(events).stdout
    assert summary.index("BREAKER FAILURE · [red]$x$\\x1b[2J") < summary.index("correct trip")
    assert max(map(len, summary.splitlines())) <= 80
    (events / "lonely.dat").touch()
    audit(events, "--fail-on-misoperation", status=3)
    audit(events, "--fail-on-misoperation", "--json", status=3)


def test_settings_option(events):
    Path("other.toml").write_text(SETTINGS.replace("Harbour 1", "Other"))
    assert {each["line"] for each in results(events, "--settings", "other.toml").values()} == {"Other"}
    Path("other.toml").write_text("[line")
    done = audit(events, "--settings", "other.toml", status=1)
    assert (done.stdout, done.stderr.count("Error: other.toml")) == ("", 1)


def test_an_empty_folder(tmp_path):
    assert "No record was found" in audit(tmp_path, "--out", tmp_path / "out").stderr


@pytest.mark.parametrize(
    "options", [["--jobs", "0"], ["--reports", "all"], ["--jobs", "2", "--scheduler", "tcp://127.0.0.1:1"]]
)
def test_wrong_usage(events, options):
    audit(events, *options, status=2)


def test_a_record_that_failed_is_not_counted_as_analysed(events):
    assert audit(events, "absent.cfg", status=1).stderr.endswith("Analysed 6 records; 1 failed.\n")
