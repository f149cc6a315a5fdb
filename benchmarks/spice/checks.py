"""Whether a run can be believed: numerical sanity for every case, and a hand calculation for the control."""

import cmath
import math

import numpy as np

from .circuit import Phasors, Reals
from .converters import PHASE_AXES
from .network import BOLTED_OHM, ENDS, Case, Run
from .wind import DoublyFed

SETTLING_CYCLES = 1  # never recorded
HAND_TOLERANCE = 0.005  # ten times what the pi sections and the time step can explain
BOUNDS = {
    "pre-fault ripple, pu": 0.002,
    "converter peak / limit": 1.25,
    "converter peak after a cycle / limit": 1.1,
    "plant oscillation or chatter, pu": 0.03,
}

A = cmath.rect(1, 2 * math.pi / 3)
FROM_SEQUENCES = np.array([[1, 1, 1], [1, A**2, A], [1, A, A**2]])


def fit(run: Run, waves: Reals, window_s: tuple[float, float], envelope: int, offset: int) -> tuple[Phasors, Reals]:
    """Each row's phasor and largest residual. `envelope` and `offset` count the terms of their polynomials."""
    inside = (run.times >= window_s[0]) & (run.times < window_s[1])
    angle = 2 * math.pi * run.case.system.frequency_hz * run.times[inside]
    ramp = np.linspace(-1, 1, len(angle))
    terms = [wave * ramp**power for power in range(envelope) for wave in (np.cos(angle), -np.sin(angle))]
    # A rotor converter at its voltage limit makes steady odd harmonics during an unbalanced fault.
    terms += [wave(order * angle) for order in (3, 5) if offset for wave in (np.cos, np.sin)]
    basis = np.array(terms + [ramp**power for power in range(offset)]).T
    weights = np.linalg.lstsq(basis, waves[:, inside].T)[0]
    return weights[0] + 1j * weights[1], np.abs(waves[:, inside].T - basis @ weights).max(axis=0)


def before_fault(run: Run, waves: Reals) -> tuple[Phasors, Reals]:
    return fit(run, waves, (SETTLING_CYCLES / run.case.system.frequency_hz, run.case.inception_s - 1e-4), 1, 0)


def late_in_fault(run: Run, waves: Reals, envelope: int = 1) -> tuple[Phasors, Reals]:
    return fit(run, waves, (run.times[-1] - 2 / run.case.system.frequency_hz, run.times[-1]), envelope, 3)


def sanity(run: Run) -> dict[str, float]:
    """The figures that BOUNDS limits."""
    ripple = max(before_fault(run, waves)[1].max() for waves in run.ends.values())
    peak = settled_peak = unrest = 0.0
    settled = run.times > run.case.inception_s + 1 / run.case.system.frequency_hz
    for bus, plant in run.case.system.plants.items():
        # A quadratic envelope follows a slow drift of size or frequency, and leaves anything faster.
        for waves in (_plant_phases(run, f"plant{bus}"), _plant_phases(run, f"plant{bus}_i")):
            unrest = max(unrest, late_in_fault(run, waves, envelope=3)[1].max())
        if not isinstance(plant, DoublyFed):
            loading = np.abs(_plant_phases(run, f"plant{bus}_i")) / plant.limit
            peak, settled_peak = max(peak, loading.max()), max(settled_peak, loading[:, settled].max())
    return dict(zip(BOUNDS, map(float, (ripple, peak, settled_peak, unrest)), strict=True))


def _plant_phases(run: Run, name: str) -> Reals:
    vector = run.nodes[f"{name}_a"] + 1j * run.nodes[f"{name}_b"]
    return np.array([(vector / axis).real for axis in PHASE_AXES])


def hand_error(run: Run) -> float:
    """The worst phasor's error, as a share of rated voltage or of that end's largest current."""
    errors = []
    for end, expected in by_hand(run.case).items():
        error = np.abs(late_in_fault(run, run.ends[end])[0] - expected)
        errors += [error[:3].max(), error[3:].max() / np.abs(expected[3:]).max()]
    return float(max(errors))


def by_hand(case: Case) -> dict[str, Phasors]:
    """Fault phasors at each end, by symmetrical components, for one distributed line between sources at p and q."""
    system, wire = case.system, case.system.conductor
    at_km = {"m": system.lines_km["pm"], "n": system.lines_km["pm"] + system.length_km}
    fault_km, total_km = at_km["m"] + case.fault.place * system.length_km, at_km["n"] + system.lines_km["nq"]
    z, y = np.array([wire.z0, wire.z1, wire.z1]), 1e-6j * np.array([wire.b0, wire.b1, wire.b1])
    gamma, surge = np.sqrt(z * y), np.sqrt(z / y)

    def thevenin(bus: str, km: float) -> tuple[Phasors, Phasors]:
        """The EMF and impedance of a source, seen through this much line."""
        source, cosh, sinh = system.sources[bus], np.cosh(gamma * km), np.sinh(gamma * km)
        behind = np.array([source.z0, source.z1, source.z1])
        divisor = cosh + behind * sinh / surge
        return np.array([0, source.emf, 0]) / divisor, (behind * cosh + surge * sinh) / divisor

    (e_p, z_p), (e_q, z_q) = thevenin("p", fault_km), thevenin("q", total_km - fault_km)
    emf, impedance = (e_p * z_q + e_q * z_p) / (z_p + z_q), z_p * z_q / (z_p + z_q)
    v_fault = emf - impedance * _fault_currents(case, emf[1], impedance[1], impedance[0])
    phasors = {}
    for end, into_line in zip(ENDS, (1, -1), strict=True):
        toward_q = (e_p - v_fault) / z_p if at_km[end] < fault_km else (v_fault - e_q) / z_q
        span = gamma * (fault_km - at_km[end])
        voltage = v_fault * np.cosh(span) + surge * toward_q * np.sinh(span)
        current = into_line * (toward_q * np.cosh(span) + v_fault * np.sinh(span) / surge)
        phasors[end] = np.concatenate([FROM_SEQUENCES @ voltage, FROM_SEQUENCES @ current * system.base_ohm])
    return phasors


def _fault_currents(case: Case, emf: complex, z1: complex, z0: complex) -> Phasors:
    """I0, I1 and I2 from the textbook connections of the sequence networks."""
    kind, phases = case.fault.type, case.fault.type.removesuffix("G")
    leg, ground = max(case.fault.r_phase_ohm, BOLTED_OHM), max(case.fault.r_ground_ohm, BOLTED_OHM)
    z1, z0 = z1 + leg, z0 + leg + 3 * ground
    if kind == "ABC":
        return np.array([0, emf / z1, 0])
    if len(phases) == 1:
        currents = np.array([1, 1, 1]) * emf / (2 * z1 + z0)
    elif kind == phases:
        currents = np.array([0, 1, -1]) * emf / (2 * z1)
    else:
        currents = np.array([-z1, z1 + z0, -z0]) * emf / (z1 * (z1 + 2 * z0))
    singled_out = phases if len(phases) == 1 else next(phase for phase in "ABC" if phase not in phases)
    turn = A ** "ABC".index(singled_out)
    return np.asarray(currents * [1 / turn, 1, turn], complex)
