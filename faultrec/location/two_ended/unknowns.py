"""Every error and unknown of a fit, as independent standard normals that the equations ask for by name."""

from collections.abc import Hashable
from dataclasses import field, replace
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors
from faultrec.frozen import frozen

Name = tuple[Hashable, ...]  # the kind of unknown, then whose it is


class Entry(NamedTuple):
    columns: slice
    bends: tuple[float, ...]  # how far one unit takes the equations from straight; zero for a mere sum


@frozen(eq=False)
class Unknowns:
    """Each row of `values` is one trial. A name that is new gets the next columns, and is zero until they exist."""

    values: Floats
    entries: dict[Name, Entry] = field(default_factory=dict)

    @property
    def bends(self) -> Floats:
        return np.array([bend for entry in self.entries.values() for bend in entry.bends])

    def with_values(self, values: Floats) -> "Unknowns":
        return replace(self, values=values)

    def reals(self, count: int, *name: Hashable) -> Floats:
        """(trials, count)"""
        return self._columns((0.0,) * count, name)

    def phasors(self, count: int, *name: Hashable) -> Phasors:
        return self._columns((0.0,) * 2 * count, name).view(complex)

    def curved(self, error: float, *name: Hashable) -> Floats:
        """(trials, 1), times its error: an exponent, or a place, which a fit must approach in short steps."""
        return error * self._columns((error,), name)

    def factor(self, size_error: float, angle_error: float, *name: Hashable) -> Phasors:
        """(trials, 1): about 1, and never of the wrong sign however large its error."""
        errors = size_error, angle_error
        return np.asarray(np.exp((self._columns(errors, name) * errors).view(complex)))

    def of_kind(self, *kinds: str) -> Flags:
        return np.array([name[0] in kinds for name, entry in self.entries.items() for _ in entry.bends])

    def _columns(self, bends: tuple[float, ...], name: Name) -> Floats:
        if name not in self.entries:
            start = next(reversed(self.entries.values())).columns.stop if self.entries else 0
            self.entries[name] = Entry(slice(start, start + len(bends)), bends)
        found = self.values[:, self.entries[name].columns]
        return found if found.size else np.zeros((len(self.values), len(bends)))
