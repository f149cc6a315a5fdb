"""Averaged three-wire converters, grid-following and grid-forming, per unit of their own rating.

A positive-sequence space vector turns at +ω and a negative-sequence one at -ω. Current is positive out of the plant.
"""

import cmath
import math
from dataclasses import dataclass

from .circuit import Circuit, Vector

# The plant transformer's delta winding turns the converter's phases by 30° from the line's.
PHASE_AXES = [cmath.rect(1, math.radians(30 + 120 * k)) for k in range(3)]

FILTER_X = 0.15
CURRENT_GAIN = 1.25  # with FILTER_X, a current loop of about 500 Hz
FEED_FORWARD = 0.75  # the share of a sudden voltage change that the converter follows at once
REFERENCE_LAG_S = 0.006  # a step of reactive current is done within the 20 to 30 ms that grid codes allow
PLL_GAINS = (100.0, 1000.0)  # rad/s and rad/s² for each radian of error: about 17 Hz
PLL_RANGE = 2 * math.pi * 5  # rad/s either side of nominal
CLAMP_FROM, CLAMP_R = 1.05, 20.0  # a phase this far over the limit meets this resistance, as in pulse blocking


@dataclass(frozen=True)
class Control:
    """What a grid-following converter injects during a fault."""

    k1: float = 0.0  # reactive current for each unit of voltage dip; it has priority over active current
    k2: float = 0.0  # inductive negative-sequence current for each unit of V2
    ripple: int = 0  # -1 cancels the double-frequency ripple of active power, +1 that of reactive power
    keeps_active: bool = True


CONTROLS = {
    "active": Control(),
    "reactive": Control(k1=6, keeps_active=False),
    "balanced-k2": Control(k1=2),
    "grid-code-k2": Control(k1=2, k2=2),
    "grid-code-k6": Control(k1=6, k2=6),
    "active-flat-p": Control(ripple=-1),
    "active-flat-q": Control(ripple=1),
    "reactive-flat-p": Control(k1=6, ripple=-1, keeps_active=False),
    "reactive-flat-q": Control(k1=6, ripple=1, keeps_active=False),
}


@dataclass(frozen=True)
class Sensed:
    """A terminal voltage, its sequence parts, and what neither part has caught up with yet."""

    whole: Vector
    positive: Vector
    negative: Vector
    rest: Vector


def sense(circuit: Circuit, node: str, voltage: complex) -> Sensed:
    """Split the sequences with a pair of complex filters, the equal of a dual second-order generalised integrator."""
    whole, positive, negative = Vector.at(node), Vector.at(f"{node}_v1"), Vector.at(f"{node}_v2")
    rest = whole - positive - negative
    pull = rest * (circuit.omega / math.sqrt(2))
    circuit.vector_state(f"{node}_v1", voltage, positive * (1j * circuit.omega) + pull)
    circuit.vector_state(f"{node}_v2", 0j, negative * (-1j * circuit.omega) + pull)
    return Sensed(whole, positive, negative, rest)


def rotor(circuit: Circuit, node: str) -> Vector:
    """The unit vector that leads nominal rotation by the state `angle`."""
    angle = f"{circuit.omega}*time+v({node}_angle)"
    return circuit.vector(f"{node}_unit", Vector(f"cos({angle})", f"sin({angle})"))


def lock(circuit: Circuit, node: str, positive: Vector, voltage: complex) -> tuple[Vector, str]:
    """A phase-locked loop: the unit vector along V1, and the size of V1."""
    unit, size = rotor(circuit, node), circuit.signal(f"{node}_size", positive.size())
    # The gain fades in a deep dip, where the voltage is mostly the plant's own and no guide to the grid's angle.
    error = circuit.signal(f"{node}_error", f"{(positive * unit.conjugate()).im}/max({size},0.3)")
    drift = circuit.state(f"{node}_drift", 0, f"{PLL_GAINS[1]}*{error}")
    circuit.state(f"{node}_angle", cmath.phase(voltage), clip(f"{PLL_GAINS[0]}*{error}+{drift}", PLL_RANGE))
    return unit, size


def clip(value: str, limit: float) -> str:
    return f"max({-limit},min({limit},{value}))"


def share_within(circuit: Circuit, node: str, positive: Vector, negative: Vector, limit: float) -> str:
    """The factor, at most 1, that brings the largest phase's peak down to the limit."""
    product = circuit.vector(f"{node}_product", positive * negative)
    a, b, c = ((product * axis**-2).re for axis in PHASE_AXES)
    peak_squared = f"{positive.squared()}+{negative.squared()}+2*max({a},max({b},{c}))"
    return circuit.signal(f"{node}_share", f"{limit}/sqrt(max({limit**2},{peak_squared}))")


def clamp(circuit: Circuit, node: str, limit: float) -> Vector:
    """The voltage that opposes a phase current over the limit, before the slower limiter has acted."""
    parts = []
    for number, axis in enumerate(PHASE_AXES):
        phase, edge = (Vector.at(f"{node}_i") * axis.conjugate()).re, CLAMP_FROM * limit
        excess = circuit.signal(f"{node}_over{number}", f"{phase}-{clip(phase, edge)}")
        parts.append(Vector(f"({axis.real})", f"({axis.imag})") * excess)
    return (parts[0] + parts[1] + parts[2]) * (CLAMP_R * 2 / 3)


