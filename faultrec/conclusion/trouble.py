"""Trouble with the measurement, or with the line, that a location has to allow for."""

import numpy as np

from faultrec.arrays import Floats
from faultrec.conclusion.measurement import saturated
from faultrec.conclusion.model import Caution
from faultrec.conclusion.sighting import FaultSighting
from faultrec.signals.trajectory import Trajectory

CVT_OFFSET = 0.01  # of the voltage's drop: the line's own offset is far smaller


def instrument_cautions(seen: FaultSighting, fault: Trajectory) -> list[Caution]:
    cautions = []
    clipped = saturated(seen.windows, seen.measurement.prefault)
    if clipped.any():
        labels = "ACB" if fault.waveforms.rotation == "ACB" else "ABC"
        phases = " and ".join(sorted(labels[phase] for phase in np.flatnonzero(clipped.any(axis=1))))
        until_ms = 1000 * seen.windows.time_s[clipped.any(axis=0)][-1]
        remedy = (
            "no window is free of it, so the interval is wider"
            if clipped.any(axis=0).all()
            else "the conclusion leans on the cleaner windows"
        )
        cautions.append(
            Caution("ct_saturation", f"CT saturation on phase {phases}, seen until {until_ms:.0f} ms: {remedy}.")
        )
    if _cvt_transient(seen, fault):
        message = "The voltage has a slow transient after it drops, as from a capacitive voltage transformer: the conclusion leans on the later windows."
        cautions.append(Caution("cvt_transient", message))
    return cautions


def shows_series_capacitor(seen: FaultSighting) -> bool:
    """For a fault ahead: a strong source that is not inductive, in a sequence that no converter shapes."""
    m = seen.measurement
    if seen.direction.answer != "forward" or not m.prefault:
        return False
    angles_deg = np.angle(-m.dv * m.di.conj(), deg=True)
    capacitive = (
        (angles_deg < 10)
        & (angles_deg > -120)
        & (np.abs(m.dv) > 0.01 * m.levels.healthy_v)
        & (np.abs(m.di) > 0.2 * np.abs(m.di).max())
    )
    strong = np.abs(m.di[1:]).min() > max(m.load_a, 0.6 * np.abs(m.di[1:]).max())
    return bool((capacitive[0] and strong) or (capacitive[1:].all() and strong))


def _cvt_transient(seen: FaultSighting, fault: Trajectory) -> bool:
    """A CVT's stored energy leaves as an offset that dies within a cycle or so, which the currents do not account for."""
    m, waveforms = seen.measurement, fault.waveforms
    drop_v = np.sqrt(2) * np.abs(m.v - m.before.v).max()
    if not m.prefault or drop_v < 0.2 * m.levels.healthy_v:
        return False
    start = fault.span.first + waveforms.cycles(0.25)
    offset_v, offset_a = (
        _cycle_mean(samples[:, start:], waveforms.per_cycle) for samples in (waveforms.voltages, waveforms.currents)
    )
    # An offset current drops a voltage of its own, across some tenth of the source's reactance.
    explained_v = (
        0.1
        * np.abs(offset_a).max()
        * min(np.abs(m.dv).max() / np.abs(m.di).max(), np.abs(m.v).max() / np.abs(m.i).max())
    )
    return bool(np.abs(offset_v).max() > CVT_OFFSET * drop_v + explained_v)


def _cycle_mean(samples: Floats, per_cycle: float) -> Floats:
    weights = np.clip(per_cycle - np.arange(min(samples.shape[1], int(per_cycle) + 1)), 0, 1)
    return np.asarray(samples[:, : len(weights)] @ weights / per_cycle)
