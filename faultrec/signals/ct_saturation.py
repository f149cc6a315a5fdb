"""A saturating CT: what it did, and the current that it lost.

What it lost is its magnetising current, which depends on the core's flux alone. That flux is the integral of the
burden's voltage, so it follows from the current that was delivered. The lost part can then be fitted beside the
true current's sinusoid and offset, with nothing known of the CT.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Flags, Floats
from faultrec.signals.fault_criteria import Levels
from faultrec.signals.measurement import Windows, saturated, windows_of
from faultrec.signals.trajectory import Trajectory, follow

KNEES = np.array([12, 24, 48])  # a core's magnetising current goes as about the 20th power of its flux
LARGEST_BURDEN_ANGLE = np.radians(60)  # of electromechanical relays; leads and numerical relays are resistive
OFFSET_DECAY_CYCLES = np.array([1.0, 3.0, 9.0])  # X/R from 6 to 60
SMEARED_CYCLES = 0.15  # by the recorder's filter, at the inception
EXPLAINED = 0.25  # the fit must leave less than this of the distortion


class Saturation(NamedTuple):
    phases: Flags
    until_s: float  # from inception
    share: float  # of the windows
    restored: bool


def allow_for_saturation(fault: Trajectory, windows: Windows, levels: Levels) -> tuple[Windows, Saturation | None]:
    clipped = saturated(windows, fault.prefault, levels)
    if not clipped.any():
        return windows, None
    phases, when = np.any(clipped, axis=1), np.any(clipped, axis=0)
    until_s, restored = float(windows.time_s[when][-1]), _restored(fault, phases)
    return restored or windows, Saturation(phases, until_s, float(when.mean()), restored is not None)


def _restored(fault: Trajectory, phases: Flags) -> Windows | None:
    """The windows with the lost currents put back; None if a saturating core does not explain these phases."""
    waveforms, span = fault.waveforms, fault.span
    samples = np.arange(span.first, fault.track.ends[fault.steady][-1] + 1)
    cycles = (waveforms.time_s[samples] - span.inception_s) * span.frequency_hz
    lost = [_lost(row, cycles) for row in waveforms.currents[:, samples]]
    if any(each is None for each, clipped in zip(lost, phases, strict=True) if clipped):
        return None
    currents = waveforms.currents.copy()
    currents[:, samples] += [np.zeros(len(samples)) if each is None else each for each in lost]
    whole = follow(replace(waveforms, currents=currents), span)
    windows = windows_of(whole, whole.steady)
    added_a = np.abs(windows.i - fault.track.i[:, fault.time_s.searchsorted(windows.time_s)])
    # Real cores have hysteresis too, so what was added counts as misfit.
    return replace(windows, i_misfit=np.hypot(windows.i_misfit, added_a))


def _lost(current: Floats, cycles: Floats) -> Floats | None:
    if not current.any():
        return None
    angle, clear = 2 * np.pi * cycles, cycles > SMEARED_CYCLES
    true = np.column_stack([np.cos(angle), np.sin(angle), np.exp(-cycles[:, None] / OFFSET_DECAY_CYCLES)])

    def fitted(core: Floats) -> tuple[float, Floats]:
        """What is left over, and the current that the core took."""
        basis = np.hstack([core * clear[:, None], true])
        weights = np.linalg.lstsq(basis[clear], current[clear])[0]
        count = core.shape[1]
        return float(np.linalg.norm((current - basis @ weights)[clear])), -basis[:, :count] @ weights[:count]

    charge = (np.cumsum(current) - current / 2) * (angle[1] - angle[0])

    def under(burden: float) -> tuple[float, Floats]:
        return fitted(_core(np.cos(burden) * charge + np.sin(burden) * current))

    best = span = LARGEST_BURDEN_ANGLE / 2
    for _ in range(3):  # a sharp knee needs the angle to within a degree
        best, span = min(np.abs(best + np.linspace(-span, span, 7)), key=lambda burden: under(burden)[0]), span / 4
    left, lost = under(best)
    return lost if left < EXPLAINED * fitted(true[:, :0])[0] else None


def _core(flux: Floats) -> Floats:
    """Shapes of magnetising current. Remanence moves the knees, so each side that the flux swings to has its own."""
    flux = flux / np.abs(flux).max()
    return np.hstack([np.exp(KNEES * (side - side.max())[:, None]) for side in (flux, -flux) if side.max() > 0.25])
