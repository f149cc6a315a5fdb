"""Frozen dataclasses that are quick to define and to make.

`dataclass(frozen=True)` compiles six methods for each class, and over a hundred classes that takes longer than
analysing a record. These compile only `__init__`. `replace`, `fields` and `asdict` work on them as on any other,
but there is no `__post_init__`.
"""

from collections.abc import Callable
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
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
        dataclass(cls, init=False, repr=False, eq=False, kw_only=kw_only)
        for name, method in {"__init__": _initialiser(cls), **_SHARED, **(_by_value(cls) if eq else {})}.items():
            if name not in vars(cls):
                setattr(cls, name, method)
        return cls

    return define if cls is None else define(cls)


def _initialiser(cls: Any) -> Any:
    """Compiled as the standard one is, but it fills the instance's dictionary, which is twice as fast."""
    positional, keywords, body = ["self"], ["*"], ["__dict__ = self.__dict__"]
    scope: dict[str, Any] = {"MISSING": MISSING}
    for each in fields(cls):
        parameter = value = name = each.name
        if each.default is not MISSING:
            scope[f"_{name}"], parameter = each.default, f"{name}=_{name}"
        elif each.default_factory is not MISSING:
            scope[f"_{name}"], parameter = each.default_factory, f"{name}=MISSING"
            value = f"_{name}() if {name} is MISSING else {name}"
        (keywords if each.kw_only else positional).append(parameter)
        body.append(f"__dict__[{name!r}] = {value}")
    exec(f"def __init__({', '.join(positional + keywords if keywords[1:] else positional)}): {'; '.join(body)}", scope)
    scope["__init__"].__qualname__ = f"{cls.__qualname__}.__init__"
    return scope["__init__"]


def _never_set(self: Any, name: str, value: object) -> None:
    raise FrozenInstanceError(f"cannot assign to field {name!r}")


def _never_delete(self: Any, name: str) -> None:
    raise FrozenInstanceError(f"cannot delete field {name!r}")


def _repr(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _by_value(cls: Any) -> dict[str, object]:
    compared = _getter([each.name for each in fields(cls) if each.compare])
    hashed = _getter([each.name for each in fields(cls) if each.compare and each.hash is not False])
    return {
        "__eq__": lambda self, other: (
            compared(self) == compared(other) if type(other) is type(self) else NotImplemented
        ),
        "__hash__": lambda self: hash(hashed(self)),
    }


def _getter(names: list[str]) -> Callable[[Any], tuple[Any, ...]]:
    """`attrgetter` gives a tuple only for two names or more."""
    return attrgetter(*names) if names[1:] else lambda self: tuple(getattr(self, name) for name in names)


_SHARED: dict[str, object] = {"__setattr__": _never_set, "__delattr__": _never_delete, "__repr__": _repr}
