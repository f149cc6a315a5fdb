"""The conventional distance elements, mho and quadrilateral, on all six loops."""

from functools import cached_property, lru_cache

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors
from faultrec.elements.inputs import NO_Z0, healthy_volts, need_line, no_current, remembered_v1
from faultrec.elements.loops import zone_of
from faultrec.elements.model import Element, Quantity, Sector, Trace, trace
from faultrec.frozen import frozen
from faultrec.settings.model import Line, Settings
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import TO_PHASES, between_phases

FORWARD = Sector("forward", -15, 115)  # a quadrilateral's usual directional lines
RELEASED_WITHIN = 1.5  # healthy loops see a fault too, but at a larger impedance than the faulted one
TOO_LOW_TO_AIM = 0.05  # of the healthy voltage: under this a loop takes its direction from memory


@frozen(eq=False)
class SixLoops:
    """Rows are AG, BG, CG, BC, CA, AB."""

    v: Phasors
    i: Phasors
    z_ohm: Phasors
    polarising: Phasors
    too_low: Flags  # to take a direction from its own voltage
    aim_deg: Floats  # the angle of its impedance, or of the remembered voltage over its current
    released: Flags
    lacks_z0: Flags

    @cached_property
    def forward(self) -> Flags:
        return FORWARD.holds(self.aim_deg)


def six_loops(fault: Trajectory, line: Line, settings: Settings) -> SixLoops:
    return _six_loops(fault, line.z1_ohm, line.z0_ohm, settings.thresholds.min_sequence_current)


@lru_cache(maxsize=1)  # both characteristics measure the same loops, whatever their reach
def _six_loops(fault: Trajectory, z1_ohm: complex, z0_ohm: complex | None, least_i0: float) -> SixLoops:
    def both(phases: Phasors, residual: Phasors | float = 0.0) -> Phasors:
        return np.concatenate([phases + residual, between_phases(phases)])

    i0, i1, _ = fault.i
    k0 = (z0_ohm or z1_ohm) / z1_ohm - 1
    v, i = both(fault.track.v), both(fault.track.i, k0 * i0)
    ground = np.abs(i0) > least_i0 * np.abs(i1)
    z_ohm = v / i
    size_ohm = np.fmin(np.abs(z_ohm), np.inf)  # in place of NaN
    size_ohm[:3, ~ground] = np.inf
    released = size_ohm <= RELEASED_WITHIN * size_ohm.min(axis=0)
    # With two phases to ground, the leading phase's loop overreaches, so relays measure between the phases.
    two_phases = (released[:3].sum(axis=0) >= 2) & released[3:].any(axis=0)
    released[:3, two_phases] = False
    polarising = both(TO_PHASES[:, 1:2] * remembered_v1(fault))
    too_low = np.abs(v) < TOO_LOW_TO_AIM * healthy_volts(fault)
    aim_deg = np.angle(np.where(too_low, polarising / i, z_ohm), deg=True)
    return SixLoops(v, i, z_ohm, polarising, too_low, aim_deg, released, released[:3].any(axis=0) & (z0_ohm is None))


def mho(fault: Trajectory, settings: Settings) -> Trace:
    """A loop operates at reach m when Re((m·Z1·I − V)·conj(Vpol)) > 0."""
    line = need_line(fault, settings)
    loops = six_loops(fault, line, settings)
    torque = (line.z1_ohm * loops.i * loops.polarising.conj()).real
    reach = (loops.v * loops.polarising.conj()).real / torque
    # A resistive fault ahead can turn the torque negative; it lies outside every circle, but is not behind.
    ahead = (torque > 0) | loops.forward & ~loops.too_low
    return _nearest(fault, loops, np.where(torque > 0, reach, np.inf), ahead, settings)


def quadrilateral(fault: Trajectory, settings: Settings) -> Trace:
    """Under a level reactance line, between blinders parallel to the line, inside the directional lines."""
    line = need_line(fault, settings)
    loops = six_loops(fault, line, settings)
    z = loops.z_ohm
    resistance_ohm = z.real - z.imag * line.z1_ohm.real / line.z1_ohm.imag
    within = loops.forward & (np.abs(resistance_ohm) <= settings.zones.resistive_reach_ohm)
    behind = FORWARD.holds(loops.aim_deg + 180)
    return _nearest(fault, loops, np.where(within, z.imag / line.z1_ohm.imag, np.inf), ~behind, settings)


def _nearest(fault: Trajectory, loops: SixLoops, reach_pu: Floats, ahead: Flags, settings: Settings) -> Trace:
    """The released loop that needs the least reach gives the verdict."""
    reach_pu = np.where(loops.released, reach_pu, np.inf)
    operates = np.isfinite(reach_pu).any(axis=0)
    smallest = np.where(loops.released, np.abs(loops.z_ohm), np.inf).argmin(axis=0)
    chosen = np.where(operates, reach_pu.argmin(axis=0), smallest), np.arange(reach_pu.shape[1])
    z, reach = loops.z_ohm[chosen], reach_pu[chosen]
    # The directional test has already spoken, so a slightly negative reach is a fault at the terminal.
    verdicts = np.where(ahead[chosen], zone_of(np.maximum(reach, 1e-9), settings.zones), "reverse")
    return trace(
        {"r_ohm": z.real, "x_ohm": z.imag, "reach_pu": np.where(operates, reach, np.nan)},
        verdicts,
        undecided=[no_current(fault), (~np.isfinite(z), "no current flows in its loops")],
        not_applicable=[(loops.lacks_z0, NO_Z0)],
    )


_QUANTITIES = (Quantity("r_ohm", "R", "Ω"), Quantity("x_ohm", "X", "Ω"), Quantity("reach_pu", "seen at", "pu"))
MHO = Element("mho", "distance", False, _QUANTITIES, mho)
QUADRILATERAL = Element("quadrilateral", "distance", False, _QUANTITIES, quadrilateral)
