"""Whether two records show one event from opposite ends of one line. Clocks and file names play no part."""

from dataclasses import dataclass

import numpy as np

from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.location.two_ended.alignment import AlignedEnds, clock_turn
from faultrec.network.line import model_line
from faultrec.phrases import three_figures
from faultrec.signals.measurement import Measurement, measure
from faultrec.signals.phasors import State
from faultrec.symmetrical import FAMILY, SINGLED_OUT

SAME_MOMENT_S = 0.02  # between later faults, once the first pair has fixed the clocks
SAME_FREQUENCY_HZ = 0.06  # both ends are on one system; this is what two noisy cycles can tell
MOST_FAULTS_TRIED = 4


@dataclass(frozen=True, eq=False)
class Pair(AlignedEnds):
    """With what the far end made of the fault by itself."""

    remote_fault: TerminalFault

    @property
    def loses_load(self) -> bool:
        """Whether more load went in at one end than came out at the other, as on a tapped line."""
        return _other_load(self.near, self.far) is not None


def mismatch(local: TerminalData, remote: TerminalData) -> str | None:
    """Why these are not one event from opposite ends, or None if they are."""
    matched = match_faults(local, remote)
    return matched if isinstance(matched, str) else None


def match_faults(local: TerminalData, remote: TerminalData) -> dict[int, Pair] | str:
    """The far end's view of each of this end's faults that it saw, or why the records do not belong together."""
    if refusal := _other_line(local, remote):
        return refusal
    reasons = []
    firsts = [(0, n) for n in range(len(remote.faults))] + [(n, 0) for n in range(1, len(local.faults))]
    for mine, theirs in sorted(firsts, key=sum)[:MOST_FAULTS_TRIED]:
        near, far = local.faults[mine], remote.faults[theirs]
        if refusal := _other_event(near, far):
            reasons.append(refusal)
            continue
        pair = _pair(near, far, local, remote)
        if refusal := _other_currents(pair, near, tapped=any(end.line and end.line.tapped for end in (local, remote))):
            reasons.append(refusal)
            continue
        shift_s = far.inception_s - near.inception_s
        later = {
            number: _pair(fault, other, local, remote)
            for number, fault in enumerate(local.faults)
            for other in remote.faults
            if number != mine and abs(other.inception_s - fault.inception_s - shift_s) < SAME_MOMENT_S
        }
        return later | {mine: pair}
    return reasons[0]


def _pair(near: TerminalFault, far: TerminalFault, local: TerminalData, remote: TerminalData) -> Pair:
    # Each end measured the frequency for itself; a difference would make their phasors drift apart.
    far_windows = far.windows.turned(
        np.exp(2j * np.pi * (far.frequency_hz - near.frequency_hz) * (far.windows.time_s + 0.01))
    )
    shared_s = near.windows.time_s[near.windows.time_s <= max(far.windows.time_s[-1] + 0.001, near.windows.time_s[0])]
    mine, theirs = near.windows.at(shared_s), far_windows.at(shared_s)
    roughness = mine.roughness + theirs.roughness
    here = measure(mine, near.measurement.recorded_prefault, near.measurement.levels, roughness)
    there = measure(theirs, far.measurement.recorded_prefault, far.measurement.levels, roughness)
    line = local.line or remote.line
    model = model_line(line, local.nominal_hz, line.parallel_line) if line else None
    plain = model if line and not line.series_capacitor else None
    return Pair(here, there, clock_turn(here, there, plain), model, far)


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
    if near_v and far_v and abs(np.log(near_v / far_v)) > 0.15:
        near_kv, far_kv = (three_figures(volts * 3**0.5 / 1000) for volts in (near_v, far_v))
        return f"their healthy voltages are {near_kv} and {far_kv} kV"
    if local.z1_ohm and remote.z1_ohm and abs(np.log(abs(local.z1_ohm / remote.z1_ohm))) > 0.3:
        near_ohm, far_ohm = three_figures(abs(local.z1_ohm)), three_figures(abs(remote.z1_ohm))
        return f"their settings describe different lines, of {near_ohm} and {far_ohm} Ω"
    return None


def _other_event(near: TerminalFault, far: TerminalFault) -> str | None:
    mine, theirs = near.type.answer, far.type.answer
    if mine and theirs and mine.rstrip("G") != theirs.rstrip("G"):
        return "they show faults on different phases"
    if near.direction.answer == far.direction.answer == "reverse":
        return "the fault lies behind both, so they do not face each other"
    here, there = near.measurement, far.measurement
    if here.prefault is None or there.prefault is None:
        return "they are from the same end" if _alike(here, there) else None
    if abs(near.frequency_hz - far.frequency_hz) > SAME_FREQUENCY_HZ:
        return f"the system ran at {near.frequency_hz:.2f} Hz in one and {far.frequency_hz:.2f} Hz in the other"
    same_flow = abs(_power_va(here.before) - _power_va(there.before)) < _slack_va(here, there)
    if same_flow and here.levels.healthy_v and _alike(here, there):
        return "they are from the same end: their voltages and currents are the same"
    return None


def _other_load(near: Measurement, far: Measurement) -> str | None:
    if near.prefault is None or far.prefault is None:
        return None
    if not (near.levels.healthy_v and far.levels.healthy_v):
        same = abs(near.load_a - far.load_a) <= 0.3 * max(near.load_a, far.load_a) + 3 * near.levels.least_a
        return None if same else f"they carried {near.load_a:.0f} and {far.load_a:.0f} A before the fault"
    here, there = _power_va(near.before).real, _power_va(far.before).real
    if abs(here + there) <= _slack_va(near, far):
        return None
    flows = (
        f"before the fault, {here / 1e6:.1f} MW flowed into the line at this end and {there / 1e6:.1f} MW at the other"
    )
    if abs(here - there) <= _slack_va(near, far):
        return f"{flows}, so they are from the same end or one end's CTs are reversed"
    return f"{flows}, which do not cancel; if the line has a tap, set tapped = true under [line]"


def _other_currents(pair: Pair, near: TerminalFault, tapped: bool) -> str | None:
    """Load passes through the line, and so does a healthy phase's current, wherever the fault is."""
    fault_type, other_load = near.type.answer or pair.remote_fault.type.answer, _other_load(pair.near, pair.far)
    if tapped or pair.turn is None:
        return None if tapped else other_load
    here, there = pair.midline_currents()
    if (
        np.abs(here + there).max() < 0.04 * np.abs(here - there).max()
        and near.direction.answer != pair.remote_fault.direction.answer
    ):
        return None  # the whole fault current passed through, so a load that did not was taken by a tap
    if other_load or fault_type in (None, "ABC"):
        return other_load
    healthy = (np.arange(3) == SINGLED_OUT[fault_type]) != (FAMILY[fault_type] == "AG")
    slack_a = 0.2 * (np.abs(here) + np.abs(there)) + 0.04 * max(np.abs(here).max(), np.abs(there).max())
    # With no line data, the charging current is unknown, and is at most what flowed before.
    slack_a += 3 * (pair.near.i_error + pair.far.i_error) + (0.1 if pair.line else 0.5) * max(
        pair.near.load_a, pair.far.load_a
    )
    return (
        "the healthy phases' currents do not pass from one end to the other"
        if (np.abs(here + there) > slack_a)[healthy].any()
        else None
    )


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