def follow(circuit: Circuit, node: str, sensed: Sensed, wanted: tuple[Vector, Vector], at_rest: complex) -> Vector:
    """The rate of change of the filter current `i`, under a current loop given each sequence's reference."""
    spin = 1j * circuit.omega
    i1, i2 = Vector.at(f"{node}_i1"), Vector.at(f"{node}_i2")
    circuit.vector_state(f"{node}_i1", at_rest, i1 * spin + (wanted[0] - i1) * (1 / REFERENCE_LAG_S))
    circuit.vector_state(f"{node}_i2", 0j, i2 * -spin + (wanted[1] - i2) * (1 / REFERENCE_LAG_S))
    across = (i1 + i2 - Vector.at(f"{node}_i")) * CURRENT_GAIN - sensed.rest * (1 - FEED_FORWARD)
    return across * (circuit.omega / FILTER_X) + (i1 - i2) * spin


@dataclass(frozen=True)
class GridFollowing:
    mva: float
    power: float
    control: str
    limit: float = 1.2
    senses_beyond: complex = 0j  # it regulates at the far side of this impedance
    ceases_below: float = 0.0  # it gives no current while V1 is under this
    admittance = 0j

    def steady_current(self, voltage: complex) -> complex:
        current = 0j
        for _ in range(20):  # each pass gains a digit, as the drop is about a tenth of the voltage
            current = self.power / (voltage - self.senses_beyond * current).conjugate()
        return current

    def write(self, circuit: Circuit, node: str, voltage: complex) -> Vector:
        sensed, at_rest = sense(circuit, node, voltage), self.steady_current(voltage)
        v1 = sensed.positive - Vector.at(f"{node}_i1") * self.senses_beyond
        v2 = sensed.negative - Vector.at(f"{node}_i2") * self.senses_beyond.conjugate()
        v1, v2 = circuit.vector(f"{node}_seen1", v1), circuit.vector(f"{node}_seen2", v2)
        wanted = self._references(circuit, node, v1, v2, voltage - at_rest * self.senses_beyond)
        rate = follow(circuit, node, sensed, wanted, at_rest)
        rate -= clamp(circuit, node, self.limit) * (circuit.omega / FILTER_X)
        return circuit.vector_state(f"{node}_i", at_rest, rate)

    def _references(
        self, circuit: Circuit, node: str, v1: Vector, v2: Vector, voltage: complex
    ) -> tuple[Vector, Vector]:
        control = CONTROLS[self.control]
        unit, size = lock(circuit, node, v1, voltage)
        dip, unbalance, divisor = f"({abs(voltage)}-{size})", v2.size(), f"max({size},0.1)"
        reactive = circuit.signal(f"{node}_iq", clip(f"{control.k1}*{dip}", self.limit))
        left = f"max(0,{self.limit}-{control.k2}*{unbalance})"
        # The root is rounded off at zero, where its infinite slope would make the active current chatter.
        room = f"sqrt(max(0,{left}*{left}-{reactive}*{reactive})+0.0025)-0.05" if control.k1 else self.limit
        kept = "1" if control.keeps_active else f"(1-u2(({dip}+{unbalance}-0.04)/0.04))"
        active = circuit.signal(f"{node}_id", f"{kept}*min({self.power}/{divisor},{room})")
        positive = circuit.vector(f"{node}_want1", unit * Vector(active, f"(-{reactive})"))
        admittance = Vector(
            f"({control.ripple})*{active}/{divisor}", f"({control.ripple})*{reactive}/{divisor}-{control.k2}"
        )
        negative = circuit.vector(f"{node}_want2", v2 * admittance)
        share = share_within(circuit, node, positive, negative, self.limit)
        if self.ceases_below:
            share = circuit.signal(f"{node}_given", f"{share}*u2(({size}-{self.ceases_below})/0.02)")
        return positive * share, negative * share


@dataclass(frozen=True)
class GridForming:
    """A voltage behind an impedance, with frequency droop. It limits current by shrinking the voltage across it."""

    mva: float
    emf: complex
    limit: float = 1.2
    control = "grid-forming"
    impedance = 0.05 + 0.2j  # the filter, and a virtual resistance that damps the offset
    admittance = 1 / impedance
    droop = 0.02
    power_lag_s = 0.05

    def steady_current(self, voltage: complex) -> complex:
        return (self.emf - voltage) / self.impedance

    def write(self, circuit: Circuit, node: str, voltage: complex) -> Vector:
        sensed, current, at_rest = sense(circuit, node, voltage), Vector.at(f"{node}_i"), self.steady_current(voltage)
        set_point, delivered = (voltage * at_rest.conjugate()).real, (sensed.whole * current.conjugate()).re
        power = circuit.state(f"{node}_power", set_point, f"({delivered}-v({node}_power))/{self.power_lag_s}")
        circuit.state(f"{node}_angle", cmath.phase(self.emf), f"{circuit.omega * self.droop}*({set_point}-{power})")
        emf = rotor(circuit, node) * abs(self.emf)
        most = self.limit * abs(self.impedance)
        share = share_within(circuit, node, sensed.positive - emf, sensed.negative, most)
        across = (emf - sensed.whole) * share - current * self.impedance.real - clamp(circuit, node, self.limit)
        return circuit.vector_state(f"{node}_i", at_rest, across * (circuit.omega / self.impedance.imag))
