"""The factor between secondary and primary ohms."""

from typing import NamedTuple

from faultrec.settings.stated import Stated


class Ratios(NamedTuple):
    ct: Stated | None
    vt: Stated | None
    doubts: tuple[str, ...] = ()

    @property
    def primary_per_secondary_ohm(self) -> float | None:
        return float(self.vt.value / self.ct.value) if self.ct and self.vt else None
