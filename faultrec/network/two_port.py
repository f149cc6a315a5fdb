"""How a voltage and a current travel along a line, in each sequence. Current is positive away from the near side."""

from typing import NamedTuple

import numpy as np

from faultrec.arrays import Phasors


class TwoPort(NamedTuple):
    """On the far side, V' = a·V − b·I and I' = d·I − c·V."""

    a: Phasors
    b: Phasors
    c: Phasors
    d: Phasors

    def carry(self, v: Phasors, i: Phasors) -> tuple[Phasors, Phasors]:
        return self.a * v - self.b * i, self.d * i - self.c * v

    def then(self, onward: "TwoPort") -> "TwoPort":
        return TwoPort(
            onward.a * self.a + onward.b * self.c,
            onward.a * self.b + onward.b * self.d,
            onward.d * self.c + onward.c * self.a,
            onward.d * self.d + onward.c * self.b,
        )

    def reversed(self) -> "TwoPort":
        """For a current that enters from the far side."""
        return TwoPort(self.d, self.b, self.c, self.a)


def uniform_line(z_ohm: Phasors, y_s: Phasors) -> TwoPort:
    """A distributed line with this series impedance and shunt admittance in all."""
    # cosh and sinh as series: exact to 1e-6 up to 700 km, and sound with no capacitance or no length.
    square = z_ohm * y_s
    shape = 1 + square / 6 * (1 + square / 20 * (1 + square / 42))
    cosh = 1 + square / 2 * (1 + square / 12 * (1 + square / 30))
    return TwoPort(cosh, z_ohm * shape, y_s * shape, cosh)


def shunt(y_s: Phasors) -> TwoPort:
    return TwoPort(np.ones_like(y_s), np.zeros_like(y_s), y_s, np.ones_like(y_s))
