"""Run batches so that one record's failure, even the death of its process, costs no other record."""

import contextlib
import gc
import os
import signal
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from faultrec.errors import InputError
from faultrec.frozen import frozen

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Task = Callable[[list[Item]], list[Answer]]

_PATIENCE_S = 1.0  # between checks that the workers are still there
_MOST_ON_WINDOWS = 60  # it cannot wait on more processes at once
_FORKS = sys.platform == "linux"  # a forked worker has everything imported; no other system's libraries allow it


@frozen
class Lost:
    """In place of an answer."""

    why: str


DIED = Lost("the process that worked on it died each time it was tried, perhaps for lack of memory")


def attempt(task: Task[Item, Answer], batch: list[Item]) -> list[Answer] | Lost:
    """A failure becomes plain text here, since not every exception survives the way back from a worker."""
    try:
        return task(batch)
    except InputError as error:
        return Lost(str(error))
    except MemoryError:
        return Lost("there is not enough memory for it")
    except Exception as error:  # noqa: BLE001 - it is reported against its record, and the audit goes on
        return Lost(f"faultrec failed unexpectedly, which is a bug: {type(error).__name__}: {error}")
    finally:
        gc.collect(1)  # the collector counts objects, and a few of them can hold large arrays


class Workers:
    """Works in this process. The subclasses spread the work."""

    count = 1

    def run(self, task: Task[Item, Answer], batches: Iterable[list[Item]]) -> Iterator[tuple[Item, Answer | Lost]]:
        """Each item with its answer, in any order.

        A failed batch is tried again item by item. A death fails all that was under way, so what fails once more
        is then tried with nothing else running.
        """
        for spread, last_try in ((True, False), (True, False), (False, True)):
            failed: list[Item] = []
            for batch, answers in self._flow(task, iter(batches), spread):
                if not isinstance(answers, Lost):
                    yield from zip(batch, answers, strict=True)
                elif last_try:
                    yield batch[0], answers
                else:
                    failed += batch
            batches = [[item] for item in failed]

    def _flow(
        self, task: Task[Item, Answer], batches: Iterator[list[Item]], spread: bool
    ) -> Iterator[tuple[list[Item], list[Answer] | Lost]]:
        return ((batch, attempt(task, batch)) for batch in batches)

    def close(self) -> None:
        """Abandon whatever is still under way."""


class Processes(Workers, ABC):
    """Only a few batches are out at a time, so that memory does not grow with the folder."""

    def _flow(
        self, task: Task[Item, Answer], batches: Iterator[list[Item]], spread: bool
    ) -> Iterator[tuple[list[Item], list[Answer] | Lost]]:
        running: dict[Future[Any], list[Item]] = {}
        while True:
            for batch in islice(batches, max(0, (2 * self.count if spread else 1) - len(running))):
                running[self._submit(partial(attempt, task, batch))] = batch
            if not running:
                return
            done, _ = wait(running, _PATIENCE_S, FIRST_COMPLETED)
            if not done:
                self._check()
            for future in [future for future in running if future in done]:
                yield running.pop(future), self._answers(future)

    @abstractmethod
    def _submit(self, work: Callable[[], Any]) -> Future[Any]: ...

    @abstractmethod
    def _answers(self, future: Future[Any]) -> Any:
        """Its result, or `DIED`."""

    @abstractmethod
    def _check(self) -> None:
        """See to it that the wait is not endless."""


class Pool(Processes):
    """Processes on this computer, through joblib's executor, which notices when one dies."""

    def __init__(self, count: int | None, most: int) -> None:
        from joblib import cpu_count

        self.count = max(1, min(count or cpu_count(), most))
        if sys.platform == "win32":
            self.count = min(self.count, _MOST_ON_WINDOWS)
        self._executor: Any = None
        self._lifeline: tuple[Connection, ...] = ()  # a pipe that stays open as long as this process lives

    def _submit(self, work: Callable[[], Any]) -> Future[Any]:
        self._executor = self._executor or self._start()
        try:
            future: Future[Any] = self._executor.submit(work)
        except BrokenExecutor:
            self.close()
            return self._submit(work)
        return future

    def _answers(self, future: Future[Any]) -> Any:
        return DIED if future.exception() else future.result()

    def _check(self) -> None:
        """If a worker dies half-way through sending, the executor waits for the rest until the pipe has no writer."""
        processes = list(self._executor._processes.values())
        if any(process.exitcode for process in processes):
            for process in processes:
                process.terminate()
            self._executor._result_queue._writer.close()

    def _start(self) -> Any:
        from multiprocessing import Pipe, get_context

        from joblib.externals.loky import ProcessPoolExecutor

        context = get_context("fork") if _FORKS else None
        self._lifeline = Pipe(duplex=False)
        inherited = self._lifeline if context else self._lifeline[:1]
        return ProcessPoolExecutor(self.count, context=context, initializer=_follow_parent, initargs=inherited)

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
            self._executor = None
            for end in self._lifeline:
                end.close()


def _follow_parent(reader: "Connection", writer: "Connection | None" = None) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed. Windows would go on giving its process id."""
    gc.freeze()  # the collector would otherwise copy every page that is shared with the parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if writer:
        writer.close()

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            reader.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
