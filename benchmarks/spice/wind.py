"""A type III wind farm as one doubly fed induction machine, per unit of its rating.

The two-axis model keeps both stator and rotor flux, in the stator's frame, with currents positive into the machine.
The rotor's trapped flux is what gives a fault current at the rotor's speed instead of the grid's frequency.
"""

from dataclasses import dataclass

from .circuit import Circuit, Vector
from .converters import Sensed, clip, follow, lock, sense

# Typical of a 1.5 MW machine.
STATOR_R, ROTOR_R, MUTUAL_L = 0.023, 0.016, 2.9
STATOR_L, ROTOR_L = MUTUAL_L + 0.18, MUTUAL_L + 0.16
DETERMINANT = STATOR_L * ROTOR_L - MUTUAL_L**2

ROTOR_GAIN = 0.6  # a rotor current loop of about 100 Hz
ROTOR_VOLTAGE_LIMIT = 0.4  # the converter is sized for a slip of 0.3, with a margin
CROWBAR_CURRENT = 1.8
SUPPORT_GAIN, SUPPORT_LIMIT = 2.0, 0.4  # reactive current for each unit of dip, and what the rotor can spare
GRID_SIDE_RATING = 0.3


@dataclass(frozen=True)
class DoublyFed:
    mva: float
    speed: float  # per unit of synchronous speed; inertia holds it through the fault
    crowbar_r: float
    admittance = 0j

    @property
    def control(self) -> str:
        return "type3-above-synchronous" if self.speed > 1 else "type3-below-synchronous"

    @property
    def power(self) -> float:
        return 0.9 * (self.speed / 1.2) ** 3  # the turbine's best-power curve

    def steady_current(self, voltage: complex) -> complex:
        return self.power / voltage.conjugate()

    def write(self, circuit: Circuit, node: str, voltage: complex) -> Vector:
        stator_at_rest = -self.steady_current(voltage) / self.speed  # the slip power goes through the converters
        flux_at_rest = (voltage - STATOR_R * stator_at_rest) / 1j
        rotor_at_rest = (flux_at_rest - STATOR_L * stator_at_rest) / MUTUAL_L

        sensed, stator_flux, rotor_flux = (
            sense(circuit, node, voltage),
            Vector.at(f"{node}_fs"),
            Vector.at(f"{node}_fr"),
        )
        stator = circuit.vector(f"{node}_is", (stator_flux * ROTOR_L - rotor_flux * MUTUAL_L) * (1 / DETERMINANT))
        rotor = circuit.vector(f"{node}_ir", (rotor_flux * STATOR_L - stator_flux * MUTUAL_L) * (1 / DETERMINANT))
        unit, size = lock(circuit, node, sensed.positive, voltage)
        held = rotor_at_rest * abs(voltage) / voltage
        support = clip(f"{SUPPORT_GAIN}*({abs(voltage)}-{size})", SUPPORT_LIMIT)
        wanted = circuit.vector(f"{node}_want", unit * Vector(f"{held.real}", f"{held.imag}-{support}"))

        fired = _crowbar(circuit, node, rotor)
        applied = self._rotor_side(circuit, node, wanted, rotor, rotor_flux) * f"1-{fired}"
        induced = applied - rotor * f"{ROTOR_R}+{self.crowbar_r}*{fired}" + rotor_flux * (1j * self.speed)
        circuit.vector_state(f"{node}_fs", flux_at_rest, (sensed.whole - stator * STATOR_R) * circuit.omega)
        circuit.vector_state(f"{node}_fr", ROTOR_L * rotor_at_rest + MUTUAL_L * stator_at_rest, induced * circuit.omega)
        return self._grid_side(circuit, node, sensed, unit * f"1-{fired}", voltage) - stator

    def _rotor_side(self, circuit: Circuit, node: str, wanted: Vector, current: Vector, flux: Vector) -> Vector:
        asked = wanted * ROTOR_R + flux * (1j * (1 - self.speed)) + (wanted - current) * ROTOR_GAIN
        asked = circuit.vector(f"{node}_vr", asked)
        return asked * circuit.signal(f"{node}_share", f"min(1,{ROTOR_VOLTAGE_LIMIT}/{asked.size()})")

    def _grid_side(self, circuit: Circuit, node: str, sensed: Sensed, unit: Vector, voltage: complex) -> Vector:
        at_rest = self.steady_current(voltage) * (1 - 1 / self.speed) / GRID_SIDE_RATING
        wanted = unit * (at_rest * abs(voltage) / voltage).real, Vector("0", "0")
        rate = follow(circuit, node, sensed, wanted, at_rest)
        return circuit.vector_state(f"{node}_i", at_rest, rate) * GRID_SIDE_RATING


def _crowbar(circuit: Circuit, node: str, rotor: Vector) -> str:
    """Goes from 0 to 1 within a millisecond of a rotor overcurrent, and stays there."""
    fired = f"v({node}_crowbar)"
    trigger = f"u2(50*({rotor.size()}-{CROWBAR_CURRENT}))+u2(10*({fired}-0.01))"
    return circuit.state(f"{node}_crowbar", 0, f"2000*(1-{fired})*({trigger})")
