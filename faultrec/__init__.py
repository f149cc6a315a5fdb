"""Replay protection elements on fault records and say what really happened."""

from importlib import import_module
from typing import TYPE_CHECKING

from faultrec.errors import InputError
from faultrec.version import __version__

if TYPE_CHECKING:
    from faultrec.api import analyze, read
    from faultrec.records.model import Record
    from faultrec.result import Analysis, Fault

__all__ = ["Analysis", "Fault", "InputError", "Record", "__version__", "analyze", "read"]

_HOMES = {"analyze": "api", "read": "api", "Record": "records.model", "Analysis": "result", "Fault": "result"}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `faultrec --help` and `faultrec info` do not wait for the analysis.
    if name not in _HOMES:
        raise AttributeError(f"module 'faultrec' has no attribute {name!r}")
    return getattr(import_module(f"faultrec.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
