"""Against a real Dask scheduler and two workers on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

from faultrec.audit import cluster, dask_client
from tests.audit.support import audit, outputs, write_events

# Loaded into both workers: the first to open this record is killed, with its batch in hand.
SABOTAGE = """
import os, signal
from faultrec.audit import tasks
from faultrec.records import read_record as read
def reading(path):
    if path.endswith("m/3.cfg") and not os.path.exists("killed"):
        open("killed", "x").close()
        os.kill(os.getpid(), signal.SIGKILL)
    return read(path)
tasks.read_record = reading
"""


@pytest.fixture(scope="module")
def dask():
    if find_spec("distributed") is None:
        if os.environ.get("FAULTREC_REQUIRE_ALL") == "1":
            pytest.fail("Dask is missing, and FAULTREC_REQUIRE_ALL=1 forbids skipping", pytrace=False)
        pytest.skip('the cluster tests need Dask: pip install ".[cluster]"')


@pytest.fixture(scope="module")
def running(dask, tmp_path_factory):
    """The scheduler's address, and the workers. They run in a folder of their own."""
    from distributed import Client

    home, processes = tmp_path_factory.mktemp("cluster"), []
    (home / "sabotage.py").write_text(SABOTAGE)

    def start(*arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *loopback, "--scheduler-file", "scheduler.json"]
        processes.append(subprocess.Popen(command, cwd=home, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "2", "--no-nanny", "--preload", "sabotage.py", "--local-directory", ".")
        address = _address(home / "scheduler.json")
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def _address(file):
    for _ in range(1200):
        if file.exists() and (text := file.read_text()).endswith("}"):
            return json.loads(text)["address"]
        time.sleep(0.1)
    pytest.fail("the scheduler did not start")


def test_the_same_audit_though_a_worker_is_killed(events, running):
    address, workers = running
    write_events(events, 8)
    (events / "lonely.dat").touch()
    there = audit(events, "--json", "--out", "there", "--scheduler", address, status=1)
    assert Path("killed").exists()
    assert sorted(worker.poll() is None for worker in workers) == [False, True]
    assert there.stdout == audit(events, "--json", "--out", "here", status=1).stdout
    assert outputs(Path("there")) == outputs(Path("here"))


def test_a_worker_with_another_release_is_refused(events, running, monkeypatch):
    fingerprint = cluster.program_fingerprint
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "program_fingerprint", lambda: "0.0.1")
        told = audit(events, "--scheduler", running[0], status=1).stderr
    assert f"a worker has faultrec {fingerprint()} and this computer has 0.0.1" in told


def test_a_worker_that_cannot_see_the_files_says_so(tmp_path):
    with pytest.raises(cluster.UnfitWorkerError, match=r"cannot see .*events"):
        cluster._on_worker(cluster.program_fingerprint(), str(tmp_path / "unmounted"), ["events"], list)


def test_an_unreachable_scheduler(events, dask, monkeypatch):
    monkeypatch.setattr(dask_client, "CONNECT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert f"{address}: cannot reach" in audit(events, "--scheduler", address, status=1).stderr


def test_tls_with_no_certificates(events, dask):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        told = audit(events, "--scheduler", f"tls://127.0.0.1:{deaf.getsockname()[1]}", status=1).stderr
    assert "TLS needs certificates" in told


@pytest.mark.parametrize("failing", ["__init__", "submit"])
def test_a_cluster_of_another_version_is_named_as_the_cause(events, running, monkeypatch, failing):
    import distributed

    theirs = distributed.__version__
    monkeypatch.setattr(distributed, "__version__", "2000.1.0")
    monkeypatch.setattr(distributed.Client, failing, lambda *_, **__: {}["a key of that version"])
    monkeypatch.setattr(distributed.Client, "__del__", lambda _: None)
    told = audit(events, "--scheduler", running[0], status=1).stderr
    assert f"the scheduler has Dask version {theirs} and this computer has 2000.1.0" in told


def test_without_dask(events, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert ".[cluster]" in audit(events, "--scheduler", "unused", status=1).stderr
