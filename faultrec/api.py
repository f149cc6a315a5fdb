"""The two functions of the Python API."""

from collections.abc import Iterable, Mapping
from os import PathLike

from faultrec.analysis import analyse
from faultrec.conclusion.common_scale import on_one_scale
from faultrec.conclusion.terminal_data import terminal_data
from faultrec.end import open_end
from faultrec.records import Record, read_record
from faultrec.result import Analysis
from faultrec.settings import Overrides

Path = str | PathLike[str]


def read(path: Path, *, encoding: str | None = None) -> Record:
    """Read a `.cfg` or its `.dat`, a `.cff`, an SEL `.cev`, a `.zip` that holds one record, or a PSCAD `.inf`."""
    return read_record(path, encoding)


def analyze(
    record: Record | Path,
    *,
    settings: Path | None = None,
    remote: Record | Path | Iterable[Record | Path] | None = None,
    z1: complex | str | None = None,
    z0: complex | str | None = None,
    length: float | str | None = None,
    circuit: str | None = None,
    encoding: str | None = None,
    set: Mapping[str, object] | Iterable[str] = (),
) -> Analysis:
    """Replay the elements on a record and say what happened. Raises `InputError` for anything that cannot be used.

    `settings` is a `faultrec.toml`; by default, the nearest one at or above the record's folder. It may also be the
    relay's own `.rio`, `.xrio` or SEL settings text. `remote` is the same event from the line's other end, or from
    several. `z1` and `z0` are the whole line's primary ohms, as a number or as text such as "51.6@80", and `length` is
    in km, or text such as "62mi". `circuit` chooses among a record's circuits. `set` overrides keys of the settings:
    `{"zones.reach1_pu": 0.7}`, or texts such as "zones.reach1_pu=0.7".
    """
    z1, z0, length = (None if value is None else str(value).strip("()") for value in (z1, z0, length))
    settings_path = None if settings is None else str(settings)

    def opened(source: Record | Path) -> Record:
        return source if isinstance(source, Record) else read_record(source, encoding)

    overrides = Overrides(z1, z0, length, circuit, _assignments(set))
    end = open_end(opened(record), settings_path, overrides)
    others = [remote] if isinstance(remote, Record | str | PathLike) else remote or ()
    far_ends = [open_end(opened(other), settings_path, overrides.for_other_end()) for other in others]
    if far_ends:
        end, *far_ends = on_one_scale([end, *far_ends])
    return analyse(end, [terminal_data(far) for far in far_ends])


def _assignments(given: Mapping[str, object] | Iterable[str]) -> tuple[str, ...]:
    if not isinstance(given, Mapping):
        return (given,) if isinstance(given, str) else tuple(given)
    return tuple(f"{key}={list(value) if isinstance(value, tuple) else value}" for key, value in given.items())
