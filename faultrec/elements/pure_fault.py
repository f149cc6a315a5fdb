"""Distance from D1 and D2, with the fault current's angle taken from the pure-fault network.

J. R. Kurre, S. Paladhi, A. K. Pradhan, "Line Protection Challenges and Its Mitigation in a New Grid Scenario".
"""

from faultrec.elements.inputs import degrees_from, need_prefault, no_current
from faultrec.elements.loops import faulted_loops, project, zone_of
from faultrec.elements.model import Element, Quantity, Trace, pick, trace
from faultrec.settings.model import Settings
from faultrec.signals.trajectory import Trajectory


def replay(fault: Trajectory, settings: Settings) -> Trace:
    loops = faulted_loops(fault, settings)
    need_prefault(fault)
    (v0, v1, v2), (i0, i1, i2), z1 = loops.v, loops.i, loops.z1_ohm
    vr = loops.by_family(ag=v0 + v1 + v2, bc=v1 - v2, bcg=v1 - v2, abc=v1)
    ir = loops.by_family(ag=i0 + i1 + i2 + loops.k0 * i0, bc=i1 - i2, bcg=i1 - i2, abc=i1)
    # The paper's (1 + Zs/Z1)·ΔI, without dividing by a current that a converter may hold at zero.
    _, f1, f2 = loops.di - loops.dv / z1
    along = loops.by_family(ag=f1, bc=f1, bcg=f1 - f2, abc=f1)
    found = project(vr, ir, along, z1, settings.zones.reach_pu[0])

    zones = zone_of(found.location_pu, settings.zones)
    printed = (found.d1_ohm > 0) & (found.d2_ohm > found.d1_ohm)
    return trace(
        found.values | {"deviation_deg": degrees_from(ir, along)},
        zones,
        undecided=[no_current(fault), loops.no_type, found.ill_conditioned],
        not_applicable=[loops.missing_z0("AG")],
        remarks=pick(
            [((zones == "zone1") & ~printed, "D2 is negative, so the paper's printed rule would not trip")], ""
        ),
    )


ELEMENT = Element(
    "pure_fault",
    "distance",
    published=True,
    quantities=(
        Quantity("d1_ohm", "D1", "Ω"),
        Quantity("d2_ohm", "D2", "Ω"),
        Quantity("ratio", "D1/D2", in_table=False),
        Quantity("deviation_deg", "deviation α", "°"),
        Quantity("location_pu", "x", "pu", in_table=False),
    ),
    replay=replay,
)
