"""Three CTs wired backwards make a fault ahead read as one behind. These facts do not rest on their polarity.

Each has an innocent explanation by itself, so one casts doubt on the direction and it takes two to overturn it.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.phrases import listed
from faultrec.settings.model import Line
from faultrec.signals.fault_criteria import BALANCED, DEAD, OPEN, OVERCURRENT, Levels
from faultrec.signals.first_wave import CLEAR_ENERGY, first_wave_energy
from faultrec.signals.phasors import State, track_phasors, window_length
from faultrec.signals.trajectory import Trajectory
from faultrec.symmetrical import between_phases, sequences

# Innocent, in turn: a dead bus energised from the line; another breaker that cleared in the same instant; an
# unstated tap or capacitor.
Fact = Literal["dead_before", "ended_with_opening", "source_within_line"]

_WORDS: dict[Fact, str] = {
    "dead_before": "it began when a dead line was closed",
    "ended_with_opening": "it ended when this breaker opened",
    "source_within_line": "its source lies nearer than the far end of the line",
}

POWER_ANGLE_DEG = 55.0  # between a bolted fault's and a resistive one's
CLEARLY = 0.5  # a cosine: within 60° of the middle of its side
COLLAPSED_V = 0.02  # of the healthy voltage: less gives no angle
UNTRANSPOSED = 0.1  # how far a loop's impedance may lie under the line's, beside the error in the data
LIKE_A_LINE_DEG = 35.0  # from the line's angle: a passive source, and no converter's control
STRONG_SEQUENCE = 0.3  # of the largest: unequal CTs and an untransposed line give far less
AT_TERMINAL, RESISTIVE_DEG = 0.1, 30  # of the line's reactance; and less lag than any length of line gives
SAG_KEPT = 0.5  # of its depth: a voltage that moves less as the breaker opens is still held by the fault


def in_words(facts: tuple[Fact, ...]) -> str:
    return listed(_WORDS[fact] for fact in facts)


def reversed_by(faults: Sequence[Trajectory], levels: Levels, line: Line | None) -> tuple[Fact, ...]:
    """The facts that prove the CTs reversed, or none."""
    facts = max((facts_against_reverse(fault, levels, line) for fault in faults), key=len, default=())
    return facts if len(facts) > 1 else ()


def facts_against_reverse(fault: Trajectory, levels: Levels, line: Line | None) -> tuple[Fact, ...]:
    """What puts ahead a fault that reads as behind, from its start to its end."""
    span, waveforms, track = fault.span, fault.waveforms, fault.track
    if not (levels.healthy_v and waveforms.has_phase_currents) or span.vt_failed or span.onset == "evolved":
        return ()
    late = track.at(int(np.searchsorted(track.ends[:-1], span.last - waveforms.cycles(0.5))))
    if not _reads_reverse(late, span.prefault, levels):
        return ()
    during = State(track.v[:, fault.steady].mean(axis=1), track.i[:, fault.steady].mean(axis=1))
    if np.abs(during.i).max() < levels.loaded_a or not _reads_reverse(during, span.prefault, levels):
        return ()
    # A series capacitor can turn the phasors round with no fault in the wiring, but not the first wave.
    if (line and line.series_capacitor) or (span.prefault and (first_wave_energy(fault) or 0) < -CLEAR_ENERGY):
        return ()
    facts: dict[Fact, bool] = {
        "dead_before": _dead_before(fault, during, levels),
        "ended_with_opening": _ended_with_opening(fault, late, levels),
        "source_within_line": line is not None and _source_within_line(fault, during, levels, line),
    }
    found = tuple(fact for fact, holds in facts.items() if holds)
    if found == ("ended_with_opening",) and not _on_line_if_turned(during, levels, line):
        return ()
    return found


def _reads_reverse(state: State, prefault: State | None, levels: Levels) -> bool:
    """By the power that the fault draws, which machines and converters alike send toward it."""
    v1, di1 = sequences(state.v)[1], sequences(state.i - (prefault.i if prefault else 0))[1]
    if abs(v1) < COLLAPSED_V * levels.healthy_v:
        v1 = sequences(prefault.v)[1] if prefault else 0j
    return bool(v1 and np.cos(np.angle(v1 * np.conj(di1)) - np.radians(POWER_ANGLE_DEG)) < -CLEARLY)


def _dead_before(fault: Trajectory, during: State, levels: Levels) -> bool:
    """The faulted pole was seen to be open, not merely idle, and carried nothing until the fault."""
    waveforms, span, phase = fault.waveforms, fault.span, np.abs(during.i).argmax()
    if span.onset != "switched_on":
        return False
    ends = np.array([span.first - waveforms.cycles(0.5), span.last + 2 * window_length(waveforms)])
    around = track_phasors(waveforms, ends, span.frequency_hz)
    if not around.ends.size or around.ends[0] != ends[0] or abs(around.i[phase, 0]) > levels.clear_a:
        return False
    live = np.abs(around.v).min(axis=0) > DEAD * levels.healthy_v
    return bool(live[0] or not live[-1])  # a line that stays live afterwards was energised from its far end


def _ended_with_opening(fault: Trajectory, late: State, levels: Levels) -> bool:
    """No load flowed again before the pole opened, and the sag did not outlast it."""
    waveforms, span, phase = fault.waveforms, fault.span, np.abs(late.i).argmax()
    start, half = span.last + waveforms.cycles(0.3), waveforms.cycles(0.5)
    after = slice(start, start + half)
    if span.end_s is None or span.evolves or waveforms.usable[after].sum() < half:
        return False
    load_a = abs(span.prefault.i[phase]) if span.prefault else abs(late.i[phase])
    if waveforms.currents[phase, after].std() > max(OPEN * load_a, levels.clear_a):
        return False
    volts = _phasors(waveforms.voltages[:, after], waveforms.time_s[after], span.frequency_hz)
    was_v, is_v = np.abs([_loops(late.v), _loops(volts)])
    return bool(np.abs(is_v - was_v).max() > SAG_KEPT * (levels.healthy_v - was_v.min()) > 0)


def _phasors(samples: Floats, time_s: Floats, frequency_hz: float) -> Phasors:
    """From half a cycle, with a constant for a trapped charge."""
    turns = 2 * np.pi * frequency_hz * time_s
    cosine, sine, _ = np.linalg.lstsq(np.transpose([np.cos(turns), np.sin(turns), turns**0]), samples.T)[0]
    return np.asarray((cosine - 1j * sine) / np.sqrt(2))


def _loops(phases: Phasors) -> Phasors:
    """Each phase to ground, then each pair, on one scale."""
    return np.append(phases, between_phases(phases) / np.sqrt(3))


def _source_within_line(fault: Trajectory, during: State, levels: Levels, line: Line) -> bool:
    """Current for a fault behind comes through the whole line, so ΔV/ΔI cannot be less than the line's impedance."""
    prefault, waveforms = fault.prefault, fault.waveforms
    if line.tapped:
        return False
    dv, di = (
        sequences(during.v - (prefault.v if prefault else 0)),
        sequences(during.i - (prefault.i if prefault else 0)),
    )
    lines_ohm = {2: (line.z1_ohm, line.z1_error)}
    if line.z0_ohm and waveforms.has_v0 and waveforms.has_i0:
        lines_ohm[0] = line.z0_ohm, line.z0_error
    if prefault and abs(di[2]) < BALANCED * abs(di[1]) and abs(di[1]) > OVERCURRENT * np.abs(prefault.i).max():
        lines_ohm[1] = lines_ohm[2]
    shares = (
        (dv[sequence] / di[sequence] / z_ohm, error)
        for sequence, (z_ohm, error) in lines_ohm.items()
        if abs(di[sequence]) > STRONG_SEQUENCE * np.abs(di).max() and abs(dv[sequence]) > COLLAPSED_V * levels.healthy_v
    )
    return any(
        abs(share) < 1 - UNTRANSPOSED - error and abs(np.angle(share, deg=True)) < LIKE_A_LINE_DEG
        for share, error in shares
    )


def _on_line_if_turned(during: State, levels: Levels, line: Line | None) -> bool:
    """Not at the terminal, where bus protection opens this breaker with the others; nor past the line's end."""
    v, i = _faulted_loop(during, line)
    loop_ohm = -v / i
    if line is None:
        return bool(abs(v) > AT_TERMINAL * levels.healthy_v and np.angle(loop_ohm, deg=True) > RESISTIVE_DEG)
    least_ohm = max(AT_TERMINAL * line.z1_ohm.imag, loop_ohm.real * np.tan(np.radians(RESISTIVE_DEG)))
    return bool(least_ohm < loop_ohm.imag < (1 + UNTRANSPOSED) * line.z1_ohm.imag)


def _faulted_loop(during: State, line: Line | None) -> tuple[complex, complex]:
    """The voltage and the current of the loop whose voltage is lowest."""
    k0 = (line.z0_ohm - line.z1_ohm) / line.z1_ohm if line and line.z0_ohm else 0
    v, i = _loops(during.v), _loops(during.i + k0 * during.i.mean())
    loop = np.abs(v).argmin()
    return complex(v[loop]), complex(i[loop]) or 1e-9
