"""One fault: the conclusion, beside what each element made of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from faultrec.arrays import Floats
from faultrec.conclusion.magnitudes import Measured
from faultrec.conclusion.model import Conclusion
from faultrec.conclusion.plant_response import PlantResponse
from faultrec.elements.model import ElementResult
from faultrec.elements.schemes import SchemeResult
from faultrec.signals.trajectory import Trajectory


@dataclass(frozen=True, eq=False, kw_only=True)
class Fault(Conclusion):
    """The conclusion on one fault, and what each element made of it."""

    elements: Mapping[str, ElementResult] = field(repr=False)
    disagreements: Mapping[str, str]  # by element: why its verdict differs from the conclusion
    agreements: Mapping[str, bool | None]  # by element; None where either has nothing to compare
    trajectory: Trajectory = field(repr=False)
    schemes: Mapping[str, SchemeResult] = field(default_factory=dict)  # `conventional` and `converter_aware`
    measured: Measured | None = None
    plant: PlantResponse | None = None  # where a converter plant fed the current

    def scheme_agrees(self, name: str) -> bool | None:
        """Whether it trips just when the fault was in zone 1. None where either is not settled."""
        trip = self.schemes[name].trip
        return None if trip is None or self.zone1 is None else trip == self.zone1

    @property
    def plant_dropped_out(self) -> bool:
        """Whether a plant ceased, or did not recover its power, for a fault that was not on this line.

        Where the place is undecided, a line that stayed closed while the voltage came back shows as much.
        """
        plant = self.plant
        if plant is None or self.on_line or (self.on_line is None and plant.watched_s is None):
            return False
        return plant.ceased_s is not None or plant.recovered is False

    @property
    def inception_s(self) -> float:
        """From the record's first sample."""
        return self.trajectory.span.inception_s

    @property
    def duration_s(self) -> float | None:
        """None when the fault outlasts the record."""
        end_s = self.trajectory.span.end_s
        return None if end_s is None else end_s - self.inception_s

    @property
    def time_s(self) -> Floats:
        """From inception: the time axis of every element's trace."""
        return self.trajectory.time_s
