"""Judge a record, or a trip, with no fault in it."""

import numpy as np

from faultrec.operation.episodes import ONE_TRIP_S, Episode, Scene
from faultrec.operation.finding import FAR_RECORD, OTHER_RECORD, TRIP_CHANNEL, Finding, named, undetermined
from faultrec.operation.interruption import judge_interruption
from faultrec.operation.relay import Trip
from faultrec.signals.phasors import measure_frequency, track_phasors
from faultrec.signals.sequence import sequences
from faultrec.signals.signs import SAG
from faultrec.signals.survey import Disturbance

SWELL = 1.1  # the usual definition of a voltage swell, and the lowest usual overvoltage setting
VOLTAGE_UNBALANCE = 0.03  # networks are held under 2%
CURRENT_UNBALANCE = 0.1  # of I1: an untransposed line gives less, and sensitive earth-fault elements start here
FREQUENCY_OFF = 0.01  # load shedding starts at about this
SETTINGS = "The relay's event log and settings, to show which function tripped."


def judge_quiet_record(scene: Scene) -> Finding:
    """No fault and no trip."""
    if scene.far_saw_fault:
        return undetermined("The far end recorded a fault that this record does not show.", "This end's record of it.")
    if scene.relay.outputs:
        return Finding("correct_restraint", "There was no fault, and the relay did not trip.")
    opened = any(item.kind in ("breaker_opening", "open_pole") for item in scene.end.survey.disturbances)
    if opened:
        return undetermined("A breaker opened with no fault, and no trip channel shows why.", TRIP_CHANNEL)
    if scene.breaker.conducting(scene.last_s - 1.5 * scene.cycle_s) == "ABC":
        return Finding("correct_restraint", "There was no fault, and the line carried current to the record's end.")
    return undetermined("The record shows no fault, and has no trip channel.", TRIP_CHANNEL)


def judge_lone_trip(scene: Scene, episode: Episode, trip: Trip) -> Finding:
    did = "The relay tripped with no fault in the record"
    if episode.others:
        return undetermined(f"{did}, on the word of another function ({named(episode.others)}).", OTHER_RECORD)
    if not scene.breaker.conducting(max(trip.time_s - scene.cycle_s, 0)):
        return undetermined(f"{did} and no current in the line, as in a test.", SETTINGS)
    if failure := judge_interruption(scene, episode, trip):
        return failure
    if scene.far_saw_fault and not scene.end.survey.faults:
        return undetermined(f"{did}, but the far end recorded one.", SETTINGS)
    if disturbance_before(scene, trip, "inrush"):
        return Finding("unnecessary_trip", "The relay tripped on inrush current, with no fault.")
    measuring = scene.relay.rose(trip.time_s - ONE_TRIP_S, trip.time_s + scene.cycle_s, "zone1", "zone2", "distance")
    if disturbance_before(scene, trip, "power_swing"):
        summary = (
            "The relay tripped in a power swing, with no fault; that is right only if it is meant to split the grid."
        )
        return undetermined(summary, "Whether the swing was stable, and whether this relay should be blocked in one.")
    if abnormal := _abnormality(scene, trip):
        far = [FAR_RECORD] if scene.far_saw_fault is None else []
        return undetermined(f"The relay tripped with no fault found, but {abnormal}.", SETTINGS, *far)
    if not measuring and not episode.stopped_s:
        return undetermined(f"{did}, and nothing shows that the breaker opened.", TRIP_CHANNEL, SETTINGS)
    if not measuring and not _shows_its_reasons(scene):
        summary = f"{did}; no channel shows whether protection or an operator gave the order."
        return undetermined(summary, SETTINGS)
    evidence = ("Just before the trip the voltages and currents were balanced, and the voltage normal.",)
    return Finding("unnecessary_trip", "The relay tripped with no fault on the system.", evidence=evidence)


def disturbance_before(scene: Scene, trip: Trip, kind: str) -> Disturbance | None:
    """Inrush and swings last for seconds."""
    recent = (item for item in scene.end.survey.disturbances if 0 <= trip.time_s - item.time_s < 3.0)
    return next((item for item in recent if item.kind == kind), None)


def _shows_its_reasons(scene: Scene) -> bool:
    """A station recorder's trip channel may be the breaker's coil, which an operator energises too."""
    return not scene.end.circuit.others or any(
        s.role == "other_trip" and "manual" in s.tags for s in scene.relay.signals
    )


def _abnormality(scene: Scene, trip: Trip) -> str | None:
    """Anything just before the trip that some protection may rightly answer."""
    waveforms, levels = scene.end.survey.waveforms, scene.end.survey.levels
    last = int(waveforms.time_s.searchsorted(trip.time_s)) - 1
    frequency_hz = measure_frequency(waveforms, last - waveforms.cycles(3), last) or waveforms.nominal_hz
    track = track_phasors(waveforms, np.array([last]), frequency_hz)
    if not track.ends.size:
        return "the record shows too little of the time before the trip"
    if not waveforms.has_voltages:
        return "without voltages a slight fault cannot be ruled out"
    (v0, v1, v2), (i0, i1, i2) = np.abs(sequences(track.v[:, 0])), np.abs(sequences(track.i[:, 0]))
    signs = {
        "the voltage was low": np.abs(track.v).min() < SAG * levels.healthy_v,
        "the voltage was high": np.abs(track.v).max() > SWELL * levels.healthy_v,
        "the voltages were unbalanced, as in a slight fault": max(v0, v2) > VOLTAGE_UNBALANCE * v1,
        "the currents were unbalanced, as in a slight fault": max(3 * i0, i2) > CURRENT_UNBALANCE * i1 + levels.least_a,
        f"the frequency was {frequency_hz:.1f} Hz": abs(frequency_hz / waveforms.nominal_hz - 1) > FREQUENCY_OFF,
        "an overcurrent element operated, perhaps on overload": bool(
            scene.relay.rose(trip.time_s - scene.cycle_s, trip.time_s + scene.cycle_s, "overcurrent")
        ),
    }
    return next((sign for sign, shown in signs.items() if shown), None)
