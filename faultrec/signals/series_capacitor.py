"""The voltage across a series capacitor, from the current that this end sent through it.

Until its varistor conducts, that is the current's integral. From then on, a gap may fire and short it at any moment.
The right account is the one that leaves a smooth voltage at the fault, once the line's own drop is taken away too.
"""

from dataclasses import replace

import numpy as np

from faultrec.arrays import Floats, Indices
from faultrec.network.line import LineModel
from faultrec.network.route import SeriesCapacitor
from faultrec.network.varistor import capacitor_volts
from faultrec.signals.measurement import Windows
from faultrec.signals.phasors import fit
from faultrec.signals.trajectory import Trajectory

STATED_LEVELS = np.array([0.88, 0.94, 1.0, 1.06])  # the protective level is quoted at the largest current, and is soft
UNSTATED_LEVELS = 0.8 ** np.arange(12)  # of the peak that the capacitor would reach with no varistor
FIRINGS_PER_CYCLE = 16
SMOOTHING_CYCLES = 0.04  # a Gaussian's σ: it keeps out the travelling waves
SETTLED_CYCLES = 0.2  # after the inception, when those have died down
FREEDOM = 10  # what a wrong account leaves is smooth, so a few cycles hold only so many independent samples
REACTANCE_ERROR = 0.01  # banks are built to ±3%, and drift with temperature


def measured_capacitor(line: LineModel) -> SeriesCapacitor | None:
    """The first on the route, if no tap comes before it."""
    route = line.routes[0]
    first = next(iter(route.capacitors), None)
    return first if first and all(first.at_pu <= junction.at_pu for junction in route.junctions) else None


def with_capacitor_voltage(windows: Windows, fault: Trajectory, line: LineModel | None) -> Windows:
    """Right for a fault beyond the capacitor. Unchanged where there is none, or the record cannot give its voltage."""
    capacitor, waveforms, span = line and measured_capacitor(line), fault.waveforms, fault.span
    if not (line and capacitor and fault.prefault) or span.onset != "sudden" or waveforms.filtered:
        return windows
    ends = fault.track.ends[fault.time_s.searchsorted(windows.time_s)]
    samples = np.arange(span.first - waveforms.cycles(0.25), ends[-1] + 1)
    excerpt = replace(waveforms, time_s=waveforms.time_s[samples])
    means, errors = [], []
    for phase in range(3):
        accounts = _accounts(fault, capacitor, phase, samples)
        weights = _weights(accounts, fault, line, phase, samples)
        likely = weights > 1e-3 * weights.max()
        phasors = fit(excerpt, accounts[likely], ends - samples[0], span.frequency_hz)[0]
        means.append(np.average(phasors, axis=0, weights=weights[likely]))
        spread = np.average(np.abs(phasors - means[-1]) ** 2, axis=0, weights=weights[likely])
        errors.append(np.sqrt(spread + np.abs(REACTANCE_ERROR * means[-1]) ** 2))
    return replace(windows, capacitor_v=np.array(means), capacitor_error=np.array(errors))


def _accounts(fault: Trajectory, capacitor: SeriesCapacitor, phase: int, samples: Indices) -> Floats:
    """One phase's voltage across the capacitor, a row for each protective level and each time of firing."""
    assert fault.prefault
    waveforms = fault.waveforms
    current_a, step_rad = waveforms.currents[phase, samples], 2 * np.pi * fault.span.frequency_hz * waveforms.step_s
    current_a = (
        current_a - fault.changes(np.arange(max(samples[0] - waveforms.cycles(1), 0), samples[0] + 1))[1][phase].mean()
    )
    start_v = fault.waves(-1j * capacitor.x_ohm * fault.prefault.i, samples[:1])[phase, 0]
    unclipped = capacitor_volts(current_a, start_v, capacitor.x_ohm, step_rad, np.array([np.inf]))
    peak_v, level_v = np.abs(unclipped).max(), capacitor.protective_level_v
    if level_v:
        levels_v = level_v * STATED_LEVELS
    else:  # no varistor conducts under load
        levels_v = np.maximum(peak_v * UNSTATED_LEVELS, 2 * np.sqrt(2) * capacitor.x_ohm * abs(fault.prefault.i[phase]))
    if levels_v.min() >= peak_v:
        return unclipped
    clipped = capacitor_volts(current_a, start_v, capacitor.x_ohm, step_rad, levels_v)
    rows, each = [], np.arange(len(samples))
    for volts, level_v in zip(clipped, levels_v, strict=True):
        conducts = np.flatnonzero(np.abs(volts) >= level_v)
        firings = (
            conducts[0] + each[: len(each) - conducts[0] : waveforms.cycles(1 / FIRINGS_PER_CYCLE)]
            if conducts.size
            else each[:0]
        )
        rows.append(volts * (each < np.append(firings, len(each))[:, None]))
    return np.concatenate(rows)


def _weights(accounts: Floats, fault: Trajectory, line: LineModel, phase: int, samples: Indices) -> Floats:
    """By what each leaves of the measured voltage, beyond a sinusoid, a resistance and some length of the line."""
    if len(accounts) == 1:
        return np.ones(1)
    waveforms = fault.waveforms
    angle = 2 * np.pi * fault.span.frequency_hz * (waveforms.time_s[samples] - fault.span.inception_s)
    instants = np.arange(SETTLED_CYCLES, angle[-1] / (2 * np.pi) - 3 * SMOOTHING_CYCLES, SMOOTHING_CYCLES)
    width = max(SMOOTHING_CYCLES, 0.8 / waveforms.per_cycle)
    smoothing = np.exp(-(((angle[:, None] / (2 * np.pi) - instants) / width) ** 2) / 2)
    smoothing /= smoothing.sum(axis=0)

    own_a, zero_a = waveforms.currents[phase, samples], waveforms.currents[:, samples].mean(axis=0)
    x0_ohm, x1_ohm, _ = line.z_ohm.imag
    drop_v = np.gradient(x1_ohm * own_a + (x0_ohm - x1_ohm) * zero_a, angle) @ smoothing
    free = np.linalg.qr((np.array([np.cos(angle), np.sin(angle), own_a, zero_a]) @ smoothing).T)[0]
    left_v = (waveforms.voltages[phase, samples] - accounts) @ smoothing
    left_v, drop_v = (each - each @ free @ free.T for each in (left_v, drop_v))
    # The source behind would explain it all, as a line of negative length.
    length_pu = np.maximum(left_v @ drop_v / (drop_v @ drop_v + 1e-12), 0)
    squares = ((left_v - length_pu[:, None] * drop_v) ** 2).sum(axis=1) + 1e-12
    # That the gap held is as likely beforehand as all the times of firing together.
    held = accounts[:, -1] != 0
    return np.asarray((squares / squares.min()) ** (-FREEDOM / 2) / np.where(held, held.sum(), (~held).sum() + 1))
