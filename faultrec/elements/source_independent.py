"""Distance from D1/D2, with the fault current's angle taken from the networks that converters leave homogeneous.

S. Paladhi, J. R. Kurre, A. K. Pradhan, "Source-Independent Zone-1 Protection for Converter-Dominated Power
Networks".
"""

import numpy as np

from faultrec.elements.inputs import no_current
from faultrec.elements.loops import faulted_loops, project, zone_of
from faultrec.elements.model import Element, Quantity, Trace, trace
from faultrec.settings.model import Settings
from faultrec.signals.trajectory import Trajectory


def replay(fault: Trajectory, settings: Settings) -> Trace:
    loops = faulted_loops(fault, settings)
    (v0, v1, v2), (i0, i1, i2), z1 = loops.v, loops.i, loops.z1_ohm
    vr = loops.by_family(ag=v0 + v1 + v2, bc=v1 - v2, bcg=v2 - v0, abc=v1)
    ir = loops.by_family(ag=i0 + i1 + i2 + loops.k0 * i0, bc=i1 - i2, bcg=i2 - loops.z0_ohm / z1 * i0, abc=i1)
    along = loops.by_family(ag=i0, bc=np.where(loops.passes_i2(settings), -i2, v2 / z1), bcg=-i0, abc=i1)
    found = project(vr, ir, along, z1, settings.zones.reach_pu[0])
    return trace(
        found.values,
        zone_of(found.location_pu, settings.zones),
        undecided=[no_current(fault), loops.no_type, found.ill_conditioned],
        not_applicable=[loops.missing_z0("AG", "BCG")],
    )


ELEMENT = Element(
    "source_independent",
    "distance",
    published=True,
    quantities=(
        Quantity("d1_ohm", "D1", "Ω"),
        Quantity("d2_ohm", "D2", "Ω"),
        Quantity("ratio", "D1/D2"),
        Quantity("location_pu", "x", "pu", in_table=False),
    ),
    replay=replay,
)
