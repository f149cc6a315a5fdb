"""A slip of the user's, or a file that Windows will not let go of, leaves a finished audit as it was."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.audit.support import audit, outputs, results, write_end

OUT = Path("out")

# As on Windows, a worker goes on seeing its parent's id. The parent says when it has a worker, and then waits.
ORPHANING = """
import os, sys, time
from pathlib import Path
Path("sitecustomize.py").write_text("import os; os.getppid = lambda: 4")
os.environ["PYTHONPATH"] = os.pathsep.join([os.getcwd(), *sys.path])
os.getppid = lambda: 4
from faultrec.audit import workers
workers._FORKS = sys.argv[1] == "forked"
pool = workers.Pool(2, most=2)
print(*pool.run(sorted, [[1]]), flush=True)
time.sleep(600)
"""


@pytest.fixture
def finished(events):
    write_end(events, "stuck", "m", day=9, stuck=True)
    audit(events, "--out", OUT)
    return outputs(OUT)


@pytest.mark.parametrize(
    ("paths", "why"),
    [
        (["evnets"], "evnets: no such file or folder"),
        (["unmounted"], "unmounted: no record was found"),
        (["events/m", "events/nn"], "events/nn: no such file or folder"),
        (["events", "evnets"], "evnets: no such file or folder"),
    ],
)
def test_a_path_that_leads_to_no_record(events, finished, paths, why):
    Path("unmounted/subfolder").mkdir(parents=True)
    told = audit(*paths, "--out", OUT, status=1).stderr
    assert why in told
    assert "is left as it was" in told
    assert outputs(OUT) == finished
    assert "Analysed 0 records; 7 unchanged" in audit(events, "--out", OUT).stderr


def test_a_share_that_is_no_longer_mounted(events, finished):
    shutil.rmtree(events)
    events.mkdir()
    assert "7 of its records would drop out" in audit(events, "--out", OUT, status=1).stderr
    assert outputs(OUT) == finished


def test_an_empty_folder_that_costs_nothing_is_only_warned_of(events, finished):
    Path("new-station").mkdir()
    assert "new-station: no record was found" in audit(events, "new-station", "--out", OUT).stderr
    assert outputs(OUT) == finished


def test_records_that_drop_out_are_counted(events, finished):
    shutil.rmtree(events / "n")
    assert "no longer found, and left out: 3, such as events/n/0.cfg" in audit(events, "--out", OUT).stderr


@pytest.mark.parametrize("held", ["results.csv", "results.jsonl", "index.html"])
def test_a_file_that_is_open_elsewhere_leaves_the_whole_folder_as_it_was(events, finished, monkeypatch, held):
    def replace(source, target, move=os.replace):
        if OUT / held in (Path(source), Path(target)):
            raise PermissionError(13, "Access is denied")
        move(source, target)

    write_end(events, "stuck", "m", day=9)
    write_end(events, "stuck too", "n", day=20, stuck=True)
    with monkeypatch.context() as windows:
        windows.setattr(os, "replace", replace)
        told = audit(events, "--out", OUT, status=1).stderr
    assert f"{held}: cannot be replaced" in told
    assert "Excel" in told
    assert outputs(OUT) == finished
    assert "Analysed 0 records" in audit(events, "--out", OUT).stderr
    assert len(results(events, "--out", "fresh")) == 8
    assert outputs(OUT) == outputs(Path("fresh"))


@pytest.mark.skipif(sys.platform != "linux", reason="it simulates Windows on Linux")
@pytest.mark.parametrize("workers", ["forked", "spawned"])
def test_workers_end_with_a_killed_audit(tmp_path, workers):
    command = [sys.executable, "-c", ORPHANING, workers]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, start_new_session=True) as parent:
        assert parent.stdout.readline() == b"(1, 1)\n"
        parent.kill()
        try:
            parent.communicate(timeout=60)  # the pipe closes when the last worker has ended
        except subprocess.TimeoutExpired:
            os.killpg(parent.pid, signal.SIGKILL)
            pytest.fail("a worker outlived the audit")
