import os
import signal
from contextlib import closing
from functools import partial
from multiprocessing.connection import Connection

import pytest

from faultrec.audit.workers import Lost, Pool, Workers

BATCHES = [list(range(start, start + 4)) for start in range(0, 40, 4)]


def squares(batch):
    return [n * n for n in batch]


def raising(batch):
    return [n * n * (n - 13) // (n - 13) for n in batch]


def dying(batch):
    if 13 in batch:
        os.kill(os.getpid(), signal.SIGTERM)
    return squares(batch)


def dying_once(mark, batch):
    if 13 in batch and not mark.exists():
        mark.touch()
        return dying(batch)
    return squares(batch)


def dying_while_sending(batch):
    if 13 in batch:
        whole = Connection._send

        def half(self, data):
            whole(self, data[: len(data) // 2])
            dying(batch)

        Connection._send = half
    return squares(batch)


def answers(workers, task):
    with closing(workers):
        return sorted(workers.run(task, BATCHES), key=lambda answered: answered[0])


@pytest.mark.parametrize(
    ("hire", "task", "why"),
    [
        (Workers, raising, "ZeroDivisionError"),
        (Pool, raising, "ZeroDivisionError"),
        (Pool, dying, "died"),
        (Pool, dying_while_sending, "died"),
    ],
)
def test_a_failure_costs_only_its_item(hire, task, why, monkeypatch):
    monkeypatch.setattr("faultrec.audit.workers._PATIENCE_S", 0.1)
    found = answers(Pool(2, most=40) if hire is Pool else hire(), task)
    _, lost = found.pop(13)
    assert isinstance(lost, Lost)
    assert why in lost.why
    assert found == [(n, n * n) for n in range(40) if n != 13]


def test_a_worker_killed_by_chance_costs_nothing(tmp_path):
    assert answers(Pool(2, most=40), partial(dying_once, tmp_path / "mark")) == [(n, n * n) for n in range(40)]
    assert (tmp_path / "mark").exists()


def test_batches_are_taken_only_as_they_are_needed():
    batches = ([n] for n in range(1000))
    with closing(Pool(2, most=1000)) as pool:
        next(pool.run(squares, batches))
    assert next(batches)[0] <= 4
