"""Find a record's three-phase circuits, choose the one that the fault concerns, and check its wiring."""

from faultrec.circuits.build import choose_circuit, find_circuits
from faultrec.circuits.model import Circuit, CircuitSummary, Doubt, Phases

__all__ = ["Circuit", "CircuitSummary", "Doubt", "Phases", "choose_circuit", "find_circuits"]
