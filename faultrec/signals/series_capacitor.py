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
LEAST_LEVEL_OVER_LOAD = 2.0  # varistors are set at 2 to 2.5 times the rated current
FIRINGS_PER_CYCLE = 16
SUREST = 7.0  # log odds: about one time in a thousand, something else shapes the waveforms
SMOOTHING_CYCLES = 0.04  # a Gaussian's σ: it keeps out the travelling waves
SETTLED_CYCLES = 0.2  # after the inception, when those have died down
FREEDOM = 10  # what a wrong account leaves is smooth, so a few cycles hold only so many independent samples
LEAST_TRANSIENT = 0.005  # of the current: any arc, and any network's ringing, leave more
REACTANCE_ERROR = 0.01  # banks are built to ±3%, and drift with temperature


def measured_capacitor(line: LineModel) -> SeriesCapacitor | None:
    """The first on the route, if no tap comes before it."""
    route = line.routes[0]
    first = next(iter(route.capacitors), None)
    return first if first and all(first.at_pu <= junction.at_pu for junction in route.junctions) else None


def with_capacitor_voltage(windows: Windows, fault: Trajectory, line: LineModel | None) -> Windows:
    """Right for a fault beyond the capacitor. Unchanged where there is none, or the record cannot give its voltage."""
    if not (line and (capacitor := measured_capacitor(line)) and _can_follow(fault)):
        return windows
    ends = fault.track.ends[fault.time_s.searchsorted(windows.time_s)]
    samples = _samples(fault, ends[-1])
    excerpt = replace(fault.waveforms, time_s=fault.waveforms.time_s[samples])
    means, errors = [], []
    for phase in range(3):
        accounts, weights = _accounts(fault, capacitor, phase, samples)
        if len(accounts) > 1:
            logs = _log_likelihoods(accounts, fault, line, phase, samples, (0, np.inf))
            weights = weights * np.exp(logs - logs.max())
        likely = weights > 1e-3 * weights.max()
        phasors = fit(excerpt, accounts[likely], ends - samples[0], fault.span.frequency_hz)[0]
        means.append(np.average(phasors, axis=0, weights=weights[likely]))
        spread = np.average(np.abs(phasors - means[-1]) ** 2, axis=0, weights=weights[likely])
        errors.append(np.sqrt(spread + np.abs(REACTANCE_ERROR * means[-1]) ** 2))
    return replace(windows, capacitor_v=np.array(means), capacitor_error=np.array(errors))


def log_odds_past_capacitor(fault: Trajectory, line: LineModel) -> float:
    """A capacitor in the fault's loop blocks the current's offset, and rings below the power frequency instead."""
    if not ((capacitor := measured_capacitor(line)) and capacitor.at_pu and _can_follow(fault)):
        return 0.0
    samples = _samples(fault, fault.track.ends[fault.steady][-1])
    changes_a = fault.changes(samples)[1]
    phase = int(np.abs(changes_a).sum(axis=1).argmax())
    if _is_injected(changes_a[phase], fault, samples):
        return 0.0
    accounts, weights = _accounts(fault, capacitor, phase, samples)
    past = _log_likelihoods(accounts, fault, line, phase, samples, (capacitor.at_pu, np.inf))
    short = _log_likelihoods(0 * accounts[:1], fault, line, phase, samples, (0, capacitor.at_pu))
    return float(np.clip(np.logaddexp.reduce(past + np.log(weights)) - short[0], -SUREST, SUREST))


def _is_injected(change_a: Floats, fault: Trajectory, samples: Indices) -> bool:
    """A test set steps from one sinusoid to the next, so its lack of ringing says nothing."""
    cycles = fault.span.frequency_hz * (fault.waveforms.time_s[samples] - fault.span.inception_s)
    angle, settled_a = 2 * np.pi * cycles[cycles > SETTLED_CYCLES], change_a[cycles > SETTLED_CYCLES]
    left = np.linalg.lstsq(np.array([np.cos(angle), np.sin(angle)]).T, settled_a)[1].sum()
    return bool(left < LEAST_TRANSIENT**2 * (settled_a @ settled_a))


