"""Reduce an open record to its `EndIdentity`."""

import hashlib
from typing import Literal

import numpy as np

from faultrec.audit.duplicates import Sketch
from faultrec.audit.end_identity import EndIdentity
from faultrec.audit.inputs import seconds
from faultrec.conclusion.terminal_data import TerminalData
from faultrec.end import End
from faultrec.settings.model import Line
from faultrec.settings.reading import fold
from faultrec.signals.phasors import State, track_phasors, window_length

FLOW_ERROR = 0.05  # of the apparent power: half the line's losses, and one end's CTs at load


def identify(end: End, terminal: TerminalData, sketch: Sketch) -> EndIdentity:
    record, line = end.record, end.settings.line
    shows, time_s = _first_sign(end)
    start_s = seconds(record.start)
    identity = EndIdentity(
        path=record.path,
        station=record.station.strip(),
        recorder=record.recorder.strip(),
        line_name=fold(end.settings.line_name or "") or None,
        z1_ohm=abs(line.z1_ohm) if line and line.primary and not line.tapped else None,
        moment_s=None if start_s is None else start_s + float(time_s),
        fault_a=0.0,
        shows=shows,
        circuit=end.circuit.name,
        start_s=start_s,
        trigger_s=None if start_s is None or record.trigger_s is None else round(start_s + record.trigger_s, 6),
        utc_offset_s=record.utc_offset_s,
        tapped=bool(line and line.tapped),
        terminal=_terminal(line),
        digest=hashlib.sha256(sketch.shape.encode() + sketch.outline).hexdigest()[:6],
        samples=len(record.time_s),
        filtered=bool(end.detection.waveforms.filtered),
    )
    if not end.trajectories:
        return _with_load(identity, end, _first_state(end))
    fault, seen = end.trajectories[0], terminal.faults[0].measurement
    return _with_load(identity, end, fault.prefault)._replace(
        fault_a=float(np.nan_to_num(np.abs(fault.track.i[:, fault.steady])).max(axis=0).mean()),
        phases=(terminal.faults[0].type.answer or "").rstrip("G") or None,
        frequency_hz=float(fault.span.frequency_hz) if fault.prefault else None,
        closed_onto_fault=bool(fault.span.onset != "unseen" and _carried_nothing(end, fault.span.first)),
        several_faults=len(end.trajectories) > 1,
        sagged_pu=float(np.abs(seen.v).min() / seen.levels.healthy_v) if seen.levels.healthy_v else None,
    )


def _first_sign(end: End) -> tuple[Literal["fault", "opening", "nothing"], float]:
    if end.trajectories:
        return "fault", end.trajectories[0].span.inception_s
    for each in end.detection.disturbances:
        if each.kind in ("breaker_opening", "open_pole"):
            return "opening", each.time_s
    return "nothing", end.record.trigger_s or 0.0


def _carried_nothing(end: End, first: int) -> bool:
    """Over the cycle that ends a cycle before this sample."""
    waveforms = end.detection.waveforms
    cycle = window_length(waveforms)
    before = waveforms.currents[:, max(first - 2 * cycle, 0) : max(first - cycle, 0)]
    return bool(before.size and before.std(axis=1).max() < end.detection.levels.least_a)


def _terminal(line: Line | None) -> str | None:
    if not (line and line.layout and line.layout.taps and line.end.listed):
        return None
    return f"tap {line.end.tap}" if line.end.side == "tap" else line.end.side


def _first_state(end: End) -> State | None:
    waveforms = end.detection.waveforms
    track = track_phasors(waveforms, np.array([window_length(waveforms) - 1]), waveforms.nominal_hz)
    return track.at(0) if len(track.ends) else None


def _with_load(identity: EndIdentity, end: End, state: State | None) -> EndIdentity:
    levels = end.detection.levels
    if not (state and levels.healthy_v and end.circuit.primary):
        return identity
    power_va = complex(np.vdot(state.i, state.v))
    unresolved_va = 1.5 * levels.healthy_v * levels.least_a
    return identity._replace(
        healthy_v=float(levels.healthy_v),
        flow_w=power_va.real,
        flow_error_w=float(FLOW_ERROR * abs(power_va) + unresolved_va),
    )
