"""Whether two records show one event from different ends of one line. Clocks and file names play no part."""

from dataclasses import replace

import numpy as np

from faultrec.arrays import Flags, Floats
from faultrec.conclusion.joint_view import JointView, View, joint_view, line_from, terminals_of
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.location.two_ended.estimator import weigh_accounts
from faultrec.location.two_ended.terminals import clock_turn
from faultrec.phrases import three_figures
from faultrec.settings.model import Line
from faultrec.signals.measurement import Measurement
from faultrec.signals.phasors import State

SAME_MOMENT_S = 0.02  # between later faults, once the first pair has fixed the clocks
SAME_FREQUENCY_HZ = 0.06  # both ends are on one system; this is what two noisy cycles can tell
SAME_VOLTAGE = 0.15  # as a logarithm: more than a line drops, and less than lies between two voltage levels
SAME_IMPEDANCE = 0.3  # as a logarithm: two ends' settings may come from different calculations
SAME_POINT_ON_WAVE = np.radians(45)  # an inception near a voltage zero is found up to 2 ms late
CT_MISMATCH = 0.02  # two class 5P CTs, with the error of the first estimate of the clocks
TAP_MISFIT = 2.0  # χ² for each degree of freedom; a tap leaves much free, so only a good fit says anything
MOST_FAULTS_TRIED = 4


def mismatch(local: TerminalData, remote: TerminalData, unstated_tap: bool = True) -> str | None:
    """Why these are not one event from two ends of a line, or None if they are.

    With `unstated_tap`, currents that do not add up are accepted where a tap explains them. That is a weaker test.
    """
    matched = match_faults(local, remote, unstated_tap)
    return matched if isinstance(matched, str) else None


def match_faults(
    local: TerminalData, remote: TerminalData, unstated_tap: bool = True
) -> dict[int, TerminalFault] | str:
    """The other end's view of each of this end's faults that it saw, or why the records do not belong together."""
    if refusal := _other_line(local, remote):
        return refusal
    reasons = []
    firsts = [(0, n) for n in range(len(remote.faults))] + [(n, 0) for n in range(1, len(local.faults))]
    for mine, theirs in sorted(firsts, key=sum)[:MOST_FAULTS_TRIED]:
        near, far = local.faults[mine], remote.faults[theirs]
        if refusal := _other_event(near, far, line_from(local, [remote])):
            reasons.append(refusal)
            continue
        pair = joint_view(View(local, near), View(remote, far))
        if not pair.line.tapped and (refusal := _other_currents(pair)) and not (unstated_tap and _fits_a_tap(pair)):
            reasons.append(refusal)
            continue
        shift_s = far.inception_s - near.inception_s
        later = {
            number: other
            for number, fault in enumerate(local.faults)
            for other in remote.faults
            if abs(other.inception_s - fault.inception_s - shift_s) < SAME_MOMENT_S
        }
        return later | {mine: far}
    return reasons[0]


def loses_load(pair: JointView) -> bool:
    """Whether more load went in at one of two ends than came out at the other, as on a tapped line."""
    return _other_load(pair) is not None


def _other_line(local: TerminalData, remote: TerminalData) -> str | None:
    if not remote.faults or not local.faults:
        return f"{'the far' if local.faults else 'this'} end's record shows no fault"
    if local.nominal_hz != remote.nominal_hz:
        return f"one is at {local.nominal_hz:g} Hz and the other at {remote.nominal_hz:g} Hz"
    if not (local.primary and remote.primary):
        return "one holds secondary values with no ratios: give ct_ratio and vt_ratio under [channels]"
    if local.miswired or remote.miswired:
        return f"the wiring of {'this' if local.miswired else 'the far'} end is in doubt"
    near_v, far_v = (end.faults[0].measurement.levels.healthy_v for end in (local, remote))
    lower = (local if near_v < far_v else remote).faults[0].measurement  # with no pre-fault data, it may be all dip
    if near_v and far_v and lower.prefault and abs(np.log(near_v / far_v)) > SAME_VOLTAGE:
        near_kv, far_kv = (three_figures(volts * 3**0.5 / 1000) for volts in (near_v, far_v))
        return f"their healthy voltages are {near_kv} and {far_kv} kV; if both are on one line, check the VT ratios"
    if terminals_of(local, [remote])[1] is None:
        return "the settings put them at the same end"
    from_tap = any(end.line and end.line.end.side == "tap" for end in (local, remote))  # whose sums are its own
    if from_tap and local.line and remote.line and local.line.layout == remote.line.layout:
        return None
    if local.z1_ohm and remote.z1_ohm and abs(np.log(abs(local.z1_ohm / remote.z1_ohm))) > SAME_IMPEDANCE:
        near_ohm, far_ohm = three_figures(abs(local.z1_ohm)), three_figures(abs(remote.z1_ohm))
        return f"their settings describe different lines, of {near_ohm} and {far_ohm} Ω"
    return None


def _other_event(near: TerminalFault, far: TerminalFault, line: Line) -> str | None:
    mine, theirs = near.type.answer, far.type.answer
    if mine and theirs and mine.rstrip("G") != theirs.rstrip("G"):
        return "they show faults on different phases"
    # A tap feeds a fault on the other circuit through both ends.
    if near.direction.answer == far.direction.answer == "reverse" and not (line.tapped and line.parallel_line):
        return "the fault lies behind both, so they do not face each other"
    here, there = near.measurement, far.measurement
    if here.prefault is None or there.prefault is None:
        return "they are from the same end" if _alike(here, there) else None
    if abs(near.frequency_hz - far.frequency_hz) > SAME_FREQUENCY_HZ:
        return f"the system ran at {near.frequency_hz:.2f} Hz in one and {far.frequency_hz:.2f} Hz in the other"
    if _same_flow(here, there) and here.levels.healthy_v and _alike(here, there):
        return "they are from the same end: their voltages and currents are the same"
    return None


