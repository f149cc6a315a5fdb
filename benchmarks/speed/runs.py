"""What a Python command costs, from its start to its exit."""

import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

Command = tuple[str, ...]  # the interpreter's arguments

_STOPWATCH = Path(__file__).with_name("stopwatch.py")
# faultrec asks for one BLAS thread itself; the baseline gets the same, and both get cached bytecode.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int  # resident, of its largest process


class CommandError(Exception):
    """A command that fails has no time worth comparing."""


def cost_of(command: Command) -> Cost:
    watched = [sys.executable, "-I", "-S", str(_STOPWATCH), sys.executable, *command]
    done = subprocess.run(watched, env=os.environ | _ENVIRONMENT, capture_output=True, text=True, check=True)
    seconds, peak_bytes, status = done.stdout.split()
    if int(status):
        raise CommandError(f"python {' '.join(command)} ended with status {status}:\n{done.stderr[-2000:]}")
    return Cost(float(seconds), int(peak_bytes))


def best_costs(commands: Iterable[Command], rounds: int) -> dict[Command, Cost]:
    """The least time and the most memory of each. They take turns, so that a busy spell slows all alike."""
    costs: dict[Command, list[Cost]] = {command: [] for command in commands}
    for _ in range(rounds):
        for command, taken in costs.items():
            taken.append(cost_of(command))
    return {
        command: Cost(min(cost.seconds for cost in taken), max(cost.peak_bytes for cost in taken))
        for command, taken in costs.items()
    }
