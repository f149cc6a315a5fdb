"""Keep a mistyped path, or a share that is not mounted, from emptying an audit."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from faultrec.audit.inputs import identity
from faultrec.errors import InputError
from faultrec.records import find_records, record_files

NO_RECORD = "no record was found in this folder"


def barren_paths(paths: Iterable[str]) -> dict[str, str]:
    """Those that lead to no record, and why."""
    return {path: why for path in paths if (why := _why_barren(path))}


def _why_barren(path: str) -> str | None:
    first = next(find_records([path]), None)
    if first is None:
        return NO_RECORD
    if os.path.isdir(path):  # noqa: PTH112 - pathlib's can raise
        return "this folder cannot be read" if first == path else None
    return None if any(map(os.path.exists, record_files(path))) else "no such file or folder"


def check_nothing_is_lost(paths: Sequence[str], barren: Mapping[str, str], earlier: Iterable[str], out: Path) -> None:
    """`earlier` are the records of the audit in `out`. A path that was barren then too is no news."""
    known = set(map(identity, earlier))
    sound = {identity(path) for path in paths if path not in barren}
    dropped = [each for each in known - set(map(identity, barren)) if not _within(each, sound)]
    news = [
        f"{path}: {why}" for path, why in barren.items() if dropped or not (why == NO_RECORD or identity(path) in known)
    ]
    if known and news:
        loss = f", since {len(dropped):,} of its records would drop out" if dropped else ""
        advice = "Check the spelling and that the share is mounted, or leave the path out."
        raise InputError("\n".join([*news, f"The audit in {out} is left as it was{loss}. {advice}"]))


def _within(record: str, paths: set[str]) -> bool:
    return record in paths or any(identity(str(folder)) in paths for folder in Path(record).parents)