def _can_follow(fault: Trajectory) -> bool:
    return fault.prefault is not None and fault.span.onset == "sudden" and not fault.waveforms.filtered


def _samples(fault: Trajectory, last: int) -> Indices:
    return np.arange(fault.span.first - fault.waveforms.cycles(0.25), last + 1)


def _accounts(fault: Trajectory, capacitor: SeriesCapacitor, phase: int, samples: Indices) -> tuple[Floats, Floats]:
    """One phase's voltage across it, a row for each protective level and each time of firing, and their weights."""
    assert fault.prefault
    waveforms, x_ohm = fault.waveforms, capacitor.x_ohm
    earlier = np.arange(max(samples[0] - waveforms.cycles(3), 0), samples[0] + 1)
    current_a = waveforms.currents[phase, samples] - fault.changes(earlier)[1][phase].mean()  # the recorder's offset
    start_v = fault.waves(-1j * x_ohm * fault.prefault.i, samples[:1])[phase, 0]
    step_rad = 2 * np.pi * fault.span.frequency_hz * waveforms.step_s
    unclipped = capacitor_volts(current_a, start_v, x_ohm, step_rad, np.array([np.inf]))
    if capacitor.protective_level_v:
        levels_v = capacitor.protective_level_v * STATED_LEVELS
    else:
        at_load_v = np.sqrt(2) * x_ohm * abs(fault.prefault.i[phase])
        levels_v = np.maximum(np.abs(unclipped).max() * UNSTATED_LEVELS, LEAST_LEVEL_OVER_LOAD * at_load_v)
    if levels_v.min() >= np.abs(unclipped).max():
        return unclipped, np.ones(1)
    rows, weights, each = [], [], np.arange(len(samples))
    for volts, level_v in zip(capacitor_volts(current_a, start_v, x_ohm, step_rad, levels_v), levels_v, strict=True):
        firings = each[np.logical_or.accumulate(np.abs(volts) >= level_v)][:: waveforms.cycles(1 / FIRINGS_PER_CYCLE)]
        rows.append(volts * (each < np.append(firings, len(each))[:, None]))
        # That the gap held is as likely as all the times of firing together.
        weights.append(np.append(np.ones(len(firings)), max(len(firings), 1)))
    return np.concatenate(rows), np.concatenate([each / each.sum() for each in weights]) / len(levels_v)


def _log_likelihoods(
    accounts: Floats, fault: Trajectory, line: LineModel, phase: int, samples: Indices, between_pu: tuple[float, float]
) -> Floats:
    """By what each leaves of the measured voltage, beyond a sinusoid, a resistance and so much of the line.

    The source behind would explain it all, as a line of negative length.
    """
    waveforms = fault.waveforms
    cycles = fault.span.frequency_hz * (waveforms.time_s[samples] - fault.span.inception_s)
    angle, width = 2 * np.pi * cycles, max(SMOOTHING_CYCLES, 0.8 / waveforms.per_cycle)
    instants = np.arange(SETTLED_CYCLES, cycles[-1] - 3 * width, SMOOTHING_CYCLES)
    smoothing = np.exp(-(((cycles[:, None] - instants) / width) ** 2) / 2)
    smoothing /= smoothing.sum(axis=0)

    own_a, zero_a = waveforms.currents[phase, samples], waveforms.currents[:, samples].mean(axis=0)
    x0_ohm, x1_ohm, _ = line.z_ohm.imag
    drop_v = np.gradient(x1_ohm * own_a + (x0_ohm - x1_ohm) * zero_a, angle) @ smoothing
    free = np.linalg.qr((np.array([np.cos(angle), np.sin(angle), own_a, zero_a]) @ smoothing).T)[0]
    left_v = (waveforms.voltages[phase, samples] - accounts) @ smoothing
    left_v, drop_v = (each - each @ free @ free.T for each in (left_v, drop_v))
    length_pu = np.clip(left_v @ drop_v / (drop_v @ drop_v + 1e-12), *between_pu)
    return np.asarray(-FREEDOM / 2 * np.log(((left_v - length_pu[:, None] * drop_v) ** 2).sum(axis=1) + 1e-12))
