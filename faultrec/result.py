"""The result of analysing one record."""

from dataclasses import dataclass, field
from pathlib import Path

from faultrec.circuits.model import Circuit
from faultrec.conclusion.fault import Fault as Fault
from faultrec.operation.model import Operation
from faultrec.records.model import Record
from faultrec.settings.model import Settings
from faultrec.signals.fault_detection import Disturbance


@dataclass(frozen=True, eq=False)
class Analysis:
    record: Record
    circuit: Circuit = field(repr=False)
    settings: Settings = field(repr=False)
    faults: tuple[Fault, ...]
    disturbances: tuple[Disturbance, ...]  # what else happened
    operation: Operation
    remote: str | None  # the far end's record
    warnings: tuple[str, ...]
    remote_files: tuple[Path, ...] = field(repr=False, default=())
    no_fault_doubt: str | None = None  # with no faults: why one is not ruled out
    remotes: tuple[str, ...] = ()  # every other end's record
