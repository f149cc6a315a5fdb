"""Whether a record in which no fault was found also rules one out."""

import numpy as np

from faultrec.end import End
from faultrec.signals.phasors import Track, track_phasors
from faultrec.symmetrical import sequences

IN_ZONE_2 = "from the start, the impedance is as low as for a fault in zone 2, ahead or behind"
NOT_RULED_OUT = "No fault was found, but none is ruled out: {}."
FIRST_WINDOWS_CYCLES = (1.5, 2.0, 2.5, 3.0)  # a fault that began too early to be seen as a step is whole in one
STANDING_UNBALANCE = 0.04  # twice what grid codes allow
CIRCLE_MARGIN = 1.1  # a fault on the bus lies on the edge of both circles


def doubt_of_no_fault(end: End) -> str | None:
    """Why there may have been a fault all the same."""
    detection, waveforms = end.detection, end.detection.waveforms
    if detection.faults:
        return None
    disturbed = any(each.kind not in ("inrush", "start_up") for each in detection.disturbances)
    idle = np.abs(waveforms.currents).max() < detection.levels.loaded_a
    doubts = {
        "the wiring is in doubt": end.circuit.miswired,
        "samples are missing for long enough to hide one": _has_hole(end),
        IN_ZONE_2: starts_in_zone2(end),
        "the voltages are unbalanced from the start": _starts_unbalanced(end),
        "without voltages, a fault that a converter feeds looks like switching": disturbed
        and not waveforms.has_voltages,
        "with no current in this circuit, a fault elsewhere looks like switching": disturbed and idle,
    }
    return next((doubt for doubt, holds in doubts.items() if holds), detection.unexplained)


def starts_in_zone2(end: End) -> bool:
    """A three-phase fault from before the record has nothing to be compared with, but no load enters a mho circle."""
    line = end.settings.line
    if not (line and end.detection.waveforms.has_voltages and end.circuit.primary):
        return False
    track = _first_windows(end)
    v1, radius_v = sequences(track.v)[1], sequences(track.i)[1] * line.z1_ohm * end.settings.zones.reach_pu[1] / 2
    # The circle ahead and its like behind.
    return bool((np.minimum(np.abs(v1 - radius_v), np.abs(v1 + radius_v)) < CIRCLE_MARGIN * np.abs(radius_v)).any())


def _has_hole(end: End) -> bool:
    """Samples marked missing. A recorder's own pauses and slow sections come when it sees nothing happen."""
    waveforms, groups = end.detection.waveforms, (end.circuit.currents, end.circuit.voltages)
    long = any((stop_s - start_s) * waveforms.nominal_hz > 1 for start_s, stop_s in waveforms.gaps_s)
    return long and any(np.isnan(group.values).any() for group in groups if group)


def _starts_unbalanced(end: End) -> bool:
    _, v1, v2 = np.abs(sequences(_first_windows(end).v))
    inrush = any(each.kind == "inrush" for each in end.detection.disturbances)  # which unbalances everything
    return bool(v1.size and not inrush and (v2 > STANDING_UNBALANCE * v1).all())


def _first_windows(end: End) -> Track:
    """Those in which all three poles conduct."""
    waveforms = end.detection.waveforms
    ends = np.array([waveforms.cycles(count) for count in FIRST_WINDOWS_CYCLES])
    track = track_phasors(waveforms, ends, waveforms.nominal_hz)
    return track.part(np.abs(track.i).min(axis=0) > end.detection.levels.loaded_a)
