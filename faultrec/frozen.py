"""Frozen dataclasses that are quick to define.

`dataclass(frozen=True)` compiles six methods for each class, and over a hundred classes that takes longer than
analysing a record. These share all but `__init__`. `replace`, `fields` and `asdict` work on them as on any other.
"""

from collections.abc import Callable
from dataclasses import FrozenInstanceError, dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform, overload

T = TypeVar("T")


@overload
def frozen(cls: type[T], /) -> type[T]: ...
@overload
def frozen(*, eq: bool = True, kw_only: bool = False) -> Callable[[type[T]], type[T]]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: type[T] | None = None, /, *, eq: bool = True, kw_only: bool = False) -> Any:
    """As `dataclass(frozen=True)`. A class that holds arrays takes `eq=False`, and is then equal only to itself."""

    def define(cls: type[T]) -> type[T]:
        for name, method in (_SHARED | _BY_VALUE if eq else _SHARED).items():
            if name not in vars(cls):
                setattr(cls, name, method)
        return dataclass(cls, repr=False, eq=False, kw_only=kw_only)

    return define if cls is None else define(cls)


def _set_once(self: Any, name: str, value: object) -> None:
    values = vars(self)
    if name in values or name not in self.__dataclass_fields__:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")
    values[name] = value


def _never_delete(self: Any, name: str) -> None:
    raise FrozenInstanceError(f"cannot delete field {name!r}")


def _repr(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _equal(self: Any, other: Any) -> Any:
    if type(other) is not type(self):
        return NotImplemented
    mine, theirs = ([getattr(one, each.name) for each in fields(self) if each.compare] for one in (self, other))
    return mine == theirs


def _hash(self: Any) -> int:
    return hash(tuple(getattr(self, each.name) for each in fields(self) if each.compare and each.hash is not False))


_SHARED: dict[str, object] = {"__setattr__": _set_once, "__delattr__": _never_delete, "__repr__": _repr}
_BY_VALUE: dict[str, object] = {"__eq__": _equal, "__hash__": _hash}
