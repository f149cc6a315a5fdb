"""Run batches so that one record's failure, even the death of its process, costs no other record."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from faultrec.errors import InputError

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Task = Callable[[list[Item]], list[Answer]]

_PATIENCE_S = 1.0  # between checks that the workers are still there
_MOST_ON_WINDOWS = 60  # it cannot wait on more processes at once


@dataclass(frozen=True)
class Lost:
    """In place of an answer."""

    why: str


class Workers:
    """Works in this process. The subclasses spread the work."""

    count = 1

    def run(self, task: Task[Item, Answer], batches: Iterable[list[Item]]) -> Iterator[tuple[Item, Answer | Lost]]:
        """Each item with its answer, in any order.

        A failed batch is tried again item by item. A death fails all that was under way, so what fails once more
        is then tried with nothing else running.
        """
        for at_once, last_try in ((2 * self.count, False), (2 * self.count, False), (1, True)):
            failed: list[Item] = []
            for batch, future in self._flow(task, iter(batches), at_once):
                error = self._failure(future)
                if error is None:
                    yield from zip(batch, future.result(), strict=True)
                elif last_try:
                    yield batch[0], Lost(self._explain(error))
                else:
                    failed += batch
            batches = [[item] for item in failed]

    def _flow(
        self, task: Task[Item, Answer], batches: Iterator[list[Item]], at_once: int
    ) -> Iterator[tuple[list[Item], Future[list[Answer]]]]:
        """Only a few batches are out at a time, so that memory does not grow with the folder."""
        running: dict[Future[list[Answer]], list[Item]] = {}
        while True:
            for batch in islice(batches, at_once - len(running)):
                running[self._submit(task, batch)] = batch
            if not running:
                return
            done, _ = wait(running, _PATIENCE_S, FIRST_COMPLETED)
            if not done:
                self._check()
            for future in [future for future in running if future in done]:
                yield running.pop(future), future

    def _submit(self, task: Task[Item, Answer], batch: list[Item]) -> Future[list[Answer]]:
        future: Future[list[Answer]] = Future()
        try:
            future.set_result(task(batch))
        except Exception as error:  # noqa: BLE001 - as a pool would; it is reported against its record
            future.set_exception(error)
        return future

    def _failure(self, future: Future[Any]) -> BaseException | None:
        return future.exception()

    def _explain(self, error: BaseException) -> str:
        if isinstance(error, InputError):
            return str(error)
        if isinstance(error, MemoryError):
            return "there is not enough memory for it"
        if self._is_death(error):
            return "the process that worked on it died each time it was tried, perhaps for lack of memory"
        return f"faultrec failed unexpectedly, which is a bug: {type(error).__name__}: {error}"

    def _is_death(self, error: BaseException) -> bool:
        return isinstance(error, BrokenExecutor)

    def _check(self) -> None:
        """Raise InputError if waiting any longer is pointless."""

    def close(self) -> None:
        """Abandon whatever is still under way."""


class Pool(Workers):
    """Processes on this computer, through joblib's executor, which notices when one dies."""

    def __init__(self, count: int | None, most: int) -> None:
        from joblib import cpu_count

        self.count = max(1, min(count or cpu_count(), most))
        if sys.platform == "win32":
            self.count = min(self.count, _MOST_ON_WINDOWS)
        self._executor: Any = None

    def _submit(self, task: Task[Item, Answer], batch: list[Item]) -> Future[list[Answer]]:
        self._executor = self._executor or self._start()
        try:
            future: Future[list[Answer]] = self._executor.submit(task, batch)
        except BrokenExecutor:
            self.close()
            return self._submit(task, batch)
        return future

    def _start(self) -> Any:
        from multiprocessing import get_context

        from joblib.externals.loky import ProcessPoolExecutor

        # A forked worker has everything imported already. Only Linux's system libraries are safe to fork.
        context = get_context("fork") if sys.platform == "linux" else None
        return ProcessPoolExecutor(self.count, context=context, initializer=_follow_parent)

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    from multiprocessing import parent_process

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = parent_process()
    parent_id = parent.pid if parent and sys.platform == "linux" else os.getppid()

    def watch() -> None:
        while os.getppid() == parent_id:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