def _other_load(pair: JointView) -> str | None:
    near, far = pair.local.fault.measurement, pair.remotes[0].fault.measurement
    if near.prefault is None or far.prefault is None:
        return None
    if not (near.levels.healthy_v and far.levels.healthy_v):
        same = abs(near.load_a - far.load_a) <= 0.3 * max(near.load_a, far.load_a) + 3 * near.levels.least_a
        return None if same else f"they carried {near.load_a:.0f} and {far.load_a:.0f} A before the fault"
    here, there = _power_va(near.before).real, _power_va(far.before).real
    if abs(here + there) <= _slack_va(near, far):
        return None
    # A fault through a tree or a fire may draw power for seconds before it flashes over, but only from its own phases.
    lost_w, healthy = _phase_watts(near.before) + _phase_watts(far.before), _healthy_phases(pair)
    if here + there > 0 and healthy.any() and np.abs(lost_w[healthy]).max() <= _slack_va(near, far) / 3:
        return None
    flows = (
        f"before the fault, {here / 1e6:.1f} MW flowed into the line at this end and {there / 1e6:.1f} MW at the other"
    )
    if abs(here - there) <= _slack_va(near, far):
        return f"{flows}, so they are from the same end or one end's CTs are reversed"
    return f"{flows}, which do not cancel; check the ratios or, if the line has a tap, set tapped = true under [line]"


def _other_currents(pair: JointView) -> str | None:
    """Load passes through the line, and so does a healthy phase's current, wherever the fault is."""
    other_load, ends = _other_load(pair), pair.shared.ends
    if ends.turns is None or (other_load and _same_flow(*ends.measurements.values())):
        return other_load
    here, there = ends.infeeds(ends.turns)
    if np.abs(here + there).max() < 0.04 * np.abs(here - there).max() and len(pair.directions) > 1:
        return None  # the whole fault current passed through, so a load that did not was taken by a tap
    if other_load:
        return other_load
    near, far = ends.measurements.values()
    slack_a = 0.2 * (np.abs(here) + np.abs(there)) + 0.04 * max(np.abs(here).max(), np.abs(there).max())
    # With no line data, the charging current is unknown, and is at most what flowed before.
    slack_a += 3 * (near.i_error + far.i_error) + (0.1 if pair.line_stated else 0.5) * max(near.load_a, far.load_a)
    if (np.abs(here + there) > slack_a)[_healthy_phases(pair)].any():
        return (
            "the healthy phases' currents do not pass from one end to the other; "
            "if the line has a tap, set tapped = true under [line]"
        )
    return None


def _fits_a_tap(pair: JointView) -> bool:
    """Whether one fault, begun at one instant, on the stated line with a tap anywhere on it, explains both records."""
    ends = pair.ends
    voltages = all(m.levels.healthy_v for m in ends.measurements.values())
    if not (pair.line_stated and voltages and ends.turns and "reverse" not in pair.directions):
        return False
    if _same_flow(*ends.measurements.values()):  # far more often a reversed CT than a tap that both ends feed alike
        return False
    # A fault to ground changes the current in a tap's healthy phases. Other faults may hide it, and leave so little
    # to test that only a plant, which would mislead one end alone, is worth the risk.
    here, there = ends.infeeds(ends.turns)
    noise_a = CT_MISMATCH * (np.abs(here) + np.abs(there)) + max(m.levels.least_a for m in ends.measurements.values())
    shows = (np.abs(here + there) > noise_a)[_healthy_phases(pair)].any()
    generates = sum(_power_va(m.before).real for m in ends.measurements.values()) < 0
    if not (shows or (generates and not (_fault_type(pair) or "").endswith("G"))):
        return False
    far = ends.others[0]
    if abs(pair.inception_gap(far, ends.turns[far])) > 2 * SAME_POINT_ON_WAVE:
        return False
    best = weigh_accounts(ends, replace(pair.line, tapped=True), _fault_type(pair), 1.0, most_doubts=0).best
    turn = complex(clock_turn(ends, best.unknowns, far)[0, 0])
    return best.misfit < TAP_MISFIT and abs(pair.inception_gap(far, turn)) < SAME_POINT_ON_WAVE


def _fault_type(pair: JointView) -> str | None:
    return max((view.fault.type.answer or "" for view in pair.views.values()), key=len) or None


def _healthy_phases(pair: JointView) -> Flags:
    return np.array([phase not in (_fault_type(pair) or "ABC") for phase in "ABC"])


def _phase_watts(state: State) -> Floats:
    return np.asarray((state.v * state.i.conj()).real)


def _same_flow(near: Measurement, far: Measurement) -> bool:
    return abs(_power_va(near.before) - _power_va(far.before)) < _slack_va(near, far)


def _slack_va(near: Measurement, far: Measurement) -> float:
    """Losses and CT errors at load come to a few per cent, and a recorder resolves only so much."""
    unresolved = 1.5 * near.levels.healthy_v * (near.levels.least_a + far.levels.least_a)
    return 0.04 * (abs(_power_va(near.before)) + abs(_power_va(far.before))) + unresolved


def _power_va(state: State) -> complex:
    return complex((state.v * state.i.conj()).sum())


def _alike(near: Measurement, far: Measurement) -> bool:
    """Two recorders at one end differ only by their instruments."""
    return all(
        np.abs(np.abs(a) - np.abs(b)).max() <= 0.04 * np.abs(a).max() for a, b in ((near.v, far.v), (near.i, far.i))
    )
