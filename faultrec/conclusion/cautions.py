"""Trouble with the measurement that a location has to allow for."""

from collections.abc import Callable

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.conclusion.model import Caution
from faultrec.conclusion.terminal_data import TerminalFault
from faultrec.phrases import listed
from faultrec.signals.trajectory import Trajectory

CVT_OFFSET = 0.035  # of the voltage's drop: a CVT gives up to a tenth, and the network's own ringing a few per cent


def instrument_cautions(seen: TerminalFault, fault: Trajectory) -> list[Caution]:
    cautions = []
    if saturation := seen.saturation:
        labels = "ACB" if fault.waveforms.rotation == "ACB" else "ABC"
        names = sorted(labels[phase] for phase in np.flatnonzero(saturation.phases))
        phases = f"phase{'s' * (len(names) > 1)} {listed(names)}"
        if saturation.restored:
            remedy = "the conclusion puts back the lost current, from a fit of the core's flux"
        elif saturation.share < 1:
            remedy = "the conclusion leans on the cleaner windows"
        else:
            remedy = "no window is free of it, so the interval is wider"
        message = f"CT saturation on {phases}, seen until {1000 * saturation.until_s:.0f} ms: {remedy}."
        cautions.append(Caution("ct_saturation", message))
    if _cvt_transient(seen, fault):
        message = (
            "The voltage has a slow transient after it drops, "
            "as from a capacitive voltage transformer: the conclusion leans on the later windows."
        )
        cautions.append(Caution("cvt_transient", message))
    return cautions


def _cvt_transient(seen: TerminalFault, fault: Trajectory) -> bool:
    """A CVT's stored energy leaves as an offset in the voltage that the current's own offset does not account for."""
    m, waveforms = seen.measurement, fault.waveforms
    moved_v = np.abs(m.v - m.before.v)
    phase, drop_v = moved_v.argmax(), np.sqrt(2) * moved_v.max()
    start = fault.span.first + waveforms.cycles(0.25)
    if not m.prefault or drop_v < 0.2 * m.levels.healthy_v or start + waveforms.cycles(1.2) > fault.span.last_steady:
        return False
    steps = np.arange(int(waveforms.per_cycle) + 3)
    weights = np.clip(waveforms.per_cycle - steps + 1, 0, 1) * (steps > 0) / waveforms.per_cycle
    during, before = start + steps, start - waveforms.cycles(1.4) + steps
    offset_v = (waveforms.voltages[:, during] - waveforms.voltages[:, before]) @ weights
    if abs(offset_v[phase]) <= CVT_OFFSET * drop_v:
        return False
    currents, standing = waveforms.currents[:, during], waveforms.currents[:, before]
    offset_a = (currents - standing) @ weights
    slope_a = (
        currents @ (np.roll(weights, 1) - np.roll(weights, -1)) * waveforms.per_cycle / (4 * np.pi)
    )  # di/dt over ω

    def across(z_ohm: Phasors, part: Callable[[Floats], Floats]) -> Floats:
        return np.asarray(z_ohm.real * part(offset_a) + z_ohm.imag * part(slope_a))

    # Either side of the relay may serve as the R and L, since a converter is neither.
    z_ohm = m.dv / (m.di + m.levels.least_a)
    by_source = across(z_ohm[:1], lambda x: x.mean(keepdims=True)) + across(z_ohm[1:2], lambda x: x - x.mean())
    by_loop = across(m.v / (m.i + m.levels.least_a), lambda x: x)
    unexplained_v = min(abs(offset_v[phase] - explained[phase]) for explained in (by_source, by_loop))
    return bool(unexplained_v > CVT_OFFSET * drop_v)
