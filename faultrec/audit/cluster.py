"""Workers on a Dask cluster. They open the records themselves, so each must see them at the same paths."""

import contextlib
import operator
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

from faultrec.audit import dask_client
from faultrec.audit.inputs import program_fingerprint
from faultrec.audit.workers import DIED, Processes
from faultrec.errors import InputError

WORKER_WAIT_S = 120  # time for a queued or restarted worker to come up

# The working folder, the open zip and matplotlib belong to a whole process, and a Dask worker may run threads.
_ONE_AT_A_TIME = threading.Lock()


class UnfitWorkerError(Exception):
    """No record could be analysed rightly on this worker."""


class Cluster(Processes):
    def __init__(self, address: str, paths: Sequence[str]) -> None:
        self._address = address
        self._client = dask_client.connect(address)
        self._executor = self._client.get_executor(pure=False)
        visible = [path for path in paths if os.path.exists(path)]  # noqa: PTH110 - pathlib's can raise
        self._on_worker = partial(_on_worker, program_fingerprint(), str(Path.cwd()), visible)
        self._last_seen = time.monotonic()
        self.count = max(len(self._client.nthreads()), 1)

    def _submit(self, work: Callable[[], Any]) -> Future[Any]:
        self._check_scheduler()
        try:
            # Wrapped whole, or Dask would search the batch for tasks of its own and rebuild its tuples.
            future: Future[Any] = self._executor.submit(operator.call, partial(self._on_worker, work))
        except RuntimeError:  # it was closed a moment ago
            raise self._lost() from None
        return future

    def _answers(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        if future.cancelled():
            raise self._lost()
        error = future.exception()
        if error is None:
            return future.result()
        if isinstance(error, KilledWorker):
            return DIED
        if isinstance(error, UnfitWorkerError):
            raise InputError(f"{self._address}: {error}")
        raise InputError(
            f"{self._address}: the cluster cannot run faultrec; is this release installed on the scheduler and on "
            f"every worker? {type(error).__name__}: {error}"
        )

    def _lost(self) -> InputError:
        return InputError(f"{self._address}: the Dask scheduler went away, or cancelled the work")

    def _check_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _check(self) -> None:
        self._check_scheduler()
        try:
            workers = len(self._client.nthreads())
        except OSError:
            raise self._lost() from None
        self.count = max(workers, 1)
        if workers:
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > WORKER_WAIT_S:
            raise InputError(f"{self._address}: the Dask scheduler has had no worker for {WORKER_WAIT_S} s")

    def close(self) -> None:
        self._client.close(timeout=dask_client.CONNECT_S)


def _on_worker(program: str, folder: str, paths: list[str], work: Callable[[], Any]) -> Any:
    if program_fingerprint() != program:
        raise UnfitWorkerError(f"a worker has faultrec {program_fingerprint()} and this computer has {program}")
    with _ONE_AT_A_TIME, contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # absolute paths work from anywhere
            stack.enter_context(contextlib.chdir(folder))
        for path in paths:
            if not Path(folder, path).exists():
                raise UnfitWorkerError(f"a worker cannot see {Path(folder, path)}; mount it at the same path on each")
        return work()
