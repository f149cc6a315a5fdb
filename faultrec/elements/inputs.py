"""The inputs that elements need, each refused in the same words when it is missing."""

import cmath
import math
from functools import lru_cache

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.elements.model import Block, NotApplicable
from faultrec.settings.model import Line, Settings
from faultrec.signals.phasors import State, track_phasors
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import sequences

USUAL_LINE_ANGLE_DEG = 75.0  # overhead lines lie between about 60° and 87°
MEMORY_CYCLES = 5.0  # a relay's remembered voltage fades over a few cycles
NO_Z0 = "needs Z0 for a ground fault: give r0_ohm and x0_ohm under [line] in faultrec.toml, or --z0"


def need_voltages(fault: Trajectory) -> None:
    if not fault.waveforms.has_voltages:
        raise NotApplicable("needs voltages: if the record has them, name them under [channels] in faultrec.toml")


def need_phase_currents(fault: Trajectory) -> None:
    if not fault.waveforms.has_phase_currents:
        raise NotApplicable("needs the phase currents, and the record has only their residual")


def need_raw_samples(fault: Trajectory) -> None:
    if fault.waveforms.filtered:
        raise NotApplicable("needs raw samples, and the record is filtered or has under eight a cycle")


def need_prefault(fault: Trajectory) -> State:
    if fault.prefault is None:
        raise NotApplicable("needs a healthy cycle before the fault, which the record does not have")
    return fault.prefault


def need_line(fault: Trajectory, settings: Settings) -> Line:
    need_voltages(fault)
    need_phase_currents(fault)
    if settings.line is None:
        raise NotApplicable("needs line data: give [line] in faultrec.toml (see faultrec init), or --z1 and --z0")
    if settings.line.primary != fault.waveforms.primary:
        raise NotApplicable(
            "needs the record and the line in the same ohms: give ct_ratio and vt_ratio under [channels]"
        )
    need_zero_sequence(fault.waveforms.has_v0, fault.waveforms.has_i0)
    return settings.line


def need_zero_sequence(has_v0: bool = True, has_i0: bool = True) -> None:
    if not has_v0:
        raise NotApplicable("needs V0, which line-to-line voltages do not carry")
    if not has_i0:
        raise NotApplicable("needs I0, which two CTs do not give")


def line_angle_deg(settings: Settings, zero_sequence: bool = False) -> float:
    line = settings.line
    z_ohm = line and (line.z0_ohm if zero_sequence else line.z1_ohm)
    return math.degrees(cmath.phase(z_ohm)) if z_ohm else USUAL_LINE_ANGLE_DEG


@lru_cache(maxsize=1)  # as below: several elements ask for it
def healthy_volts(fault: Trajectory) -> Floats:
    """The pre-fault |V1|, or failing that the highest phase voltage at each instant."""
    if fault.prefault is None:
        return np.asarray(np.abs(fault.track.v).max(axis=0))
    return np.full(len(fault.time_s), abs(sequences(fault.prefault.v)[1]))


@lru_cache(maxsize=1)
def noise_a(fault: Trajectory) -> float:
    """RMS, just before the fault, or in its first window if the data begin there. Its phasors are well under this."""
    ends = np.array([fault.span.first - fault.waveforms.cycles(0.1), fault.track.ends[0]])
    return float(track_phasors(fault.waveforms, ends, fault.span.frequency_hz).i_misfit.min())


@lru_cache(maxsize=1)
def no_current(fault: Trajectory) -> Block:
    return np.abs(fault.track.i).max(axis=0) <= 2 * noise_a(fault), "no current flows"


@lru_cache(maxsize=1)
def remembered_v1(fault: Trajectory) -> Phasors:
    """V1 with a fading memory of its pre-fault value."""
    if fault.prefault is None:
        return np.asarray(fault.v[1])
    memory = np.exp(-fault.time_s * fault.waveforms.nominal_hz / MEMORY_CYCLES)
    return np.asarray(fault.v[1] - fault.dv[1] * memory)


def degrees_from(reference: Phasors, phasor: Phasors) -> Floats:
    """∠phasor − ∠reference, from −180° to 180°."""
    return np.asarray(np.angle(phasor * reference.conj(), deg=True))
