"""A case (a system and a fault on it) and its waveforms at the protected line's two ends, M and N."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from .circuit import BASE_MVA, GROUND, TO_PHASES, Circuit, Reals
from .converters import GridFollowing, GridForming
from .wind import DoublyFed

ENDS = "mn"
SECTION_KM = 30.0  # a pi section this long is within 0.03% of the distributed line
BOLTED_OHM = 0.01
SHUNT_PU = 1e-5  # the resistance across which a line current is read
TRANSFORMER_Z = 0.0025 + 0.1j  # on the plant's rating
HARMONIC_FILTER_Z = 1 - 33j  # 3% of the plant's rating, damped
EARLIEST_FAULT_CYCLES, FAULT_CYCLES = 5, 5.5


@dataclass(frozen=True)
class Conductor:
    """Ohms and microsiemens for each km of transposed line."""

    z1: complex
    z0: complex
    b1: float
    b0: float


@dataclass(frozen=True)
class Source:
    """A synchronous source: an EMF, per unit, behind ohms."""

    emf: complex
    z1: complex
    z0: complex


@dataclass(frozen=True)
class System:
    """The protected line joins buses m and n. Bus p, if any, is behind m, and bus q is beyond n."""

    name: str
    kv: float
    frequency_hz: float
    conductor: Conductor
    lines_km: dict[str, float]  # by the two buses' letters
    sources: dict[str, Source] = field(default_factory=dict)
    plants: dict[str, GridFollowing | GridForming | DoublyFed] = field(default_factory=dict)
    loads_mva: dict[str, complex] = field(default_factory=dict)

    @property
    def base_ohm(self) -> float:
        return self.kv**2 / BASE_MVA

    @property
    def length_km(self) -> float:
        return self.lines_km["mn"]


@dataclass(frozen=True)
class Fault:
    """Each faulted phase meets a common point through `r_phase_ohm`; that meets ground through `r_ground_ohm`."""

    type: str
    place: float  # line lengths from M. Exactly 0 or 1 is on that bus, outside the current transformers
    r_ground_ohm: float
    r_phase_ohm: float
    point_on_wave_deg: float  # after the rising zero of phase A's reference voltage

    def conductance_s(self) -> Reals:
        legs = np.array([phase in self.type for phase in "ABC"]) / max(self.r_phase_ohm, BOLTED_OHM)
        ground = ("G" in self.type) / max(self.r_ground_ohm, BOLTED_OHM)
        return np.asarray(np.diag(legs) - np.outer(legs, legs) / (legs.sum() + ground))


@dataclass(frozen=True)
class Case:
    system: System
    fault: Fault
    paper_case: str = ""  # the name of the published result that it repeats

    @property
    def inception_s(self) -> float:
        return (EARLIEST_FAULT_CYCLES + (self.fault.point_on_wave_deg - 90) % 360 / 360) / self.system.frequency_hz


@dataclass(frozen=True)
class Run:
    """`ends` holds VA, VB, VC, IA, IB, IC in rows, per unit, with current positive into the line."""

    case: Case
    nodes: dict[str, Reals]
    ends: dict[str, Reals]

    @property
    def times(self) -> Reals:
        return self.nodes["time"]


def simulate(case: Case) -> Run:
    system = case.system
    circuit = Circuit(system.frequency_hz)
    faulted = _add_lines(circuit, system, case.fault.place)
    _add_equipment(circuit, system)
    circuit.fault(faulted, case.fault.conductance_s() * system.base_ohm, case.inception_s)
    nodes = circuit.run(case.inception_s + FAULT_CYCLES / system.frequency_hz)

    def phases(node: str) -> Reals:
        return np.asarray(TO_PHASES @ [nodes[f"{node}_{mode}"] for mode in "ab0"])

    ends = {end: np.vstack([phases(end), (phases(end) - phases(f"ct{end}")) / SHUNT_PU]) for end in ENDS}
    return Run(case, nodes, ends)


def _add_lines(circuit: Circuit, system: System, place: float) -> str:
    """Returns the node that is to be faulted."""
    line, from_km = ("pm", system.lines_km.get("pm", 0)) if place < 0 else ("nq", -system.length_km)
    line, from_km = ("mn", 0) if 0 <= place <= 1 else (line, from_km)
    on_bus = place in (0, 1)
    for end in ENDS:
        circuit.branch(end, f"ct{end}", SHUNT_PU, SHUNT_PU)
    for buses, km in system.lines_km.items():
        start, stop = ("ctm", "ctn") if buses == "mn" else (buses[0], buses[1])
        if buses == line and not on_bus:
            to_fault_km = from_km + place * system.length_km
            _add_sections(circuit, system, start, "fault", to_fault_km)
            _add_sections(circuit, system, "fault", stop, km - to_fault_km)
        else:
            _add_sections(circuit, system, start, stop, km)
    return ENDS[int(place)] if on_bus else "fault"


def _add_sections(circuit: Circuit, system: System, start: str, stop: str, km: float) -> None:
    count, wire = math.ceil(km / SECTION_KM), system.conductor
    z1, z0 = (z * km / count / system.base_ohm for z in (wire.z1, wire.z0))
    half1, half0 = (2 / (1j * b * 1e-6 * km / count * system.base_ohm) for b in (wire.b1, wire.b0))
    # A resistance across each section makes losses rise with frequency, most in the earth path, as a real line's do.
    across1, across0 = 100 * z1.imag, 30 * z0.imag
    for first, last in itertools.pairwise([start, *(f"{start}{stop}{k}" for k in range(1, count)), stop]):
        circuit.branch(first, last, across1, across0)
        circuit.branch(first, last, 1 / (1 / z1 - 1 / across1), 1 / (1 / z0 - 1 / across0))
        circuit.branch(first, GROUND, half1, half0)
        circuit.branch(last, GROUND, half1, half0)


def _add_equipment(circuit: Circuit, system: System) -> None:
    for bus, source in system.sources.items():
        circuit.emf(f"emf{bus}", source.emf)
        circuit.branch(f"emf{bus}", bus, source.z1 / system.base_ohm, source.z0 / system.base_ohm)
    for bus, mva in system.loads_mva.items():
        circuit.branch(bus, GROUND, BASE_MVA / mva.conjugate(), None)
    for bus, plant in system.plants.items():
        terminal, scale = f"plant{bus}", BASE_MVA / plant.mva
        circuit.plants[terminal] = plant
        circuit.branch(terminal, GROUND, HARMONIC_FILTER_Z * scale, None)
        # Delta on the plant's side and grounded star on the line's: the transformer alone carries zero sequence.
        circuit.branch(terminal, bus, TRANSFORMER_Z * scale, None)
        circuit.branch(bus, GROUND, None, TRANSFORMER_Z * scale)
